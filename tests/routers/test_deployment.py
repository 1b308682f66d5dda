"""`watch --on-change` and `linkstate`, with a real Neo4j."""

import json
import shlex
import subprocess
import sys
import threading
import time
from pathlib import Path

import psutil
import pytest

import r3graph
from r3graph.cli.main import main
from r3graph.live.deployment import Deployer, OnChange
from r3graph.live.link_state import ReportingRouter, report_link_state
from r3graph.progress import silent
from r3graph.routers.lab.emulation import Lab
from r3graph.routers.linux.linux_tables import linux_tables
from r3graph.store.driver.client import Address, Client
from r3graph.store.operation import Operation
from tests.live.watching import watching
from tests.routers.labs import four_routers, need_lab, python

R3GRAPH = (sys.executable, "-m", "r3graph")


@pytest.fixture
def stored(neo4j_server):
    """The database, and the plan for two failures of a network in it."""
    network = four_routers()
    with r3graph.connect() as db:
        db.load(network)
        yield db, db.plan(network.name, 2)
        db.delete(network.name)


@pytest.fixture
def deployer(stored):
    client, events = Client(Address.choose(silent)), []
    operation = Operation(client, stored[1].network.name)
    yield lambda *options: (Deployer(operation, OnChange(*options), events.append), events)
    client.close()


def test_the_command_gets_each_change_once(stored, deployer, tmp_path):
    (db, plan), log = stored, tmp_path / "folders"
    deployment, events = deployer(("sh", "-c", 'echo "$1" >> "$0"', str(log)), 60)
    for change in (lambda name: None, lambda name: db.plan(name, 2), lambda name: db.fail(name, "ad")):
        change(plan.network.name)
        deployment.step()
        deployment.step()
    assert [event.event for event in events] == ["deploying", "deployed"] * 2
    first, second = map(Path, log.read_text().splitlines())
    assert (first / "a.sh").read_text() == linux_tables(plan).scripts["a"]
    assert json.loads((second / "routers.json").read_text())["down"] == ["ad+", "ad-"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ((("false",), 60), "ended with status 1"),
        ((("no-such-command",), 60), "no-such-command"),
        ((("sh", "-c", "sleep 60"), 0.1), "stopped after 0.1 s"),
        ((("true",), 60, "no-such-file.csv"), "no-such-file.csv"),
    ],
)
def test_a_failed_run_is_reported_and_tried_again_later(deployer, monkeypatch, options, cause):
    deployment, events = deployer(*options)
    deployment.step()
    deployment.step()
    later = time.monotonic() + 31
    monkeypatch.setattr(
        "r3graph.live.deployment.time", type("Clock", (), {**vars(time), "monotonic": lambda: later})
    )
    deployment.step()
    first, second = (event.detail for event in events if event.event == "error")
    assert cause in first
    assert ("in 30 s" in first, "in 60 s" in second) == (True, True)


@pytest.mark.slow
def test_a_command_that_hangs_holds_nothing_up_and_ends_with_the_watcher(stored, tmp_path):
    (db, plan), log = stored, tmp_path / "runs"
    hang = python(
        "import os, sys, time; print(os.getpid(), file=open(sys.argv[1], 'a'), flush=True); time.sleep(100)",
        str(log),
    )
    with watching(plan.network.name, "--json", "--on-change", shlex.join(hang)) as watcher:
        watcher.wait_for("deploying")
        db.fail(plan.network.name, "ad")
        assert watcher.wait_for("fail")["guaranteed"]
        watcher.wait_for("replan")
        (running,) = map(psutil.Process, map(int, log.read_text().split()))
        watcher.process.terminate()
        assert watcher.process.wait(30) == 0
    assert not running.is_running()


@pytest.mark.slow
def test_a_lost_carrier_brings_new_tables_that_survive_a_second_failure(stored):
    need_lab()
    db, plan = stored
    name = plan.network.name
    deploy = shlex.join([*R3GRAPH, "lab", name, "--apply"])
    try:
        lab = Lab(plan, keep=True)
        first, second = dict.fromkeys(link[:2] for link in lab.tables.coverage[1].not_held[0].down)
        lab.fail(first)
        assert lab.send(4000).passed
        lab.fail(second)
        assert lab.send(4000).received < 4000
        lab.restore(first, second)

        with (
            watching(name, "--json", "--on-change", deploy) as watcher,
            subprocess.Popen(
                [*R3GRAPH, "linkstate", name, "--lab", "--json"], stdout=subprocess.PIPE
            ) as reporter,
        ):
            try:
                watcher.wait_for("deployed")
                assert [json.loads(reporter.stdout.readline())["event"] for _ in range(2)] == [
                    "watching",
                    "up",
                ]
                lab.fail(first)
                assert "2 links down" in watcher.wait_for("deployed")["detail"]
                assert db.status(name).down == (f"{first}+", f"{first}-")
                # From here on no tables can come, so the kernel is on its own.
                watcher.process.terminate()
                watcher.process.wait(30)
                lab.fail(second)
                found = lab.send(20_000)
                assert found.received == found.sent == 20_000
                assert found.links.measured.max() <= plan.bound * 1.05
                lab.restore(first, second)
                events = iter(reporter.stdout.readline, b"")
                while db.status(name).down:
                    next(events)
            finally:
                reporter.terminate()
                reporter.communicate(timeout=30)
        assert reporter.returncode == 0
    finally:
        Lab.remove(name)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["watch", "x", "--on-change", "'open"], "cannot be split"),
        (["watch", "x", "--addresses", "a.csv"], "only with --on-change"),
        (["watch", "x", "--on-change", "true", "--addresses", "a.csv"], "there is no file 'a.csv'"),
        (["linkstate", "x", "a"], "give --addresses"),
        (["linkstate", "x", "--addresses", "a.csv"], "name the one router"),
        (["lab", "x", "--keep", "--shape"], "cannot be used together"),
        (["export", "x", "--format", "linux"], "give it -o DIR"),
    ],
)
def test_senseless_flags_are_refused(capsys, words, message):
    assert main(words) == 2
    assert message in capsys.readouterr().err


def test_the_reporter_writes_what_it_can_of_what_routers_show(stored):
    db, plan = stored
    devices = [
        {"ifname": "eth0", "flags": ["NO-CARRIER", "UP"]},
        {"ifname": "eth1", "flags": ["UP", "LOWER_UP"]},
    ]
    router = ("sh", "-c", 'echo "$0"', json.dumps(devices))  # It answers so to any command.
    sources = [
        ReportingRouter(
            "a", router, {"ab": ["eth0"], "ac": ["eth1"], "ad": ["unplugged"], "deleted": ["eth0"]}
        ),
        ReportingRouter("b", router, {"bc": ["of-another-machine"]}),
        ReportingRouter("c", ["false"], {"cd": ["eth0"]}),
    ]
    events, stop = [], threading.Event()

    def report(event):
        events.append(event)
        if event.event == "up":
            stop.set()

    report_link_state(db, plan.network.name, sources, report, stop)
    assert db.status(plan.network.name).down == ("ab+", "ab-", "ad+", "ad-")
    assert sorted(event.detail.partition(":")[0] for event in events if event.event == "error") == [
        "cannot see the links of 'b'",
        "cannot see the links of 'c'",
        "cannot write deleted",
    ]


def test_tables_with_the_labs_addresses_are_warned_of(monkeypatch, capsys, tmp_path):
    monkeypatch.setattr(Address, "choose", lambda *_: None)
    monkeypatch.setattr("r3graph.live.watcher.watch", lambda *_, **__: None)
    (addresses := tmp_path / "addresses.csv").touch()
    for more, is_warned in (([], True), (["--addresses", str(addresses)], False)):
        assert main(["watch", "x", "--on-change", "true", *more]) == 0
        assert ("are the lab's" in capsys.readouterr().err) == is_warned
