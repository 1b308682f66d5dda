"""NETWORK on the command line: the name of a stored network, or a source that is loaded first."""

from argparse import ArgumentParser, Namespace

from r3graph.cli.source_options import add_source_options, given_source_options, read_source
from r3graph.errors import InputError
from r3graph.formats.reading import Reading, looks_like_source

# The reading flags that hold for a further table of circuits too.
_TABLE_OPTIONS = ("column", "decimal", "encoding", "rate_unit", "default_capacity")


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


def reading_notes(reading: Reading) -> list[str]:
    return [f"Read {reading.network.name} ({reading.format}).", *(f"  {note}" for note in reading.notes)]


def table_options(args: Namespace) -> dict[str, object]:
    return {name: value for name in _TABLE_OPTIONS if (value := getattr(args, name)) is not None}


def without_table_options(args: Namespace) -> Namespace:
    """Beside a stored network's name they can only be meant for the further table."""
    return (
        args if looks_like_source(args.network) else Namespace(**vars(args) | dict.fromkeys(_TABLE_OPTIONS))
    )
