"""Counters in a table of circuits, of ports or of sites. Rows are separated by | here."""

import pytest

from r3graph import from_frames, from_networkx, read, save, to_frames, to_networkx
from r3graph.errors import InputError
from r3graph.network.assumed_figures import doubted_figures, is_estimated
from tests.support import shared_file

LINE = "Circuit,From,To,Bandwidth|NB-1,Leeds,York,10G|NB-2,York,Hull,10G"
WIRED = "Circuit,From,A Port,To,Z Port,Bandwidth|NB-1,Leeds,Te0/1,York,Te0/2,10G|NB-2,York,ae1,Hull,ae1,20G"
TWINS = "Circuit,From,A Port,To,Z Port,Rate|1,Leeds,xe-0/1,York,xe-0/5,10G|2,Leeds,xe-0/2,York,xe-0/6,10G"
PORTS = "hostname,ifName,ifAlias,In (Mbps),Out (Mbps)|"
SPEEDS = "hostname,ifName,ifAlias,Speed,In (Mbps),Out (Mbps)|"


def table(text):
    return text.replace("|", "\n")


def counters(network):
    return [link.counter for link in network.links]


def totals(network):
    return {v.id: (v.sent, v.received) for v in network.vertices if (v.sent, v.received) != (None, None)}


@pytest.fixture
def counted(write):
    """With no estimate, unless the options ask for one."""

    def counted(links, ports=None, sites=None, **options):
        files = {
            name: write(table(text), name)
            for name, text in (("counters", ports), ("vertices", sites))
            if text
        }
        return read(write(table(links)), **files, **{"demand_model": "none", **options})

    return counted


@pytest.mark.parametrize(
    ("headers", "cells", "expected"),
    [
        ("95th A->Z (Mbps),95th Z->A (Mbps)", "4000,500", [4000, 500]),
        ("Load Z-A,Load A-Z", "500M,4G", [4000, 500]),
        ("In (Gbps),Out (Gbps)", "0.5,4", [4000, 500]),
        ("In Mbps,Out Mbps", "500,4000", [4000, 500]),
        ("traffic_in_mbps,traffic_out_mbps", "500,4000", [4000, 500]),
        ("Util In %,Util Out %", "5,40", [4000, 500]),
        ("Utilisation A->B,Utilisation B->A", "40%,5 %", [4000, 500]),
        ("ifInOctets_rate,ifOutOctets_rate", "62500000,5e8", [4000, 500]),
        ("Traffic in,Traffic out", "500,4000", [4000, 500]),
        ("Avg In (Mbps),Avg Out (Mbps),95th In (Mbps),95th Out (Mbps)", "1,2,500,4000", [4000, 500]),
        ("A End Out (Mbps),Z End Out (Mbps)", "4000,500", [4000, 500]),
        ("A In (Mbps),A Out (Mbps),Z In (Mbps),Z Out (Mbps)", "500,3990,4000,490", [4000, 500]),
        ("Peak A->Z (Mbps),Peak Z->A (Mbps)", "0,n/a", [0, None]),
        ("Peak (Mbps)", "4000", [None, None]),
        ("In errors,Out errors,Tx power,Rx power", "5,4,3,2", [None, None]),
    ],
)
def test_columns_of_a_table_of_circuits(counted, headers, cells, expected):
    network = counted(f"From,To,Bandwidth,{headers}|a,b,10G,{cells}")
    assert counters(network) == expected
    assert [link.capacity for link in network.links] == [10_000, 10_000]


def test_a_row_for_each_way(counted):
    assert counters(counted("From,To,Capacity,Load|a,b,10,4|b,a,10,1")) == [4, 1]
    network = counted("From,To,Capacity,In (Mbps),Out (Mbps)|a,b,10G,500,3000|b,a,10G,4000,")
    assert counters(network) == [4000, 500]
    assert "two ends disagree" in network.assumptions[0]


def test_a_column_that_says_no_way_can_be_stated(counted):
    columns = ["counter=Peak", "reverse-counter=Peak"]
    assert counters(counted("From,To,Capacity,Peak|a,b,10G,4G", column=columns)) == [4000, 4000]


@pytest.mark.parametrize(
    ("headers", "cells", "message"),
    [
        ("Traffic In,Traffic Out", "0.5,4", "row 2: the counter 4 has no unit"),
        ("Traffic In,Traffic Out", "5e8,4e9", "has no unit"),
        ("In (Gbps),Out (Gbps)", "5,4000", "row 2: the counter is 400 times the capacity of link c1+"),
        ("In (Mbps),Out (Mbps)", "5,-1", "row 2: the counter under 'Out (Mbps)' must be zero or more"),
        ("In (MB/s),Out (MB/s)", "5,4", "bits or bytes"),
        ("ifHCInOctets,ifHCOutOctets", "123456,654321", "counts octets, not a rate"),
        ("Jan peak in (Mbps),Jan peak out (Mbps),Feb peak out (Mbps)", "1,2,3", "several columns"),
    ],
)
def test_doubtful_counters_are_refused_only_where_they_are_needed(reading, refusal, headers, cells, message):
    text = table(f"From,To,Bandwidth,{headers}|a,b,10G,{cells}")
    assert message in refusal(text)
    given = reading(text, "source,target,volume\na,b,1G").network
    assert not given.has_counters
    assert any("counters were left out" in note for note in given.notes)


@pytest.mark.parametrize(
    ("links", "ports", "expected"),
    [
        (LINE, PORTS + "Leeds,p1,Core [nb_1],1,2|Hull,p1,NB-2 / NB-20,3,4", [2, 1, 3, 4]),
        (
            LINE,
            PORTS + "leeds-core1.example.net,p1,to YORK,1,2|York,p2,hull-core1 xe-0/0/1,3,4",
            [2, 1, 4, 3],
        ),
        (LINE, PORTS + "Leeds,p1,Core: York,1,2|Leeds,p2,Cust: York Minster,30,40", [2, 1, None, None]),
        (LINE, PORTS + "r1,p1,NB-1,1,2|r2,p1,NB-1,2,1|r2,p2,NB-2,3,4", [2, 1, 4, 3]),
        (LINE, PORTS + "Leeds,p1,NB-1,1,2|York,p1,NB-1,2.1,|Leeds,p1,NB-1,1,2", [2.1, 1, None, None]),
        (LINE, PORTS + "Leeds,xe-0/1,York,1,2|Leeds,xe-0/1.0,York,1,2", [2, 1, None, None]),
        (
            LINE,
            "Circuit ID,A End,Z End,95th A->Z (Mbps),95th Z->A (Mbps)|NB-1,York,Leeds,1,2",
            [2, 1, None, None],
        ),
        (LINE, "Circuit,Peak A->Z (Mbps),Peak Z->A (Mbps)|NB-2,4,3", [None, None, 4, 3]),
        (LINE, "Device,Neighbor,Rx bps,Tx bps|York,Hull,3e6,4e6", [None, None, 4, 3]),
        (WIRED, "Node,Interface,Input (Mbps),Output (Mbps)|York,TenGigE0/2,2,1|Hull,ae1.0,4,3", [2, 1, 4, 3]),
        (WIRED, "Interface,inbps,outbps|York:Te0/2,2M,1M", [2, 1, None, None]),
        (WIRED, "Host,Port,ifHighSpeed,In %,Out %|York,Te0/2,100000,2,1", [2000, 1000, None, None]),
        (WIRED, "Host,Port,ifInOctets_rate,ifOutOctets_rate|York,Te0/2,250000,125000", [2, 1, None, None]),
        (LINE, PORTS + "York,p1,NB-1,2,1|,p2,NB-2,3,4", [2, 1, 4, 3]),
        (LINE, PORTS + "Leeds,p1,Core: York,1,2|Leeds,p2,OLT York Road,30,40", [2, 1, None, None]),
        (WIRED, PORTS + "york-1,Te0/2,Leeds,2,1|york-2,Te0/2,BNG,7,7", [2, 1, None, None]),
        (WIRED, "Host,Port,ifSpeed,In %,Out %|York,Te0/2,4294967295,2,1", [200, 100, None, None]),
        # A bundle counts once, by itself or by all its members.
        (WIRED, PORTS + "York,ae1,,3,4|York,xe-0/1,Hull,1,2|York,xe-0/2,NB-2,2,2", [None, None, 4, 3]),
        (WIRED, SPEEDS + "York,xe-0/1,NB-2,10G,1,2|York,xe-0/2,NB-2,10G,2,2", [None, None, 4, 3]),
        (WIRED, SPEEDS + "York,xe-0/1,NB-2,10G,1,2|York,Te0/2,,10G,2,1", [2, 1, None, None]),
        (TWINS, PORTS + "Leeds,p1,York xe-0/6,3,4|Leeds,p2,York xe-0/5,1,2", [2, 1, 4, 3]),
        (TWINS, PORTS + "Leeds,p1,York,3,4|Leeds,xe-0/1,York,1,2", [2, 1, 4, 3]),
        (TWINS, PORTS + "Leeds,p1,York,3,4|York,xe-0/5,,2,1", [2, 1, None, None]),
    ],
)
def test_ports_find_their_links(counted, links, ports, expected):
    assert counters(counted(links, ports)) == expected


def test_a_port_that_matches_nothing_is_named(counted):
    network = counted(
        LINE, PORTS + "Leeds,p1,NB-1,1,2|Leeds,p2,Core: Hull,5,5|Paris,p3,,1,1|York,p9,spare,0,0"
    )
    (assumed,) = network.assumptions
    assert "'Leeds p2'" in assumed
    assert "'Paris p3'" in assumed
    assert any("'York p9'" in note for note in network.notes)


@pytest.mark.parametrize(
    ("links", "ports", "message"),
    [
        (LINE, PORTS + "Paris,p1,,1,2", "counters: no port matches a link, such as 'Paris p1'"),
        (LINE, PORTS + "Leeds,p1,NB-1,1,2|Leeds,p1,NB-1,1,3", "row 3: 'Leeds p1' has other figures in row 2"),
        (LINE, PORTS + "Leeds,p1,NB-1,1,lots|York,p1,NB-1,1,2|Hull,p1,NB-2,1,2", "row 2: the counter under"),
        (LINE, "ifName,ifAlias,In (Mbps),Out (Mbps)|p1,NB-1,1,2", "row 2: the port 'p1' has no host"),
        (LINE, "Circuit,In (Mbps),Out (Mbps)|NB-1,1,2", "at which end the traffic goes in and out"),
        (LINE, "hostname,ifName,Traffic|Leeds,p1,4", "a table of counters needs a header"),
        (WIRED, PORTS + "York,ae1,NB-1,1,2", "row 2: 'York ae1' is the port of circuit NB-2 in the network"),
    ],
)
def test_tables_of_ports_that_are_refused(counted, links, ports, message):
    with pytest.raises(InputError) as caught:
        counted(links, ports)
    assert message in str(caught.value)


CORE = PORTS + "Leeds,p1,NB-1,10,90|York,p1,NB-1,90,10|York,p2,NB-2,5,40|"


@pytest.mark.parametrize(
    ("edge", "expected"),
    [
        ("York,p3,BNG,5,50|York,lo0,,9,9", {"York": (5, 50)}),
        ("York,p3,Cust: a,2,20|York,p4,Cust: b,3,30|York,p4.1,Cust: c,3,30", {"York": (5, 50)}),
        ("York,p3,Cust: a,2,20", {}),
        ("York,p3,Cust: a,5,50|York,p4,Cust: b,,", {}),
        ("York,p3,Cust: a,5,50|York,p4,Core: Paris,7,7", {}),
        ("Leeds,p2,Transit: x,120,15|Leeds,p3,Cust: a,5,30", {}),
    ],
)
def test_edge_ports_give_totals_only_if_they_are_all_of_them(counted, edge, expected):
    assert totals(counted(LINE, CORE + edge)) == expected


@pytest.mark.parametrize(
    ("sites", "expected"),
    [
        ("Site,Sent (Gbps),Received (Gbps)|Leeds,,|York,0.005,0.07|Hull,,", (5, 70)),
        ("Site,In (Mbps),Out (Mbps)|Leeds,,|York,50,5|Hull,40,5", (5, 50)),
        ("Site,In (Mbps),Out (Mbps)|Leeds,,|York,5,50|Hull,5,40", (5, 50)),
        ("Site,Download,Upload|Leeds,30M,5M|York,50M,5M|Hull,40M,5M", (5, 50)),
    ],
)
def test_totals_in_a_table_of_vertices(counted, sites, expected):
    found = totals(counted(LINE, CORE, sites))
    assert found["York"] == expected
    assert "Leeds" not in found


MEASURED = "From,To,Capacity,Metric,Load A->B,Load B->A|a,b,100,1,60,0|b,c,100,1,40,"


def test_with_no_demands_they_are_estimated(counted):
    network = counted(MEASURED, demand_model=None)
    volumes = {(each.source, each.target): each.volume for each in network.demands}
    assert [volumes["a", "b"] + volumes["a", "c"], volumes["b", "c"] + volumes["a", "c"]] == pytest.approx(
        [60, 40]
    )
    assert volumes["c", "b"] > 0
    assert "no counter on 1 link (c2-)" in network.assumptions[-1]
    assert doubted_figures(network) == ["Its demands are ESTIMATED from counters."]
    assert not counted(MEASURED, demand_model="uniform").has_counters


def test_the_assumption_gives_the_tolerance_and_the_worst_fit(counted):
    network = counted("From,To,Capacity,Load A->B,Load B->A|a,b,200,90,0|a,b,200,110,0", demand_model=None)
    assert "within 10.0%" in network.assumptions[-1]
    assert "link c2+ (a -> b) reads 110 where 99 fits" in network.assumptions[-1]


def test_given_demands_are_used_and_compared(reading):
    network = reading(table(MEASURED), "source,target,volume\na,c,40\na,b,5").network
    assert (len(network.demands), is_estimated(network), counters(network)) == (2, False, [60, 0, 40, None])
    assert "by up to 25.0%: link c1+ would carry 45, and reads 60" in network.notes[-1]


@pytest.mark.parametrize("growth", [{"demand_scale": 2}, {"utilization": 1.2}])
def test_growth_scales_counters_and_totals(counted, growth):
    network = counted(MEASURED + "0", sites="id,sent|a,60|b,|c,", demand_model=None, **growth)
    assert counters(network) == pytest.approx([120, 0, 80, 0])
    assert network.vertices[0].sent == pytest.approx(120)


def test_a_saved_network_keeps_them_until_new_ones_come(counted, write, tmp_path):
    network = counted(
        LINE, CORE + "York,p3,BNG,5,50", demand_model=None, counter_tolerance=0.1, demand_scale=500
    )
    save(network, path := tmp_path / "saved.json")
    assert read(path) == from_frames(**to_frames(network)) == from_networkx(to_networkx(network)) == network
    assert read(path).counter_tolerance == 0.1
    assert "within 20.0%" in read(path, counter_tolerance=0.2).assumptions[-1]
    newer = read(path, counters=write(table(PORTS + "York,p1,NB-1,7,0|York,p2,NB-2,0,0")))
    assert [(each.target, each.volume) for each in newer.demands] == [("York", pytest.approx(7))]
    assert not totals(newer)


def test_a_tolerance_needs_counters_and_is_a_share(refusal):
    assert "goes with counters" in refusal(table(LINE), counter_tolerance=0.1)
    assert "from 0 to 1" in refusal(table(MEASURED), counter_tolerance=5)


def test_the_isp_in_both_forms():
    folder = shared_file("operators/isp")
    one = read(folder / "circuits-with-counters.csv", demands=folder / "true-matrix.csv")
    other = read(folder / "circuits.csv", counters=folder / "ports.csv")
    assert counters(one) == counters(other)
    assert "miss the counters by up to 0.2%" in one.notes[-1]
    assert is_estimated(other)


def test_bare_ways_beside_a_capacity_are_asked_about(write):
    file = write("source,target,capacity,A->Z,Z->A\na,b,10G,6G,1G\n", "links.csv")
    with pytest.raises(InputError, match="could be the traffic or the capacities"):
        read(file)
    as_traffic = read(file, column=["counter=A->Z", "reverse-counter=Z->A"])
    assert [(link.capacity, link.counter) for link in as_traffic.links] == [(10000, 6000), (10000, 1000)]
    as_capacity = read(file, column=["capacity=A->Z", "reverse-capacity=Z->A"])
    assert [(link.capacity, link.counter) for link in as_capacity.links] == [(6000, None), (1000, None)]
