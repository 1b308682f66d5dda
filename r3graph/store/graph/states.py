"""A `State` onto the links and groups."""

import hashlib

import numpy as np

from r3graph.failures.routing import Routing
from r3graph.failures.state import State
from r3graph.network.arrays import Ints
from r3graph.store.driver.client import Row, Transaction
from r3graph.store.graph.fraction_lists import split_lists
from r3graph.store.graph.network_node import NetworkNode


def digest_of(state: State) -> str:
    return hashlib.sha256(state.link_loads.astype(np.float32).tobytes()).hexdigest()[:16]


def state_properties(state: State) -> Row:
    """What the network's own node says of the routing that the graph holds."""
    return {
        "down": list(state.down),
        "routed": digest_of(state),
        "moved_origins": [demand.source for demand in state.moved] or None,
        "moved_destinations": [demand.target for demand in state.moved] or None,
    }


def is_held(node: NetworkNode, state: State) -> bool:
    """Whether the graph holds this routing for what is down. Another release may have chosen another."""
    if bool(state.moved) != ("moved_origins" in node.properties):
        return False
    is_as_planned = np.array_equal(state.down_mask, state.scheme.absent) and not state.moved
    return is_as_planned or node.properties.get("routed") == digest_of(state)


def write_first_state(tx: Transaction, state: State) -> None:
    """For a plan that was just written. The server copies its splits, which is quicker than sending them."""
    tx.run("store/route_as_planned")
    _write(tx, state, state.scheme.routing, np.arange(len(state.resource_utilization)))


def write_state(tx: Transaction, state: State, before: State | None) -> None:
    """Write what differs from the state that the graph holds, or with None everything."""
    differs = np.ones(len(state.resource_utilization), dtype=bool)
    if before is not None:
        differs = state.resource_utilization != before.resource_utilization
        differs[: len(state.link_loads)] |= state.link_loads != before.link_loads
    _write(tx, state, before.routing if before else None, np.flatnonzero(differs))


def _write(tx: Transaction, state: State, held: Routing | None, moved: Ints) -> None:
    """The splits that differ from those `held`, and the figures of the resources that have `moved`."""
    arrays, utilization = state.network.arrays, state.resource_utilization
    rerouted = np.arange(arrays.link_count)
    if held is not None:
        rerouted = np.flatnonzero((state.routing.splits != held.splits).any(axis=0))
    links = dict(zip(arrays.name_links(rerouted), split_lists(arrays, state.routing, rerouted), strict=True))
    groups: dict[str, Row] = {}
    for resource in moved.tolist():
        kind, name = arrays.name_resource(resource)
        row = (links if kind == "link" else groups).setdefault(name, {})
        row["utilization"] = float(utilization[resource])
        if kind == "link":
            row["load"] = float(state.link_loads[resource])
    if links:
        tx.run("store/update_links", links=links)
    if groups:
        tx.run("store/topology/write_nodes", nodes={"P2MPGroup": groups}, create=False)
