import math
import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import r3graph
from r3graph import Demand, Srlg, Vertex, availability
from r3graph.analysis.availability.likeliest_first import likeliest_first
from tests import oracle
from tests.random_networks import random_network
from tests.support import case_file, two_way

YEAR = 365.25 * 24 * 60


def with_figures(network, figures):
    links = [replace(link, availability=figures.get(link.circuit)) for link in network.links]
    return replace(network, links=links)


def random_case(seed, most, failures=1):
    """A plan with loads near the limit, and the availability of up to `most` things."""
    draw = random.Random(seed)
    network = random_network(seed, vertices=(3, 5), circuits=(4, 7), capacities=(4, 6, 10, 20))
    things = [
        *(f"circuit:{each}" for each in network.circuits),
        *(f"srlg:{each.id}" for each in network.srlgs),
    ]
    things += [f"vertex:{vertex.id}" for vertex in network.vertices[:2]]
    figures = {name: draw.choice([0.3, 0.9, 0.99]) for name in draw.sample(things, min(most, len(things)))}
    network = replace(
        network,
        links=[replace(link, availability=figures.get(f"circuit:{link.circuit}")) for link in network.links],
        srlgs=[replace(each, availability=figures.get(f"srlg:{each.id}")) for each in network.srlgs],
        vertices=[replace(each, availability=figures.get(f"vertex:{each.id}")) for each in network.vertices],
    )
    return r3graph.plan(network, failures), figures


def on_shortest_paths(network, down, origin, destination):
    """The share of the pair's traffic on each link, with lengths of 60 / capacity, which are whole."""
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(network.arrays.vertex_ids)
    up = [link for link in network.links if link.id not in down]
    graph.add_weighted_edges_from((link.source, link.target, 60 // link.capacity) for link in up)
    far = nx.shortest_path_length(graph, target=destination, weight="weight")
    arriving, shares = {origin: 1}, {}
    for vertex in sorted(far, key=far.get, reverse=True) if origin in far else ():
        hops = [x for x in up if x.source == vertex and far.get(x.target) == far[vertex] - 60 // x.capacity]
        for hop in hops if vertex in arriving else ():
            shares[hop.id] = arriving[vertex] / len(hops)
            arriving[hop.target] = arriving.get(hop.target, 0) + shares[hop.id]
    return shares


def suffering(network, routes, loads):
    crowded = {
        link
        for rates in oracle.resources(network)
        if sum(loads.get(link, 0) / rate for link, rate in rates.items()) > 1 + 1e-6
        for link in rates
    }
    pairs = {
        pair
        for pair in oracle.volumes(network.demands)
        if not routes.get(pair) or crowded & set(routes[pair])
    }
    return pairs | ({"all"} if pairs or crowded else set())


def enumerated(plan, figures):
    """The share of time that each pair, and `all`, is down: under the plan, and on shortest paths."""
    network, pairs = plan.network, oracle.volumes(plan.network.demands)
    planned, shortest = (dict.fromkeys([*pairs, "all"], 0) for _ in range(2))
    for ups in product([True, False], repeat=len(figures)):
        probability = math.prod(a if up else 1 - a for a, up in zip(figures.values(), ups, strict=True))
        state = plan.fail(*(name for name, up in zip(figures, ups, strict=True) if not up))
        for pair in suffering(network, oracle.fractions(state.current), state.loads):
            planned[pair] += probability
        routes = {pair: on_shortest_paths(network, state.down, *pair) for pair in pairs}
        for pair in suffering(network, routes, oracle.loads_of(routes, network.demands)):
            shortest[pair] += probability
    return planned, shortest


def check_against_enumeration(seed, most, failures=1):
    plan, figures = random_case(seed, most, failures)
    planned, shortest = enumerated(plan, figures)
    for scenarios in (None, 1, 7):
        found = availability(plan, scenarios=scenarios)
        ranges = [(planned["all"], found), (shortest["all"], found.shortest_paths)]
        ranges = [(true, 1 - each.upper, 1 - each.lower) for true, each in ranges]
        for row in found.demands.itertuples():
            pair = row.origin, row.destination
            ranges.append((planned[pair], row.minutes_lower / YEAR, row.minutes_upper / YEAR))
            paths = row.shortest_paths_minutes_lower, row.shortest_paths_minutes_upper
            ranges.append((shortest[pair], paths[0] / YEAR, paths[1] / YEAR))
        assert all(least - 1e-12 <= true <= most + 1e-12 for true, least, most in ranges)
        assert found.costliest["minutes"].sum() == pytest.approx(found.minutes_lower)
        if scenarios is None:
            assert found.status == "complete" and all(
                least == pytest.approx(most) for _, least, most in ranges
            )


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.sampled_from([2, 1]))
def test_it_equals_full_enumeration_and_bounds_it_when_cut_short(seed, failures):
    check_against_enumeration(seed, 4, failures)


def test_an_overload_that_is_only_a_loop_is_no_downtime():
    network = two_way({"ab": 10, "bc": 10, "ca": 10, "ba": 20}, {"ab": 9, "ac": 9})
    plan = r3graph.plan(network, 2)
    found = availability(plan, circuit_availability=0.99)
    by_fail, _ = enumerated(plan, dict.fromkeys(network.circuits, 0.99))
    assert found.lower == found.upper == pytest.approx(1 - by_fail["all"]) == pytest.approx(0.999702)


def test_figures_of_100_percent_are_not_called_missing(cli):
    headline = cli("availability", case_file("triangle"), "--circuit-availability", 1).out.splitlines()[0]
    assert "100% of the time. But NOTHING FAILS, since no availability is below 100%" in headline


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10, 22))
def test_it_equals_full_enumeration_with_more_that_can_fail(seed):
    check_against_enumeration(seed, 6, 1 + seed % 2)


def test_each_scenario_comes_once_and_in_order():
    scenarios, probabilities = zip(*likeliest_first(np.array([0.1, 0.7, 0.01, 0.5, 0.1, 0.3])), strict=True)
    assert len(set(scenarios)) == len(scenarios) == 64
    assert (np.diff(probabilities) <= 1e-15).all() and sum(probabilities) == pytest.approx(1)
    assert probabilities[scenarios.index((0, 2))] == pytest.approx(0.1 * 0.3 * 0.01 * 0.5 * 0.9 * 0.7)


def test_a_ring_with_a_spur():
    # a reaches b directly or by c. d hangs on a.
    ring = two_way({"ab": 10, "bc": 10, "ca": 10, "ad": 10}, {"ab": 4, "da": 1})
    with ThreadPoolExecutor(2) as executor:
        found = availability(with_figures(ring, {"ad": 0.9}), circuit_availability=0.99, executor=executor)
    both_ways_down = 0.01 * (1 - 0.99**2)
    assert found.lower == found.upper == pytest.approx(0.9 * (1 - both_ways_down))
    assert list(found.demands["minutes_lower"]) == pytest.approx([0.1 * YEAR, both_ways_down * YEAR])
    assert (found.costliest["cause"][0], found.costliest["minutes"][0]) == (
        ("circuit:ad",),
        pytest.approx(0.1 * YEAR),
    )
    assert found.demands["cause"][0] == ("circuit:ad",)
    # What cuts traffic off by itself needs no replay.
    assert availability(with_figures(ring, {"ad": 0.9}), scenarios=1).upper == pytest.approx(0.9)


def test_shortest_paths_overload_where_the_plan_does_not():
    # With the wide circuit down, 12 fit on 10 + 5, but shortest paths use only the 10.
    pair = with_figures(two_way({"ab": 40, "ba": 10, "ac": 5, "cb": 5}, {"ab": 12, "ca": 1}), {"ab": 0.9})
    found = availability(pair)
    assert (found.lower, found.shortest_paths.upper, found.cut_minutes) == pytest.approx((1, 0.9, 0))
    assert list(found.demands["shortest_paths_minutes_lower"]) == pytest.approx([0.1 * YEAR, 0])


def test_what_has_no_figure_or_cannot_fail_never_does():
    line = replace(two_way({"ab": 10}, {"ab": 1}), srlgs=[Srlg("duct", ["ab+", "ab-"])])
    assert (availability(line).lower, availability(line).fallible) == (1, 0)
    line = replace(
        line,
        links=[replace(link, can_fail=False) for link in line.links],
        vertices=[Vertex("a", can_fail=False), Vertex("b")],
    )
    found = availability(line, circuit_availability=0.5, srlg_availability=0.9, vertex_availability=0.8)
    assert found.lower == pytest.approx(0.9 * 0.8)
    with pytest.raises(r3graph.InputError, match=r"vertex_availability must be.*0\.999, not 99\.9"):
        availability(line, vertex_availability=99.9)


def test_a_figure_per_kilometre():
    # A degree along the equator is 111.195 km, and 2 ms in glass are 400 km. The last circuit has no length.
    chain = two_way({"ab": 10, "bc": 10, "cd": 10}, {"ad": 1})
    with pytest.raises(r3graph.InputError, match="needs lengths"):
        availability(chain, availability_per_km=0.9999)
    chain = replace(
        chain,
        vertices=[Vertex("a", x=0, y=0), Vertex("b", x=1, y=0), Vertex("c"), Vertex("d")],
        links=[replace(link, delay=2) if link.circuit == "bc" else link for link in chain.links],
    )
    found = availability(chain, availability_per_km=0.9999, circuit_availability=0.5)
    assert found.lower == pytest.approx(0.9999 ** (111.195 + 400) * 0.5)


def test_the_command_needs_no_database_and_states_what_it_assumes(cli, tmp_path):
    words = "availability", case_file("triangle"), "--circuit-availability"
    out = cli(*words, "99%").out
    assert "independent" in out and "shortest paths" in out and "99% is assumed for 3 circuits" in out
    document = cli(*words, 0.99, "--json", "--scenarios", 2).json
    assert document["lower"] < cli(*words, 0.99, "--json").json["lower"] <= document["upper"]
    assert (document["scenarios"], document["status"]) == (2, "scenario limit")
    assert "such as 0.999 or 99.9%" in cli(*words, 99.9, status=2).err
    assert "NOTHING FAILS" in cli(*words[:2]).out.splitlines()[0]
    apart = two_way({"ab": 10, "cd": 10}, {"ab": 1})
    r3graph.save(replace(apart, demands=[*apart.demands, Demand("a", "d", 1)]), tmp_path / "apart.json")
    assert "NEVER carries all its traffic" in cli("availability", tmp_path / "apart.json").out


def test_no_nine_is_claimed_that_is_not_there(cli, tmp_path):
    r3graph.save(with_figures(two_way({"ab": 10}, {"ab": 1}), {"ab": 0.99899996}), tmp_path / "one.json")
    assert "99.899% of the time" in cli("availability", tmp_path / "one.json").out
