"""Cypher's index sets are Python's, and they decide the LP."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from r3graph.planning.model.index_sets import compute_index_sets
from r3graph.store.driver import client
from r3graph.store.driver.cypher_files import statement
from r3graph.store.graph.index_set_queries import read_index_sets
from tests.random_networks import with_clients
from tests.store.helpers import case, networks, renamed, ring, some_links, store


def assert_sets_agree(db, network, down=()):
    db.load(network)
    absent = network.arrays.link_mask(down)
    found = db._client.read(network.name, lambda tx: read_index_sets(tx, network.arrays, absent))
    for name, expected in vars(compute_index_sets(network, absent)).items():
        np.testing.assert_array_equal(getattr(found, name), expected, err_msg=name)


@pytest.mark.parametrize("name", ["one-way", "ducts", "parallel-star", "geant2009", "mesh-leipzig"])
def test_the_cases_agree(db, name):
    assert_sets_agree(db, case(name))


@settings(max_examples=40)
@given(st.data())
def test_random_multigraphs_with_links_down_agree(db, data):
    network = renamed(data.draw(networks()))
    network = with_clients(network, data.draw(st.integers(0, 99))) if data.draw(st.booleans()) else network
    assert_sets_agree(db, network, data.draw(some_links(network)))


def test_a_complete_graph_is_searched_and_its_paths_are_not_listed(db):
    # Listing the paths of 20 vertices would take years.
    network = renamed(ring(20, chords=[(a, b) for a in range(20) for b in range(a + 2, 20)]))
    assert_sets_agree(db, network, network.arrays.link_ids[::3])
    assert_sets_agree(db, with_clients(network, 0))


def test_the_queries_decide_the_variables(db, monkeypatch):
    name, whole = store(db, ring(4))
    narrowed = statement("index_sets/bypassable").replace(
        "WHERE NOT link.id", "WHERE link.id <> 'c0+' AND NOT link.id"
    )
    monkeypatch.setattr(
        client, "statement", lambda name: narrowed if name == "index_sets/bypassable" else statement(name)
    )
    plan = db.plan(name)
    assert (whole.unprotected, plan.unprotected) == ((), ("c0+",))
    assert plan.size.indexed < whole.size.indexed
