"""Which column of a table of links means what. Rows are separated by | here."""

import datetime
import re
import shlex
from itertools import pairwise

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.styles import Font

import r3graph
from tests.formats.helpers import assumed, capacities, notes, volumes, workbook


def table(text):
    return text.replace("|", "\n")


def circuits(reading):
    return " ".join(f"{source}-{target}" for source, target, _ in capacities(reading)[::2])


@pytest.mark.parametrize(
    ("headers", "cells", "out", "back"),
    [
        ("Port Speed,Committed Rate (Mbps)", "10G,2000", 2000, 2000),
        ("Bearer,CDR", "1G,200M", 200, 200),
        ("Capacity,Contracted bandwidth", "10G,2G", 2000, 2000),
        ("Access speed (Mbit/s),EIR (Mbit/s),CIR (Mbit/s)", "1000,500,100", 100, 100),
        ("Speed,CIR", "10G,", 10_000, 10_000),
        ("Speed,CIR", "10G,n/a", 10_000, 10_000),
        ("Port speed,Service bandwidth", "10G,2G", 2000, 2000),
        ("Interface speed,Shaped rate", "1G,300M", 300, 300),
        ("Bandwidth used,Bandwidth total", "3G,10G", 10_000, 10_000),
        ("Capacity (used),Capacity (installed)", "3G,10G", 10_000, 10_000),
        ("Used (Gbps),Total (Gbps),Free (Gbps)", "3,10,7", 10_000, 10_000),
        ("Capacity,Utilization %,Peak traffic,In (Mbps),Out (Mbps)", "10G,45,4G,300,400", 10_000, 10_000),
        ("Capacity,Peak (Mbps),95th percentile,Available", "10G,3000,2G,7G", 10_000, 10_000),
        ("Current capacity,Planned capacity,Target capacity", "10G,100G,400G", 10_000, 10_000),
        ("Capacity,Capacity 2030", "10G,100G", 10_000, 10_000),
        ("Bandwidth,Capacity", "56 MHz,400 Mbps", 400, 400),
        ("Channel bandwidth,Data rate (Mbps),Frequency (GHz)", "56,400,18", 400, 400),
        ("BW [MHz],Mbps", "56,400", 400, 400),
        ("Capacity,Error rate,Monthly rate,Length (m)", "10G,0.001,1200,300", 10_000, 10_000),
        ("Capacity,Rack,Backup,MTU,VLAN", "10G,12,yes,9000,100", 10_000, 10_000),
        ("Capacity,Cost per Mbps,Monthly cost", "10G,2,12k", 10_000, 10_000),
        ("Speed,LAG members", "10G,4", 40_000, 40_000),
        ("Port speed,# of links", "100G,2", 200_000, 200_000),
        ("Speed (Gbps),Qty", "10,3", 30_000, 30_000),
        ("Speed,Number of members", "10G,3", 30_000, 30_000),
        ("Member speed,Member count", "40G,4", 160_000, 160_000),
        ("Capacity per link,Links", "10G,2", 20_000, 20_000),
        ("Speed,Bundle size", "10G,2", 20_000, 20_000),
        ("Rate per wavelength,Wavelengths", "100G,8", 800_000, 800_000),
        ("Speed,Members", "10G,xe-0/0/0 xe-0/0/1", 20_000, 20_000),
        ("Total capacity,Members", "40G,4", 40_000, 40_000),
        ("Speed,Members,Capacity", "10G,4,40G", 40_000, 40_000),
        ("Speed,Members", "20G,2", 20_000, 20_000),
        ("Capacity,Members", "4x10G,4", 40_000, 40_000),
        ("Capacity,Members,Fibre count", "10G,1,48", 10_000, 10_000),
        ("Capacity,Link No,LAG", "10G,7,ae3", 10_000, 10_000),
        ("Speed", "100G x 2", 200_000, 200_000),
        ("Speed", "2 × STM-1", 311.04, 311.04),
        ("Speed", "GigE", 1000, 1000),
        ("Capacity A->B,Capacity B->A", "1G,100M", 1000, 100),
        ("Capacity Z-A,Capacity A-Z", "100M,1G", 1000, 100),
        ("A→B (Mbps),A←B (Mbps)", "1000,100", 1000, 100),
        ("Capacity (A to B),Capacity (B to A)", "1G,100M", 1000, 100),
        ("bw_ab_mbps,bw_ba_mbps", "1000,100", 1000, 100),
        ("Tx rate (Mbps),Rx rate (Mbps)", "1000,100", 1000, 100),
        ("Forward rate,Return rate", "1G,100M", 1000, 100),
        ("Uplink (Mbps),Downlink (Mbps)", "50,50", 50, 50),
        ("Link-Capacity [Gbit/s]", "1", 1000, 1000),
        ("Capacity in Gb/s", "1", 1000, 1000),
        ("CAPACITY_MBIT_S", "7", 7, 7),
        ("linkSpeedGbps", "1", 1000, 1000),
        ("Capacity (each way)", "1G", 1000, 1000),
        ("ifSpeed", "1000000000", 1000, 1000),
        ("Speed,Service", "10G,2G", 2000, 2000),
        ("Speed,Policer", "10000,2000", 2000, 2000),
        ("Capacity in use,Capacity", "2G,10G", 10_000, 10_000),
        ("Allocated capacity,Total capacity", "2G,10G", 10_000, 10_000),
        ("Capacity,Bandwidth,Rate", "400M,56,1200", 400, 400),
        ("Speed,Lanes", "100G,4", 100_000, 100_000),
        ("Speed,Bundle", "10G,x4", 40_000, 40_000),
        ("Rate 1->2,Rate 2->1", "1G,100M", 1000, 100),
        ("Speed,Wavelength", "10G,1550", 10_000, 10_000),
        ("Speed,Size,Member", "10G,36,2", 10_000, 10_000),
        ("Capacity,Technology,Height", "10G,5G,30M", 10_000, 10_000),
        ("Circuit size", "1G", 1000, 1000),
    ],
)
def test_the_capacity(reading, headers, cells, out, back):
    assert capacities(reading(f"From,To,{headers}\na,b,{cells}")) == [("a", "b", out), ("b", "a", back)]


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("From,To,Capacity,Members|a,b,10G,4", "Members"),
        ("From,To,Speed,Members|a,b,40G,4", "Members"),
        ("From,To,Capacity,Bandwidth|a,b,10G,2G", "Bandwidth"),
        ("From,To,Max rate,Min rate|a,b,400M,50M", "Min rate"),
        ("From,To,Capacity,Licensed rate|a,b,400M,50M", "Licensed"),
        ("From,To,Speed,Provisioned (Mbps)|a,b,10G,2000", "Provisioned"),
        ("From,To,Bandwidth,Throughput (Mbps)|a,b,56,400", "Throughput"),
        ("From,To,Upstream,Downstream|a,b,20M,100M", "Upstream"),
        ("From,To,Speed A,Speed B|a,b,10G,1G", "Speed B"),
        ("From,To,Capacity,Notes|a,b,1G,|a,b,9G,Planned for Q3", "Notes"),
        ("From,To,Capacity,Contract status|a,b,1G,active|a,b,9G,terminated", "Contract status"),
        ("From,To,Capacity,Status|a,b,1G,Live|a,b,9G,Amber", "Amber"),
        ("From,To,Capacity,Status|a,b,1G,Live|a,b,9G,Pending disconnect", "Pending disconnect"),
        ("From,To,Capacity,Comment|a,b,1G,|a,b,9G,DOWN since March", "Comment"),
        ("Name,From,To,Capacity|x,a,b,1G|Planned links,,,|y,a,b,9G", "Planned links"),
        ("From,To,Speed,CIR|a,b,10G,20%", "CIR"),
        ("From,To,Speed,Circuit|a,b,1G,own|b,c,1G,own|a,c,1G,LC1", "own"),
        ("From,To,Capacity,Shared duct|a,b,1G,yes|b,c,1G,no", "Shared duct"),
        ("From,To,Site A,Site B,Capacity|a,b,x,y,1G|a,c,y,z,1G|b,c,x,z,1G", "Site A"),
    ],
)
def test_a_doubt_is_refused_with_options_that_settle_it(reading, refusal, text, word):
    message = refusal(table(text))
    assert word in message
    for answer in re.split(r",? or (?=--)", message[message.index("give --") + 5 :]):
        words = shlex.split(answer)
        options = {}
        for flag, value in pairwise(words):
            if flag.startswith("--"):
                options.setdefault(flag[2:], []).append(value)
        assert reading(table(text), **options).network.links


def test_megahertz_alone_are_no_capacity(reading, refusal):
    content = "From,To,Bandwidth (MHz)\na,b,56"
    assert "MHz is no bit rate" in refusal(content)
    assert capacities(reading(content, default_capacity="400M"))[0][2] == 400


@pytest.mark.parametrize(
    ("header", "live", "other"),
    [
        ("Status", "Active", "On order"),
        ("Circuit State", "IN-SERVICE", "Out of service"),
        ("Lifecycle", "Production", "Retired"),
        ("oper_status", "up", "down"),
        ("Link status", "up/up", "up/down"),
        ("Status", "Live (since 2020)", "Planned Q3 2030"),
        ("Status", "Live - upgrade planned", "Not yet live"),
        ("Status", "", "Decom"),
        ("Status", "1", "0"),
        ("Phase", "Existing", "Future"),
        ("Category", "Existing", "Proposed"),
        ("In service?", "Y", "N"),
        ("Active", "x", ""),
        ("Enabled", "TRUE", "FALSE"),
        ("Live?", "✓", "✗"),
        ("Installed", "yes", "no"),
        ("Oper", "up", "down"),
        ("Link", "up", "down"),
        ("Provisioning status", "Active", "Pending"),
        ("Order status", "Delivered", "Ordered"),
        ("Planned", "no", "yes"),
        ("Decommissioned", "", "2020-05-01"),
        ("RFS date", "01/02/2020", "01/02/2090"),
    ],
)
def test_rows_that_are_not_live(reading, header, live, other):
    content = table(f"From,To,Capacity,{header}|a,b,1G,{live}|b,a,9G,{other}|b,c,1G,{live}")
    result = reading(content)
    assert circuits(result) == "a-b b-c"
    assert list(result.network.circuits) == ["c1", "c3"]
    assert "Left out 1 row" in notes(result)
    assert len(reading(content, include="all").network.circuits) == 3


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("State", "TX", "CA"),
        ("Phase", "1", "2"),
        ("Notes", "upgrade planned for 2030", "runs down the valley"),
        ("Notes", "Planned maintenance on Friday", "replaces a decommissioned line"),
        ("Role", "primary", "backup"),
        ("Upgrade status", "planned", "done"),
        ("Contract end", "2020-01-01", "2021-01-01"),
        ("Protection", "protected", "unprotected"),
        ("Latency", "low", "5-7 ms"),
        ("SLA", "Gold", "Silver"),
        ("Risk", "high", "high"),
        ("Source", "NetBox", "manual"),
        ("Duplex", "full", "full"),
        ("Type", "Fibre", "Microwave"),
        ("Backup", "yes", "no"),
        ("Installed", "2019-01-01", "2020-01-01"),
        ("Protection status", "active", "disabled"),
        ("Uptime", "412", "12"),
        ("Provider", "Colt", "Zayo"),
        ("Site", "North", "North"),
        ("Distance (km)", "12", "40"),
    ],
)
def test_an_ordinary_column_changes_nothing(reading, header, first, second):
    result = reading(table(f"Site A,Site B,Capacity,{header}|a,b,1G,{first}|b,c,2G,{second}"))
    assert result.network == reading(table("from,to,capacity|a,b,1G|b,c,2G")).network
    assert f"Ignored: {header!r}" in notes(result)


def test_statuses_can_be_included_and_excluded(reading, refusal):
    content = table("From,To,Speed,Status|a,b,1G,Live|b,c,TBD,Ordered|b,d,1G,Planned Q3|b,e,1G,Standby")
    assert circuits(reading(content)) == "a-b b-e"
    assert circuits(reading(content, include="planned", exclude="standby")) == "a-b b-d"
    assert "'d' is only in rows that are not in service" in refusal(content, "from,to,volume\na,d,1G")
    assert "no row is in service" in refusal(table("From,To,Speed,Status|a,b,1G,Planned"))


def test_a_circuit_that_one_end_calls_down_is_down(reading):
    rows = [f"{ends},1G,up" for ends in ("a,b", "b,a", "b,c", "c,b", "a,c")]
    content = "\n".join(["From,To,Speed,Status", *rows, "c,a,1G,down"])
    assert circuits(reading(content, direction="both-ends")) == "a-b b-c"


def test_a_graphs_edges_have_a_status_too():
    graph = nx.Graph([("a", "b", {"status": "live"}), ("b", "c", {"status": "planned"})])
    assert len(r3graph.from_networkx(graph, default_capacity=1).circuits) == 1


@pytest.mark.parametrize(
    "text",
    [
        "A-End,Z-End,Speed|a,b,1G|b,c,1G",
        "A,B,Speed|a,b,1G|b,c,1G",
        "Endpoint 1,Endpoint 2,Speed|a,b,1G|b,c,1G",
        "Site (A),Site (B),Speed|a,b,1G|b,c,1G",
        "A-End Site Name,B-End Site Name,Speed|a,b,1G|b,c,1G",
        "A exchange,B exchange,Speed|a,b,1G|b,c,1G",
        "From,To,Location A,Location Z,Speed|1 Jan 2024,31.12.2026,a,b,1G|3/1/24,,b,c,1G",
        "Source,Device,Neighbor,Speed|CDP,a,b,1G|CDP,b,c,1G",
        "Source,From,To,Speed|Audit 2024,a,b,1G|Bob's list,b,c,1G",
        "Origin,Site A,Site B,Speed|Acme,a,b,1G|Acme,b,c,1G",
        "A Site,A Router,Z Site,Z Router,Speed|Paris,a,Paris,b,1G|Paris,b,Rome,c,1G",
        "A City,Z City,From,To,Speed|Paris,Paris,a,b,1G|Paris,Rome,b,c,1G",
        "A End,,Z End,,Speed|Router,Port,Router,Port,|a,e1,b,e1,1G|b,e2,c,e1,1G",
        "From,To,Speed|a Gi0/1,b Gi0/1,1G|b Gi0/2,c Te1/0/1,1G",
        "From,To,Speed|a (eth0),b (eth0),1G|b (eth1),c (eth0),1G",
        "From,To,Speed|a:1,b:1,1G|b:2,c:1,1G",
        "From,To,Speed|a-ge0,b-ge0,1G|b-ge1,c-ge0,1G",
        "From,To,Speed|a,b.example.net,1G|b,c,1G",
        "From,To,Speed|a:xe-0/0/1,B.corp.example.com:xe-0/0/1,1G|b:xe-0/0/2,c:1/1/1,1G",
        "Local Device,Local Port,Remote Device,Remote Port,Speed|a,Gi0/1,b,Gi0/1,1G|b,Gi0/2,c,Gi0/1,1G"
        "|b,GigabitEthernet0/1,a,GigabitEthernet0/1,1G|a,Gi0/1,b,Gi0/1,1G",
        "Start,End,A Site,Z Site,Speed|2024,2025,a,b,1G|2025,2028,b,c,1G",
        "Hostname,Interface,Neighbor,Neighbor Interface,Speed|a,e1,b,e1,1G|b,e1,a,e1,1G|b,e2,c,e1,1G",
        "From,To,Speed|a:p1,b:p1,1G|b:p2,c,1G",
        "Circuit,From,To,Speed|x,a,b,1G|y,b,c,1G|x,b,a,1G",
    ],
)
def test_the_ends(reading, text):
    assert circuits(reading(table(text))) == "a-b b-c"


@pytest.mark.parametrize(
    "names",
    ["AS1:r1 AS1:r2 AS2:r1", "10.0.0.1 10.0.0.2 10.0.0", "r1.lon.net r1.par.net r2", "core core.west b"],
)
def test_names_that_only_look_alike_stay_apart(reading, names):
    a, b, c = names.split()
    assert circuits(reading(f"From,To,Speed\n{a},{b},1\n{b},{c},1")) == f"{a}-{b} {b}-{c}"


def test_a_word_after_a_space_is_no_port_in_a_network_that_holds_together(reading):
    assert circuits(reading(table("From,To,Speed|Oslo SE1,b,1|Oslo SE2,b,1"))) == "Oslo SE1-b Oslo SE2-b"


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("r1.lon.net,a,1|r1.par.net,b,1|r1,c,1", "'r1' could be any of"),
        ("a,TBD,1|TBD,b,1", "'TBD' names no vertex"),
        ("a,PE-1,1|PE1,b,1", "only in case or spacing"),
    ],
)
def test_an_unclear_name_is_refused(refusal, rows, cause):
    assert cause in refusal(table(f"From,To,Speed|{rows}"))


def test_demands_may_name_a_site_only_if_it_has_one_router(reading, refusal):
    content = table(
        "A Site,A Router,Z Site,Z Router,Speed|Paris,a,Rome,c,1G|Paris,b,Oslo,d,1G|Rome,c,Oslo,d,1G"
    )
    assert volumes(reading(content, "from,to,volume\nRome,Oslo,1G")) == {("c", "d"): 1000}
    demands = "from,to,volume\nParis,Oslo,1G"
    assert "--column 'source=A Site' --column 'target=Z Site'" in refusal(content, demands)
    by_site = reading(content, demands, column={"source": "A Site", "target": "Z Site"})
    assert circuits(by_site) == "Paris-Rome Paris-Oslo Rome-Oslo"


def test_routers_of_one_name_at_several_sites_stay_apart(reading):
    content = table("A Site,A Router,Z Site,Z Router,Speed|X,r1,Y,r1,1G|X,r2,Y,r2,1G")
    assert circuits(reading(content)) == "X/r1-Y/r1 X/r2-Y/r2"


def test_demands_may_add_or_drop_a_domain_or_a_port(reading):
    result = reading("From,To,Speed\na.example.net,b,1G", "from,to,volume\na:et-0/0/9,b.example.net,1G")
    assert volumes(result) == {("a.example.net", "b"): 1000}


@pytest.mark.parametrize(
    ("cells", "risks"),
    [
        ("Duct 7|DUCT-07|duct\u00a0 7", "123"),
        ("Duct 7|7|8", "12 3"),
        ("101 102|102|101", "13 12"),
        ("D1 D2|D2 D3|", "1 12 2"),
        ("D1/D2|D2 + D3|D3 & D1", "13 12 23"),
        ("Duct 1 Duct 2|Duct 2|", "1 12"),
        ("North bridge|South bridge|bridge", "1 2 3"),
        ("2024/17|2024/18|1-12", "1 2 3"),
        ("1-12|11-2|", "1 2"),
        ("N/A|n.a.|?", ""),
        ("TBD|tbd|Not known", ""),
        ("--|none|D1;unknown", "3"),
        ("SRLG 101 102|102|101.0", "13 12"),
        ("101/102|102/103|n/k", "1 12 2"),
        ("Köln|Koln|None known", "12"),
        ("D1|ditto|D2", "12 3"),
    ],
)
def test_shared_risks(reading, cells, risks):
    rows = [f"a,{end},1,{cell}" for end, cell in zip("bcd", cells.split("|"), strict=True)]
    srlgs = reading("\n".join(["from,to,bw,Shared-Risk Group(s)", *rows])).network.srlgs
    assert " ".join("".join(link[1] for link in srlg.links[::2]) for srlg in srlgs) == risks


@pytest.mark.parametrize("header", ["Circuit ID", "Link ID"])
@pytest.mark.parametrize("cell", ["-", "TBD", "unknown", "?", "n/a"])
def test_a_placeholder_is_no_id(reading, header, cell):
    result = reading(table(f"from,to,bw,{header}|a,b,1,{cell}|b,c,1,{cell}|c,a,1,x"))
    assert list(result.network.circuits) == ["c1", "c2", "x"]


@pytest.mark.parametrize("groups", ["Details,,,Values,", "Link,,Capacity,,"])
def test_a_row_that_groups_the_columns_changes_nothing(reading, groups):
    content = table("From,To,Speed,Primary duct,Delay|a,b,1,D1,5|b,c,1,D1,5")
    network = reading(f"{groups}\n{content}").network
    assert network == reading(content).network
    assert (len(network.srlgs), network.links[0].delay) == (1, 5)


def test_a_committed_rate_that_is_unknown_is_not_the_ports(refusal):
    assert "not 'TBD'" in refusal(table("From,To,Speed,CIR|a,b,10G,1G|b,c,10G,TBD"))


def test_merged_and_struck_cells_of_a_workbook(reading):
    def edit(book):
        book["Links"].merge_cells("A2:A3")
        book["Links"].merge_cells("D2:D3")
        for cell in book["Links"][5]:
            cell.font = Font(strike=True)

    day = datetime.datetime(2024, 1, 1)
    rows = [["a", "b", 1, "D1", day], [None, "c", 1, None, day], ["b", "c", 1, None, day], ["c", "d", 1]]
    result = reading(workbook(edit, Links=[["Site A", "Site B", "Gbps", "Duct", "Start"], *rows]))
    assert circuits(result) == "a-b a-c b-c"
    assert result.network.srlgs[0].links == ("c1+", "c1-", "c2+", "c2-")


@pytest.mark.parametrize(
    ("headers", "cells", "expected"),
    [
        ("OSPF Cost", "10", {"metric": 10, "cost": None}),
        ("Cost (OSPF)", "10", {"metric": 10, "cost": None}),
        ("IS-IS cost,Price", "10,$3", {"metric": 10, "cost": 3}),
        ("Cost,Area", "10,0", {"metric": 10, "cost": None}),
        ("Cost (EUR)", "10", {"metric": None, "cost": 10}),
        ("Delay", "300 us", {"delay": 0.3}),
        ("Latency (µs)", "300", {"delay": 0.3}),
        ("delay_s", "0.002", {"delay": 2}),
        ("RTT (ms)", "8", {"delay": 4}),
        ("Availability", "99.9%", {"availability": 0.999}),
        ("Availability (%)", "99.95", {"availability": 0.9995}),
        ("Uptime", "0.99", {"availability": 0.99}),
        ("Can fail?", "no", {"can_fail": False}),
        ("Protected", "yes", {"can_fail": True}),
    ],
)
def test_other_attributes(reading, headers, cells, expected):
    for link in reading(f"from,to,bw,{headers}\na,b,1,{cells}").network.links:
        assert {name: getattr(link, name) for name in expected} == expected


def test_only_the_user_exempts_protected_circuits(reading):
    content = table("from,to,bw,Protection|a,b,1,1+1|b,c,1,none")
    assert "--column protected=Protection" in notes(reading(content))
    links = reading(content, column="protected=Protection").network.links
    assert [link.can_fail for link in links] == [False, False, True, True]


def test_any_column_can_be_named(reading, refusal):
    content = table("Links of May|Hier,Dort,Menge (Gbps),Speed|a,b,2,10G")
    named = ["source=hier", "target=Dort", "capacity=Menge"]
    assert capacities(reading(content, column=named))[0] == ("a", "b", 2000)
    assert "no one column 'Kosten'" in refusal(content, column=[*named, "cost=Kosten"])
    assert "The meanings are source, target" in refusal(content, column="colour=Speed")
    assert capacities(reading("from,to,bw,bw\na,b,1,2", column="capacity=#4"))[0][2] == 2
    assert capacities(reading("from,to,bw\na,b,1", column={"source": "to", "target": "from"}))[0][0] == "b"


def test_every_ignored_column_is_listed_in_python_too(write):
    others = [f"Extra {letter}" for letter in "PQRSTUV"]
    network = r3graph.read(write(f"from,to,bw,{','.join(others)}\na,b,1"))
    assert f"Ignored: {', '.join(map(repr, others))}." in " ".join(network.notes)


def test_a_row_with_no_status_is_an_assumption(reading):
    assert "no status" in assumed(reading(table("from,to,bw,status|a,b,1,live|b,c,1,")))


COLUMNS = {
    "A End": "a b c",
    "Z End": "b c a",
    "Start": "2024-01-01 2024-02-01 2024-03-01",
    "Source": "LLDP LLDP manual",
    "Port speed": "10G 10G 10G",
    "CIR": "1G 2G 3G",
    "Used": "1M 2M 3M",
    "Status": "live live planned",
}


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.permutations(list(COLUMNS)), st.sampled_from([str, str.upper, str.lower]), st.sampled_from(" -_"))
def test_the_order_and_spelling_of_columns_do_not_matter(tmp_path_factory, order, case, space):
    rows = zip(*([case(name).replace(" ", space), *COLUMNS[name].split()] for name in order), strict=True)
    path = tmp_path_factory.getbasetemp() / "columns"
    path.write_text("\n".join(map(",".join, rows)))
    links = r3graph.read(path).links[::2]
    assert [(link.source, link.target, link.capacity) for link in links] == [
        ("a", "b", 1000),
        ("b", "c", 2000),
    ]
