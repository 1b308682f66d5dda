"""The replanner's decisions, a step at a time."""

from dataclasses import replace

import pytest

import r3graph
from r3graph import Demand, Srlg
from r3graph.live import replanner
from r3graph.live.movement import moved_traffic
from r3graph.live.remaining_failures import remaining_failures
from r3graph.network.outage import resolve
from r3graph.planning.settings import Settings
from tests.store.helpers import LINKS, edit, ring, set_up, store

NETWORK = ring(6, chords=[(0, 3), (1, 4), (2, 5)], srlgs=[Srlg("duct", ["c0+", "c0-", "c1+", "c1-"])])


def stepper(db, name):
    events = []
    worker = replanner.Replanner(db._operation(name), events.append)

    def step():
        events.clear()
        worker.step()
        return [event.event for event in events]

    return step


def test_it_replans_once_per_change_and_after_the_reroute(db):
    name, _ = store(db, NETWORK, 1, "srlg", gap=0.01)
    step = stepper(db, name)
    assert step() == []
    set_up(db, name, "c0", False)
    assert step() == []
    db.status(name)
    assert (step(), step()) == (["planning"], [])
    plan = db.stored_plan(name)
    assert (plan.failures, plan.unit, plan.absent) == (0, "srlg", ("c0+", "c0-"))


@pytest.mark.parametrize(
    "change",
    [
        lambda db, name: set_up(db, name, "c3", False),
        lambda db, name: db.restore_all(name),
        lambda db, name: edit(db, name, f"{LINKS} SET l.capacity = 50"),
        lambda db, name: db.plan(name, 2),
    ],
    ids=["failure", "restore", "edit", "plan"],
)
def test_a_solve_that_is_overtaken_at_the_last_moment_is_not_published(db, monkeypatch, change):
    name, _ = store(db, NETWORK)
    db.fail(name, "c0")
    publish = replanner.publish

    def change_and_publish(*arguments, **options):
        change(db, name)
        return publish(*arguments, **options)

    monkeypatch.setattr(replanner, "publish", change_and_publish)
    assert stepper(db, name)() == ["planning", "overtaken"]
    assert "replan" not in list(db.query("history", name).event)


def test_an_infeasible_replan_is_reported_once_and_tried_again_after_a_change(db):
    name, _ = store(db, "hub-radios", 0, model="paper")
    radios = "MATCH (g:P2MPGroup {network: $network}) SET g.capacity = $capacity"
    step = stepper(db, name)
    # The radio's own traffic has no other way to its only neighbour.
    edit(db, name, radios, capacity=0.1)
    with pytest.raises(r3graph.InputError, match="no longer fits"):
        db.fail(name, "c2", "c3")
    assert (step(), step()) == (["planning", "error"], [])
    edit(db, name, radios, capacity=100)
    assert step() == ["planning"]
    assert db.stored_plan(name).model == "paper"


@pytest.mark.parametrize(
    ("unit", "then", "now", "left"),
    [
        ("circuit", [], [], 2),
        ("circuit", [], ["c0+"], 1),
        ("circuit", [], ["c0", "c1"], 0),
        ("circuit", [], ["v0"], 0),
        ("circuit", ["c0+", "c0-", "deleted"], ["c0", "c1"], 1),
        ("link", [], ["c0"], 0),
        ("srlg", [], ["c0", "c1"], 1),
    ],
)
def test_the_budget_counts_units_that_failed_since_the_plan(unit, then, now, left):
    down = resolve(NETWORK, now).down_mask(NETWORK)
    assert remaining_failures(NETWORK, Settings(2, unit), then, down) == left


def test_moved_traffic_is_the_volume_that_changes_its_route():
    network = replace(ring(4), demands=[Demand("v0", "v1", 7), Demand("v2", "v1", 3)])
    direct = r3graph.plan(network, 0, down=["c2"]).fail()
    assert moved_traffic(direct, direct) == 0
    # Without c0, the 7 units from v0 go the long way round, and the 3 from v2 stay.
    without = replace(network, links=network.links[:1:-1], demands=[*network.demands, Demand("v3", "v1", 1)])
    assert moved_traffic(direct, r3graph.plan(without, 0).fail()) == pytest.approx(7)


def test_a_write_back_that_the_server_refuses_is_reported_and_tried_again(db, monkeypatch):
    name, _ = store(db, NETWORK)
    step = stepper(db, name)
    db.fail(name, "c0")
    with monkeypatch.context() as patch:
        patch.setattr(replanner, "_RETRY_SECONDS", 0)
        patch.setattr(
            "r3graph.store.plan_publishing.write_plan", lambda tx, plan: tx.run("store/update_links")
        )
        assert step() == ["planning", "error"]
    assert (step(), db.stored_plan(name).absent) == (["planning"], ("c0+", "c0-"))
