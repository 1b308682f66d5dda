"""Write one HTML file with the verdict, what to do first, a map to try failures on, and the analyses.

NETWORK is a stored network with a plan, or a source, which is planned here. Nothing is stored.
The file works offline.
"""

from argparse import ArgumentParser, Namespace

from r3graph.analysis.attempts import REPORT_SECONDS
from r3graph.cli.analysed_plan import add_analysis_arguments, add_max_failures, analysed
from r3graph.cli.arguments import utilization
from r3graph.cli.output_file import output_path
from r3graph.cli.terminal import Terminal
from r3graph.phrasing.plan_summary import plan_heading
from r3graph.phrasing.subject import subject_of
from r3graph.phrasing.verdict import verdict


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", metavar="FILE", type=output_path, required=True, help="the HTML file"
    )
    add_analysis_arguments(parser, REPORT_SECONDS)
    add_max_failures(parser)
    parser.add_argument(
        "--target",
        metavar="U",
        type=utilization,
        help="the bound to price an upgrade for (default: the plan's limit if that is not kept everywhere; "
        "else 0.8, or 80%% of a bound that is no higher)",
    )


def run(args: Namespace, terminal: Terminal) -> None:
    from r3graph.report.page import write_report

    plan, _ = analysed(
        write_report, args, terminal, path=args.output, target=args.target, max_failures=args.max_failures
    )
    terminal.json(plan_heading(plan) | {"output": str(args.output)})
    terminal.lines([*subject_of(plan), verdict(plan), f"Wrote the report to {args.output}."])
