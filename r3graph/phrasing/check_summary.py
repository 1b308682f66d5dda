"""A check of today's routing, for the terminal, the report and scripts."""

import math
from collections.abc import Iterator

from r3graph.analysis.today.check_result import Check, Checked
from r3graph.analysis.today.prospects import Prospect
from r3graph.failures.counted_loads import why_matrix_is_needed
from r3graph.failures.survey.worst_failure import GRAVE_SHARE
from r3graph.network.assumed_figures import doubted_figures, is_estimated, with_outdated_counters
from r3graph.network.tolerance import exceeds
from r3graph.phrasing.naming import NOUNS, failures_in_words, rate_in, thing_name, things_in_words, with_down
from r3graph.phrasing.risk_facts import Fact, dead_gateway_in_words, dead_gateway_warning, marked
from r3graph.text import counted, listed, percent

_FIELDS = (
    *(
        "passed",
        "failures",
        "unit",
        "limit",
        "absent",
        "weights",
        "scenarios",
        "above_limit",
        "cutting",
        "pathless",
    ),
    *("rest_utilization", "worst_utilization", "worst_scenario", "worst_cause", "worst_failures", "headroom"),
    *("at_least", "at_most", "new_risks", "dead_gateway", "prospects", "each", "assumptions"),
)
_NAMED = 3


def check_document(found: Check) -> dict[str, object]:
    counters = found.bracket and {
        name: each for name, each in vars(found.bracket).items() if name != "witness"
    }
    if counters:
        for name in ("in_doubt", "overloaded", "worst_fitting"):
            counters[name] = [each._asdict() for each in counters[name]]
    document = {"network": found.network.name} | {name: getattr(found, name) for name in _FIELDS}
    return document | {"bracket": counters, "before": found.before and check_document(found.before)}


def check_verdict(found: Check) -> list[str]:
    """Its first sentence has the worst."""
    name, pathless, cut = found.network.name, found.pathless, max(row.share for row in found.rows)
    losses = [f"has NO PATH for {percent(pathless)} of its traffic."] if pathless else []
    if found.cutting:
        share = f"{'up to ' * (found.cutting > 1)}{percent(cut)}"
        losses.append(f"LOSES traffic in {_of_all(found, found.cutting)}, {share} of it.")
    leads = max(pathless, cut) >= GRAVE_SHARE or (pathless and not (found.above_limit or found.is_refuted))
    clauses = [*losses, _load(found)] if leads else [_load(found), *losses]
    sentences = [f"{'It' if place else name} {clause}" for place, clause in enumerate(clauses)]
    if found.bracket:
        from r3graph.phrasing.bracket_summary import bracket_verdict

        sentences.append(bracket_verdict(found.network, found.bracket, found.limit))
    if found.new_risks is not None:
        count = len(found.new_risks)
        sentences.append(
            f"{counted(count, 'risk')} {'is' if count == 1 else 'are'} NEW or worse than accepted."
            if count
            else "That is NEW or worse than accepted."
            if found.is_refuted
            else "No risk is new or worse than accepted."
        )
    sentences += dead_gateway_warning(found.dead_gateway)
    return [*sentences, *doubted_figures(found.network)]


def _load(found: Check) -> str:
    worst, limit = found.worst, percent(found.limit)
    peak = f"{'an estimated ' * is_estimated(found.network)}{percent(worst.max_utilization)}"
    where = with_down(found.network, worst.scenario)
    if not found.above_limit:
        if exceeds(found.at_least or 0, found.limit):
            return f"FAILS by its counters, though its demands give at worst {peak}."
        if not found.network.arrays.volumes.any():
            return "has NO DEMANDS, so nothing is loaded."
        if is_in_doubt(found):
            return f"MAY pass {limit} on today's routes {_tried(found)}, though the worst is {peak}, {where}."
        return f"stays within {limit} on today's routes {_tried(found)}: at worst {peak}, {where}."
    fault = "OVERLOADED" if exceeds(worst.max_utilization) else f"ABOVE its limit of {limit}"
    if exceeds(found.rest_utilization, found.limit):
        at_rest = f"{where}, and to {percent(found.rest_utilization)} " if worst.scenario else ""
        return f"is {fault} on today's routes, to {peak} {at_rest}even at rest."
    count = f"{_of_all(found, found.above_limit)} {'is' if found.above_limit == 1 else 'are'} above {limit}"
    return f"is {fault} on today's routes, to {peak} {where}; {count}."


def is_in_doubt(found: Check) -> bool:
    """Whether its matrix is only an estimate, and another that fits the counters passes the limit."""
    return is_estimated(found.network) and exceeds(found.at_most or 0, found.limit)


def _tried(found: Check) -> str:
    unit = found.unit or ("srlg" if found.network.srlgs else "circuit")
    return failures_in_words(found.failures, unit, found.unit is None and found.failures > 0)


def _of_all(found: Check, count: int) -> str:
    return f"{count:,} of {counted(found.scenarios - 1, 'failure')}"


def check_facts(found: Check) -> Iterator[Fact]:
    network, at_rest, before = found.network, found.at_rest, found.before
    if before:
        cutting = f"; {before.cutting:,} cut traffic off" if before.cutting or found.cutting else ""
        yield Fact(
            "Before",
            f"{percent(before.rest_utilization)} at rest, and at worst {marked(before.worst_utilization)} "
            f"{with_down(before.network, before.worst_cause)}; {_of_all(before, before.above_limit)} "
            f"above {percent(before.limit)}{cutting}",
        )
    for place, row in enumerate(found.new_risks[: 2 * _NAMED] if found.new_risks else ()):
        sentence = f"{marked(row.max_utilization)} {with_down(network, row.scenario)}"
        if share := row.share if row.scenario else found.pathless:
            sentence += f", and {percent(share)} of the traffic is cut off"
        yield Fact("" if place else "New or worse", sentence, True)
    if found.new_risks and len(found.new_risks) > 2 * _NAMED:
        yield Fact("", f"and {len(found.new_risks) - 2 * _NAMED:,} more: see --json", True)
    if at_rest.id is not None:
        load = f"{marked(at_rest.max_utilization)} on {_place(found, at_rest)}"
        yield Fact("At rest", load, exceeds(at_rest.max_utilization, found.limit))
    yield Fact("Growth", growth_in_words(found), found.headroom < 1)
    if cuts := sorted((row for row in found.rows if row.cut_off), key=lambda row: -row.share):
        shares = [f"{percent(row.share)} by {things_in_words(network, row.scenario)}" for row in cuts]
        yield Fact("Cut off", f"of all traffic, {listed(shares, _NAMED)}", True)
    if gateway := found.dead_gateway:
        yield Fact("Dead gateway", dead_gateway_in_words(network, gateway), gateway.is_marked)
    if found.bracket:
        from r3graph.phrasing.bracket_summary import bracket_facts

        yield from (Fact(*fact) for fact in bracket_facts(network, found.bracket, found.limit))
    if found.unit is None and network.groups:
        yield Fact("Not tried", "radios that fail as a whole: --unit group")


def growth_in_words(found: Check) -> str:
    """For each kind of failure, since a known risk of one kind should not hide the room in the others."""
    peaks = {row.failure_kind: row.max_utilization for row in reversed(found.worst_failures)}
    peaks["rest"] = found.rest_utilization
    if not found.worst_utilization:
        return "unlimited: no traffic is carried"

    def growth(kind: str) -> str:
        when = {"rest": "at rest", "several": "with several down"}.get(kind) or f"with a {NOUNS[kind]} down"
        peak = max(peaks[kind], found.rest_utilization)
        room = math.floor(100 * found.limit / peak * (1 + 1e-9)) - 100 if peak else math.inf
        return f"{'NONE' if exceeds(peak, found.limit) else f'{room:,}%'} {when}"

    kinds = sorted(peaks, key=lambda kind: -peaks[kind])
    basis = "by the estimate, " * is_estimated(found.network)
    return f"{basis}until {percent(found.limit)} is passed, {', '.join(map(growth, kinds))}"


def failure_table(found: Check, rows: "tuple[Checked, ...]") -> tuple[list[str], list[list[str]]]:
    """Its headers and its rows."""
    earlier = (
        {frozenset(row.scenario): row.max_utilization for row in found.before.rows} if found.before else {}
    )

    def cells(row: Checked) -> list[str]:
        was = earlier.get(frozenset(row.scenario))
        lost = f"{rate_in(found.network, row.cut_off)} ({percent(row.share)})" if row.cut_off else "-"
        is_above = exceeds(row.max_utilization, found.limit)
        return [
            things_in_words(found.network, row.scenario, 8),
            percent(row.max_utilization),
            *(["-" if was is None else percent(was)] if found.before else []),
            _place(found, row),
            lost,
            "OVERLOADED" if exceeds(row.max_utilization) else "ABOVE THE LIMIT" if is_above else "",
        ]

    peak = "Estimate" if is_estimated(found.network) else "Peak"
    return ["Down", peak, *(["Before"] if found.before else []), "Where", "Cut off", ""], list(
        map(cells, rows)
    )


def _place(found: Check, row: Checked) -> str:
    return thing_name(found.network, row.kind, row.id) if row.kind and row.id is not None else "-"


PROSPECT_HEADERS = ("What a plan would make of it", "Today", "Routes kept, with detours", "Full plan")


def prospect_rows(found: Check) -> list[list[str]]:
    def today(prospect: Prospect) -> float:
        kinds = {prospect.unit, "circuit"} if prospect.unit in ("srlg", "group") else {prospect.unit}
        rows = (row for row in found.rows if all(name.partition(":")[0] in kinds for name in row.scenario))
        return max(row.max_utilization for row in rows)

    return [
        [
            failures_in_words(1 if each.unit == "vertex" and found.failures else found.failures, each.unit)
            + ("" if each.complete else " (a longer search may do better)"),
            percent(today(each)),
            *("-" if bound is None else percent(bound) for bound in (each.kept_routes, each.full_plan)),
        ]
        for each in found.prospects
    ]


def prospect_notes(found: Check) -> Iterator[str]:
    network = with_outdated_counters(found.network) if found.changes else found.network
    yield "Today's peak is after reconvergence. The bounds hold at once: see `r3graph plan --keep-routes`."
    if network.gateway_failover:
        yield "They leave out traffic that moves to another gateway."
    if network.has_counters:
        reason = why_matrix_is_needed(network, network.arrays.link_mask(found.absent), found.unit == "vertex")
        matrix = f"the {'ESTIMATED ' * is_estimated(network)}matrix"
        yield (
            f"All of these rest on {matrix}, since {reason}."
            if reason
            else f"The counters prove the bound for kept routes. The others rest on {matrix}."
        )
