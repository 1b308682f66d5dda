"""`upgrade` for the routing that runs today: kept routes with detours, or shortest paths alone."""

import math
import random
from dataclasses import replace
from itertools import combinations, product

import pytest

import r3graph
from r3graph import Group
from r3graph.analysis.upgrades import cheapest_upgrade
from r3graph.analysis.upgrades.cheapest_upgrade import upgrade_with
from r3graph.network.assumed_figures import DEMANDS_ESTIMATED
from r3graph.phrasing.upgrade_summary import upgrade_headline
from r3graph.planning.settings import Settings
from tests import oracle
from tests.analysis.test_new_circuits import bought, paths_kept, random_case, table, with_built
from tests.planning.test_kept_routes import replayed_peak, todays_loads, triangle, with_values
from tests.random_networks import random_network, with_clients, with_metrics
from tests.support import shared_file, two_way


def reconverged_loads(network, failures, unit, vertex_failures=False):
    """In each scenario and matrix."""
    downs = [down for down, _ in oracle.scenarios(network, failures, unit)]
    for dead in network.arrays.vertex_ids if vertex_failures else ():
        downs.append({link.id for link in network.links if dead in (link.source, link.target)})
    return [loads for down in downs for loads in todays_loads(network, down)]


def reconverged_peak(network, *scenarios):
    return max(oracle.max_utilization(network, loads) for loads in reconverged_loads(network, *scenarios))


def widening_for_shortest_paths(network, built, target, scenarios, modules):
    """Each circuit and radio gets the cheapest mix that holds its worst load. New circuits cannot."""
    all_loads, lacking = reconverged_loads(built, *scenarios), {}
    limits = [(link.circuit, [link.id], link.capacity, link.cost) for link in built.links]
    for name, links, capacity, rate in [*limits, *((g.id, g.links, g.capacity, 1) for g in network.groups)]:
        more = max(sum(loads[link] for link in links) for loads in all_loads) / target - capacity
        if more > 1e-9:
            if rate is None:
                return None
            lacking[name, rate] = max(more, lacking.get((name, rate), 0))

    def price(more, rate):
        mixes = product(*(range(math.ceil(more / size) + 1) for size in modules))
        return min(
            sum(count * (modules[size] or size * rate) for size, count in zip(modules, mix, strict=True))
            for mix in mixes
            if sum(size * count for size, count in zip(modules, mix, strict=True)) >= more - 1e-9
        )

    return sum(price(more, rate) if modules else more * rate for (_, rate), more in lacking.items())


def widening_for_kept_routes(network, built, target, scenarios, modules):
    sold = [(link.circuit, link.capacity, link.cost) for link in built.links]
    sold += [(group.id, group.capacity, 1) for group in network.groups]
    sizes = modules or {1: None}
    prices = {(name, size): sizes[size] or size * rate for name, _, rate in sold if rate for size in sizes}

    def allowance(resource):
        name, capacity, rate = sold[resource]
        return [("one", target), *(((name, size), target * size / capacity) for size in sizes if rate)]

    program = oracle.FullLp(built, *scenarios[:2], todays_loads(built))
    return program.minimise(prices, allowance, prices if modules else ())


def check_against_brute_force(seed, count, shortest_paths):
    draw = random.Random(-seed)
    network, candidates = random_case(seed, count)
    network = with_clients(network, seed) if draw.random() < 0.2 else network
    if draw.random() < 0.6:
        network = with_metrics(network, seed)
        candidates = [
            replace(each, links=tuple(replace(link, metric=draw.randint(1, 3)) for link in each.links))
            for each in candidates
        ]
    target, failures = draw.choice([0.2, 0.4, 0.8]), draw.choice([0, 1, 1, 1, 2])
    unit, survive = draw.choice(["circuit", "circuit", "srlg", "link", "group"]), draw.choice([(), (), "all"])
    modules = draw.choice([None, None, {3: None}, {2: 3, 10: 9}])
    scenarios = failures, unit, shortest_paths and draw.random() < 0.3
    widening = widening_for_shortest_paths if shortest_paths else widening_for_kept_routes
    everything, least = with_built(network, candidates), math.inf
    for chosen in (each for size in range(count + 1) for each in combinations(candidates, size)):
        built, price = with_built(network, chosen), sum(candidate.cost for candidate in chosen)
        if price < least and not (
            survive and paths_kept(built, everything) != paths_kept(everything, everything)
        ):
            cost = widening(network, built, target, scenarios, modules)
            least = least if cost is None else min(least, price + cost)
    settings = Settings(failures, unit, vertex_failures=scenarios[2], keep_routes=True)
    try:
        found = upgrade_with(
            network, target, settings, modules, candidates, survive, shortest_paths=shortest_paths
        )
    except r3graph.InfeasibleError:
        assert least == math.inf
        return
    assert found.proven_cheapest, found.caveat
    assert found.cost == pytest.approx(least, rel=2e-4, abs=1e-6)
    # The oracle needs whole metrics for exact ties.
    links = [replace(link, metric=link.metric and round(link.metric * 1e6)) for link in found.network.links]
    upgraded = replace(found.network, links=links)
    assert found.shortest_paths_utilization == pytest.approx(reconverged_peak(upgraded, *scenarios))
    if shortest_paths:
        assert found.bound == found.shortest_paths_utilization <= target * (1 + 1e-6)
    else:
        plan = r3graph.plan(found.network, failures, unit, keep_routes=True)
        assert max(replayed_peak(plan, loads) for loads in todays_loads(upgraded)) <= target * (1 + 1e-5)


@pytest.mark.parametrize("shortest_paths", [True, False])
@pytest.mark.parametrize("seed", [0, 2])
def test_the_purchase_equals_brute_force(seed, shortest_paths):
    check_against_brute_force(seed, seed, shortest_paths)


@pytest.mark.slow
@pytest.mark.parametrize("shortest_paths", [True, False])
@pytest.mark.parametrize("seed", range(100, 160))
def test_the_purchase_equals_brute_force_on_more_networks(seed, shortest_paths):
    check_against_brute_force(seed, seed % 5, shortest_paths)


def uneven():
    """Two ways that are equally long by inverse capacity, so each gets 4. The link ac+ is then full."""
    return two_way({"ac": 4, "cb": 12, "ad": 6, "db": 6}, {"ab": 8})


@pytest.mark.parametrize("routing", ["keep_routes", "shortest_paths"])
def test_metrics_are_pinned_since_a_wider_link_would_draw_all_the_traffic(routing):
    found = r3graph.upgrade(uneven(), 0.8, 0, **{routing: True})
    assert bought(found) == {("circuit", "ac"): 1}
    assert (found.bound_before, found.bound, found.shortest_paths_utilization) == pytest.approx((1, 0.8, 0.8))
    assert [link.metric for link in found.network.links[::2]] == [3, 1, 2, 2]
    assert any(sentence.startswith("Metrics are pinned") for sentence in found.assumptions)
    assert reconverged_peak(with_values(found.network, "metric", {}), 0, "circuit") == pytest.approx(1.6)
    enough = r3graph.upgrade(uneven(), 1, 0, **{routing: True})
    assert enough.network.links == uneven().links and "pinned" not in " ".join(enough.assumptions)


def test_needing_nothing_for_a_new_plan_does_not_hide_shortest_paths():
    network = with_values(uneven(), "metric", {"ad+": 2}, 1)
    found = r3graph.upgrade(network, 0.8, 0)
    assert found.additions.empty and (found.routing, found.shortest_paths_utilization) == ("new plan", 2)
    assert "NEW PLAN" in upgrade_headline(found) and "OVERLOAD it, to 200.0%" in upgrade_headline(found)


def test_a_replay_that_had_no_time_is_marked(monkeypatch):
    monkeypatch.setattr(cheapest_upgrade, "_RECONVERGING_SECONDS", (0, 0))
    found = r3graph.upgrade(triangle(), 0.9)
    assert (found.shortest_paths_utilization, found.shortest_paths_complete) == (pytest.approx(0.6), False)
    assert "at least 60.0%: there was no time" in upgrade_headline(found)


def test_a_purchase_for_a_new_plan_is_replayed_as_its_capacities_would_route_it():
    found = r3graph.upgrade(uneven(), 0.5, 0)
    assert not any(link.metric for link in found.network.links)
    assert found.shortest_paths_utilization == pytest.approx(reconverged_peak(found.network, 0, "circuit"))
    assert found.shortest_paths_utilization > 0.5


def test_airtime_is_bought_as_a_factor_on_the_rates():
    # The radio sends 4 of 4 and 4 of 6, which is 5/3 of its time.
    network = replace(uneven(), groups=[Group("radio", ["ac+", "ad+"], cost=3)])
    found = r3graph.upgrade(network, 1, 0, shortest_paths=True)
    assert (bought(found), found.cost) == ({("airtime", "radio"): pytest.approx(2 / 3)}, pytest.approx(2))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_with_overlapping_radios_it_will_do_and_the_lower_bound_is_below_it(seed):
    network = with_metrics(random_network(seed, circuits=(4, 9)), seed)
    found = r3graph.upgrade(network, 0.3, shortest_paths=True)
    assert reconverged_peak(found.network, 1, "circuit") == pytest.approx(found.bound)
    assert found.bound <= 0.3 * (1 + 1e-6)
    assert (found.cost_lower_bound > 0) == (found.cost > 0) and found.cost_lower_bound <= found.cost


def test_a_new_circuit_gets_a_stated_metric_and_outdates_the_counters():
    # A second circuit from a to b halves the 6, and takes them all if the first fails: 6 of 10.
    quotes = table(("twin", "a", "b", 10, 1))
    found = r3graph.upgrade(triangle(ab=6), 0.6, keep_routes=True, candidates=quotes)
    assert bought(found) == {("new", "twin"): 10} and not found.proved_by_counters
    assert "get these metrics: twin 1." in " ".join(found.assumptions)
    assert "rests on the matrix, since the routes have changed" in upgrade_headline(found)
    with pytest.raises(r3graph.InputError, match="the network has none"):
        quotes = table(("twin", "a", "b", 10, 1, 5), more=["metric"])
        r3graph.upgrade(triangle(), 0.6, shortest_paths=True, candidates=quotes)


def test_it_says_what_a_purchase_from_counters_rests_on():
    network = replace(triangle(ab=7), assumptions=[f"{DEMANDS_ESTIMATED}."])
    kept = r3graph.upgrade(network, 0.8, keep_routes=True)
    # The 7 that were counted and the 2 from a to c need 11.25. The estimate alone would need nothing.
    assert bought(kept) == {("circuit", "ac"): pytest.approx(1.25), ("circuit", "ab"): pytest.approx(1.25)}
    assert kept.proved_by_counters and "needs no matrix" in upgrade_headline(kept)
    for options in ({}, {"shortest_paths": True}):
        assert "rests on the ESTIMATED matrix" in upgrade_headline(r3graph.upgrade(network, 0.8, **options))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_kept_routes_reach_the_target_with_a_vertex_dead(seed):
    network = with_metrics(replace(random_network(seed, (4, 6), (7, 10)), groups=()), seed)
    found = r3graph.upgrade(network, 0.5, vertex_failures=True, keep_routes=True)
    plan = r3graph.plan(found.network, vertex_failures=True, keep_routes=True)
    assert found.proven_cheapest and plan.bound <= 0.5 * (1 + 1e-5)
    assert plan.verify().worst_utilization <= 0.5 * (1 + 1e-5)


@pytest.mark.slow
def test_the_isp_at_30_percent_growth():
    folder = shared_file("operators/isp")
    network = r3graph.read(folder / "circuits.csv", demands=folder / "true-matrix.csv", demand_scale=1.3)
    found = r3graph.upgrade(network, 1)
    assert found.additions.empty and found.shortest_paths_utilization == pytest.approx(1.089, abs=5e-4)
    found = r3graph.upgrade(network, 0.8, shortest_paths=True, module="10G")
    assert found.proven_cheapest and reconverged_peak(found.network, 1, "circuit") <= 0.8


@pytest.mark.slow
def test_the_command_follows_the_stored_plan(cli, name, plan):
    plan("maritime", "--keep-routes")
    asked = "upgrade", name, "--target", "40%"
    for flags, routing in (
        ([], "kept routes"),
        (["--no-keep-routes"], "new plan"),
        (["--shortest-paths"], "shortest paths"),
    ):
        assert cli(*asked, *flags, "--json").json["routing"] == routing
    assert "choose one" in cli(*asked, "--keep-routes", "--shortest-paths", status=2).err
