"""Set a plan's worst case beside the paper's model, shortest paths and the floor.

NETWORK is a stored network with a plan, or a source, which is planned here. Nothing is stored.
"""

from argparse import ArgumentParser, Namespace

from r3graph.analysis.attempts import DEFAULT_SECONDS
from r3graph.cli.analysed_plan import add_analysis_arguments, plan_to_analyse, show_sections, show_verdict
from r3graph.cli.executors import open_executor
from r3graph.cli.terminal import Terminal
from r3graph.phrasing.plan_summary import plan_heading, risk_fields


def add_arguments(parser: ArgumentParser) -> None:
    add_analysis_arguments(parser, DEFAULT_SECONDS)


def run(args: Namespace, terminal: Terminal) -> None:
    from r3graph.analysis.comparison import compare
    from r3graph.phrasing.sections import comparison_section

    with open_executor(args) as executor:
        plan = plan_to_analyse(args, terminal)
        found = compare(plan, time_limit=args.time_limit, executor=executor, progress=terminal.progress)
    terminal.json(plan_heading(plan) | risk_fields(plan) | vars(found))
    show_verdict(plan, terminal)
    show_sections(plan, [comparison_section(plan, found)], terminal)
