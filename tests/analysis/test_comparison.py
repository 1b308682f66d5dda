import csv
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

import r3graph
from r3graph import Demand, Group, Matrix
from r3graph.analysis.comparison import compare
from r3graph.planning import planner
from tests.analysis.helpers import build, planned
from tests.store.helpers import networks
from tests.support import shared_file


def schemes_of(plan, **options):
    return compare(plan, **options).schemes.set_index("scheme")


@pytest.mark.parametrize(
    "case",
    [
        *(
            "ducts",
            "hub-radios",
            "maritime",
            "one-way",
            "parallel-pair",
            "parallel-star",
            "relay",
            "triangle",
        ),
        *("geant2009", "rediris", "mesh-bremen", "mesh-leipzig", "synthetic-35-0"),
    ],
)
def test_the_floor_is_the_reference_value(case):
    with shared_file("cases/expected.csv").open() as stream:
        rows = [row for row in csv.DictReader(stream) if row["case"] == case]
    rows = [row for row in rows if row["floor"] and row["bound"] != "infeasible"]
    assert rows
    for row in rows:
        floor = schemes_of(planned(case, int(row["failures"]), row["unit"])).loc["floor"]
        assert floor["status"] == "complete"
        assert floor["worst_utilization"] == pytest.approx(float(row["floor"]), rel=1e-4), row


def test_a_worked_example():
    # ECMP by inverse capacity puts all on the widest circuit that is up: 5 of 6 without c1.
    found = compare(planned("parallel-pair"))
    schemes = found.schemes.set_index("scheme")
    assert list(schemes.index) == ["tight", "paper", "ecmp", "floor", "ti-lfa", "kept-routes"]
    assert list(schemes["worst_utilization"].drop("paper"))[:3] == pytest.approx([0.5, 5 / 6, 0.5])
    assert list(schemes.loc["ecmp", ["id", "scenario"]]) == ["c3+", ("c1+", "c1-")]
    assert (found.scenarios, found.total, found.cuts, found.weights) == (4, 4, 0, "inverse capacity")
    # The paper's virtualized links have no detours, so a failure loses their whole load.
    loads = planned("parallel-pair", model="paper").fail().loads
    lost = [loads[f"{circuit}+"] + loads[f"{circuit}-"] for circuit in ("c1", "c2", "c3")]
    assert schemes.loc["paper", "lost"] == pytest.approx(max(lost))
    assert schemes.loc["paper", "lossy"] == np.count_nonzero(lost)
    assert list(schemes["lost"].drop("paper")) == [0] * 5


@pytest.mark.parametrize("model", ["tight", "paper"])
def test_the_evaluator_agrees_with_verify(model):
    plan = planned("relay", 1, "link", model)
    row, replayed = schemes_of(plan).loc[model], plan.verify()
    assert replayed.covered == replayed.total
    assert row["worst_utilization"] == pytest.approx(replayed.worst_utilization)
    assert (row["overloaded"], row["lossy"]) == (replayed.overloaded, replayed.lossy)


@pytest.mark.parametrize(
    ("metrics", "costs", "weights", "worst"),
    [
        ((2, 1, 1), (1, 5, 5), "metric", 0.2),  # Both ways are equal, and share the demand.
        ((None, 1, 1), (9, 1, 1), "metric", 0.1),
        ((9, None, 1), (1, 9, 9), "metric", 0.4),
        ((None, None, None), (9, 1, 1), "inverse capacity", 0.1),
        ((None, None, None), (9, None, 1), "inverse capacity", 0.1),
    ],
)
def test_shortest_paths_follow_metrics_and_never_prices(metrics, costs, weights, worst):
    network = build({"ab": 40, "ac": 10, "cb": 10}, {"ab": 4})
    links = [
        replace(link, metric=metrics[at // 2], cost=costs[at // 2]) for at, link in enumerate(network.links)
    ]
    found = compare(r3graph.plan(replace(network, links=links), 0))
    assert (found.weights, found.schemes["worst_utilization"][2]) == (weights, pytest.approx(worst))


@settings(max_examples=30)
@given(networks())
def test_pruning_keeps_the_floor_and_no_scheme_beats_it(network):
    plan = r3graph.plan(network)
    schemes = schemes_of(plan)

    def repairable(links):
        graph = nx.MultiDiGraph((link.source, link.target) for link in network.links if link.id not in links)
        graph.add_nodes_from(network.arrays.vertex_ids)
        return [
            f"link:{k.id}" for k in network.links if k.id in links and nx.has_path(graph, k.source, k.target)
        ]

    floor = max(r3graph.plan(network, 0, down=repairable(links)).bound for links in network.circuits.values())
    assert schemes.loc["floor", "worst_utilization"] == pytest.approx(floor, rel=1e-4)
    assert schemes.loc["tight", "lost"] == 0
    assert schemes.loc["tight", "worst_utilization"] <= plan.bound * (1 + 1e-6)
    assert (schemes[schemes["lost"] == 0]["worst_utilization"] >= floor * (1 - 1e-4)).all()


def test_few_scenarios_need_a_solve(monkeypatch):
    plan, solve, calls = planned("geant2009"), planner.plan_with, []
    monkeypatch.setattr(
        planner, "plan_with", lambda *args, **kwargs: calls.append(args) or solve(*args, **kwargs)
    )
    assert compare(plan).total == 53
    assert 1 < len(calls) < 10


def test_the_worst_matrix_counts_for_every_scheme():
    night = Matrix("night", [Demand("b", "a", 7)])
    schemes = schemes_of(r3graph.plan(build({"ab": 10, "bc": 10, "ac": 10}, {"ab": 2}, matrices=[night])))
    assert list(schemes["worst_utilization"]) == pytest.approx([0.7] * 6)


def test_links_that_are_down_stay_down_and_cuts_are_counted():
    found = compare(r3graph.plan(planned("triangle").network, down=["c1"]))
    assert (found.total, found.cuts) == (3, 2)
    assert list(found.schemes["worst_utilization"]) == pytest.approx([0.4] * 6)


def test_a_plan_that_keeps_routes_is_set_beside_a_full_one():
    network = build({"ab": 10, "ac": 10, "cb": 10}, {"ab": 6})
    kept, full = (schemes_of(r3graph.plan(network, 0, keep_routes=keep)) for keep in (True, False))
    for schemes in (kept, full):
        assert list(schemes["worst_utilization"][["kept-routes", "tight"]]) == pytest.approx([0.6, 0.3])


def test_an_infeasible_model_keeps_its_row():
    network = build({"ab": 10, "ac": 10}, {"ab": 8, "ac": 8}, groups=[Group("radio", ["ab+", "ac+"], 10)])
    schemes = schemes_of(r3graph.plan(network, 0))
    assert list(schemes["status"]) == ["complete", "infeasible", *["complete"] * 4]
    assert list(schemes["worst_utilization"]) == pytest.approx([1.6, np.nan, *[1.6] * 4], nan_ok=True)


def test_what_the_time_limit_cuts_short_is_marked():
    found = compare(planned("ducts"), time_limit=1e-9)
    assert found.scenarios == 1 < found.total
    assert set(found.schemes["status"]) == {"time limit"}
    assert list(found.schemes["worst_utilization"].isna()) == [False, True] * 3


def test_an_executor_gives_the_same_figures():
    plan, columns = planned("maritime", 2), ["worst_utilization", "overloaded", "lost", "status"]
    with ThreadPoolExecutor(2) as executor:
        pd.testing.assert_frame_equal(schemes_of(plan, executor=executor)[columns], schemes_of(plan)[columns])


def test_the_load_at_rest_and_dead_routers_are_compared():
    # Two circuits lead to and from b. Without b, the 6 units take the way by d, of capacity 4.
    network = build({"ab": 10, "ab2": 10, "bc": 10, "bc2": 10, "ad": 4, "dc": 4}, {"ac": 6})
    plain, bypassed = (schemes_of(r3graph.plan(network, vertex_failures=flag)) for flag in (False, True))
    assert list(plain.loc[["ecmp", "floor"], "rest_utilization"]) == pytest.approx([0.3, 0.25])
    for scheme in ("tight", "ecmp"):
        assert list(plain.loc[scheme, ["vertex", "vertex_overloaded"]]) == ["b", 1]
        assert plain.loc[scheme, "vertex_utilization"] == pytest.approx(1.5)
    assert plain.loc["floor", "worst_utilization"] == pytest.approx(6 / 14)
    assert list(bypassed["worst_utilization"].drop("paper")) == pytest.approx([1.5] * 5)
