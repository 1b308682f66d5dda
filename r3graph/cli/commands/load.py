"""Read a network into Neo4j, and say how it was read.

A stored network of the same name is replaced, with its plan. A source with errors replaces nothing.
"""

from argparse import ArgumentParser, Namespace

from r3graph.cli.connecting import open_database
from r3graph.cli.source_options import add_source_options, read_source
from r3graph.cli.terminal import Terminal
from r3graph.network.assumed_figures import assumptions_of
from r3graph.phrasing.reading_preview import preview_document, preview_lines
from r3graph.phrasing.reading_summary import reading_document, reading_lines


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("source", metavar="SOURCE", help="a file, topohub:KEY or example:wireless")
    parser.add_argument(
        "--dry-run", action="store_true", help="only show how the source is understood; needs no database"
    )
    add_source_options(parser)


def run(args: Namespace, terminal: Terminal) -> None:
    reading = read_source(args.source, args)
    if args.dry_run:
        terminal.json(preview_document(reading))
        terminal.lines(preview_lines(reading))
        return
    with open_database(terminal) as database:
        replaced = database.load(reading.network)
    terminal.json(reading_document(reading, replaced))
    terminal.lines(reading_lines(reading, replaced))
    terminal.lines(f"  Assumed: {assumption}" for assumption in assumptions_of(reading.network))
