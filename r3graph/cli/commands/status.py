"""Show what is down, what is busiest, and whether the guarantee holds.

If the network was edited after it was planned, this says what changed.
"""

from argparse import ArgumentParser, Namespace

from r3graph.cli.arguments import add_stored_network
from r3graph.cli.state_output import report_state
from r3graph.cli.terminal import Terminal


def add_arguments(parser: ArgumentParser) -> None:
    add_stored_network(parser)


def run(args: Namespace, terminal: Terminal) -> None:
    report_state(args.network, lambda database: database.status(args.network), terminal)
