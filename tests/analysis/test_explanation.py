import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given, settings

import r3graph
from r3graph import Demand, Group, InputError, Matrix, Srlg
from r3graph.analysis.explanation import explain, single_point_frame
from r3graph.planning import planner
from tests.analysis.helpers import build, planned
from tests.store.helpers import networks


def limits_of(network, failures=0):
    found = explain(r3graph.plan(network, failures), max_failures=0)
    assert found.limits_status == "complete"
    return sorted(sorted(ids) for _, ids in found.limits.groupby("bottleneck")["id"])


def test_a_link_that_only_touches_the_bound_is_no_limit():
    # The bridge sets the bound at 0.5. The shortest way from b to d is filled to it, though there is another.
    network = build({"ab": 10, "bd": 10, "bc": 10, "cd": 10}, {"ab": 5, "bd": 5})
    plan = r3graph.plan(network, 0)
    direct = r3graph.plan(network, 0, down=["bc"]).scheme.routing
    plan = replace(plan, scheme=replace(plan.scheme, routing=direct))
    assert plan.fail().loads["bd+"] / 10 == pytest.approx(plan.bound)
    assert list(explain(plan, max_failures=0).limits["id"]) == ["ab+"]


def test_links_at_the_bound_in_a_real_plan_are_left_out():
    plan = planned("geant2009")
    found = explain(plan, max_failures=0)
    # Four links enter the north. With any of the three wide ones down, the others are equally full.
    [scenario] = set(found.limits["scenario"])
    assert scenario in [("c2+", "c2-"), ("c7+", "c7-"), ("c12+", "c12-")]
    assert set(found.limits["id"]) == {"c2+", "c7-", "c12+", "c20+"} - set(scenario)
    others = [link if link.id in set(found.limits["id"]) else doubled(link) for link in plan.network.links]
    assert r3graph.plan(replace(plan.network, links=others)).bound == pytest.approx(plan.bound, rel=1e-4)


def doubled(link):
    return replace(link, capacity=2 * link.capacity)


def test_every_equally_tight_bottleneck_is_found():
    network = build({"ab": 10, "bc": 10, "cd": 20}, {"ad": 5, "da": 5})
    found = limits_of(network)
    assert sorted(name for bottleneck in found for name in bottleneck) == ["ab+", "ab-", "bc+", "bc-"]


def test_a_cut_is_one_bottleneck_with_weights_by_capacity():
    found = explain(r3graph.plan(build({"ab1": 30, "ab2": 10}, {"ab": 8}), 0), max_failures=0).limits
    assert list(found["bottleneck"]) == [1, 1]
    assert dict(zip(found["id"], found["share"], strict=True)) == pytest.approx({"ab1+": 0.75, "ab2+": 0.25})


@pytest.mark.parametrize("capacity", [None, 10])
def test_a_radio_is_a_limit_and_its_links_are_not(capacity):
    radio = Group("radio", ["ab+", "ac+"], capacity)
    assert limits_of(build({"ab": 10, "ac": 10}, {"ab": 3, "ac": 4}, groups=[radio])) == [["radio"]]


def test_a_limit_comes_with_its_scenario_and_its_demands():
    # Without the wide circuit, the narrow one carries both demands: (1 + 3) / 5.
    network = build({"ab1": 20, "ab2": 5, "ca1": 99, "ca2": 99}, {"ab": 1, "cb": 3, "ba": 1})
    found = explain(r3graph.plan(network))
    assert list(zip(found.limits["id"], found.limits["scenario"], strict=True)) == [
        ("ab2+", ("ab1+", "ab1-"))
    ]
    assert list(found.demands["origin"] + found.demands["destination"]) == ["cb", "ab"]
    assert list(found.demands["utilization"]) == pytest.approx([0.6, 0.2])


def test_a_limit_names_its_matrix():
    night = Matrix("night", [Demand("b", "a", 7)])
    found = explain(r3graph.plan(build({"ab": 10}, {"ab": 2}, matrices=[night])))
    assert found.limits[["id", "matrix"]].to_numpy().tolist() == [["ab-", "night"]]
    assert list(found.demands["volume"]) == [7]
    assert list(found.single_points["lost"]) == [7]


@settings(max_examples=30)
@given(networks())
def test_the_demands_add_up_to_the_load_and_the_limits_alone_keep_the_bound(network):
    plan = r3graph.plan(network)
    found = explain(plan, max_failures=0)
    assert found.limits.empty == (plan.bound == 0)
    for limit in found.limits[found.limits["matrix"].isna()].itertuples():
        state = plan.fail(*(f"link:{link}" for link in limit.scenario)).utilization.set_index(["kind", "id"])
        own = found.demands[(found.demands["kind"] == limit.kind) & (found.demands["id"] == limit.id)]
        assert own["utilization"].sum() == pytest.approx(state.loc[(limit.kind, limit.id), "utilization"])
    kept = set(found.limits["id"])
    kept |= {
        link for group in network.groups if group.id in kept and not group.capacity for link in group.links
    }
    links = [link if link.id in kept else doubled(link) for link in network.links]
    groups = [group for group in network.groups if group.id in kept]
    relaxed = r3graph.plan(replace(network, links=links, groups=groups))
    assert relaxed.bound == pytest.approx(plan.bound, rel=1e-3)


def test_the_largest_d_brings_the_bound_to_one():
    network = r3graph.with_demands(planned("maritime").network, "pagerank")
    found = explain(r3graph.plan(network), max_failures=0)
    assert r3graph.plan(r3graph.with_demands(network, scale=found.largest_d)).bound == pytest.approx(1, 1e-4)


def test_other_demands_have_a_headroom_and_no_d():
    found = explain(planned("triangle"))
    assert (found.headroom, found.largest_d) == (pytest.approx(2.5), None)


def test_the_sweep_gives_each_bound_and_marks_an_infeasible_f():
    found = explain(planned("ducts"), max_failures=3)
    assert list(found.bounds["bound"]) == pytest.approx([0.233333, 0.35, 0.7, math.nan], 1e-4, nan_ok=True)
    assert list(found.bounds["status"]) == ["complete"] * 3 + ["infeasible"]
    tops = found.utilization.groupby("failures")["worst_utilization"].first()
    assert list(tops) == pytest.approx(list(found.bounds["bound"][:3]))


def test_the_sweep_ends_when_every_unit_is_down():
    assert list(explain(planned("triangle"), max_failures=10**12).bounds["failures"]) == [0, 1, 2, 3]


def test_the_sweep_marks_an_f_with_too_many_scenarios(monkeypatch):
    monkeypatch.setattr("r3graph.planning.model.scenario_table.MAX_PLANNED_SCENARIOS", 5)
    assert list(explain(planned("triangle")).bounds["status"]) == [
        "complete",
        "complete",
        "too many scenarios",
    ]


def test_the_papers_model_is_swept_as_itself():
    found = explain(planned("triangle", model="paper"))
    assert list(found.bounds["bound"][1:]) == pytest.approx([0.7, 1.2])
    assert (found.headroom, found.limits_status) == (None, "paper model")


def test_links_that_are_down_stay_down():
    found = explain(r3graph.plan(planned("triangle").network, down=["c1"]))
    assert list(found.bounds["bound"]) == pytest.approx([0.4, 0.4, 0.4])
    assert set(found.single_points["id"]) == {"c2", "c3", "c"}


def test_what_the_time_limit_cuts_short_is_marked():
    found = explain(planned("ducts"), time_limit=1e-9)
    assert found.limits_status == "time limit"
    assert list(found.bounds["status"]) == ["time limit", "complete", "time limit"]
    assert not found.limits.empty


def test_an_executor_gives_the_same_sweep():
    with ThreadPoolExecutor(2) as executor:
        found = explain(planned("maritime"), executor=executor)
    pd.testing.assert_frame_equal(found.bounds, explain(planned("maritime")).bounds)


def test_ctrl_c_in_one_solve_ends_them_all(monkeypatch):
    plan, solve = planned("ducts"), planner.plan_with

    def press_ctrl_c(progress):
        raise KeyboardInterrupt

    monkeypatch.setattr(
        planner, "plan_with", lambda *args, **kwargs: solve(*args, **kwargs, progress=press_ctrl_c)
    )
    with pytest.raises(KeyboardInterrupt):
        explain(plan)


def test_single_points_are_ranked_and_a_vertex_pays_only_for_others():
    duct = Srlg("duct", ["ab+", "ab-", "ac+", "ac-"])
    network = build({"ab": 9, "ac": 9, "bc": 9, "cd": 9}, {"ad": 4, "ab": 3, "cd": 1, "ax": 2}, srlgs=[duct])
    points = explain(r3graph.plan(network), max_failures=0).single_points
    assert points.to_numpy().tolist() == [
        ["srlg", "duct", 7, 0.7, 2],
        ["circuit", "cd", 5, 0.5, 2],
        ["vertex", "c", 4, 0.4, 1],
    ]


@given(networks())
def test_single_points_agree_with_networkx(network):
    def joined(down):
        graph = nx.DiGraph((link.source, link.target) for link in network.links if link.id not in down)
        return {(origin, end) for origin in graph for end in nx.descendants(graph, origin)}

    things = [("circuit", name, links) for name, links in network.circuits.items()]
    things += [("group", group.id, group.links) for group in network.groups]
    things += [("srlg", srlg.id, srlg.links) for srlg in network.srlgs]
    for vertex in network.vertices:
        things.append(
            ("vertex", vertex.id, [k.id for k in network.links if vertex.id in (k.source, k.target)])
        )
    expected = {}
    for kind, name, links in things:
        cut = {pair for pair in joined(()) - joined(links) if name not in pair}
        matrices = [network.demands, *(matrix.demands for matrix in network.matrices)]
        if lost := max(sum(d.volume for d in each if (d.source, d.target) in cut) for each in matrices):
            expected[kind, name] = lost
    found = single_point_frame(network, network.arrays.link_mask([]))
    assert {(row.kind, row.id): row.lost for row in found.itertuples()} == expected


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"time_limit": 0}, "time limit"),
        ({"time_limit": math.nan}, "time limit"),
        ({"time_limit": "5"}, "time limit"),
        ({"max_failures": -1}, "whole number"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        explain(planned("triangle"), **options)


def test_a_network_is_not_taken_for_a_plan():
    with pytest.raises(InputError, match=r"expected a Plan.*not Network"):
        explain(planned("triangle").network)


def test_the_demands_fill_a_limit_even_where_its_detour_turns_back():
    # Traffic for c that reaches b goes back over a. `fail` removes that loop, and the bound cannot.
    network = build({"ab": 100, "bc": 100, "cd": 100, "da": 100}, {"ac": 10})
    links = [replace(link, capacity=10) if link.target == "a" else link for link in network.links]
    found = explain(r3graph.plan(replace(network, links=links)), max_failures=0)
    filled = dict(zip(found.demands["id"], found.demands["utilization"], strict=True))
    assert filled == pytest.approx({"ab-": 0.5, "da+": 0.5})


@pytest.mark.parametrize("source", ["topohub:sndlib/polska", "topohub:sndlib/abilene"])
def test_with_bypasses_the_demands_on_a_limit_add_up_to_the_bound(source):
    plan = r3graph.plan(r3graph.read(source), vertex_failures=True)
    found = explain(plan, max_failures=1)
    first = found.demands[found.demands["id"] == found.limits["id"][0]]
    assert first["utilization"].sum() == pytest.approx(plan.bound, rel=1e-3)
    assert found.bounds["bound"][0] > r3graph.plan(plan.network, 0).bound * 1.01


def test_each_f_is_planned_without_the_plans_limit():
    found = explain(r3graph.plan(build({"ab": 10, "bc": 4, "ca": 4}, {"ab": 6}), 0, limit=1), max_failures=1)
    assert list(found.bounds["bound"]) == pytest.approx([6 / 14, 1.5], rel=1e-4)
    assert found.limits_status == "limit"


def test_a_plan_with_a_limit_is_explained_even_with_no_time():
    found = explain(r3graph.plan(build({"ab": 10}, {"ab": 6}), 0, limit=1), time_limit=1e-9)
    assert set(found.bounds["status"]) == {"time limit"}
    assert found.utilization.empty
