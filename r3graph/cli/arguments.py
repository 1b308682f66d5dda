"""Arguments that several commands take, checked while they are parsed."""

import math
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterable
from contextlib import suppress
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
    with suppress(ValueError):
        if 0 < float(word) < math.inf:
            return float(word)
    raise ArgumentTypeError(f"must be a number above zero, not {word!r}")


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


def add_time_limit(parser: ArgumentParser, explanation: str) -> None:
    parser.add_argument("--time-limit", metavar="SECONDS", type=positive_number, help=explanation)


def add_top(parser: ArgumentParser, explanation: str) -> None:
    parser.add_argument(
        "--top", metavar="N", type=whole_number(1), default=10, help=f"{explanation} (default: 10)"
    )


def utilization(word: str) -> float:
    """0.8 or 80%. A bare 80 means 8,000%, with a warning."""
    share = _share(word, lambda share: 0 <= share < math.inf, "a utilization such as 0.8 or 80%")
    if share >= LOOKS_LIKE_A_PERCENTAGE and not word.endswith("%"):
        print(
            f"r3graph: warning: a utilization of {share:g} is taken as {share:,.0%}. "
            f"You probably meant {share:g}%: write {share:g}% or {share / 100:g}.",
            file=sys.stderr,
        )
    return share


def tolerance(word: str) -> float:
    return _share(word, lambda share: 0 <= share <= 1, "a share from 0 to 1, such as 0.05 or 5%")


def gap(word: str) -> float:
    return _share(word, lambda share: 0 <= share < 1, "a share from 0 to below 1, such as 0.01 or 1%")


def share_of_time(word: str) -> float:
    return _share(word, lambda share: 0 < share <= 1, "a share of time up to 1, such as 0.999 or 99.9%")


def _share(word: str, is_allowed: Callable[[float], bool], expected: str) -> float:
    with suppress(ValueError):
        if is_allowed(share := float(word[:-1]) / 100 if word.endswith("%") else float(word)):
            return share
    raise ArgumentTypeError(f"must be {expected}, not {word!r}")


def refuse_together(args: Namespace, first: str, second: str) -> None:
    """For two options, named as in `args`, that contradict each other."""
    if getattr(args, first) and getattr(args, second):
        raise InputError(f"--{first} and --{second} cannot be used together".replace("_", "-"))
