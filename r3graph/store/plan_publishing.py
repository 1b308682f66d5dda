"""Planning a stored network: read it, ask Cypher for the index sets, solve, and swap the plan in."""

import math
import threading
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

from r3graph.errors import DatabaseError, InputError
from r3graph.failures.state import State
from r3graph.network.model import Network
from r3graph.planning.plan_result import Plan
from r3graph.planning.planner import solve
from r3graph.planning.settings import Settings
from r3graph.planning.size_limit import check_size
from r3graph.progress import OnProgress, Progress, silent
from r3graph.store import unsaved_plans
from r3graph.store.driver.client import Transaction
from r3graph.store.driver.database_errors import UnreachableError
from r3graph.store.edits import edits_between
from r3graph.store.graph import history, snapshots
from r3graph.store.graph.counted_routes import counted_routes
from r3graph.store.graph.index_set_queries import read_index_sets
from r3graph.store.graph.network_node import (
    NetworkNode,
    asked_properties,
    format_needed,
    update_node,
)
from r3graph.store.graph.networks import number_nodes, read_network, write_derived
from r3graph.store.graph.plans import write_plan, write_seconds
from r3graph.store.graph.states import state_properties, write_first_state
from r3graph.store.graph.up_flags import Flags, read_flags
from r3graph.store.inspection import Inspection, with_weights
from r3graph.store.operation import Operation
from r3graph.store.refusals import OvertakenError, plan_command
from r3graph.store.standing import standing_bound

# A restart of Neo4j, with its recovery, takes well under this.
PUBLISHING_PATIENCE_SECONDS = 300
_PAUSE_SECONDS = 1
# How much higher its bound may be on rates that changed during the solve, for a plan to be worth storing.
_STILL_GOOD = 1.25


def plan_network(operation: Operation, settings: Settings, progress: OnProgress) -> Plan:
    progress(Progress("Reading the network"))
    task = read_task(operation)
    unsaved = unsaved_plans.find(task.network, settings, task.down_mask)
    plan = unsaved or solve_task(operation, task, settings, progress)
    progress(Progress("Writing the plan that was kept from the last run" if unsaved else "Writing the plan"))
    keep = cache(lambda: unsaved_plans.keep(plan))

    def wait() -> None:
        keep()
        progress(Progress("The plan is ready, and waits for Neo4j to return"))

    try:
        plan = publish(
            operation, task, plan, asked=settings, despite=partial(_is_still_good, plan), wait=wait
        )
    except (DatabaseError, KeyboardInterrupt) as error:
        if (path := keep()) and isinstance(error, DatabaseError):
            again = plan_command(operation.name, settings)
            raise DatabaseError(
                f"{error}\nThe plan is kept in {path}: {again} stores it with no new solve"
            ) from error
        raise
    unsaved_plans.discard(operation.name)
    return plan


def _is_still_good(plan: Plan, current: Network) -> bool:
    bound = standing_bound(plan.scheme, current)
    return bound is not None and bound <= max(plan.limit or 1, _STILL_GOOD * plan.bound)


def read_task(operation: Operation) -> Inspection:
    """The graph as planning begins."""
    task = operation.read(partial(operation.inspect, commit=operation.client.last_commit()))
    if task.invalid:
        raise task.invalid
    task.flags.check()
    return task


def solve_task(
    operation: Operation,
    task: Inspection,
    settings: Settings,
    progress: OnProgress = silent,
    stop: threading.Event | None = None,
) -> Plan:
    check_size(task.network, settings)
    progress(Progress("Finding the index sets"))
    began = time.perf_counter()
    sets = operation.client.read(
        operation.name, lambda tx: read_index_sets(tx, task.network.arrays, task.down_mask)
    )
    seconds = time.perf_counter() - began
    # With nothing changed the solve is cold, so that asking again gives the same plan.
    start = None if task.is_planned_for else task.plan
    plan = solve(
        task.network, sets, settings, absent=task.down_mask, start=start, progress=progress, stop=stop
    )
    return replace(plan, seconds={**plan.seconds, "index_sets": seconds})


def publish(
    operation: Operation,
    task: Inspection,
    plan: Plan,
    *,
    asked: Settings | None = None,
    moved: float = math.nan,
    despite: Callable[[Network], bool] = lambda current: False,
    wait: Callable[[], None] = lambda: None,
) -> Plan:
    """Swap the plan in, unless the network has been edited since it was read.

    A plan that was `asked` for takes failures since then in its stride. A replan gives way to them.
    `despite` says whether to store it though rates have changed. `wait` is called while Neo4j is away.
    """
    began, token = time.perf_counter(), uuid.uuid4().hex

    def work(tx: Transaction, node: NetworkNode) -> None:
        if node.plan == token:  # An earlier try was committed, and only its answer was lost.
            return
        flags = read_flags(tx)
        if asked is None and is_overtaken(task, node, flags):
            raise OvertakenError(tx.network)
        is_new = asked is not None or task.edits is not None
        write_plan(tx, plan)
        if is_new:
            number_nodes(tx, plan.network)
            snapshots.write_snapshot(tx, plan.network, plan.keep_routes)
        fits = operation.client.last_commit() == task.last_commit or snapshots.fits(tx)
        if not (fits or _has_only_new_rates(tx, plan, despite)):
            raise OvertakenError(tx.network)
        if is_new:
            write_derived(tx, plan.network)
        if flags.lagging:
            tx.run("store/follow_vertices")
        state = State(with_weights(plan, flags).scheme, flags.outage_of(plan.network))
        write_first_state(tx, state)
        result = state if fits else None
        history.record_outage(tx, node.failed, flags.failed, result)
        history.record(
            tx, "plan" if asked else "replan", _detail(plan), result, bound=plan.bound, moved=moved
        )
        request = asked_properties(asked, plan.absent) if asked else {}
        request["format"] = format_needed(plan.network, asked or node.asked)
        if "counted_routes" not in node.properties:  # Its counters, if any, were set by Cypher.
            request["counted_routes"] = counted_routes(plan.network)
        failed = sorted(flags.failed)
        update_node(tx, plan=token, **state_properties(state), failed=failed, **request)

    def record_seconds(tx: Transaction, node: NetworkNode) -> None:
        if node.plan == token:
            write_seconds(tx, timed.seconds)

    operation.client.begin_command()
    _outlast_absence(partial(operation.write, work), wait)
    timed = replace(plan, seconds={**plan.seconds, "write": time.perf_counter() - began})
    with suppress(DatabaseError):  # The plan is in.
        operation.write(record_seconds)
    operation.remember(token, timed)
    return timed


def _outlast_absence(write: Callable[[], None], wait: Callable[[], None]) -> None:
    deadline = time.monotonic() + PUBLISHING_PATIENCE_SECONDS
    while True:
        try:
            return write()
        except UnreachableError:
            if time.monotonic() > deadline:
                raise
        wait()
        time.sleep(_PAUSE_SECONDS)


def _has_only_new_rates(tx: Transaction, plan: Plan, despite: Callable[[Network], bool]) -> bool:
    try:
        current = read_network(tx)
    except InputError:
        return False
    return edits_between(plan.network, current, plan.keep_routes).only_rates and despite(current)


def _detail(plan: Plan) -> str:
    parts = [plan.model, f"F = {plan.failures}", f"unit {plan.unit}"]
    parts += ["vertex failures"] * plan.vertex_failures + [f"limit {plan.limit}"] * bool(plan.limit)
    parts += ["routes kept"] * plan.keep_routes
    return ", ".join([*parts, f"{len(plan.absent)} links down"])


def is_overtaken(task: Inspection, node: NetworkNode, flags: Flags) -> bool:
    """Whether a link has failed or come back, or another plan has been stored, since the task was read."""
    return node.plan != task.node.plan or flags.down != task.flags.down
