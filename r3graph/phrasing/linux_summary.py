"""What an export for Linux routers holds, and what it does not."""

from collections.abc import Iterator

from r3graph.failures.causes import cause_of, cause_of_exception
from r3graph.network.tolerance import exceeds
from r3graph.phrasing.naming import (
    failures_in_words,
    links_in_words,
    unit_count,
    with_down,
)
from r3graph.planning.plan_result import Plan
from r3graph.routers.linux.coverage import Coverage
from r3graph.routers.linux.linux_tables import LinuxTables
from r3graph.text import command_line, counted, listed, number, percent


def linux_document(tables: LinuxTables) -> dict[str, object]:
    facts = "version", "down", "failures_left", "for_lab", "hub", "files", "coverage"
    rounding = {fact: getattr(tables, fact) for fact in ("max_weight_sum", "bound", "unrounded_bound")}
    return {fact: getattr(tables, fact) for fact in facts} | {"rounding": rounding}


def linux_facts(plan: Plan, tables: LinuxTables) -> Iterator[tuple[str, str]]:
    network = tables.network
    covers_vertices = any(kind.unit == "vertex" for kind in tables.coverage)
    scope = failures_in_words(tables.failures_left, plan.unit, covers_vertices)
    if tables.down:
        yield "Down", f"the tables do without {links_in_words(network, tables.down)}"
        scope += " besides"
    if tables.failures_left:
        scope += ", unless that cuts the network"
    if plan.exceptions and tables.failures_left:
        scope += " or is an exception of the plan's"
    warning = ": NOT congestion-free" if exceeds(tables.bound) else ""
    yield (
        "Bound",
        f"{percent(tables.bound)} {scope}{warning} (before rounding, {percent(tables.unrounded_bound)})",
    )
    for label, kind in zip(["By itself", *[""] * len(tables.coverage)], tables.coverage, strict=False):
        yield label, _held(plan, kind)
    if any(kind.not_held for kind in tables.coverage):
        yield "", "for the others the routers need new tables after each failure: see `watch --on-change`"
    if plan.exceptions:
        names = [with_down(network, cause_of_exception(plan.scheme, each)) for each in plan.exceptions]
        yield "Exceptions", f"are not covered, and the routers need NEW TABLES {listed(names, 4)}"
    if plan.unprotected:
        yield "Bridges", f"nothing repairs {links_in_words(network, plan.unprotected)}"
    if not plan.vertex_failures:
        yield "Dead router", "traffic through it is lost until new tables come: plan with --vertex-failures"
    elif not covers_vertices:
        yield "Dead router", "is not covered besides what is down, until the network is planned again"
    elif plan.unprotected_vertices:
        yield "Dead router", f"{listed(plan.unprotected_vertices)} cannot be bypassed"
    if hub := tables.hub:
        yield "Hub", f"{hub!r} must exist: a router, such as a VPN server, to which every gateway has a link"
    if tables.for_lab:
        yield "Addresses", lab_addresses_in_words(network.name)


def lab_addresses_in_words(name: str) -> str:
    """What completes "the addresses ...", if none were given."""
    blank = command_line("export --table addresses -o addresses.csv", name)
    return f"are the lab's. For real routers, fill in `{blank}` and give it as --addresses"


def _held(plan: Plan, kind: Coverage) -> str:
    failed = unit_count(kind.failures, kind.unit, "failed")
    if not (kind.held or kind.not_held or kind.unchecked):
        return f"NO scenario of {failed} is covered"
    checked = counted(kind.held + len(kind.not_held), "covered scenario")
    share = f"{kind.held:,} of" if kind.not_held else "all"
    sentence = f"the kernel holds {share} {checked} of {failed}"
    if kind.unchecked:
        sentence += f" ({kind.unchecked:,} more were not checked)"
    if not kind.not_held:
        return sentence
    worst = kind.not_held[0]
    harm = f"loses {number(worst.lost)}" if worst.lost else f"reaches {percent(worst.max_utilization)}"
    cause = [f"vertex:{worst.vertex}"] if worst.vertex else cause_of(plan.scheme, worst.down)
    return f"{sentence}; {with_down(plan.network, cause)} it {harm}"
