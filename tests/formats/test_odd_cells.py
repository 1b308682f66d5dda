"""One odd cell never changes a reading unseen, and its row is named."""

import pytest

import r3graph
from r3graph.formats.candidates import read_candidates
from r3graph.network.outage import resolve
from r3graph.phrasing.upgrade_summary import upgrade_sentences
from tests.formats.helpers import assumed, notes

TRIANGLE = "from,to,capacity\nLeeds,York,10G\nYork,Hull,10G\nHull,Leeds,10G"


def ducts(reading, cells):
    rows = [f'C{number},a,b,1G,"{cell}"' for number, cell in enumerate(cells.split("|"), 1)]
    result = reading("\n".join(["Circuit ID,A End,Z End,Capacity,Duct", *rows]), "from,to,volume\na,b,1G")
    members = ("".join(sorted({link[1] for link in srlg.links})) for srlg in result.network.srlgs)
    return " ".join(sorted(members)), assumed(result)


@pytest.mark.parametrize(
    "remark",
    [
        *("same as C1", "Same duct as c1", "as C1", "see C1", "=C1", "shares duct with C1", "same as M1"),
        *("M1 (shared with C1)", "M1 - shared with C1", "M1 duct", "M1?", "M1 (TBC)", "probably M1"),
    ],
)
def test_a_remark_joins_the_risk_that_it_means(reading, remark):
    risks, assumptions = ducts(reading, f"M1|{remark}|M10")
    assert risks == "12 3"
    assert f"{remark!r} in row 3 as 'M1'" in assumptions


@pytest.mark.parametrize(
    ("cells", "risks"),
    [
        ("same as C2|same as C3|M1", "123"),
        ("M1|same as C1|same as C2", "123"),
        ("same as C2|same as C1", "12"),
        ("|same as C1", "12"),
        ("|M1 (shared with C1)", "12"),
        ("M1;M2|M1 (shared with C1)", "1 12"),
        ("M1|M2|same as C1 and C2", "13 23"),
        ("M1?|M1 duct", "12"),
    ],
)
def test_references_are_followed(reading, cells, risks):
    found, assumptions = ducts(reading, cells)
    assert found == risks
    assert "in row" in assumptions


@pytest.mark.parametrize("remark", ["M1 (north side)", "M1 north", "same as the old one", "not M1"])
def test_an_unclear_remark_is_named(reading, remark):
    risks, assumptions = ducts(reading, f"M1|{remark}")
    assert risks == "1 2"
    assert f"separate risks: {remark!r} in row 3" in assumptions


@pytest.mark.parametrize("cells", ["M1|M10", "Duct 1|Duct 2", "Duct 1|Trench 1", "A1|A1-N", "AS 7|AS 8"])
def test_other_names_are_simply_different(reading, cells):
    assert ducts(reading, cells) == ("1 2", "")


@pytest.mark.parametrize(
    ("header", "figure"),
    [
        ("SLA Availability", "99.9%"),
        ("SLA", "99.9"),
        ("Latency (ms)", "2"),
        ("RTT", "2"),
        ("Price", "2"),
        ("Metric", "2"),
    ],
)
def test_a_word_among_figures_is_an_error_in_its_row(refusal, header, figure):
    message = refusal(f"from,to,capacity,{header}\na,b,1G,{figure}\nb,c,1G,best effort")
    assert message.startswith("input, row 3: ")
    assert "'best effort'" in message


def test_a_low_availability_is_read(reading):
    links = reading("from,to,capacity,SLA\na,b,1G,99%\nb,c,1G,85%").network.links
    assert [link.availability for link in links[::2]] == [0.99, 0.85]


def test_one_id_on_several_routes_is_told(reading):
    start = "Circuit ID,from,to,capacity\nX,a,b,1G\n"
    assert "do not meet: 'X' (row 2, row 3)" in assumed(reading(start + "X,c,d,1G"))
    hops = reading(start + "X,b,c,1G")
    assert "circuit" not in assumed(hops)
    assert "fail together: 'X' (row 2, row 3)" in notes(hops)


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("50000", "50000 is above 10G"),
        ("TBC", "empty to assume all of 'Port Speed'"),
        ("0", "remove the link"),
    ],
)
def test_a_bad_committed_rate_has_its_row_and_a_remedy(refusal, cell, words):
    message = refusal(f"from,to,Port Speed,CIR (Mbps)\na,b,10G,5000\nb,c,10G,{cell}")
    assert message.startswith("input, row 3: ")
    assert words in message


@pytest.mark.parametrize(
    ("name", "meant"),
    [("leeds", "Leeds"), ("york--leed", "York--Leeds"), ("vertex:hul", "vertex:Hull"), ("C1", "c1")],
)
def test_a_slip_in_an_id_gets_a_suggestion(reading, name, meant):
    with pytest.raises(r3graph.InputError, match=f"Did you mean '{meant}'"):
        resolve(reading(TRIANGLE).network, [name])


def test_a_slip_in_a_demand_gets_a_suggestion(refusal):
    assert "did you mean 'Leeds'?" in refusal(TRIANGLE, "from,to,volume\nYork,Leed,1G")


def test_links_and_their_entries_are_counted_apart(refusal):
    assert "all 4 links, listed in 2 entries (row 2, row 3)" in refusal("from,to\na,b\nb,c")


def test_quotes_keep_their_names_and_widening_its_assumed_price(reading, write):
    network = reading(TRIANGLE, "from,to,volume\nYork,Leeds,9G").network
    quotes = write("Quote,A End,Z End,Capacity,Price\nQ2,York,Leeds,10G,90000", "quotes")
    assert read_candidates(quotes, network)[0][0].id == "Q2"
    found = r3graph.upgrade(network, 0.8, candidates=quotes)
    assert found.prices_assumed and found.widening_assumed
    assert "1 per Mbit/s" in found.assumptions[-1]
    assert "ASSUMED price of widening" in " ".join(upgrade_sentences(found))
    assert not r3graph.upgrade(network, 0.8, candidates=quotes, module={"10G": 5}).assumptions


def test_a_matrix_may_be_named_like_a_placeholder(reading):
    network = reading(TRIANGLE, "from,to,volume,matrix\nYork,Hull,1G,\nYork,Hull,2G,NA").network
    assert [matrix.id for matrix in network.matrices] == ["NA"]


def test_an_id_is_no_status(reading):
    assert list(reading("id,from,to,capacity\nDOWN,a,b,1G").network.circuits) == ["DOWN"]
