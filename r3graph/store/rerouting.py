"""One stored network in operation: failures, restores and consistent reads.

Neo4j is read committed, so a query can see half of a commit. Every writer here holds the network's lock and
leaves a new revision. A reader either finds the same revision before and after, or holds the lock too.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, replace
from typing import TypeVar

from r3graph.errors import InputError, R3GraphError
from r3graph.network.model import Network
from r3graph.network.outage import Outage
from r3graph.planning.plan_result import Plan
from r3graph.store.driver.client import Client, Transaction
from r3graph.store.graph import history, snapshots
from r3graph.store.graph.network_node import NetworkNode, lock_node, peek_node, update_node
from r3graph.store.graph.networks import read_network
from r3graph.store.graph.plans import read_plan
from r3graph.store.graph.states import digest_of, is_held, write_state
from r3graph.store.graph.up_flags import Flags, read_flags, write_flags
from r3graph.store.inspection import Inspection, inspect_misfit, inspect_stored
from r3graph.store.standing import StaleStateError, Standing, StoredState, judge

T = TypeVar("T")


class Operation:
    def __init__(self, client: Client, name: str) -> None:
        if not isinstance(name, str) or any("\ud800" <= character <= "\udfff" for character in name):
            raise InputError(f"a network's name must be text, not {name!r}")
        self.client, self.name = client, name
        # Reading a plan takes longer than rerouting with it. The token tells whether this one is current.
        self._known: tuple[str | None, Plan | None] = None, None
        self.last_state: StoredState | None = None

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

    def prepare(self) -> None:
        """Have the stored plan in memory, whether it fits or not, before a failure needs it."""

        def work(tx: Transaction, node: NetworkNode) -> tuple[NetworkNode, Plan | None]:
            snapshot = snapshots.read_snapshot(tx) if node.plan else None
            return node, read_plan(tx, snapshot[0]) if snapshot else None

        node, plan = self.read(work)
        self.remember(node.plan, plan)
        self.last_state = self._state(node, plan, Outage(frozenset(node.down))) if plan else None

    def keep_up(self, node: NetworkNode, flags: Flags) -> None:
        """Have the state in memory that somebody else has stored. The next reroute starts from it."""
        token, plan = self._known
        if plan is not None and token == node.plan:
            self.last_state = self._state(node, plan, flags.outage_of(plan.network))

    def inspect(self, tx: Transaction, node: NetworkNode, *, afresh: bool = False) -> Inspection:
        node.require_plan()
        token, plan = self._known
        if token != node.plan or afresh or plan is None:
            inspection = inspect_stored(tx)
        elif snapshots.fits(tx):
            inspection = Inspection(plan.network, plan, is_remembered=True)
        else:
            inspection = inspect_misfit(tx, plan.network, plan)
        self.remember(node.plan, inspection.plan)
        return replace(inspection, asked=node.asked)

    def status(self) -> StoredState:
        return self.set_flags(None, up=True)

    def set_flags(self, choose: Callable[[Network, Flags], Outage] | None, *, up: bool) -> StoredState:
        """Take the chosen links and vertices down or up, and reroute."""

        def work(tx: Transaction, node: NetworkNode) -> tuple[Inspection, Flags, StoredState | None]:
            inspection, flags = self.inspect(tx, node), read_flags(tx)
            if choose is not None:
                if (chosen := choose(_with_labels(tx, inspection), flags)) != Outage():
                    write_flags(tx, chosen, up=up)
                    flags = read_flags(tx)
                if inspection.edits is None:
                    flags.check("Nothing was changed: mend that first, or run `r3graph restore --all`")
            return inspection, flags, self._settle(tx, node, flags, inspection)

        # A stale plan is reported after the commit: a failure is a fact, even if no plan fits.
        inspection, flags, state = self.write(work)
        if inspection.edits is not None or state is None:
            error = StaleStateError(inspection.misfit("The `up` flags were recorded. " if choose else ""))
            error.down = tuple(sorted(flags.down))
            if state is not None and inspection.only_rates:
                vars(error).update(asdict(judge(state, inspection.network)))
            raise error
        flags.check()
        return state

    def standing(self) -> Standing | None:
        """None while the plan fits. It changes nothing."""
        found, flags = self.read(lambda tx, node: (node.plan and self.inspect(tx, node), read_flags(tx)))
        if not found:
            return Standing()
        if found.edits is None:
            return None
        if found.plan is None or not found.only_rates:
            return Standing()
        return judge(StoredState(found.plan.scheme, flags.outage_of(found.plan.network)), found.network)

    def catch_up(self) -> None:
        """Reroute if plain Cypher has changed a flag."""
        if self.reroute():
            self.settle()

    def reroute(self) -> bool:
        """The urgent half of `catch_up`, with the plan in memory. Returns whether there is more to do."""

        def work(tx: Transaction, node: NetworkNode) -> bool:
            flags, (token, plan) = read_flags(tx), self._known
            if not (flags.lagging or flags.failed != node.failed or flags.down != set(node.down)):
                return False
            if token == node.plan:
                self._reroute(tx, node, flags, plan)
            return True

        return self.write(work)

    def settle(self) -> None:
        """The history must know if the plan still fits. On a large network that takes longer to tell."""

        def work(tx: Transaction, node: NetworkNode) -> None:
            found = self.inspect(tx, node) if node.plan else None
            self._settle(tx, node, read_flags(tx), found)

        self.write(work)

    def _settle(
        self, tx: Transaction, node: NetworkNode, flags: Flags, found: Inspection | None
    ) -> StoredState | None:
        """Bring the routing and the history in line with the flags."""
        state = self._reroute(tx, node, flags, found.plan if found else None)
        if flags.failed != node.failed:
            fits = found is not None and found.edits is None
            history.record_outage(tx, node.failed, flags.failed, state if fits else None)
            update_node(tx, failed=sorted(flags.failed))
        return state

    def _reroute(
        self, tx: Transaction, node: NetworkNode, flags: Flags, plan: Plan | None
    ) -> StoredState | None:
        """Even a plan that no longer fits steers round failures, until there is a new one."""
        if flags.lagging:
            tx.run("store/follow_vertices")
        if plan is None:
            return None
        state = self._state(node, plan, flags.outage_of(plan.network))
        if state.down != node.down or not is_held(node, state):
            last = self.last_state
            is_stored = last is not None and last.scheme is plan.scheme and last.down == node.down
            before = last if last and is_stored else self._state(node, plan, Outage(frozenset(node.down)))
            write_state(tx, state, before if is_held(node, before) else None)
            update_node(tx, down=list(state.down), routed=digest_of(state))
        self.last_state = state
        return state

    def _state(self, node: NetworkNode, plan: Plan, outage: Outage) -> StoredState:
        state = self.last_state
        if state is None or state.scheme is not plan.scheme or state.outage != outage:
            state = StoredState(plan.scheme, outage)
        state.asked = node.asked
        return state


def _with_labels(tx: Transaction, inspection: Inspection) -> Network:
    """For understanding names. A remembered network may have old labels, or none."""
    if inspection.is_remembered:
        with suppress(InputError):
            return read_network(tx, with_demands=False)
    return inspection.network
