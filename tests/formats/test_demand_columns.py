"""Which column of a table of demands means what. Rows are separated by | here."""

import pandas as pd
import pytest

import r3graph
from tests.formats.helpers import assumed, workbook

LINKS = "from,to,capacity\na,b,10G\nb,c,10G\n"


def matrices(network):
    every = [network.demands, *(matrix.demands for matrix in network.matrices)]
    return "; ".join(" ".join(f"{each.source}{each.target}{each.volume:g}" for each in one) for one in every)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Demand,From,To,Gbps|1,a,b,4|2,b,c,5", "ab4000 bc5000"),
        ("Flow,From,To,Rate|1001,a,b,4G|1007,b,c,5G", "ab4000 bc5000"),
        ("Demand,From,To,Bandwidth|D1,a,b,4G", "ab4000"),
        ("Flow ID,From,To,Size|7,a,b,4G", "ab4000"),
        ("Demand #,From,To,Load (Mbps)|7,a,b,4", "ab4"),
        ("From,To,Flow|a,b,1|b,c,2", "ab1 bc2"),
        ("From,To,Average (Mbps),Busy hour (Mbps)|a,b,3,9", "ab9"),
        ("From,To,Mean,P95,Max|a,b,3M,7M,9M", "ab9"),
        ("From,To,Traffic,Peak traffic|a,b,3M,9M", "ab9"),
        ("From,To,avg_mbps,peak_mbps|a,b,3,9", "ab9"),
        ("From,To,Traffic (pps),Traffic (Mbps)|a,b,1200,9", "ab9"),
        ("From,To,Volume (TB/month),Peak rate|a,b,120,9M", "ab9"),
        ("From,To,Demand,Port speed,Priority,Growth %|a,b,9M,10G,1,20", "ab9"),
        ("From,To,Volume,Forecast volume|a,b,9M,20M", "ab9"),
        ("From,To,Mbps per user,Users|a,b,2,50", "ab100"),
        ("From,To,Traffic A->B,Traffic B->A|a,b,9M,2M", "ab9 ba2"),
        ("From,To,In (Mbps),Out (Mbps)|a,b,2,9", "ab9 ba2"),
        ("From,To,Avg in,Avg out,Peak in,Peak out|a,b,1M,2M,3M,4M", "ab4 ba3"),
        ("From,To,Volume,Two-way|a,b,9M,Y|b,c,2M,N", "ab9 ba9 bc2"),
        ("From,To,Volume,Direction|a,b,9M,both|b,c,2M,one-way", "ab9 ba9 bc2"),
        ("From,To,Volume,Symmetric?|a,b,9M,TRUE|b,c,2M,", "ab9 ba9 bc2"),
        ("From,To,Volume,Duplex|a,b,9M,yes", "ab9 ba9"),
        ("From,To,Volume,Type|a,b,9M,bidirectional|b,c,2M,unidirectional", "ab9 ba9 bc2"),
        ("From,To,Mbps (each way)|a,b,9", "ab9 ba9"),
        ("From,To,Volume,Direction|a,b,9M,eastbound", "ab9"),
        ("From,To,Volume,Status|a,b,9M,active|b,c,2M,ceased", "ab9"),
        ("Week,From,To,Volume|1,a,b,1M|2,a,b,2M", "ab1; ab2"),
        ("Day,From,To,Volume|Mon,a,b,1M|Tue,b,c,2M", "ab1; bc2"),
        ("When,From,To,Volume|Monday,a,b,1M|Tuesday,a,b,2M", "ab1; ab2"),
        ("Week commencing,From,To,Volume|2/3/2026,a,b,1M|9/3/2026,a,b,2M", "ab1; ab2"),
        ("Measured on,From,To,Volume|2026-03-02,a,b,1M|2026-03-03,a,b,2M", "ab1; ab2"),
        (
            "Date,Hour,From,To,Volume|2026-03-02,8,a,b,1M|2026-03-02,9,a,b,2M|2026-03-03,8,a,b,3M",
            "ab1; ab2; ab3",
        ),
        ("From,To,Mon,Tue,Wed|a,b,1M,2M,3M", "ab1; ab2; ab3"),
        ("From,To,Week 1 (Mbps),Week 2 (Mbps)|a,b,1,2", "ab1; ab2"),
        ("From,To,2026-03-02,2026-03-03|a,b,1M,2M", "ab1; ab2"),
        ("Date,From,To,Volume|2026-03-02,a,b,1M|2026-03-03,b,c,2M", "ab1 bc2"),
        ("Timestamp,From,To,Volume|2026-03-02 10:00:01,a,b,1M|2026-03-02 10:00:02,b,c,2M", "ab1 bc2"),
        ("Created,From,To,Volume|2026-03-02,a,b,1M|2026-03-03,a,b,2M", "ab1 ab2"),
        ("From,To,Volume,Peak hour|a,b,1M,18:00|b,c,2M,20:00", "ab1 bc2"),
        ("Class,From,To,Volume|voice,a,b,1M|data,a,b,2M", "ab1 ab2"),
        ("Source,Ingress,Egress,Mbps|NetFlow,a,b,1", "ab1"),
        ("All rates in Gbit/s|From,To,Volume|a,b,4", "ab4000"),
        ("Traffic on the 10 Gbps ring|From,To,Volume|a,b,4", "ab4"),
        ("Destination / Source,a,b,c|a,,,|b,4,,|c,,,", "ab4"),
        ("dst\\src,a,b|a,,|b,4,", "ab4"),
        ("From \\ To,a,b|a,,4|b,,", "ab4"),
        ("From → To,a,b|a,,4|b,,", "ab4"),
        ("To → / From ↓,a,b|a,,4|b,,", "ab4"),
        ("To (rows) / From (columns),a,b|a,,|b,4,", "ab4"),
        ("From (columns),a,b|a,,|b,4,", "ab4"),
        ("Source (across) Destination (down),a,b|a,,|b,4,", "ab4"),
        ("From,To,Demand,Mbps|a,b,17,400|b,c,42,900", "ab400 bc900"),
        ("From,To,Volume,Return|a,b,3M,yes", "ab3 ba3"),
        ("From,To,Volume,Symmetry|a,b,3M,symmetric|b,c,1M,asymmetric", "ab3 ba3 bc1"),
        ("From,To,Volume,Year|a,b,3M,2019|b,c,4M,2021", "ab3 bc4"),
        ("From;To;Avg (Mbps);Peak (Mbps)|a;b;300,5;1.200,5|b;c;310;1.500", "ab1200.5 bc1500"),
        ("From,To,Traffic,Bandwidth,Status|a,b,3M,10G,estimated|b,c,4M,10G,measured", "ab3 bc4"),
        ("Day,From,To,Volume|Mon,a,b,3|mon,b,c,4", "ab3 bc4"),
        ("From →,a,b|a,,|b,4,", "ab4"),
        ("Destination,a,b|a,,|b,4,", "ab4"),
        ("Rows are destinations; columns are sources|,a,b|a,,|b,4,", "ab4"),
        ("Traffic from column to row|,a,b|a,,|b,4,", "ab4"),
        ("Traffic from row to column|,a,b|a,,4|b,,", "ab4"),
        (",From,|,a,b|a,,|b,4,", "ab4"),
        (",,From,|,,a,b|To,a,,|,b,4,", "ab4"),
        ("To,a,b|From,,|a,,4|b,,", "ab4"),
        ("Mbit/s (both directions),a,b|a,,4|b,,", "ab4 ba4"),
    ],
)
def test_the_demands(reading, text, expected):
    assert matrices(reading(LINKS, text.replace("|", "\n")).network) == expected


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("From,To,Volume (GB/month)|a,b,500", "gb/month"),
        ("From,To,Monthly traffic (TB)|a,b,5", "tb"),
        ("From,To,Monthly volume|a,b,500", "monthly"),
        ("From,To,Bytes|a,b,500", "bytes"),
        ("From,To,Packets/s|a,b,500", "packets/s"),
        ("From,To,Traffic|a,b,500 kpps", "kpps"),
        ("From,To,Load (%)|a,b,50", "%"),
        ("From,To,Voice (Mbps),Cameras (Mbps)|a,b,1,2", "Cameras"),
        ("From,To,Traffic 2025,Traffic 2026|a,b,1M,2M", "2026"),
        ("From,To,Upload (Mbps),Download (Mbps)|a,b,1,2", "reverse-volume"),
        ("Flow,From,To,Menge|1,a,b,400|2,b,c,900", "Menge"),
        ("From,To,Volume,Qty|a,b,1M,20", "Qty"),
        ("From,To,Volume,Direction|a,b,1M,inbound", "Direction"),
        ("Time,From,To,Mbps|10:00:01,a,b,1|10:00:02,b,c,1|10:05:01,a,b,1|10:05:02,b,c,1", "Time"),
    ],
)
def test_a_doubt_is_refused_with_the_option(refusal, text, word):
    message = refusal(LINKS, text.replace("|", "\n"))
    assert word in message and "--column" in message


def test_units_that_cannot_be_compared(reading, refusal):
    assert "is in pps" in refusal(LINKS, "Traffic in pps\n,a,b\na,,4\nb,,")
    assert "--rate-unit" in refusal("from,to,Capacity (Gbps)\na,b,10", "from,to,volume\na,b,4")
    assert "--rate-unit" in refusal("from,to,speed\na,b,1000000000", "from,to,volume\na,b,4M")
    assert matrices(reading("from,to,Capacity (pps)\na,b,9", "from,to,Load (pps)\na,b,4").network) == "ab4"


def test_bytes_per_day_give_a_mean_rate_if_the_user_says_so(reading):
    result = reading(LINKS, "From,To,GB per day\na,b,108", column="volume=GB per day")
    assert matrices(result.network) == "ab10"
    assert "mean rates" in assumed(result)


def test_two_way_rows_are_not_doubled_by_the_flag(reading):
    result = reading(LINKS, "From,To,Volume,Bidirectional\na,b,1M,yes", two_way_demands=True)
    assert matrices(result.network) == "ab1 ba1"


def test_the_user_may_turn_a_matrix(reading):
    assert matrices(reading(LINKS, ",a,b\na,,\nb,4,", column="target=rows").network) == "ab4"


def test_vertices_may_be_named_like_headers(reading):
    links = "from,to,bw\nSite A,Site B,1G"
    network = reading(links, "Mbit/s,Site A,Site B\nSite A,,4\nSite B,5,").network
    assert matrices(network) == "Site ASite B4 Site BSite A5"


def test_a_pivot_table_says_which_way_it_runs():
    rows = pd.DataFrame({"src": ["a", "b"], "dst": ["b", "a"], "mbps": [4, 5]})
    links = pd.DataFrame({"from": ["a"], "to": ["b"], "capacity": [10]})
    assert (
        matrices(r3graph.from_frames(links, rows.pivot(index="dst", columns="src", values="mbps")))
        == "ba5 ab4"
    )


def test_a_sheet_for_each_day(reading):
    days = {day: [[None, "a", "b"], ["a", None, volume], ["b"]] for day, volume in (("Mon", 1), ("Tue", 2))}
    content = workbook(Links=[["from", "to", "bw"], ["a", "b", 10]], **days)
    assert matrices(reading(content).network) == "ab1; ab2"
