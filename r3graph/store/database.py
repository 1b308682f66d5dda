"""Networks in Neo4j: the public face of the store."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from r3graph.errors import DatabaseError, InputError
from r3graph.network.model import Network
from r3graph.network.outage import resolve
from r3graph.planning.plan_result import Plan
from r3graph.planning.settings import Settings
from r3graph.progress import OnProgress, silent
from r3graph.store.driver.client import Address, Client, ResultTable, Transaction
from r3graph.store.driver.result_frames import to_frame
from r3graph.store.graph import history, snapshots
from r3graph.store.graph.network_node import (
    NetworkNode,
    format_needed,
    lock_node,
    peek_node,
    update_node,
)
from r3graph.store.graph.networks import delete_network, description_of, read_network, write_network
from r3graph.store.graph.up_flags import read_flags
from r3graph.store.inspection import MANY_VERTICES
from r3graph.store.named_queries import run_query
from r3graph.store.operation import Operation
from r3graph.store.standing import StoredState

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class StoredNetwork:
    """A network in counts. `down` counts links, and `stale` means that it was edited after it was planned."""

    name: str
    vertices: int
    links: int
    demands: int
    down: int
    planned: bool
    stale: bool


def connect(
    uri: str | None = None,
    *,
    username: str | None = None,
    password: str | None = None,
    database: str | None = None,
    progress: OnProgress = silent,
) -> "Database":
    """Connect by the arguments, or else by the NEO4J_* variables, or else to the managed server."""
    address = Address.choose(progress, uri=uri, username=username, password=password, database=database)
    return Database(Client(address))


class Database:
    """A connection, from `connect`. Each change is stored whole or not at all."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._operations: dict[str, Operation] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Database at {self._client.address}>"

    def close(self) -> None:
        self._client.close()

    def load(self, network: Network) -> StoredNetwork | None:
        """Store a network, with everything up and no plan. Returns the one of that name that it replaces."""
        if not isinstance(network, Network):
            raise InputError(f"load takes a Network, such as r3graph.read returns, not {network!r}")

        def work(tx: Transaction) -> StoredNetwork | None:
            claim = tx.one("store/claim", format=1)
            if claim["foreign"]:
                raise InputError(
                    f"the database has {claim['foreign']} nodes with network = {network.name!r} that are "
                    "not r3graph's: load the network under another name"
                )
            node = lock_node(tx)
            replaced = None if claim["new"] else _describe(tx, node)
            write_network(tx, network)
            history.record(tx, "load", f"{len(network.vertices)} vertices, {len(network.links)} links")
            cleared: dict[str, Any] = {"plan": None, "down": [], "failed": [], "asked_absent": None}
            cleared["format"] = format_needed(network, node.asked)
            update_node(tx, **description_of(network), **cleared)
            return replaced

        operation = self._operation(network.name)
        self._client.write("", lambda tx: (tx.run("store/server/constraint"), tx.run("store/server/index")))
        replaced = self._client.write(network.name, work)
        with suppress(DatabaseError):  # The network is in.
            operation.loaded = self._client.last_commit(), network
        return replaced

    def networks(self) -> list[StoredNetwork]:
        """All stored networks, by name. It takes no lock, so no open transaction can hold it up."""

        def describe(tx: Transaction) -> StoredNetwork | None:
            node = peek_node(tx)
            return _describe(tx, node) if node.properties else None

        names = [row["name"] for row in self._client.read("", lambda tx: tx.run("store/names"))]
        return [network for name in names if (network := self._client.read(name, describe))]

    def delete(self, name: str) -> None:
        """Delete a network with its plan and history."""
        self._operation(name).write(lambda tx, node: delete_network(tx))
        self._operations.pop(name, None)

    def network(self, name: str) -> Network:
        """The network as it stands in the graph."""
        return self._operation(name).read(lambda tx, node: read_network(tx))

    def plan(
        self,
        name: str,
        failures: int = 1,
        unit: str | None = None,
        model: str = "tight",
        *,
        time_limit: float | None = None,
        gap: float | None = None,
        vertex_failures: bool = False,
        limit: float | None = None,
        keep_routes: bool = False,
        progress: OnProgress = silent,
    ) -> Plan:
        """Plan for `failures` more failures of the links that are up, and store the plan."""
        settings = Settings(failures, unit, model, time_limit, gap, vertex_failures, limit, keep_routes)
        return self.plan_with(name, settings, progress)

    def plan_with(self, name: str, settings: Settings, progress: OnProgress = silent) -> Plan:
        """`plan`, with its options as one value. Not public."""
        # Rerouting must not wait for the solver to be imported.
        from r3graph.store.plan_publishing import plan_network

        return plan_network(self._operation(name), settings, progress)

    def stored_plan(self, name: str) -> Plan:
        """It is for the network as it was planned. Its `down_now` says what is down by now."""
        operation = self._operation(name)
        operation.remember(None, None)
        found = operation.read(operation.inspect_plan)
        return replace(
            found.fitting_plan(), down_now=found.network.arrays.name_links(np.flatnonzero(found.down_mask))
        )

    def down_now(self, name: str) -> tuple[str, ...]:
        """The ids of the links that are down, with or without a plan. Not public."""
        return tuple(sorted(self._operation(name).read(lambda tx, node: read_flags(tx)).down))

    def asked_settings(self, name: str) -> Settings | None:
        """What `plan` was last asked for, whatever has happened since. None if it never was. Not public."""
        node = self._operation(name).node()
        return node.asked if node.was_planned else None

    def fail(self, name: str, *ids: str) -> StoredState:
        """Take links, circuits, groups, SRLGs or vertices down, and store the new routing."""
        return self._operation(name).set_flags(lambda network, flags: resolve(network, ids), up=False)

    def restore(self, name: str, *ids: str) -> StoredState:
        """Bring these up again. A link stays down while one of its vertices is."""
        return self._operation(name).set_flags(lambda network, flags: resolve(network, ids), up=True)

    def restore_all(self, name: str) -> StoredState:
        return self._operation(name).set_flags(lambda network, flags: flags.outage, up=True)

    def status(self, name: str) -> StoredState:
        """The state by the `up` flags. If plain Cypher has changed them, the new routing is stored too."""
        return self._operation(name).set_flags(None, up=True)

    def query(self, query: str, name: str, /, **parameters: object) -> "pd.DataFrame":
        """Run an operator's query. It never sees half of a change that r3graph makes."""
        return to_frame(self.query_table(query, name, parameters))

    def query_table(self, query: str, name: str, parameters: Mapping[str, object]) -> ResultTable:
        """`query`, without pandas. Not public."""
        return run_query(self._operation(name), query, parameters)

    def cypher(
        self, text: str, parameters: Mapping[str, Any] | None = None, *, write: bool = False
    ) -> "pd.DataFrame":
        """Run your own Cypher. Without `write` it can change nothing."""
        self._client.begin_command()
        table, changes = self._client.run_text(text, parameters or {}, write=write)
        frame = to_frame(table)
        frame.attrs["changes"] = changes
        return frame

    def _operation(self, name: str) -> Operation:
        self._client.begin_command()
        operation = Operation(self._client, name)
        return self._operations.setdefault(name, operation)


def _describe(tx: Transaction, node: NetworkNode) -> StoredNetwork:
    planned = node.plan is not None
    flags = read_flags(tx)
    is_large = planned and len(flags.working) >= 2 * MANY_VERTICES
    counting = tx.beside(lambda other: other.one("store/topology/counts")) if is_large else None
    stale = planned and not (node.is_readable and snapshots.fits(tx))
    counts = counting.result() if counting else tx.one("store/topology/counts")
    return StoredNetwork(node.name, **counts, down=len(flags.down), planned=planned, stale=stale)
