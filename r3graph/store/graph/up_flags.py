"""What a reroute follows, and anyone may set: the `up` properties, and the weights of shortest paths."""

from dataclasses import dataclass, replace

from r3graph.errors import InputError
from r3graph.network.attributes import ATTRIBUTES
from r3graph.network.model import Network
from r3graph.network.outage import Outage
from r3graph.network.parts import Link
from r3graph.network.validation import list_problems
from r3graph.store.driver.client import Row, Transaction

_WEIGHTS = [attribute for attribute in ATTRIBUTES[Link] if attribute.steers]


@dataclass(frozen=True)
class Flags:
    outage: Outage
    down: frozenset[str]  # the links that failed, or whose vertex did
    working: frozenset[str]
    lagging: bool  # a link has yet to follow its vertex down or up
    faults: tuple[str, ...]  # flags that are no booleans. They count as down.
    weights: dict[str, list[object]]  # valid or not, of the links that have any

    @property
    def failed(self) -> frozenset[str]:
        """The outage, as `kind:id`."""
        links = (f"link:{link}" for link in self.outage.links)
        return frozenset([*links, *(f"vertex:{vertex}" for vertex in self.outage.vertices)])

    def outage_of(self, network: Network) -> Outage:
        """The outage in a network that may be older than the graph. Its deleted links count as failed."""
        links = frozenset(network.arrays.link_ids)
        deleted = links - self.working - self.down
        return Outage(
            self.outage.links & links | deleted, self.outage.vertices & frozenset(network.arrays.vertex_ids)
        )

    def weighted(self, link: Link) -> Link:
        """With the graph's weights. An invalid one counts as missing, and a deleted link keeps its own."""
        values = zip(_WEIGHTS, self.weights.get(link.id, [None] * len(_WEIGHTS)), strict=True)
        valid: Row = {each.name: None if each.fault(value) else value for each, value in values}
        is_new = any(getattr(link, name) != value for name, value in valid.items())
        return (
            replace(link, **valid) if is_new and (link.id in self.working or link.id in self.down) else link
        )

    def check(self, advice: str = "") -> None:
        if self.faults:
            raise InputError(f"{list_problems(self.faults)}\n{advice}".rstrip())


def read_flags(tx: Transaction) -> Flags:
    row = tx.one("store/read_flags", weights=[attribute.name for attribute in _WEIGHTS])
    return Flags(
        Outage(frozenset(row["links"]), frozenset(row["vertices"])),
        frozenset(row["down"]),
        frozenset(row["working"]),
        row["lagging"] > 0,
        tuple(f"{kind} {name!r}: `up` must be true or false, not {up!r}" for kind, name, up in row["odd"]),
        dict(row["weights"]),
    )


def write_flags(tx: Transaction, outage: Outage, *, up: bool) -> None:
    """Only the named links and vertices are written, so that no flag set by plain Cypher is overwritten."""
    if outage.links:
        tx.run(
            "store/update_links", links={link: {"up": up, "down_with_vertex": None} for link in outage.links}
        )
    if outage.vertices:
        vertices = {vertex: {"up": up} for vertex in outage.vertices}
        tx.run("store/topology/write_nodes", nodes={"Vertex": vertices}, create=False)
