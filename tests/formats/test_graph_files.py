import networkx as nx
import pytest

from tests.formats.helpers import GML, GRAPHML, assumed, capacities, notes


def test_the_topology_zoos_habits(reading):
    result = reading(GRAPHML)
    assert [(vertex.id, vertex.x) for vertex in result.network.vertices] == [
        ("Q&A [1]", 2.5),
        ("Hub#1", None),
        ("Hub#2", None),
    ]
    assert [link.capacity for link in result.network.links[::2]] == [2500, 1000, 155.52]
    assert "Dropped 1 self-loop (line 15)" in notes(result)
    assert "'OC-3c' is 155.52 Mbit/s" in assumed(result)


def test_gml_and_graphml_agree(reading):
    gml, graphml = reading(GML).network, reading(GRAPHML).network
    assert (gml.vertices, gml.links, gml.demands) == (graphml.vertices, graphml.links, graphml.demands)


@pytest.mark.parametrize(
    "label", ["OC3 and below/STM1", "34/45 Mbit/s", "&lt;10 Gbps", "OC3/STM4", "12", "Red"]
)
def test_a_label_that_is_not_one_rate_is_no_capacity(refusal, label):
    assert "line 8: the capacity is missing" in refusal(GML.replace("OC3/STM1", label))


@pytest.mark.parametrize("form", ["graphml", "gml", "node-link"])
@pytest.mark.parametrize(("kind", "links", "circuits"), [(nx.MultiGraph, 6, 3), (nx.MultiDiGraph, 3, 2)])
def test_files_that_networkx_writes(reading, form, kind, links, circuits):
    graph = kind([("a", "b"), ("b", "a"), ("b", "c")], name="own name")
    nx.set_edge_attributes(graph, 4.0, "bandwidth")
    nx.set_edge_attributes(graph, 3, "weight")
    content = {
        "graphml": lambda: "\n".join(nx.generate_graphml(graph)),
        "gml": lambda: "\n".join(nx.generate_gml(graph)),
        "node-link": lambda: nx.node_link_data(graph, edges="links"),
    }[form]()
    network = reading(content).network
    assert (network.name, len(network.links), len(network.circuits)) == ("own name", links, circuits)
    assert {(link.capacity, link.metric) for link in network.links} == {(4, 3)}
    assert [vertex.id for vertex in network.vertices] == ["a", "b", "c"]


def test_graphml_defaults_mixed_directions_and_drawn_labels(reading):
    content = """<graphml xmlns:y="y"><key id="c" for="edge" attr.name="capacity"><default>7</default></key>
        <graph edgedefault="undirected">
        <node id="n0"><data key="g"><y:ShapeNode><y:NodeLabel>Oslo</y:NodeLabel></y:ShapeNode></data></node>
        <node id="n1"/><edge source="n0" target="n1" directed="true"/></graph></graphml>"""
    assert capacities(reading(content)) == [("Oslo", "n1", 7)]


def test_xml_is_decoded_as_it_declares(reading):
    content = GRAPHML.replace("utf-8", "iso-8859-2").replace("Q&amp;A [1]", "Łódź").encode("iso-8859-2")
    assert reading(content).network.vertices[0].id == "Łódź"


def test_unknown_and_duplicate_ids_name_their_line(refusal):
    assert "line 8: the target '9' is an unknown vertex" in refusal(GML.replace("1 target 2", "1 target 9"))
    assert "line 5, vertex '1': duplicate id" in refusal(GML.replace("id 2", "id 1"))


def test_entities_are_neither_expanded_nor_fetched(refusal, write):
    for value in ('"Hub"', f'SYSTEM "{write("Hub", "other").as_uri()}"'):
        content = GRAPHML.replace("<graphml", f"<!DOCTYPE graphml [<!ENTITY e {value}>]><graphml")
        assert "never expanded or fetched" in refusal(content.replace("Hub<", "&e;<"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (GML[:-3], "ends inside 'graph'"),
        ('graph [ label "open ]', "quote is never closed"),
        ("graph [ node [ id ] ]", "'id' has no value"),
        (GRAPHML[:-30], "line 15: not valid XML"),
    ],
)
def test_broken_syntax_is_named(refusal, content, cause):
    assert cause in refusal(content)


@pytest.mark.parametrize(("good", "bad"), [("1000000000.0", "fast"), ('target="1"><data key="d1">1', "<1")])
def test_empty_lines_before_xml_count_in_its_line_numbers(refusal, good, bad):
    # The second edge is on line 13, and two empty lines push it to 15.
    assert refusal("\n\n" + GRAPHML.replace(good, bad)).startswith("input, line 15: ")


def test_a_bare_cost_is_a_price_unless_it_is_said_to_be_the_metric(reading):
    graph = {"nodes": [{"id": "a"}, {"id": "b"}], "edges": [{"source": "a", "target": "b", "cost": 5}]}
    priced = reading(graph, default_capacity=1)
    assert "--column metric=cost" in assumed(priced)
    weighted = reading(graph, default_capacity=1, columns={"metric": "cost"})
    assert [(each.network.links[0].cost, each.network.links[0].metric) for each in (priced, weighted)] == [
        (5, None),
        (None, 5),
    ]
    assert "price" not in assumed(weighted)
