"""The bracket, held to its definition."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from r3graph import Demand, Link, Network, Vertex, read
from r3graph.clock import Clock
from r3graph.counters import bracket as bracket_module
from r3graph.counters.bracket import bracket
from r3graph.counters.entropy import estimate
from r3graph.counters.fit import Fit
from r3graph.failures.engine.selections import Listed, UpTo
from r3graph.failures.engine.ways import Reconverging
from r3graph.failures.shortest_paths import ShortestPaths
from r3graph.network.failure_units import Units
from r3graph.phrasing.bracket_summary import bracket_facts, bracket_verdict
from tests.counters.by_definition import Fitting, resource_shares, volumes_of, with_counters, with_metrics
from tests.random_networks import random_network, with_clients
from tests.support import case_file, shared_file

seeds = st.integers(0, 10**6)


def near(value):
    return pytest.approx(value, rel=1e-5, abs=1e-6)


def selection_of(network, kinds=("circuit",), failures=1, absent=()):
    mask = network.arrays.link_mask(absent)
    return UpTo(network, mask, Units.of_kinds(network, kinds, mask), failures)


def bracket_of(measured, selection=None, network=None, limit=1.0, clock=None):
    network = network or measured
    selection = selection or selection_of(network)
    return bracket(measured, network, selection, limit=limit, clock=clock or Clock.start(60))


def ring(counters, capacity=10, **more):
    """A, B, C, D and back, where the way from A to C is by B. Counters not given are zero."""
    hops = [("A", "B", 1), ("B", "C", 1), ("C", "D", 2), ("D", "A", 2)]
    links = [
        Link(x + y, x, y, capacity, a + b, metric=metric, counter=counters.get(x + y, 0))
        for a, b, metric in hops
        for x, y in ((a, b), (b, a))
    ]
    return Network("ring", map(Vertex, "ABCD"), links, **more)


def test_a_ring_by_hand():
    # Some x from 0 to 4 goes from A to C, and 6 - x and 4 - x go one hop. Without AB, all 6 go round by D,
    # and BC keeps 4 - x. Without BC, 4 go round, and AB keeps 6 - x. Nothing depends on x but those.
    found = bracket_of(ring({"AB": 6, "BC": 4}))
    assert (found.at_least, found.at_most, found.in_doubt) == (near(0.6), near(0.6), ())
    # Without AB, what A sent to B comes back over CB, on top of the 7 there: 13 - x.
    network = ring({"AB": 6, "BC": 4, "CB": 7})
    found = bracket_of(network)
    assert (found.at_least, found.at_most) == (near(0.9), near(1.3))
    assert ("link", "CB") in [each.resource for each in found.in_doubt]
    assert "cannot tell" in bracket_verdict(network, found, 1)
    assert "In doubt" in dict(bracket_facts(network, found, 1))


@pytest.mark.parametrize(
    ("capacity", "limit", "words"),
    [
        (13, 1, "safe whatever the matrix"),
        (8, 1, "overloaded whatever the matrix"),
        (13, 0.5, "above the limit of 50.0% whatever the matrix"),
        (10, 1.5, "within the limit of 150.0% whatever the matrix"),
    ],
)
def test_the_verdict_in_words(capacity, limit, words):
    network = ring({"AB": 6, "BC": 4, "CB": 7}, capacity)
    assert words in bracket_verdict(network, bracket_of(network, limit=limit), limit)


def test_a_missing_counter_is_unknown_up_to_the_capacity():
    network = ring({"AB": None, "CB": 1})
    found = bracket_of(network)
    assert (found.at_least, found.at_most, found.unknown) == (near(0.1), near(1.1), ("AB",))
    assert "AB" in dict(bracket_facts(network, found, 1))["No counter"]


def parallel(*links):
    parts = [Link(f"p{at}", "A", "B", 1000, metric=metric, counter=y) for at, (metric, y) in enumerate(links)]
    return Network("parallel", map(Vertex, "AB"), parts)


def test_uneven_hashing_gets_the_least_tolerance():
    # Both carry the same x, and 90 (1 + t) = 110 (1 - t).
    network = parallel((1, 90), (1, 110))
    found = bracket_of(network)
    assert (found.tolerance, found.at_least, found.at_most) == (near(0.1), near(0.198), near(0.198))
    assert [(each.id, each.fitted) for each in found.worst_fitting] == [("p1", near(99)), ("p0", near(99))]
    assert bracket_of(replace(network, counter_tolerance=0.05)).tolerance == near(0.1)
    assert bracket_of(replace(network, counter_tolerance=0.2)).at_most == near(0.216)


def test_traffic_off_the_shortest_paths_is_named_but_chatter_is_not():
    network = parallel((1, 100), (2, 50))
    assert "p1" in dict(bracket_facts(network, bracket_of(network), 1))["Unexplained"]
    network = parallel((1, 100), (2, 0.01))
    found = bracket_of(network)
    assert found.tolerance == near(0.001)
    assert "Unexplained" not in dict(bracket_facts(network, found, 1))


def random_case(seed, noise=0.0):
    """What was measured, and a network that is judged, with its scenarios."""
    draw = np.random.default_rng(seed)
    true = with_metrics(random_network(seed, vertices=(3, 5), circuits=(3, 7), capacities=(2.5, 4, 10)), seed)
    true = with_clients(true, seed) if draw.random() < 0.2 else true
    shares = {"totals": draw.choice([0, 0.5, 1]), "missing": draw.choice([0, 0.2]), "noise": noise}
    network = measured = with_counters(true, seed, **shares)
    if draw.random() < 0.4:
        added = Link("new", "v0", "v1", 3, metric=1)
        changed = with_metrics(measured, seed + 1)
        network = replace(changed, vertices=changed.vertices[::-1], links=[added, *changed.links])
    absent = [link.id for link in network.links if draw.random() < 0.05]
    return measured, network, selection_of(network, ("circuit", "vertex", "srlg"), absent=absent)


def shares_in_each(network, selection, pairs):
    (picks,) = [*selection.picks(1000)][1:]
    scenarios, absent = (
        selection.scenarios(picks),
        network.arrays.name_links(np.flatnonzero(selection.absent)),
    )
    down = {(): absent} | {
        scenarios.cause(at): scenarios.link_ids(at) + absent for at in range(len(scenarios))
    }
    return {cause: resource_shares(network, links, pairs) for cause, links in down.items()}


@settings(max_examples=15)
@given(seeds)
def test_the_truth_lies_inside_and_the_witness_attains_the_most(seed):
    measured, network, selection = random_case(seed)
    found, fitting = bracket_of(measured, selection, network), Fitting(measured)
    shares = shares_in_each(network, selection, fitting.pairs)
    true, witness = (volumes_of(each, fitting.pairs) for each in (measured.demands, found.witness))
    peak = max(row @ true for each in shares.values() for row in each.values())
    assert found.tolerance == 0
    assert found.at_least - 1e-6 <= peak <= found.at_most + 1e-6
    assert fitting.fits(witness, 0)
    if found.most_resource:
        assert shares[found.most_cause][found.most_resource] @ witness == near(found.at_most)
    assert fitting.fits(estimate_of(measured, fitting), 0)


def estimate_of(network, fitting):
    fit = Fit(network, Clock.start(60))
    return volumes_of(list(fit.rows.demands(estimate(fit))), fitting.pairs)


@pytest.mark.slow
@settings(max_examples=60)
@given(seeds, st.sampled_from([0, 0.1]), st.sampled_from([0.5, 1]), st.sampled_from([1, 10**6]))
def test_it_equals_an_lp_for_every_scenario_and_resource(seed, noise, limit, batch):
    measured, network, selection = random_case(seed, noise)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(bracket_module, "_BATCH_CELLS", batch)
        found = bracket_of(measured, selection, network, limit)
    fitting = Fitting(measured)
    assert found.tolerance == near(fitting.least_tolerance())
    assert fitting.fits(volumes_of(found.witness, fitting.pairs), found.tolerance)
    assert fitting.fits(estimate_of(measured, fitting), found.tolerance)
    extremes = {
        cause: {resource: fitting.extremes(row, found.tolerance) for resource, row in shares.items()}
        for cause, shares in shares_in_each(network, selection, fitting.pairs).items()
    }
    tops = {each: np.max([at[each] for at in extremes.values()], axis=0) for each in extremes[()]}
    assert [found.at_least, found.at_most] == near(np.max(list(tops.values()), axis=0))
    if found.least_resource:
        assert extremes[found.least_cause][found.least_resource][0] == near(found.at_least)
    doubted = {each: most for each, (least, most) in tops.items() if least <= limit + 1e-6 < most}
    assert {each.resource: each.utilization for each in found.in_doubt} == near(doubted)
    assert all(extremes[cause][resource][1] == near(most) for resource, cause, most in found.in_doubt)
    assert {each.resource for each in found.overloaded} == {r for r in tops if tops[r][0] > limit + 1e-6}


def swept_peak(network, selection):
    way = Reconverging(network, selection.absent)
    return max(way(selection.scenarios(picks)).peak.max() for picks in selection.picks(1000))


def with_gateways(network):
    vertices = [replace(each, gateway=each.id in ("v0", "v1", "v4")) for each in network.vertices]
    return replace(network, vertices=vertices, gateway_failover=True)


@pytest.mark.slow
@settings(max_examples=40)
@given(seeds)
def test_with_gateway_failover_the_engine_agrees(seed):
    measured, network, selection = random_case(seed)
    network, absent = with_gateways(network), network.arrays.name_links(np.flatnonzero(selection.absent))
    found = bracket_of(measured, selection_of(network, ("circuit", "vertex"), absent=absent), network)

    def peak(demands):
        loaded = replace(network, demands=demands)
        return swept_peak(loaded, selection_of(loaded, ("circuit", "vertex"), absent=absent))

    routed = [each for each in measured.demands if (each.source, each.target) in Fitting(measured).pairs]
    assert found.at_least - 1e-6 <= peak(routed) <= found.at_most + 1e-6
    assert peak(found.witness) == near(found.at_most)


def test_a_dead_gateway_moves_what_may_have_come_from_it():
    counted = ring({"AB": 6})
    vertices = [Vertex(name, gateway=name in "AC") for name in "ABCD"]
    for failover, most in ((False, 0), (True, 0.6)):
        network = replace(
            counted, vertices=vertices, gateway_failover=failover, demands=[Demand("C", "D", 1)]
        )
        only = Listed(network, np.zeros(8, bool), [("vertex:A",)])
        assert bracket_of(network, only).at_most == near(most)


@pytest.mark.slow
@settings(max_examples=40)
@given(seeds, st.integers(0, 40))
def test_cut_short_it_is_wider_and_still_true(seed, looks):
    measured, network, selection = random_case(seed)
    network = with_gateways(network) if seed % 2 else network
    selection = UpTo(network, selection.absent, Units.of(network, "circuit", selection.absent), 2)
    # Each look at the clock brings its end nearer.
    left = iter(range(looks))
    clock = replace(Clock.start(60), kept=lambda: 0.0 if next(left, None) is not None else 100.0)
    whole, short = (bracket_of(measured, selection, network, clock=each) for each in (None, clock))
    assert short.at_least <= whole.at_least + 1e-6
    assert short.at_most >= whole.at_most - 1e-6
    assert (short.witness is None) == (not short.complete)
    flagged = {each.resource for each in (*short.in_doubt, *short.overloaded)}
    assert flagged >= {each.resource for each in (*whole.in_doubt, *whole.overloaded)}
    if not looks:
        assert not short.complete


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "at_least", "at_most", "with_totals"),
    [
        ("isp", 0.6148, 1.9437, 1.1546),
        ("geant2009", 0.7362, 0.92, 0.8674),
        ("rediris", 0.8486, 0.8765, 0.8765),
    ],
)
def test_the_reference_values(name, at_least, at_most, with_totals):
    if name == "isp":
        folder = shared_file("operators/isp")
        true = read(folder / "circuits.csv", demands=folder / "true-matrix.csv")
    else:
        true = read(case_file(name))
    arrays = true.arrays
    loads = ShortestPaths(true, arrays.link_mask([])).loads_at_rest[0]
    measured = replace(true, links=[replace(x, counter=y) for x, y in zip(true.links, loads, strict=True)])
    found = bracket_of(measured)
    assert (found.at_least, found.at_most) == pytest.approx((at_least, at_most), abs=1e-4)
    sent, received = (np.bincount(end, arrays.volumes[0]) for end in (arrays.origin, arrays.destination))
    sites = [replace(each, sent=sent[at], received=received[at]) for at, each in enumerate(true.vertices)]
    assert bracket_of(replace(measured, vertices=sites)).at_most == pytest.approx(with_totals, abs=1e-4)
