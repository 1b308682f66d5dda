"""What `verify` found, for people and for scripts."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from r3graph.failures.survey.risks import Failure
from r3graph.failures.verification import Verification
from r3graph.network.assumed_figures import assumptions_of
from r3graph.network.tolerance import exceeds
from r3graph.phrasing.naming import failures_in_words, thing_name, things_in_words, with_down
from r3graph.phrasing.plan_summary import risk_fields
from r3graph.phrasing.risk_facts import dead_router_facts, overload_facts, risk_facts
from r3graph.phrasing.subject import subject_fields
from r3graph.phrasing.verdict import headline, worse_than
from r3graph.planning.plan_result import Plan
from r3graph.text import counted, number, percent

if TYPE_CHECKING:
    import pandas as pd

EACH_HEADERS = ("Down", "Peak", "Where", "Lost", "Of all", "Basis", "")
EACH_LEGEND = (
    "Overloads come first, then losses. A dead vertex loses its own traffic too.",
    "proof: what can arrive stays within the bound; the peak is from before loops are removed.",
    "new tables: no proof applies; the figures are those of `r3graph fail`, once routers have its tables.",
)


def verification_document(plan: Plan, found: Verification) -> dict[str, object]:
    return (
        {"network": plan.network.name, "assumptions": assumptions_of(plan.network)}
        | subject_fields(plan.absent, plan.down_now)
        | _fields(found)
        | risk_fields(plan)
    )


def _fields(found: Verification) -> dict[str, object]:
    resource = found.worst_resource and dict(zip(("kind", "id"), found.worst_resource, strict=True))
    vertices = found.vertices and _fields(found.vertices)
    outcome = {"passed": found.passed, "sampled": found.sampled}
    return outcome | vars(found) | {"worst_resource": resource, "vertices": vertices}


def verification_verdict(plan: Plan, found: Verification) -> str:
    failures = failures_in_words(found.failures, found.unit, bool(found.vertices))
    parts = [found, *([found.vertices] if found.vertices else [])]
    peak = max(part.worst_utilization for part in parts)
    if not found.passed:
        counts = {"overload": sum(part.overloaded for part in parts), "loss": found.lossy}
        faults = " and ".join(fault for fault in counts if counts[fault])
        result = f"FAILS {failures}: there is {faults}{f', to {percent(peak)}' if exceeds(peak) else ''}."
    elif any(part.sampled for part in parts):
        result = f"has no overload or loss in a sample {failures}. A sample is no proof."
    elif found.unit == "vertex" and (found.rerouted or not plan.vertex_failures):
        result = f"has no overload {failures}, but ONLY once routers are given new tables."
    elif found.unit == "vertex":
        result = f"passes {failures}: whatever still has a path arrives, with no overload."
    elif found.covered == 1 < found.total:
        result = f"is CUT by every failure {failures}, so only the network at rest was judged."
    else:
        result = f"passes {failures}: no covered scenario has overload or loss."
    cuts = plan.risks.overloaded_cuts if _is_as_planned(plan, found) and found.passed else 0
    warnings = [f"It is OVERLOADED in {counted(cuts, 'cut')}."] if cuts else []
    worse = worse_than(peak, [*plan.risks.worst_known, *_worst_row(found)])
    return " ".join(headline(plan, result, warnings, found.unit, worse, result_first=not found.passed))


def _worst_row(found: Verification) -> Iterator[Failure]:
    if found.each is not None and len(found.each):
        row: Any = found.each.iloc[int(found.each["max_utilization"].argmax())]
        resource = (row["kind"], row["id"]) if isinstance(row["id"], str) else None
        yield Failure(row["scenario"], row["max_utilization"], resource)


def verification_facts(plan: Plan, found: Verification) -> Iterator[tuple[str, str]]:
    yield from _findings(plan, found)
    if found.vertices:
        yield from _findings(plan, found.vertices)
    has_vertices = found.vertices or found.unit == "vertex"
    stated = [overload_facts, *([dead_router_facts] if has_vertices else [])]
    yield from (fact[:2] for fact in risk_facts(plan, dict.fromkeys(stated, ())))
    if plan.scheme.promise is not None:
        failures = failures_in_words(plan.failures, plan.unit, plan.vertex_failures)
        but = f", but for {counted(len(plan.exceptions), 'exception')}" if plan.exceptions else ""
        yield "Planned", f"at most {percent(plan.scheme.promise)} {failures}{but}"
    yield from (("Assumed", assumption) for assumption in assumptions_of(plan.network))


def _known_among(plan: Plan, found: Verification) -> Iterator[Failure]:
    """Scenarios of this replay that it leaves out as cuts, or in which the detours alone lose traffic."""
    cut, unplanned = plan.risks.worst_cut, plan.risks.worst_unplanned
    if cut and _is_as_planned(plan, found):
        yield cut
    if unplanned and found.failures and unplanned.cause[0].startswith(f"{found.unit}:"):
        yield unplanned


def _is_as_planned(plan: Plan, found: Verification) -> bool:
    return (found.failures, found.unit) == (plan.failures, plan.unit)


def _findings(plan: Plan, found: Verification) -> Iterator[tuple[str, str]]:
    drawn = f"{found.scenarios:,} drawn from {found.total:,} with seed {found.seed}"
    replayed, cuts = drawn if found.sampled else f"all {found.total:,}", found.scenarios - found.covered
    if found.unit == "vertex":
        yield "Vertices", f"scenarios at rest and {failures_in_words(found.failures, found.unit)}: {replayed}"
    else:
        hint = ", which --each judges too" if cuts and found.each is None else ""
        yield "Scenarios", f"{replayed}: {found.covered:,} covered, {counted(cuts, 'cut')}{hint}"
    covered_worst = Failure(found.worst_cause, found.worst_utilization, found.worst_resource)
    worst = max(
        [covered_worst, *_worst_row(found), *_known_among(plan, found)],
        key=lambda each: round(each.max_utilization, 9),
    )
    shown = {"Worst": worst} if worst is covered_worst else {"Worst": worst, "On detours": covered_worst}
    for label, each in shown.items():
        if each.resource:
            place, scenario = thing_name(plan.network, *each.resource), with_down(plan.network, each.cause)
            yield label, f"{percent(each.max_utilization)} on {place}, {scenario}"
    overload = f"in {counted(found.overloaded, 'scenario')}" if found.overloaded else "in no scenario"
    covered = " that is covered" if found.overloaded < 2 else " that are covered"
    if _is_as_planned(plan, found) and plan.risks.overloaded_cuts:
        overload += f"{covered}, and in {counted(plan.risks.overloaded_cuts, 'cut')}"
    elif cuts:
        overload += covered
    yield "Overload", overload
    if found.lossy:
        scenario = with_down(plan.network, found.lossy_cause)
        yield "Loss", f"in {counted(found.lossy, 'scenario')}, first {scenario}"
    if found.rerouted:
        count = counted(found.rerouted, "scenario")
        yield (
            "New tables",
            f"routers need them in {count}, where no proof applies: those figures are `fail`'s",
        )
    if found.unit != "vertex" and (found.unit != plan.unit or found.failures > plan.failures):
        yield (
            "Beyond plan",
            "these figures are for the detours alone; with new tables `r3graph fail` may do better",
        )


def each_in_words(plan: Plan, each: "pd.DataFrame") -> Iterator[list[str]]:
    """The rows under `EACH_HEADERS`."""
    network, total = plan.network, plan.network.arrays.volumes[0].sum()
    rows: list[Any] = list(each.itertuples(index=False))
    for row in rows:
        yield [
            things_in_words(network, row.scenario, 8),
            percent(row.max_utilization),
            thing_name(network, row.kind, row.id) if isinstance(row.id, str) else "-",
            number(row.lost),
            percent(row.lost / total) if row.lost else "-",
            "proof" if row.bound_holds else "new tables" if row.down else "-",
            "OVERLOADED" if exceeds(row.max_utilization) else "",
        ]


def each_for_spreadsheets(each: "pd.DataFrame") -> "pd.DataFrame":
    return each.assign(scenario=each["scenario"].map("; ".join), down=each["down"].map("; ".join))
