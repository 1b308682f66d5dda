"""Somebody's open transaction, and Ctrl-C while Neo4j is busy."""

import re
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import neo4j
import pytest

from r3graph import DatabaseError, connect
from r3graph.store import unsaved_plans
from r3graph.store.driver import supervision
from tests.live.watching import PATIENCE_SECONDS, watching
from tests.store.helpers import LINKS, assert_graph_holds, ring, store


@contextmanager
def open_transaction(server, name):
    """It has written to every link. Gives its id."""
    with (
        neo4j.GraphDatabase.driver(server.uri, auth=(server.username, server.password)) as driver,
        driver.session(database=server.database) as session,
        session.begin_transaction({"test": name}) as tx,
    ):
        tx.run(f"{LINKS} SET l.note = 'unfinished'", network=name).consume()
        mine = (
            "SHOW TRANSACTIONS YIELD transactionId, metaData WHERE metaData.test = $name RETURN transactionId"
        )
        yield driver.execute_query(mine, name=name, database_=server.database).records[0][0]
        tx.rollback()


def until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def transactions_of(db, pid):
    text = "SHOW TRANSACTIONS YIELD status, metaData, currentQuery WHERE metaData.pid = $pid RETURN *"
    return db.cypher(text, {"pid": pid})


def is_blocked(db, pid):
    return any(status.startswith("Blocked") for status in transactions_of(db, pid).status)


def command(*words):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    # A shell starts background jobs with Ctrl-C ignored, which their children would inherit.
    former = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return subprocess.Popen([sys.executable, "-m", "r3graph", *words], text=True, **pipes)
    finally:
        signal.signal(signal.SIGINT, former)


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(supervision, "LOCK_PATIENCE_SECONDS", 0.4)
    monkeypatch.setattr(supervision, "_LOOK_SECONDS", 0.5)


def test_a_held_lock_is_given_up_on_and_its_holder_is_named(db, neo4j_server, impatient):
    name, plan = store(db, "triangle")
    with open_transaction(neo4j_server, name) as holder:
        with pytest.raises(
            DatabaseError, match=f"held by transaction {holder} of user '{neo4j_server.username}' at "
        ):
            db.fail(name, "c1")
        # It has let go of the network's own lock, and has changed nothing.
        assert db.status(name).down == ()
    assert_graph_holds(db, name, plan.fail())
    assert db.fail(name, "c1").guaranteed


@pytest.mark.slow
def test_a_plan_that_is_locked_out_is_kept_and_not_solved_again(db, neo4j_server, impatient):
    name, _ = store(db, ring(5), 0)
    with (
        open_transaction(neo4j_server, name),
        pytest.raises(DatabaseError, match=r"(?s)held by.*The plan is kept"),
    ):
        db.plan(name, 2)
    stages = []
    plan = db.plan(name, 2, progress=lambda progress: stages.append(progress.stage))
    assert stages == ["Reading the network", "Writing the plan that was kept from the last run"]
    assert (plan.failures, db.stored_plan(name).bound) == (2, plan.bound)
    assert unsaved_plans.find(plan.network, plan.settings, plan.scheme.absent) is None


def test_a_kept_plan_answers_only_its_own_question(db):
    name, plan = store(db, ring(5), 0)
    unsaved_plans.keep(plan)
    assert unsaved_plans.find(db.network(name), plan.settings, plan.scheme.absent).bound == plan.bound
    db.cypher(
        "MATCH (:Vertex {network: $n})-[d:DEMAND]->() SET d.volume = 2 * d.volume", {"n": name}, write=True
    )
    assert db.plan(name, 0).bound == pytest.approx(2 * plan.bound)


@pytest.mark.slow
def test_a_command_exits_with_3_while_others_go_on_and_the_watcher_outlasts_it(db, neo4j_server):
    (name, _), (other, _) = store(db, ring(5)), store(db, "triangle")

    def fail_behind_it():
        with connect() as second:
            second.fail(name, "c2")

    with watching(name, "--json") as watcher:
        watcher.wait_for("watching")
        with open_transaction(neo4j_server, name) as holder, command("fail", name, "c1") as failing:
            until(lambda: is_blocked(db, failing.pid))
            with ThreadPoolExecutor() as pool:
                queued = pool.submit(fail_behind_it)
                assert name in [network.name for network in db.networks()]
                assert db.fail(other, "c1").guaranteed
                db.load(db.network(other))
                assert is_blocked(db, failing.pid)
                assert holder in str(queued.exception())
            assert failing.wait() == 3
            assert re.search(
                f"waiting 14 s.* held by transaction {holder} .*TERMINATE", failing.stderr.read()
            )
            db.cypher("MATCH (v:Vertex {network: $n, id: 'v0'}) SET v.up = false", {"n": name}, write=True)
            assert holder in watcher.wait_for("blocked")["detail"]
        assert watcher.wait_for("fail")["detail"] == "vertex:v0"


@pytest.mark.slow
def test_the_first_ctrl_c_ends_a_command_and_its_transaction(db, neo4j_server):
    name, plan = store(db, "triangle")
    long = "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b RETURN sum(a % b)"
    with open_transaction(neo4j_server, name):
        for words, is_busy in (
            (["fail", name, "c1"], lambda pid: is_blocked(db, pid)),
            (["cypher", long], lambda pid: long in list(transactions_of(db, pid).currentQuery)),
        ):
            with command(*words) as process:
                until(lambda: is_busy(process.pid))  # noqa: B023
                process.send_signal(signal.SIGINT)
                assert (process.wait(10), process.stderr.read()) == (130, "r3graph: error: interrupted\n")
            until(lambda: transactions_of(db, process.pid).empty)
    assert_graph_holds(db, name, plan.fail())
