"""A network as it stands in the graph, with its plan and with what is down."""

from dataclasses import dataclass, replace
from functools import cached_property

from r3graph.errors import InputError, StalePlanError
from r3graph.network.arrays import Bools
from r3graph.network.model import Network
from r3graph.planning.plan_result import Plan
from r3graph.store.driver.client import Commit, Transaction
from r3graph.store.edits import edits_between
from r3graph.store.graph import snapshots
from r3graph.store.graph.network_node import NetworkNode
from r3graph.store.graph.networks import description_of, read_network
from r3graph.store.graph.parts_as_properties import parts_of
from r3graph.store.graph.plans import read_plan
from r3graph.store.graph.up_flags import Flags, read_flags
from r3graph.store.refusals import plan_command
from r3graph.store.standing import Standing, StoredState, standing_under

_DAMAGED = "part of the plan was deleted or overwritten"
# From about here on, the check that no demand was edited takes long enough to be noticed.
MANY_VERTICES = 150


@dataclass(frozen=True, eq=False)
class Inspection:
    node: NetworkNode
    flags: Flags
    network: Network  # as it stands; as it was planned, if it is invalid now
    plan: Plan | None  # for the network as it was planned; None if there is none, or part of it is gone
    edits: str | None = None  # why no plan fits
    invalid: InputError | None = None
    only_rates: bool = False  # the edits are of capacities and demands alone
    last_commit: Commit | None = None  # before it was read, if that was asked for

    @property
    def down_mask(self) -> Bools:
        return self.flags.outage_of(self.network).down_mask(self.network)

    @property
    def is_planned_for(self) -> bool:
        """Whether the plan was made for the network as it stands, with just what is down now."""
        return self.plan is not None and self.edits is None and set(self.plan.absent) == self.flags.down

    @cached_property
    def state(self) -> StoredState | None:
        """What a reroute stores for these flags. If the plan is stale, the loads are of the old rates."""
        plan, asked = self.plan, self.node.asked
        return StoredState(plan.scheme, self.flags.outage_of(plan.network), asked) if plan else None

    @property
    def standing(self) -> Standing:
        return standing_under(self.state, self.network) if self.only_rates and self.state else Standing()

    def agrees_with(self, other: "Inspection") -> bool:
        own, others = ((each.node, each.flags, each.edits, _topology(each.network)) for each in (self, other))
        return own == others and not (self.edits and edits_between(self.network, other.network).count)

    def misfit(self, note: str = "") -> str:
        name, action = self.network.name, "Mend that, and run" if self.invalid else "Run"
        command = plan_command(name, self.node.asked)
        return f"the plan no longer fits network {name!r}: {self.edits}. {note}{action} {command}"

    def fitting_plan(self) -> Plan:
        if self.plan is None or self.edits is not None:
            raise StalePlanError(self.misfit())
        return self.plan


def inspect_unplanned(tx: Transaction, node: NetworkNode, loaded: Network | None) -> Inspection:
    """`loaded` is what the graph is known to hold, whose demands need no reading."""
    network = loaded and _with_demands_of(loaded, read_network(tx, with_demands=False))
    return Inspection(node, read_flags(tx), network or read_network(tx), None, "the network has no plan")


def inspect_planned(tx: Transaction, node: NetworkNode, remembered: Plan | None) -> Inspection:
    """Where the plan fits, the demands come from the snapshot, which is many times quicker to read."""
    flags = read_flags(tx)
    try:
        topology = read_network(tx, with_demands=False)
    except InputError:
        topology = None
    # The check comes after that read, so that it vouches for what was read.
    is_slow = topology and not remembered and len(topology.vertices) >= MANY_VERTICES
    check = tx.beside(snapshots.fits) if is_slow else None
    snapshot = (remembered.network, True) if remembered else snapshots.read_snapshot(tx)
    if snapshot is None:
        return Inspection(node, flags, read_network(tx), None, _DAMAGED)
    planned, is_in_order = snapshot
    plan = remembered or read_plan(tx, planned)

    def stale() -> Inspection:
        steering = plan and with_weights(plan, flags)
        try:
            network = read_network(tx)
        except InputError as invalid:
            return Inspection(node, flags, planned, steering, str(invalid), invalid)
        edits = edits_between(planned, network, node.asked.keep_routes)
        return Inspection(node, flags, network, steering, str(edits), only_rates=edits.only_rates)

    if topology is None or not (check.result() if check else snapshots.fits(tx)):
        return stale()
    if remembered and _topology(topology) == _topology(planned):
        return Inspection(node, flags, planned, plan)
    if not (network := _with_demands_of(planned, topology) if is_in_order else None):
        network = read_network(tx)
        if edits_between(planned, network, node.asked.keep_routes).count:
            return stale()
    return Inspection(node, flags, network, plan and _moved_to(network, plan), None if plan else _DAMAGED)


def with_weights(plan: Plan, flags: Flags) -> Plan:
    """With the graph's metrics, unless the plan keeps the routes: that is for its own, and else stale."""
    network = plan.network
    if plan.keep_routes or (links := tuple(map(flags.weighted, network.links))) == network.links:
        return plan
    return _moved_to(replace(network, links=links, demands=network.demand_columns), plan)  # type: ignore[arg-type]


def _topology(network: Network) -> object:
    """All but the demands, to compare."""
    return parts_of(network), description_of(network) | {"matrices": None}


def _with_demands_of(other: Network, topology: Network) -> Network | None:
    """None if the two number their vertices differently."""
    if tuple(vertex.id for vertex in topology.vertices) != other.demand_columns.vertex_ids:
        return None
    return replace(topology, demands=other.demand_columns, matrices=other.matrices)  # type: ignore[arg-type]


def _moved_to(network: Network, plan: Plan) -> Plan:
    """`network` differs from the plan's only in what no plan depends on, so their arrays are the same."""
    vars(network)["arrays"] = plan.network.arrays
    return replace(plan, scheme=replace(plan.scheme, network=network))
