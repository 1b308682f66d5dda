"""What a reader found, before directions, missing capacities and radios are settled."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any, Literal, NamedTuple

from r3graph.formats.notes_and_faults import Log, some
from r3graph.formats.syntax.size_limits import MAX_LINKS, MAX_VERTICES
from r3graph.formats.values.records import Record
from r3graph.formats.values.units import converted
from r3graph.network.assumed_figures import ABOUT_DEMANDS, without_subject
from r3graph.network.parts import Demand, Group, Srlg, Vertex
from r3graph.text import counted

# The attributes of links that reading works on, and that an edge therefore has as fields.
EDGE_FIELDS = ("capacity", "circuit", "metric", "counter")


class Counted(NamedTuple):
    """One reading of a counter. What is wrong with it is told only if the counters turn out to be needed."""

    value: float
    unit: Literal["Mbit/s", "%", ""]
    log: Log
    place: str
    fault: str | None = None


class SiteTotals(NamedTuple):
    """The readings of each side add up."""

    vertex: str
    sent: tuple[Counted, ...]
    received: tuple[Counted, ...]
    is_sure: bool  # else they count only if they balance the vertex's links
    are_of_ports: bool = False


@dataclass(frozen=True, eq=False)
class Port:
    """A row of a table of counters."""

    place: str
    host: str | None
    name: str
    text: str  # whatever describes it, such as its alias
    circuit: str | None
    neighbour: str | None
    speed: float | None  # in Mbit/s
    sent: Counted | None
    received: Counted | None


@dataclass(slots=True)
class Edge:
    """A connection as the source lists it: one link, or two."""

    place: str
    source: str
    target: str
    capacity: float | None = None
    id: str | None = None
    circuit: str | None = None
    two_way: bool | None = None  # None leaves it to the draft's direction
    reverse_capacity: float | None = None
    quality: tuple[float, float] | None = None  # the share of the nominal rate, out and back
    wired: bool = False
    source_radio: str | None = None
    target_radio: str | None = None
    srlgs: tuple[str, ...] = ()
    metric: float | None = None
    reverse_metric: float | None = None
    counted: tuple[Counted, ...] = ()  # from the source to the target, perhaps by both ends
    counted_back: tuple[Counted, ...] = ()
    counter: float | None = None  # what those come to
    ports: tuple[str, str] | None = None  # at the source and the target
    live: bool = True  # else it gives no link, and only takes its turn among the made-up ids
    attributes: dict[str, Any] = field(default_factory=dict)  # its links' other attributes, such as delay

    def rename_ends(self, names: Mapping[str, str]) -> None:
        self.source, self.target = names.get(self.source, self.source), names.get(self.target, self.target)


class Placed(NamedTuple):
    """Where a vertex, group or SRLG was written."""

    log: Log
    place: str


class WrittenUnit(NamedTuple):
    """What a table says of its rates' unit, outside the cells."""

    header: str | None = None
    title: str | None = None
    odd: str | None = None  # such as pps
    where: str = "the matrix"
    remedy: str = ""  # the option that takes numbers in an odd unit as they are


@dataclass
class DemandSet:
    """One traffic matrix, with its vertices as the source names them."""

    id: str
    log: Log
    in_mbps: bool | None = False
    by_position: bool = False  # vertices are numbered in the network's order
    drops_loops: bool = True
    may_be_undirected: bool = False
    demands: list[Demand] = field(default_factory=list)
    places: list[str] = field(default_factory=list)
    written_unit: WrittenUnit = field(default_factory=WrittenUnit)
    other_names: dict[str, str] = field(default_factory=dict)  # to try where a name is unknown

    def convert(self, factor: float) -> None:
        self.demands = [replace(each, volume=converted(each.volume, factor)) for each in self.demands]
        self.in_mbps = True

    def add(self, record: Record, volume: float | None) -> None:
        source, target = record.text("source", required=True), record.text("target", required=True)
        if volume is None:
            record.fault("the volume is missing")
        elif source and target:
            self.demands.append(Demand(source, target, volume))
            self.places.append(record.place)


@dataclass
class Draft:
    format: str
    log: Log
    name: str | None = None
    # One of `options.DIRECTIONS`; "either" for two-way unless listed from both ends; "exact" if
    # the edges are links whose circuits are given.
    direction: str = "two-way"
    in_mbps: bool | None = None
    # Public files are read as they are: self-loops and such are dropped with a note, not refused.
    lenient: bool = True
    is_mesh: bool = False  # of Wi-Fi, whose radios take turns with their neighbours
    is_table: bool = False
    is_workbook: bool = False
    source: str | None = None  # the files or the key, as a report may name them
    demand_file: Path | None = None  # beside the source, for a format that keeps its demands apart
    wants_no_demands: bool = False  # it has none on purpose, so no model is to supply any
    gateway_failover: bool = False
    counter_tolerance: float | None = None
    bare_factor: float | None = None  # by which its capacities were converted, if they had no unit
    totals: list[SiteTotals] = field(default_factory=list)
    totals_may_be_swapped: bool = False  # `In` may be into the site, or into the network
    ports: list[Port] = field(default_factory=list)  # of a table of counters
    vertices: list[Vertex] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)
    groups: list[Group] = field(default_factory=list)
    srlgs: list[Srlg] = field(default_factory=list)
    demand_sets: list[DemandSet] = field(default_factory=list)
    aliases: dict[str, str] = field(default_factory=dict)  # other names that demands may use
    labels: set[str] = field(default_factory=set)  # the aliases that are worth keeping as labels
    hints: dict[str, str] = field(default_factory=dict)  # why a name that the source has is no vertex
    non_routers: set[str] = field(default_factory=set)  # such as a LAN: models give them no traffic
    written_unit: WrittenUnit = field(default_factory=WrittenUnit)
    places: dict[str, list[Placed]] = field(default_factory=lambda: defaultdict(list))  # by section

    def add_vertex(self, vertex: Vertex, record: Record) -> None:
        if len(self.vertices) == MAX_VERTICES:
            record.log.refuse(record.place, f"more vertices than the limit of {MAX_VERTICES:,}")
        self.vertices.append(vertex)
        self.places["vertices"].append(Placed(record.log, record.place))

    def add_edge(self, edge: Edge) -> None:
        if len(self.edges) == MAX_LINKS:
            self.log.refuse(edge.place, f"more links than the limit of {MAX_LINKS:,}")
        if self.lenient and edge.metric == 0:
            self.log.assume("Metrics of zero are read as blank.")
            edge.metric = None
        self.edges.append(edge)

    def add_shared(self, item: Group | Srlg, record: Record) -> None:
        if isinstance(item, Group):
            self.groups.append(item)
            self.places["groups"].append(Placed(record.log, record.place))
        else:
            self.srlgs.append(item)
            self.places["srlgs"].append(Placed(record.log, record.place))

    def assume_bare_capacities_in_mbps(self) -> None:
        self.log.assume("Capacities with no unit are taken as Mbit/s; --rate-unit says otherwise.")

    def unused_circuit_ids(self) -> Iterator[str]:
        """c1, c2, ..., but none that a vertex or an edge has so far."""
        taken = {vertex.id for vertex in self.vertices}
        taken |= {name.rstrip("+-") for edge in self.edges for name in (edge.id, edge.circuit) if name}
        return (name for number in count(1) if (name := f"c{number}") not in taken)

    def drop_demands(self, replacement: str) -> None:
        """Make way for other demands, and forget what was assumed about these."""
        if self.demand_sets:
            self.log.note(f"The source's own demands were left out for {replacement}.")
        self.demand_sets = []
        self.log.assumptions[:] = without_subject(self.log.assumptions, ABOUT_DEMANDS)

    def convert_bare_rates(self, factor: float) -> None:
        """To Mbit/s, for the formats that have plain numbers and so leave units alone."""
        if self.in_mbps is False:
            self.convert_bare_capacities(factor)
        for demand_set in self.demand_sets:
            if demand_set.in_mbps is False:
                demand_set.convert(factor)

    def convert_bare_capacities(self, factor: float) -> None:
        for edge in self.edges:
            edge.capacity = edge.capacity and converted(edge.capacity, factor)
            edge.reverse_capacity = edge.reverse_capacity and converted(edge.reverse_capacity, factor)
        self.groups = [
            replace(group, capacity=group.capacity and converted(group.capacity, factor))
            for group in self.groups
        ]
        self.in_mbps, self.bare_factor = True, factor

    def drop_unusable_edge_ids(self) -> None:
        """Some programs number edges per pair of vertices, or number only the parallel ones."""
        ids = {edge.id for edge in self.edges}
        if None in ids or len(ids) < len(self.edges):
            for edge in self.edges:
                edge.id = None

    def add_unlisted_vertices(self) -> list[str]:
        """Add the vertices that only edges name, and return them."""
        known = {vertex.id for vertex in self.vertices}
        added = []
        for edge in self.edges:
            for end in (edge.source, edge.target):
                if edge.live and end not in known:
                    known.add(end)
                    added.append(end)
                    self.add_vertex(Vertex(end), Record({}, edge.place, self.log))
        return added

    def name_vertices_by_label(self) -> None:
        """Replace ids that are mere serial numbers by the labels. Vertices with one label stay apart."""
        ids = {vertex.id for vertex in self.vertices}
        uses = Counter(vertex.label or vertex.id for vertex in self.vertices)
        names = {
            vertex.id: f"{label}#{vertex.id}" if uses[label := vertex.label or vertex.id] > 1 else label
            for vertex in self.vertices
        }
        # A duplicate or unknown id must reach validation as it was written.
        if len(set(names.values())) < len(self.vertices) or all(old == new for old, new in names.items()):
            return
        if not all(edge.source in ids and edge.target in ids for edge in self.edges):
            return
        for edge in self.edges:
            edge.rename_ends(names)
        for demand_set in self.demand_sets:
            demand_set.demands = [
                Demand(names.get(each.source, each.source), names.get(each.target, each.target), each.volume)
                for each in demand_set.demands
            ]
        for number, vertex in enumerate(self.vertices):
            name = names[vertex.id]
            self.vertices[number] = replace(
                vertex, id=name, label=None if name == vertex.label else vertex.label
            )
        self.aliases |= names
        self.non_routers = {names.get(name, name) for name in self.non_routers}
        self.log.note("Vertices are named by their labels.")
        if repeated := [repr(vertex.id) for vertex in self.vertices if vertex.label]:
            self.log.note(
                f"{counted(len(repeated), 'vertex')} with a repeated label got the id added "
                f"({some(repeated)})."
            )
