"""The table under the map: a row per failure, with the plan beside shortest paths."""

from dataclasses import dataclass

from r3graph.phrasing.risk_facts import is_overload
from r3graph.planning.plan_result import Plan
from r3graph.report.outcomes import Loading, Outcome, Outcomes
from r3graph.report.scenario_choice import Choice, Scenario, exception_scenarios
from r3graph.report.wording import NOUNS, capitalized, plain_name, plain_names, rate_in
from r3graph.text import counted, percent

_BEYOND_THE_PLAN_ROWS = 100


@dataclass(frozen=True)
class Peak:
    text: str
    is_overload: bool = False


@dataclass(frozen=True)
class FailureRow:
    scenario: Scenario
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


def failure_table(plan: Plan, choice: Choice, found: Outcomes) -> FailureTable:
    """The worst first. Double failures that the plan is not for come after all others."""
    pairs, given_up = set(choice.beyond), set(exception_scenarios(plan))
    beyond = [each for each in found if each in pairs]
    listed = [*(each for each in found if each not in pairs), *beyond[:_BEYOND_THE_PLAN_ROWS]]
    held = sum(each in found for each in choice.singles)
    which = (
        "each single failure"
        if held == len(choice.singles)
        else f"{held:,} of {len(choice.singles):,} single failures"
    )
    several = [each in found for each in (*choice.planned, *choice.beyond)]
    sentences = [f"The report has {which}.", *([choice.sentence] if any(several) else [])]
    if len(beyond) > _BEYOND_THE_PLAN_ROWS:
        sentences.append(f"The worst {_BEYOND_THE_PLAN_ROWS} of those end the table.")
    if missing := sum(each not in found for each in choice.in_order):
        sentences.append(
            f"The time limit left out {counted(missing, 'failure')}, so a worse one may be missing."
        )
    if missing := sum(outcome.shortest is None for outcome in found.values()):
        sentences.append(f"The time limit left {counted(missing, 'milder failure')} without shortest paths.")
    return FailureTable([_row(plan, each, found[each], each in given_up) for each in listed], sentences)


def _row(plan: Plan, scenario: Scenario, outcome: Outcome, is_exception: bool) -> FailureRow:
    network, resource = plan.network, outcome.plan.resource
    cuts_others_off = outcome.lost > outcome.own_lost * (1 + 1e-9)
    total, others = network.arrays.volumes[0].sum(), outcome.lost - outcome.own_lost
    shares = [percent(others / total)] if cuts_others_off else []
    shares += [f"its own {percent(outcome.own_lost / total)}"] if outcome.own_lost else []
    return FailureRow(
        scenario=scenario,
        kind=scenario[0].partition(":")[0] if len(scenario) == 1 else "several",
        down=capitalized(plain_names(network, scenario)),
        plan=_peak(outcome.plan),
        shortest=_peak(outcome.shortest),
        where="" if resource is None else plain_name(network, *network.arrays.name_resource(resource)),
        lost=rate_in(network, outcome.lost) if outcome.lost else "",
        share=" + ".join(shares),
        cuts_others_off=cuts_others_off,
        repair="by themselves" if outcome.bound_holds else "on new tables" + ": an exception" * is_exception,
    )


def _peak(loading: Loading | None) -> Peak:
    if loading is None:
        return Peak("not worked out")
    text, worst = percent(loading.peak), percent(loading.worst_peak)
    return Peak(
        text if text == worst else f"{text}; {worst} in another matrix", is_overload(loading.worst_peak)
    )
