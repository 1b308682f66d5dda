import pytest

from r3graph.errors import InputError
from r3graph.network.model import Network
from r3graph.network.outage import Outage, resolve
from r3graph.network.parts import Link, Vertex

LABELS = {"a": "Paris", "b": "Aix-en-Provence", "c": "a", "d": "Hub", "e": "Hub"}
CIRCUITS = {"c1": "ab", "c2": "bc", "c3": "cb", "a--d": "de", "c5": "ad"}
NETWORK = Network(
    "net",
    [Vertex(name, label=label) for name, label in LABELS.items()],
    [
        Link(name + sign, *ends, 1, name)
        for name, pair in CIRCUITS.items()
        for sign, ends in (("+", pair), ("-", pair[::-1]))
    ],
)


@pytest.mark.parametrize(
    "name", ["a--b", "b--a", "a-b", "Paris--Aix-en-Provence", "Aix-en-Provence - a", "circuit:a/b", "a<->b"]
)
def test_a_circuit_by_its_ends(name):
    assert resolve(NETWORK, [name]) == Outage(frozenset({"c1+", "c1-"}))


@pytest.mark.parametrize("name", ["b->Paris", "link:b--a"])
def test_one_direction_by_its_ends(name):
    assert resolve(NETWORK, [name]) == Outage(frozenset({"c1-"}))


def test_a_vertex_by_its_label():
    assert resolve(NETWORK, ["Paris", "vertex:Aix-en-Provence"]).vertices == {"a", "b"}


def test_ids_win():
    assert resolve(NETWORK, ["a", "a--d"]) == Outage(frozenset({"a--d+", "a--d-"}), frozenset("a"))


@pytest.mark.parametrize(
    ("name", "message"),
    [("b--c", "'circuit:c2', 'circuit:c3'"), ("Hub", "'vertex:d', 'vertex:e'"), ("a--e", "has no link")],
)
def test_several_or_none_is_an_error(name, message):
    with pytest.raises(InputError, match=message):
        resolve(NETWORK, [name])
