"""Which two columns hold the ends of a link or a demand."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations, product

from r3graph.formats.tables.column_choice import ColumnChoice
from r3graph.formats.tables.table_columns import TableColumn
from r3graph.formats.values.header_vocabulary import PLACES, squeezed
from r3graph.formats.values.headers import SIDES, UNKNOWN, Header
from r3graph.formats.values.names import is_port_name, split_port, without_domain

_NAMING = (*PLACES, "id", "name", "number", "label")
# A column headed `Source` often says where the record came from.
_ORIGIN = re.compile(
    "lldp|cdp|snmp|manual|netbox|nms|cmdb|import(ed)?|discover(y|ed)|inventory|excel|survey|netflow|sflow"
    "|ipfix|estimated?|measured|forecast|telemetry"
)
_MOST_CANDIDATES = 8
# Ends that are named by their roles.
ACCESS_POINT = re.compile(r"(ap|accesspoint|basestation|bts|sector)(name|id)?")
_UPPER = re.compile(
    rf"{ACCESS_POINT.pattern}|(hub|master|parent|tower|uplink|upstream|spine|olt)(site|node|name|id)?"
)
_LEADS_TO = re.compile(
    r"(?!valid|up |due)\w+ (to|with)|fed (from|by)"
    r"|(parent|hub|uplink|upstream) ?(site|node|device|router)|parent",
    re.IGNORECASE,
)
_LOWER = re.compile(
    r"(station|sta|client|cpe|sm|subscriber|customer|spoke|slave|child|branch|downstream|leaf|onu|ont)"
    r"(site|node|name|id)?"
)

Pair = tuple[TableColumn, TableColumn]


@dataclass
class OtherNames:
    """What further columns call the ends: a site beside its router, or a name beside an id."""

    pair: Pair
    of: dict[str, str] = field(default_factory=dict)  # by the name in the chosen columns
    qualifies: bool = False  # the chosen names repeat from site to site, and need this one before them


def names_end(header: Header, side: str) -> bool:
    """Whether the header plainly says so: `From`, `Site A`, `Remote device`."""
    return any(side in said and said <= {side, *_NAMING} for said in (header.concepts, header.outside))


def possible_ends(headers: Sequence[Header]) -> tuple[list[int], list[int]]:
    """The indices of the columns that could be the source, and the target, by their headers."""

    def is_loose(header: Header, side: str) -> bool:
        return header.says(side) and header.says_only(side, UNKNOWN, "link", "circuit", *_NAMING)

    def on(side: str, other: str) -> list[int]:
        # Words that we do not know count only if the other end has them too: `A exchange`, `B exchange`.
        stems = {header.stem for header in headers if is_loose(header, other)}
        return [
            index
            for index, header in enumerate(headers)
            if names_end(header, side) or (is_loose(header, side) and header.stem in stems)
        ]

    sources, targets = on("first", "second"), on("second", "first")
    # A list of neighbours has `Device` and `Neighbor`, or `Site` and `Backhaul to`.
    places = [n for n, each in enumerate(headers) if each.says(*PLACES) and each.says_only(*_NAMING)]
    if places and not (sources or targets):
        targets = [n for n, each in enumerate(headers) if _LEADS_TO.fullmatch(each.text.replace("_", " "))]
    if targets:
        sources += places
    else:
        words = [squeezed(header.text) for header in headers]
        upper, lower = (
            [n for n, word in enumerate(words) if role.fullmatch(word)] for role in (_UPPER, _LOWER)
        )
        if upper and lower:
            return upper[:_MOST_CANDIDATES], lower[:_MOST_CANDIDATES]
    return sources[:_MOST_CANDIDATES], targets[:_MOST_CANDIDATES]


def ends_by_cells(columns: list[TableColumn]) -> Pair | None:
    """Whatever their headers, the only two columns of names in which the same ones turn up, in other rows."""
    named = [
        each
        for each in columns
        if each.header.text
        and 2 * each.texts.count(None) < len(each.texts)
        and not (each.holds_rates or each.holds_dates or each.holds_flags or each.mostly(is_port_name))
    ]
    pairs = [
        (first, second)
        for first, second in combinations(named, 2)
        if not set(first.distinct).isdisjoint(second.distinct)
        and not any(one and one == other for one, other in zip(first.texts, second.texts, strict=True))
    ]
    return pairs[0] if len(pairs) == 1 else None


def choose_ends(choice: ColumnChoice) -> OtherNames | None:
    free = choice.free
    first, second = possible_ends([each.header for each in free])
    sources, targets = (
        _columns_for(end, side, [free[index] for index in indices], choice)
        for end, side, indices in (("source", "first", first), ("target", "second", second))
    )
    pairs = [pair for pair in product(sources, targets) if pair[0] is not pair[1]]
    if not (pairs or second or choice.stated & {"source", "target"}) and (pair := ends_by_cells(free)):
        pairs = [pair]
        choice.log.note(f"The ends are {pair[0]} and {pair[1]}, since the same names turn up in both.")
    if not pairs:
        choice.ask(
            "no two columns name the ends"
            + "".join(f", and {each} holds dates" for each in free if each.holds_dates),
            otherwise="--column source=HEADER --column target=HEADER",
        )
        choice.log.raise_faults()
    other = None
    if len(pairs) > 1:
        pairs = _likeliest(pairs)
    if len(pairs) > 1:
        pairs[0], other = _finest(pairs, choice)
    for end, column, rivals in zip(("source", "target"), pairs[0], (sources, targets), strict=True):
        if end not in choice.stated:
            choice.refuse_twins(end, [column, *(each for each in rivals if each is not column)])
            choice.take(end, column)
    return other


def _columns_for(end: str, side: str, headed: list[TableColumn], choice: ColumnChoice) -> list[TableColumn]:
    columns = choice.chosen.get(end) or _that_hold_names(headed, end, choice)
    # The user's choice of one end hides it from `possible_ends`, which looks for both.
    if not columns and choice.stated & {"source", "target"}:
        return [each for each in choice.free if each.header.says(side)]
    return columns


def _that_hold_names(columns: list[TableColumn], end: str, choice: ColumnChoice) -> list[TableColumn]:
    kept = []
    for column in columns:
        is_only_hope = len(columns) == 1
        if column.holds_dates and not (is_only_hope and column.header.text == end):
            choice.pass_over(column, "it holds dates")
        elif not is_only_hope and not column.header.stem and column.mostly(_is_year):
            choice.pass_over(column, "it holds years")
        elif not is_only_hope and column.mostly(lambda cell: _ORIGIN.fullmatch(squeezed(str(cell)))):
            choice.pass_over(column, "it says where the row came from")
        elif not (is_only_hope or column.header.says(*PLACES)) and _holds_ports(column, columns):
            choice.take(f"{end} port", column)
        else:
            kept.append(column)
    return [column for column in kept if column.sample] or kept


def _holds_ports(column: TableColumn, rivals: list[TableColumn]) -> bool:
    """As NetBox's `side_a_name` does, beside `side_a_device`."""
    return column.mostly(is_port_name) and any(each.header.says(*PLACES) for each in rivals)


def _is_year(cell: object) -> bool:
    return bool(re.fullmatch(r"(Q[1-4][ /-]?)?(199|20[0-5])\d([ /-]?Q[1-4])?(\.0)?", str(cell)))


def _likeliest(pairs: list[Pair]) -> list[Pair]:
    """Ends have headers that mirror each other, and names that turn up on both sides."""
    names = {column: set(map(_bare, column.distinct)) for pair in pairs for column in pair}

    def evidence(pair: Pair) -> tuple[bool, ...]:
        first, second = (column.header for column in pair)
        is_sided = first.says(*SIDES)
        mirrored = is_sided and first.stem == second.stem
        is_plain = not first.says(UNKNOWN) and not second.says(UNKNOWN)
        shares_names = not names[pair[0]].isdisjoint(names[pair[1]])
        # Hubs on one side and spokes on the other share no name, so plain words for a place do as well.
        is_place = mirrored and is_plain and first.says(*PLACES)
        return (shares_names and is_plain) or is_place, is_plain, shares_names or is_place, mirrored, is_sided

    scores = [evidence(pair) for pair in pairs]
    return [pair for pair, score in zip(pairs, scores, strict=True) if score == max(scores)]


def _bare(name: str) -> str:
    name = (split_port(name, eagerly=True) or (name,))[0]
    return (without_domain(name) or [name])[-1].casefold()


def _finest(pairs: list[Pair], choice: ColumnChoice) -> tuple[Pair, OtherNames | None]:
    """Routers, not their sites: taking a site for one vertex would join what no link joins."""

    def plainness(pair: Pair) -> list[bool]:
        header = pair[0].header
        return [bool(header.stem), *(not header.says(word) for word in ("node", "site", "device", "id"))]

    best, *others = sorted(pairs, key=plainness)
    found = None
    for pair in others:
        forth, back = _names_beside(best, pair), _names_beside(pair, best)
        is_coarser, is_finer = (all(len(each) == 1 for each in names.values()) for names in (forth, back))
        says, best_says = pair[0].header.says, best[0].header.says
        is_routers = says("device", "host", "node") and not best_says("device", "host")
        if set(pair) & set(best) and not (is_coarser and is_finer):
            _ask_which(best, pair, choice)
        elif is_coarser:
            found = found or OtherNames(pair, {name: min(names) for name, names in forth.items()})
        elif is_finer and (is_routers or best_says("site")) and _is_full(pair, best):
            best, found = pair, OtherNames(best, {name: min(names) for name, names in back.items()})
        elif is_routers and best_says("site") and _is_full(pair, best):
            best, found = pair, OtherNames(best, qualifies=True)
        else:
            _ask_which(best, pair, choice)
    for column in found.pair if found else ():
        choice.pass_over(column, "another name for that end")
    return best, found


def _names_beside(pair: Pair, other: Pair) -> dict[str, set[str]]:
    beside: defaultdict[str, set[str]] = defaultdict(set)
    for column, other_column in zip(pair, other, strict=True):
        for name, other_name in zip(column.texts, other_column.texts, strict=True):
            if name and other_name:
                beside[name].add(other_name)
    return beside


def _is_full(pair: Pair, other: Pair) -> bool:
    return all(
        name or not other_name
        for column, other_column in zip(pair, other, strict=True)
        for name, other_name in zip(column.texts, other_column.texts, strict=True)
    )


def _ask_which(first: Pair, second: Pair, choice: ColumnChoice) -> None:
    choice.ask(
        f"the ends could be {first[0]} and {first[1]}, or {second[0]} and {second[1]}",
        otherwise=" or ".join(options_for(pair, choice) for pair in (first, second)),
    )


def options_for(pair: Pair, choice: ColumnChoice) -> str:
    return f"{choice.option('source', pair[0])} {choice.option('target', pair[1])}"
