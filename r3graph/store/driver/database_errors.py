"""The driver's errors in the user's words. They are told apart by type and code, never by their text."""

from collections.abc import Mapping, Sequence
from typing import Any

from neo4j import exceptions

from r3graph.errors import DatabaseError
from r3graph.store.driver.address import Address

# Neo4j calls some of these transient, but the same transaction would need the same memory again.
_MEMORY_LIMITS = {
    "Neo.TransientError.General.MemoryPoolOutOfMemoryError": "dbms.memory.transaction.total.max",
    "Neo.TransientError.General.TransactionMemoryLimit": "db.memory.transaction.max",
    "Neo.ClientError.General.TransactionOutOfMemoryError": "db.memory.transaction.max",
    "Neo.TransientError.General.OutOfMemoryError": "server.memory.heap.max_size",
}


class UnreachableError(DatabaseError):
    """The server is away, or is starting or stopping. Waiting may help."""


class LockedError(DatabaseError):
    """Another transaction has held a lock for too long."""

    def __init__(self, network: str, seconds: float, holders: Sequence[Mapping[str, Any]]) -> None:
        super().__init__(network, seconds, holders)
        self.network, self.seconds, self.holders = network, seconds, holders

    def __str__(self) -> str:
        on = f" on network {self.network!r}" if self.network else ""
        waited = f"gave up after waiting {self.seconds:g} s for a lock{on}, and the change was not made"
        if not self.holders:
            return f"{waited}. SHOW TRANSACTIONS lists who may hold it"
        ids = ", ".join(repr(holder["id"]) for holder in self.holders)
        return (
            f"{waited}. The lock is held by {' and '.join(map(_holder, self.holders))}. "
            f'Let that finish, or end it with: r3graph cypher --write "TERMINATE TRANSACTIONS {ids}"'
        )


def _holder(transaction: Mapping[str, Any]) -> str:
    if "user" not in transaction:
        return f"transaction {transaction['id']}"
    metadata, query = transaction["metadata"], " ".join((transaction["query"] or "").split())
    if metadata.get("app") == "r3graph":
        doing = f"r3graph, process {metadata.get('pid')}"
    else:
        doing = f"running {query[:80]!r}" if query else "idle"
    return (
        f"transaction {transaction['id']} of user {transaction['user']!r} at {transaction['client']} "
        f"({doing}; open for {transaction['seconds']} s)"
    )


def is_worth_retrying(error: Exception) -> bool:
    """After a deadlock, a lost connection or a new leader."""
    if isinstance(error, exceptions.Neo4jError):
        return error.is_retryable() and error.code not in _MEMORY_LIMITS
    return isinstance(error, exceptions.DriverError) and error.is_retryable()


def is_the_query_s_fault(error: exceptions.ClientError) -> bool:
    return not isinstance(error, exceptions.AuthError) and error.code not in _MEMORY_LIMITS


def explained(error: Exception, address: Address) -> DatabaseError:
    server = f"Neo4j at {address}"
    if isinstance(error, exceptions.AuthError):
        return DatabaseError(
            f"{server} refused the password of user {address.username!r}: "
            "check NEO4J_USERNAME and NEO4J_PASSWORD"
        )
    if isinstance(error, exceptions.Neo4jError):
        if error.code == "Neo.ClientError.Database.DatabaseNotFound":
            return DatabaseError(f"{server} has no database {address.database!r}: check NEO4J_DATABASE")
        if error.code in _MEMORY_LIMITS:
            advice = f"Raise its setting {_MEMORY_LIMITS[error.code]}"
            if address.is_managed:
                advice = "Run `r3graph db stop`, and give it more with R3GRAPH_HEAP, such as 8g"
            return DatabaseError(
                f"{server} has too little memory for this, and nothing was changed. {advice}. "
                f"It says: {error.message}"
            )
        is_away = error.is_retryable() or error.code == "Neo.ClientError.Transaction.Terminated"
        return (UnreachableError if is_away else DatabaseError)(f"{server} reports: {error.message}")
    if isinstance(error, exceptions.IncompleteCommit):
        return UnreachableError(
            f"{server} was lost during a commit: the change is stored whole or not at all"
        )
    cause = _first_cause(error)
    return UnreachableError(f"cannot reach {server}: {str(cause) or type(cause).__name__}")


def _first_cause(error: Exception) -> Exception:
    """With routing, the driver gathers the errors of all routers in a group."""
    inner = error.exceptions[0] if isinstance(error, ExceptionGroup) else error.__cause__
    return _first_cause(inner) if isinstance(inner, Exception) else error
