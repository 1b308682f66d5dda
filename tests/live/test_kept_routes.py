"""A stored plan that keeps the routes: what makes it stale, and how the watcher replans it."""

import pytest

import r3graph
from r3graph.phrasing.verdict import verdict
from tests.live.test_replanner import stepper
from tests.planning.test_kept_routes import next_hops, todays_next_hops, triangle, with_values
from tests.store.helpers import LINKS, assert_graph_holds, edit, link_properties, store

pytestmark = pytest.mark.slow

MEASURED = with_values(triangle(ab=7), "metric", {}, 1)


def set_on_link(db, name, change, link="ab+"):
    edit(db, name, f"{LINKS} WHERE l.id = $link SET l.{change}", link=link)


def is_stale(db, name):
    return next(each.stale for each in db.networks() if each.name == name)


def test_the_graph_holds_the_plan_and_the_loads_that_it_was_proved_for(db):
    name, plan = store(db, MEASURED, keep_routes=True)
    with r3graph.connect() as other:
        stored = other.stored_plan(name)
    assert stored.keep_routes and stored.proved_by_counters
    assert (stored.bound, stored.verify().worst_utilization) == pytest.approx((0.9, 0.9))
    assert link_properties(db, name)["ab+"]["base_load"] == 7
    assert db.query("what-if", name, circuit="ab")["utilization"].max() == pytest.approx(0.9)
    assert_graph_holds(db, name, plan.fail())
    state = db.fail(name, "ab")
    assert state.guaranteed
    assert_graph_holds(db, name, state)


@pytest.mark.parametrize("network", [MEASURED, triangle()])
def test_a_metric_makes_it_stale_and_no_other_plan(db, network):
    name, _ = store(db, network, keep_routes=True)
    assert edit(db, name, "MATCH (n:R3Network {name: $network}) RETURN n.format AS f")["f"][0] == 3
    set_on_link(db, name, "metric = 5")
    assert is_stale(db, name)
    with pytest.raises(r3graph.StalePlanError, match=r"metric of link 'ab\+' went .* --keep-routes") as error:
        db.status(name)
    assert error.value.standing_bound is None
    with pytest.raises(r3graph.StalePlanError):
        db.query("busiest", name)
    db.plan(name)
    set_on_link(db, name, "metric = 6")
    assert not is_stale(db, name) and len(db.query("busiest", name))


def test_the_watcher_replans_for_new_metrics_and_for_the_links_that_are_up(db):
    name, _ = store(db, MEASURED, keep_routes=True)
    step = stepper(db, name)
    set_on_link(db, name, "metric = 5")
    assert (step(), step()) == (["planning"], [])
    plan = db.stored_plan(name)
    # All 8 now go over c, and the counter of 7 on ab+ is of the old routes.
    assert (plan.rest_utilization, plan.bound) == pytest.approx((0.8, 0.8))
    assert "rests on the matrix, since the routes have changed" in verdict(plan)
    set_on_link(db, name, "metric = 1")
    step()
    assert db.stored_plan(name).proved_by_counters
    db.fail(name, "ac")
    step()
    plan = db.stored_plan(name)
    assert plan.keep_routes and not plan.proved_by_counters
    assert next_hops(plan.network, plan.scheme.routing) == todays_next_hops(plan.network, "bc", plan.absent)


@pytest.mark.parametrize(
    ("network", "change", "standing"),
    [(MEASURED, "counter = 7.5", 0.95), (MEASURED, "capacity = 9", 1.0), (triangle(), "capacity = 2", None)],
)
def test_it_is_judged_on_new_rates_unless_they_move_the_routes(db, network, change, standing):
    name, _ = store(db, network, keep_routes=True)
    set_on_link(db, name, change)
    with pytest.raises(r3graph.StalePlanError) as error:
        db.status(name)
    assert error.value.standing_bound == pytest.approx(standing)


def test_counters_that_were_set_by_cypher_are_of_the_routes_at_the_next_plan(db):
    name, _ = store(db, triangle(), keep_routes=True)
    edit(db, name, f"{LINKS} SET l.counter = l.load")
    assert db.plan(name, keep_routes=True).proved_by_counters
    set_on_link(db, name, "capacity = 2")
    assert not db.plan(name, keep_routes=True).proved_by_counters
