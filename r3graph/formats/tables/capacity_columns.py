"""Which column holds a link's capacity, among port speeds, committed rates, loads and bundles."""

import math
import re

from r3graph.formats.tables.column_choice import ColumnChoice
from r3graph.formats.tables.table_columns import TableColumn, quantity
from r3graph.formats.values.header_vocabulary import RATE_NOUNS
from r3graph.formats.values.headers import SIDES, UNKNOWN, Header
from r3graph.formats.values.numbers import member_count
from r3graph.formats.values.units import is_count_unit

_NOT_A_RATE = ("cost", "price", "metric", "igp", "delay", "rtt", "unit", "availability", "status", "date")
_IN_USE = ("used", "available", "traffic", "demand", "mean")
_OF_A_RATE = ("committed", "physical", "total", "link", "circuit", "upward", "downward")
_LIMITS = {"cir", "cdr", "commit", "committed", "policer", "shaper", "limit", "ratelimit"}
_WAYS_BACK, _WAYS_OUT = ("backward", "in"), ("forward", "out")
# In Mbit/s. They tell a member's speed from a bundle's.
_USUAL_MEMBERS = (100, 1e3, 1e4, 4e4, 1e5, 4e5)
_OTHER_COUNTS = {"users", "subscribers", "sessions", "fiber", "fibre", "nm"}
_CHANNELS_MHZ = {3.5, 7, 14, 28, 56, 112, 224, 20, 80, 160}
_PORT_SPEEDS = (*_USUAL_MEMBERS, 10, 2.5e3, 5e3, 2.5e4, 5e4, 8e5)


def names_capacity(header: Header) -> bool:
    """By the header alone."""
    is_rate = header.says(*RATE_NOUNS) or (header.says("committed") and header.says_only("committed"))
    return (is_rate or bool(header.unit)) and not header.says(*_NOT_A_RATE, *_IN_USE, "peak")


def choose_capacity(choice: ColumnChoice, *, has_default: bool) -> None:
    if aggregate := choice.first("aggregate"):
        choice.chosen.setdefault("capacity", [aggregate])
    rated = [column for column in choice.free if _may_be_rate(column)]
    for column in rated:
        if reason := _objection(column):
            choice.pass_over(
                column,
                reason,
                is_sure=not column.header.says(UNKNOWN, "available", "committed", "used", "unbuilt"),
            )
    for column in choice.free:
        is_share = column.odd_unit == "%" and column.header.stem in (("cir",), ("cdr",))
        if is_share and "capacity" not in choice.stated:
            choice.ask(f"{column} is a share, so no column has the committed rate", ("ignore", column))
    possible = [column for column in rated if not _objection(column)]
    if any(column.header.says("capacity") and not column.header.says("in", "out") for column in possible):
        # Beside a capacity, `In` and `Out` are what the counters showed.
        possible = [
            each for each in possible if each.header.says("capacity") or not each.header.says("in", "out")
        ]
    back = [column for column in possible if column.header.says(*_WAYS_BACK)]
    back = [column for column in back if not column.header.says("out")]
    out = [column for column in possible if column not in back]
    if "capacity" not in choice.chosen:
        if out := _without_up_and_down(out, choice):
            _take_best("capacity", out, choice)
        elif not has_default:
            _take_last_resort(rated, choice)
    elif choice.chosen["capacity"][0].header.says("upward", "downward"):
        back += [column for column in out if column.header.says("upward", "downward")]
    if "reverse capacity" not in choice.stated and back and "capacity" in choice.chosen:
        _take_best("reverse capacity", back, choice)
    if "members" not in choice.stated and (capacity := choice.first("capacity")):
        _choose_members(capacity, out, choice)


def _may_be_rate(column: TableColumn) -> bool:
    header = column.header
    if header.says(*_NOT_A_RATE) or column.holds_dates:
        return False
    if header.says(*RATE_NOUNS) and not header.says(UNKNOWN, "id", "name", "number", "count"):
        return True
    if not column.holds_rates and not (column.odd_unit and header.says(*RATE_NOUNS)):
        return False
    if header.says(*RATE_NOUNS) or header.unit or _LIMITS & set(header.stem):
        return not header.says("id", "number", "count") or column.has_rate_unit
    # With nothing in the header, a port `E1`, a rack `4G` or a price of `12k` is too like a rate.
    is_other_thing = header.says("id", "name", "number", "address", "radio", "risk", "route", *SIDES)
    if is_other_thing or not column.has_rate_unit:
        return False
    return header.says(*_OF_A_RATE, *_WAYS_BACK, *_WAYS_OUT) or column.mostly(
        lambda cell: (found := quantity(cell)) and found.unit not in ("k", "K", "m")
    )


def _objection(column: TableColumn) -> str | None:
    header = column.header
    if column.odd_unit:
        return f"{column.odd_unit} is no bit rate"
    if header.says("width") and not column.has_rate_unit:
        return "a channel's width is no rate"
    is_peak_load = header.says("peak") and not header.says("capacity", "rate", "speed")
    if header.says(*_IN_USE) or "inuse" in header.stem or is_peak_load:
        return "it tells of the traffic, not of the capacity"
    if header.says("faded"):
        return "it holds only in bad weather"
    if header.says("other_time", "unbuilt", "gone"):
        return "it is not today's"
    is_plainly_rate = column.has_rate_unit or header.says("capacity", "bandwidth", "committed")
    if header.says(UNKNOWN) and not is_plainly_rate:
        return "it has no unit of rate"
    return None


def _without_up_and_down(columns: list[TableColumn], choice: ColumnChoice) -> list[TableColumn]:
    """Which way is up, a table does not say."""
    up, down = (
        next((each for each in columns if each.header.says(way)), None) for way in ("upward", "downward")
    )
    if up and down and up.differs_from(down):
        choice.ask(
            f"either of {up} and {down} could be the way from source to target",
            otherwise=" or ".join(
                f"{choice.option('capacity', out)} {choice.option('reverse capacity', back)}"
                for out, back in ((up, down), (down, up))
            ),
        )
        return [up]
    return columns


def _is_port_speed(column: TableColumn) -> bool:
    header = column.header
    if header.says("committed", "total") or (header.says("bundle") and not header.says("members", "each")):
        return False
    return header.says("physical", "port", "speed", "raw", "each", "members", "max", "peak")


def _rank(column: TableColumn) -> tuple[object, ...]:
    """The lower, the likelier that this is what limits the link."""
    header = column.header
    nouns = ("capacity", "bandwidth", "rate", "speed", "throughput")
    return (
        not (column.holds_rates or (not header.says(UNKNOWN) and column.sample)),
        header.says(UNKNOWN) and not header.says("committed"),
        not header.says("committed"),
        _is_port_speed(column),
        header.says("digits", "second"),
        not header.says("total", "bundle"),
        not header.says(*_WAYS_OUT),
        next((rank for rank, noun in enumerate(nouns) if header.says(noun)), len(nouns)),
    )


def _take_best(meaning: str, columns: list[TableColumn], choice: ColumnChoice) -> None:
    """The best by its header. A smaller one needs a reason to be passed over, or the plan would flatter."""
    best, *rivals = sorted(columns, key=_rank)
    choice.refuse_twins(meaning, [best, *rivals])
    choice.take(meaning, best)
    for rival in (each for each in rivals if each.holds_rates):
        is_tie = _rank(rival) == _rank(best) or (best.header.says("first") and rival.header.says("second"))
        if best.differs_from(rival) if is_tie else best.exceeds(rival) and not _may_be_less(rival, best):
            doubt, place = f"both {best} and {rival} could be the {meaning}", ""
            if not is_tie and (at := _odd_row(best, rival)) is not None:
                doubt = f"{best.texts[at]} is above {rival.texts[at]}, so {doubt}"
                place = f"row {best.rows[at][0]}"
            choice.ask(doubt, (meaning, best), (meaning, rival), place=place)
        elif any(mine is None and theirs for mine, theirs in zip(best.rates, rival.rates, strict=True)):
            choice.take(meaning, rival)
            choice.log.assume(f"Where {best} is empty, {rival} is taken as the {meaning}.")
        else:
            # A port may be one member of a bundle, if a column counts those.
            is_member = _is_port_speed(rival) and any(map(_counts_members, choice.free))
            is_sure = is_member or _is_no_rate(rival) or meaning != "capacity"
            choice.pass_over(rival, f"the {meaning} is {best}", is_sure=is_sure)


def _may_be_less(rival: TableColumn, best: TableColumn) -> bool:
    """Whether there is a reason for a smaller figure beside the capacity."""
    says, stem = best.header.says, set(rival.header.stem)
    # A bare `Bandwidth` beside a rate with a unit may well be a channel's megahertz.
    if says("bandwidth") and rival.has_rate_unit and not best.has_rate_unit:
        return False
    is_member = _is_port_speed(rival) and not _is_port_speed(best) and not says("committed")
    is_measured = rival.header.says("throughput") and says("capacity") and not _is_port_speed(best)
    is_commitment = says("committed") and best.has_rate_unit != rival.has_rate_unit
    is_share = says("total") and not stem.isdisjoint({"allocated", "assigned", "provisioned"})
    is_other_figure = says("capacity") and best.has_rate_unit and _is_no_rate(rival)
    return is_member or is_measured or is_commitment or is_share or is_other_figure


def _odd_row(best: TableColumn, rival: TableColumn) -> int | None:
    """The first in which `best` is the larger, if it is not in all of them."""
    pairs = enumerate(zip(best.rates, rival.rates, strict=True))
    is_above = {at: mine > theirs * (1 + 1e-9) for at, (mine, theirs) in pairs if mine and theirs is not None}
    if best.has_rate_unit != rival.has_rate_unit or all(is_above.values()):
        return None
    return next((at for at, above in is_above.items() if above), None)


def _is_no_rate(column: TableColumn) -> bool:
    """With no unit, a `Rate` is a price, and a `Bandwidth` of 56 a channel's."""
    is_channel = column.header.says("bandwidth") and any(rate in _CHANNELS_MHZ for rate in column.rates)
    return not column.has_rate_unit and (is_channel or column.header.stem == ("rate",))


def _take_last_resort(rated: list[TableColumn], choice: ColumnChoice) -> None:
    """Packets or wavelengths will do if the demands are in the same unit, which is checked later."""
    counted = [
        each for each in rated if names_capacity(each.header) and is_count_unit(each.header.odd_unit or "")
    ]
    if len(counted) == 1:
        choice.take("capacity", *counted)
    elif rated:
        doubts = ", ".join(f"not {each} ({_objection(each) or 'it is the way back'})" for each in rated)
        choice.ask(
            f"no column is the capacity, {doubts}", otherwise="--column capacity=HEADER or --default-capacity"
        )


def _choose_members(capacity: TableColumn, rates: list[TableColumn], choice: ColumnChoice) -> None:
    """A count of members multiplies the speed of one, but not a capacity that is already their sum."""
    for column in filter(_counts_members, choice.free):
        rows = [
            (rate, count)
            for rate, count in zip(capacity.rates, map(member_count, column.cells), strict=True)
            if rate and count and count > 1
        ]
        if not rows:
            continue
        header = capacity.header
        scale = 1000 if not capacity.has_rate_unit and all(rate < 1000 for rate, _ in rows) else 1
        could_be_each = all(_is_among(rate * scale, _PORT_SPEEDS) for rate, _ in rows)
        could_be_sum = all(_is_among(rate * scale / count, _USUAL_MEMBERS) for rate, count in rows)
        says_each = header.says("each", "members", "port")
        is_sum = (
            header.says("committed", "total")
            or (header.says("bundle") and not says_each)
            or (could_be_sum and not could_be_each and not says_each)
            or capacity.mostly(lambda cell: isinstance(cell, str) and any(sign in cell for sign in "x×*"))
            or any(each is not capacity and _is_port_speed(each) and capacity.exceeds(each) for each in rates)
        )
        is_vague = column.header.says("counted", UNKNOWN) and not says_each
        if is_sum:
            choice.pass_over(column, f"{capacity} is the whole bundle's")
        elif (says_each or (_is_port_speed(capacity) and not could_be_sum)) and not is_vague:
            choice.take("members", column)
            choice.log.note(f"In {choice.log.file}, a link's capacity is {capacity} times {column}.")
            return
        else:
            choice.ask_if_multiplied(capacity, column)


def _counts_members(column: TableColumn) -> bool:
    """`Members` and `Member count` do. `Member` numbers them, and `Wavelength` is in nanometres."""
    header = column.header
    things = ("members", "several", "counted", "bundle", "link", "circuit", "port")
    others = ("count", "number", "total", "live", "physical", "in", "each", UNKNOWN)
    words = set(re.findall(r"[a-z]+", header.text.lower()))
    if header.odd_unit or not header.says_only(*things, *others) or words & _OTHER_COUNTS:
        return False
    if header.says(UNKNOWN) and not header.says("members", "bundle"):
        return False
    is_plural = header.says("several", "counted", "members") and any(word.endswith("s") for word in words)
    is_count = header.says("count") and (
        header.says(*things) or (header.says_only("count") and "size" not in words)
    )
    is_factor = header.says("bundle") and column.mostly(
        lambda cell: re.fullmatch(r"x ?\d+|\d+ ?x", str(cell))
    )
    # `xe-0/0/1, xe-0/0/2` counts members only under that word.
    is_number = column.mostly(lambda cell: header.says("members") or is_factor or quantity(cell))
    return (is_plural or is_count or is_factor) and is_number and column.mostly(member_count)


def _is_among(rate: float, usual: tuple[float, ...]) -> bool:
    return any(math.isclose(rate, each) for each in usual)
