"""Which failures the file holds. The most telling come first, since the time may not reach them all."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, combinations, zip_longest
from math import comb

import numpy as np

from r3graph.clock import Clock
from r3graph.failures.judge import PlanJudge, scenario_cost
from r3graph.failures.survey.scenario_jobs import Selection, chosen_in
from r3graph.failures.survey.scenario_rows import Row, rows_of, worst_first
from r3graph.failures.vertex_scenarios import vertex_units
from r3graph.network.scenarios import Units
from r3graph.phrasing.naming import scenario_ids
from r3graph.planning.plan_result import Plan
from r3graph.text import counted

# The work for failures of several things at once, as `scenario_cost` counts it: 1,400 on a small network.
_COMBINED_CELLS = 75_000_000
# So many more than are kept may be ranked, which is far quicker than rerouting them.
_RANKED_PER_KEPT = 20
_LEADING_PER_KIND = 10

# What is down, by the qualified ids that `fail` takes, sorted.
Scenario = tuple[str, ...]


@dataclass(frozen=True)
class Choice:
    singles: list[Scenario]  # all that there are
    planned: list[Scenario]  # of several things at once, within the plan's F
    beyond: list[Scenario]  # pairs of circuits, if the plan is for fewer
    sentence: str  # what `planned` and `beyond` are

    @property
    def in_order(self) -> list[Scenario]:
        return [*self.singles, *self.planned, *self.beyond]


def choose_scenarios(plan: Plan, with_pairs: bool, clock: Clock) -> Choice:
    """`with_pairs` asks for double failures even if the plan is not for those."""
    room, ranked = max(1, _COMBINED_CELLS // scenario_cost(plan.scheme)), _ranked_by_kind(plan)
    # A dead vertex takes many times as long to reroute, so most of those wait for the other kinds.
    leading = chain.from_iterable(zip_longest(*(names[:_LEADING_PER_KIND] for names in ranked.values())))
    warned_of = [f"{point.kind}:{point.id}" for point in plan.risks.single_points[:_LEADING_PER_KIND]]
    first = chain(scenario_of(plan, plan.bottleneck_scenario), warned_of[:3], leading, warned_of)
    singles: list[Scenario] = [(name,) for name in dict.fromkeys(chain(first, *ranked.values())) if name]
    if plan.failures > 1:
        planned, sentence = _planned(plan, room, clock)
        given_up = [each for each in exception_scenarios(plan) if len(each) > 1]
        return Choice(singles, list(dict.fromkeys([*given_up, *planned])), [], sentence)
    circuits = ranked["circuit"] if with_pairs else []
    kept = max(count for count in range(len(circuits) + 1) if comb(count, 2) <= room)
    pairs: list[Scenario] = list(combinations(sorted(circuits[:kept]), 2))
    which = "every pair of circuits" if kept == len(circuits) else f"each pair of the {kept} busiest circuits"
    return Choice(singles, [], pairs, f"It also has {which}, which the plan is not for." if pairs else "")


def scenario_of(plan: Plan, links: Iterable[str]) -> Scenario:
    return tuple(sorted(scenario_ids(plan.scheme, links)))


def exception_scenarios(plan: Plan) -> list[Scenario]:
    return [
        (f"vertex:{each.vertex}",) if each.vertex else scenario_of(plan, each.down)
        for each in plan.exceptions
    ]


def _ranked_by_kind(plan: Plan) -> dict[str, list[str]]:
    """All that can fail, by the traffic that it carries."""
    network, scheme = plan.network, plan.scheme
    kinds = ["circuit", "srlg", "group", *(["link"] if plan.unit == "link" else [])]
    units = {kind: Units.of(network, kind, scheme.absent) for kind in kinds}
    units["vertex"] = vertex_units(network, scheme.absent)
    ranked = {}
    for kind, each in units.items():
        weights = each.links @ scheme.loads.max(axis=0)
        names = (each.names[at] for at in np.argsort(-weights, kind="stable"))
        ranked[kind] = [name for name in names if name.startswith(f"{kind}:")]
    return ranked


def _planned(plan: Plan, room: int, clock: Clock) -> tuple[list[Scenario], str]:
    units = plan.scheme.units
    total = units.scenario_count(plan.failures) - units.scenario_count(1)
    failures = f"{counted(total, 'failure')} of several things at once that the plan is for"
    if total <= room:
        names, sizes = sorted(units.names), range(2, plan.failures + 1)
        every = [each for size in sizes for each in combinations(names, size)]
        return every, f"It also has the {failures}." if total else ""
    selection = Selection(units, plan.failures, sample=_RANKED_PER_KEPT * room)
    rows = list(_judged(plan, selection, clock))
    tried = list(dict.fromkeys(tuple(sorted(scenario)) for scenario in worst_first(rows)["scenario"]))
    among = "" if len(tried) == total else f"{len(tried):,} that were tried, out of "
    return tried[:room], f"It also has the worst {len(tried[:room]):,} of {among}the {failures}."


def _judged(plan: Plan, selection: Selection, clock: Clock) -> Iterator[Row]:
    judge, units = PlanJudge(plan.scheme), selection.units
    for job in selection.jobs(max(1, 10_000_000 // scenario_cost(plan.scheme))):
        if clock.spent:
            return
        if (chosen := chosen_in(units, job)).shape[1] > 1:
            down = units.down(chosen)
            yield from rows_of(plan.network.arrays, units, chosen, down, judge(down))
