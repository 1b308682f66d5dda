"""The search by cuts, which large networks get, on networks that are small enough to check."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import r3graph
from r3graph.planning.search import strategy
from r3graph.planning.search.generation import Search
from tests import oracle
from tests.failures import packets
from tests.random_networks import networks


def by_cuts_alone(network, unit="circuit", **options):
    """The LP that would follow on the whole model is left out."""
    minimise = Search.minimise
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(strategy, "_MIN_CUT_LINKS", 0)
        patch.setattr(strategy, "_MIN_CUT_DEGREE", 0)
        patch.setattr(Search, "minimise", lambda self, *args: self.model.failures or minimise(self, *args))
        return r3graph.plan(network, 1, unit, **options)


@settings(max_examples=4)
@given(networks(vertices=(5, 7), circuits=(9, 14)), st.sampled_from(["link", "circuit"]))
def test_both_bounds_are_true(network, unit):
    network = replace(network, groups=())
    plan, optimum = by_cuts_alone(network, unit, gap=0.01), oracle.FullLp(network, 1, unit).bound()
    assert plan.lower_bound <= optimum * (1 + 1e-6) <= plan.bound * (1 + 2e-6)
    assert plan.gap < 0.05
    assert plan.verify().worst_utilization <= plan.bound * (1 + 1e-7)
    for link in network.links:
        if route := oracle.fractions(plan.protection).get(link.id):
            oracle.assert_unit_flow(network, link.source, link.target, route)


@pytest.mark.slow
@settings(max_examples=10)
@given(networks(vertices=(5, 7), circuits=(9, 14)))
def test_both_bounds_are_true_for_kept_routes(network):
    network = replace(network, groups=())
    plan = by_cuts_alone(network, keep_routes=True)
    loads = packets.on_shortest_paths(network, network.demands, ())
    optimum = oracle.FullLp(network, 1, "circuit", [loads]).bound()
    assert plan.lower_bound <= optimum * (1 + 1e-6) <= plan.bound * (1 + 2e-6)
    assert plan.verify().worst_utilization <= plan.bound * (1 + 1e-7)


@pytest.mark.slow
def test_a_dense_network_comes_within_a_percent():
    assert by_cuts_alone(r3graph.read("topohub:gabriel/100/0"), gap=0.01).gap <= 0.01
