"""Take links, circuits, groups, SRLGs or vertices down, and reroute.

An id that names two kinds of thing needs its kind: link:1, circuit:1, group:1, srlg:1 or vertex:1.
A circuit can also be given by its ends as A--B, a link as 'A->B', and a vertex by its label.
"""

from argparse import ArgumentParser, Namespace

from r3graph.cli.arguments import add_stored_network, unicode_text
from r3graph.cli.state_output import report_state
from r3graph.cli.terminal import Terminal


def add_arguments(parser: ArgumentParser) -> None:
    add_stored_network(parser)
    parser.add_argument("ids", metavar="ID", nargs="+", type=unicode_text, help="what has failed")


def run(args: Namespace, terminal: Terminal) -> None:
    report_state(args.network, lambda database: database.fail(args.network, *args.ids), terminal)
