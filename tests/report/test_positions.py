from dataclasses import replace
from itertools import pairwise
from string import ascii_lowercase

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

from r3graph import Vertex
from r3graph.network.demand_models import with_demands
from r3graph.report.positions import hubs, positions
from tests.analysis.helpers import build
from tests.store.helpers import networks


def placed(network, places):
    vertices = [Vertex(vertex.id, x=x, y=y) for vertex, (x, y) in zip(network.vertices, places, strict=False)]
    return replace(network, vertices=[*vertices, *network.vertices[len(vertices) :]])


def test_plane_coordinates_keep_their_shape_and_an_unknown_vertex_sits_among_its_neighbours():
    network = build({"ab": 1, "bc": 1, "ad": 1, "cd": 1}, {})
    points, known = positions(placed(network, [(0, 0), (400, 0), (400, 200)]))
    assert points == pytest.approx(np.array([(0, 0), (1, 0), (1, 0.5), (0.5, 0.25)]), abs=1e-5)
    assert list(known) == [True, True, True, False]


def test_degrees_of_longitude_are_half_as_long_at_sixty_north():
    points, _ = positions(placed(build({"ab": 1}, {}), [(10, 59), (12, 61)]))
    assert list(points[1]) == pytest.approx([0.5, 1])


@pytest.mark.parametrize("most_for_stress", [1000, 0])
def test_a_layout_keeps_the_ends_of_a_chain_farthest_apart(monkeypatch, most_for_stress):
    monkeypatch.setattr("r3graph.report.positions._MAX_STRESS_VERTICES", most_for_stress)
    points, known = positions(build({"ac": 1, "cd": 1, "de": 1, "eb": 1}, {}))
    assert pdist(points).argmax() == 0
    assert not known.any()


@given(networks(), st.lists(st.tuples(*[st.sampled_from([-1e9, -70, 0, 1, 89])] * 2), max_size=7))
def test_every_vertex_with_a_link_gets_a_place_of_its_own(network, places):
    points, _ = positions(placed(network, places))
    linked = np.union1d(network.arrays.source, network.arrays.target).astype(int)
    assert np.isnan(np.delete(points, linked, axis=0)).all()
    assert ((points[linked] >= 0) & (points[linked] <= 1)).all()
    assert pdist(points[linked]).min(initial=1) > 1e-4


@pytest.mark.parametrize(
    "places", [[], [(0, 0), (4, 0), (4, 2), (0, 2), (80, 80)]], ids=["layout", "located"]
)
def test_neither_isolated_vertices_nor_the_internet_move_the_others(places):
    ring = {"ab": 1, "bc": 1, "cd": 1, "ad": 1}
    alone, _ = positions(placed(build(ring, {}), places))
    network = placed(build(ring, {"ex": 1, "yz": 1}), places)
    vertices = [replace(vertex, gateway=vertex.id in "ac") for vertex in network.vertices]
    network = with_demands(replace(network, vertices=vertices), "internet")
    points, _ = positions(network)
    assert points[:4] == pytest.approx(alone)
    assert np.isnan(points[4:]).all()
    assert [network.vertices[at].id for at in np.flatnonzero(hubs(network))] == ["Internet"]


def test_one_wrong_coordinate_does_not_shrink_the_others():
    network = build({a + b: 1 for a, b in pairwise(ascii_lowercase)}, {})
    grid = [(12 + at % 5 / 100, 51 + at // 5 / 100) for at in range(25)]
    points, known = positions(placed(network, [*grid, (0, 0)]))
    assert np.ptp(points[:25], axis=0).max() > 0.9
    assert list(known) == [True] * 25 + [False]


def test_small_parts_stand_beside_the_largest_and_leave_it_most_of_the_map():
    ring = {a + b: 1 for a, b in pairwise("abcdefghijkla")}
    points, _ = positions(build(ring | {"mn": 1, "op": 1, "pq": 1}, {}))
    assert points[12:, 0].min() > points[:12, 0].max() > 0.6
