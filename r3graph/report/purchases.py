"""What to buy, as far as the report's time allows: wider circuits, and new ones against cuts."""

from dataclasses import dataclass, replace

from r3graph.analysis.comparison import Comparison
from r3graph.analysis.today.check_result import Check
from r3graph.analysis.upgrades.cheapest_upgrade import Upgrade, upgrade_with
from r3graph.clock import Clock
from r3graph.errors import InfeasibleError, InputError, InterruptedSearchError, SolverError
from r3graph.network.tolerance import exceeds
from r3graph.phrasing.risk_facts import misses_limit
from r3graph.phrasing.sections import Section
from r3graph.phrasing.upgrade_summary import upgrade_section
from r3graph.planning.plan_result import Plan
from r3graph.planning.settings import Settings
from r3graph.progress import OnProgress
from r3graph.report.chapters import TABLE_ROWS, Chapter
from r3graph.text import percent

_DEFAULT_TARGET = 0.8
# A choice among new circuits is seldom proven cheapest, and then takes all the time that it is given.
_BUILDING_SECONDS = 15
_MAX_SINGLE_POINTS = 30
_WIDENING = (
    "The cheapest capacity to add to what exists, checked by planning the widened network. "
    "A unit of capacity costs what the source says, or else 1."
)
_BUILDING = (
    "Another choice: new circuits against the single points of failure, with what else must then be widened "
    "for a bound of {target}. They are ideas to get quotes for. "
)


@dataclass(frozen=True)
class Purchases:
    for_plan: Upgrade | str  # or why there is none
    building: Upgrade | None
    chapters: list[Chapter]

    @property
    def widening(self) -> Upgrade | None:
        return None if isinstance(self.for_plan, str) else self.for_plan


def default_target(plan: Plan, comparison: Comparison) -> float:
    """A limit that is not kept everywhere, or else 80%.

    A network that has that already is given room for a quarter more traffic than it can take now.
    """
    if plan.limit and (plan.exceptions or misses_limit(plan)):
        return plan.limit
    bound = plan.bound if plan.model == "tight" else comparison.schemes["worst_utilization"].fillna(0).iloc[0]
    if bound > _DEFAULT_TARGET or not bound:
        return _DEFAULT_TARGET
    return float(f"{_DEFAULT_TARGET * bound:.2g}")


def find_purchases(plan: Plan, target: float, clock: Clock, progress: OnProgress) -> Purchases:
    widening = _upgrade(plan, target, clock.left, None, progress)
    if isinstance(widening, str):
        section = Section("upgrade", f"What to buy for a bound of {percent(target)}", [widening])
        return Purchases(widening, None, [Chapter(section, _WIDENING)])
    chapters = [Chapter(upgrade_section(widening, TABLE_ROWS), _WIDENING)]
    if not 0 < len(plan.risks.single_points) <= _MAX_SINGLE_POINTS:
        return Purchases(widening, None, chapters)
    target = max(target, min(_DEFAULT_TARGET, usual_target(plan)))
    building = _upgrade(plan, target, min(clock.left, _BUILDING_SECONDS), "all", progress)
    if isinstance(building, str) or not (building.additions["kind"] == "new").any():
        return Purchases(widening, None, chapters)
    section = replace(upgrade_section(building, TABLE_ROWS), key="new-circuits", title="What to build")
    assumed = " ".join(building.assumptions[len(plan.network.assumptions) :])
    chapters.append(Chapter(section, _BUILDING.format(target=percent(target)) + assumed))
    return Purchases(widening, building, chapters)


def purchases_for_today(
    plan: Plan, today: Check, target: float, clock: Clock, progress: OnProgress
) -> tuple[Upgrade | str, Upgrade | str | None]:
    """For shortest paths: in the plan's scenarios, and in all of the check's, if those need more."""
    own = _upgrade(plan, target, clock.left / 2, None, progress, shortest_paths=True)
    if isinstance(own, str) or not exceeds(today.worst_utilization, max(own.bound_before, target)):
        return own, None
    widest = replace(plan, settings=Settings(1, "srlg", vertex_failures=True))
    return own, _upgrade(widest, target, clock.left, None, progress, shortest_paths=True)


def usual_target(plan: Plan) -> float:
    return plan.limit or _DEFAULT_TARGET


def _upgrade(
    plan: Plan,
    target: float,
    seconds: float,
    survive: str | None,
    progress: OnProgress,
    *,
    shortest_paths: bool = False,
) -> Upgrade | str:
    """Or why there is none. New circuits are suggested only from coordinates."""
    if plan.absent:
        return "Left out, since this plan does without links that are down. Restore them, and plan again."
    if seconds < 1e-3:
        return "Left out, since the time limit was reached."
    settings = replace(plan.settings, time_limit=seconds, gap=None)
    try:
        return upgrade_with(
            plan.network,
            target,
            settings,
            survive=survive or (),
            progress=progress,
            shortest_paths=shortest_paths,
        )
    except InterruptedSearchError:
        raise KeyboardInterrupt from None
    except (InfeasibleError, InputError, SolverError) as error:
        return f"No upgrade was found: {error}."
