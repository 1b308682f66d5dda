"""Say what limits a plan, how much room is left, and what can cut traffic off.

NETWORK is a stored network with a plan, or a source, which is planned here. Nothing is stored.
"""

from argparse import ArgumentParser, Namespace

from r3graph.analysis.attempts import DEFAULT_SECONDS
from r3graph.cli.analysed_plan import (
    add_analysis_arguments,
    add_max_failures,
    plan_to_analyse,
    show_sections,
    show_verdict,
)
from r3graph.cli.arguments import whole_number
from r3graph.cli.executors import open_executor
from r3graph.cli.terminal import Terminal
from r3graph.phrasing.plan_summary import plan_heading, risk_fields


def add_arguments(parser: ArgumentParser) -> None:
    add_analysis_arguments(parser, DEFAULT_SECONDS)
    add_max_failures(parser)
    parser.add_argument(
        "--top",
        metavar="N",
        type=whole_number(1),
        default=10,
        help="rows per table; JSON has all (default: 10)",
    )


def run(args: Namespace, terminal: Terminal) -> None:
    from r3graph.analysis.explanation import explain
    from r3graph.phrasing.sections import explanation_sections

    with open_executor(args) as executor:
        plan = plan_to_analyse(args, terminal)
        found = explain(
            plan,
            max_failures=args.max_failures,
            time_limit=args.time_limit,
            executor=executor,
            progress=terminal.progress,
        )
    terminal.json(plan_heading(plan) | risk_fields(plan) | vars(found))
    show_verdict(plan, terminal)
    show_sections(plan, explanation_sections(plan, found, args.top), terminal)
