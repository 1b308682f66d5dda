"""`keep_routes`: today's shortest paths stay, and only detours are planned."""

import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import r3graph
from r3graph import Demand, Link, Matrix
from r3graph.phrasing.verdict import verdict
from r3graph.routers.linux.linux_tables import linux_tables
from r3graph.routers.linux.readiness import ready_scheme
from tests import oracle
from tests.failures import packets
from tests.random_networks import random_network, units, with_clients, with_metrics
from tests.support import case_file, shared_file, two_way

seeds = st.integers(0, 10**6)


def with_values(network, attribute, values, others=None):
    links = [replace(link, **{attribute: values.get(link.id, others)}) for link in network.links]
    return replace(network, links=links)


def todays_loads(network, down=()):
    spelt = oracle.with_transit_spelt_out(network)
    return [packets.on_shortest_paths(spelt, each.demands, down) for each in (spelt, *spelt.matrices)]


def replayed_peak(plan, loads):
    """Of these loads on the plan's detours, link by link in every covered scenario."""
    protection, peaks = oracle.fractions(plan.protection), []
    for down, repairable in oracle.scenarios(
        oracle.with_transit_spelt_out(plan.network), plan.failures, plan.unit
    ):
        if down == repairable:
            after, lost = oracle.update_link_by_link(loads, protection, sorted(down))
            assert lost <= 1e-9
            peaks.append(oracle.max_utilization(plan.network, after))
    return max(peaks)


def next_hops(network, routing):
    arrays = network.arrays
    return {
        (arrays.vertex_ids[end], link): split
        for end, splits in zip(routing.destinations, routing.splits, strict=True)
        for link, split in zip(arrays.link_ids, splits, strict=True)
        if split
    }


def todays_next_hops(network, ends, down=()):
    ways = packets.shortest_next_hops(network, down)
    return {
        (end, link.id): 1 / len(ways(at, end))
        for end in ends
        for at in network.arrays.vertex_ids
        for link in ways(at, end)
    }


def triangle(**counters):
    """6 go from a to b directly. With that circuit down they join the 2 from a to c: 8 of 10."""
    network = two_way({"ab": 10, "ac": 10, "cb": 10}, {"ab": 6, "ac": 2})
    measured = {"ab+": 6, "ac+": 2} | {f"{name}+": value for name, value in counters.items()}
    return with_values(network, "counter", measured, 0) if counters else network


def check_against_the_full_lp(seed, failures, unit, **shape):
    draw, network = random.Random(seed), random_network(seed, matrices=seed % 4 == 0, **shape)
    network = with_metrics(network, seed) if draw.random() < 0.7 else network
    network = with_clients(network, seed) if draw.random() < 0.3 else network
    loads = todays_loads(network)
    if draw.random() < 0.5:
        counters = {link.id: draw.choice([None, 0, 0.5, 2]) for link in network.links}
        network = with_values(network, "counter", counters)
        loads[0] = {link: max(loads[0][link], counter or 0) for link, counter in counters.items()}
    expected = oracle.FullLp(network, failures, unit, loads).bound()
    try:
        plan = r3graph.plan(network, failures, unit, keep_routes=True)
    except r3graph.InfeasibleError:
        assert expected is None
        return
    assert (plan.bound, plan.stopped) == (pytest.approx(expected, rel=1e-5), "optimal")
    peak = max(replayed_peak(plan, each) for each in loads)
    assert peak <= plan.bound * (1 + 1e-7)
    assert plan.verify().worst_utilization == pytest.approx(peak)


@settings(max_examples=8)
@given(seeds, st.integers(0, 2), units)
def test_the_bound_is_that_of_the_full_lp_with_the_loads_fixed(seed, failures, unit):
    check_against_the_full_lp(seed, failures, unit)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60))
def test_the_bound_is_that_of_the_full_lp_on_larger_networks(seed):
    shape = {"vertices": (7, 8), "circuits": (19, 21)} if seed % 3 == 1 else {}
    check_against_the_full_lp(seed, 1 if shape else 2 + seed % 2, "srlg", **shape)


@settings(max_examples=6)
@given(seeds, st.sampled_from([{}, {"limit": 0.5}, {"vertex_failures": True}]))
def test_every_vertex_keeps_its_next_hops_even_if_it_is_idle(seed, options):
    network = with_metrics(random_network(seed), seed)
    plan = r3graph.plan(network, keep_routes=True, **options)
    ends = {demand.target for demand in network.demands}
    assert next_hops(network, plan.scheme.routing) == todays_next_hops(network, ends)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "bound"),
    [("geant2009", 0.6332), ("rediris", 0.6887), ("synthetic-35-0", 0.8653), ("mesh-bremen", 1.0436)],
)
def test_reference_bounds(case, bound):
    plan = r3graph.plan(r3graph.read(case_file(case)), keep_routes=True)
    assert plan.bound == pytest.approx(bound, abs=5e-5)
    assert replayed_peak(plan, oracle.loads_of(oracle.fractions(plan.base), plan.network.demands)) == (
        pytest.approx(plan.bound)
    )


@pytest.mark.slow
def test_a_bound_from_counters_holds_for_the_true_matrix_which_it_never_saw():
    folder = shared_file("operators/isp")
    true = r3graph.read(folder / "circuits.csv", demands=folder / "true-matrix.csv")
    (loads,) = todays_loads(true)
    guess = [replace(true.demands[0], volume=1)]
    plan = r3graph.plan(replace(with_values(true, "counter", loads, 0), demands=guess), keep_routes=True)
    assert plan.proved_by_counters
    assert plan.bound == pytest.approx(0.7048, abs=5e-5) == replayed_peak(plan, loads)


def test_a_link_reserves_for_the_larger_of_its_counter_and_its_load():
    assert r3graph.plan(triangle(), keep_routes=True).bound == pytest.approx(0.8)
    plan = r3graph.plan(triangle(ab=7, ac=1), keep_routes=True)
    assert (plan.bound, plan.verify().worst_utilization) == pytest.approx((0.9, 0.9))
    assert plan.rest_utilization == pytest.approx(0.7)
    assert plan.fail("ab").max_utilization == pytest.approx(0.8)
    assert linux_tables(plan).bound == r3graph.router_tables(plan, 8).bound == pytest.approx(0.9)
    assert plan.proved_by_counters and "needs no matrix" in verdict(plan)
    assert "while the IGP does not see the failure" in verdict(plan)
    free = r3graph.plan(triangle(ab=7, ac=1))
    assert free.bound == pytest.approx(0.8) and not free.proved_by_counters and "IGP" not in verdict(free)


@pytest.mark.parametrize(
    ("network", "options", "reason"),
    [
        (triangle(ab=7, cb=None), {}, "there is no counter on 1 link (cb+)"),
        (triangle(ab=7), {"vertex_failures": True}, "a bypass must know"),
        (triangle(), {"vertex_failures": True}, "the links have no counters"),
        (triangle(ab=7), {"down": ["cb"]}, "links are down"),
    ],
)
def test_the_verdict_says_when_the_bound_rests_on_the_matrix(network, options, reason):
    plan = r3graph.plan(network, keep_routes=True, **options)
    assert not plan.proved_by_counters
    assert f"rests on the matrix, since {reason}" in verdict(plan)


def test_counters_are_of_the_intact_network_and_of_the_first_matrix():
    assert r3graph.plan(triangle(ab=9), keep_routes=True, down=["cb"]).bound == pytest.approx(0.6)
    # At night 5 from a to c meet no traffic from a to b, whatever its counter says of the day.
    network = replace(triangle(ab=7), matrices=[Matrix("night", [Demand("a", "c", 5)])])
    assert r3graph.plan(network, keep_routes=True).verify().worst_utilization == pytest.approx(0.9)


def test_a_link_on_no_shortest_path_needs_no_counter():
    network = triangle(ab=6)
    spare = replace(network, links=[*network.links, Link("spare", "a", "b", 1)])
    assert r3graph.plan(spare, keep_routes=True).proved_by_counters


def test_a_limit_gives_scenarios_up_and_moves_no_route():
    # With ab down its 6 have only the way over c, which is 5 wide. Then 2 + 6 on ab is the worst.
    network = with_values(two_way({"ab": 10, "ac": 5, "cb": 5}, {"ab": 6, "ac": 2}), "metric", {}, 1)
    plan = r3graph.plan(network, keep_routes=True, limit=0.9)
    assert [each.down for each in plan.exceptions] == [("ab+", "ab-")]
    assert (plan.bound, plan.stopped) == (pytest.approx(0.8), "optimal")
    # Other routes would keep 55% at rest, but these do not, so nothing is given up for it.
    plan = r3graph.plan(network, keep_routes=True, limit=0.55)
    assert (plan.bound, plan.exceptions) == (pytest.approx(1.6), ())


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_the_bound_holds_with_a_vertex_dead(seed):
    network = with_metrics(random_network(seed, vertices=(4, 6), circuits=(6, 11)), seed)
    plan = r3graph.plan(network, keep_routes=True, vertex_failures=True)
    assert plan.stopped == "optimal"
    for dead in set(network.arrays.vertex_ids) - set(plan.unprotected_vertices):
        down = {link.id for link in network.links if dead in (link.source, link.target)}
        loads, _ = packets.forwarded(plan, network.demands, down)
        assert oracle.max_utilization(network, loads) <= plan.bound * (1 + 1e-7)


@pytest.mark.slow
def test_levelling_leaves_single_failures_within_capacity():
    plan = r3graph.plan(r3graph.read(case_file("rediris")), 2, keep_routes=True)
    assert plan.bound > 3 and plan.verify(1).passed


@pytest.mark.slow
@settings(max_examples=20)
@given(seeds, st.booleans())
def test_a_warm_start_takes_the_routes_of_the_network_as_it_is(seed, was_kept):
    network = with_metrics(random_network(seed, circuits=(5, 9)), seed)
    earlier, changed = r3graph.plan(network, keep_routes=was_kept), with_metrics(network, seed + 1)
    plan = r3graph.plan(changed, keep_routes=True, down=["c0"], start=earlier)
    assert plan.bound == pytest.approx(r3graph.plan(changed, keep_routes=True, down=["c0"]).bound, rel=1e-5)
    ends = {demand.target for demand in network.demands}
    assert next_hops(changed, plan.scheme.routing) == todays_next_hops(changed, ends, plan.absent)


def test_idle_vertices_and_destinations_follow_the_metrics_in_a_failure_and_on_linux():
    # By capacity d would reach b through a, and by its metrics it goes directly.
    network = two_way({"ab": 10, "ac": 10, "cb": 10, "da": 100, "db": 1}, {"ab": 1})
    network = with_values(network, "metric", {"da+": 5, "da-": 5}, 1)
    plan = r3graph.plan(network, keep_routes=True)
    assert next_hops(network, plan.fail("ab").routing)["b", "db+"] == 1
    routing = ready_scheme(plan, plan.fail().outage, lambda _: None).routing
    assert next_hops(network, routing) == todays_next_hops(network, "abcd")


def test_weights_too_coarse_for_equal_splits_get_no_credit_from_the_counters():

    network = with_values(triangle(ab=6), "metric", {"ab+": 2}, 1)
    plan = r3graph.plan(network, keep_routes=True)
    assert r3graph.router_tables(plan, 2).scheme.keeps_routes
    assert not r3graph.router_tables(plan, 1).scheme.keeps_routes


def test_explain_keeps_the_routes_and_the_floor_does_not():
    # Both ways from a to b are equally long until one is widened, and the narrow one gets half: 3 of 4.
    network = two_way({"ac": 4, "cb": 12, "ad": 6, "db": 6}, {"ab": 6})
    plan = r3graph.plan(network, 0, keep_routes=True)
    found = r3graph.explain(plan, max_failures=1)
    assert (list(found.limits["id"]), found.limits_status) == (["ac+"], "complete")
    bounds = r3graph.explain(r3graph.plan(network, 1, keep_routes=True), max_failures=1).bounds
    assert list(bounds["bound"]) == pytest.approx([0.75, 1.5])
    assert r3graph.compare(plan).schemes.set_index("scheme")["worst_utilization"]["floor"] == (
        pytest.approx(0.6)
    )


def test_the_paper_s_model_refuses():
    with pytest.raises(r3graph.InputError, match="needs the model 'tight'"):
        r3graph.plan(triangle(), model="paper", keep_routes=True)
