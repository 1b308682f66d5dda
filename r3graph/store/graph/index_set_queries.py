"""The index sets of the LP, from the queries of cypher/index_sets/."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from r3graph.network.arrays import Arrays, Bools, Ints
from r3graph.planning.model.index_sets import IndexSets
from r3graph.store.driver.client import Transaction
from r3graph.store.refusals import OvertakenError


def read_index_sets(tx: Transaction, arrays: Arrays, absent: Bools) -> IndexSets:
    """The queries are told what is down, so that a failure in between cannot make them disagree."""
    down = list(arrays.name_links(np.flatnonzero(absent)))
    try:
        reach, leader = _reach(tx, arrays, down)
        return IndexSets(
            reach,
            _routes(tx, arrays, down, leader),
            np.where(absent, -1, _blocks(tx, arrays, down)),
            arrays.link_mask(tx.one("index_sets/bypassable", down=down)["links"]),
        )
    except KeyError as unknown_id:
        raise OvertakenError(tx.network) from unknown_id


def _reach(tx: Transaction, arrays: Arrays, down: list[str]) -> tuple[Bools, dict[str, str]]:
    reach = np.eye(arrays.vertex_count, dtype=bool)
    leader: dict[str, str] = {}
    for row in tx.run("index_sets/reach", down=down):
        reach[np.ix_(arrays.number_vertices(row["members"]), arrays.number_vertices(row["reached"]))] = True
        leader |= dict.fromkeys(row["members"], row["members"][0])
    return reach, leader


def _routes(tx: Transaction, arrays: Arrays, down: list[str], leader: dict[str, str]) -> Bools:
    routes = np.zeros((arrays.vertex_count, arrays.link_count), dtype=bool)
    is_connected = len(set(leader.values())) == 1
    for row in tx.run("index_sets/routes", down=down, leader=leader, is_connected=is_connected):
        links = arrays.link_mask(row["links"])
        for destination in row["destinations"]:
            routes[arrays.vertex_number[destination["id"]]] = links & ~arrays.link_mask(
                destination["leaving"]
            )
    return routes


def _blocks(tx: Transaction, arrays: Arrays, down: list[str]) -> Ints:
    sets = tx.one("index_sets/blocks", down=down)["sets"]
    firsts = arrays.number_links(links[0] for links in sets for _ in links)
    others = arrays.number_links(link for links in sets for link in links)
    together = sparse.csr_array((np.ones(len(firsts)), (firsts, others)), shape=(arrays.link_count,) * 2)
    _, block = csgraph.connected_components(together, directed=False)
    _, lowest = np.unique(block, return_index=True)
    return lowest[block]
