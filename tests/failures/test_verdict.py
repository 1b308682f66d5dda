"""What a planner is told first."""

import re
from dataclasses import replace

import pytest

import r3graph
from r3graph import Srlg
from r3graph.failures.causes import cause_of
from r3graph.failures.survey.worst_failure import worst_failures
from r3graph.phrasing.linux_summary import linux_facts
from r3graph.phrasing.plan_summary import plan_facts
from r3graph.phrasing.state_summary import state_facts, state_verdict
from r3graph.phrasing.verdict import verdict
from r3graph.phrasing.verification_summary import verification_facts, verification_verdict
from r3graph.routers.linux.linux_tables import linux_tables
from tests.support import case_file, two_way

RING = two_way({"ab": 10, "bc": 10, "cd": 10, "da": 10}, {"ac": 4})
# Both ways out of a lie in one duct.
DUCT = replace(RING, srlgs=[Srlg("duct", ["ab+", "ab-", "da+", "da-"])])
# The way by c is thin: 6 units from a to b fill it to 1.5.
THIN = two_way({"ab": 10, "bc": 4, "ca": 4}, {"ab": 6})


def facts(plan):
    return "\n".join(f"{label}: {sentence}" for label, sentence in plan_facts(plan))


def test_a_chain_of_bridges_is_never_called_congestion_free():
    plan = r3graph.plan(two_way({"ab": 10, "bc": 10}, {"ac": 3, "ab": 1}))
    assert verdict(plan) == (
        "small LOSES traffic in 2 of 2 single failures, up to 100.0% of it. No failure can be routed round."
    )
    assert facts(plan).startswith(
        "Cut off: of all traffic, 100.0% by circuit ab (a - b), 75.0% by circuit bc"
    )
    assert plan.congestion_free and plan.verify().passed
    assert re.match("small LOSES.* CUT by every failure", verification_verdict(plan, plan.verify()))


def test_a_duct_that_loses_everything_comes_first_planned_for_or_not():
    plan = r3graph.plan(DUCT, unit="srlg")
    for headline in (verdict(plan), verification_verdict(plan, plan.verify())):
        assert headline.startswith("small LOSES traffic in 1 of 5 single failures, 100.0% of it.")
    assert "Unprotected: duct duct" in facts(plan)
    assert worst_failures(plan.scheme, plan.risks.single_points)[0] == "srlg:duct"
    assert "not planned for duct duct, which CUTS off 100.0%" in verdict(r3graph.plan(DUCT))


def test_what_cannot_fail_is_not_warned_of():
    chain = two_way({"ab": 10, "bc": 10}, {"ac": 3})
    solid = replace(
        chain,
        links=[replace(link, can_fail=False) for link in chain.links],
        vertices=[replace(vertex, can_fail=False) for vertex in chain.vertices],
    )
    plan = r3graph.plan(solid)
    assert verdict(plan) == "small is congestion-free with any 1 circuit down."
    assert not re.search("Dead router|no detour", facts(plan))
    assert list(plan.verify(each=True).each["down"]) == [()]


def test_a_dead_router_that_overloads_is_in_the_headline():
    # Without b, all 6 units take the way by d, of capacity 4.
    plan = r3graph.plan(two_way({"ab": 10, "ba": 10, "bc": 10, "cb": 10, "ad": 4, "dc": 4}, {"ac": 6}))
    assert verdict(plan).startswith("small is OVERLOADED, to 150.0%, with router b down. It is")
    assert re.search(
        r"150.0% \(OVERLOADED\), with router b down; 1 of 4 overload\n: routers do NOT", facts(plan)
    )
    assert not plan.verify(unit="vertex").passed


def test_vertices_are_verified_for_any_plan_and_the_verdict_says_who_reroutes():
    plain, bypassed = r3graph.plan(RING), r3graph.plan(RING, vertex_failures=True)
    found = plain.verify(unit="vertex")
    assert (found.scenarios, found.rerouted, found.worst_utilization) == (5, 4, pytest.approx(0.4))
    assert "ONLY once routers are given new tables" in verification_verdict(plain, found)
    assert plain.verify().vertices is None
    assert (bypassed.verify().vertices.scenarios, bypassed.verify().vertices.rerouted) == (5, 0)
    assert "routers survive any one by themselves" in facts(bypassed)
    assert re.search(
        r"Bypass.* went on to c.*100.0%  a -> [bd] -> c",
        str([list(state_facts(bypassed.fail(v))) for v in "bd"]),
    )


def test_a_large_network_is_told_how_to_get_the_rest(monkeypatch):
    monkeypatch.setattr("r3graph.failures.survey.risks._REROUTED_CELLS", 0)
    monkeypatch.setattr("r3graph.failures.survey.risks._REPLAYED_CELLS", 0)
    assert re.search(
        "too many to count.*verify small\n.*verify small --unit vertex", facts(r3graph.plan(THIN))
    )


def test_exceptions_are_listed_and_verified_as_fail_routes_them():
    plan = r3graph.plan(THIN, limit=1)
    assert re.search("NOT certified.* 150.0%, but outside 1 exception it stays within", verdict(plan))
    assert "Exceptions: circuit ab (a - b): 150.0% (OVERLOADED) on new tables; unavoidable" in facts(plan)
    found = plan.verify()
    assert (found.overloaded, found.rerouted, found.lossy) == (1, 1, 0)
    assert "New tables" in dict(verification_facts(plan, found))
    assert dict(state_facts(plan.fail()))["Covered"] == "1 more circuit may fail, but for 1 exception"


def test_a_limit_that_cannot_be_met_at_rest_is_said():
    plan = r3graph.plan(THIN, limit=0.1)
    assert "The limit of 10.0% is NOT met." in verdict(plan)
    assert "NOT met even at rest" in facts(plan)


def test_an_overload_within_the_bound_is_never_shown_as_calm():
    state = r3graph.plan(THIN).fail("ab")
    assert state.guaranteed
    assert "OVERLOADED" in state_verdict(state)
    assert "OVERLOADED" in repr(state)
    night = replace(THIN, demands=[r3graph.Demand("a", "b", 1)], matrices=[r3graph.Matrix("n", THIN.demands)])
    assert re.search("OVERLOADED.*150.0% in another matrix", state_verdict(r3graph.plan(night).fail("ab")))


def test_a_state_says_how_many_more_failures_are_covered():
    plan = r3graph.plan(RING, 2)
    assert [plan.fail(*ids).failures_left for ids in ([], ["ab"], ["ab", "cd"], ["ab", "bc", "cd"])] == [
        2,
        1,
        0,
        0,
    ]


def test_assumptions_idle_vertices_and_stretch_are_shown():
    assert verdict(r3graph.plan(r3graph.read("topohub:sndlib/polska"), 0)).endswith("capacities are ASSUMED.")
    # The least peak sends 4 of every 14 units the long way: 1 + 4 / 14 hops on average.
    plan = r3graph.plan(THIN, 0)
    assert plan.risks.stretch.mean == pytest.approx(1 + 4 / 14, rel=1e-4)
    assert "No demand: nothing starts or ends at 1 vertex: c" in facts(plan)


def test_a_scenario_is_named_by_its_duct_even_without_its_bridge():
    network = two_way({"ab": 9, "bc": 9, "ca": 9, "ba": 9, "cd": 9}, {"ad": 1})
    links = ["ab+", "ab-", "ca+", "ca-"]
    plan = r3graph.plan(replace(network, srlgs=[Srlg("duct", [*links, "cd+", "cd-"])]), unit="srlg")
    assert cause_of(plan.scheme, links) == ("srlg:duct",)
    assert cause_of(plan.scheme, links[:2]) == ("circuit:ab",)
    each = plan.verify(each=True).each.set_index("scenario")
    assert each["lost"].to_dict()[("srlg:duct",)] == plan.fail("duct").lost == 1


def test_the_failure_that_is_shown_has_the_highest_peak_after_loops_are_removed():
    plan = r3graph.plan(r3graph.read("topohub:sndlib/polska"))
    (worst,) = worst_failures(plan.scheme, plan.risks.single_points)
    peaks = [plan.fail(f"circuit:{circuit}").max_utilization for circuit in plan.network.circuits]
    assert plan.fail(worst).max_utilization == pytest.approx(max(peaks))


def test_overloads_are_counted_as_the_table_has_them():
    plan = r3graph.plan(r3graph.read(case_file("ducts")), 2, "srlg")
    each = plan.verify(unit="srlg", each=True).each
    count = (each["max_utilization"] > 1 + 1e-6).sum()
    assert 0 < count == plan.risks.overloaded + plan.risks.overloaded_cuts
    assert each["max_utilization"][:count].is_monotonic_decreasing
    assert each["lost"][count:].is_monotonic_decreasing


def headlines(plan):
    return verdict(plan), verification_verdict(plan, plan.verify())


def test_double_failures_that_cut_traffic_off_are_counted():
    # Of the six pairs of circuits, four have one on each way from a to c.
    plan = r3graph.plan(RING, 2)
    for headline in headlines(plan):
        assert headline.startswith(
            "small LOSES traffic in 4 of 10 scenarios of up to 2 failures, up to 100.0%"
        )
    assert plan.fail(*plan.risks.cutting_scenarios.scenario).lost == 4


def test_a_count_of_cuts_that_was_cut_short_says_so(monkeypatch):
    monkeypatch.setattr("r3graph.failures.survey.cuts._WEIGHED_CUTS", 4)
    plan = r3graph.plan(RING, 3)
    assert "in at least 3 of 14 scenarios" in verdict(plan)
    assert "verify small --each" in facts(plan)


@pytest.mark.parametrize(
    ("demands", "words"),
    [
        ({"ac": 4}, "^small has NO PATH for 1 demand, 100.0% of the traffic. Nothing is carried.$"),
        ({"ac": 3, "ab": 1}, "^small has NO PATH for 1 demand, 75.0% of the traffic. What has a path "),
        ({"ac": 1, "ab": 9}, "^small (is|passes) .* There is NO PATH for 1 demand, 10.0% of the traffic."),
    ],
)
def test_traffic_without_a_path_is_given_as_a_share(demands, words):
    plan = r3graph.plan(two_way({"ab": 10, "bc": 10}, demands), 0, down=["bc"])
    assert all(re.search(words, headline) for headline in headlines(plan))


@pytest.mark.parametrize("unit", ["srlg", "group"])
def test_a_unit_that_the_network_lacks_is_in_the_headline(unit):
    plain, words = r3graph.plan(RING), f"has NO {unit.upper()}"
    assert words in verdict(r3graph.plan(RING, unit=unit))
    assert words in verification_verdict(plain, plain.verify(unit=unit))
    assert "NO SRLG" not in verdict(r3graph.plan(DUCT, unit="srlg"))


def test_the_headroom_under_a_limit_is_that_of_the_short_routes():
    plan = r3graph.plan(THIN, 0, limit=0.8)
    most = re.search(r"1.667 on these short routes; no plan allows more than ([\d.]+)", facts(plan))
    assert float(most[1]) >= 14 / 6 - 1e-3


def test_the_tables_for_linux_name_the_exception():
    plan = r3graph.plan(THIN, limit=1)
    assert (
        "NEW TABLES with circuit ab (a - b) down" in dict(linux_facts(plan, linux_tables(plan)))["Exceptions"]
    )


def test_the_failure_of_what_cannot_fail_is_blamed_on_that():
    links = [replace(link, can_fail=link.circuit != "ab") for link in RING.links]
    plan = r3graph.plan(replace(RING, links=links))
    assert "'ab+' never fails, since its can_fail is false" in plan.fail("ab").reason
    assert "more is down" in plan.fail("ab", "bc", "cd").reason


def test_several_overloads_beside_a_cut_are_in_the_plural():
    plan = r3graph.plan(two_way({"ab": 1, "bc": 1, "ca": 1, "cd": 1}, {"ab": 6, "cd": 1}))
    assert (
        "scenarios that are covered, and in 1 cut"
        in dict(verification_facts(plan, plan.verify()))["Overload"]
    )
