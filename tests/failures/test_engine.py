"""The scenarios, the ways of routing and the sweep, beside forwarding packet by packet."""

import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import r3graph
from r3graph import Group
from r3graph.clock import Clock
from r3graph.failures.engine.detours_alone import DetoursAlone
from r3graph.failures.engine.scenario_rows import scenario_rows
from r3graph.failures.engine.selections import Listed, UpTo, each_one
from r3graph.failures.engine.sweep import sweep
from r3graph.failures.engine.tally import tally_of, total
from r3graph.failures.engine.ways import Reconverging, Rerouting
from r3graph.failures.scenarios import Scenarios
from r3graph.failures.survey.cuts import find_cuts
from r3graph.network.failure_units import Units
from tests import oracle
from tests.failures import packets
from tests.failures.outcomes import outcomes_of
from tests.random_networks import networks
from tests.support import case_file, two_way


def with_ties(network):
    return replace(
        network, links=[replace(link, metric=link.capacity // 4 % 2 + 1) for link in network.links]
    )


# These have parallel and one-way links too.
SHAPE = {"vertices": (3, 9), "circuits": (4, 18)}
tied_networks = st.one_of(networks(**SHAPE), networks(**SHAPE, matrices=1)).map(with_ties)


def matrices(network):
    return [network.demands, *(matrix.demands for matrix in network.matrices)]


def nothing(network):
    return np.zeros(len(network.links), dtype=bool)


def failures_of(network):
    """A few things at a time, of every kind."""
    names = Units.of_kinds(network, ["link", "circuit", "srlg", "vertex"]).names
    return st.lists(st.sets(st.sampled_from(names), max_size=3).map(tuple), min_size=5, max_size=5)


@contextmanager
def taken_for(size):
    """A large network gets the compiled kernel, and follows only the traffic that moves."""
    with pytest.MonkeyPatch.context() as patch:
        if size == "large":
            patch.setattr("r3graph.failures.shortest_paths._COMPILED_CELLS", 0)
            patch.setattr("r3graph.network.spreading._SMALL_TABLE", 0)
            patch.setattr("r3graph.network.spreading._FEW_ARCS", 0)
            patch.setattr("r3graph.failures.routing._NODES_AT_ONCE", 20)
        else:
            patch.setattr("r3graph.failures.shortest_paths._CELLS_AT_ONCE", 100)
        yield


SIZES = pytest.mark.parametrize("size", ["small", "large"])


@SIZES
@settings(max_examples=60)
@given(tied_networks, st.data())
def test_shortest_paths_need_no_plan_and_agree_with_forwarding_hop_by_hop(size, network, data):
    gone = data.draw(st.sets(st.sampled_from(network.arrays.link_ids), max_size=1))
    absent = network.arrays.link_mask(gone)
    listed = Listed(network, absent, data.draw(failures_of(network)))
    with taken_for(size):
        (found,) = sweep(listed, [Reconverging(network, absent)], lambda _, outcomes: outcomes[0])
    for at, loads in enumerate(found.loads):
        down = {*gone, *found.scenarios.link_ids(at)}
        for demands, own in zip(matrices(network), loads, strict=True):
            expected = packets.on_shortest_paths(network, demands, down)
            assert list(own) == pytest.approx([expected[link.id] for link in network.links], rel=1e-9, abs=0)
        routing, next_hops = found.details(at).routing, packets.shortest_next_hops(network, down)
        for end, splits in zip(routing.destinations, routing.splits, strict=True):
            hops = [next_hops(link.source, network.vertices[end].id) for link in network.links]
            shares = [
                1 / len(own) if link in own else 0 for link, own in zip(network.links, hops, strict=True)
            ]
            assert list(splits) == shares


@SIZES
@settings(max_examples=30)
@given(tied_networks, st.data())
def test_a_sweep_reroutes_as_fail_does_and_delivers_all_that_has_a_path(size, network, data):
    plan, causes = r3graph.plan(network), data.draw(failures_of(network))
    states = [plan.fail(*cause) for cause in causes]
    with taken_for(size):
        way = pickle.loads(pickle.dumps(Rerouting(plan.scheme, rough_up_to=0)))
        (found,) = sweep(Listed(network, plan.scheme.absent, causes), [way], lambda _, outcomes: outcomes[0])
        routes = [oracle.fractions(plan.fail(*cause).current) for cause in causes]
    for at, state in enumerate(states):
        assert (found.details(at).reason, found.details(at).needs_new_tables) == (
            state.reason,
            state.needs_new_tables,
        )
        assert found.loads[at, 0] == pytest.approx(state.link_loads, abs=1e-9)
        graph = oracle.surviving(network, state.down)
        for demands, loads in zip(matrices(network), found.loads[at], strict=True):
            joined = {pair for pair in oracle.volumes(demands) if nx.has_path(graph, *pair)}
            assert joined == routes[at].keys() & oracle.volumes(demands).keys()
            expected = oracle.loads_of(routes[at], demands)
            assert list(loads) == pytest.approx([expected[link.id] for link in network.links], abs=1e-9)
        if state.routed_by == "patched" and (looping := packets.patched(plan, network.demands, state.down)):
            assert all(load <= looping[link] + 1e-9 for link, load in state.loads.items())


@settings(max_examples=30)
@given(tied_networks)
def test_cuts_are_the_pairs_that_lose_their_last_path(network):
    arrays, ids = network.arrays, network.arrays.vertex_ids
    pairs = [(ids[a], ids[b]) for a, b in zip(arrays.origin, arrays.destination, strict=True)]
    selection = each_one(network, nothing(network), "circuit", "srlg", "vertex")
    found = {cause: [pairs[pair] for pair in cut] for cause, cut, _ in find_cuts(selection)}
    whole = oracle.surviving(network, ())
    for name, links in zip(selection.units.names, selection.units.links, strict=True):
        left = oracle.surviving(network, arrays.name_links(np.flatnonzero(links)))
        expected = [pair for pair in pairs if nx.has_path(whole, *pair) and not nx.has_path(left, *pair)]
        assert found.get((name,), []) == expected


def test_what_a_cut_means_is_a_choice():
    # cd is a bridge, and shares a duct with ab. Without ab, the 4 units from a to b take the thin way by c.
    duct = r3graph.Srlg("duct", ["ab+", "ab-", "cd+", "cd-"])
    network = replace(two_way({"ab": 10, "bc": 5, "ca": 8, "cd": 2}, {"ab": 4, "cd": 3}), srlgs=[duct])
    way, selection = Reconverging(network, nothing(network)), each_one(network, nothing(network), "srlg")

    def rows(cuts):
        found = chain.from_iterable(sweep(selection, [way], scenario_rows, cuts=cuts))
        return [(row.scenario, len(row.down), row.max_utilization, row.lost) for row in found]

    assert rows(None) == rows(Scenarios.only_cuts) == [(("srlg:duct",), 4, 0.8, 3)]
    assert rows(Scenarios.with_bridges_up) == [(("srlg:duct",), 2, 1.5, 0)]
    assert rows(Scenarios.without_cuts) == []


def test_a_lower_rate_fills_its_link_and_airtime_but_not_a_shared_capacity():
    groups = [Group("air", ["ab+", "ac+"]), Group("radio", ["ab+", "ac+"], 12)]
    network = replace(two_way({"ab": 10, "ac": 20}, {"ab": 4, "ac": 2}), groups=groups)
    listed = Listed(network, nothing(network), [(), ()])
    faded = replace(listed.scenarios(*listed.picks(2)), rates=sparse.csr_array([[0.0] * 4, [5, 0, 0, 0]]))
    found = Reconverging(network, nothing(network))(faded)
    assert found.utilization == pytest.approx(
        np.array([[0.4, 0, 0.1, 0, 0.5, 0.5], [0.8, 0, 0.1, 0, 0.9, 0.5]])
    )
    assert faded[1].utilization(found.loads[1])[0] == pytest.approx(found.utilization[1])


def test_detours_that_rely_wholly_on_each_other_lose_only_their_own_traffic():
    # Links 0 and 1 detour over each other. Link 2 sends half into that trap, and half over link 3.
    links = [r3graph.Link(str(number), "a", "b", 1) for number in range(4)]
    network = r3graph.Network("parallel", map(r3graph.Vertex, "ab"), links, [r3graph.Demand("a", "b", 12)])
    scheme = r3graph.plan(network).scheme
    scheme = replace(
        scheme,
        routing=replace(scheme.routing, splits=np.array([[1, 2, 8, 1]]) / 12),
        protection=sparse.csr_array([[0, 1, 0, 0], [1, 0, 0, 0], [0.5, 0, 0, 0.5], [0, 0, 0, 0]]),
    )
    found = outcomes_of(DetoursAlone(scheme), scheme, ["012", "2", "3"])
    assert found.loads[:, 0] == pytest.approx(np.array([[0, 0, 0, 5], [5, 2, 0, 5], [1, 2, 8, 0]]))
    assert list(found.trapped) == pytest.approx([7, 0, 1])


def test_neither_the_batches_nor_the_executor_change_a_sweep(monkeypatch):
    scheme = r3graph.plan(r3graph.read(case_file("maritime"))).scheme
    selection, done = UpTo(scheme.network, scheme.absent, scheme.units, 3), []
    whole = total(sweep(selection, [Rerouting(scheme)], tally_of))
    monkeypatch.setattr("r3graph.failures.engine.sweep._JOB_CELLS", 200_000)
    with ThreadPoolExecutor(2) as executor:
        parts = list(sweep(selection, [Rerouting(scheme)], tally_of, executor=executor, progress=done.append))
    assert len(parts) > 10 and total(parts) == whole
    assert whole.tried == done[-1].done == done[-1].total == scheme.units.scenario_count(3)


def test_with_no_time_only_the_network_at_rest_is_tried():
    network = r3graph.read(case_file("maritime"))
    selection = UpTo(network, nothing(network), Units.of(network, "circuit"), 2)
    parts = sweep(selection, [Reconverging(network, nothing(network))], scenario_rows, clock=Clock.start(0))
    assert [row.scenario for row in chain.from_iterable(parts)] == [()]


@pytest.mark.slow
def test_no_analysis_of_a_small_network_imports_numba(tmp_path):
    program = (
        "import sys, r3graph; plan = r3graph.plan(r3graph.read('example:wireless')); plan.verify(each=True);"
        "r3graph.write_report(plan, sys.argv[1], max_failures=1, time_limit=5); print('numba' in sys.modules)"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", program, tmp_path / "r.html"], text=True) == "False\n"
    )
