"""An answer says which network it is for, and leads with the worst that is known."""

import json
from dataclasses import replace

import pytest

import r3graph
from r3graph import Srlg
from r3graph.phrasing.verdict import verdict
from r3graph.text import number
from tests.store.helpers import assert_graph_holds
from tests.support import case_file, shared_file, two_way


@pytest.fixture
def saved(tmp_path):
    def save(network):
        r3graph.save(network, tmp_path / "network.json")
        return tmp_path / "network.json"

    return save


def three_ways():
    """From a to b directly, by c, and by d, which is too narrow. One duct holds the first two."""
    network = two_way({"ab": 10, "ac": 10, "cb": 10, "ad": 4, "db": 4}, {"ab": 8})
    return replace(network, srlgs=[Srlg("bridge", ["ab+", "ab-", "ac+", "ac-"])])


def test_every_analysis_says_first_what_is_down_and_how_to_get_the_other_answer(cli, name, saved, tmp_path):
    cli("plan", saved(three_ways()), "--name", name)
    assert cli("verify", name).out.startswith(f"{name} is OVERLOADED")
    cli("fail", name, "ab")
    first = f"{name} has circuit ab (a - b) DOWN now, but this is for the INTACT network. "
    first += "For the network as it is, add --state now."
    page = tmp_path / "report.html"
    commands = ["verify"], ["compare"], ["explain"], ["availability"], ["upgrade", "--target", 1]
    for command in (*commands, ["report", "-o", page]):
        assert cli(*command, name).out.splitlines()[0] == first
    assert first in page.read_text("utf-8").partition("<h1>")[0]
    assert first in cli("verify", name, "--csv").err

    found = cli("verify", name, "--json").json
    assert (found["passed"], found["absent"], found["down_now"]) == (True, [], ["ab+", "ab-"])
    now = cli("verify", name, "--state", "now", "--json", status=1).json
    assert (now["absent"], now["worst_utilization"]) == (["ab+", "ab-"], pytest.approx(2))
    assert cli("upgrade", name, "--target", 1, "--state", "now", "--json").json["cost"] == pytest.approx(8)

    assert cli("plan", name).out.startswith(f"This is for {name} without circuit ab (a - b)")
    assert "This is for the network as it is" in cli("compare", name).out.splitlines()[0]
    assert cli("compare", name, "--state", "intact", "--json").json["bound"] < 1
    cli("restore", name, "ab")
    first = cli("verify", name, status=1).out.splitlines()[0]
    assert first.startswith(f"{name} is all up now, but this is for the network without circuit ab")


def test_a_duct_that_was_not_planned_for_leads(tmp_path):
    plan = r3graph.plan(three_ways())
    lead = "small is OVERLOADED, to 200.0%, with duct bridge down."
    assert verdict(plan).startswith(f"{lead} It is congestion-free with any 1 circuit down")
    r3graph.write_report(plan, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert f"<h1>{lead}" in page and "Plan for the loss of duct bridge." in page


def test_no_row_of_verify_is_above_its_worst(cli, name, saved):
    cli("plan", saved(three_ways()), "--name", name)
    for each in ([], ["--each"]):
        headline, _, worst, *_ = cli("verify", name, "--unit", "srlg", *each, status=1).out.splitlines()
        assert "200.0%" in headline.partition(". ")[0]
        assert worst.split()[:2] == ["Worst", "200.0%"]


def test_an_exception_is_called_unavoidable_only_at_its_floor(cli, name):
    folder = shared_file("operators/isp")
    source = folder / "circuits.csv", "--demands", folder / "true-matrix.csv", "--demand-scale", 1.69
    out = cli("plan", *source, "--limit", "100%", "--name", name).out
    assert "141.6% (OVERLOADED) on new tables; a replan reaches 119.1%; no routing keeps the limit" in out


def test_a_cost_without_prices_is_called_assumed(cli):
    out = cli("upgrade", case_file("triangle"), "--target", "10%").out
    assert "at an assumed cost" in out and "Nothing is cheaper at the ASSUMED price" in out
    assert "so the cost just counts capacity" in out.partition("Assumptions")[2]


def test_nines_are_not_rounded_away():
    assert [number(share) for share in (0.99995, 0.999999, 0.9991, 1.0)] == [
        "0.99995",
        "0.999999",
        "0.9991",
        "1",
    ]


def test_a_dead_sector_hears_nothing(name, tmp_path):
    (tmp_path / "sector.csv").write_text("from,to,capacity,radio\nhub,a,10,S1\nhub,b,10,S1\na,b,5,\n")
    network = r3graph.read(tmp_path / "sector.csv", name=name)
    with r3graph.connect() as db:
        db.load(network)
        plan = db.plan(name, unit="group")
        stranded = db.query("what-if", name, circuit="hub/S1").set_index("id")
        state = db.fail(name, "hub/S1")
    assert state.down == ("c1+", "c1-", "c2+", "c2-") and not stranded["load"][list(state.down)].any()
    assert plan.scheme.units.links[-1].sum() == 4


def test_failover_and_transit_are_stored_in_formats_that_older_releases_refuse(cli, name, saved):
    network = two_way({"ab": 10, "bc": 4, "cd": 10, "dx": 1}, {"ab": 6, "ba": 1, "dc": 2, "xb": 1})
    assert json.loads(saved(network).read_text())["version"] == 1
    cli("plan", saved(network), "--name", name, "--gateway", "a", "--gateway", "d", "--gateway-failover")
    found = cli("fail", name, "vertex:a", "dx", "--json").json
    assert (found["max_utilization"], found["lost"], len(found["moved"])) == (1.5, 1, 2)
    with r3graph.connect() as db:
        assert_graph_holds(db, name, db.status(name))
        assert db.query("cut-off", name).values.tolist() == [["x", "b", 1]]
        db.restore_all(name)
        assert db.query("cut-off", name).empty
        clients = replace(network, vertices=[replace(v, transit=v.id != "b") for v in network.vertices])
        for each in (db.network(name), replace(clients, name=name)):
            assert json.loads(saved(each).read_text())["version"] == 2 and r3graph.read(saved(each)) == each
            assert r3graph.from_frames(**r3graph.to_frames(each)) == each
            db.load(each)
            head = db.cypher("MATCH (n:R3Network {name: $name}) RETURN n.format AS format", {"name": name})
            assert head["format"][0] == 3 and db.network(name) == each
        db.plan(name)
        db.cypher("MATCH (v:Vertex {network: $name}) REMOVE v.transit", {"name": name}, write=True)
        with pytest.raises(r3graph.StalePlanError, match="the transit of vertex 'b' went from false to true"):
            db.status(name)


def test_no_bound_is_claimed_for_traffic_that_failover_moves(cli, saved):
    network = two_way({"ga": 10, "ha": 4, "gh": 10}, {"ga": 6})
    vertices = [replace(vertex, gateway=vertex.id != "a") for vertex in network.vertices]
    network = replace(network, vertices=vertices, gateway_failover=True)
    roomy = replace(network, links=[replace(link, capacity=10) for link in network.links])
    assert "moves traffic to another gateway" in verdict(r3graph.plan(roomy, vertex_failures=True))
    asked = "upgrade", saved(network), "-F", 0, "--vertex-failures", "--target", 1
    result = cli(*asked, status=1)
    assert result.out.startswith("This is NOT bought for traffic that moves") and "150.0%" in result.out
    assert "NOT bought" not in cli(*asked, "--shortest-paths").out
    assert r3graph.check(network, down="g").prospects == ()
    dropping = r3graph.upgrade(replace(network, gateway_failover=False), 1, 0, vertex_failures=True)
    assert dropping.dead_gateway.failover_utilization == pytest.approx(1.5)
