"""Whatever a network holds survives every way out and in."""

import csv
import io
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from r3graph.errors import InputError
from r3graph.formats.readers.dataframes import from_frames, to_frames
from r3graph.formats.readers.native import save
from r3graph.formats.readers.networkx_graphs import from_networkx, to_networkx
from r3graph.formats.reading import read
from r3graph.formats.syntax.csv_output import write_csv
from r3graph.network.attributes import ATTRIBUTES, share_of_time
from r3graph.network.model import Network
from r3graph.network.parts import Demand, Group, Link, Matrix, Srlg, Vertex

NAMES = st.sampled_from(["007", "NA", "1e3", "-", "total", "demands", " a", "A", "a"]) | st.text(
    st.characters(codec="utf-8"), min_size=1, max_size=4
)
AMOUNTS = st.floats(1e-4, 1e10)


def values_for(attribute):
    if attribute.type is bool:
        return st.booleans()
    numbers = st.floats(1e-4, 1) if attribute.check is share_of_time else AMOUNTS
    return st.none() | (NAMES if attribute.type is str else numbers)


@st.composite
def networks(draw):
    def ids(least, most):
        return draw(st.lists(NAMES, min_size=least, max_size=most, unique=True))

    def maybe(values):
        return draw(st.none() | values)

    def attributes(kind, *but):
        return {each.name: draw(values_for(each)) for each in ATTRIBUTES[kind] if each.name not in but}

    def ends():
        return draw(st.permutations([vertex.id for vertex in vertices]))[:2]

    def members():
        return draw(st.lists(st.sampled_from([link.id for link in links]), min_size=1, unique=True))

    def demands():
        return [Demand(*ends(), draw(AMOUNTS)) for _ in range(draw(st.integers(1, 3)))]

    vertices = [
        Vertex(name, x=(x := maybe(AMOUNTS)), y=x and -x, **attributes(Vertex, "x", "y"))
        for name in ids(2, 4)
    ]
    circuits = st.sampled_from(["first circuit", "second circuit"])
    links = [
        Link(name, *ends(), draw(AMOUNTS), maybe(circuits), **attributes(Link, "capacity", "circuit"))
        for name in ids(1, 5)
    ]
    return Network(
        draw(NAMES),
        vertices,
        links,
        demands(),
        groups=[Group(name, members(), **attributes(Group)) for name in ids(0, 2)],
        srlgs=[Srlg(name, members(), **attributes(Srlg)) for name in ids(0, 2)],
        matrices=[Matrix(name, demands()) for name in ids(0, 2)],
        assumptions=ids(0, 2),
    )


@settings(derandomize=True, deadline=None, max_examples=60)
@given(network=networks() | networks().map(lambda network: replace(network, demands=(), matrices=())))
def test_nothing_is_lost(tmp_path_factory, network):
    path = tmp_path_factory.getbasetemp() / "round-trip"
    save(network, path)
    assert read(path) == network
    assert from_networkx(to_networkx(network)) == network
    assert from_frames(**to_frames(network)) == network


def test_a_plain_networkx_graph():
    graph = nx.Graph()
    graph.add_edge((0, 1), 7, capacity=np.int64(10), srlg=["duct"])
    graph.add_edge(7, "x", bandwidth=float("nan"))
    nx.set_node_attributes(graph, {7: np.array([1.0, 2.0])}, "pos")
    network = from_networkx(graph, {(7, "x"): 3}, default_capacity=5)
    assert [(vertex.id, vertex.y) for vertex in network.vertices] == [("(0, 1)", None), ("7", 2), ("x", None)]
    assert [link.capacity for link in network.links] == [10, 10, 5, 5]
    assert network.demands == (Demand("7", "x", 3),)
    assert network.srlgs == (Srlg("duct", ("c1+", "c1-")),)


def test_nodes_that_are_one_as_text_are_refused():
    with pytest.raises(InputError, match="node '1', vertex '1': duplicate id"):
        from_networkx(nx.Graph([(1, "1")]), default_capacity=1)


def test_plain_frames_with_a_matrix():
    links = pd.DataFrame({"From": [1, 2], "To": [2.0, 3.0], "Bandwidth": ["1G", None]})
    matrix = pd.DataFrame([[0, 4], [5, np.nan]], index=[1, 3], columns=[1, 3])
    network = from_frames(links, matrix, default_capacity="2G")
    assert [(link.target, link.capacity) for link in network.links[::2]] == [("2", 1000), ("3", 2000)]
    assert network.demands == (Demand("1", "3", 4), Demand("3", "1", 5))


def test_a_fault_in_a_frame_names_the_rows_label():
    links = pd.DataFrame({"source": ["a"], "target": ["b"], "capacity": [-1]}, index=["first"])
    with pytest.raises(InputError, match="links, row first: the capacity must be above zero"):
        from_frames(links)


def test_exported_csv_holds_no_formula():
    names = ["=1+1", "+a", "-a", "@a", " =a", "\ta", "a\r=b", 'a,"=b', "007"]
    stream = io.StringIO(newline="")
    write_csv(pd.DataFrame({"=name": names, "load": [-1.5, None, *range(7)]}), stream)
    rows = list(csv.reader(io.StringIO(stream.getvalue(), newline="")))
    assert [row[0] for row in rows] == ["'=name", *(f"'{name}" for name in names[:6]), *names[6:]]
    assert [row[1] for row in rows[1:3]] == ["-1.5", ""]
