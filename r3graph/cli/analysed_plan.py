"""What the commands that analyse a plan share: which plan they look at, and how findings are printed."""

import textwrap
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

from r3graph.cli.arguments import add_time_limit, whole_number
from r3graph.cli.connecting import open_database
from r3graph.cli.executors import add_executor_options, open_executor
from r3graph.cli.network_argument import add_network_argument, read_if_source, reading_notes
from r3graph.cli.plan_options import add_plan_options, overridden
from r3graph.cli.state_option import add_state_option, plan_for_state
from r3graph.cli.terminal import Terminal
from r3graph.network.assumed_figures import assumptions_of
from r3graph.phrasing.plan_summary import plan_heading, risk_fields
from r3graph.phrasing.risk_facts import risk_facts
from r3graph.phrasing.subject import subject_of
from r3graph.phrasing.verdict import verdict
from r3graph.planning.plan_result import Plan
from r3graph.planning.settings import Settings
from r3graph.text import printable

if TYPE_CHECKING:
    from r3graph.phrasing.sections import Section

Findings = TypeVar("Findings")

_LINE_LENGTH = 100


def add_analysis_arguments(parser: ArgumentParser, seconds: float) -> None:
    add_network_argument(parser)
    add_state_option(parser)
    add_plan_options(parser, as_planned=True)
    add_time_limit(parser, f"then mark what is unfinished (default: {seconds:g})")
    add_executor_options(parser)


def add_max_failures(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--max-failures",
        metavar="N",
        type=whole_number(0),
        help="give the bound for each F from 0 to N (default: 2, or the plan's F if that is higher)",
    )


def plan_to_analyse(args: Namespace, terminal: Terminal) -> Plan:
    """The stored plan, if there is one for these failures. Else one made here, which is not stored."""
    from r3graph.planning import planner

    if reading := read_if_source(args):
        terminal.notes(reading_notes(reading))
        return planner.plan_with(reading.network, Settings.among(vars(args)), progress=terminal.progress)
    with open_database(terminal) as database:
        stored = database.stored_plan(args.network)
    if (settings := overridden(stored.settings, args)) != stored.settings:
        settings = replace(settings, time_limit=args.time_limit, gap=None)
    return plan_for_state(stored, settings, args.state, terminal)


def analysed(
    analysis: Callable[..., Findings], args: Namespace, terminal: Terminal, **options: object
) -> tuple[Plan, Findings]:
    """The plan, and what the analysis finds of it with the flags of `add_analysis_arguments`."""
    with open_executor(args) as executor:
        plan = plan_to_analyse(args, terminal)
        return plan, analysis(
            plan, time_limit=args.time_limit, executor=executor, progress=terminal.progress, **options
        )


def show_findings(plan: Plan, found: object, sections: list["Section"], terminal: Terminal) -> None:
    """Under the plan's verdict."""
    terminal.json(plan_heading(plan) | risk_fields(plan) | vars(found))
    terminal.lines([*subject_of(plan), verdict(plan)])
    terminal.facts(fact[:2] for fact in risk_facts(plan))
    show_sections(sections, terminal)
    show_assumptions(assumptions_of(plan.network), terminal)


def show_sections(sections: list["Section"], terminal: Terminal) -> None:
    for section in sections:
        terminal.lines(["", section.title])
        paragraph = printable(" ".join(section.sentences))
        terminal.lines(textwrap.wrap(paragraph, _LINE_LENGTH, initial_indent="  ", subsequent_indent="  "))
        for table in section.tables:
            terminal.line()
            terminal.table(table.headers, table.rows, "  ")
            if table.left_out:
                terminal.line(f"  and {table.left_out:,} more: see --top or --json")


def show_assumptions(assumptions: Sequence[str], terminal: Terminal) -> None:
    if assumptions:
        terminal.lines(["", "Assumptions", *(f"  {sentence}" for sentence in assumptions)])
