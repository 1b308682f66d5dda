"""Find what to build or widen, at the least cost, to bring the bound down to a target.

NETWORK is a stored network or a source. The answer is proved by planning the upgraded network,
or with --shortest-paths by replaying it.
Nothing stored changes: -o saves the upgraded network as a file.
"""

import textwrap
from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from dataclasses import replace
from typing import TYPE_CHECKING

from r3graph.analysis.upgrades.modules import Module, module_of
from r3graph.cli.analysed_plan import show_assumptions
from r3graph.cli.arguments import add_time_limit, utilization
from r3graph.cli.connecting import open_database
from r3graph.cli.network_argument import (
    add_network_argument,
    read_if_source,
    table_options,
    without_table_options,
)
from r3graph.cli.output_file import output_path
from r3graph.cli.plan_options import add_keep_routes, add_scenario_options, overridden
from r3graph.cli.state_option import add_state_option
from r3graph.cli.terminal import Terminal
from r3graph.errors import InputError
from r3graph.network.assumed_figures import with_outdated_counters
from r3graph.network.model import Network
from r3graph.network.outage import without_links
from r3graph.phrasing.subject import subject_fields, subject_lines
from r3graph.planning.settings import DEFAULT_TIME_LIMIT, Settings
from r3graph.text import printable

if TYPE_CHECKING:
    from r3graph.formats.candidates import Candidate


def add_arguments(parser: ArgumentParser) -> None:
    add_network_argument(parser)
    add_state_option(parser)
    parser.add_argument(
        "--target",
        metavar="U",
        type=utilization,
        help="the bound to reach, such as 0.8 or 80%% (default: the plan's limit; with --survive, 100%%)",
    )
    add_scenario_options(parser, as_planned=True)
    parser.add_argument(
        "--vertex-failures",
        action=BooleanOptionalAction,
        help="reach the target with any one vertex down too (default: as planned)",
    )
    add_keep_routes(parser, as_planned=True)
    parser.add_argument(
        "--shortest-paths",
        action="store_true",
        help="buy for today's routing after it has reconverged, with no plan and no detours",
    )
    parser.add_argument(
        "--module",
        metavar="SIZE[@PRICE]",
        type=_module,
        action="append",
        help="widen only by whole modules, such as 10G or 100G@4500; repeat it for each size",
    )
    parser.add_argument(
        "--candidates",
        metavar="FILE",
        nargs="?",
        const=True,
        help="a table of circuits that could be built, with the price of each as its cost; "
        "with no file, some are suggested from the coordinates, at assumed prices",
    )
    parser.add_argument(
        "--candidate-column",
        metavar="MEANING=HEADER",
        action="append",
        default=[],
        help="as --column, for a column that only the candidates have, such as cost=Quote",
    )
    parser.add_argument(
        "--survive",
        choices=("all", "circuit", "srlg", "group", "vertex"),
        action="append",
        help="leave no single thing of this kind that cuts traffic off; repeatable, and implies --candidates",
    )
    add_time_limit(
        parser,
        f"then take the cheapest answer so far, as Ctrl-C does (default: {DEFAULT_TIME_LIMIT:g}, "
        "of which about 35 go to improving on the first answer)",
    )
    parser.add_argument("-o", "--output", metavar="FILE", type=output_path, help="save the upgraded network")


def _module(word: str) -> Module:
    try:
        return module_of(word)
    except InputError as error:
        raise ArgumentTypeError(str(error)) from None


def run(args: Namespace, terminal: Terminal) -> int:
    from r3graph.analysis.upgrades.cheapest_upgrade import upgrade_with
    from r3graph.formats.readers.native import save
    from r3graph.phrasing import upgrade_summary as words

    if args.shortest_paths and args.keep_routes:
        raise InputError("--keep-routes and --shortest-paths are two routings to buy for: choose one")
    whole, planned, down_now = _subject(args, terminal)
    absent = (down_now or ()) if args.state == "now" else ()
    network = with_outdated_counters(without_links(whole, absent)) if absent else whole
    target = planned.limit if args.target is None else args.target
    if target is None:
        if not args.survive:
            raise InputError("give the bound to reach with --target, such as --target 80%")
        target = 1.0
    settings = replace(overridden(planned, args), time_limit=args.time_limit)
    candidates = _candidates(args, network, terminal)
    found = upgrade_with(
        network,
        target,
        settings,
        args.module,
        candidates,
        args.survive or (),
        terminal.progress,
        shortest_paths=args.shortest_paths,
    )
    if args.output:
        # Under its old name, loading it would replace the real network.
        save(replace(found.network, name=f"{network.name}-upgraded"), args.output)
    terminal.json(words.upgrade_document(found) | subject_fields(absent, down_now))
    terminal.lines([*subject_lines(whole, absent, down_now), words.upgrade_headline(found)])
    for sentence in words.upgrade_sentences(found):
        terminal.lines(
            textwrap.wrap(printable(sentence), 110, subsequent_indent="  ", break_on_hyphens=False)
        )
    if (table := words.purchase_table(found)).rows:
        terminal.line()
        terminal.table(table.headers, table.rows, "  ")
    show_assumptions(found.assumptions, terminal)
    if args.output:
        terminal.line(f"Saved the upgraded network as {args.output}.")
    return 0 if found.survives and not found.misses_failover else 1


def _subject(args: Namespace, terminal: Terminal) -> tuple[Network, Settings, tuple[str, ...] | None]:
    """The network; what it was last planned for, or else the defaults; and what is down, if it is stored."""
    flags = without_table_options(args) if isinstance(args.candidates, str) else args
    try:
        reading = read_if_source(flags)
    except InputError as error:
        if flags.column and isinstance(args.candidates, str):
            raise InputError(
                f"{error}\nFor a column of the candidates alone, use --candidate-column."
            ) from None
        raise
    if reading:
        terminal.notes(reading.notes)
        return reading.network, Settings(), None
    with open_database(terminal) as database:
        network, asked = database.network(args.network), database.asked_settings(args.network)
        return network, asked or Settings(), database.down_now(args.network)


def _candidates(
    args: Namespace, network: Network, terminal: Terminal
) -> "tuple[Candidate, ...] | bool | None":
    from r3graph.formats.candidates import read_candidates

    if not isinstance(args.candidates, str):
        return args.candidates and True
    options = table_options(args)
    candidates, notes = read_candidates(args.candidates, network, columns=args.candidate_column, **options)
    terminal.notes(f"{args.candidates}: {note}" for note in notes)
    return candidates
