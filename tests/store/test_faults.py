"""Many clients at once, clients that are killed, and long use."""

import itertools
import multiprocessing
import os
import random
import signal
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import asdict

import pytest

from r3graph import connect
from r3graph.planning.settings import Settings
from r3graph.store.driver.client import Transaction
from r3graph.store.graph.history import KEPT_EVENTS
from r3graph.store.plan_publishing import publish, read_task
from tests.store.helpers import assert_graph_holds, edit, graph_size, link_properties, ring, set_up, store
from tests.store.versions import CHANGES, NETWORK, contents, prepare

# Each process is forked from one that has imported r3graph and has no connection.
PROCESSES = multiprocessing.get_context("forkserver")
PROCESSES.set_forkserver_preload(
    ["r3graph.store.database", "r3graph.planning.planner", "pytest", "hypothesis"]
)


def flap(server, name, circuit, times):
    with connect(**asdict(server)) as db:
        for time in range(times):
            state = (db.restore if time % 2 else db.fail)(name, circuit)
            assert (f"{circuit}+" in state.down) == (time % 2 == 0)


def test_eight_processes_lose_no_update(db, neo4j_server):
    name, plan = store(db, NETWORK)
    times = {f"c{number}": 9 if number % 3 else 8 for number in range(8)}
    with ProcessPoolExecutor(8, PROCESSES) as pool:
        for job in [pool.submit(flap, neo4j_server, name, *each) for each in times.items()]:
            job.result()
    assert_graph_holds(db, name, plan.fail(*(circuit for circuit, count in times.items() if count % 2)))
    assert db.query("history", name, limit=1000).event.isin(["fail", "restore"]).sum() == sum(times.values())


def test_flags_that_plain_cypher_sets_meanwhile_are_kept(db):
    name, plan = store(db, NETWORK)
    with ThreadPoolExecutor() as pool:
        monitor = pool.submit(lambda: [set_up(db, name, "c5", bool(time % 2)) for time in range(41)])
        for time in range(21):
            (db.restore if time % 2 else db.fail)(name, "c1")
        monitor.result()
    db.status(name)
    assert_graph_holds(db, name, plan.fail("c1", "c5"))


def die_after(server, change, name, statements):
    counter, table = itertools.count(1), Transaction.table

    def run_and_count(*arguments, **parameters):
        result = table(*arguments, **parameters)
        if next(counter) == statements:
            os.kill(os.getpid(), signal.SIGKILL)
        return result

    Transaction.table = run_and_count
    change.to(connect(**asdict(server)), name, 1)


@pytest.mark.parametrize("change", CHANGES, ids=lambda change: change.name)
def test_a_client_killed_after_any_statement_leaves_the_old_or_the_new(db, neo4j_server, change):
    name, (old, new) = prepare(db, change)
    for statements in itertools.count(1):
        client = PROCESSES.Process(target=die_after, args=(neo4j_server, change, name, statements))
        client.start()
        client.join()
        found = contents(db, name)
        if found != old:
            break
        assert client.exitcode == -signal.SIGKILL
    assert found == new
    assert statements > 5


def test_a_reader_never_gets_a_mix_of_two_plans(db):
    name, _ = store(db, "geant2009", 0)
    operation = db._operation(name)
    plans, answers = [], []
    for failures in (0, 1):
        plans.append(db.plan(name, failures))
        answers.append(db.query("busiest", name, limit=1000).to_dict("list"))
    assert answers[0] != answers[1]
    task, is_done = read_task(operation), threading.Event()

    def read():
        seen = set()
        with connect() as reader:
            while not is_done.is_set():
                seen.add(answers.index(reader.query("busiest", name, limit=1000).to_dict("list")))
        return seen

    with ThreadPoolExecutor() as pool:
        readers = [pool.submit(read) for _ in range(3)]
        try:
            for plan in plans * 20:
                publish(operation, task, plan, asked=Settings())
        finally:
            is_done.set()
        assert set().union(*(reader.result() for reader in readers)) == {0, 1}


def test_a_read_that_a_swap_runs_through_is_made_again(db):
    name, _ = store(db, ring(5), 0)
    swaps = [lambda: db.plan(name, 1)]

    def read_twice(tx, head):
        first = tx.one("store/read_plan")["plan"]["failures"]
        if swaps:
            swaps.pop()()
        return first, tx.one("store/read_plan")["plan"]["failures"]

    assert db._operation(name).read(read_twice) == (1, 1)


def test_a_thousand_events_leave_no_drift_and_no_growth(db):
    name, plan = store(db, NETWORK, 2)
    planned, size = link_properties(db, name), graph_size(db)
    choices, down, draw = [*plan.network.circuits, "v1", "v2"], [], random.Random(1)
    for event in range(1, 1001):
        if draw.random() < len(down) / 4:
            db.restore(name, down.pop(draw.randrange(len(down))))
        else:
            down.append(draw.choice([each for each in choices if each not in down]))
            db.fail(name, down[-1])
        if event % 100 == 0:
            assert_graph_holds(db, name, plan.fail(*down))
    db.restore_all(name)
    assert (link_properties(db, name), graph_size(db)) == (planned, size)
    history = edit(db, name, "MATCH (h:R3History {network: $network}) RETURN h").h[0]
    assert history["count"] > 1000
    assert {len(column) for column in history.values() if isinstance(column, list)} == {KEPT_EVENTS}
