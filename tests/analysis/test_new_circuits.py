"""`upgrade` with candidates, modules of several sizes and vertex failures."""

import math
import random
from dataclasses import replace
from itertools import combinations

import networkx as nx
import pandas as pd
import pytest

import r3graph
from r3graph import Demand, Link, Srlg, Vertex
from r3graph.analysis.upgrades import purchase_search
from r3graph.analysis.upgrades.cheapest_upgrade import upgrade_with
from r3graph.analysis.upgrades.modules import cheapest_mix
from r3graph.formats.candidates import Candidate
from r3graph.planning.settings import Settings
from tests import oracle
from tests.random_networks import random_network, with_clients
from tests.support import case_file, two_way


def table(*rows, more=()):
    return pd.DataFrame(rows, columns=["id", "source", "target", "capacity", "cost", *more])


def bought(found):
    return {(row.kind, row.id): row.added for row in found.additions.itertuples()}


def with_built(network, candidates):
    srlgs = [
        replace(srlg, links=[*srlg.links, *(x.id for c in candidates if srlg.id in c.srlgs for x in c.links)])
        for srlg in network.srlgs
    ]
    return replace(network, links=[*network.links, *(x for c in candidates for x in c.links)], srlgs=srlgs)


def random_case(seed, count=3):
    """A network with prices, and candidates, some of them one-way or in a duct."""
    draw = random.Random(seed)
    network = random_network(seed, vertices=(3, 5), circuits=(3, 6), matrices=seed % 5 == 0)
    links = [replace(link, cost=1 + int(link.circuit[1:]) % 3) for link in network.links]
    network = replace(network, links=links, groups=[group for group in network.groups if group.capacity])
    candidates = []
    for name in (f"n{number}" for number in range(count)):
        (a, b), capacity = draw.sample(network.arrays.vertex_ids, 2), draw.choice([1, 4, 10, 40])
        links = Link(f"{name}+", a, b, capacity, name), Link(f"{name}-", b, a, capacity, name)
        ducts = tuple(srlg.id for srlg in network.srlgs if draw.random() < 0.2)
        candidates.append(Candidate(name, links[: 1 + (draw.random() < 0.85)], draw.randint(1, 12), ducts))
    return network, candidates


def paths_kept(network, everything):
    """With nothing and with each single thing down, the pairs that have a path."""
    failures = [
        (),
        *everything.circuits.values(),
        *(each.links for each in (*everything.srlgs, *everything.groups)),
    ]
    failures += [[x.id for x in everything.links if v.id in (x.source, x.target)] for v in network.vertices]
    network = oracle.with_transit_spelt_out(network)
    pairs = {(d.source, d.target) for each in (network, *network.matrices) for d in each.demands}
    graphs = [oracle.surviving(network, down) for down in failures]
    return [{pair for pair in pairs if nx.has_path(graph, *pair)} for graph in graphs]


def brute_force(network, candidates, target, failures, unit, modules, survive):
    """Every set of candidates, each with the whole LP for widening what exists."""
    resources = [(link.circuit, link.capacity) for link in network.links]
    groups = [(group.id, group.capacity) for group in network.groups]
    rates = {name: 1 for name, _ in groups} | {link.circuit: link.cost for link in network.links}
    sizes = modules or {1: None}
    prices = {
        (name, size): price or size * rate for name, rate in rates.items() for size, price in sizes.items()
    }
    everything, least = with_built(network, candidates), math.inf
    for chosen in (each for count in range(len(candidates) + 1) for each in combinations(candidates, count)):
        built, price = with_built(network, chosen), sum(candidate.cost for candidate in chosen)
        if price >= least or (
            survive and paths_kept(built, everything) != paths_kept(everything, everything)
        ):
            continue
        sold = [*resources, *[None] * (len(built.links) - len(resources)), *groups]

        def allowance(resource, sold=sold):
            name, capacity = sold[resource] or (None, None)
            return [("one", target), *(((name, size), target * size / capacity) for size in sizes if name)]

        widening = oracle.FullLp(built, failures, unit).minimise(prices, allowance, prices if modules else ())
        least = min(least, math.inf if widening is None else price + widening)
    return least


def check_against_brute_force(seed, count, clients=False):
    draw = random.Random(-seed)
    network, candidates = random_case(seed, count)
    network = with_clients(network, seed) if clients else network
    target, failures = draw.choice([0.2, 0.4, 0.8]), draw.choice([0, 1, 1, 1, 2])
    unit, survive = draw.choice(["circuit", "circuit", "srlg", "link", "group"]), draw.choice([(), (), "all"])
    modules = draw.choice([None, None, {3: None}, {2: 3, 10: 9}])
    least = brute_force(network, candidates, target, failures, unit, modules, survive)
    try:
        found = upgrade_with(network, target, Settings(failures, unit), modules, candidates, survive)
    except r3graph.InfeasibleError:
        assert least == math.inf
        return
    assert found.proven_cheapest, found.caveat
    assert found.cost == found.cost_lower_bound == pytest.approx(least, rel=2e-4, abs=1e-6)
    assert found.cost == pytest.approx(found.additions["cost"].sum())
    assert oracle.FullLp(found.network, failures, unit).bound() <= target * (1 + 1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(300, 330))
def test_the_purchase_equals_brute_force_where_some_vertices_have_no_transit(seed):
    check_against_brute_force(seed, 3, clients=True)


@pytest.mark.parametrize("seed", range(8))
def test_the_purchase_equals_brute_force(seed):
    check_against_brute_force(seed, 3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 120))
def test_the_purchase_equals_brute_force_with_more_candidates(seed):
    check_against_brute_force(seed, 4)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(200, 210))
def test_the_short_cuts_for_large_networks_lose_nothing(seed, monkeypatch):
    monkeypatch.setattr(purchase_search, "_LARGE", 0)
    check_against_brute_force(seed, 4)


def check_with_any_radios(seed):
    """There is no LP to compare with, but no valid purchase may cost less than the lower bound."""
    network, candidates = random_case(seed)
    groups = random_network(seed, vertices=(3, 5), circuits=(3, 6)).groups
    network = replace(network, groups=[replace(group, capacity=None) for group in groups])
    found = upgrade_with(network, 0.4, Settings(), 3 if seed % 2 else None, candidates)
    assert oracle.FullLp(found.network, 1, "circuit").bound() <= 0.4 * (1 + 1e-6)
    assert found.cost_lower_bound <= found.cost and found.proven_cheapest == (found.caveat is None)
    for row in found.additions[found.additions["kind"] == "airtime"].itertuples():
        links = next(group.links for group in groups if group.id == row.id)
        faster = [
            replace(x, capacity=x.capacity * (1 + row.added)) if x.id in links else x for x in network.links
        ]
        rest = upgrade_with(
            replace(network, links=faster), 0.4, Settings(), 3 if seed % 2 else None, candidates
        )
        if not (rest.additions["kind"] == "airtime").any():
            assert found.cost_lower_bound <= (row.cost + rest.cost) * (1 + 1e-5)


@pytest.mark.parametrize("seed", [3, *(pytest.param(each, marks=pytest.mark.slow) for each in range(4, 14))])
def test_with_any_radios_it_is_valid_and_its_lower_bound_true(seed):
    check_with_any_radios(seed)


def test_ctrl_c_gives_the_cheapest_so_far():
    def interrupt(progress):
        if "cheapest" in progress.stage:
            raise KeyboardInterrupt

    ring = two_way({"ab": 10, "bc": 10, "ca": 10}, {"ab": 8})
    found = r3graph.upgrade(ring, 0.5, candidates=table(("wide", "a", "b", 40, 1)), progress=interrupt)
    assert "interrupted" in found.caveat and found.bound <= 0.5 + 1e-6
    assert 0 < found.cost_lower_bound <= 1 < found.cost


def check_with_vertex_failures(seed):
    """Widening is out of reach, so the answer is the cheapest set of candidates whose plan will do."""
    network, candidates = random_case(seed)
    network = replace(network, groups=(), links=[replace(link, cost=1e6) for link in network.links])
    sets = [each for count in range(4) for each in combinations(candidates, count)]
    bounds = [r3graph.plan(with_built(network, each), vertex_failures=True).bound for each in sets]
    target = sorted(bounds)[2] * 1.001 or 1
    least = min(
        sum(c.cost for c in each) for each, bound in zip(sets, bounds, strict=True) if bound <= target
    )
    found = upgrade_with(network, target, Settings(vertex_failures=True), None, candidates)
    assert found.cost_lower_bound <= found.cost == pytest.approx(least)


@pytest.mark.parametrize("seed", [1, *(pytest.param(each, marks=pytest.mark.slow) for each in range(2, 10))])
def test_with_vertex_failures_it_equals_planning_every_set(seed):
    check_with_vertex_failures(seed)


def test_widening_for_a_dead_vertex_is_proved_by_replay():
    # In the ring a-b-c-d, 8 go from a to c. With b dead all of them take a-d-c, and the other way round.
    ring = two_way({"ab": 10, "bc": 10, "cd": 10, "da": 10}, {"ac": 8})
    found = r3graph.upgrade(ring, 0.5, 0, vertex_failures=True)
    assert (found.cost, found.proven_cheapest) == (pytest.approx(4 * 6), True)
    plan = r3graph.plan(found.network, 0, vertex_failures=True)
    assert plan.verify(1, unit="vertex").worst_utilization <= 0.5 + 1e-6
    assert r3graph.upgrade(ring, 0.5, 0).cost == 0


def test_a_new_circuit_that_would_raise_the_bound_is_left_out():
    # The thin circuit would spread the load at rest, but it makes the bridge a scenario: 8 on 2.
    found = r3graph.upgrade(two_way({"ab": 10}, {"ab": 8}), 0.7, candidates=table(("thin", "a", "b", 2, 0.1)))
    assert bought(found) == pytest.approx({("circuit", "ab"): 8 / 0.7 - 10})
    assert found.proven_cheapest and list(found.single_points["id"]) == ["ab"]


def test_each_kind_of_single_point_takes_its_own_cure():
    chain = replace(two_way({"ab": 10, "bc": 10}, {"ac": 4}), srlgs=[Srlg("duct", ["ab+", "ab-"])])
    offers = table(
        ("ab2", "a", "b", 10, 1, "duct"),
        ("ab3", "a", "b", 10, 3, None),
        ("bc2", "b", "c", 10, 1, None),
        ("ac", "a", "c", 10, 9, None),
        more=["srlg"],
    )
    cures = {"circuit": {"ab2", "bc2"}, "srlg": {"ab3"}, "vertex": {"ac"}, "all": {"ac"}}
    for kind, names in cures.items():
        found = r3graph.upgrade(chain, 0.8, candidates=offers, survive=kind)
        assert bought(found) == {("new", name): 10 for name in names}
        assert found.survives and found.proven_cheapest
    assert r3graph.explain(r3graph.plan(found.network)).single_points.empty


def test_what_cannot_be_cured_is_named_and_the_rest_is_cured(cli, tmp_path):
    r3graph.save(two_way({"ab": 10, "bc": 10}, {"ac": 4}), tmp_path / "chain.json")
    (tmp_path / "offers.csv").write_text("From;To;Capacity;Cost\na;b;10 Mbit/s;5\n")
    words = (
        "upgrade",
        tmp_path / "chain.json",
        "--candidates",
        tmp_path / "offers.csv",
        "--survive",
        "circuit",
    )
    out = cli(*words, status=1).out
    assert "STILL be cut off" in out.splitlines()[0]
    assert "No candidate cures these single points of failure: circuit bc (b - c) cuts off 100.0%" in out
    assert "new circuit new1 (a - b)  10 units" in out
    document = cli(*words, "--json", status=1).json
    assert document["additions"] == [{"kind": "new", "id": "new1", "added": 10, "cost": 5}]
    assert (document["survives"], document["target"]) == (False, 1)
    assert "too narrow" in cli(*words, "--target", 0.3, status=1).err


def test_a_free_candidate_is_built_only_if_it_helps():
    ring = two_way({"ab": 10, "bc": 10, "ca": 10}, {"ab": 8})
    offers = table(("useless", "b", "c", 10, 0), ("wide", "a", "b", 40, 1), ("idle", "a", "c", 1, 0))
    assert bought(r3graph.upgrade(ring, 0.5, candidates=offers)) == {("new", "wide"): 40}


def test_a_candidate_without_a_price_is_not_guessed_at():
    ring = two_way({"ab": 10, "bc": 10, "ca": 10}, {"ab": 8})
    with pytest.raises(r3graph.InputError, match="but not y"):
        r3graph.upgrade(ring, 0.5, candidates=table(("x", "a", "b", 10, 3), ("y", "a", "c", 10, None)))
    found = r3graph.upgrade(ring, 0.5, candidates=table(("x", "a", "b", 10, None)))
    assert found.prices_assumed and "prices of new circuits are assumed" in found.assumptions[-1]


def test_suggestions_cure_a_chain_and_say_that_their_prices_are_assumed(cli, tmp_path):
    chain = two_way({"ab": 10, "bc": 10, "cd": 10}, {"ad": 30, "bc": 1})
    with pytest.raises(r3graph.InputError, match="no coordinates"):
        r3graph.upgrade(chain, 0.8, candidates=True)
    corners = [Vertex(name, x=x, y=y) for name, x, y in zip("abcd", (0, 0, 1, 1), (0, 1, 1, 0), strict=True)]
    r3graph.save(replace(chain, vertices=corners), tmp_path / "chain.json")
    out = cli("upgrade", tmp_path / "chain.json", "--survive", "all", "-o", tmp_path / "ring.json").out
    assert "an assumed cost" in out.splitlines()[0] and "new circuit new-a-d" in out
    plan = r3graph.plan(r3graph.read(tmp_path / "ring.json"))
    assert plan.congestion_free and r3graph.explain(plan).single_points.empty
    assert "assumed" in plan.network.assumptions[-1]
    assert r3graph.upgrade(replace(chain, vertices=[*corners[:3], Vertex("d")]), 1, survive="all").survives


def test_survival_joins_a_new_site():
    ring = two_way({"ab": 10, "bc": 10, "ca": 10}, {"ab": 1})
    grown = replace(
        ring, vertices=[*ring.vertices, Vertex("d")], demands=[*ring.demands, Demand("d", "a", 1)]
    )
    offers = table(("x", "d", "a", 10, 1), ("y", "d", "b", 10, 2), ("z", "d", "c", 10, 3))
    assert r3graph.upgrade(grown, 0.8, candidates=offers).unreachable == (("d", "a"),)
    assert set(r3graph.upgrade(grown, 0.8, candidates=offers, survive="all").additions["id"]) == {"x", "y"}


def test_modules_of_several_sizes_are_mixed(cli, tmp_path):
    # 115 are missing: 100 + 2 x 10 costs 64, two of 100 cost 80, and twelve of 10 cost 144.
    network = two_way({"ab": 10}, {"ab": 125})
    found = r3graph.upgrade(network, 1, module={10: 12, 100: 40})
    assert (found.cost, bought(found)) == (64, {("circuit", "ab"): 120})
    assert dict(zip(found.modules["size"], found.modules["count"], strict=True)) == {10: 2, 100: 1}
    r3graph.save(network, tmp_path / "one.json")
    words = "upgrade", tmp_path / "one.json", "--target", 1, "--module"
    assert "2 x 10 Mbit/s + 1 x 100 Mbit/s" in cli(*words, "10M@12", "--module", "0.1G@40").out
    assert "price must be" in cli(*words, "10G@cheap", status=2).err
    assert "above zero" in cli(*words, "0@3", status=2).err


@pytest.mark.parametrize("seed", range(20))
def test_the_mix_of_modules_is_the_cheapest(seed):
    draw = random.Random(seed)
    sizes, capacity = draw.sample(range(1, 30), 3), draw.randint(1, 90)
    prices = [draw.randint(1, 3) * size + draw.randint(0, 5) for size in sizes]
    least = [0]
    for wanted in range(1, capacity + 1):
        least.append(min(p + least[max(wanted - s, 0)] for s, p in zip(sizes, prices, strict=True)))
    counts = pd.Series(cheapest_mix(sizes, prices, capacity))
    assert counts @ sizes >= capacity and counts @ prices == least[-1]


def test_a_target_of_80_is_warned_of():
    with pytest.warns(UserWarning, match="probably meant 80%"):
        assert r3graph.upgrade(two_way({"ab": 10}, {"ab": 8}), 80).cost == 0


def geant_offers(network):
    draw, joined = random.Random(1), {frozenset((link.source, link.target)) for link in network.links}
    pairs = [pair for pair in combinations(network.arrays.vertex_ids, 2) if frozenset(pair) not in joined]
    return table(
        *(
            (f"n{a}{b}", a, b, draw.choice([2500, 10000]), draw.randint(2000, 12000))
            for a, b in draw.sample(pairs, 50)
        )
    )


@pytest.mark.slow
def test_geant_with_50_candidates():
    geant = r3graph.read(case_file("geant2009"))
    offers = geant_offers(geant)
    found = r3graph.upgrade(geant, 0.3, candidates=offers, time_limit=300)
    assert found.proven_cheapest and "new" in set(found.additions["kind"])
    assert r3graph.plan(found.network).verify().worst_utilization <= 0.3 * (1 + 1e-6)
    hurried = r3graph.upgrade(geant, 0.3, candidates=offers, time_limit=0.01)
    assert 0 < hurried.cost_lower_bound <= found.cost * (1 + 1e-6) < hurried.cost
    assert hurried.bound <= 0.3 * (1 + 1e-6) and "time limit" in hurried.caveat


def test_the_candidates_can_have_columns_of_their_own(cli, tmp_path):
    (tmp_path / "net.csv").write_text("A end,B end,CIR\na,b,10G\nb,c,10G\n")
    (tmp_path / "quotes.csv").write_text("id,A end,B end,CIR,Offer\nq1,a,c,10G,1200\n")
    words = ["upgrade", tmp_path / "net.csv", "--candidates", tmp_path / "quotes.csv", "--survive", "all"]
    words += ["--column", "capacity=CIR"]
    assert "use --candidate-column" in cli(*words, "--column", "cost=Offer", status=2).err
    assert "new circuit q1 (a - c)  10 Gbit/s  1,200" in cli(*words, "--candidate-column", "cost=Offer").out


def test_a_stored_network_keeps_its_settings(cli, plan, name, tmp_path):
    plan("relay", "--vertex-failures", "--limit", 0.9)
    document = cli("upgrade", name, "--json", "-o", tmp_path / "wider.json").json
    assert (document["vertex_failures"], document["target"]) == (True, 0.9)
    assert r3graph.plan(r3graph.read(tmp_path / "wider.json"), vertex_failures=True).bound <= 0.9 + 1e-6
    assert not cli("upgrade", name, "--json", "--no-vertex-failures").json["vertex_failures"]
    assert cli("availability", name, "--json").json["vertex_failures"]
    assert "--target" in cli("upgrade", case_file("relay"), status=2).err
