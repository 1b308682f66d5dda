"""Say whether a network survives failures as it is routed today, on shortest paths.

NETWORK is a source, which needs no database, or a stored network as it is now. No plan is needed, and
nothing is stored. The exit status is 1 if any scenario is above the limit.
"""

from argparse import ArgumentParser, Namespace

from r3graph.analysis.attempts import DEFAULT_SECONDS
from r3graph.cli.arguments import add_time_limit, utilization, whole_number
from r3graph.cli.connecting import open_database
from r3graph.cli.executors import add_executor_options, open_executor
from r3graph.cli.network_argument import (
    add_network_argument,
    read_if_source,
    reading_notes,
    table_options,
    without_table_options,
)
from r3graph.cli.terminal import Terminal
from r3graph.clock import Clock
from r3graph.failures.verification import VERIFIED_UNITS
from r3graph.network.model import Network


def add_arguments(parser: ArgumentParser) -> None:
    add_network_argument(parser)
    parser.add_argument(
        "-F",
        "--failures",
        metavar="N",
        type=whole_number(0),
        default=1,
        help="how many units can be down at once (default: 1)",
    )
    parser.add_argument(
        "--unit",
        choices=VERIFIED_UNITS,
        help="what counts as one failure (default: a circuit or an SRLG, and then each vertex by itself)",
    )
    parser.add_argument("--each", action="store_true", help="a row for every scenario, the worst first")
    parser.add_argument(
        "--limit",
        metavar="U",
        type=utilization,
        default=1.0,
        help="the utilization that you accept, such as 0.8 or 80%% (default: 100%%)",
    )
    parser.add_argument(
        "--accept",
        metavar="FILE",
        help="an earlier `check --each --json`: fail only for an overload or a cut that is new or worse",
    )
    parser.add_argument(
        "--down",
        metavar="ID",
        action="append",
        default=[],
        help="take this circuit, link, group, SRLG or vertex out first; repeatable",
    )
    parser.add_argument(
        "--change",
        metavar="FILE",
        action="append",
        default=[],
        help="a table of circuits to add, or to alter by their ids; repeatable",
    )
    parser.add_argument(
        "--state",
        choices=("now", "intact"),
        default="now",
        help="of a stored network: without what is down now, or with everything up (default: now)",
    )
    add_time_limit(parser, f"for the bracket of counters, which is then wider (default: {DEFAULT_SECONDS:g})")
    add_executor_options(parser)


def run(args: Namespace, terminal: Terminal) -> int:
    from r3graph.analysis.today.checker import Checker
    from r3graph.cli.analysed_plan import show_assumptions
    from r3graph.phrasing import check_summary as words
    from r3graph.phrasing.subject import check_subject

    network, down_now = _subject(args, terminal)
    down_already = (down_now or ()) if args.state == "now" else ()
    with open_executor(args) as executor:
        checker = Checker(
            network, args.failures, args.unit, args.limit, args.each, executor, terminal.progress
        )
        clock = Clock.of(args.time_limit, DEFAULT_SECONDS)
        found = checker.run(down_already, args.down, args.change, args.accept, clock, table_options(args))
    terminal.notes(f"  {note}" for each in found.changes for note in each.notes)
    terminal.json(words.check_document(found) | {"down_now": down_now})
    terminal.lines([*check_subject(found, down_already, down_now), " ".join(words.check_verdict(found))])
    headers, rows = words.failure_table(found, found.rows if args.each else found.worst_failures)
    if rows:
        terminal.line()
        terminal.table(headers, rows, "  ")
    terminal.line()
    terminal.facts(fact[:2] for fact in words.check_facts(found))
    terminal.facts([("Routes", f"shortest paths by {found.weights}, with equal splits, after reconvergence")])
    show_assumptions(found.assumptions, terminal)
    terminal.line()
    if found.prospects:
        terminal.table(words.PROSPECT_HEADERS, words.prospect_rows(found))
        terminal.lines(words.prospect_notes(found))
    else:
        terminal.line(
            "`r3graph compare` shows what kept routes with detours, and a full plan, would make of it."
        )
    return 0 if found.passed else 1


def _subject(args: Namespace, terminal: Terminal) -> tuple[Network, tuple[str, ...] | None]:
    """And what is down, if it is stored."""
    if reading := read_if_source(without_table_options(args) if args.change else args):
        terminal.notes(reading_notes(reading))
        return reading.network, None
    with open_database(terminal) as database:
        return database.network(args.network), database.down_now(args.network)
