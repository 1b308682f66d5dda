"""The exported scripts are read back and forwarded by, with no kernel. test_lab.py sends real packets."""

import json
from dataclasses import replace
from itertools import combinations, permutations

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import r3graph
from r3graph import Demand, InputError
from r3graph.planning.model.certificate import certified_bound
from r3graph.progress import silent
from r3graph.routers.linux import readiness
from r3graph.routers.linux.linux_tables import linux_tables, tables_of
from r3graph.routers.linux.prediction import predict
from r3graph.routers.linux.script_folder import file_names
from tests.failures import packets
from tests.random_networks import random_network, with_metrics
from tests.routers.script_reading import Routers
from tests.support import case_file, two_way

K4 = {"ab": 10, "ac": 7, "ad": 4, "bc": 5, "bd": 9, "cd": 6}


def meshed(seed, matrices=0):
    return random_network(seed, vertices=(4, 6), circuits=(7, 11), matrices=matrices)


def with_a_path(network, demands, down):
    graph = nx.DiGraph((link.source, link.target) for link in network.links if link.id not in down)
    graph.add_nodes_from(vertex.id for vertex in network.vertices)
    return sum(demand.volume for demand in demands if nx.has_path(graph, demand.source, demand.target))


def links_at(network, vertex):
    return [link.id for link in network.links if vertex in (link.source, link.target)]


def assert_holds(network, routers, down, bound):
    for demands in (network.demands, *(matrix.demands for matrix in network.matrices)):
        loads, arrived = routers.carry(demands, down)
        assert arrived == pytest.approx(with_a_path(network, demands, down)), down
        assert (network.arrays.usage @ loads).max() <= bound * (1 + 1e-6), down


def check_single_failures(seed, vertex_failures, matrices, keep_routes=False):
    network = with_metrics(meshed(seed, matrices), seed) if keep_routes else meshed(seed, matrices)
    plan = r3graph.plan(network, vertex_failures=vertex_failures, keep_routes=keep_routes)
    tables = linux_tables(plan)
    routers = Routers(network, tables.scripts)
    if keep_routes:
        anything = [Demand(*pair, 1) for pair in permutations(network.arrays.vertex_ids, 2)]
        today = packets.on_shortest_paths(network, anything, ())
        assert routers.carry(anything, ())[0] == pytest.approx([today[link.id] for link in network.links])
    assert plan.lower_bound * (1 - 1e-6) <= tables.bound <= plan.bound * 1.05
    scenarios = [(), *(links for name, links in network.circuits.items() if plan.fail(name).guaranteed)]
    if vertex_failures:
        scenarios += [
            links_at(network, v.id) for v in network.vertices if v.id not in plan.unprotected_vertices
        ]
    for down in scenarios:
        assert_holds(network, routers, down, tables.bound)
    assert not any(kind.not_held or kind.unchecked for kind in tables.coverage)
    # Past the guarantee too, the prediction is what the scripts do.
    for first, second in list(combinations(network.circuits.values(), 2))[::5]:
        loads, arrived = routers.carry(network.demands, first + second)
        prediction = predict(tables._routes, network.arrays.link_mask(first + second))
        assert prediction.loads[0] == pytest.approx(loads)
        assert prediction.lost[0] == pytest.approx(
            with_a_path(network, network.demands, first + second) - arrived, abs=1e-9
        )


@settings(max_examples=6)
@given(st.integers(0, 10**6), st.booleans(), st.integers(0, 1))
def test_the_scripts_keep_their_bound_in_every_single_failure(seed, vertex_failures, matrices):
    check_single_failures(seed, vertex_failures, matrices)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_the_scripts_keep_their_bound_on_more_networks(seed):
    check_single_failures(seed, seed % 4 > 0, seed % 3 == 0)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_the_scripts_for_kept_routes_are_today_s_paths_and_keep_their_bound(seed):
    check_single_failures(seed, seed % 2 > 0, seed % 3 == 0, keep_routes=True)


@pytest.mark.parametrize("vertex_failures", [False, True])
def test_updated_tables_survive_the_second_failure_that_static_ones_do_not(vertex_failures):
    network = two_way(K4, dict.fromkeys(map("".join, permutations("abcd", 2)), 1))
    plan = r3graph.plan(network, 2, vertex_failures=vertex_failures)
    static = linux_tables(plan)
    singles, pairs = static.coverage[:2]
    assert (singles.held, singles.not_held, pairs.held + len(pairs.not_held)) == (6, (), 15)
    worst = pairs.not_held[0]
    assert 12 - Routers(network, static.scripts).carry(network.demands, worst.down)[1] == pytest.approx(
        worst.lost
    )
    assert worst.lost > 0
    for first, links in network.circuits.items():
        updated = linux_tables(plan, state=plan.fail(first))
        assert (updated.down, updated.failures_left) == (links, 1)
        assert updated.unrounded_bound <= plan.bound * (1 + 1e-6)
        routers = Routers(network, updated.scripts)
        for second in network.circuits.values():
            assert_holds(network, routers, links + second, updated.bound)


@settings(max_examples=8)
@given(st.integers(0, 10**6))
def test_without_bypasses_the_update_alone_keeps_the_bound(seed):
    plan = r3graph.plan(meshed(seed), 2)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(readiness, "_planned_afresh", lambda *_: None)
        for state in map(plan.fail, plan.network.circuits):
            if state.guaranteed:
                scheme = readiness.ready_scheme(plan, state.outage, silent)
                assert scheme.failures == 1
                assert certified_bound(scheme) <= plan.bound * (1 + 1e-6)


@pytest.mark.slow
def test_traffic_for_a_dead_router_does_not_spill_onto_a_detour_s_other_branches():
    plan = r3graph.plan(r3graph.read(case_file("geant2009")), vertex_failures=True)
    tables = linux_tables(plan)
    assert [(kind.unit, kind.held, kind.not_held) for kind in tables.coverage] == [
        ("circuit", 48, ()),
        ("vertex", 34, ()),
    ]
    assert tables.bound <= plan.bound * 1.01


def test_replies_find_a_way_back_round_a_dead_router():
    network = two_way({"ab": 10, "bc": 10, "cd": 1, "ad": 1}, {"ac": 1})
    routers = Routers(network, linux_tables(r3graph.plan(network, vertex_failures=True)).scripts)
    for dead in "bd":
        assert routers.carry([Demand("c", "a", 1)], links_at(network, dead))[1] == pytest.approx(1)


def test_a_link_that_is_back_has_a_detour_before_the_next_plan():
    network = two_way(K4, {"ab": 3})
    plan = r3graph.plan(network, down=["ab"])
    routers = Routers(network, linux_tables(plan, state=plan.fail().restore("ab")).scripts)
    assert routers.carry([Demand("b", "a", 1)], ["ab+", "ab-"])[1] == pytest.approx(1)


def test_the_version_follows_from_the_routes():
    plan = r3graph.plan(two_way(K4, {"ab": 3}))
    tables = linux_tables(plan)
    assert linux_tables(plan).scripts == tables.scripts
    assert linux_tables(plan, state=plan.fail("ab")).fingerprint != tables.fingerprint
    assert tables_of(tables._routes, in_use={tables.version: tables.fingerprint}).version == tables.version
    moved = tables_of(tables._routes, in_use={tables.version: "other tables"})
    assert (moved.version != tables.version, moved.fingerprint) == (True, tables.fingerprint)


def test_a_plan_whose_own_detours_lose_traffic_is_refused():
    plan = r3graph.plan(two_way(K4, {"ab": 3}))
    bare = replace(plan, scheme=replace(plan.scheme, protection=sparse.csr_array((12, 12))))
    with pytest.raises(InputError, match="routers cannot hold this plan"):
        linux_tables(bare)


def test_file_names_are_safe_and_distinct():
    ids = ["core-1.example", "Zürich", "Zurich", "zurich", "../../etc", "-rf", "東京", "a b", "a_b"]
    assert [name.removesuffix(".sh") for name in file_names(ids).values()] == [
        *("core-1.example", "Zurich-3", "Zurich", "zurich-2", "etc", "rf", "router", "a_b-2", "a_b")
    ]


def test_a_folder_gets_the_new_export_and_keeps_what_is_not_ours(tmp_path):
    folder = tmp_path / "new" / "tables"
    linux_tables(r3graph.plan(two_way(K4, {"ab": 3}))).write(folder)
    (folder / "deploy.sh").write_text("mine")
    tables = linux_tables(r3graph.plan(two_way({"ab": 1}, {"ab": 1})))
    tables.write(folder)
    assert sorted(path.name for path in folder.iterdir()) == ["a.sh", "b.sh", "deploy.sh", "routers.json"]
    listed = json.loads((folder / "routers.json").read_text())
    assert (listed["version"], listed["files"]) == (tables.version, {"a": "a.sh", "b": "b.sh"})
    (folder / "c.sh").write_text("mine too")
    with pytest.raises(InputError, match=r"c\.sh is in the way"):
        linux_tables(r3graph.plan(two_way(K4, {"ab": 3}))).write(folder)
    assert ((folder / "c.sh").read_text(), (folder / "a.sh").read_text()) == ("mine too", tables.scripts["a"])
