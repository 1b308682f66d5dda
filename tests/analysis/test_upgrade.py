from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import r3graph
from r3graph import Group
from tests import oracle
from tests.random_networks import networks
from tests.support import case_file, two_way


def bought(found):
    return dict(zip(found.additions["id"], found.additions["added"], strict=True))


def cheapest(network, target, failures, module):
    """By the full LP, for networks with no airtime groups."""
    items = [(link.circuit, link.capacity) for link in network.links]
    items += [(group.id, group.capacity) for group in network.groups]
    size, costs = module or 1, {link.circuit: link.cost for link in network.links}
    prices = {name: size * costs.get(name, 1) for name, _ in items}

    def allowance(resource):
        name, capacity = items[resource]
        return [("one", target), (name, target * size / capacity)]

    return oracle.FullLp(network, failures, "circuit").minimise(prices, allowance, prices if module else ())


@settings(max_examples=25)
@given(networks(circuits=(1, 7)), st.integers(0, 2), st.sampled_from([0.3, 0.8]), st.sampled_from([None, 3]))
def test_the_upgrade_is_the_cheapest(network, failures, target, module):
    links = [replace(link, cost=1 + int(link.circuit[1:]) % 3) for link in network.links]
    network = replace(network, links=links, groups=[group for group in network.groups if group.capacity])
    found = r3graph.upgrade(network, target, failures, module=module)
    assert found.proven_cheapest
    assert found.cost == pytest.approx(cheapest(network, target, failures, module), rel=1e-4, abs=1e-6)
    assert oracle.FullLp(found.network, failures, "circuit").bound() <= target * (1 + 1e-6)


@settings(max_examples=15)
@given(networks(), st.sampled_from([None, 5]))
def test_the_upgrade_is_valid_with_any_radios(network, module):
    found = r3graph.upgrade(network, 0.4, module=module)
    assert found.bound == pytest.approx(oracle.FullLp(found.network, 1, "circuit").bound(), rel=1e-5)
    assert found.bound <= 0.4 * (1 + 1e-6)


def test_the_cheaper_way_is_widened():
    # 30 must cross at 100%, and 20 fit. The direct circuit costs 5 a unit, the way round 1 + 1.
    network = two_way({"ab": 10, "bc": 10, "ca": 10}, {"ab": 30})
    network = replace(
        network, links=[replace(x, cost=5 if x.circuit == "ab" else None) for x in network.links]
    )
    found = r3graph.upgrade(network, 1, 0)
    assert bought(found) == pytest.approx({"bc": 10, "ca": 10})
    assert (found.cost, found.bound_before, found.bound) == pytest.approx((20, 1.5, 1))
    assert bought(r3graph.upgrade(network, 1, 0, module=4)) == {"bc": 12, "ca": 12}


def test_airtime_is_bought_as_a_factor_on_the_rates():
    # The airtime is 5/10 + 10/20, so a target of 0.5 needs twice the rates.
    network = two_way({"ab": 10, "ac": 20}, {"ab": 5, "ac": 10})
    radio = Group("radio", ["ab+", "ac+"])
    found = r3graph.upgrade(replace(network, groups=[radio]), 0.5)
    assert bought(found) == pytest.approx({"radio": 1})
    assert [link.capacity for link in found.network.links] == pytest.approx([20, 10, 40, 20])
    assert found.proven_cheapest
    twice = r3graph.upgrade(replace(network, groups=[radio, Group("receiver", ["ab+"])]), 0.25)
    assert twice.bound <= 0.25 + 1e-9
    assert not twice.proven_cheapest and "two airtime groups" in twice.caveat


def test_a_target_that_is_met_costs_nothing():
    found = r3graph.upgrade(r3graph.read(case_file("triangle")), 0.4)
    assert (found.additions.empty, found.cost) == (True, 0)


def test_an_answer_cut_short_is_valid_and_says_so():
    found = r3graph.upgrade(r3graph.read("topohub:sndlib/germany50"), 0.1, time_limit=1e-6)
    assert found.bound <= 0.1 * (1 + 1e-6)
    assert "time limit" in found.caveat and found.out_of_time


def test_an_unreachable_target_is_explained():
    ducts = r3graph.read(case_file("ducts"))
    with pytest.raises(r3graph.InfeasibleError, match=r"no added capacity.*certified is 2"):
        r3graph.upgrade(ducts, 0.9, 3)
    with pytest.raises(r3graph.InfeasibleError, match="target of 0"):
        r3graph.upgrade(ducts, 0)
    with pytest.raises(r3graph.InputError, match="target"):
        r3graph.upgrade(ducts, -1)


def test_two_doubled_radios_double_the_link_between_them():
    radios = [Group(vertex, ["ab+", "ab-"]) for vertex in "ab"]
    found = r3graph.upgrade(replace(two_way({"ab": 10}, {"ab": 8}), groups=radios), 0.4, 0)
    assert (found.network.links[0].capacity, found.bound) == pytest.approx((20, 0.4))
    with pytest.raises(r3graph.InputError, match="takes a Network"):
        r3graph.upgrade(r3graph.plan(found.network), 0.4)
