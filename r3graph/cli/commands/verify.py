"""Replay every failure scenario against the stored plan.

The exit status is 1 if a covered scenario has overload or loss. A scenario that cuts the network is
counted, and --each judges it too. Where a proof applies, loads are those before loops are removed, so
`fail` never shows more.
"""

from argparse import ArgumentParser, Namespace

from r3graph.cli.arguments import add_stored_network, refuse_together, whole_number
from r3graph.cli.connecting import open_database
from r3graph.cli.executors import add_executor_options, open_executor
from r3graph.cli.state_option import add_state_option, plan_for_state
from r3graph.cli.terminal import Terminal
from r3graph.errors import InputError
from r3graph.failures.verification import MAX_SCENARIOS, VERIFIED_UNITS
from r3graph.phrasing import verification_summary as summary
from r3graph.phrasing.subject import subject_of


def add_arguments(parser: ArgumentParser) -> None:
    add_stored_network(parser)
    add_state_option(parser)
    parser.add_argument(
        "-F",
        "--failures",
        metavar="N",
        type=whole_number(0),
        help="how many units can be down at once (default: as planned, or 1 vertex)",
    )
    parser.add_argument(
        "--unit", choices=VERIFIED_UNITS, help="what counts as one failure (default: as planned)"
    )
    parser.add_argument(
        "--each",
        action="store_true",
        help="a row for every scenario, the worst first: cuts too, and without --unit every vertex",
    )
    parser.add_argument("--csv", action="store_true", help="print only the table of --each, as CSV")
    parser.add_argument(
        "--sample",
        metavar="N",
        type=whole_number(1),
        help="replay only N random scenarios, which is no proof",
    )
    parser.add_argument("--seed", metavar="N", type=whole_number(0), help="of the sample (default: 0)")
    parser.add_argument(
        "--exhaustive", action="store_true", help=f"replay all, even if there are over {MAX_SCENARIOS:,}"
    )
    add_executor_options(parser)


def run(args: Namespace, terminal: Terminal) -> int:
    refuse_together(args, "sample", "exhaustive")
    refuse_together(args, "csv", "json")
    if args.seed is not None and args.sample is None:
        raise InputError("--seed needs --sample")
    with open_executor(args) as executor:
        with open_database(terminal) as database:
            stored = database.stored_plan(args.network)
        plan = plan_for_state(stored, stored.settings, args.state, terminal)
        found = plan.verify(
            args.failures,
            unit=args.unit,
            sample=args.sample,
            seed=args.seed or 0,
            exhaustive=args.exhaustive,
            each=args.each or args.csv,
            executor=executor,
            progress=terminal.progress,
        )
    if args.csv and found.each is not None:
        terminal.notes(subject_of(plan))
        terminal.csv(summary.each_for_spreadsheets(found.each))
    elif terminal.wants_json:
        terminal.json(summary.verification_document(plan, found))
    else:
        terminal.lines([*subject_of(plan), summary.verification_verdict(plan, found)])
        terminal.facts(summary.verification_facts(plan, found))
        if found.each is not None:
            terminal.line()
            terminal.table(summary.EACH_HEADERS, summary.each_in_words(plan, found.each), "  ")
            terminal.lines(["", *summary.EACH_LEGEND])
    return 0 if found.passed else 1
