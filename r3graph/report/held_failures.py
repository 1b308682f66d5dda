"""Which failures the file holds. The most telling come first, since the time may not reach them all."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain, combinations, zip_longest
from math import comb

import numpy as np

from r3graph.clock import Clock
from r3graph.failures.causes import cause_of, cause_of_exception
from r3graph.failures.engine.scenario_rows import scenario_rows, worst_first
from r3graph.failures.engine.selections import UpTo
from r3graph.failures.engine.sweep import sweep
from r3graph.failures.engine.ways import Rerouting, rerouting_cost
from r3graph.failures.scenarios import Cause
from r3graph.network.failure_units import Units
from r3graph.planning.plan_result import Plan
from r3graph.text import counted

# The work for failures of several things at once, as `rerouting_cost` counts it: 1,400 on a small network.
_COMBINED_CELLS = 75_000_000
# So many more than are kept may be ranked, which is far quicker than rerouting them.
_RANKED_PER_KEPT = 20
_LEADING_PER_KIND = 10


@dataclass(frozen=True)
class HeldFailures:
    """The page finds a failure by its cause, so the names in each are sorted."""

    singles: list[Cause]  # all that there are
    planned: list[Cause]  # of several things at once, within the plan's F
    beyond: list[Cause]  # pairs of circuits, if the plan is for fewer
    sentence: str  # what `planned` and `beyond` are

    @property
    def in_order(self) -> list[Cause]:
        return [*self.singles, *self.planned, *self.beyond]


def choose_failures(plan: Plan, with_pairs: bool, clock: Clock) -> HeldFailures:
    """`with_pairs` asks for double failures even if the plan is not for those."""
    room, ranked = max(1, _COMBINED_CELLS // rerouting_cost(plan.scheme)), _ranked_by_kind(plan)
    # A dead vertex takes longer to reroute, so most of those wait for the other kinds.
    leading = chain.from_iterable(zip_longest(*(names[:_LEADING_PER_KIND] for names in ranked.values())))
    warned_of = [f"{point.kind}:{point.id}" for point in plan.risks.single_points[:_LEADING_PER_KIND]]
    first = chain(cause_of(plan.scheme, plan.bottleneck_scenario), warned_of[:3], leading, warned_of)
    singles: list[Cause] = [(name,) for name in dict.fromkeys(chain(first, *ranked.values())) if name]
    if plan.failures > 1:
        planned, sentence = _planned(plan, room, clock)
        given_up = [each for each in exception_causes(plan) if len(each) > 1]
        return HeldFailures(singles, list(dict.fromkeys([*given_up, *planned])), [], sentence)
    circuits = ranked["circuit"] if with_pairs else []
    kept = max(count for count in range(len(circuits) + 1) if comb(count, 2) <= room)
    pairs: list[Cause] = list(combinations(sorted(circuits[:kept]), 2))
    which = "every pair of circuits" if kept == len(circuits) else f"each pair of the {kept} busiest circuits"
    return HeldFailures(
        singles, [], pairs, f"It also has {which}, which the plan is not for." if pairs else ""
    )


def as_held(cause: Iterable[str]) -> Cause:
    return tuple(sorted(cause))


def exception_causes(plan: Plan) -> list[Cause]:
    return [as_held(cause_of_exception(plan.scheme, each)) for each in plan.exceptions]


def _ranked_by_kind(plan: Plan) -> dict[str, list[str]]:
    """All that can fail, by the traffic that it carries."""
    ranked, loads = {}, plan.scheme.loads.max(axis=0)
    for kind in ("circuit", "srlg", "group", *(["link"] if plan.unit == "link" else []), "vertex"):
        units = Units.of_kinds(plan.network, [kind], plan.scheme.absent)
        ranked[kind] = [units.names[at] for at in np.argsort(-(units.links @ loads), kind="stable")]
    return ranked


def _planned(plan: Plan, room: int, clock: Clock) -> tuple[list[Cause], str]:
    scheme = plan.scheme
    several = UpTo(
        plan.network, scheme.absent, scheme.units, plan.failures, fewest=2, sample=_RANKED_PER_KEPT * room
    )
    failures = f"{counted(several.total, 'failure')} of several things at once that the plan is for"
    if several.total <= room:
        names, sizes = sorted(scheme.units.names), range(2, plan.failures + 1)
        every = [each for size in sizes for each in combinations(names, size)]
        return every, f"It also has the {failures}." if every else ""
    rows = list(chain.from_iterable(sweep(several, [Rerouting(scheme)], scenario_rows, clock=clock)))
    tried = list(dict.fromkeys(as_held(row.scenario) for row in worst_first(rows)))
    among = "" if len(tried) == several.total else f"{len(tried):,} that were tried, out of "
    return tried[:room], f"It also has the worst {len(tried[:room]):,} of {among}the {failures}."
