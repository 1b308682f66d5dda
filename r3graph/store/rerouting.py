"""One stored network in operation: failures, restores and consistent reads.

Neo4j is read committed, so a query can see half of a commit. Every writer here holds the network's lock and
leaves a new revision. A reader either finds the same revision before and after, or holds the lock too.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

from r3graph.errors import InputError, R3GraphError, StalePlanError
from r3graph.failures.state import State
from r3graph.network.model import Network
from r3graph.network.outage import Outage
from r3graph.planning.plan_result import Plan
from r3graph.planning.settings import Settings
from r3graph.store.driver.client import Client, Transaction
from r3graph.store.graph import history, snapshots
from r3graph.store.graph.network_node import (
    NetworkNode,
    lock_node,
    peek_node,
    update_node,
)
from r3graph.store.graph.networks import read_network
from r3graph.store.graph.plans import read_plan
from r3graph.store.graph.states import write_state
from r3graph.store.graph.up_flags import Flags, read_flags, write_flags
from r3graph.store.refusals import plan_command

T = TypeVar("T")
_DAMAGED = "part of the plan was deleted or overwritten"


@dataclass(frozen=True)
class Inspection:
    """The stored plan beside the graph as it stands."""

    network: Network  # as it stands; as it was planned, if it is invalid now
    plan: Plan | None  # for the network as it was planned; None if part of it is gone
    edits: str | None = None  # why the plan no longer fits
    invalid: InputError | None = None
    is_remembered: bool = False  # then `network` lacks edits that no plan depends on, such as a new label
    asked: Settings | None = None

    def fitting_plan(self, note: str = "") -> Plan:
        if self.plan is not None and self.edits is None:
            return self.plan
        name = self.network.name
        command = plan_command(name, self.asked)
        action = "Mend that, and run" if self.invalid else "Run"
        raise StalePlanError(
            f"the plan no longer fits network {name!r}: {self.edits}. {note}{action} {command}"
        )


class Operation:
    def __init__(self, client: Client, name: str) -> None:
        if not isinstance(name, str) or any("\ud800" <= character <= "\udfff" for character in name):
            raise InputError(f"a network's name must be text, not {name!r}")
        self.client, self.name = client, name
        # Reading a plan takes longer than rerouting with it. The token tells whether this one is current.
        self._known: tuple[str | None, Plan | None] = None, None
        self._last_state: State | None = None

    def write(self, work: Callable[[Transaction, NetworkNode], T]) -> T:
        return self.client.write(self.name, lambda tx: work(tx, lock_node(tx)))

    def read(self, work: Callable[[Transaction, NetworkNode], T]) -> T:
        """The first try takes no lock, so that a long read does not hold up a reroute."""
        node = self.node()
        try:
            result = self.client.read(self.name, lambda tx: work(tx, node))
        except R3GraphError:
            if self.node().revision == node.revision:
                raise
        else:
            if self.node().revision == node.revision:
                return result
        return self.write(work)

    def node(self) -> NetworkNode:
        return self.client.write(self.name, lock_node)

    def look(self) -> tuple[NetworkNode, Flags]:
        """A glance that holds nobody up. It can tell that something changed, but may see half of it."""
        return self.client.read(self.name, lambda tx: (peek_node(tx), read_flags(tx)))

    def remember(self, token: str | None, plan: Plan | None) -> None:
        self._known = token, plan

    def inspect(self, tx: Transaction, node: NetworkNode, *, afresh: bool = False) -> Inspection:
        node.require_plan()
        token, plan = self._known
        if token != node.plan or afresh:
            plan = None
        if plan is not None and snapshots.fits(tx):
            return Inspection(plan.network, plan, is_remembered=True)
        inspection = replace(_inspect(tx, plan), asked=node.asked)
        self.remember(node.plan, inspection.plan)
        return inspection

    def status(self) -> State:
        return self.set_flags(lambda network, flags: Outage(), up=True, note="")

    def set_flags(
        self,
        choose: Callable[[Network, Flags], Outage],
        *,
        up: bool,
        note: str = "The `up` flags were recorded. ",
    ) -> State:
        """Take the chosen links and vertices down or up, and reroute."""

        def work(tx: Transaction, node: NetworkNode) -> tuple[Inspection, Flags, State | None]:
            inspection, flags = self.inspect(tx, node), read_flags(tx)
            if (chosen := choose(inspection.network, flags)) != Outage():
                write_flags(tx, chosen, up=up)
                flags = read_flags(tx)
            return inspection, flags, self._settle(tx, node, flags, inspection)

        # These errors are raised after the commit: a failure is a fact, whatever else is wrong.
        inspection, flags, state = self.write(work)
        try:
            inspection.fitting_plan(note)
        except StalePlanError as error:
            error.down = tuple(sorted(flags.down))
            raise
        flags.check()
        assert state is not None
        return state

    def catch_up(self) -> None:
        """Reroute if plain Cypher has changed a flag."""

        def reroute(tx: Transaction, node: NetworkNode) -> bool:
            flags, (token, plan) = read_flags(tx), self._known
            if not (flags.lagging or flags.failed != node.failed or flags.down != set(node.down)):
                return False
            if token == node.plan:
                self._reroute(tx, node, flags, plan)
            return True

        def settle(tx: Transaction, node: NetworkNode) -> None:
            self._settle(tx, node, read_flags(tx), self.inspect(tx, node) if node.plan else None)

        # The history must know if the plan still fits. On a large network that takes longer than rerouting.
        if self.write(reroute):
            self.write(settle)

    def _settle(
        self, tx: Transaction, node: NetworkNode, flags: Flags, found: Inspection | None
    ) -> State | None:
        """Bring the routing and the history in line with the flags."""
        state = self._reroute(tx, node, flags, found.plan if found else None)
        if flags.failed != node.failed:
            fits = found is not None and found.edits is None
            history.record_outage(tx, node.failed, flags.failed, state if fits else None)
            update_node(tx, failed=sorted(flags.failed))
        return state

    def _reroute(self, tx: Transaction, node: NetworkNode, flags: Flags, plan: Plan | None) -> State | None:
        """Even a plan that no longer fits steers round failures, until there is a new one."""
        if flags.lagging:
            tx.run("store/follow_vertices")
        if plan is None:
            return None
        last = self._last_state if self._last_state and self._last_state.scheme is plan.scheme else None
        outage = flags.outage_of(plan.network)
        state = last if last and last.outage == outage else State(plan.scheme, outage)
        if state.down != node.down:
            is_stored = last is not None and last.down == node.down
            write_state(tx, state, last if is_stored else State(plan.scheme, Outage(frozenset(node.down))))
            update_node(tx, down=list(state.down))
        self._last_state = state
        return state


def _inspect(tx: Transaction, misfit: Plan | None) -> Inspection:
    """`misfit` is the stored plan, if it is in memory and known not to fit."""
    network = invalid = None
    try:
        network = read_network(tx)
    except InputError as error:
        invalid = error
    # The check comes after the read, so that it vouches for what was read.
    if misfit is None and network is not None and snapshots.fits(tx):
        plan = read_plan(tx, network)
        return Inspection(network, plan, None if plan else _DAMAGED)
    planned = misfit.network if misfit else snapshots.read_snapshot(tx)
    if planned is None:
        return Inspection(network or read_network(tx), None, _DAMAGED)
    edits = snapshots.describe_edits(planned, network) if network else str(invalid)
    return Inspection(network or planned, misfit or read_plan(tx, planned), edits, invalid)
