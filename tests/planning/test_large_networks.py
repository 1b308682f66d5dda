"""What large networks get, on small ones: batches, sparse matrices, the clock, and a limit to their size."""

import tracemalloc
from contextlib import contextmanager
from dataclasses import replace
from itertools import combinations, count
from string import ascii_letters
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import r3graph
from r3graph.network.paths import Graph
from r3graph.planning import planner, size_limit, sparse_matrices
from r3graph.planning.model import models
from r3graph.planning.model.certificate import certified_bound
from r3graph.planning.model.fewest_hops import fewest_hops
from r3graph.planning.model.index_sets import compute_index_sets
from r3graph.planning.settings import Settings
from scripts.ring_network import ring_network
from tests import oracle
from tests.planning.test_properties import assert_optimal
from tests.random_networks import networks, units
from tests.support import case_file, two_way


@contextmanager
def batches_of(cells):
    """And no matrix is small enough to be dense."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sparse_matrices, "BATCH_CELLS", cells)
        patch.setattr(sparse_matrices, "DENSE_CELLS", 0)
        patch.setattr(models, "DENSE_CELLS", 0)
        yield


@settings(max_examples=8)
@given(st.one_of(networks(), networks(matrices=1)), st.integers(0, 2), units)
def test_batches_reach_the_optimum(network, failures, unit):
    with batches_of(30):
        assert_optimal(network, failures, unit)


@pytest.mark.parametrize(
    "options", [{"vertex_failures": True}, {"model": "paper"}, {"limit": 0.8}, {"failures": 2}], ids=str
)
def test_batches_give_the_same_bounds_cold_and_warm(options):
    network = r3graph.read(case_file("maritime"))

    def figures():
        first = r3graph.plan(network, **options)
        again = r3graph.plan(network, **options, down=[next(iter(network.circuits))], start=first)
        return first.bound, first.size.indexed, again.bound

    expected = figures()
    with batches_of(30):
        assert figures() == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("options", [{}, {"model": "paper"}, {"unit": "link"}], ids=str)
def test_no_array_is_links_by_links(options):
    network = two_way({a + b: 10 for a, b in combinations(ascii_letters[:42], 2)}, {"ab": 9, "cd": 5})
    r3graph.plan(r3graph.read(case_file("rediris")))  # for its imports

    def for_one_round(**more):
        events = count()

        def interrupt(event):
            if next(events):
                raise KeyboardInterrupt

        return r3graph.plan(network, progress=interrupt, **options, **more)

    tracemalloc.start()
    try:
        with batches_of(50_000):
            for_one_round(down=["ab"], start=for_one_round())
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 8 * len(network.links) ** 2


@pytest.mark.parametrize("vertex_failures", [False, True])
@pytest.mark.parametrize("time_limit", [1, 150, 400, 900])
def test_every_step_keeps_to_the_clock(monkeypatch, vertex_failures, time_limit):
    network, now, trees = ring_network(40), [0], Graph.trees

    def a_second_each(graph, roots, lengths):
        now[0] += len(roots)
        return trees(graph, roots, lengths)

    monkeypatch.setattr(Graph, "trees", a_second_each)
    monkeypatch.setattr("r3graph.clock.time", SimpleNamespace(monotonic=lambda: now[0]))
    with batches_of(10 * len(network.links)):
        plan = r3graph.plan(network, vertex_failures=vertex_failures, time_limit=time_limit)
    # Any plan needs a tree for each destination, and its assembly another. A batch of ten may be under way.
    assert now[0] <= max(time_limit, 40) + 40 + 10
    assert plan.stopped == "time limit"
    assert plan.bound == pytest.approx(certified_bound(plan.scheme))
    assert plan.verify().worst_utilization <= plan.bound * (1 + 1e-7)
    assert not plan.unprotected


@settings(max_examples=20)
@given(networks(), st.integers(0, 99))
def test_quick_routes_have_the_fewest_hops(network, seed):
    arrays, draw = network.arrays, np.random.default_rng(seed)
    sources = draw.integers(arrays.vertex_count, size=70)
    targets = (sources + draw.integers(1, arrays.vertex_count, size=70)) % arrays.vertex_count
    allowed = draw.random((70, arrays.link_count)) < 0.8
    paths = fewest_hops(arrays, sources, targets, allowed.__getitem__).toarray() > 0
    assert not (paths & ~allowed).any()
    for source, target, is_allowed, path in zip(sources, targets, allowed, paths, strict=True):
        graph = nx.empty_graph(arrays.vertex_count, nx.DiGraph)
        graph.add_edges_from(zip(arrays.source[is_allowed], arrays.target[is_allowed], strict=True))
        assert path.sum() == nx.shortest_path_length(graph, source).get(target, 0)
        if route := dict.fromkeys(arrays.name_links(np.flatnonzero(path)), 1):
            oracle.assert_unit_flow(network, arrays.vertex_ids[source], arrays.vertex_ids[target], route)


def test_a_network_that_is_too_large_is_refused_before_its_index_sets(monkeypatch):
    vertices = [r3graph.Vertex(f"v{number}") for number in range(15_000)]
    network = r3graph.Network("sand", vertices, [r3graph.Link("l", "v0", "v1", 1)], [])
    monkeypatch.setattr(planner, "compute_index_sets", pytest.fail)
    with pytest.raises(r3graph.InputError, match=r"15,000 vertices .* 225,000,000, .* limit is 200,000,000"):
        r3graph.plan(network)


def test_links_turns_and_the_pairs_of_several_matrices_count_towards_the_limit(monkeypatch):
    network = ring_network(30)
    sets, peak = compute_index_sets(network), r3graph.Matrix("peak", network.demands)
    monkeypatch.setattr(size_limit, "MAX_ROUTING_ENTRIES", 30 * 90)
    size_limit.check_size(network, Settings())
    with pytest.raises(r3graph.InputError, match="links and turns"):
        planner.solve(network, sets, Settings(vertex_failures=True))
    with pytest.raises(r3graph.InputError, match="600 pairs"):
        r3graph.plan(replace(network, matrices=[peak]))
    monkeypatch.setattr(size_limit, "MAX_LINKS", 89)
    with pytest.raises(r3graph.InputError, match="90 links, and the limit is 89"):
        r3graph.plan(network)


@pytest.mark.parametrize("step", ["compute_index_sets", "first_draft", "assemble"])
def test_a_lack_of_memory_is_put_into_words(monkeypatch, step):
    def exhausted(*arguments):
        raise MemoryError

    monkeypatch.setattr(planner, step, exhausted)
    with pytest.raises(r3graph.SolverError, match=r"not enough memory .* 3 vertices and 6 links"):
        r3graph.plan(r3graph.read(case_file("triangle")))
