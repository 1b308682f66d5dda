"""Each file is read as what it is, or refused as what it is."""

import json
import re
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from r3graph.errors import InputError
from r3graph.formats.reading import read
from tests.formats import daemon_output, router_output
from tests.formats.helpers import LINKS
from tests.support import ROOT

# Most have a line that could pass for the header of a table of links.
UNSUPPORTED = [
    ("a router's output", "r1#show ip cache flow\nsource destination packets\n10.0.0.1 10.0.0.2 5\n"),
    ("a router's output", "Ingress LSP: 1 sessions\nTo From State\n10.0.0.1 10.0.0.2 Up\n"),
    ("a router's output", "Chain INPUT (policy ACCEPT)\ntarget prot source\nDROP tcp anywhere\n"),
    ("a router's output", "{master}\nme@r1> show lldp neighbors\n"),
    ("a router's output", "<r1>display lldp neighbor brief\n"),
    (
        "a router's configuration",
        "hostname r1\ninterface Gi0/1\n description from r1 to r2\n ip ospf 1 area 0\n",
    ),
    ("a router's configuration", "interfaces {\n  ge-0/0/0 {\n    description from a to b;\n    mtu 9000;\n"),
    ("an OSPFv3 database", "OSPFv3 Router with ID (1.1.1.1)\n LS age: 1\n LS Type: Router Links\n"),
    ("Nokia's", "Rtr Base ISIS Instance 0 Database (detail)\nLSP ID : r1.00-00 Level : L2\n"),
    ("Huawei's", "<r1>display ospf lsdb\n OSPF Process 1 with Router ID 1.1.1.1\n"),
    ("without the links", "OSPF Router with ID (1.1.1.1)\nLink ID ADV Router Age\n1.1.1.1 1.1.1.1 5\n"),
    ("does not show the links", "Router *1.1.1.1 1.1.1.1 0x80000002 12 0x22 0x1a2b 60\n"),
    ("does not show neighbours", "r1.00-00 * 0x00000007 0x8A6D 403 0/0/0\n"),
    ("does not show neighbours", "IS-IS level 2 link-state database:\nr1.00-00 0x7 0x8a6d 403 L1 L2\n"),
    ("as JSON", '{"routerId": "1.1.1.1", "routerLinkStates": {}}\n{"routerId": "1.1.1.1"}'),
    ("txtinfo without its topology", "Table: Routes\nDestination Gateway IP\n10.0.0.1/32 10.0.0.2\n"),
    ("jsoninfo without its topology", '{"links": [{"localIP": "a", "remoteIP": "b"}]}'),
    ("YAML", "---\nnote: from a to b\nlinks:\n  - source: a\n    target: b\n"),
    ("YAML", "columns: [id, source, target, more]\nrows:\n  - [1, a, b, 2]\n  - [2, b, c, 3]\n"),
    ("Graphviz", 'digraph net {\n  graph [rankdir=LR]\n  a -> b [label="from a to b"]\n}\n'),
    ("JSON or XML after other text", '$ curl -s mesh/all\n{"columns": [0, "source", "target", 0]}\n'),
    ("not a known format", "links from here to there\n" + "".join("word " * n + "\n" for n in range(1, 12))),
    ("Pajek", '*Vertices 2\n1 "from"\n2 "to"\n*Edges\n1 2\n'),
    ("settings", "[link]\nsource = a\ntarget = b\n"),
    ("a program", "CREATE TABLE links (id, source, target, rate);\nINSERT INTO links VALUES (1, a, b, 2);\n"),
    ("a web page", "<!DOCTYPE html>\n<html><br></html>"),
    ("reply in XML", "<rpc-reply><ospf-database-information/></rpc-reply>"),
    ("its root is 'network'", "<network><name>default</name></network>"),
    ("topology-data.json", '{"type": "clab", "nodes": {"r1": {}}, "links": []}'),
    ("its keys are 'nodes', 'edges'", '{"nodes": {"a": {}}, "edges": []}'),
    ("a packet capture", b"\xd4\xc3\xb2\xa1\x02\x00"),
]
FILES = {
    name: content if isinstance(content, str) else json.dumps(content, indent=1)
    for name, content in {
        "Cisco OSPF": router_output.CISCO_OSPF,
        "FRR OSPF": router_output.FRR_OSPF,
        "Junos OSPF": router_output.JUNOS_OSPF,
        **router_output.ISIS,
        "jsoninfo": daemon_output.jsoninfo(1024),
        **{
            name: getattr(daemon_output, name)
            for name in (
                "TXTINFO",
                "VIS",
                "VIS_LINES",
                "VIS_DOT",
                "CNML",
                "TERRAGRAPH",
                "CONTAINERLAB",
                "PYNTM",
            )
        },
    }.items()
}


@pytest.mark.parametrize(("kind", "content"), UNSUPPORTED, ids=[kind for kind, _ in UNSUPPORTED])
def test_an_unsupported_file_is_refused_as_such(refusal, kind, content):
    assert kind in refusal(content, default_capacity=1)


@pytest.mark.parametrize("title", ["Network: core\nSaved: today\n", "r1#show links\n", "[core]\n", "---\n"])
def test_a_table_is_one_whatever_its_title(reading, title):
    assert len(reading(title + LINKS).network.circuits) == 3


def test_a_network_is_no_file_of_demands_or_vertices(refusal, write):
    assert "this is OLSR txtinfo, which holds only a network" in refusal(LINKS, daemon_output.TXTINFO)
    assert "a router's output" in refusal(LINKS, UNSUPPORTED[0][1])
    assert "a table of vertices needs" in refusal(LINKS, vertices=write(daemon_output.PYNTM, "model"))


def test_only_the_reader_that_is_needed_is_imported(write):
    program = "import sys, r3graph; r3graph.read(sys.argv[1], demand_model='none'); print(*sys.modules)"
    run = subprocess.run(
        [sys.executable, "-c", program, write(LINKS)], capture_output=True, text=True, check=True
    )
    assert not [name for name in run.stdout.split() if name.endswith(("link_state", "meshes", "yaml", "gml"))]


@pytest.mark.parametrize("name", FILES)
@settings(derandomize=True, deadline=None, max_examples=25)
@given(
    st.floats(0, 1),
    st.sampled_from([0, 1, 5, 40, 10**6]),
    st.sampled_from(["", "\n", "0", "-1", " ", ":", '"', "[]", "²", "1e999", "9" * 5000, "\b"]),
)
def test_damage_gives_our_error_or_a_network(tmp_path_factory, name, share, length, splinter):
    start = int(share * len(FILES[name]))
    path = tmp_path_factory.getbasetemp() / "damaged-dump"
    path.write_text(FILES[name][:start] + splinter + FILES[name][start + length :], encoding="utf-8")
    try:
        assert read(path, default_capacity=1, demand_model="none").links
    except InputError as error:
        assert str(error).startswith(str(path))


@pytest.mark.parametrize("page", ["meshes", "link-state", "lab-models"])
def test_the_manuals_examples(reading, page):
    text = (ROOT / "docs" / "formats" / f"{page}.md").read_text(encoding="utf-8")
    examples = re.findall(r"^```(?:json|xml|text|yaml)\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    networks = [reading(example, default_capacity=50).network for example in examples]
    assert {(len(each.vertices), len(each.links), len(each.circuits)) for each in networks} == {(2, 2, 1)}
