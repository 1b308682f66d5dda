import subprocess
import sys
import uuid
from contextlib import suppress
from dataclasses import replace

import pytest
from py2neo import Graph, Node, Relationship, Subgraph

import r3graph
from r3graph import Demand, InputError, Link, Matrix, Network, Vertex
from r3graph.interop.py2neo import network_from_subgraph, plan_from_subgraph, to_subgraph
from tests.support import CASES, case_file

# The query of docs/deployment.md.
EVERYTHING = """
MATCH (n) WHERE n.network = $name OR (n:R3Network AND n.name = $name)
OPTIONAL MATCH (n)-[r]->(m {network: $name})
RETURN n, r, m
"""


@pytest.fixture
def graph(neo4j_server):
    graph = Graph(neo4j_server.uri, auth=(neo4j_server.username, neo4j_server.password))
    yield graph
    graph.service.connector.close()


@pytest.fixture
def database(neo4j_server):
    with r3graph.connect() as database:
        yield database


@pytest.fixture
def network(database):
    name = f"py2neo-{uuid.uuid4().hex[:8]}"
    pair = r3graph.read(case_file("parallel-pair"), name=name)
    yield replace(pair, demands=[*pair.demands, pair.demands[0]], assumptions=["Made up."])
    with suppress(InputError):
        database.delete(name)


def assert_same_plan(copy, plan):
    assert copy.network == plan.network
    assert (copy.bound, copy.model, copy.absent, copy.limits) == (
        plan.bound,
        plan.model,
        plan.absent,
        plan.limits,
    )
    assert copy.base.equals(plan.base)
    assert copy.protection.equals(plan.protection)
    first = f"link:{plan.network.links[0].id}"
    assert copy.fail(first).loads == plan.fail(first).loads


@pytest.mark.parametrize("path", sorted(CASES.glob("*.json")), ids=lambda path: path.stem)
def test_networks_and_plans_come_back_whole(path):
    network = r3graph.read(path)
    assert network_from_subgraph(to_subgraph(network)) == network
    plan = r3graph.plan(network)
    assert_same_plan(plan_from_subgraph(to_subgraph(plan)), plan)


def test_matrices_labels_and_links_that_are_down_come_back():
    triangle = r3graph.read(case_file("triangle"))
    vertices = [replace(vertex, label="Zoë", x=0.0, y=1.5, gateway=True) for vertex in triangle.vertices]
    matrices = [Matrix("night", [Demand("c", "a", 1)]), Matrix("idle", [])]
    plan = r3graph.plan(replace(triangle, vertices=vertices, matrices=matrices), down=["c2"])
    subgraph = to_subgraph(plan)
    assert sorted(link["id"] for link in subgraph.relationships if link["up"] is False) == ["c2+", "c2-"]
    assert_same_plan(plan_from_subgraph(subgraph), plan)


def test_a_plan_that_keeps_the_routes_fits_only_its_own_metrics():
    subgraph = to_subgraph(r3graph.plan(r3graph.read(case_file("triangle")), keep_routes=True))
    assert plan_from_subgraph(subgraph).keep_routes
    next(link for link in subgraph.relationships if link["id"] == "c2+")["metric"] = 40
    with pytest.raises(InputError, match="no longer fits"):
        plan_from_subgraph(subgraph)


def test_create_keeps_parallel_links_and_gives_a_network_to_plan(graph, database, network):
    plan = r3graph.plan(network)
    subgraph = to_subgraph(plan)
    graph.create(subgraph)
    graph.create(subgraph)  # py2neo skips what it has stored already
    assert database.network(network.name) == network
    assert_same_plan(plan_from_subgraph(graph.run(EVERYTHING, name=network.name).to_subgraph()), plan)
    assert database.plan(network.name).bound == pytest.approx(plan.bound)
    assert database.fail(network.name, "c1").guaranteed


def test_a_union_with_a_scripts_own_nodes_keeps_them_too(graph, database, network):
    site = Node("Site", name=network.name)
    graph.create(to_subgraph(network) | site)
    assert database.network(network.name) == network
    assert graph.exists(site)
    graph.delete(site)


def test_a_stored_plan_is_read_through_py2neo_until_it_no_longer_fits(graph, database, network):
    database.load(network)
    plan = database.plan(network.name)
    subgraph = graph.run(EVERYTHING, name=network.name).to_subgraph()
    assert_same_plan(plan_from_subgraph(subgraph), plan)
    next(link for link in subgraph.relationships if link["id"] == "c2+")["capacity"] = 40
    assert network_from_subgraph(subgraph).links[2].capacity == 40
    with pytest.raises(InputError, match="no longer fits"):
        plan_from_subgraph(subgraph)


def test_the_databases_first_node_is_one_vertex_however_often_it_is_returned(graph):
    copies = [Node("Vertex", id="a", network="first") for _ in range(3)]
    for node in copies:
        node.graph, node.identity = graph, 0
    subgraph = Subgraph(copies)
    assert len(subgraph.nodes) == 3
    assert network_from_subgraph(subgraph).vertices == (Vertex("a"),)


def test_a_subgraph_made_by_hand_needs_only_ids_and_figures():
    a, b = Node("Vertex", id="a"), Node("Vertex", id="b")
    links = [Relationship(a, "LINK", b, id=name, capacity=5) for name in "yx"]
    subgraph = Subgraph([Node("Person")], [*links, Relationship(a, "DEMAND", b, volume=1)])
    expected = [Link("x", "a", "b", 5), Link("y", "a", "b", 5)], [Demand("a", "b", 1)]
    assert network_from_subgraph(subgraph, "mine") == Network("mine", [Vertex("a"), Vertex("b")], *expected)
    with pytest.raises(InputError, match="give the network's name"):
        network_from_subgraph(subgraph)
    with pytest.raises(InputError, match="has no plan"):
        plan_from_subgraph(subgraph, "mine")
    del links[0]["capacity"]
    with pytest.raises(InputError, match="link 'y': the capacity is missing"):
        network_from_subgraph(subgraph, "mine")


def test_one_of_several_networks_is_chosen_by_name():
    triangle, relay = (r3graph.read(case_file(case)) for case in ("triangle", "relay"))
    both = to_subgraph(triangle) | to_subgraph(relay)
    assert network_from_subgraph(both, "relay") == relay
    with pytest.raises(InputError, match=r"\['relay', 'triangle'\]"):
        network_from_subgraph(both)
    with pytest.raises(InputError, match="no Vertex nodes of network 'ring'"):
        network_from_subgraph(both, "ring")


def test_the_core_works_without_py2neo():
    script = """
import importlib, pkgutil, sys
sys.modules["py2neo"] = None
import r3graph
for module in pkgutil.walk_packages(r3graph.__path__, "r3graph."):
    try:
        importlib.import_module(module.name)
    except ImportError as error:
        print(module.name, error)
"""
    [line] = subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()
    assert line.startswith("r3graph.interop.py2neo this needs py2neo")
