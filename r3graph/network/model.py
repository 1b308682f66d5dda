"""The network: an immutable value that is valid if it exists."""

from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any

from r3graph.network.arrays import Arrays
from r3graph.network.attributes import share_of_counter
from r3graph.network.demand_columns import DemandColumns
from r3graph.network.failover import Failover
from r3graph.network.parts import Demand, Group, Link, Matrix, Srlg, Vertex
from r3graph.network.validation import InvalidNetworkError, Problem, find_problems


class _MadeOnFirstUse:
    """`Network.demands`, where a `DemandColumns` over the network's vertices was given in their place."""

    def __get__(self, network: "Network | None", owner: object = None) -> Any:
        return () if network is None else vars(network).setdefault("demands", tuple(network.demand_columns))


@dataclass(frozen=True, repr=False)
class Network:
    """A topology with its demands. `dataclasses.replace` makes a changed copy.

    `matrices` are demands that a plan must carry besides `demands`, one set at a time.
    With `gateway_failover`, a demand whose gateway is dead or cut off moves to the nearest one in reach.
    `counter_tolerance` is the share by which a counter may be off, if that is more than the least that fits.
    `assumptions` are sentences that say which figures were not in the input.
    `notes` say how it was read, as `load` does. They are not stored. `source` names the file or key that
    it was read from, and `in_mbps` says that this stated units. None of the three counts in comparisons.
    """

    name: str
    vertices: tuple[Vertex, ...]
    links: tuple[Link, ...]
    demands: tuple[Demand, ...] = _MadeOnFirstUse()  # type: ignore[assignment]
    _: KW_ONLY
    groups: tuple[Group, ...] = ()
    srlgs: tuple[Srlg, ...] = ()
    matrices: tuple[Matrix, ...] = ()
    gateway_failover: bool = False
    counter_tolerance: float | None = None
    assumptions: tuple[str, ...] = ()
    notes: tuple[str, ...] = field(default=(), compare=False)
    source: str | None = field(default=None, compare=False)
    in_mbps: bool = field(default=False, compare=False)

    def __post_init__(self) -> None:
        for part in ("vertices", "links", "groups", "srlgs", "matrices", "assumptions", "notes"):
            object.__setattr__(self, part, tuple(getattr(self, part)))
        columns = self._take_demands()
        problems = find_problems(
            self.name,
            self.vertices,
            self.links,
            self.groups,
            self.srlgs,
            () if columns is not None and columns.are_valid else self.demands,
            self.matrices,
            self.assumptions,
        )
        if self.counter_tolerance is not None and (fault := share_of_counter(self.counter_tolerance)):
            problems.append(Problem("counter_tolerance", None, "", f"it {fault}"))
        if problems:
            raise InvalidNetworkError(problems)

    def _take_demands(self) -> DemandColumns | None:
        own = vars(self)
        columns = given = own.pop("demands")
        if not isinstance(given, DemandColumns):
            own["demands"] = tuple(given)
            columns = DemandColumns.if_plain(self.vertices, self.demands)
        if columns is not None:
            own["demand_columns"] = columns
        return columns  # type: ignore[no-any-return]

    def __repr__(self) -> str:
        return (
            f"<Network {self.name!r}: {len(self.vertices)} vertices, {len(self.links)} links, "
            f"{len(self.groups)} groups, {len(self.demand_columns)} demands>"
        )

    @cached_property
    def circuits(self) -> dict[str, tuple[str, ...]]:
        """The link ids of each circuit. A link that names none is a circuit under its own id."""
        members: dict[str, list[str]] = {}
        for link in self.links:
            members.setdefault(link.circuit or link.id, []).append(link.id)
        return {circuit: tuple(links) for circuit, links in members.items()}

    def links_lost_with(self, group: Group) -> tuple[str, ...]:
        """The ids of the links that go down when this radio fails. Not public."""
        if not group.fails_both_ways:
            return group.links
        members = (self.links[self.arrays.link_number[link]] for link in group.links)
        return tuple({link: None for each in members for link in self.circuits[each.circuit or each.id]})

    @property
    def uses_newest_attributes(self) -> bool:
        """Whether readers of graph format 2 and native format 1 would get it wrong. Not public."""
        return (
            self.gateway_failover
            or self.has_counters
            or self.counter_tolerance is not None
            or any((vertex.sent, vertex.received) != (None, None) for vertex in self.vertices)
            or not all(vertex.transit for vertex in self.vertices)
            or any(group.fails_both_ways for group in self.groups)
        )

    @cached_property
    def has_counters(self) -> bool:
        """Not public."""
        return any(link.counter is not None for link in self.links)

    @cached_property
    def failover(self) -> Failover | None:
        """Not public."""
        return Failover(self) if self.gateway_failover else None

    @cached_property
    def demand_columns(self) -> DemandColumns:
        """`demands`, without an object for each. Not public."""
        return DemandColumns.of(self.vertices, self.demands)

    @cached_property
    def arrays(self) -> Arrays:
        """The numbered form that the mathematics works on. Not public."""
        matrices = [DemandColumns.of(self.vertices, matrix.demands) for matrix in self.matrices]
        return Arrays(self.vertices, self.links, self.groups, [self.demand_columns, *matrices])
