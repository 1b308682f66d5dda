from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import r3graph
from r3graph.failures.engine.selections import UpTo
from r3graph.failures.engine.sweep import sweep
from r3graph.failures.engine.tally import tally_of, total
from r3graph.failures.engine.ti_lfa import TiLfa
from r3graph.failures.scenarios import Scenarios
from r3graph.failures.shortest_paths import ShortestPaths
from r3graph.network.failure_units import Units
from tests import oracle
from tests.analysis.test_availability import on_shortest_paths
from tests.random_networks import random_network
from tests.support import case_file, shared_file


def forwarded(network, down):
    """Each demand hop by hop, and from a failed link on by its source's new paths. And what is trapped."""
    loads, trapped = defaultdict(float), 0

    def send(at, destination, volume):
        nonlocal trapped
        old = on_shortest_paths(network, (), at, destination)
        for link in (link for link in network.links if link.source == at and link.id in old):
            if link.id not in down:
                loads[link.id] += volume * old[link.id]
                send(link.target, destination, volume * old[link.id])
                continue
            repair = on_shortest_paths(network, down, at, destination)
            trapped += 0 if repair else volume * old[link.id]
            for hop, share in repair.items():
                loads[hop] += volume * old[link.id] * share

    for pair, volume in oracle.volumes(network.demands).items():
        if on_shortest_paths(network, down, *pair):
            send(*pair, volume)
    return [loads[link.id] for link in network.links], trapped


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.booleans())
def test_it_equals_forwarding_hop_by_hop(seed, is_compiled):
    network = random_network(seed, (3, 6), (4, 9), capacities=(4, 6, 10, 20))
    absent = np.zeros(len(network.links), dtype=bool)
    selection = UpTo(network, absent, Units.of_kinds(network, ["circuit", "vertex"]), 2, sample=6, seed=seed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("r3graph.failures.shortest_paths._COMPILED_CELLS", 0)
        way = TiLfa(ShortestPaths(network, absent, for_many=is_compiled))
    for (found,) in sweep(selection, [way], lambda _, outcomes: outcomes):
        for at in range(len(found.scenarios)):
            loads, trapped = forwarded(network, found.scenarios.link_ids(at))
            assert (*found.loads[at, 0], found.trapped[at]) == pytest.approx((*loads, trapped), abs=1e-9)


@pytest.mark.parametrize(
    ("name", "worst"), [("rediris", 0.8765), ("synthetic-35-0", 1.0879), ("mesh-bremen", 1.086)]
)
def test_the_reference_values(name, worst):
    network = r3graph.read(case_file(name))
    absent = np.zeros(len(network.links), dtype=bool)
    singles, way = (
        UpTo(network, absent, Units.of(network, "circuit"), 1),
        TiLfa(ShortestPaths(network, absent)),
    )
    assert total(sweep(singles, [way], tally_of, cuts=Scenarios.with_bridges_up)).peak == pytest.approx(
        worst, abs=1e-4
    )


def test_the_isps_ladder():
    folder = shared_file("operators/isp")
    plan = r3graph.plan(r3graph.read(folder / "circuits.csv", demands=folder / "true-matrix.csv"))
    worst = r3graph.compare(plan).schemes.set_index("scheme")["worst_utilization"]
    assert list(worst[["ti-lfa", "ecmp", "kept-routes"]]) == pytest.approx([1.9429, 0.8378, 0.7048], abs=1e-4)
