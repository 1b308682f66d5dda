"""Capacity as it is sold: in modules of several sizes, each with its price."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from r3graph.errors import InputError
from r3graph.network.attributes import above_zero, zero_or_more

# With sizes that cost the same per unit nothing can be ruled out, so the search for a mix has to end.
_MAX_MIXES = 3000


@dataclass(frozen=True)
class Module:
    size: float
    price: float | None = None  # None: its size times the `cost` of whatever it is added to
    in_mbps: bool = False  # its size was written with a unit


ModuleLike = float | str | tuple[float | str, float | None] | Module
Modules = float | str | Mapping[float | str, float | None] | Iterable[ModuleLike]


def modules_of(given: Modules | None) -> tuple[Module, ...]:
    """From a size, from `SIZE@PRICE`, from a mapping of sizes to prices, or from a list of any of these."""
    if given is None:
        return ()
    if isinstance(given, Mapping):
        return tuple(map(module_of, given.items()))
    if isinstance(given, Iterable) and not isinstance(given, str):
        return tuple(map(module_of, given))
    return (module_of(given),)


def module_of(given: Any) -> Module:
    if isinstance(given, Module):
        return given
    if isinstance(given, str) and "@" in given:
        given = tuple(given.split("@", 1))
    size, price = given if isinstance(given, tuple | list) and len(given) == 2 else (given, None)
    in_mbps = False
    if isinstance(size, str):
        from r3graph.formats.values.numbers import Notation, parse_rate

        try:
            size, in_mbps = parse_rate(size, Notation())
        except ValueError as error:
            raise InputError(f"the module's size {error}") from None
    if above_zero(size):
        raise InputError(f"the module must be a capacity above zero, not {size!r}")
    try:
        if price is None or not zero_or_more(float(price)):
            return Module(float(size), None if price is None else float(price), in_mbps)
    except (TypeError, ValueError):
        pass
    raise InputError(f"the module's price must be a plain number from zero up, as in 10G@2500, not {price!r}")


def cheapest_mix(sizes: Sequence[float], prices: Sequence[float], capacity: float) -> list[int]:
    """How many modules of each size give at least this capacity for the least price. Ties go to fewer."""
    order = sorted(range(len(sizes)), key=lambda each: (prices[each] / sizes[each], -sizes[each]))
    counts, tried = [0] * len(sizes), 0
    best, best_counts = (math.inf, 0), counts.copy()

    def fill(place: int, missing: float, spent: float) -> None:
        nonlocal best, best_counts, tried
        tried += 1
        if missing <= capacity * 1e-9:
            if (rank := (float(f"{spent:.12g}"), sum(counts))) < best:
                best, best_counts = rank, counts.copy()
            return
        module = order[place]
        most = math.ceil((missing - capacity * 1e-9) / sizes[module])
        is_last = place + 1 == len(order)
        next_rate = 0 if is_last else prices[order[place + 1]] / sizes[order[place + 1]]
        for count in range(most, most - 1 if is_last else -1, -1):
            left, paid = missing - count * sizes[module], spent + count * prices[module]
            if count < most and (paid + left * next_rate > best[0] or tried > _MAX_MIXES):
                break
            counts[module] = count
            fill(place + 1, min(left, 0) if count == most else left, paid)
        counts[module] = 0

    fill(0, capacity, 0)
    return best_counts
