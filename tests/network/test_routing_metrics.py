from dataclasses import replace

import r3graph
from r3graph.network.assumed_figures import assumptions_of
from r3graph.network.routing_metrics import routing_lengths
from tests.support import two_way


def test_a_price_is_no_length():
    network = two_way({"ab": 10, "bc": 40}, {})
    measure, lengths = routing_lengths([replace(link, cost=1) for link in network.links])
    assert (measure, lengths.tolist()) == ("inverse capacity", [0.1, 0.1, 0.025, 0.025])


def test_a_blank_metric_is_that_of_the_way_back_or_of_like_links():
    network = two_way({"ab": 10, "bc": 100, "ca": 90, "cd": 10}, {})
    metrics = [50, 50, 5, 5, None, None, 7, None]
    network = replace(
        network, links=[replace(x, metric=m) for x, m in zip(network.links, metrics, strict=True)]
    )
    assert routing_lengths(network.links)[1].tolist() == [50, 50, 5, 5, 5, 5, 7, 7]
    (sentence,) = assumptions_of(network)
    assert sentence.startswith("Metrics are assumed for 3 links") and sentence.endswith("ca 5, cd 7.")


def test_a_table_with_a_blank_metric_keeps_the_others(tmp_path):
    (tmp_path / "links.csv").write_text(
        "from,to,capacity,metric\na,b,10,100\nb,c,10,100\nc,a,40,\nc,d,40,1\n"
    )
    network = r3graph.read(tmp_path / "links.csv")
    assert [link.metric for link in network.links[::2]] == [100, 100, 1, 1]
    assert sum(each.startswith("Metrics are assumed") for each in assumptions_of(network)) == 1
    assert assumptions_of(network) == network.assumptions


def test_uplinks_favour_no_gateway_and_discard_no_metric(tmp_path):
    (tmp_path / "links.csv").write_text("from,to,capacity,metric\na,b,10,100\nb,c,10,3\n")
    options = {"gateways": ["a", "c"], "demand_model": "internet", "uplink_capacity": ["a=1", "c=100"]}
    network = r3graph.read(tmp_path / "links.csv", **options)
    assert routing_lengths(network.links)[1].tolist() == [100, 100, 3, 3, 3, 3, 3, 3]
