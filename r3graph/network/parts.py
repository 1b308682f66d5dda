"""The things that a network is made of."""

from dataclasses import KW_ONLY, dataclass


@dataclass(frozen=True, slots=True)
class Vertex:
    """A router or site. `x` and `y` are longitude and latitude, or any plane coordinates.

    Without `transit` it sends and receives, and forwards nobody else's traffic. `sent` and `received`
    are its measured totals: the traffic that starts at it, and that which ends at it.
    """

    id: str
    _: KW_ONLY
    label: str | None = None
    x: float | None = None
    y: float | None = None
    gateway: bool = False
    can_fail: bool = True
    availability: float | None = None
    transit: bool = True
    sent: float | None = None
    received: float | None = None


@dataclass(frozen=True, slots=True)
class Link:
    """One direction of a connection. Links with the same `circuit` fail together.

    `cost` is the price of a unit of added capacity. `metric` is the weight in shortest-path routing.
    Unless it `can_fail`, it is in no scenario by itself. `delay` is in milliseconds. `availability` is
    the share of time that its circuit is up. `counter` is the traffic that was measured on it.
    """

    id: str
    source: str
    target: str
    capacity: float
    circuit: str | None = None
    _: KW_ONLY
    cost: float | None = None
    metric: float | None = None
    can_fail: bool = True
    delay: float | None = None
    availability: float | None = None
    counter: float | None = None


@dataclass(frozen=True, slots=True)
class Group:
    """Links that share a radio: its `capacity`, or without one its airtime.

    When it fails, so do its links, and with `fails_both_ways` the rest of their circuits too.
    """

    id: str
    links: tuple[str, ...]
    capacity: float | None = None
    _: KW_ONLY
    cost: float | None = None
    fails_both_ways: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "links", tuple(self.links))


@dataclass(frozen=True, slots=True)
class Srlg:
    """Links that share a risk, such as a duct."""

    id: str
    links: tuple[str, ...]
    _: KW_ONLY
    availability: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "links", tuple(self.links))


@dataclass(frozen=True, slots=True)
class Demand:
    """Traffic from one vertex to another, in the unit of the capacities. Repeated pairs add up."""

    source: str
    target: str
    volume: float


@dataclass(frozen=True, slots=True)
class Matrix:
    """A further set of demands that the same plan must carry, such as another hour of the day."""

    id: str
    demands: tuple[Demand, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "demands", tuple(self.demands))
