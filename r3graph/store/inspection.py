"""The stored plan beside the graph as it stands."""

from dataclasses import dataclass, replace

from r3graph.errors import InputError, StalePlanError
from r3graph.network.model import Network
from r3graph.planning.plan_result import Plan
from r3graph.planning.settings import Settings
from r3graph.store.driver.client import Transaction
from r3graph.store.edits import edits_between
from r3graph.store.graph import snapshots
from r3graph.store.graph.networks import read_network
from r3graph.store.graph.plans import read_plan
from r3graph.store.refusals import plan_command

_DAMAGED = "part of the plan was deleted or overwritten"
# From about here on, the check that no demand was edited takes long enough to be noticed.
MANY_VERTICES = 150


@dataclass(frozen=True)
class Inspection:
    network: Network  # as it stands; as it was planned, if it is invalid now
    plan: Plan | None  # for the network as it was planned; None if part of it is gone
    edits: str | None = None  # why the plan no longer fits
    invalid: InputError | None = None
    only_rates: bool = False  # the edits are of capacities and demands alone
    is_remembered: bool = False  # then `network` lacks edits that no plan depends on, such as a new label
    asked: Settings | None = None

    def misfit(self, note: str = "") -> str:
        name, action = self.network.name, "Mend that, and run" if self.invalid else "Run"
        command = plan_command(name, self.asked)
        return f"the plan no longer fits network {name!r}: {self.edits}. {note}{action} {command}"

    def fitting_plan(self) -> Plan:
        if self.plan is None or self.edits is not None:
            raise StalePlanError(self.misfit())
        return self.plan


def inspect_stored(tx: Transaction) -> Inspection:
    """Where the plan fits, the demands come from the snapshot, which is many times quicker to read."""
    try:
        topology = read_network(tx, with_demands=False)
    except InputError:
        topology = None
    # The check comes after that read, so that it vouches for what was read.
    check = tx.beside(snapshots.fits) if topology and len(topology.vertices) >= MANY_VERTICES else None
    planned, is_in_order = snapshots.read_snapshot(tx) or (None, False)
    if planned is None:
        return Inspection(read_network(tx), None, _DAMAGED)
    plan = read_plan(tx, planned)
    if topology is None or not (check.result() if check else snapshots.fits(tx)):
        return inspect_misfit(tx, planned, plan)
    if is_in_order and [vertex.id for vertex in topology.vertices] == list(planned.arrays.vertex_ids):
        demands = planned.demand_columns
        network = replace(topology, demands=demands, matrices=planned.matrices)  # type: ignore[arg-type]
    else:
        network = read_network(tx)
        if edits_between(planned, network).count:
            return inspect_misfit(tx, planned, plan)
    if plan is None:
        return Inspection(network, None, _DAMAGED)
    # All that the arrays hold is the same in both.
    vars(network)["arrays"] = planned.arrays
    return Inspection(network, replace(plan, scheme=replace(plan.scheme, network=network)))


def inspect_misfit(tx: Transaction, planned: Network, plan: Plan | None) -> Inspection:
    try:
        network = read_network(tx)
    except InputError as invalid:
        return Inspection(planned, plan, str(invalid), invalid)
    edits = edits_between(planned, network)
    return Inspection(network, plan, str(edits), only_rates=edits.only_rates)
