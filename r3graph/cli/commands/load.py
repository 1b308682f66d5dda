"""Read a network into Neo4j, and say how it was read.

A stored network of the same name is replaced, with its plan. A source with errors replaces nothing.
"""

from argparse import ArgumentParser, Namespace

from r3graph.cli.connecting import open_database
from r3graph.cli.loading import load
from r3graph.cli.source_options import add_source_options, read_source
from r3graph.cli.terminal import Terminal


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("source", metavar="SOURCE", help="a file, topohub:KEY or example:wireless")
    add_source_options(parser)


def run(args: Namespace, terminal: Terminal) -> None:
    reading = read_source(args.source, args)
    with open_database(terminal) as database:
        loaded = load(database, reading)
    terminal.json(loaded.document())
    terminal.lines(loaded.lines())
    terminal.lines(f"  Assumed: {assumption}" for assumption in reading.network.assumptions)
