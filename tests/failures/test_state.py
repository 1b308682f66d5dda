from dataclasses import replace

import networkx as nx
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import r3graph
from tests import oracle
from tests.random_networks import networks
from tests.support import case_file, two_way


def planned(name, *arguments, **options):
    return r3graph.plan(r3graph.read(case_file(name)), *arguments, **options)


@st.composite
def plans_with_failures(draw):
    network = draw(st.one_of(networks(), networks(matrices=1)))
    try:
        plan = r3graph.plan(network, draw(st.integers(0, 2)), model=draw(st.sampled_from(["tight", "paper"])))
    except r3graph.InfeasibleError:
        assume(False)
    ids = [*network.arrays.link_ids, *network.circuits, *network.arrays.vertex_ids]
    return plan, draw(st.lists(st.sampled_from(ids), min_size=1, max_size=4, unique=True))


@settings(max_examples=100)
@given(plans_with_failures())
def test_every_demand_with_a_path_is_delivered_without_loops(drawn):
    plan, ids = drawn
    network, state = plan.network, plan.fail(*ids)
    graph, routes = oracle.surviving(network, state.down), oracle.fractions(state.current)
    volumes = oracle.volumes(network.demands)
    cut = {pair for pair in volumes if not nx.has_path(graph, *pair)}
    assert {(demand.source, demand.target) for demand in state.dropped} == cut
    assert state.lost == pytest.approx(sum(volumes[pair] for pair in cut))
    for pair in set(volumes) - cut:
        oracle.assert_unit_flow(network, *pair, routes[pair])
        assert not set(routes[pair]) & set(state.down)
    loads = oracle.loads_of(routes, network.demands)
    assert state.loads == pytest.approx({link.id: loads[link.id] for link in network.links}, abs=1e-9)
    assert state.max_utilization == pytest.approx(oracle.max_utilization(network, loads))
    assert not state.guaranteed or state.max_utilization <= plan.bound * (1 + 1e-6)


@settings(max_examples=30)
@given(plans_with_failures())
def test_order_does_not_matter_and_a_restore_undoes_all(drawn):
    plan, ids = drawn
    state = plan.fail()
    for name in reversed(ids):
        state = state.fail(name)
    assert state.loads == plan.fail(*ids).loads
    assert state.restore(*ids).loads == plan.fail().loads


@settings(max_examples=25)
@given(networks())
def test_covered_scenarios_are_guaranteed_and_no_load_is_above_the_papers_update(network):
    plan = r3graph.plan(network, 2)
    base = oracle.loads_of(oracle.fractions(plan.base), network.demands)
    protection = oracle.fractions(plan.protection)
    for down, repairable in oracle.scenarios(network, 2, "circuit"):
        state = plan.fail(*down)
        assert state.guaranteed == (down == repairable)
        if state.guaranteed:
            loads, _ = oracle.update_link_by_link(base, protection, sorted(down, reverse=True))
            peak = oracle.max_utilization(network, loads)
            if state.needs_new_tables:
                assert peak > 1 and state.max_utilization < peak
            else:
                assert all(load <= loads[link] + 1e-9 for link, load in state.loads.items())


def test_a_detour_that_doubles_back_is_cancelled():
    # a to c goes by b. When bc fails its detour runs b, a, d, c, and the trip to b is needless.
    plan = r3graph.plan(two_way({"ab": 100, "bc": 100, "ad": 1, "de": 1, "ec": 1}, {"ac": 1}))
    assert plan.fail().loads["ab+"] == 1
    used = {link for link, load in plan.fail("circuit:bc").loads.items() if load}
    assert used == {"ad+", "de+", "ec+"}


@pytest.mark.parametrize(
    ("ids", "reason", "lost"),
    [
        (["c1"], None, 0),
        (["c1+"], None, 0),
        (["c1", "c5"], "more is down", 0),
        (["c7"], "cut", 1),
        (["c"], "vertex", 5),
    ],
)
def test_the_state_says_why_it_is_outside_the_guarantee(ids, reason, lost):
    state = planned("ducts").fail(*ids)
    assert state.guaranteed == (reason is None)
    assert reason is None or reason in state.reason
    assert state.lost == lost


def test_a_plan_with_mu_above_one_guarantees_nothing():
    assert not planned("parallel-pair", model="paper").fail("c1+").guaranteed


def test_a_link_stays_down_while_its_vertex_is():
    state = planned("triangle").fail("c", "c2+")
    assert "c2+" in state.restore("c2+").down
    assert state.restore("c").down == ("c2+",)


def test_an_id_with_two_meanings_must_be_qualified():
    plan = planned("parallel-star")
    with pytest.raises(r3graph.InputError, match="'link:1' or 'vertex:1'"):
        plan.fail("1")
    assert plan.fail("link:1").down == plan.fail("circuit:1").down == ("1",)
    assert plan.fail("9").down == ("9",)
    assert plan.fail("vertex:2").down == ("1", "2")
    with pytest.raises(r3graph.InputError, match="no link, circuit, group, SRLG or vertex 'srlg:1'"):
        plan.fail("srlg:1")


@pytest.mark.parametrize(("down", "guaranteed"), [("c1", True), ("c7", False), ("vertex:c", False)])
def test_a_replan_guarantees_nothing_while_traffic_is_cut_off(down, guaranteed):
    state = r3graph.plan(planned("ducts").network, 0, down=[down]).fail()
    assert (state.guaranteed, state.lost == 0) == (guaranteed, guaranteed)


def test_splits_change_only_where_traffic_moves():
    plan = r3graph.plan(r3graph.read("topohub:sndlib/nobel-eu"))
    for circuit in plan.network.circuits:
        change = abs(plan.fail(f"circuit:{circuit}").routing.splits - plan.scheme.routing.splits)
        assert change.any()
        assert change[change > 0].min() > 1e-12


def test_a_state_has_the_peak_of_each_further_matrix():
    triangle = planned("triangle").network
    busy = r3graph.Matrix("busy", [r3graph.Demand("a", "b", 9)])
    state = r3graph.plan(replace(triangle, matrices=[busy])).fail("c1")
    assert (state.max_utilization, state.matrix_utilization) == (
        pytest.approx(0.4),
        pytest.approx({"busy": 0.9}),
    )
