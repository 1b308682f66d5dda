"""Run your own Cypher. It can change nothing without --write.

Values go in parameters: --param id=007 is the text "007", and --param limit:=5 is the JSON value 5.
"""

import json
import re
import sys
from argparse import ArgumentParser, Namespace

from r3graph.cli.arguments import parameters_of, refuse_together, unicode_text
from r3graph.cli.connecting import open_database
from r3graph.cli.query_results import add_result_options, show_frame
from r3graph.cli.terminal import Terminal
from r3graph.errors import InputError

_LOOKS_TYPED = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?|true|false")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "query", metavar="QUERY", nargs="?", type=unicode_text, help="one statement (default: standard input)"
    )
    parser.add_argument("--write", action="store_true", help="allow the statement to change the graph")
    add_result_options(parser, "text for $NAME, or with NAME:=VALUE a JSON value; repeatable")


def run(args: Namespace, terminal: Terminal) -> None:
    refuse_together(args, "csv", "json")
    given = parameters_of(args.param)
    parameters = parameters_of(_typed(name, value) for name, value in given.items())
    text = _standard_input(args.query) if args.query in (None, "-") else args.query
    if not text.strip():
        raise InputError("the query is empty")
    # Cypher compares text with a number without complaint, and finds nothing.
    hints = [
        f"${name} is text; for the value {value}, write --param {name}:={value}"
        for name, value in given.items()
        if not name.endswith(":") and _LOOKS_TYPED.fullmatch(value)
    ]
    with open_database(terminal) as database:
        try:
            result = database.cypher(text, parameters, write=args.write)
        except InputError as error:
            raise InputError("\n".join([str(error), *hints])) from None
    show_frame(result, args, terminal)
    if result.empty:
        terminal.notes(hints)


def _typed(name: str, value: str) -> tuple[str, object]:
    if not name.endswith(":"):
        return name, value
    try:
        return name[:-1], json.loads(value)
    except (ValueError, RecursionError) as error:
        raise InputError(f"--param {name}= needs a JSON value, not {value[:80]!r}: {error}") from None


def _standard_input(query: str | None) -> str:
    if sys.stdin is None or (query is None and sys.stdin.isatty()):
        raise InputError("give a QUERY, or send one to standard input")
    try:
        return sys.stdin.buffer.read().decode("utf-8-sig")
    except UnicodeDecodeError as error:
        raise InputError(f"the query on standard input is not UTF-8, at byte {error.start}") from None
