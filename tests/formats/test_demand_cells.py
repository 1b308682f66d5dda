"""Totals, classes and counters in a table of demands. Rows are separated by | here."""

from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import r3graph
from tests.formats.helpers import SURE, TOLD, assumed

TRIANGLE = "From,To,Capacity\na,b,10G\nb,c,10G\na,c,10G"
RING = "ID,From,To,Capacity\nL1,a,b,10G\nL2,b,c,10G\nL3,c,d,10G\nL4,d,e,10G\nL5,e,a,10G"


def table(text):
    return text.replace("|", "\n")


def totals(network):
    sums = Counter()
    for demand in network.demands:
        sums[demand.source + demand.target] += demand.volume
    return " ".join(f"{pair}{volume:g}" for pair, volume in sums.items())


@pytest.mark.parametrize(
    ("text", "expected", "is_told"),
    [
        ("From,To,Service,Gbps|a,b,Voice,1|a,b,Data,5|a,b,All services,6", "ab6000", SURE),
        ("Von;Nach;Klasse;Mbit/s|a;b;Gesamt;600|a;b;Sprache;100|a;b;Daten;500", "ab600", SURE),
        ("From,To,Class,Mbps|a,b,Total,600|a,b,of which voice,100", "ab600", SURE),
        ("From,To,Class,Mbps|a,b,Total,600|a,b,voice,100", "ab600", TOLD),
        ("From,To,Class,Mbps|a,b,,600|a,b,EF,100|a,b,BE,500", "ab600", TOLD),
        (
            "From,To,Luokka,Mbps|a,b,puhe,100|a,b,data,500|a,b,yhteensä,600|b,c,puhe,50|b,c,data,150"
            "|b,c,yhteensä,200",
            "ab600 bc200",
            TOLD,
        ),
        (
            "From,To,Class,Mbps|a,b,Voice,100|,,Data,500|,,Total,600|,c,Voice,50|b,c,Voice,20|,,Total,20",
            "ab600 ac50 bc20",
            TOLD,
        ),
        (
            "From,To,Mbps|a,b,100|a,c,500|a,Total,600|b,c,50|b,Total,50|Grand Total,,650",
            "ab100 ac500 bc50",
            SURE,
        ),
        ("From,To,Mbps|a,b,100|,c,500|a Total,,600|b,c,50|b Total,,50", "ab100 ac500 bc50", TOLD),
        ("From,To,Voice (Mbps),Video (Mbps),Data (Mbps)|a,b,100,200,300|b,c,,50,", "ab600 bc50", SURE),
        ("From,To,EF,AF,BE,Sum (Mbps)|a,b,100,200,300,600", "ab600", SURE),
        ("From,To,Voice (Mbps),Data (Mbps),Total (Mbps)|a,b,100,200,300", "ab300", SURE),
        ("From,To,Protocol,Mbps|a,b,IPv4,400|a,b,IPv6,200|a,b,IPv4+IPv6,600", "ab600", SURE),
        ("From,To,Volume,Einheit|a,b,2,Gbit/s|b,c,500,Mbit/s", "ab2000 bc500", SURE),
        ("From,To,Mbps,Notes|a,b,400,|a,b,200,including backups", "ab600", SURE),
        ("From,To,Metric,Mbps|a,b,avg,300|a,b,peak,900", "ab900", SURE),
        ("From,To,Mbps,Priority,Customer,VLAN|a,b,500,1,Acme,100|a,b,200,2,Beta,200", "ab700", SURE),
        (",a,b,c,Summe|a,,1G,2G,3G|b,,,1G,1G|Summe,,1G,3G,4G", "ab1000 ac2000 bc1000", TOLD),
        ("From,To,Type,Mbps|a,b,Voice,100|a,b,Data,500|a,b,TOTAL (all classes),600", "ab600", SURE),
        ("From,To,Type,Mbps|a,b,Voice,100|a,b,Data,500|a,b,Total a-b,600", "ab600", SURE),
        ("From,To,Type,Mbps|a,b,Voice,100|a,b,Data,500|a,b,Any,600", "ab600", SURE),
        (
            "From,To,Type,Mbps|a,b,Voice,100|a,b,Data,500|,,Subtotal,600|b,c,Voice,10|b,c,Data,50"
            "|,,Subtotal,60",
            "ab600 bc60",
            SURE,
        ),
        ("Type,From,To,Mbps|Voice,a,b,100|Data,a,b,500|Total,a,b,600", "ab600", SURE),
        ("From,To,Mbps|a,b,100|a,c,500|a,All,600", "ab100 ac500", SURE),
        ("From,To,Avg/Peak (Mbps)|a,b,200/500", "ab500", SURE),
        ("From,To,Business (Mbps),Consumer (Mbps)|a,b,200,100", "ab300", SURE),
        ("From,To,Voice,Video,Data|a,b,100M,200M,300M", "ab600", SURE),
        (
            "From,To,Traffic (Mbps),Forecast (Mbps),Share of total|a,b,200,400,40%|b,c,300,500,60%",
            "ab200 bc300",
            SURE,
        ),
    ],
)
def test_the_demands(reading, text, expected, is_told):
    result = reading(TRIANGLE, table(text))
    assert (totals(result.network), bool(assumed(result))) == (expected, is_told)


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("From,To,Mbps per camera,Cameras|a,b,5,40", "Cameras"),
        ("From,To,Sampled Mbps,Sampling rate|a,b,2,1000", "Sampling rate"),
        ("From,To,Down/Up (Mbps)|a,b,200/50", "row 1"),
    ],
)
def test_a_question_names_its_cause(refusal, text, word):
    assert word in refusal(TRIANGLE, table(text))


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("From,To,Traffic (Mbps),Replication (Mbps)|a,b,500,200", "Replication (Mbps)"),
        ("From,To,Mbps,Growth factor|a,b,500,1.4", "Growth factor"),
        ("From,To,Mbps,Growth %|a,b,500,40", "Growth %"),
        ("From,To,Mbps,Number of sites|a,b,100,30", "Number of sites"),
        ("From,To,Mbps,Sites|a,b,50,12", "Sites"),
        ("From,To,Mbps,Peak factor|a,b,500,2.5", "Peak factor"),
        ("From,To,Avg Mbps,Peak-to-mean ratio|a,b,500,3", "Peak-to-mean ratio"),
        ("From,To,Mbps,Notes|a,b,500,bursts to 4G at night", "Notes"),
        ("From,To,Mbps,Notes|a,b,500,same in both directions|b,c,100,|a,c,100,new", "Notes"),
        ("ID,From,To,Mbps,Included in|D1,a,b,500,|D2,a,b,200,D1", "Included in"),
        ("From,To,Direction,Mbps|a,b,Upload,100|a,b,Download,500", "Direction"),
        ("From,To,Mbps,Sessions|a,b,2,500", "Sessions"),
        ("From,To,Mbps,Multiplier|a,b,200,1.5", "Multiplier"),
        ("From,To,Mbps,Sampling|a,b,2,1:1000", "Sampling"),
        ("From,To,Mbps,Overhead|a,b,200,15%", "Overhead"),
        ("From,To,Mbps,Burst|a,b,200,2G", "Burst"),
    ],
)
def test_what_could_matter_is_an_assumption(reading, text, word):
    assert word in assumed(reading(TRIANGLE, table(text)))


@pytest.mark.parametrize(
    ("header", "cell", "meaning", "expected"),
    [
        ("Growth factor", "1.4", "factor", "ab700"),
        ("Growth %", "40", "factor", "ab700"),
        ("Overhead", "40%", "factor", "ab700"),
        ("Sampling", "1:1000", "factor", "ab500000"),
        ("Replication (Mbps)", "200", "added-volume", "ab700"),
    ],
)
def test_the_user_decides(reading, header, cell, meaning, expected):
    result = reading(TRIANGLE, f"From,To,Traffic (Mbps),{header}\na,b,500,{cell}", column={meaning: header})
    assert (totals(result.network), assumed(result)) == (expected, "")


@settings(derandomize=True, deadline=None, max_examples=25)
@given(
    st.lists(st.lists(st.integers(1, 999), min_size=1, max_size=4), min_size=3, max_size=3),
    st.sampled_from(["Total", "All classes", "Summe"]),
    st.randoms(use_true_random=False),
)
def test_totals_change_nothing_wherever_they_stand(tmp_path_factory, classes, word, random):
    pairs = dict(zip(("a,b", "b,c", "c,a"), classes, strict=True))
    rows = [f"{pair},class {n},{rate}" for pair, rates in pairs.items() for n, rate in enumerate(rates)]
    rows += [f"{pair},{word},{sum(rates)}" for pair, rates in pairs.items()]
    random.shuffle(rows)
    links, demands = (tmp_path_factory.getbasetemp() / name for name in ("triangle", "classes"))
    links.write_text(TRIANGLE)
    demands.write_text("\n".join(["From,To,Class,Mbps", *rows]))
    expected = {f"{pair.replace(',', '')}{sum(rates)}" for pair, rates in pairs.items()}
    assert set(totals(r3graph.read(links, demands=demands)).split()) == expected


@pytest.mark.parametrize(
    "text",
    [
        "From,To,Bandwidth,ISIS metric,95th A->Z (Mbps),95th Z->A (Mbps)|a,b,10G,10,4,3",
        "Circuit,From,To,Peak (Mbps)|L1,a,b,4|L3,c,d,3",
        "From,To,Capacity,Traffic|a,b,10G,1G|b,c,10G,1G|c,d,10G,3G|d,e,10G,1G|e,a,10G,4G",
        "From,To,In (Mbps),Out (Mbps)|a,b,1,2|b,c,1,2|c,d,3,1|d,e,1,1|e,a,4,4",
        "Device,Port,Neighbor,Tx (Mbps),Rx (Mbps)|a,Gi0/1,b,1,2|b,Gi0/2,c,1,2",
        "Device,Interface,Description,Traffic In,Traffic Out|a,Gi0/1,to b,1G,2G",
        "hostname,ifName,ifSpeed,ifInOctets_rate,ifOutOctets_rate|a,Gi0/1,1000000000,5,6",
    ],
)
def test_counters_are_no_demands(refusal, text):
    message = refusal(RING, table(text))
    assert "with their counters" in message
    assert "--column" not in message


def test_naming_a_counter_as_the_volume_does_not_make_it_one(refusal):
    text = "ID,From,To,95th A->Z (Mbps)|L1,a,b,4"
    assert "with their counters" in refusal(RING, table(text), column="volume=#4")


def test_services_that_customers_buy_are_demands(reading):
    text = "Circuit ID,A End,Z End,Bandwidth,Peak traffic|P1,a,c,1G,300M|P2,b,e,1G,200M|P3,a,b,1G,100M"
    assert totals(reading(RING, table(text)).network) == "ac300 be200 ab100"


def test_peaks_between_neighbours_alone_may_be_counters(reading):
    assert "counters" in assumed(reading(RING, table("From,To,95th (Mbps)|a,b,2|b,c,2|c,d,1|d,e,1|e,a,4")))
