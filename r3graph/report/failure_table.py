"""The table under the map: a row per failure, with the plan beside shortest paths."""

from dataclasses import dataclass

from r3graph.failures.scenarios import Cause
from r3graph.network.tolerance import exceeds
from r3graph.phrasing.naming import NOUNS, rate_in, thing_name, things_in_words
from r3graph.planning.plan_result import Plan
from r3graph.report.held_failures import HeldFailures, exception_causes
from r3graph.report.map_states import Loading, MapState, MapStates
from r3graph.text import counted, percent

_BEYOND_THE_PLAN_ROWS = 100


@dataclass(frozen=True)
class Peak:
    text: str
    is_overload: bool = False


@dataclass(frozen=True)
class FailureRow:
    scenario: Cause
    kind: str  # of the one thing that is down, or `several`
    down: str
    plan: Peak
    shortest: Peak
    where: str
    lost: str
    share: str
    cuts_others_off: bool
    repair: str


@dataclass(frozen=True)
class FailureTable:
    rows: list[FailureRow]
    sentences: list[str]

    @property
    def kinds(self) -> list[tuple[str, str]]:
        """Those that the rows have, each with its title."""
        titles = {kind: f"{noun.title()}s" for kind, noun in NOUNS.items()} | {"several": "Several at once"}
        return [(kind, title) for kind, title in titles.items() if any(row.kind == kind for row in self.rows)]


def failure_table(plan: Plan, held: HeldFailures, found: MapStates) -> FailureTable:
    """The worst first. Double failures that the plan is not for come after all others."""
    pairs, given_up = set(held.beyond), set(exception_causes(plan))
    beyond = [each for each in found if each in pairs]
    listed = [*(each for each in found if each not in pairs), *beyond[:_BEYOND_THE_PLAN_ROWS]]
    singles = sum(each in found for each in held.singles)
    which = (
        "each single failure"
        if singles == len(held.singles)
        else f"{singles:,} of {len(held.singles):,} single failures"
    )
    several = [each in found for each in (*held.planned, *held.beyond)]
    sentences = [f"The report has {which}.", *([held.sentence] if any(several) else [])]
    if len(beyond) > _BEYOND_THE_PLAN_ROWS:
        sentences.append(f"The worst {_BEYOND_THE_PLAN_ROWS} of those end the table.")
    if missing := sum(each not in found for each in held.in_order):
        sentences.append(
            f"The time limit left out {counted(missing, 'failure')}, so a worse one may be missing."
        )
    return FailureTable([_row(plan, each, found[each], each in given_up) for each in listed], sentences)


def _row(plan: Plan, scenario: Cause, state: MapState, is_exception: bool) -> FailureRow:
    network, resource = plan.network, state.plan.resource
    down = things_in_words(network, scenario)
    cuts_others_off = state.lost > state.own_lost * (1 + 1e-9)
    total, others = network.arrays.volumes[0].sum(), state.lost - state.own_lost
    shares = [percent(others / total)] if cuts_others_off else []
    shares += [f"its own {percent(state.own_lost / total)}"] if state.own_lost else []
    return FailureRow(
        scenario=scenario,
        kind=scenario[0].partition(":")[0] if len(scenario) == 1 else "several",
        down=down[:1].upper() + down[1:],
        plan=_peak(state.plan),
        shortest=_peak(state.shortest),
        where="" if resource is None else thing_name(network, *network.arrays.name_resource(resource)),
        lost=rate_in(network, state.lost) if state.lost else "",
        share=" + ".join(shares),
        cuts_others_off=cuts_others_off,
        repair=("on new tables" if state.needs_new_tables else "by themselves")
        + ": an exception" * is_exception,
    )


def _peak(loading: Loading) -> Peak:
    text, worst = percent(loading.peak), percent(loading.worst_peak)
    return Peak(text if text == worst else f"{text}; {worst} in another matrix", exceeds(loading.worst_peak))
