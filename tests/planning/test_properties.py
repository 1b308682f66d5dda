from dataclasses import replace

import networkx as nx
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import r3graph
from r3graph.clock import Clock
from r3graph.planning.lp.glop import InfeasibleProgram, solve_program
from scripts.unreduced import unreduced_program
from tests import oracle
from tests.random_networks import networks, random_network, units

few = settings(max_examples=40)
up_to_two = st.integers(0, 2)


def plan_or_none(*arguments, **options):
    try:
        return r3graph.plan(*arguments, **options)
    except r3graph.InfeasibleError:
        return None


def assert_optimal(network, failures, unit, **options):
    expected = oracle.FullLp(network, failures, unit).bound()
    plan = plan_or_none(network, failures, unit, **options)
    assert (plan is None) == (expected is None)
    if plan:
        assert plan.bound == pytest.approx(expected, rel=1e-5)
        assert plan.lower_bound <= expected * (1 + 1e-6)
        assert plan.stopped == "optimal"


@few
@given(networks(), st.integers(0, 3), units)
def test_tight_equals_the_lp_written_out_in_full(network, failures, unit):
    assert_optimal(network, failures, unit)


@settings(max_examples=8)
@given(networks(vertices=(7, 8), circuits=(19, 21)), st.integers(0, 1), units)
def test_networks_large_enough_for_the_descent_are_solved_exactly(network, failures, unit):
    assert_optimal(network, failures, unit)


@pytest.mark.parametrize(
    ("seed", "failures", "unit"), [(10, 2, "group"), (43, 2, "circuit"), (74, 2, "link"), (97, 2, "circuit")]
)
def test_capacities_eight_orders_apart_are_solved_to_the_end(seed, failures, unit):
    network = random_network(seed, vertices=(8, 12), circuits=(17, 28), capacities=(1e-3, 0.1, 1, 100, 1e5))
    plan = r3graph.plan(network, failures, unit)
    found = plan.verify()
    assert (plan.stopped, found.lossy) == ("optimal", 0)
    assert found.worst_utilization <= plan.bound * (1 + 1e-7)


@settings(max_examples=20)
@given(networks(matrices=2), up_to_two, units)
def test_several_matrices_are_solved_exactly(network, failures, unit):
    assert_optimal(network, failures, unit)


@few
@given(networks(vertices=(2, 5), circuits=(1, 7)), st.integers(0, 3))
def test_reduced_paper_model_equals_the_unreduced_one(network, failures):
    plan = plan_or_none(network, failures, model="paper")
    program = unreduced_program(network, failures)
    if plan is None:
        with pytest.raises(InfeasibleProgram):
            solve_program(program, Clock.start(60))
    else:
        assert plan.bound == pytest.approx(solve_program(program, Clock.start(60)).value, rel=1e-5)
        assert plan.size.full == len(program.cost)


@few
@given(networks(), up_to_two, st.sampled_from(["tight", "paper"]))
def test_every_plan_is_a_routing(network, failures, model):
    plan = plan_or_none(network, failures, model=model)
    assume(plan)
    base, graph = oracle.fractions(plan.base), oracle.surviving(network)
    pairs = set(oracle.volumes(network.demands))
    assert set(base) == {pair for pair in pairs if nx.has_path(graph, *pair)} == pairs - set(plan.unreachable)
    for pair, route in base.items():
        oracle.assert_unit_flow(network, *pair, route)
    protection = oracle.fractions(plan.protection)
    for link in network.links:
        if link.id in protection:
            oracle.assert_unit_flow(network, link.source, link.target, protection[link.id])
        assert (link.id in plan.unprotected) == (not set(protection[link.id]) - {link.id})


@few
@given(st.one_of(networks(), networks(matrices=1)), st.integers(1, 2), units)
def test_no_covered_scenario_loses_traffic_or_exceeds_the_bound(network, failures, unit):
    plan = plan_or_none(network, failures, unit)
    assume(plan)
    base, protection = oracle.fractions(plan.base), oracle.fractions(plan.protection)
    covered = [down for down, repairable in oracle.scenarios(network, failures, unit) if down == repairable]
    worst = 0
    for demands in (network.demands, *(matrix.demands for matrix in network.matrices)):
        for down in covered:
            loads, lost = oracle.update_link_by_link(oracle.loads_of(base, demands), protection, sorted(down))
            assert lost == 0
            worst = max(worst, oracle.max_utilization(network, loads))
    assert worst <= plan.bound * (1 + 1e-7)
    found = plan.verify()
    assert (found.covered, found.lossy) == (len(covered), 0)
    assert found.worst_utilization == pytest.approx(worst)


@settings(max_examples=20)
@given(networks(), up_to_two, st.sampled_from([1e-6, 0.3, 7, 1e8]))
def test_scaling_demand_scales_the_bound(network, failures, factor):
    scaled = replace(network, demands=[replace(d, volume=d.volume * factor) for d in network.demands])
    expected = r3graph.plan(network, failures).bound * factor
    assert r3graph.plan(scaled, failures).bound == pytest.approx(expected, rel=1e-5)


@few
@given(networks(), networks(), up_to_two, st.sampled_from(["tight", "paper"]), st.data())
def test_a_warm_start_ends_at_the_same_bound(network, stranger, failures, model, data):
    start = plan_or_none(data.draw(st.sampled_from([network, network, stranger])), 1, model=model)
    circuit = data.draw(st.sampled_from(list(network.circuits)))
    changed = replace(network, demands=[*network.demands[1:], r3graph.Demand("v1", "v0", 2)])
    cold = plan_or_none(changed, failures, model=model, down=[circuit])
    warm = plan_or_none(changed, failures, model=model, down=[circuit], start=start)
    assert (cold is None) == (warm is None)
    if cold:
        assert warm.bound == pytest.approx(cold.bound, rel=1e-5)
        assert warm.lower_bound <= cold.bound * (1 + 1e-6)
        assert not set(warm.absent) & {*warm.base["link"], *warm.protection["link"]}


@settings(max_examples=20)
@given(networks(circuits=(2, 9)), up_to_two)
def test_planning_without_a_circuit_equals_planning_the_smaller_network(network, failures):
    network = replace(network, groups=(), srlgs=())
    smaller = replace(network, links=[link for link in network.links if link.circuit != "c0"])
    expected = r3graph.plan(smaller, failures).bound
    assert r3graph.plan(network, failures, down=["c0"]).bound == pytest.approx(expected, rel=1e-5)
