"""OLSR, batman-adv, CNML and Terragraph."""

import json

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.formats.daemon_output import (
    CNML,
    TERRAGRAPH,
    TXTINFO,
    VIS,
    VIS_DOT,
    VIS_LINES,
    A,
    B,
    jsoninfo,
    olsr_row,
    sector_link,
)
from tests.formats.helpers import assumed, capacities, groups

OLSR = {
    "plain ETX": jsoninfo(1),
    "ETX times 1024": jsoninfo(1024),
    "wrapped tables": {"data": [{key: rows} for key, rows in jsoninfo(1024).items()], "systemTime": 1},
    "with an HTTP header": "HTTP/1.1 200 OK\r\nServer: OLSRD\r\n\r\n" + json.dumps(jsoninfo(1)),
    "txtinfo": TXTINFO,
}


@pytest.mark.parametrize("form", OLSR)
def test_olsr_sends_at_one_over_its_etx(reading, form):
    network = reading(OLSR[form], default_capacity=100).network
    assert [(link.source[-1], link.target[-1], link.capacity, link.metric) for link in network.links] == [
        ("1", "2", 40, 2.5),
        ("2", "1", 40, 2.5),
        ("2", "3", 25, 4),
        ("3", "2", 25, 4),
    ]
    assert [vertex.id for vertex in network.vertices if vertex.gateway] == ["10.0.0.3"]


@settings(derandomize=True, deadline=None, max_examples=12, suppress_health_check=list(HealthCheck))
@given(st.integers(26, 255), st.integers(26, 255))
def test_one_olsr_link_has_one_rate_in_every_form(reading, heard, heard_back):
    lq, nlq, etx = (round(value, 3) for value in (heard / 255, heard_back / 255, 255**2 / heard / heard_back))
    link = {"source": "a", "target": "b", "cost": etx}
    netjson = {"type": "NetworkGraph", "protocol": "olsr", "nodes": [{"id": "a"}, {"id": "b"}]}
    for form in (
        f"Table: Topology\nDest. IP\tLast hop IP\tLQ\tNLQ\tCost\nb\ta\t{lq}\t{nlq}\t{etx}\n\n",
        {"topology": [olsr_row("a", "b", lq, nlq, etx * 1024)]},
        netjson | {"links": [link]},
        netjson | {"links": [link | {"properties": {"lq": lq, "nlq": nlq}}]},
    ):
        network = reading(form, default_capacity=100, demand_model="none").network
        assert [link.capacity for link in network.links] == pytest.approx([100 / etx] * 2)


@pytest.mark.parametrize(
    "form",
    [
        jsoninfo(1) | {"neighbors": [{"ipv4Address": "10.0.1.2", "willingness": 0}]},
        jsoninfo(1) | {"config": {"mainIp": "10.0.0.2", "willingness": {"willingness": 0, "auto": False}}},
        TXTINFO
        + "Table: Neighbors\nIP address\tSYM\tMPR\tMPRS\tWill.\t2 Hop Neighbors\n"
        + "10.0.0.2\tYES\tNO\tNO\t0\t1\n10.0.0.3\tYES\tNO\tNO\t3\t0\n",
    ],
    ids=["neighbour", "itself", "txtinfo"],
)
def test_an_unwilling_olsr_router_carries_no_transit(reading, form):
    vertices = reading(form, default_capacity=1).network.vertices
    assert [vertex.id for vertex in vertices if not vertex.transit] == ["10.0.0.2"]


@pytest.mark.parametrize(("scale", "broken"), [(1024, 2**22), (1, 4096), (1, 2**32 - 1)])
def test_a_broken_olsr_link_is_not_used(reading, scale, broken):
    mesh = jsoninfo(scale)
    mesh["topology"].append(olsr_row("10.0.0.1", "10.0.0.3", 0.05, 1, broken))
    assert len(reading(mesh, default_capacity=100).network.links) == 4


def test_txtinfo_with_an_infinite_cost_one_way_and_in_its_old_form(reading):
    result = reading(TXTINFO.replace("2.500", "INFINITE", 1), default_capacity=100)
    assert capacities(result)[0] == ("10.0.0.2", "10.0.0.1", 40) and len(capacities(result)) == 3
    old = TXTINFO.replace("Dest. IP\tLast hop IP\tLQ\tNLQ\tCost", "Destination IP\tLast hop IP\tLQ\tILQ\tETX")
    assert capacities(reading(old, default_capacity=100))[0] == ("10.0.0.1", "10.0.0.2", 40)


def test_a_topology_that_may_be_cut_short_says_so(reading):
    assert "taken to be whole" not in assumed(reading(TXTINFO, default_capacity=1))
    assert "taken to be whole" in assumed(reading(TXTINFO.partition("10.0.0.3")[0], default_capacity=1))
    assert "no MID table" in assumed(reading(TXTINFO.partition("Table: HNA")[0], default_capacity=1))
    for end in ("10.0.2.2;", "0.0.0.0/0\t10.0.0.3\n"):
        assert "cut short" in assumed(reading("".join(TXTINFO.partition(end)[:2]), default_capacity=1))


@pytest.mark.parametrize("form", [VIS, VIS_LINES, VIS_DOT], ids=["jsondoc", "json", "dot"])
def test_batman_pairs_parallel_links_by_their_interfaces(reading, form):
    result = reading(form, default_capacity=100)
    assert capacities(result) == [(A, B, 100), (B, A, 80), (A, B, 50), (B, A, 25)]
    assert len(result.network.vertices) == 2 and not result.network.groups


def test_batman_v_shows_in_the_links_and_not_in_the_header(reading, refusal):
    assert "B.A.T.M.A.N. V" in refusal({"algorithm": 4, "vis": [{"primary": A, "neighbors": []}]})
    assert "B.A.T.M.A.N. V" not in assumed(reading(VIS, default_capacity=1))
    throughputs = VIS_DOT.replace("1.000", "4.722").replace("1.250", "4.722")  # 54 Mbit/s
    assert "B.A.T.M.A.N. V" in assumed(reading(throughputs, default_capacity=1))


def test_cnml_has_the_working_links_of_its_zone(reading):
    result = reading(CNML, default_capacity=20, wired_capacity=100)
    assert {link.circuit: link.capacity for link in result.network.links} == {
        "link1": 20,
        "link2": 20,
        "link6": 100,
    }
    assert groups(result) == {"10/100.0": {"link1+", "link2+"}}
    tower = result.network.vertices[0]
    assert (tower.label, tower.x, tower.y) == ("Tower", -2.5, 43.5)
    assert "Left out 1 circuit of another status than 'Working' (1 'Planned')" in assumed(result)


@pytest.mark.parametrize("word", ["planned", "all"])
def test_cnml_links_of_another_status_can_be_included(reading, word):
    result = reading(CNML, default_capacity=20, include=[word])
    assert len(result.network.circuits) == 4 and "Taken as live: 1 circuit" in assumed(result)


def test_terragraph_sectors_are_groups(reading):
    result = reading(TERRAGRAPH, default_capacity=1800, wired_capacity=10000)
    assert groups(result) == {
        f"pop/{A}": {"link-pop-a+", "link-pop-b+"},
        "b/radio": {"link-pop-b-", "link-b-c+"},
        "c/radio": {"link-pop-c-", "link-b-c-"},
    }
    network = result.network
    assert [link.capacity for link in network.links[::2]] == [1800, 1800, 1800, 1800, 10000]
    assert (network.name, network.vertices[0].gateway, network.vertices[0].x) == ("street", True, -122.25)
    assert "1 link whose is_alive is false (links[2])" in assumed(result)


def one_site(types, *links):
    nodes = [{"name": name, "node_type": kind, "site_name": "pole"} for name, kind in types.items()]
    return {"nodes": [{"name": "far", "pop_node": True}, *nodes], "links": [sector_link("far", "a"), *links]}


def test_terragraphs_controller_joins_the_nodes_of_a_site_but_no_two_clients(reading):
    result = reading(one_site({"a": 2, "b": "DN", "c": 1, "d": "CN"}), default_capacity=1, wired_capacity=9)
    cables = {link.circuit for link in result.network.links if link.capacity == 9}
    assert cables == {"link-a-b", "link-a-c", "link-a-d", "link-b-c", "link-b-d"}
    assert [vertex.id for vertex in result.network.vertices if not vertex.transit] == ["c", "d"]
    assert "as the controller has it ('pole')" in assumed(result)


def test_a_terragraph_site_keeps_the_wiring_that_the_file_gives_it(reading):
    chain = sector_link("a", "b", kind=2), sector_link("b", "c", kind=2)
    result = reading(one_site({"a": 2, "b": 2, "c": 2}, *chain), default_capacity=1)
    assert len(result.network.circuits) == 3 and "has only those ('pole')" in assumed(result)


def test_a_terragraph_backup_link_is_a_last_resort(reading):
    backup = sector_link("c", "far") | {"is_backup_cn_link": True}
    network = reading(one_site({"a": 2, "c": 1}, backup), default_capacity=1).network
    assert [link.metric for link in network.links[::2]] == [1, 100_000, 1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TXTINFO.partition("\t0.250")[0], "line 12: a row of the topology has 5 cells"),
        (TXTINFO.replace("0.250", "250"), "line 12: the NLQ must be from 0 to 1"),
        ("Table: Topology\nDest. IP\tLast hop IP\tLQ\tNLQ\tCost\n", "the topology is empty"),
        ({"topology": [{"lastHopIP": "a"}]}, "topology[0]: the destinationIP is missing"),
        (json.dumps(VIS).replace("4.000", "0"), "vis[1].neighbors[0]: the metric is 255 / TQ"),
        (VIS | {"algorithm": 5}, "not algorithm '5'"),
        (VIS_LINES[:-9], "line 10: each line must be a whole JSON object"),
        (VIS_DOT[:-2], "line 15: the file ends before the graph's closing brace"),
        (CNML[:600], "not valid XML"),
        ('<cnml><zone id="1"><node id="1"/></zone></cnml>', "export the zone with 'detail'"),
        (CNML.replace("Working", "Testing"), "no circuit is left"),
        (TERRAGRAPH | {"links": [sector_link("a", "b", kind=7)]}, "links[0]: the link_type must be 1"),
        (TERRAGRAPH | {"links": [sector_link("a", "z")]}, "links[0]: the target 'z'"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "json",
)
def test_bad_input(refusal, content, message):
    assert message in refusal(content, default_capacity=1)
