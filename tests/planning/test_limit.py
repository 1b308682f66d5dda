"""Levelling, exceptions and short routes."""

from dataclasses import replace

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import r3graph
from r3graph.network.route_lengths import route_lengths
from r3graph.planning.model.certificate import certified_bound
from tests import oracle
from tests.planning.test_properties import plan_or_none
from tests.random_networks import networks, units
from tests.support import case_file, two_way

slow = pytest.mark.slow


def case(name):
    return r3graph.read(case_file(name))


def resting_at(network, utilization):
    """The network with its demands scaled, so that the best routing with nothing down has this peak."""
    best = r3graph.plan(network, 0).bound
    assume(best)
    return replace(
        network, demands=[replace(d, volume=d.volume * utilization / best) for d in network.demands]
    )


def with_links(network, attribute, values):
    links = [replace(link, **{attribute: values.get(link.circuit)}) for link in network.links]
    return replace(network, links=links)


@pytest.mark.parametrize(("name", "most"), [("rediris", 12), pytest.param("geant2009", 5, marks=slow)])
def test_levelling_leaves_few_scenarios_overloaded(name, most):
    plan = r3graph.plan(case(name), 2)
    assert plan.stopped == "optimal"
    assert plan.verify().overloaded <= most
    assert plan.verify(1).passed


@slow
def test_a_replan_is_levelled_too():
    network = case("geant2009")
    grown = replace(network, demands=[replace(d, volume=d.volume * 1.05) for d in network.demands])
    assert r3graph.plan(grown, 2, start=r3graph.plan(network, 1)).verify().overloaded <= 5


@slow
def test_three_failures_do_not_overload_the_network_at_rest():
    assert r3graph.plan(case("rediris"), 3).rest_utilization <= 1


@slow
@settings(max_examples=20)
@given(networks(circuits=(5, 9)), st.integers(1, 2), units)
def test_levelling_keeps_the_bound_and_is_as_low_at_rest_as_that_allows(network, failures, unit):
    network = resting_at(network, 0.9)
    plan, full = plan_or_none(network, failures, unit), oracle.FullLp(network, failures, unit)
    assume(plan and plan.bound > 1.001)
    assert plan.bound == pytest.approx(full.bound(), rel=1e-5)
    assert plan.rest_utilization <= max(1, full.least_at_rest(plan.bound * (1 + 1e-9))) * 1.001


@pytest.mark.parametrize(("name", "most"), [("rediris", 2), pytest.param("geant2009", 3, marks=slow)])
def test_few_scenarios_are_given_up(name, most):
    plan = r3graph.plan(case(name), 2, limit=1)
    assert len(plan.exceptions) <= most
    assert sum(exception.unavoidable for exception in plan.exceptions) == 2
    assert plan.lower_bound < plan.bound <= 1
    assert not plan.congestion_free
    assert not any(plan.fail(*exception.down).bound_holds for exception in plan.exceptions)


def test_a_limit_gives_a_plan_where_the_lp_is_infeasible():
    for limit in (1, 0.01):
        plan = r3graph.plan(case("ducts"), 3, limit=limit)
        assert plan.exceptions
        assert certified_bound(plan.scheme) == pytest.approx(plan.bound)
        assert (plan.bound <= limit) == (limit == 1)


def test_a_limit_that_is_broken_at_rest_gives_nothing_up():
    plan = r3graph.plan(case("triangle"), limit=0.1)
    assert (plan.bound, plan.exceptions) == (pytest.approx(0.4), ())


@slow
@settings(max_examples=20)
@given(networks(circuits=(4, 9)), st.integers(1, 2), units, st.sampled_from([0.5, 0.9]))
def test_all_but_the_exceptions_keep_the_limit(network, failures, unit, load):
    network = resting_at(network, load)
    plan = r3graph.plan(network, failures, unit, limit=1)
    assert plan.bound <= 1 + 1e-6
    given_up = {frozenset(exception.down) for exception in plan.exceptions}
    loads = oracle.loads_of(oracle.fractions(plan.base), network.demands)
    protection = oracle.fractions(plan.protection)
    for down, repairable in oracle.scenarios(network, failures, unit):
        if down == repairable and down not in given_up:
            after, lost = oracle.update_link_by_link(loads, protection, sorted(down))
            assert lost == 0
            assert oracle.max_utilization(network, after) <= plan.bound * (1 + 1e-7)
    for exception in plan.exceptions[:3]:
        floor = r3graph.plan(network, 0, down=[f"link:{link}" for link in exception.down]).bound
        assert exception.unavoidable == (floor > 1 + 1e-5)


def test_the_least_likely_scenarios_are_given_up():
    # Every scenario has a routing within 0.55, but no one plan has all of them within 0.7.
    network = case("maritime")
    fewest = r3graph.plan(network, 2, limit=0.7).exceptions
    assert fewest and not any(exception.unavoidable for exception in fewest)
    flaky = {link.circuit for link in network.links if link.id in fewest[0].down}
    shares = {circuit: 0.9 if circuit in flaky else 0.9999 for circuit in network.circuits}
    rarest = r3graph.plan(with_links(network, "availability", shares), 2, limit=0.7).exceptions
    assert rarest and fewest[0] not in rarest


def test_shortest_paths_are_the_plan_where_they_fit():
    triangle = two_way({"ab": 10, "ac": 10, "cb": 10}, {"ab": 4})
    assert oracle.fractions(r3graph.plan(triangle, 0, limit=0.8).base)["a", "b"] == {"ab+": 1}
    slow_direct = with_links(triangle, "delay", {"ab": 30, "ac": 5, "cb": 5})
    assert oracle.fractions(r3graph.plan(slow_direct, limit=0.8).base)["a", "b"] == {"ac+": 1, "cb+": 1}


def test_only_what_does_not_fit_goes_the_long_way():
    plan = r3graph.plan(two_way({"ab": 10, "ac": 10, "cb": 10}, {"ab": 10}), 0, limit=0.8)
    assert oracle.fractions(plan.base)["a", "b"] == pytest.approx(
        {"ab+": 0.8, "ac+": 0.2, "cb+": 0.2}, abs=1e-5
    )
    assert plan.stopped == "within limit"


def test_room_below_the_limit_is_spent_on_short_routes():
    network = r3graph.read("topohub:sndlib/geant")
    assert r3graph.plan(network, limit=0.8).risks.stretch.worst == pytest.approx(1)


def test_a_link_with_no_delay_gets_one_by_its_distance():
    network = with_links(two_way({"ab": 1, "bc": 1}, {}), "delay", {"ab": 2})
    places = {"a": 0, "b": 1000, "c": 4000}
    network = replace(network, vertices=[replace(v, x=places[v.id], y=0) for v in network.vertices])
    measure, lengths = route_lengths(network)
    assert (measure, lengths.tolist()) == ("delay", [2, 2, 6, 6])
