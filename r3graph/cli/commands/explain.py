"""Say what limits a plan, how much room is left, and what can cut traffic off.

NETWORK is a stored network with a plan, or a source, which is planned here. Nothing is stored.
"""

from argparse import ArgumentParser, Namespace

from r3graph.analysis.attempts import DEFAULT_SECONDS
from r3graph.cli.analysed_plan import add_analysis_arguments, add_max_failures, analysed, show_findings
from r3graph.cli.arguments import add_top
from r3graph.cli.terminal import Terminal


def add_arguments(parser: ArgumentParser) -> None:
    add_analysis_arguments(parser, DEFAULT_SECONDS)
    add_max_failures(parser)
    add_top(parser, "rows per table; JSON has all")


def run(args: Namespace, terminal: Terminal) -> None:
    from r3graph.analysis.explanation import explain
    from r3graph.phrasing.sections import explanation_sections

    plan, found = analysed(explain, args, terminal, max_failures=args.max_failures)
    show_findings(plan, found, explanation_sections(plan, found, args.top), terminal)
