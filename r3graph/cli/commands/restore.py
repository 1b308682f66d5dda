"""Bring what has failed up again, and reroute.

Ids are as for `fail`. A link stays down while one of its vertices is.
"""

from argparse import ArgumentParser, Namespace

from r3graph.cli.arguments import add_stored_network, unicode_text
from r3graph.cli.state_output import report_state
from r3graph.cli.terminal import Terminal
from r3graph.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    add_stored_network(parser)
    parser.add_argument(
        "ids", metavar="ID", nargs="*", default=[], type=unicode_text, help="what works again"
    )
    parser.add_argument("--all", action="store_true", help="restore everything")


def run(args: Namespace, terminal: Terminal) -> None:
    if bool(args.ids) == args.all:
        raise InputError("give either the ids to restore, or --all")
    if args.all:
        report_state(args.network, lambda database: database.restore_all(args.network), terminal)
    else:
        report_state(args.network, lambda database: database.restore(args.network, *args.ids), terminal)
