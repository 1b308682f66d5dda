"""A state within the guarantee need not be on the planned detours."""

from dataclasses import replace

import pytest
from scipy import sparse

from r3graph import Demand, Link, Network, Vertex
from r3graph.live.follower import Follower
from r3graph.store.plan_publishing import publish, read_task
from tests.store.helpers import assert_graph_holds, edit, ring, set_up, store


def test_a_lower_routing_than_the_detours_is_stored_and_told(db):
    # The detour of ab is bent over links of 4, which its 6 units fill to 1.5. Over c they give 0.6.
    rates = {"ab": 10, "ac": 10, "cb": 10, "ad": 4, "db": 4}
    links = [Link(c + s, *c[::way], rate, c) for c, rate in rates.items() for s, way in (("+", 1), ("-", -1))]
    name, plan = store(db, Network("bent", map(Vertex, "abcd"), links, [Demand("a", "b", 6)]))
    arrays, protection = plan.network.arrays, plan.scheme.protection.toarray()
    protection[arrays.link_number["ab+"]] = arrays.link_mask(["ad+", "db+"])
    routing = replace(plan.scheme.routing, splits=arrays.link_mask(["ab+"])[None] * 1.0)
    scheme = replace(plan.scheme, routing=routing, protection=sparse.csr_array(protection), promise=2)
    operation, bent = db._operation(name), replace(plan, scheme=scheme)
    publish(operation, read_task(operation), bent, asked=plan.settings)

    what_if = db.query("what-if", name, circuit="ab")
    assert (what_if.utilization.max(), what_if.complete.any()) == (pytest.approx(1.5), False)
    follower = Follower(operation, lambda event: None)
    set_up(db, name, "ab", False)
    (event,) = follower.step()
    assert event.max_utilization == pytest.approx(0.6)
    assert event.guaranteed and event.needs_new_tables
    assert_graph_holds(db, name, bent.fail("ab"))


def test_events_that_an_older_release_recorded_say_nothing_of_new_tables(db):
    name, _ = store(db, ring(5, chords=[(0, 2)]))
    db.fail(name, "c0")
    db.restore_all(name)
    # As if the last two events were another release's, which leaves these two properties alone.
    forget = "SET h.new_tables = h.new_tables[..2], h.tables_count = 2"
    edit(db, name, f"MATCH (h:R3History {{network: $network}}) {forget}")
    assert list(db.query("history", name).needs_new_tables) == [None, None, False, None]
    assert db.fail(name, "v1").needs_new_tables
    assert list(db.query("history", name).needs_new_tables) == [True, None, None, False, None]
