"""Set a plan's worst case beside TI-LFA, shortest paths, kept routes, other plans and the floor.

NETWORK is a stored network with a plan, or a source, which is planned here. Nothing is stored.
"""

from argparse import ArgumentParser, Namespace

from r3graph.analysis.attempts import DEFAULT_SECONDS
from r3graph.cli.analysed_plan import add_analysis_arguments, analysed, show_findings
from r3graph.cli.terminal import Terminal


def add_arguments(parser: ArgumentParser) -> None:
    add_analysis_arguments(parser, DEFAULT_SECONDS)


def run(args: Namespace, terminal: Terminal) -> None:
    from r3graph.analysis.comparison import compare
    from r3graph.phrasing.comparison_summary import comparison_section

    plan, found = analysed(compare, args, terminal)
    show_findings(plan, found, [comparison_section(plan, found)], terminal)
