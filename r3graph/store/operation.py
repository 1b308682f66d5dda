"""One stored network in operation: consistent reads, failures and restores.

Neo4j is read committed, so a query can see half of a commit. Every writer here holds the network's lock and
leaves a new revision. A reader finds the same revision before and after. That needs no lock, since Neo4j's
bookmarks hold each transaction back until the commits that the one before may have seen in part are complete.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial
from typing import TypeVar

from r3graph.errors import DatabaseError, InputError, R3GraphError
from r3graph.network.model import Network
from r3graph.network.outage import Outage
from r3graph.planning.plan_result import Plan
from r3graph.store.driver.client import Client, Commit, Transaction
from r3graph.store.graph import history
from r3graph.store.graph.network_node import NetworkNode, lock_node, peek_node, require_readable, update_node
from r3graph.store.graph.states import is_held, state_properties, write_state
from r3graph.store.graph.up_flags import Flags, read_flags, write_flags
from r3graph.store.inspection import Inspection, inspect_planned, inspect_unplanned, with_weights
from r3graph.store.standing import StaleStateError, StoredState, standing_under

T = TypeVar("T")
Work = Callable[[Transaction, NetworkNode], T]

VIEW_PATIENCE_SECONDS = 20.0


class _RevisedError(Exception):
    """One of r3graph's writers came between."""


class Operation:
    def __init__(self, client: Client, name: str) -> None:
        if not isinstance(name, str) or any("\ud800" <= character <= "\udfff" for character in name):
            raise InputError(f"a network's name must be text, not {name!r}")
        self.client, self.name = client, name
        # Reading a plan takes longer than rerouting with it. The token tells whether this one is current.
        self._remembered: tuple[str | None, Plan | None] = None, None
        self.last_state: StoredState | None = None
        self.loaded: tuple[Commit, Network] | None = None  # what the graph holds until a later commit

    def write(self, work: Work[T]) -> T:
        return self.client.write(self.name, lambda tx: work(tx, lock_node(tx)))

    def read(self, work: Work[T]) -> T:
        """The first try takes no lock, so that a long read does not hold up a reroute."""
        with suppress(_RevisedError):
            return self._read_unlocked(work)
        return self.write(work)

    def view(self) -> Inspection:
        """The network, its plan and its state, by read transactions alone, and never with half of a commit.

        It is current for as long as `Client.last_commit` gives its `last_commit`, which is cheap to poll.
        """
        deadline = time.monotonic() + VIEW_PATIENCE_SECONDS
        earlier: Inspection | InputError | None = None
        while True:
            commit = self.client.last_commit()
            try:
                found = self._read_unlocked(partial(self.inspect, commit=commit))
            except _RevisedError:
                earlier = None
            except InputError as error:
                if isinstance(earlier, InputError):
                    raise
                earlier = error
                continue
            else:
                # An edit by hand leaves no revision. After any commit, a second reading must agree.
                is_confirmed = isinstance(earlier, Inspection) and found.agrees_with(earlier)
                if is_confirmed or self.client.last_commit() == commit:
                    return found
                earlier = found
            if time.monotonic() > deadline:
                raise DatabaseError(f"network {self.name!r} keeps changing faster than it can be read")

    def _read_unlocked(self, work: Work[T]) -> T:
        # The node is compared whole, since it too can be seen with half of a commit.
        node = self.client.read(self.name, peek_node)
        try:
            result = self.client.read(self.name, lambda tx: work(tx, require_readable(tx, node)))
        except R3GraphError:
            if self.client.read(self.name, peek_node) == node:
                raise
        else:
            if self.client.read(self.name, peek_node) == node:
                return result
        raise _RevisedError

    def node(self) -> NetworkNode:
        return self.read(lambda tx, node: node)

    def look(self) -> tuple[NetworkNode, Flags]:
        """A glance. It can tell that something changed, but may see half of it."""
        return self.client.read(self.name, lambda tx: (peek_node(tx), read_flags(tx)))

    def remember(self, token: str | None, plan: Plan | None) -> None:
        self._remembered = token, plan

    def inspect(self, tx: Transaction, node: NetworkNode, commit: Commit | None = None) -> Inspection:
        """`commit` was the last one before the transaction began."""
        loaded, self.loaded = self.loaded, None
        known = loaded[1] if loaded and loaded[0] == commit else None
        found = self.inspect_plan(tx, node) if node.plan else inspect_unplanned(tx, node, known)
        return replace(found, last_commit=commit)

    def inspect_plan(self, tx: Transaction, node: NetworkNode) -> Inspection:
        node.require_plan()
        token, plan = self._remembered
        found = inspect_planned(tx, node, plan if token == node.plan else None)
        self.remember(node.plan, found.plan)
        return found

    def prepare(self) -> None:
        """Have the stored plan in memory, whether it fits or not, before a failure needs it."""
        self.last_state = None
        with suppress(InputError):
            self.last_state = self.read(self.inspect_plan).state

    def set_flags(self, choose: Callable[[Network, Flags], Outage] | None, *, up: bool) -> StoredState:
        """Take the chosen links and vertices down or up, if any, and reroute."""

        def work(tx: Transaction, node: NetworkNode) -> tuple[Inspection, StoredState | None]:
            found = self.inspect_plan(tx, node)
            if choose is not None:
                if (chosen := choose(found.network, found.flags)) != Outage():
                    write_flags(tx, chosen, up=up)
                    found = replace(found, flags=read_flags(tx))
                if found.edits is None:
                    found.flags.check("Nothing was changed: mend that first, or run `r3graph restore --all`")
            return found, self._settle(tx, node, found.flags, fits=found.edits is None)

        # A stale plan is reported after the commit: a failure is a fact, even if no plan fits.
        found, state = self.write(work)
        if found.edits is not None or state is None:
            error = StaleStateError(found.misfit("The `up` flags were recorded. " if choose else ""))
            error.down = tuple(sorted(found.flags.down))
            if state is not None and found.only_rates:
                vars(error).update(asdict(standing_under(state, found.network)))
            raise error
        found.flags.check()
        return state

    def catch_up(self, rerouted: Callable[[], None] = lambda: None) -> None:
        """Reroute if plain Cypher has changed a flag or a weight, and then call `rerouted`.

        That is urgent, and needs only the plan in memory. The history follows, as it must know if the plan
        still fits, which on a large network takes longer to tell.
        """

        def reroute(tx: Transaction, node: NetworkNode) -> bool:
            flags = read_flags(tx)
            self._reroute(tx, node, flags)
            return flags.lagging or flags.failed != node.failed or flags.down != set(node.down)

        def settle(tx: Transaction, node: NetworkNode) -> None:
            found = self.inspect_plan(tx, node) if node.plan else None
            flags = found.flags if found else read_flags(tx)
            self._settle(tx, node, flags, fits=found is not None and found.edits is None)

        has_changed = self.write(reroute)
        rerouted()
        if has_changed:
            self.write(settle)

    def _settle(self, tx: Transaction, node: NetworkNode, flags: Flags, *, fits: bool) -> StoredState | None:
        """Bring the routing and the history in line with the flags."""
        state = self._reroute(tx, node, flags)
        if flags.failed != node.failed:
            history.record_outage(tx, node.failed, flags.failed, state if fits else None)
            update_node(tx, failed=sorted(flags.failed))
        return state

    def _reroute(self, tx: Transaction, node: NetworkNode, flags: Flags) -> StoredState | None:
        """By the plan in memory. Even a stale one steers round failures, until there is a new one."""
        if flags.lagging:
            tx.run("store/follow_vertices")
        token, plan = self._remembered
        if plan is None or token != node.plan:
            return None
        self.remember(token, plan := with_weights(plan, flags))
        state = self._state(node, plan, flags.outage_of(plan.network))
        if state.down != node.down or not is_held(node, state):
            last = self.last_state
            is_stored = last is not None and last.scheme is plan.scheme and last.down == node.down
            before = last if last and is_stored else self._state(node, plan, Outage(frozenset(node.down)))
            write_state(tx, state, before if is_held(node, before) else None)
            update_node(tx, **state_properties(state))
        self.last_state = state
        return state

    def _state(self, node: NetworkNode, plan: Plan, outage: Outage) -> StoredState:
        state = self.last_state
        if state and state.scheme is plan.scheme and (state.outage, state.asked) == (outage, node.asked):
            return state
        return StoredState(plan.scheme, outage, node.asked)
