"""Arguments that several commands take, checked while they are parsed."""

import math
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterable
from typing import TypeVar

from r3graph.errors import InputError
from r3graph.text import LOOKS_LIKE_A_PERCENTAGE

Value = TypeVar("Value")


def whole_number(least: int, most: int | None = None) -> Callable[[str], int]:
    def parse(word: str) -> int:
        if not word.isdecimal() or len(word) > 18 or not least <= int(word) <= (most or math.inf):
            limits = f"from {least}" + (f" to {most:,}" if most else "")
            raise ArgumentTypeError(f"must be a whole number {limits}, not {word!r}")
        return int(word)

    return parse


def positive_number(word: str) -> float:
    try:
        if 0 < float(word) < math.inf:
            return float(word)
    except ValueError:
        pass
    raise ArgumentTypeError(f"must be a number above zero, not {word!r}")


def rate(word: str) -> float:
    """A number, or a rate with a unit, in Mbit/s."""
    from r3graph.formats.values.numbers import Notation, parse_rate

    try:
        value, _ = parse_rate(word, Notation.declared(None))
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None
    return positive_number(str(value))


def unicode_text(word: str) -> str:
    """A shell can pass any bytes, but Neo4j takes only Unicode."""
    try:
        word.encode()
    except UnicodeEncodeError:
        raise ArgumentTypeError(f"{word!r} is not valid in this terminal's encoding") from None
    return word


def assignment(word: str) -> tuple[str, str]:
    name, equals, value = unicode_text(word).partition("=")
    if not name or not equals:
        raise ArgumentTypeError(f"must be NAME=VALUE, not {word!r}")
    return name, value


def parameters_of(assignments: Iterable[tuple[str, Value]]) -> dict[str, Value]:
    parameters: dict[str, Value] = {}
    for name, value in assignments:
        if name in parameters:
            raise InputError(f"the parameter {name!r} is given twice")
        parameters[name] = value
    return parameters


def add_stored_network(parser: ArgumentParser) -> None:
    parser.add_argument("network", metavar="NETWORK", type=unicode_text, help="the name of a stored network")


def add_scenario_options(parser: ArgumentParser, *, as_planned: bool = False) -> None:
    """`-F` and `--unit`. With `as_planned`, both are None unless given, which stands for the plan's own."""
    from r3graph.network.scenarios import UNITS

    parser.add_argument(
        "-F",
        "--failures",
        metavar="N",
        type=whole_number(0),
        default=None if as_planned else 1,
        help=f"how many units can be down at once (default: {'as planned' if as_planned else 1})",
    )
    parser.add_argument(
        "--unit",
        choices=UNITS,
        help=f"what counts as one failure (default: {'as planned' if as_planned else 'circuit'})",
    )


def add_solver_options(parser: ArgumentParser) -> None:
    """`--time-limit` and `--gap`. Both are None unless given."""
    from r3graph.planning.settings import DEFAULT_GAP, DEFAULT_TIME_LIMIT

    parser.add_argument(
        "--time-limit",
        metavar="SECONDS",
        type=positive_number,
        help=f"then take the best plan so far, as Ctrl-C does (default: {DEFAULT_TIME_LIMIT:g})",
    )
    parser.add_argument(
        "--gap",
        metavar="SHARE",
        type=_gap,
        help=f"stop this close to the optimum, such as 0.01 or 1%% (default: {DEFAULT_GAP:g})",
    )


def utilization(word: str) -> float:
    """0.8 or 80%. A bare 80 means 8,000%, with a warning."""
    share = _share(word, math.inf, "a utilization such as 0.8 or 80%")
    if share >= LOOKS_LIKE_A_PERCENTAGE and not word.endswith("%"):
        print(
            f"r3graph: warning: a utilization of {share:g} is taken as {share:,.0%}. "
            f"You probably meant {share:g}%: write {share:g}% or {share / 100:g}.",
            file=sys.stderr,
        )
    return share


def _gap(word: str) -> float:
    return _share(word, 1, "a share from 0 to below 1, such as 0.01 or 1%")


def _share(word: str, limit: float, expected: str) -> float:
    try:
        share = float(word[:-1]) / 100 if word.endswith("%") else float(word)
        if 0 <= share < limit:
            return share
    except ValueError:
        pass
    raise ArgumentTypeError(f"must be {expected}, not {word!r}")


def refuse_together(args: Namespace, first: str, second: str) -> None:
    """For two options, named as in `args`, that contradict each other."""
    if getattr(args, first) and getattr(args, second):
        raise InputError(f"--{first} and --{second} cannot be used together".replace("_", "-"))
