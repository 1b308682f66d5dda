"""The flags that lead to Linux routers."""

import shlex
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from r3graph.cli.arguments import positive_number
from r3graph.errors import InputError

if TYPE_CHECKING:
    from r3graph.live.deployment import OnChange

_DEFAULT_TIMEOUT = 120.0


def command_words(text: str) -> tuple[str, ...]:
    """Split as a shell would, though no shell runs it."""
    try:
        words = shlex.split(text)
    except ValueError as error:
        raise ArgumentTypeError(f"cannot be split into words: {error}") from None
    if not words:
        raise ArgumentTypeError("must be a command")
    return tuple(words)


def add_addresses_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--addresses",
        metavar="FILE",
        help="the routers' interfaces, neighbours and prefixes: `export --table addresses` makes a blank one",
    )


def add_deployment_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--on-change",
        metavar="COMMAND",
        type=command_words,
        help="run this at the start and whenever the Linux routers' tables change, "
        "with the folder of new files as its last argument",
    )
    parser.add_argument(
        "--on-change-timeout",
        metavar="SECONDS",
        type=positive_number,
        help=f"then stop the command (default: {_DEFAULT_TIMEOUT:g})",
    )
    add_addresses_option(parser)


def on_change_of(args: Namespace) -> "OnChange | None":
    from r3graph.live.deployment import OnChange

    if args.on_change is None:
        if args.addresses or args.on_change_timeout:
            raise InputError("--addresses and --on-change-timeout can be used only with --on-change")
        return None
    if args.addresses is not None and not Path(args.addresses).is_file():
        raise InputError(f"there is no file {args.addresses!r}")
    return OnChange(args.on_change, args.on_change_timeout or _DEFAULT_TIMEOUT, args.addresses)
