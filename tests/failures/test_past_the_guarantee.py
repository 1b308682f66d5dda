"""Cuts, dead vertices, exceptions and more failures than were planned for."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import sparse

import r3graph
from r3graph.failures.engine.detours_alone import DetoursAlone
from r3graph.failures.engine.ways import Reconverging, Rerouting
from r3graph.failures.scheme import GivenUp
from r3graph.phrasing.state_summary import state_facts
from tests import oracle
from tests.failures import packets
from tests.failures.outcomes import outcomes_of
from tests.random_networks import networks, units
from tests.support import case_file, two_way

any_network = st.one_of(networks(), networks(matrices=1))


def feasible_plan(network, *arguments, **options):
    try:
        return r3graph.plan(network, *arguments, **options)
    except r3graph.InfeasibleError:
        assume(False)


def made_two_way(network):
    back = [
        r3graph.Link(f"{link.circuit}-", link.target, link.source, link.capacity, link.circuit)
        for link in network.links
        if len(network.circuits[link.circuit]) == 1
    ]
    return replace(network, links=[*network.links, *back])


def matrices(network):
    return [network.demands, *(matrix.demands for matrix in network.matrices)]


def peaks(state):
    return [state.max_utilization, *state.matrix_utilization.values()]


def giving_up(plan, *scenarios):
    exceptions = tuple(GivenUp(plan.fail(*ids).down, False) for ids in scenarios)
    return replace(plan, scheme=replace(plan.scheme, exceptions=exceptions))


@settings(max_examples=15)
@given(any_network, st.integers(1, 2), st.sampled_from(["circuit", "group", "srlg"]))
def test_cuts_of_two_way_circuits_are_within_the_bound(network, failures, unit):
    network = made_two_way(network)
    plan = feasible_plan(network, failures, unit)
    for down, repairable in oracle.scenarios(network, failures, "circuit"):
        state = plan.fail(*down)
        assert (state.bound_holds, state.guaranteed) == (True, down == repairable)
        routes = oracle.fractions(state.current)
        for demands in matrices(network):
            assert oracle.max_utilization(network, oracle.loads_of(routes, demands)) <= plan.bound * (
                1 + 1e-6
            )


@settings(max_examples=25)
@given(any_network, st.integers(0, 2), units, st.booleans(), st.data())
def test_no_state_is_worse_than_both_the_bound_and_shortest_paths(network, failures, unit, bypassed, data):
    plan = feasible_plan(network, failures, unit)
    plan = packets.with_bypasses(plan, plan.bound) if bypassed else plan
    ids = [*network.arrays.link_ids, *network.circuits, *network.arrays.vertex_ids]
    chosen = data.draw(
        st.lists(st.lists(st.sampled_from(ids), min_size=1, max_size=3), min_size=4, max_size=4)
    )
    plan = giving_up(plan, chosen[0])
    states = [plan.fail(*ids) for ids in chosen]
    assert not states[0].bound_holds or not states[0].down
    down = [state.down for state in states]
    judged = outcomes_of(pickle.loads(pickle.dumps(Rerouting(plan.scheme))), plan.scheme, down)
    baseline = outcomes_of(Reconverging(network, plan.scheme.absent), plan.scheme, down)
    for at, state in enumerate(states):
        shortest = [
            packets.shortest_paths_peak(network, demands, state.down) for demands in matrices(network)
        ]
        for peak, other in zip(peaks(state), shortest, strict=True):
            assert peak <= max(plan.bound, 0 if state.bound_holds else other) * (1 + 1e-6)
        assert state.bound_holds or not state.guaranteed
        assert state.loads == plan.fail(*state.down).loads
        assert judged.bound_holds[at] == state.bound_holds
        assert (baseline.peak[at], baseline.scenarios.lost[at, 0]) == pytest.approx(
            (max(shortest), state.lost)
        )
        if state.overloaded and state.down:
            assert max(peaks(state)) <= max(shortest) * (1 + 2e-6)
        if state.down and (state.routed_by != "plan" or not state.bound_holds):
            assert state.needs_new_tables
        elif state.guaranteed:
            assert not state.needs_new_tables
        highest = plan.bound if state.bound_holds else max(peaks(state))
        assert max(peaks(state)) * (1 - 1e-9) <= judged.peak[at] <= highest * (1 + 1e-6)


@pytest.mark.slow
@settings(max_examples=25)
@given(st.one_of(networks(vertices=(4, 6), circuits=(7, 10)), networks(circuits=(6, 9), matrices=1)))
def test_bypasses_carry_what_routers_would_send_on_them(network):
    plan = packets.with_bypasses(feasible_plan(network, 2), 1e9)
    covered = [down for down, repairable in oracle.scenarios(network, 2, "circuit") if down == repairable]
    replayed = outcomes_of(DetoursAlone(plan.scheme), plan.scheme, covered)
    utilization, lossy = replayed.utilization, replayed.trapped > 0
    for down, found in zip(np.array(covered)[~lossy], utilization[~lossy], strict=True):
        expected = [packets.forwarded(plan, demands, down)[0] for demands in matrices(network)]
        worst = [max(loads[link.id] for loads in expected) / link.capacity for link in network.links]
        assert found[: len(worst)] == pytest.approx(worst, abs=1e-7)
        state = plan.fail(*down)
        assert state.guaranteed
        if state.needs_new_tables:
            assert max(peaks(state)) < found.max() and found.max() > 1
        else:
            assert all(load <= expected[0][link] + 1e-7 for link, load in state.loads.items())


@settings(max_examples=15)
@given(any_network)
def test_bypasses_get_all_that_has_a_path_round_a_dead_vertex(network):
    network = made_two_way(network)
    plan = packets.with_bypasses(r3graph.plan(network, 0), 1e9)
    for vertex in network.arrays.vertex_ids:
        state = plan.fail(vertex)
        expected = [packets.forwarded(plan, demands, state.down) for demands in matrices(network)]
        assert [lost for _, lost in expected] == pytest.approx([0] * len(expected))
        peak = max(oracle.max_utilization(network, loads) for loads, _ in expected)
        assert state.bound_holds and (state.routed_by == "plan" or peak > 1)
        assert outcomes_of(Rerouting(plan.scheme), plan.scheme, [state.down]).peak[0] == pytest.approx(peak)


@pytest.mark.slow
@settings(max_examples=40)
@given(any_network, st.integers(0, 2), units, st.booleans(), st.sampled_from([None, 0.5, 1]))
def test_each_row_is_what_fail_gives_for_plans_with_bypasses_and_exceptions(
    network, failures, unit, mirrored, limit
):
    network = made_two_way(network) if mirrored else network
    plan = feasible_plan(network, failures, unit, vertex_failures=True, limit=limit)
    given_up = {each.down for each in plan.exceptions}
    for row in plan.verify(each=True).each.itertuples():
        state = plan.fail(*row.scenario)
        assert (row.down, row.bound_holds, row.lost) == (
            state.down,
            state.bound_holds,
            pytest.approx(state.lost),
        )
        assert max(peaks(state)) <= row.max_utilization * (1 + 1e-9)
        assert row.max_utilization <= (plan.bound if row.bound_holds else max(peaks(state))) * (1 + 1e-6)
        for peak, demands in zip(peaks(state), matrices(network), strict=True):
            assert peak <= max(plan.bound, packets.shortest_paths_peak(network, demands, row.down)) * (
                1 + 1e-6
            )
        if row.down in given_up:
            assert not state.bound_holds
        elif row.scenario and row.scenario[0].startswith("vertex:"):
            assert state.bound_holds or row.scenario[0].removeprefix("vertex:") in plan.unprotected_vertices


def test_a_dead_vertex_is_guaranteed_only_with_bypasses_and_no_loss():
    plain = r3graph.plan(two_way({"ab": 10, "bc": 10, "cd": 10, "da": 10}, {"ac": 4}))
    plan = packets.with_bypasses(plain, plain.bound)
    assert (plain.fail("b").guaranteed, plain.fail("b").bound_holds) == (False, False)
    assert (plan.fail("b").guaranteed, plan.fail("b").failures_left) == (True, 0)
    assert (plan.fail("c").guaranteed, plan.fail("c").bound_holds) == (False, True)
    assert not plan.fail("b", "cd").bound_holds
    unprotected = replace(plan, scheme=replace(plan.scheme, unprotected_vertices=("b",)))
    assert not unprotected.fail("b").bound_holds


def test_a_cut_has_no_proof_where_its_conditions_fail():
    ring = two_way({"ab": 10, "bc": 10, "ca": 10, "cd": 10}, {"ad": 1, "ab": 1})
    assert r3graph.plan(ring).fail("cd").bound_holds
    assert not r3graph.plan(ring, 2, "link").fail("cd").bound_holds
    one_way = replace(ring, links=[*ring.links, r3graph.Link("x", "a", "b", 1)])
    assert not r3graph.plan(one_way).fail("cd").bound_holds
    duct = replace(ring, srlgs=[r3graph.Srlg("duct", ["ab+", "ab-", "cd+", "cd-"])])
    assert not r3graph.plan(duct, 1, "srlg").fail("duct").bound_holds
    twice = r3graph.plan(ring, 2)
    assert giving_up(twice, ["ab"]).fail("ab", "bc").bound_holds
    assert not giving_up(twice, ["ab"], ["bc"]).fail("ab", "bc").bound_holds
    assert "exceptions" in giving_up(twice, ["ab"]).fail("ab").reason


def test_a_backbone_is_not_poured_into_a_thin_link():
    plan = r3graph.plan(r3graph.read(case_file("geant2009")))
    assert plan.fail("c1", "c5").max_utilization < 0.675
    assert max(plan.fail(f"vertex:{vertex.id}").max_utilization for vertex in plan.network.vertices) < 0.815


def test_detours_that_overload_give_way_to_a_lower_routing():
    # The detour of ab is bent over a thin way, which it fills to 1.5. That is within a bound of 2.
    network = two_way({"ab": 10, "ac": 10, "cb": 10, "ad": 4, "db": 4}, {"ab": 6})
    plan, arrays = r3graph.plan(network), network.arrays
    splits, protection = arrays.link_mask(["ab+"])[None] * 1.0, plan.scheme.protection.toarray()
    protection[arrays.link_number["ab+"]] = arrays.link_mask(["ad+", "db+"])
    routing = replace(plan.scheme.routing, splits=splits)
    bent = replace(
        plan, scheme=replace(plan.scheme, routing=routing, protection=sparse.csr_array(protection), promise=2)
    )
    assert bent.verify().worst_utilization == pytest.approx(1.5)
    state = bent.fail("ab")
    assert (state.max_utilization, state.loads["ac+"]) == pytest.approx((0.6, 6))
    assert (state.routed_by, state.needs_new_tables, state.guaranteed) == ("patched", True, True)
    assert "routers need new tables" in dict(state_facts(state))["Routed"] and "Detour" not in dict(
        state_facts(state)
    )
    assert not bent.fail("ac").needs_new_tables


def test_overloaded_detours_stay_where_nothing_is_lower():
    state = r3graph.plan(two_way({"ab": 10, "ac": 4, "cb": 4}, {"ab": 6})).fail("ab")
    assert (state.max_utilization, state.routed_by, state.needs_new_tables) == (
        pytest.approx(1.5),
        "plan",
        False,
    )


def test_a_route_that_crosses_a_cut_and_comes_back_needs_new_tables():
    # Some of the traffic from a to b goes by c. With c cut off, no detour reaches c.
    plan = r3graph.plan(two_way({"ab": 10, "ac": 10, "cb": 10}, {"ab": 4}), 2)
    splits = plan.network.arrays.link_mask(["ab+", "ac+"]) / 2 + plan.network.arrays.link_mask(["cb+"])
    plan = replace(
        plan,
        scheme=replace(plan.scheme, routing=replace(plan.scheme.routing, splits=splits[None]), promise=1),
    )
    state = plan.fail("ac", "cb")
    assert (state.bound_holds, state.routed_by, state.needs_new_tables) == (True, "plan", True)
    assert (state.loads["ab+"], state.lost) == pytest.approx((4, 0))


def test_a_link_that_comes_back_needs_new_tables_only_for_demands_that_had_no_path():
    network = two_way({"ab": 10, "bc": 10, "ca": 10, "cd": 10}, {"ad": 1, "ab": 1})
    without = r3graph.plan(network, down=["cd", "bc"]).fail()
    assert not without.restore("bc").needs_new_tables
    assert (without.restore("cd").needs_new_tables, without.restore("cd").lost) == (True, 0)


@pytest.mark.slow
def test_with_two_failures_fail_overloads_nothing_that_shortest_paths_carry():
    plan = r3graph.plan(r3graph.read(case_file("rediris")), 2)
    states = [plan.fail(*row.scenario) for row in plan.verify(each=True, unit="circuit").each.itertuples()]
    overloaded = [state.down for state in states if state.overloaded]
    assert all(
        packets.shortest_paths_peak(plan.network, plan.network.demands, down) > 1 for down in overloaded
    )
    assert 0 < len(overloaded) < plan.verify().overloaded
