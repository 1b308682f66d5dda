"""What `explain`, `compare` and `report` share: which plan they look at, and how findings are printed."""

import textwrap
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from typing import TYPE_CHECKING

from r3graph.analysis.attempts import qualified
from r3graph.cli.arguments import positive_number, whole_number
from r3graph.cli.connecting import open_database
from r3graph.cli.executors import add_executor_options
from r3graph.cli.network_argument import add_network_argument, read_if_source
from r3graph.cli.plan_options import add_plan_options, overridden
from r3graph.cli.terminal import Terminal
from r3graph.phrasing.risk_facts import risk_facts
from r3graph.phrasing.verdict import verdict
from r3graph.planning.plan_result import Plan
from r3graph.planning.settings import Settings
from r3graph.text import printable

if TYPE_CHECKING:
    from r3graph.phrasing.sections import Section

_LINE_LENGTH = 100


def add_analysis_arguments(parser: ArgumentParser, seconds: float) -> None:
    add_network_argument(parser)
    add_plan_options(parser, as_planned=True)
    parser.add_argument(
        "--time-limit",
        metavar="SECONDS",
        type=positive_number,
        help=f"then mark what is unfinished (default: {seconds:g})",
    )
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
        network, settings, down = reading.network, Settings.among(vars(args)), []
        for note in (f"Read {network.name} ({reading.format}).", *(f"  {note}" for note in reading.notes)):
            terminal.note(note)
    else:
        with open_database(terminal) as database:
            stored = database.stored_plan(args.network)
        settings = overridden(stored.settings, args)
        if settings == stored.settings:
            return stored
        network, down = stored.network, qualified(stored.absent)
        settings = replace(settings, time_limit=args.time_limit, gap=None)
        terminal.note("The stored plan is for other failures. It stays as it is, and a new one is analysed.")
    return planner.plan_with(network, settings, down=down, progress=terminal.progress)


def show_verdict(plan: Plan, terminal: Terminal) -> None:
    terminal.line(verdict(plan))
    terminal.facts(fact[:2] for fact in risk_facts(plan))


def show_sections(plan: Plan, sections: list["Section"], terminal: Terminal) -> None:
    for section in sections:
        terminal.lines(["", section.title])
        paragraph = printable(" ".join(section.sentences))
        terminal.lines(textwrap.wrap(paragraph, _LINE_LENGTH, initial_indent="  ", subsequent_indent="  "))
        for table in section.tables:
            terminal.line()
            terminal.table(table.headers, table.rows, "  ")
            if table.left_out:
                terminal.line(f"  and {table.left_out:,} more: see --top or --json")
    if plan.network.assumptions:
        terminal.lines(["", "Assumptions", *(f"  {sentence}" for sentence in plan.network.assumptions)])
