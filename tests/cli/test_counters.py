"""From a table with counters to every headline, through the graph."""

import pytest

import r3graph

CIRCUITS = """From,To,Bandwidth,Metric,95th A->Z (Mbps),95th Z->A (Mbps)
a,b,10G,1,6000,0
b,c,10G,1,4000,7000
c,d,10G,2,0,0
d,a,10G,2,0,0
"""


@pytest.fixture
def circuits(tmp_path):
    (path := tmp_path / "circuits.csv").write_text(CIRCUITS)
    return path


def test_growth_and_tolerance_widen_the_bracket(cli, circuits):
    def bracket(*flags):
        found = cli("check", circuits, "--unit", "circuit", "--limit", 4, "--json", *flags).json
        return found["at_least"], found["at_most"]

    # With a - b down, c -> b carries its own 7 and what a sent to b, which is from 2 to 6.
    assert bracket() == pytest.approx((0.9, 1.3))
    assert bracket("--demand-scale", 2) == pytest.approx((1.8, 2.6))
    assert bracket("--counter-tolerance", "10%")[1] == pytest.approx(1.43, abs=0.01)


@pytest.mark.slow
def test_the_graph_keeps_them_and_every_headline_says_so(cli, name, circuits, tmp_path):
    (sites := tmp_path / "sites.csv").write_text(
        "id,sent (Mbps),received (Mbps)\na,6000,0\nb,,\nc,,\nd,0,0\n"
    )
    planned = cli(
        "plan",
        circuits,
        "--name",
        name,
        "--vertices",
        sites,
        "--counter-tolerance",
        "2%",
        "--demand-scale",
        0.5,
    )
    with r3graph.connect() as db:
        stored = db.network(name)
    assert stored == r3graph.read(
        circuits, name=name, vertices=sites, counter_tolerance=0.02, demand_scale=0.5
    )
    assert (stored.vertices[0].sent, stored.counter_tolerance) == (3000, 0.02)
    commands = ["verify"], ["availability"], ["upgrade", "--target", 0.3], ["check"], ["status"]
    page = tmp_path / "report.html"
    cli("report", name, "-o", page)
    for text in (planned.out, page.read_text("utf-8"), *(cli(*each, name).out for each in commands)):
        assert "Its demands are ESTIMATED from counters." in text
