"""A table of vertices, and what its `Transit` column means."""

from dataclasses import replace

from r3graph.formats.completion.vertex_names import VertexNames
from r3graph.formats.draft import Draft, SiteTotals
from r3graph.formats.options import Options
from r3graph.formats.tables.column_choice import ColumnChoice
from r3graph.formats.tables.counter_choice import TOTALS, choose_totals, readings
from r3graph.formats.tables.grids import Grid, HeadedTable
from r3graph.formats.tables.table_columns import TableColumn
from r3graph.formats.values.attribute_values import vertex_of
from r3graph.formats.values.header_vocabulary import VERTICES
from r3graph.formats.values.headers import UNKNOWN
from r3graph.formats.values.names import is_placeholder
from r3graph.formats.values.records import NO, cell_text, is_flag

NO_VERTEX_HEADER = "a table of vertices needs a header such as id, longitude, latitude"


def find_vertices(grid: Grid) -> HeadedTable | None:
    return grid.find_table(VERTICES, lambda table: table.has("id") or table.has("label"))


def read_vertices(grid: Grid, draft: Draft, options: Options) -> None:
    table = find_vertices(grid) or grid.log.refuse("", NO_VERTEX_HEADER)
    choice = table.choice()
    names = choice.headed("id") or choice.headed("label")
    if "id" not in choice.stated:
        choice.refuse_twins("id", names)
        # A site that has several routers cannot be their id.
        unique = [each for each in names if len(set(each.texts)) == len(each.texts)]
        choice.take("id", (unique or names)[0])
    choice.take_by_header(meaning for meaning in VERTICES.patterns if meaning not in ("id", "transit"))
    if "label" not in choice.chosen:
        # Beside an id, a name is a label.
        choice.take("label", *choice.headed("id")[:1])
    if draft.direction == "exact" or options.counters or any(edge.counted for edge in draft.edges):
        draft.totals_may_be_swapped = choose_totals(choice)
    upstreams = _choose_transit(choice)
    gateway = choice.first("gateway")
    names_upstreams = gateway is not None and ("gateway" in choice.stated or gateway is upstreams)
    for _, cells, record in table.records(choice, options):
        values = {key: value for key, value in record.values.items() if key not in TOTALS}
        if names_upstreams and record.has("gateway"):
            values["gateway"] = _is_marked(values["gateway"])
        if record.flag("stub"):
            values["transit"] = False
        record.values = values
        if name := record.text("id", required=True):
            draft.add_vertex(vertex_of(name, record, record.position()), record)
            sent, received = (readings(choice, side, cells, record) for side in TOTALS)
            if sent or received:
                draft.totals.append(SiteTotals(name, sent, received, not draft.totals_may_be_swapped))
    choice.report()
    _match_ends(draft)
    if upstreams:
        _tell_gateways(upstreams, choice, draft)


def _is_marked(cell: object) -> bool:
    """By a yes, or by the name or the rate of an upstream."""
    return not is_placeholder(cell) and cell_text(cell).lower() not in NO


def _choose_transit(choice: ColumnChoice) -> TableColumn | None:
    """Operators buy transit at a few sites, and carry it at most. Returns a column taken as the gateways."""
    upstreams = None
    for column in choice.free:
        header, gateway = column.header, choice.first("gateway")
        marked = list(map(_is_marked, column.cells))
        is_bare = header.concepts == {"transit"} and not header.unit and all(map(is_flag, column.distinct))
        is_bought = header.says("transit") and not header.odd_unit and not header.says(UNKNOWN, "traffic")
        if not column.sample or header.says("cost", "price", "status", "date", "peak", "mean", "used"):
            continue
        if header.says("forwards") and header.says_only("forwards", "transit", "traffic", "node", "device"):
            if column.holds_flags and "transit" not in choice.chosen:
                choice.take("transit", column)
        elif is_bare and "transit" not in choice.chosen and _says_who_forwards(column, gateway):
            choice.take("transit", column)
            # These are r3graph's own names for the two.
            is_own = gateway is not None and (gateway.header.text, header.text) == ("gateway", "transit")
            if not is_own and any(text.lower() in NO for text in column.distinct):
                choice.log.assume(
                    f"Vertices that say no under {column} forward nobody else's traffic. "
                    f"If it marks where the Internet is reached, give {choice.option('gateway', column)}."
                )
        elif is_bought and any(marked) and not gateway:
            choice.take("gateway", upstreams := column)
        elif is_bought and gateway:
            choice.pass_over(column, f"the gateways are {gateway}")
    return upstreams


def _says_who_forwards(column: TableColumn, gateway: TableColumn | None) -> bool:
    marked = list(map(_is_marked, column.cells))
    if gateway and gateway.sample:
        is_own = (gateway.header.text, column.header.text) == ("gateway", "transit")
        return is_own or (any(marked) and marked != list(map(_is_marked, gateway.cells)))
    # Only the exceptions may be filled in.
    has_blanks = None in column.cells
    return (has_blanks and not any(marked)) or 2 * sum(marked) > len(marked)


def _tell_gateways(column: TableColumn, choice: ColumnChoice, draft: Draft) -> None:
    gateways = {vertex.id for vertex in draft.vertices if vertex.gateway}
    linked = [(edge.source, edge.target) for edge in draft.edges if edge.live]
    served = gateways.union(*(ends for ends in linked if not gateways.isdisjoint(ends)))
    sentence = f"{column} marks the gateways"
    if not all(map(is_flag, column.distinct)) or column.header.concepts != {"transit"}:
        choice.log.note(f"{sentence}; {choice.option('ignore', column)} says otherwise.")
        return
    # If only these forwarded, each other vertex would need a link to one of them.
    could_be_forwarders = all(served.issuperset(ends) for ends in linked)
    (choice.log.assume if could_be_forwarders else choice.log.note)(
        f"{sentence}. If it says which vertices forward others' traffic, "
        f"give {choice.option('transit', column)}."
    )


def _match_ends(draft: Draft) -> None:
    listed = VertexNames(replace(draft, aliases={}))
    other_names = {name: alias for alias, name in draft.aliases.items()}
    ids: dict[str, str] = {}
    for edge in draft.edges:
        for end, name in (("source", edge.source), ("target", edge.target)):
            if found := listed.find(name) or listed.find(other_names.get(name, name)):
                ids[name] = found
            elif edge.live:
                draft.log.fault(edge.place, f"the {end} {listed.why_unknown(name)}")
        edge.rename_ends(ids)
    draft.aliases = {alias: ids[name] for alias, name in draft.aliases.items() if name in ids}
    # They are logged with their hints, and validation need not find them again.
    draft.add_unlisted_vertices()
