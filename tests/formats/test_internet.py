from dataclasses import replace

import pytest

import r3graph
from r3graph.network.assumed_figures import assumed_figures
from tests.formats.helpers import volumes
from tests.support import shared_file

# Two islands, each a home between two gateways.
LINKS = "from,to,capacity\ng1,home,10M\nhome,g2,10M\nfar,g3,10M\nlost,away,10M\n"
OPTIONS = {"demand_model": "internet", "gateways": ["g1", "g2", "g3"], "demand_scale": 2}


def test_traffic_leaves_by_any_gateway(reading):
    result = reading(LINKS, **OPTIONS)
    served = ["g1", "home", "g2", "far", "g3"]
    assert volumes(result) == {
        pair: 2 for name in served for pair in ((name, "Internet"), ("Internet", name))
    }
    assert [link.can_fail for link in result.network.links] == [True] * 8 + [False] * 6
    plan = r3graph.plan(result.network)
    # With one of its links down, the home sends 2 over the other, of 10.
    assert plan.bound == pytest.approx(0.2, rel=1e-3)
    assert plan.fail("home--g1").lost == 0


@pytest.mark.slow
def test_leipzig_keeps_its_traffic_when_its_busiest_gateway_dies():
    def share_lost(model):
        path = shared_file("samples/meshviewer/leipzig.json")
        network = r3graph.read(path, default_capacity="50M", wired_capacity="1G", demand_model=model)
        lost = r3graph.plan(network, failures=0).fail("vertex:0200000100a4").lost
        return lost / sum(demand.volume for demand in network.demands)

    assert share_lost("gateway") > 0.4
    assert share_lost("internet") < 0.02


def test_uplinks_can_be_given_a_capacity(reading, refusal):
    network = reading(LINKS, uplink_capacity=["g1=5M", "1G"], **OPTIONS).network
    assert [link.capacity for link in network.links[8::2]] == [5, 1000, 1000]
    assert "'home', which is no gateway" in refusal(LINKS, uplink_capacity={"home": 5}, **OPTIONS)
    assert "goes with --demand-model internet" in refusal(LINKS, uplink_capacity=5)


def test_the_internet_is_added_once_and_is_no_shortcut_for_other_models(reading):
    network = reading(LINKS, uplink_capacity=50, **OPTIONS).network
    assert r3graph.with_demands(network, "internet", scale=2) == network
    plain = reading(LINKS, **OPTIONS | {"demand_model": "uniform"}).network
    assert r3graph.with_demands(network, "uniform", scale=2).links == plain.links


def test_a_gateway_may_be_called_internet(reading):
    network = reading("from,to,bw\na,Internet,1", demand_model="internet", gateways="Internet").network
    assert [vertex.id for vertex in network.vertices] == ["a", "Internet", "Internet#2"]


def test_a_model_can_leave_vertices_out(reading):
    network = r3graph.with_demands(reading("from,to,bw\na,lan,1\nlan,b,1").network, without=["lan"])
    assert [(demand.source, demand.target) for demand in network.demands] == [("a", "b"), ("b", "a")]


def test_which_figures_are_assumed(reading):
    assert assumed_figures(reading("from,to\na,b", default_capacity=1).network) == ("capacities", "demands")
    assert assumed_figures(reading(LINKS, **OPTIONS).network) == ("demands",)
    measured = reading(LINKS, "from,to,volume\ng1,g2,1").network
    assert assumed_figures(replace(measured, name="x")) == ()
    assert assumed_figures(r3graph.read("example:wireless")) == ("capacities", "demands")
