"""Delete a stored network, with its plan and history.

Other networks and other data in the database stay. `export --format native` saves a network first.
"""

from argparse import ArgumentParser, Namespace

from r3graph.cli.arguments import add_stored_network
from r3graph.cli.connecting import open_database
from r3graph.cli.terminal import Terminal


def add_arguments(parser: ArgumentParser) -> None:
    add_stored_network(parser)


def run(args: Namespace, terminal: Terminal) -> None:
    with open_database(terminal) as database:
        database.delete(args.network)
    terminal.json({"deleted": args.network})
    terminal.line(f"Deleted {args.network}.")
