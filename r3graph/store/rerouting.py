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
from r3graph.store.driver.client import Client, Transaction
from r3graph.store.graph import history, snapshots
from r3graph.store.graph import network_node as heads
from r3graph.store.graph.network_node import Head
from r3graph.store.graph.networks import read_network
from r3graph.store.graph.plans import read_plan
from r3graph.store.graph.states import write_state
from r3graph.store.graph.up_flags import Flags, read_flags, write_flags
from r3graph.store.overtaken import plan_command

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
    options: str = ""  # of the command that plans again for the same failures

    def fitting_plan(self, note: str = "") -> Plan:
        if self.plan is not None and self.edits is None:
            return self.plan
        name = self.network.name
        command = plan_command(name, self.options)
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

    def write(self, work: Callable[[Transaction, Head], T]) -> T:
        return self.client.write(self.name, lambda tx: work(tx, heads.lock(tx)))

    def read(self, work: Callable[[Transaction, Head], T]) -> T:
        """The first try takes no lock, so that a long read does not hold up a reroute."""
        head = self.head()
        try:
            result = self.client.read(self.name, lambda tx: work(tx, head))
        except R3GraphError:
            if self.head().revision == head.revision:
                raise
        else:
            if self.head().revision == head.revision:
                return result
        return self.write(work)

    def head(self) -> Head:
        return self.client.write(self.name, heads.lock)

    def look(self) -> tuple[Head, Flags]:
        """A glance that holds nobody up. It can tell that something changed, but may see half of it."""
        return self.client.read(self.name, lambda tx: (heads.peek(tx), read_flags(tx)))

    def remember(self, token: str | None, plan: Plan | None) -> None:
        self._known = token, plan

    def inspect(self, tx: Transaction, head: Head, *, afresh: bool = False) -> Inspection:
        head.require_plan()
        token, plan = self._known
        if token != head.plan or afresh:
            plan = None
        if plan is not None and snapshots.fits(tx):
            return Inspection(plan.network, plan, is_remembered=True)
        inspection = replace(_inspect(tx, plan), options=_plan_options(head))
        self.remember(head.plan, inspection.plan)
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

        def work(tx: Transaction, head: Head) -> tuple[Inspection, Flags, State | None]:
            inspection, flags = self.inspect(tx, head), read_flags(tx)
            if (chosen := choose(inspection.network, flags)) != Outage():
                write_flags(tx, chosen, up=up)
                flags = read_flags(tx)
            return inspection, flags, self._settle(tx, head, flags, inspection)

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

        def reroute(tx: Transaction, head: Head) -> bool:
            flags, (token, plan) = read_flags(tx), self._known
            if not (flags.lagging or flags.failed != head.failed or flags.down != set(head.down)):
                return False
            if token == head.plan:
                self._reroute(tx, head, flags, plan)
            return True

        def settle(tx: Transaction, head: Head) -> None:
            self._settle(tx, head, read_flags(tx), self.inspect(tx, head) if head.plan else None)

        # The history must know if the plan still fits. On a large network that takes longer than rerouting.
        if self.write(reroute):
            self.write(settle)

    def _settle(self, tx: Transaction, head: Head, flags: Flags, found: Inspection | None) -> State | None:
        """Bring the routing and the history in line with the flags."""
        state = self._reroute(tx, head, flags, found.plan if found else None)
        if flags.failed != head.failed:
            fits = found is not None and found.edits is None
            history.record_outage(tx, head.failed, flags.failed, state if fits else None)
            heads.update(tx, failed=sorted(flags.failed))
        return state

    def _reroute(self, tx: Transaction, head: Head, flags: Flags, plan: Plan | None) -> State | None:
        """Even a plan that no longer fits steers round failures, until there is a new one."""
        if flags.lagging:
            tx.run("store/follow_vertices")
        if plan is None:
            return None
        last = self._last_state if self._last_state and self._last_state.scheme is plan.scheme else None
        outage = flags.outage_of(plan.network)
        state = last if last and last.outage == outage else State(plan.scheme, outage)
        if state.down != head.down:
            is_stored = last is not None and last.down == head.down
            write_state(tx, state, last if is_stored else State(plan.scheme, Outage(frozenset(head.down))))
            heads.update(tx, down=list(state.down))
        self._last_state = state
        return state


def _plan_options(head: Head) -> str:
    defaults = {"failures": 1, "unit": None, "model": "tight"}
    asked = {name: head.properties.get(f"asked_{name}", default) for name, default in defaults.items()}
    return "".join(f" --{name} {value}" for name, value in asked.items() if value != defaults[name])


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
