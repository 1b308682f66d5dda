"""The meaning of every column in a table of links."""

import math
import re
from collections import Counter

from r3graph.formats.notes_and_faults import shown
from r3graph.formats.options import Options
from r3graph.formats.tables.capacity_columns import choose_capacity
from r3graph.formats.tables.column_choice import FITS, ColumnChoice
from r3graph.formats.tables.counter_choice import choose_link_counters
from r3graph.formats.tables.end_columns import ACCESS_POINT, OtherNames, choose_ends
from r3graph.formats.tables.live_rows import choose_status
from r3graph.formats.tables.table_columns import TableColumn
from r3graph.formats.values.edge_values import way_of
from r3graph.formats.values.header_vocabulary import LINKS, squeezed
from r3graph.formats.values.headers import UNKNOWN
from r3graph.formats.values.names import is_placeholder, is_port_name

_DESCRIBES = re.compile(
    "length|owner|type|diam|size|material|cost|depth|status|count|provider", re.IGNORECASE
)
_QUOTE = re.compile("(quote|quotation|offer|bid|option|candidate|proposal)(id|ref|reference|no|number|name)?")
_BY_RULES = (
    *("source", "target", "capacity", "reverse capacity", "counter"),
    *("members", "status", "srlg", "id", "circuit"),
)


def choose_link_columns(choice: ColumnChoice, options: Options, *, are_candidates: bool) -> OtherNames | None:
    other_names = choose_ends(choice)
    choice.take_by_header(meaning for meaning in LINKS.patterns if meaning not in _BY_RULES)
    if "target port" in choice.chosen and "source port" not in choice.chosen:
        # A list of neighbours has `Interface` and `Neighbor interface`.
        choice.take("source port", *[each for each in choice.free if each.header.concepts == {"port"}][:1])
    choice.take_unit_by_cells()
    _choose_ports_by_cells(choice)
    _choose_access_points(choice)
    choose_status(choice, options, of_links=True)
    # `Circuit` may head a column of `10G`s, which names no circuit.
    speeds = [each for each in (*choice.headed("id"), *choice.headed("circuit")) if _holds_speeds(each)]
    choice.take("ignore", *speeds)
    choice.take_by_header(("id", "circuit"))
    choice.release(*speeds)
    _choose_risks(choice)
    if not are_candidates:
        choose_link_counters(choice)
    choose_capacity(choice, has_default=options.default_capacity is not None)
    choose_direction_by_values(choice)
    _choose_repeated_circuit(choice)
    if are_candidates:
        _choose_price(choice)
        _choose_quote(choice)
    for column in choice.free:
        if column.header.says("protected"):
            choice.pass_over(column, f"{choice.option('protected', column)} exempts those from failure")
    return other_names


def _choose_ports_by_cells(choice: ColumnChoice) -> None:
    """NetBox heads them `Termination A` and `Termination B`."""
    for end, side in (("source", "first"), ("target", "second")):
        if f"{end} port" not in choice.chosen:
            sided = (
                each for each in choice.free if each.header.says(side) and not each.header.says("bundle")
            )
            choice.take(f"{end} port", *[each for each in sided if each.mostly(is_port_name)][:1])


def _choose_access_points(choice: ColumnChoice) -> None:
    source = choice.chosen["source"][0]
    is_radio = ACCESS_POINT.fullmatch(squeezed(source.header.text)) and _has_repeats(source)
    if is_radio and "source" not in choice.stated and "source radio" not in choice.chosen:
        choice.take("source radio", source)
        choice.log.assume(
            f"Each {source} is one radio, whose links share its airtime; "
            f"{choice.option('source', source)} gives each link its own."
        )


def choose_direction_by_values(choice: ColumnChoice) -> None:
    """Under any header, `one-way` and `bidirectional` can mean one thing only."""
    if choice.chosen.keys() & {"direction", "two-way", "one-way"}:
        return
    for column in choice.free:
        is_way = column.mostly(lambda cell: isinstance(cell, str) and way_of(cell))
        if is_way and any(
            squeezed(text).endswith(("way", "ways", "directional", "simplex", "symmetric"))
            for text in column.distinct
        ):
            choice.take("direction", column)
            return


def _holds_speeds(column: TableColumn) -> bool:
    return column.has_rate_unit and len(column.distinct) < sum(map(bool, column.texts))


def _choose_risks(choice: ColumnChoice) -> None:
    if "srlg" in choice.stated:
        return
    for column in choice.headed("srlg"):
        words = {text.lower() for text in column.distinct}
        if column.header.odd_unit or (column.header.stem == ("risk",) and words <= {"low", "medium", "high"}):
            continue
        if words & {"yes", "y", "true"}:
            choice.ask(
                f"{column} says that a risk is shared, but not which",
                otherwise=choice.either("srlg", column, "if those rows all share one"),
            )
        choice.take("srlg", column)
    for column in choice.free:
        header = column.header
        may_be_names = header.says("route", "risk") and not (header.odd_unit or column.holds_flags)
        if may_be_names and _has_repeats(column):
            if header.says("risk") and "risk" not in header.stem and not _DESCRIBES.search(header.text):
                choice.take("srlg", column)
            choice.pass_over(column, f"if it names shared risks, give {choice.option('srlg', column)}")


def _has_repeats(column: TableColumn) -> bool:
    return len(column.distinct) < sum(not is_placeholder(text) for text in column.texts)


def _choose_repeated_circuit(choice: ColumnChoice) -> None:
    """A `Carrier circuit ref` matters only where two rows have the same."""
    if "circuit" in choice.chosen:
        return
    for column in choice.free:
        header = column.header
        is_reference = header.says("circuit") and header.says("id", "number")
        is_nothing_else = header.says_only("circuit", "id", "number", "address", UNKNOWN)
        if is_reference and is_nothing_else and _has_repeats(column):
            choice.take("circuit", column)
            return


def doubt_circuit_words(choice: ColumnChoice) -> None:
    """Among ids such as `LC-2291`, `internal` is hardly one circuit that joins several pairs of ends."""
    column = choice.first("circuit")
    if column is None or "circuit" in choice.stated:
        return
    ends = zip(choice.chosen["source"][0].texts, choice.chosen["target"][0].texts, strict=True)
    pairs = Counter(name for name, _ in set(zip(column.texts, map(frozenset, ends), strict=True)))
    codes = {name for name in column.distinct if re.search(r"\d", name)}
    words = [name for name in column.distinct if name not in codes and pairs[name] > 1]
    if words and codes and all(pairs[name] == 1 for name in codes):
        choice.ask(
            f"{column} says {shown(words[0])} between different vertices",
            otherwise=choice.either("circuit", column, "if those rows fail together"),
        )


def _choose_price(choice: ColumnChoice) -> None:
    """A candidate's price may be headed `Build cost` or `Total price`."""
    if "cost" in choice.chosen:
        return
    headed = [each for each in choice.free if each.header.says("cost", "price")]
    headed = [each for each in headed if not each.header.says("igp", "metric")]
    prices = [each for each in headed if each.mostly(FITS["cost"])] or [
        each for each in headed if any(map(FITS["cost"], each.distinct))
    ]
    if len(prices) > 1:
        choice.ask("several columns could be the cost", *(("cost", each) for each in prices))
    choice.take("cost", *prices[:1])


def _choose_quote(choice: ColumnChoice) -> None:
    """A `Quote` of `Q2` names a candidate. One of `3500` may be its price."""
    for column in choice.free:
        if not _QUOTE.fullmatch(squeezed(column.header.text)) or not column.distinct:
            continue
        if column.mostly(FITS["cost"]):
            options = " or ".join(choice.option(meaning, column) for meaning in ("cost", "id"))
            choice.pass_over(column, f"{options} takes it")
        elif not (choice.chosen.keys() & {"id", "circuit"} or _has_repeats(column)):
            choice.take("id", column)


def tell_metric_from_price(choice: ColumnChoice) -> None:
    """Routers call their metric a cost. A price is never a routing weight."""
    cost, capacity = choice.first("cost"), choice.first("capacity")
    if not cost or "cost" in choice.stated or "metric" in choice.chosen:
        return
    is_bare = cost.header.says_only("cost", "link", "route", "port") and "(" not in cost.header.text
    is_money = cost.header.odd_unit or not all(map(FITS["metric"], cost.distinct))
    if not is_bare or is_money or not cost.distinct:
        return
    has_price = any(each.header.says("price") for each in choice.free)
    is_routing = any(
        each.header.says("igp") or squeezed(each.header.text) in ("area", "areaid") for each in choice.columns
    )
    # By default OSPF divides a reference bandwidth, a power of ten, by the link's.
    rows = zip(cost.rates, capacity.rates, strict=True) if capacity else ()
    products = {metric * rate for metric, rate in rows if metric and rate}
    is_inverse = len(cost.distinct) > 1 and len(products) == 1 and math.log10(abs(min(products))).is_integer()
    if all(map(str.isdigit, cost.distinct)) and (has_price or is_routing or is_inverse):
        choice.release(cost)
        choice.take("metric", cost)
        choice.take("cost", *[each for each in choice.headed("cost") if each.header.says("price")][:1])
        (choice.log.note if is_routing else choice.log.assume)(
            f"{cost} is taken as the routing metric; {choice.option('cost', cost)} says otherwise."
        )
    else:
        choice.log.assume(
            f"{cost} is taken as a price, and is not used for routing; "
            f"{choice.option('metric', cost)} says otherwise."
        )
