"""Damaged input gives our error or a valid network, and the limits hold."""

import copy
import gc
import json
import re
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from r3graph.errors import InputError
from r3graph.formats.reading import read
from r3graph.formats.syntax.size_limits import MAX_BYTES, MAX_DEPTH
from tests.formats import helpers
from tests.support import case_file

DOCUMENTS = {
    "native": json.loads(case_file("triangle").read_text())
    | {"groups": [{"id": "g", "links": ["c1+"]}], "matrices": [{"id": "m", "demands": []}], "version": 1},
    "netjson": {"type": "NetworkCollection", "collection": [helpers.NETJSON]},
    "meshviewer": helpers.MESHVIEWER,
    "node-link": {
        "directed": False,
        "graph": {"demands": {"0": {"1": 2}}},
        "nodes": [{"id": 0, "pos": [1, 2], "name": "a"}, {"id": 1}],
        "edges": [{"source": 0, "target": 1, "srlg": ["d"], "direction": "both"}],
    },
}
NETWORKS = {
    "csv": 'id;from;to;bw (Gbps);direction;srlg;radio a\nx;a;b;2,5;both;"d;e";r\ny;b;c;1G;->;;r\n',
    "xlsx": helpers.workbook(Links=[["from", "to", "bw"], ["a", "b", 1]]),
    "graphml": helpers.GRAPHML,
    "gml": helpers.GML,
    "sndlib": helpers.SNDLIB,
    "sndlib-xml": helpers.SNDLIB_XML,
    "repetita": helpers.REPETITA,
    "json": json.dumps(DOCUMENTS["native"]),
}
DEMANDS = {
    "list": "from,to,volume,time\na,b,1.5,8h\nb,c,2,9h\n",
    "matrix": "Gbit/s\n,a,b,c\na,,1,2\nb,3,,4\nc,5,6,\n",
    "repetita-demands": helpers.REPETITA_DEMANDS,
}
SPLINTERS = st.binary(max_size=3) | st.sampled_from(
    [*(bytes([byte]) for byte in b'"[]()<>&#,;\n -0'), b"", b"1e999", b"1e-320", b"nan", b"9" * 5000, b"&#0;"]
)
ODDITIES = st.sampled_from(
    [
        None,
        True,
        0,
        -1,
        1e308,
        1e-320,
        10**400,
        float("nan"),
        "",
        "a",
        "\ud800",
        [],
        [[]],
        [None],
        {},
        {"a": {}},
    ]
)


@pytest.fixture(scope="module", autouse=True)
def earlier_garbage_is_gone():
    """Warnings are errors here, and a socket that Dask left open would warn whenever it is collected."""
    with warnings.catch_warnings(action="ignore", category=ResourceWarning):
        gc.collect()


def outcome(folder, content, *, as_demands=False):
    damaged, links = folder / "damaged", folder / "links"
    damaged.write_bytes(content)
    links.write_text(helpers.LINKS)
    try:
        network = read(links, demands=damaged) if as_demands else read(damaged, default_capacity=1)
    except InputError as error:
        assert str(error).startswith(str(damaged))
    else:
        assert network.links


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", NETWORKS | DEMANDS)
@settings(derandomize=True, deadline=None, max_examples=70)
@given(st.lists(st.tuples(st.integers(0, 9999), st.integers(0, 3), SPLINTERS), min_size=1, max_size=3))
def test_damaged_bytes(tmp_path_factory, name, edits):
    content = (NETWORKS | DEMANDS)[name]
    pieces = re.findall(rb"(?s)\w+|.", content.encode() if isinstance(content, str) else content)
    for place, length, splinter in edits:
        start = place % len(pieces)
        pieces[start : start + length] = [splinter]
    outcome(tmp_path_factory.getbasetemp(), b"".join(pieces), as_demands=name in DEMANDS)


def slots(value):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from slots(value[key])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", DOCUMENTS)
@settings(derandomize=True, deadline=None, max_examples=120)
@given(st.integers(0, 9999), ODDITIES)
def test_json_with_a_wrong_value_anywhere(tmp_path_factory, name, place, oddity):
    document = copy.deepcopy(DOCUMENTS[name])
    every = list(slots(document))
    parent, key = every[place % len(every)]
    parent[key] = oddity
    outcome(tmp_path_factory.getbasetemp(), json.dumps(document).encode())


@pytest.mark.parametrize("depth", [MAX_DEPTH + 1, 100_000])
@pytest.mark.parametrize(
    ("start", "opening", "closing", "end"),
    [('{"links":', "[", "]", "}"), ("<graphml>", "<a>", "</a>", "</graphml>"), ("graph [", " a [", "]", "]")],
)
def test_deep_nesting_is_refused(refusal, depth, start, opening, closing, end):
    assert "nested deeper than the limit" in refusal(start + opening * depth + closing * depth + end)


def test_a_huge_file_is_refused(write):
    path = write("")
    with path.open("wb") as stream:
        stream.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit of 256 MiB"):
        read(path)


@pytest.mark.parametrize("limit", ["MAX_VERTICES", "MAX_LINKS"])
@pytest.mark.parametrize("content", [helpers.LINKS, helpers.GML, helpers.MESHVIEWER, DOCUMENTS["native"]])
def test_too_many_vertices_or_links_are_refused(refusal, monkeypatch, limit, content):
    monkeypatch.setattr(f"r3graph.formats.draft.{limit}", 2)
    assert "than the limit of 2" in refusal(content, default_capacity=1)
