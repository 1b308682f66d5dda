"""A transaction runs in a thread of its own, so that Ctrl-C and the limit on waiting for locks can end it.

Neo4j's own timeout covers the whole transaction, so it cannot tell a long load from a wait for a lock.
"""

import os
import re
import threading
import time
import uuid
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, TypeVar

from r3graph.store.driver.database_errors import LockedError

T = TypeVar("T")
Row = dict[str, Any]

# With its start and the rollback, a command then ends within 20 s.
LOCK_PATIENCE_SECONDS = 14.0
# Each look makes Neo4j list all locks, of which a load has one for every demand.
_LOOK_SECONDS = 2.0
_FAREWELL_SECONDS = 1


def in_background(work: Callable[[], T]) -> Future[T]:
    """Unlike an executor's thread, this one does not keep the process from ending."""
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome


class Patience(threading.local):
    """How long this thread's command has waited for locks, over all its transactions."""

    spent = 0.0


class Supervisor:
    """Of one transaction, its retries included. That must carry `metadata`, and call `go_on` as it goes."""

    def __init__(self, network: str, ask: Callable[..., list[Row]], patience: Patience) -> None:
        """`ask` runs a statement of cypher/ outside the supervised transaction."""
        self._network, self._ask, self._patience = network, ask, patience
        self.metadata = {"app": "r3graph", "pid": os.getpid(), "token": uuid.uuid4().hex}
        self._is_abandoned = False

    def go_on(self) -> None:
        if self._is_abandoned:
            raise InterruptedError("the transaction was abandoned")

    def run(self, work: Callable[[], T]) -> T:
        outcome = in_background(work)
        try:
            holders = self._wait(outcome)
        except BaseException:
            self._abandon(outcome)
            raise
        if holders is None:
            return outcome.result()
        self._abandon(outcome)
        # The lock may have come free at the last moment.
        if outcome.done() and not outcome.exception():
            return outcome.result()
        raise LockedError(self._network, LOCK_PATIENCE_SECONDS, holders)

    def _wait(self, outcome: Future[Any]) -> list[Row] | None:
        """None when it has ended, or else the transactions that have held it up for too long."""
        last_look = time.monotonic()
        while not wait([outcome], _LOOK_SECONDS).done:
            look: Future[Any] = in_background(self._holders)
            wait([outcome, look], return_when=FIRST_COMPLETED)
            elapsed, last_look = time.monotonic() - last_look, time.monotonic()
            # If the look fails, the server is away, and the transaction will say so itself.
            if not outcome.done() and not look.exception() and look.result() is not None:
                self._patience.spent += elapsed
                if self._patience.spent >= LOCK_PATIENCE_SECONDS:
                    self._patience.spent = 0
                    return list(look.result())
        return None

    def _holders(self) -> list[Row] | None:
        """None unless it waits for a lock. Else those at the head of the queue, who wait for nobody."""
        running = {row["id"]: row for row in self._ask("store/server/transactions")}
        own = [row for row in running.values() if self._is_own(row) and row["waits"]]
        queue = list(own)
        for waiter in queue:
            # Only `status` names the holders. A user may lack the right to see their transactions.
            named = re.findall(r"[\w.-]+-transaction-\d+", waiter["status"]) if waiter["waits"] else []
            ahead = (running.get(name, {"id": name, "waits": False}) for name in named)
            queue += [row for row in ahead if row not in queue]
        return [row for row in queue if not row["waits"]] if own else None

    def _abandon(self, outcome: Future[Any]) -> None:
        """A statement that runs or waits keeps its locks even after its client has gone."""
        self._is_abandoned = True

        def terminate() -> None:
            if own := [row["id"] for row in self._ask("store/server/transactions") if self._is_own(row)]:
                self._ask("store/server/terminate", ids=own)

        if not outcome.done():
            wait([in_background(terminate)], _FAREWELL_SECONDS)
            wait([outcome], _FAREWELL_SECONDS)

    def _is_own(self, transaction: Row) -> bool:
        return bool(transaction["metadata"].get("token") == self.metadata["token"])
