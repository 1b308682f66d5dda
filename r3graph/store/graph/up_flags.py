"""The `up` properties, which anyone may set."""

from dataclasses import dataclass

from r3graph.errors import InputError
from r3graph.network.model import Network
from r3graph.network.outage import Outage
from r3graph.network.validation import list_problems
from r3graph.store.driver.client import Transaction


@dataclass(frozen=True)
class Flags:
    outage: Outage
    down: frozenset[str]  # the links that failed, or whose vertex did
    working: frozenset[str]
    lagging: bool  # a link has yet to follow its vertex down or up
    faults: tuple[str, ...]  # flags that are no booleans. They count as down.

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

    def check(self, advice: str = "") -> None:
        if self.faults:
            raise InputError(f"{list_problems(self.faults)}\n{advice}".rstrip())


def read_flags(tx: Transaction) -> Flags:
    row = tx.one("store/read_flags")
    return Flags(
        Outage(frozenset(row["links"]), frozenset(row["vertices"])),
        frozenset(row["down"]),
        frozenset(row["working"]),
        row["lagging"] > 0,
        tuple(f"{kind} {name!r}: `up` must be true or false, not {up!r}" for kind, name, up in row["odd"]),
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
