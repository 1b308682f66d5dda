"""OSPF and IS-IS databases."""

import re

import pytest

from tests.formats.helpers import assumed, groups, notes
from tests.formats.router_output import (
    CISCO,
    CISCO_OSPF,
    FRR,
    FRR_OSPF,
    ISIS,
    JUNOS_OSPF,
    NXOS_ISIS,
    PORTS,
    Port,
    isis,
    router_lsa,
)

DUMPS = {"Cisco OSPF": CISCO_OSPF, "FRR OSPF": FRR_OSPF, "Junos OSPF": JUNOS_OSPF} | ISIS
# Each circuit's links as (source, metric, capacity). The small LAN has the rate of its slower port,
# and a path across the big one costs the metric of the port that it enters by.
CIRCUITS = [
    [("1", 5, 1000), ("2", 6, 1000)],
    [("1", 7, 10000), ("2", 8, 10000)],
    [("1", 9.5, 100), ("lan", 0.5, 100)],
    [("2", 19.5, 100), ("lan", 0.5, 100)],
    [("3", 1, 1000), ("4", 2, 1000)],
    [("3", 29.5, 100), ("lan", 0.5, 100)],
]
ROUTER_LSAS = "   OSPF Router with ID (1.1.1.1) (Process ID 1)\n\n   Router Link States (Area {})\n"


def circuits(result):
    found = {}
    for link in result.network.links:
        source = "lan" if link.source.startswith("lan-") else link.source[-1]
        found.setdefault(link.circuit, []).append((source, link.metric, link.capacity))
    return sorted(map(sorted, found.values()))


def ospf_area(area, ports):
    return ROUTER_LSAS.format(area) + "".join(router_lsa(*each) for each in ports.items())


@pytest.mark.parametrize("vendor", DUMPS)
def test_every_vendor_gives_the_same_network(reading, vendor):
    result = reading(DUMPS[vendor])
    assert circuits(result) == CIRCUITS
    assert len(result.network.vertices) == 5
    assert "whole" not in assumed(result) and "Dropped" not in notes(result) + assumed(result)


@pytest.mark.parametrize("vendor", DUMPS)
def test_a_terminals_log_with_the_dump_twice(reading, vendor):
    paged = re.sub(r"((?:.*\n){9})", "\\1 --More-- \b\b\b   \b\b\b\x1b[K", DUMPS[vendor])
    log = f"Last login: today\n{paged}\nr1#show clock\n12:00:00\n{DUMPS[vendor]}\nr1#"
    assert circuits(reading(log.replace("\n", "\r\n"))) == CIRCUITS


def test_a_lan_of_three_is_a_shared_medium_with_no_traffic_of_its_own(reading):
    result = reading(CISCO_OSPF)
    network, lan = result.network, "lan-10.0.9.3"
    assert groups(result) == {f"{lan}/medium": {link.id for link in network.links if link.target == lan}}
    assert [len(srlg.links) for srlg in network.srlgs] == [6]
    assert len(network.demands) == 4 * 3
    assert "shared medium" in assumed(result)


def test_with_no_te_the_capacity_must_be_given(reading, refusal):
    assert "--default-capacity" in refusal(NXOS_ISIS)
    metrics = sorted(link.metric for link in reading(NXOS_ISIS, default_capacity=1).network.links)
    assert metrics == sorted(metric for circuit in CIRCUITS for _, metric, _ in circuit)


def test_bandwidth_from_one_end_and_delay(reading):
    result = reading(FRR_OSPF.replace("1.25e+09", "0", 1))
    assert circuits(result) == CIRCUITS and "only one end" in assumed(result)
    assert result.network.links[0].delay == 2.5


def test_the_two_way_check_counts_parallel_links(reading):
    result = reading(ospf_area(0, {1: PORTS[1][:2], 2: PORTS[2][:1]}), default_capacity=1)
    assert circuits(result) == [[("1", 7, 1), ("2", 8, 1)]]
    assert "Dropped 1 link that the other end does not confirm" in assumed(result)


def test_a_lan_must_list_its_router_too(reading):
    result = reading(JUNOS_OSPF.replace("attached router 1.1.1.1", "attached router 9.9.9.9"))
    assert [("2", 20, 100), ("3", 30, 100)] in circuits(result)
    assert len(result.network.vertices) == 4


def test_lans_are_inferred_if_only_router_lsas_were_saved(reading):
    result = reading(ospf_area(0, PORTS), default_capacity=1)
    assert len(circuits(result)) == 6 and "no network LSAs" in assumed(result)


def test_the_newest_lsa_counts_and_a_withdrawn_one_does_not(reading):
    dump = ospf_area(0, {1: PORTS[1][:2], 2: PORTS[2][:2]})
    # Sequence numbers are signed, so this one is later than 80000002.
    newer = router_lsa(2, PORTS[2][1:2], sequence="00000001")
    assert (
        len(circuits(reading(dump.replace("\n  LS age", newer + "\n  LS age", 1), default_capacity=1))) == 1
    )
    result = reading(ospf_area(0, PORTS) + router_lsa(4, PORTS[4], age="MAXAGE(3601)"), default_capacity=1)
    assert "4.4.4.4" not in {vertex.id for vertex in result.network.vertices}


def test_areas_keep_their_own_links_and_share_a_repeated_one(reading):
    first, second = {1: PORTS[1][:1], 2: PORTS[2][1:2]}, {1: PORTS[1][1:2], 2: PORTS[2][:1]}
    assert len(circuits(reading(ospf_area(0, first) + ospf_area(1, second), default_capacity=1))) == 2
    assert len(circuits(reading(ospf_area(0, first) + ospf_area(1, first), default_capacity=1))) == 1


def test_the_two_way_check_holds_within_an_area(refusal):
    dump = ospf_area(0, {1: PORTS[1][:1], 2: []}) + ospf_area(1, {1: [], 2: PORTS[2][1:2]})
    assert "no link passes the two-way check" in refusal(dump, default_capacity=1)


def test_a_point_to_multipoint_interface_is_a_group(reading):
    hub = [Port(spoke, "10.0.0.1", 1, 0) for spoke in (2, 3)]
    spokes = {spoke: [Port(1, f"10.0.0.{spoke}", 65535, 0)] for spoke in (2, 3)}
    result = reading(ospf_area(0, {1: hub} | spokes), default_capacity=1)
    assert groups(result) == {"1.1.1.1/10.0.0.1": {"c1+", "c2+"}}
    assert "2 links that routers avoid" in assumed(result)


def test_both_levels_count_once_with_the_metrics_of_level_1(reading):
    level_2 = re.sub(r"Metric: [1-9]\d* ", "Metric: 50 ", ISIS["Cisco"]).replace("r4.02", "r4.07")
    level_1 = re.sub(r".*Interface IP.*\n", "", ISIS["Cisco"]).replace("Level-2", "Level-1")
    assert len(circuits(result := reading(level_2 + level_1))) == 6
    assert max(link.metric for link in result.network.links) == 29.5


def test_fragments_wrapped_headers_and_purged_lsps(reading):
    fragment = "r1.00-01 \\\n   0x00000007   0x8A6D   403/1200   0/0/0\n  Metric: 7 "
    purged = "r9.00-00   0x00000007   0x0000   0 (1100)   0/0/0\n  Metric: 1   IS-Extended r1.00\n"
    result = reading(ISIS["Cisco"].replace("  Metric: 7 ", fragment) + purged)
    assert circuits(result) == CIRCUITS and len(result.network.vertices) == 5


def test_the_highest_metric_and_the_overload_bit(reading):
    dump = ISIS["Cisco"].replace("Metric: 5 ", "Metric: 16777215 ").replace("0/0/0", "0/0/1", 1)
    result = reading(dump)
    assert circuits(result) == CIRCUITS[1:]
    assert "overload bit ('r1')" in assumed(result)


def test_a_network_that_runs_only_ipv6(reading):
    dump = re.sub(r"  Metric: [1-9]\d*   IS-Extended.*\n(    .*\n)*", "", ISIS["Cisco"])
    assert len(circuits(reading(dump, default_capacity=1))) == 6


def test_hostnames_that_are_cut_short(reading, refusal):
    dump = isis(*CISCO, name="{}-a-long-name".format, hostname="{}-a-long-name-in-full".format)
    assert reading(dump).network.vertices[0].id == "1-a-long-name-in-full"
    alike = {"printed": lambda _: "a-long-name-of", "hostname": "a-long-name-of-{}".format}
    assert circuits(reading(isis(*FRR, name="0000.0000.000{}".format, **alike))) == CIRCUITS
    assert "is the start of several hostnames" in refusal(isis(*CISCO, name=alike["printed"], **alike))
    assert "two routers are called 'r'" in refusal(isis(*CISCO, hostname=lambda _: "r"))


def test_frr_needs_its_table_of_hostnames_if_the_order_does_not_tell(reading, refusal):
    stale = FRR[1].format("gone.00-00") + "  Extended Reachability: 0000.0000.0001.00 (Metric: 1)\n"
    dump = ISIS["FRR"].replace("r1.00-00", stale + "r1.00-00")
    assert "show isis hostname" in refusal(dump)
    table = "Level  System ID      Dynamic Hostname\n     * 0000.0000.0001 r1\n"
    table += "".join(f"2      0000.0000.000{n} r{n}\n" for n in (2, 3, 4))
    assert circuits(reading(table + dump)) == CIRCUITS


@pytest.mark.parametrize(
    ("dump", "end", "cause"),
    [
        (CISCO_OSPF, "Link State ID: 3.3.3.3", "ends in the middle of this LSA"),
        (CISCO_OSPF, "TOS 0 Metrics: 30\n", "ends in the middle of this LSA"),
        (FRR_OSPF, "Attached Router: 2.2.2.2\n", "ends in the middle of this LSA"),
        (JUNOS_OSPF, "data 10.0.3.4, Type Transit (2)\n", "lacks its Link ID or its metric"),
        (ISIS["Cisco"], "Metric: 30   IS-Ext", "cut short"),
        (ISIS["Cisco"], "r3.00-00   0x0000", "needs a sequence number"),
        (ISIS["Cisco"], "Physical BW: 10000000 kbits/sec, 12", "cut short"),
        (isis(*FRR), "Hostname: r3\n", "cut short"),
    ],
    ids=lambda value: value[:20],
)
def test_a_dump_that_is_cut_short(refusal, dump, end, cause):
    message = refusal(dump[: dump.index(end) + len(end)], default_capacity=1)
    assert message.startswith("input, line ") and cause in message


def test_a_dump_that_lacks_a_router_says_so(reading):
    result = reading(ISIS["Cisco"].partition("r4.00-00")[0])
    assert "lacks 1 neighbour that others name ('r4.02')" in assumed(result)


@pytest.mark.parametrize(
    ("dump", "old", "new", "cause"),
    [
        (CISCO_OSPF, "Metrics: 30", "Metrics: x", "the metric must be a whole number, not 'x'"),
        (JUNOS_OSPF, "100Mbps", "100 furlongs", "the bandwidth must be a number with a unit"),
        (ISIS["Cisco"], "Metric: 30", "Metric: -3", "the metric must be a whole number, not '-3'"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_value_is_named_with_its_line(refusal, dump, old, new, cause):
    line = dump[: dump.index(old)].count("\n") + 1
    assert f"input, line {line}: {cause}" in refusal(dump.replace(old, new, 1))
