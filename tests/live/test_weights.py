"""Past every proof the routing follows metrics, whoever stores it."""

import pytest

import r3graph
from r3graph import Demand, Link, Network, Vertex
from r3graph.live.follower import Follower
from tests.store.helpers import LINKS, assert_graph_holds, edit, link_properties, store

# With `hub` dead, the 6 units from a to b go over the router `slow` (capacity 5) or `fast` (capacity 10).
CAPACITIES = {"hub": 1000, "slow": 5, "fast": 10}
WEIGHTS = {"hub": 1, "slow": 2, "fast": 9}
OVER_SLOW, OVER_FAST = 6 / 5, 6 / 10


def network():
    """By metric the way over `slow` is the shorter one, and by inverse capacity that over `fast`."""
    links = [
        Link(f"{tail}>{head}", tail, head, capacity, f"{end}-{middle}", metric=WEIGHTS[middle])
        for middle, capacity in CAPACITIES.items()
        for end in "ab"
        for tail, head in ((end, middle), (middle, end))
    ]
    return Network("weighted", map(Vertex, ["a", "b", *CAPACITIES]), links, [Demand("a", "b", 6)])


def peak(db, name):
    return max(link["utilization"] for link in link_properties(db, name).values())


def kill_hub(db, name):
    edit(db, name, "MATCH (v:Vertex {network: $network, id: 'hub'}) SET v.up = false")


@pytest.fixture
def follow(neo4j_server):
    """A watcher's loop on a connection of its own, which has the plan from the graph alone."""
    with r3graph.connect() as other:

        def start(name):
            at_once = []
            follower = Follower(other._operation(name), at_once.append)
            follower.step()
            return follower.step, at_once

        yield start


def planned_over_the_hub(db):
    """The others are down while it is planned, so that no planned route keeps any traffic on them."""
    name, _ = store(db, network(), 0)
    db.fail(name, "slow", "fast")
    plan = db.plan(name, 0)
    db.restore_all(name)
    return name, plan


def test_the_watcher_routes_by_the_weights_and_follows_their_edits(db, follow):
    name, plan = planned_over_the_hub(db)
    step, at_once = follow(name)
    kill_hub(db, name)
    assert [event.max_utilization for event in step()] == [pytest.approx(OVER_SLOW)]
    assert_graph_holds(db, name, r3graph.State(plan.scheme, db.status(name).outage))

    edit(db, name, f"{LINKS} WHERE l.id = 'a>slow' SET l.metric = 100")
    assert ([event.event for event in step()], at_once) == (["rerouted"], [])
    assert peak(db, name) == pytest.approx(OVER_FAST)
    # This client has had the plan in memory since before the edit.
    assert db.status(name).max_utilization == pytest.approx(OVER_FAST)


@pytest.mark.parametrize("staling", ["l.capacity = 7", "l.can_fail = false", "l.capacity = null"])
def test_a_stale_plan_steers_by_the_weights_too(db, follow, staling):
    name, _ = planned_over_the_hub(db)
    edit(db, name, f"{LINKS} WHERE l.id = 'b>hub' SET {staling}")
    with r3graph.connect() as newcomer, pytest.raises(r3graph.StalePlanError):
        newcomer.fail(name, "hub")
    assert peak(db, name) == pytest.approx(OVER_SLOW)
    step, _ = follow(name)
    assert peak(db, name) == pytest.approx(OVER_SLOW)
    # An invalid metric is assumed, and then paths by capacity get a try too.
    edit(db, name, f"{LINKS} WHERE l.id = 'b>hub' SET l.metric = 'low'")
    step()
    assert peak(db, name) == pytest.approx(OVER_FAST)


def test_a_new_watcher_mends_a_routing_that_was_stored_by_other_weights(db, follow):
    name, _ = planned_over_the_hub(db)
    edit(db, name, f"{LINKS} SET l.hidden = l.metric REMOVE l.metric")
    assert db.fail(name, "hub").max_utilization == pytest.approx(OVER_FAST)
    edit(db, name, f"{LINKS} SET l.metric = l.hidden")
    follow(name)
    assert peak(db, name) == pytest.approx(OVER_SLOW)
