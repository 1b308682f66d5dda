"""The second stage, stopping early, warm starts, and the index sets' hold on the LP."""

import threading
from dataclasses import replace

import numpy as np
import pytest

import r3graph
from r3graph.planning.model.index_sets import compute_index_sets
from r3graph.planning.planner import solve
from r3graph.planning.settings import Settings
from tests import oracle
from tests.support import case_file, two_way


@pytest.fixture(scope="module")
def germany():
    network = r3graph.read("topohub:sndlib/germany50")
    return network, r3graph.plan(network)


def test_free_traffic_takes_the_short_way_and_idle_links_get_short_detours():
    # The bridge to z decides the bound, so the rest is free.
    circuits = {"ab": 10, "bc": 10, "cd": 10, "da": 10, "ac": 10, "az": 10}
    plan = r3graph.plan(two_way(circuits, {"az": 9, "ab": 1}))
    assert oracle.fractions(plan.base)["a", "b"] == {"ab+": 1}
    assert oracle.fractions(plan.protection)["cd+"] == {"ac-": 1, "da-": 1}


def test_no_link_is_lifted_to_the_bound_because_it_was_free():
    plan = r3graph.plan(two_way({"ab": 10, "bc": 10, "ca": 10, "az": 10}, {"az": 9, "ab": 9}), 0)
    loads = plan.fail().loads
    assert plan.bound == pytest.approx(0.9)
    assert 4.5 <= loads["ab+"] <= 0.8 * 9


def test_the_same_input_gives_the_same_plan(germany):
    network, plan = germany
    again = r3graph.plan(network)
    assert again.base.equals(plan.base) and again.protection.equals(plan.protection)


def assert_true_bounds(early, exact):
    assert early.lower_bound <= exact.bound * (1 + 1e-7)
    assert exact.bound <= early.bound * (1 + 1e-6)
    assert early.verify().worst_utilization <= early.bound * (1 + 1e-7)


def test_a_time_limit_returns_the_best_plan_so_far(germany):
    network, exact = germany
    early = r3graph.plan(network, time_limit=1e-9)
    assert early.stopped == "time limit"
    assert_true_bounds(early, exact)


@pytest.mark.parametrize("events", [1, 4, 9])
def test_ctrl_c_returns_the_best_plan_so_far(germany, events):
    network, exact = germany
    seen = []

    def interrupt(progress):
        seen.append(progress)
        if len(seen) == events:
            raise KeyboardInterrupt

    early = r3graph.plan(network, progress=interrupt)
    assert early.stopped == "interrupted"
    assert early.bound <= seen[-1].bound * (1 + 1e-7)
    assert_true_bounds(early, exact)


def test_progress_shows_both_bounds_closing(germany):
    network, exact = germany
    seen = []
    r3graph.plan(network, progress=seen.append)
    bounds, lower = np.array([(event.bound, event.lower_bound) for event in seen]).T
    assert (np.diff(bounds) < 1e-6).all() and (np.diff(lower) >= -1e-9).all()
    assert bounds[0] > bounds[-1] == pytest.approx(lower[-1], rel=1e-5) == exact.bound


def test_a_gap_ends_the_search_early():
    network = r3graph.read("topohub:gabriel/75/0")
    rough = r3graph.plan(network, gap=0.3)
    assert rough.stopped == "gap" and rough.gap <= 0.3 + 1e-6
    assert_true_bounds(rough, r3graph.plan(network))


def test_stopping_before_any_plan_is_an_error():
    network, stop = r3graph.read(case_file("ducts")), threading.Event()
    stop.set()
    with pytest.raises(r3graph.SolverError, match="before it had a plan"):
        solve(network, compute_index_sets(network), Settings(3), stop=stop)


def test_too_many_scenarios_are_refused(germany):
    with pytest.raises(r3graph.InputError, match="scenarios"):
        r3graph.plan(germany[0], 6)


def test_a_warm_start_keeps_routes_that_need_not_move(germany):
    network, plan = germany
    first, *others = network.demands
    warm = r3graph.plan(
        replace(network, demands=[replace(first, volume=first.volume / 2), *others]), start=plan
    )
    assert warm.stopped == "optimal"
    assert (abs(warm.scheme.routing.splits - plan.scheme.routing.splits) > 1e-6).mean() < 0.01


def test_a_restored_link_comes_back_into_use():
    network = two_way({"ab": 10, "bc": 10, "ca": 10, "az": 10}, {"az": 9, "ab": 1})
    without = r3graph.plan(network, down=["circuit:ab"])
    assert r3graph.plan(network, start=without).fail().loads["ab+"] == 1


def test_the_index_sets_decide_the_variables():
    network = r3graph.read(case_file("triangle"))
    sets = compute_index_sets(network)
    routes = sets.routes & ~network.arrays.link_mask(["c3+"])
    whole, narrowed = (solve(network, given, Settings(0)) for given in (sets, replace(sets, routes=routes)))
    assert (whole.bound, narrowed.bound) == pytest.approx((0.2, 0.4))
    assert narrowed.size.indexed == whole.size.indexed - 1 < whole.size.full == 3**2 * 6 + 2 * 6**2 + 6 + 1


def test_a_high_bound_is_no_reason_to_overload_a_link_with_nothing_down():
    # Two failures can leave all 5 units on the circuit of 4. Until then there are 20 units of room.
    plan = r3graph.plan(r3graph.read(case_file("parallel-pair")), 2)
    assert plan.bound == pytest.approx(1.25)
    assert plan.fail().max_utilization < 0.35
