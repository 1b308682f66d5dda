"""NETWORK on the command line: the name of a stored network, or a source that is loaded first."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from r3graph.cli.connecting import open_database
from r3graph.cli.source_options import add_source_options, given_source_options, read_source
from r3graph.cli.terminal import Terminal
from r3graph.errors import InputError
from r3graph.formats.reading import Reading, looks_like_source
from r3graph.phrasing.reading_summary import reading_lines

if TYPE_CHECKING:
    from r3graph.store.database import Database


def add_network_argument(parser: ArgumentParser) -> None:
    parser.add_argument(
        "network",
        metavar="NETWORK",
        help="a stored network's name, or a source to load first: a file, topohub:KEY or example:NAME",
    )
    add_source_options(parser)


def read_if_source(args: Namespace) -> Reading | None:
    """None if NETWORK is a name. This needs no server, so a bad file is refused before one is started."""
    if looks_like_source(args.network):
        return read_source(args.network, args)
    if given := given_source_options(args):
        raise InputError(
            f"{', '.join(given)} can be used only with a source, and there is no file {args.network!r}"
        )
    return None


@contextmanager
def open_network(args: Namespace, terminal: Terminal) -> Iterator[tuple["Database", str]]:
    """The database and the network's name in it. A source is loaded, with a note of how it was read."""
    reading = read_if_source(args)
    name = reading.network.name if reading else args.network
    with open_database(terminal) as database:
        if reading:
            for line in reading_lines(reading, database.load(reading.network)):
                terminal.note(line)
        yield database, name
