"""NETWORK on the command line: the name of a stored network, or a source that is loaded first."""

from argparse import ArgumentParser, Namespace

from r3graph.cli.source_options import add_source_options, given_source_options, read_source
from r3graph.errors import InputError
from r3graph.formats.reading import Reading, looks_like_source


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
