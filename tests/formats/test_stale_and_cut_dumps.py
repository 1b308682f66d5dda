"""What a link-state database holds besides the live network, and what it lacks."""

from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import r3graph
from tests.formats.daemon_output import CONTAINERLAB, PYNTM, TXTINFO
from tests.formats.helpers import REPETITA, REPETITA_DEMANDS, assumed
from tests.formats.router_output import CISCO, CISCO_OSPF, FRR_OSPF, ISIS, JUNOS_OSPF, PORTS, router_lsa
from tests.formats.test_link_state import CIRCUITS, DUMPS, circuits, ospf_area
from tests.support import shared_file

TRAPS = Path(__file__).parent / "traps" / "dumps"
TEXTS = DUMPS | {"txtinfo": TXTINFO, "pyNTM": PYNTM, "containerlab": CONTAINERLAB}
quickly = settings(derandomize=True, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck))


@pytest.mark.parametrize(
    ("name", "size", "told"),
    [
        ("eos-repeated-neighbour", 3, "2 links listed again with the same addresses"),
        ("eos-unreachable", 3, "2 LSPs marked as unreachable"),
        ("ios-appended-no-newline", 3, "line 55 runs into the next output"),
        ("xr-ipv6-instance", 4, "only IPv6 is taken to carry any traffic ('new')"),
    ],
)
def test_a_triangle_of_10g_carries_8g_on_one_side(name, size, told):
    demands = TRAPS / ("demands-ospf.csv" if name.startswith("ios") else "demands.csv")
    network = r3graph.read(TRAPS / f"{name}.txt", demands=demands, default_capacity="10G")
    assert (len(network.vertices), len(network.circuits)) == (size, size)
    assert r3graph.plan(network).bound == pytest.approx(0.8, rel=2e-3)
    assert told in " ".join(network.assumptions)


def pair(*entries):
    """Two routers, which both list these lines. The braces take the neighbour and the router's own number."""
    return "IS-IS Level-2 Link State Database:\n" + "".join(
        CISCO[1].format(f"r{own}.00-00")
        + "".join(f"{line}\n" for line in entries).format(f"r{3 - own}.00", own)
        for own in (1, 2)
    )


WIDE = "Metric: 10 IS-Extended {0}"


@pytest.mark.parametrize(
    ("first", "second", "count"),
    [
        ("Interface IP Address: 10.0.0.{1}", "Interface IP Address: 10.0.0.{1}", 1),
        ("Interface IPV6 Address: 2001:db8::{1}", "Interface IPV6 Address: 2001:db8::{1}", 1),
        ("Interface IPV6 Address: 2001:db8::{1}", "Interface IPV6 Address: 2001:db8:1::{1}", 2),
        (
            "IP address: 1.1.1.{1}\nLocal interface index: 7",
            "IP address: 1.1.1.{1}\nLocal interface index: 8",
            2,
        ),
        ("", "", 2),
        ("", "Interface IP Address: 10.0.0.{1}", 2),
    ],
)
def test_a_neighbour_that_is_listed_twice(reading, first, second, count):
    result = reading(pair(WIDE, first, WIDE, second), default_capacity=1)
    assert len(result.network.circuits) == count
    assert ("no address to tell, is a parallel circuit" in assumed(result)) == (not first)


def test_an_ospf_link_that_is_listed_twice(reading):
    assert (
        len(circuits(reading(ospf_area(0, {1: PORTS[1][:1] * 2, 2: PORTS[2][1:2] * 2}), default_capacity=1)))
        == 1
    )


def test_further_topologies_are_no_parallel_circuits(reading):
    dump = pair(*(f"Metric: 10 MT (IPv6 {kind}) IS-Extended {{0}}" for kind in ("Unicast", "Multicast")))
    assert len(reading(dump, default_capacity=1).network.circuits) == 1


def without_transit(result):
    return [vertex.id for vertex in result.network.vertices if not vertex.transit]


@pytest.mark.parametrize(
    ("vendor", "old", "new", "overloaded"),
    [
        ("Cisco", "0/0/0", "1/0/1", ["r1"]),
        ("Cisco", "0/0/0", "0/0/0/1", []),  # NX-OS, for a router of level 1
        ("Cisco", "0/0/0", "0/0/1/3", ["r1"]),
        ("Cisco", "r3.02-00   0x00000007   0x8A6D   403/1200   0/0/0", "r3.02-00 0x7 0x1 403 0/0/1", []),
        ("Cisco", "  Metric: 7 ", "r1.00-01 0x7 0x1 403 0/0/1\n  Metric: 7 ", []),
        ("Cisco", "  Hostname: r1", "  MT: IPv6 Unicast 0/0/1\n  Hostname: r1", []),
        ("FRR", "0/0/0", "0/0/1", ["r1"]),
        ("Arista", "<>", "<DBOverload>", ["r1"]),
        (
            "Junos",
            "secs\n",
            "secs\n  Checksum: 0x4c04, Sequence: 0x5, Attributes: 0x7 <L1 L2 Overload>\n",
            ["r1"],
        ),
    ],
)
def test_the_overload_bit_of_a_routers_first_lsp_ends_its_transit(reading, vendor, old, new, overloaded):
    assert old in ISIS[vendor]
    result = reading(ISIS[vendor].replace(old, new, 1))
    assert without_transit(result) == overloaded and circuits(result) == CIRCUITS


@pytest.mark.parametrize(
    "line", ["MT: IPv6 Unicast 0/0/1", "MT Router Info: ipv6-unicast Overload", "TopoId:2 Att: 0 Ol: 1"]
)
def test_the_ipv6_topology_has_an_overload_bit_of_its_own(reading, line):
    dump = pair("Metric: 10 MT (IPv6 Unicast) IS-Extended {0}") + f"{line}\n"
    assert without_transit(reading(dump, default_capacity=1)) == ["r2"]


def test_overload_in_one_level_holds_for_both(reading):
    result = reading(
        pair(WIDE).replace("Level-2", "Level-1") + pair(WIDE).replace("0/0/0", "0/0/1", 1), default_capacity=1
    )
    assert without_transit(result) == ["r1"] and "even in a level where" in assumed(result)
    assert "Areas, levels" not in assumed(result)


def test_an_ospf_stub_router_is_a_last_resort(reading):
    ports = PORTS | {3: [port._replace(metric=65535) for port in PORTS[3]]}
    result = reading(ospf_area(0, ports), default_capacity=1)
    assert not without_transit(result) and [("3", 65535, 1), ("4", 2, 1)] in circuits(result)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("live", "dead"),
    [
        (ISIS["Cisco"], CISCO[0] + "r4.00-00   0x00000007   0x0000   0 (1100)   0/0/0\n"),
        (CISCO_OSPF, ospf_area(0, {}) + router_lsa(4, PORTS[4], age=3600)),
    ],
    ids=["IS-IS", "OSPF"],
)
def test_a_withdrawal_beats_a_live_copy_of_the_same_sequence_number(reading, live, dead, order):
    result = reading("r1#\n".join([live, dead][::order]))
    assert circuits(result) == CIRCUITS[:4] + CIRCUITS[5:] and len(result.network.vertices) == 4
    assert "Dropped 1" in assumed(result)


def test_an_lsa_that_cisco_calls_unreachable_is_stale(reading):
    stale = "\n  Adv Router is not-reachable in topology Base with MTID 0" + router_lsa(7, PORTS[4])
    result = reading(CISCO_OSPF.replace("\n  LS age", stale + "\n  LS age", 1))
    assert circuits(result) == CIRCUITS and len(result.network.vertices) == 5


@pytest.mark.parametrize("dump", [FRR_OSPF, ISIS["FRR"]], ids=["OSPF", "IS-IS"])
def test_frrs_default_bandwidth_is_no_capacity(reading, refusal, dump):
    dump = dump.replace("1.25e+07", "1.25e+06")
    assert "is FRR's default, and no capacity: give --default-capacity" in refusal(dump)
    assert {link.capacity for link in reading(dump, default_capacity=400).network.links} == {400, 1000, 10000}


def test_other_vendors_10_mbits_are_a_stated_capacity(reading):
    result = reading(JUNOS_OSPF.replace("100Mbps", "10Mbps"))
    assert min(link.capacity for link in result.network.links) == 10 and "taken as real" in assumed(result)


@pytest.mark.parametrize(
    ("dump", "told"),
    [
        (
            CISCO_OSPF.replace("  Number of Links", "  Area Border Router\n  Number of Links", 1),
            "other areas",
        ),
        (JUNOS_OSPF.replace("bits 0x0", "bits 0x3", 1), "other areas of border routers ('1.1.1.1')"),
        (ISIS["Cisco"].replace("Level-2", "Level-1").replace("0/0/0", "1/0/0", 1), "lacks level 2"),
        (ISIS["FRR"].replace("6 LSPs", "9 LSPs"), "counts 9 LSPs and lists 6"),
        (ISIS["Cisco"] + " --More-- \b\b\b   \b\b\br1#\n", "stops at a pager's prompt"),
        (JUNOS_OSPF + "  SRLG (16), length 4:\n  Aging timer 00:59:00\n", "SRLGs that routers advertise"),
    ],
    ids=lambda value: value[:20],
)
def test_what_a_dump_shows_to_be_missing(reading, dump, told):
    assert told in assumed(reading(dump))


@pytest.mark.parametrize(
    "prompt", ["", "r2#show isis database\n", "RP/0/RP0/CPU0:r2#\n", "me@r2> show isis\n"]
)
def test_a_dump_that_is_appended_with_no_line_break(reading, prompt):
    second = pair(WIDE).replace("r1", "r3").replace("r2", "r4").replace("Level-2", "Level-1")
    result = reading(pair(WIDE).rstrip() + prompt + second, default_capacity=1)
    assert len(result.network.circuits) == 2 and "Areas, levels" in assumed(result)


@quickly
@given(st.sampled_from(list(TEXTS)), st.integers(0, 10**6))
def test_a_text_that_ends_within_a_line_says_so(reading, name, place):
    text = TEXTS[name][: place * 7919 % len(TEXTS[name])]
    try:
        result = reading(text, default_capacity=1, demand_model="none")
    except r3graph.InputError:
        return
    assert text.endswith("\n") or "may be cut short" in assumed(result)


def test_a_last_volume_may_have_lost_digits(reading):
    assert "'traffic' is taken to be whole" in assumed(reading(REPETITA, REPETITA_DEMANDS[:-2]))


def test_a_sample_that_ends_in_the_heading_of_its_second_level(reading):
    start = shared_file("samples/isis/iosxr_detail.txt").read_bytes()[:5070]
    assert "middle of line 115" in assumed(reading(start, default_capacity=1))


@settings(quickly, max_examples=15)
@given(st.lists(st.integers(1, 65535), min_size=3, max_size=3))
def test_a_path_across_a_lan_costs_the_metric_of_the_port_that_it_enters_by(reading, metrics):
    ports = {at: [PORTS[1][2]._replace(metric=metric)] for at, metric in enumerate(metrics, 1)}
    links = reading(ospf_area(0, ports), default_capacity=1, demand_model="none").network.links
    (leaving,) = {link.metric for link in links if link.source.startswith("lan")}
    assert [link.metric + leaving for link in links if link.target.startswith("lan")] == metrics
