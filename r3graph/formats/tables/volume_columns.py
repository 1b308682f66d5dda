"""Which columns hold the volume of a demand, and which tell one matrix from another."""

import re

from r3graph.formats.tables.column_choice import ColumnChoice
from r3graph.formats.tables.table_columns import TableColumn
from r3graph.formats.values.dates import is_date, is_period
from r3graph.formats.values.header_vocabulary import RATE_NOUNS
from r3graph.formats.values.headers import UNKNOWN, Header
from r3graph.formats.values.numbers import member_count
from r3graph.formats.values.units import is_count_unit

_NOUNS = ("traffic", "demand", "amount", *RATE_NOUNS)
_NOT_A_VOLUME = ("cost", "price", "metric", "delay", "rtt", "unit", "availability", "status", "direction")
_BESIDE_A_PERIOD = ("traffic", "volume", "demand", "peak")
_CLASS = re.compile(
    r"\b(voice|voip|video|data|internet|iptv|tv|best.?effort|business|residential|consumer"
    r"|enterprise|wholesale|mobile"
    r"|broadband|vpn|backup|storage|signall?ing|real.?time|bulk|gold|silver|bronze|premium|standard|other"
    r"|ef|af\d*|be|ipv[46]|unicast|multicast|sprache|daten|voix|données|voz|datos)\b",
    re.IGNORECASE,
)
_IDS = ("id", "name", "number", "count", "label")


def names_volume(header: Header) -> bool:
    """By the header alone."""
    is_statistic = header.says("peak", "mean") and not header.says(UNKNOWN)
    is_figure = header.says(*_NOUNS) or bool(header.unit) or is_statistic
    return is_figure and not header.says(*_NOT_A_VOLUME, *(() if header.unit else _IDS))


def choose_volume(choice: ColumnChoice) -> None:
    possible = [column for column in choice.free if _may_be_volume(column)]
    in_bits = [column for column in possible if not column.odd_unit]
    for column in possible:
        if column.odd_unit:
            choice.pass_over(column, f"{column.odd_unit} is no bit rate", is_sure=column.odd_unit != "%")
    back = [column for column in in_bits if column.header.says("backward", "in")]
    out = [column for column in in_bits if column not in back]
    if not out and "volume" not in choice.stated and all(column.header.says("in") for column in back):
        out, back = back, []
    if "volume" not in choice.stated:
        if out := _without_row_numbers(out, choice):
            _take_best("volume", out, choice)
        else:
            _take_last_resort(possible, choice)
    if back and "reverse volume" not in choice.stated:
        _take_best("reverse volume", back, choice)
    if "members" not in choice.stated and (volume := choice.first("volume")):
        _choose_count(volume, choice)


def _names_period(header: Header) -> bool:
    text = re.sub(r"[(\[].*|\S*(bps|bit/s)$", "", header.text, flags=re.IGNORECASE).strip(" _")
    words = [word for word in re.split(r"[ _]+", text) if word.lower() not in _BESIDE_A_PERIOD]
    return any(is_period(each) or is_date(each) for each in (text, " ".join(words)))


def _may_be_volume(column: TableColumn) -> bool:
    header = column.header
    if column.holds_dates or header.says(*_NOT_A_VOLUME) or {"factor", "ratio"} & set(header.stem):
        return False
    if names_volume(header):
        return column.holds_rates or bool(column.odd_unit) or not header.says(UNKNOWN, "physical", "twoway")
    if header.odd_unit:
        return is_count_unit(header.odd_unit) and not header.says("count")
    if _names_period(header) and not header.says_only("matrix"):
        return column.holds_rates
    is_other_thing = header.says("id", "name", "address", "matrix", "date", "port")
    return column.holds_rates and column.has_rate_unit and not is_other_thing


def _without_row_numbers(columns: list[TableColumn], choice: ColumnChoice) -> list[TableColumn]:
    """`Flow` and `Demand` head ids as often as volumes."""

    def is_id(column: TableColumn) -> bool:
        if column.has_rate_unit or not column.header.says_only("demand"):
            return False
        texts = [text for text in column.texts if text]
        return not column.holds_rates or (all(map(str.isdigit, texts)) and len(set(texts)) == len(texts))

    def counts_rows(column: TableColumn) -> bool:
        numbers = [rate for rate in column.rates if rate is not None]
        if not numbers or (len(numbers) <= 2 and numbers[0] > 1):
            return False
        return numbers == [numbers[0] + n for n in range(len(numbers))]

    # Beside an id, a capacity is more likely to be the pipe's than the demand's.
    others = [each for each in columns if not is_id(each) and each.holds_rates]
    is_outdone = any(each.has_rate_unit or each.header.says("traffic") for each in others)
    is_stated = any(each.has_rate_unit and each.header.says_only("traffic", "peak") for each in others)
    kept = []
    for column in columns:
        is_plainly_id = is_id(column) and (counts_rows(column) or not column.holds_rates)
        is_vague = not column.has_rate_unit and column.header.concepts in ({"demand"}, {"amount"})
        if is_vague and is_stated:
            choice.pass_over(column, "it has no unit, and another column has")
        elif others and (is_plainly_id or (is_id(column) and is_outdone and "flow" in column.header.stem)):
            choice.pass_over(column, "it numbers the rows")
        else:
            kept.append(column)
            if is_plainly_id and column.holds_rates:
                _doubt_row_numbers(column, choice)
    return kept


def _doubt_row_numbers(column: TableColumn, choice: ColumnChoice) -> None:
    figures = [each for each in choice.free if each is not column and each.header.text and each.holds_rates]
    if rivals := [each for each in figures if each.header.says(UNKNOWN, "count") or each.odd_unit]:
        choice.ask(f"{column} seems to number the rows", *(("volume", each) for each in (*rivals, column)))


def _rank(column: TableColumn) -> tuple[bool, ...]:
    """The lower, the likelier that this is what the network must carry."""
    header = column.header
    return (
        not column.holds_rates,
        header.says("other_time", "unbuilt"),
        _is_pipe(column),
        not header.says("peak", "max"),
        header.says("mean") or "min" in header.stem,
        not header.says("total"),
        header.says("peak") and any(word[0].isdigit() or word[1:2].isdigit() for word in header.stem),
        header.says(UNKNOWN) or _names_period(header),
        not header.says("traffic", "demand"),
    )


def _is_pipe(column: TableColumn) -> bool:
    return column.header.says("capacity", "speed", "port", "physical", "committed")


def _take_best(meaning: str, columns: list[TableColumn], choice: ColumnChoice) -> None:
    """The best by its header. A larger one needs a reason to be passed over, or the plan would flatter."""
    periods = [column for column in columns if _names_period(column.header)]
    if meaning == "volume" and len(periods) > 1:
        choice.take(meaning, *periods)
        return
    if meaning == "volume" and _take_classes(columns, choice):
        return
    best, *rivals = sorted(columns, key=_rank)
    choice.refuse_twins(meaning, [best, *rivals])
    choice.take(meaning, best)
    doubted = []
    for rival in (each for each in rivals if each.holds_rates):
        is_tie = _rank(rival) == _rank(best)
        is_its_pipe = best.header.says("traffic") and rival.header.concepts == {"bandwidth"}
        has_reason = is_its_pipe or _rank(rival)[:3] != _rank(best)[:3]
        # Of two figures for the busy hour, the larger needs no question.
        must_agree = is_tie and not best.header.says("peak", "max")
        is_doubt = best.differs_from(rival) if must_agree else rival.exceeds(best)
        if is_doubt and not has_reason:
            doubted.append(rival)
        else:
            # Another figure for the same traffic is settled. Other traffic may come on top.
            is_other_traffic = rival.header.says(UNKNOWN) and not any(_rank(rival)[:3])
            is_other_traffic |= "burst" in rival.header.stem
            is_sure = not is_other_traffic or (best.header.says("total") and rival.has_rate_unit)
            choice.pass_over(rival, f"the {meaning} is {best}", is_sure=is_sure or meaning != "volume")
    if doubted:
        ways = [each for each in (best, *doubted) if each.header.says("upward", "downward")]
        choice.ask(
            f"{', '.join(map(str, [best, *doubted[:-1]]))} and {doubted[-1]} could each be the {meaning}",
            *((meaning, each) for each in (best, *doubted)[:4]),
            otherwise="one as the volume and the other as the reverse-volume"
            if len(ways) > 1
            else "several, for a matrix each, or the others as added-volume, for their sum",
        )


def _take_classes(columns: list[TableColumn], choice: ColumnChoice) -> bool:
    """Voice and video add up, unless a further column is their sum."""
    if len(columns) < 2 or not all(each.holds_rates for each in columns):
        return False
    statistics = {each.header.concepts & {"peak", "mean", "max", "other_time", "total"} for each in columns}
    if len(statistics) == 1 and all(_CLASS.search(each.header.text.replace("_", " ")) for each in columns):
        choice.take("volume", columns[0])
        choice.take("added volume", *columns[1:])
        return True
    for column in columns if len(columns) > 2 else ():
        parts = [each for each in columns if each is not column]
        if all(each.header.says(UNKNOWN) for each in parts) and column.is_sum_of(parts):
            choice.take("volume", column)
            for part in parts:
                choice.pass_over(part, f"it is part of {column}")
            return True
    return False


def _take_last_resort(possible: list[TableColumn], choice: ColumnChoice) -> None:
    """Packets or calls will do if the capacities are in the same unit, which is checked later."""
    if len(possible) == 1 and is_count_unit(possible[0].header.odd_unit or ""):
        choice.take("volume", *possible)
    else:
        doubts = "".join(
            f", and {each} is in {each.odd_unit}, which is no bit rate" for each in possible if each.odd_unit
        )
        choice.ask(f"no column is the volume{doubts}", otherwise="--column volume=HEADER")


def _choose_count(volume: TableColumn, choice: ColumnChoice) -> None:
    """`Mbit/s per user` needs the number of users."""
    if volume.header.says("total"):
        return
    is_each = volume.header.says("each") and not volume.header.says("matrix")
    for column in choice.free:
        header = column.header
        says_how_many = (header.says_only("count") and "size" not in header.stem) or (
            is_each and header.says("count", "counted", "members", "several", UNKNOWN)
        )
        counts = header.concepts and says_how_many and column.mostly(member_count)
        if counts and any((member_count(cell) or 0) > 1 for cell in column.cells):
            if is_each and not header.says(UNKNOWN):
                choice.take("members", column)
                choice.log.note(f"In {choice.log.file}, a demand's volume is {volume} times {column}.")
            else:
                choice.ask_if_multiplied(volume, column)
            return


def choose_matrix(choice: ColumnChoice) -> None:
    """Days and hours do not add up. But a date may only say when a row was written, and then the rows do."""
    if "matrix" in choice.stated:
        return
    timed = [column for column in choice.free if _may_name_matrix(column)]
    pairs = list(zip(choice.chosen["source"][0].texts, choice.chosen["target"][0].texts, strict=True))
    for column in timed:
        header = column.header
        is_plain = not header.says(UNKNOWN, "first", "second", "peak") and header.says("matrix", "date")
        is_moment = column.holds_dates or bool({"date", "month", "quarter", "year"} & set(header.stem))
        # Of a table with every pair in every period, how much is there?
        cells = {(pair, text) for pair, text in zip(pairs, column.texts, strict=True) if all(pair)}
        pair_count, periods = len({pair for pair, _ in cells}), len({text for _, text in cells})
        is_full = 2 * len(cells) > pair_count * periods
        if is_plain and (not is_moment or {"matrix", "period", "scenario"} & set(header.stem)):
            choice.take("matrix", column)
        elif len(cells) == pair_count:
            if periods > 1:
                choice.pass_over(column, "no pair has two, so all rows are one matrix")
        elif is_full and (
            is_plain or header.says("matrix") or not is_moment or pair_count > 1 or "measured" in header.stem
        ):
            choice.take("matrix", column)
        else:
            choice.ask(
                f"rows of one pair differ in {column}, which could mean separate matrices",
                otherwise=choice.either("matrix", column, "if so"),
            )


def _may_name_matrix(column: TableColumn) -> bool:
    header = column.header
    if header.text == "matrix" and any(column.texts):
        return True  # even if its one name is `NA`
    if header.says("record", "live", "gone", "committed") or not column.sample:
        return False
    if header.says("matrix", "date") and not header.says("each", "delay", "rtt", *_NOUNS[2:]):
        return not (header.unit or header.odd_unit)
    return column.holds_dates or column.mostly(is_period)
