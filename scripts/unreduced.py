"""WR3LP in the paper's matrix form, (13) to (16) with (18): the reference for tests and benchmarks.

x = r ⊕ p ⊕ π ⊕ λ ⊕ μ as in (7), on the virtualized topology. It shares no code with the reduced models.
Two slips of the paper are mended: (5b) holds at sources and sinks too, and a pair with no path sends nothing.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from r3graph.network.arrays import Bools, Floats, Ints
from r3graph.network.model import Network
from r3graph.network.virtualization import Virtualization, virtualize
from r3graph.planning.lp.glop import Program


def unreduced_program(network: Network, failures: int) -> Program:
    """The LP for `Network.demands`. Its optimum is μ."""
    arrays, virtual = network.arrays, virtualize(network.arrays)
    n, links = virtual.vertex_count, len(virtual.source)
    rate = np.median(arrays.capacity)
    capacity = arrays.capacity[virtual.original] / rate
    demand = np.zeros((n, n))
    demand[arrays.origin, arrays.destination] = arrays.volumes[0] / rate

    origins, destinations = np.divmod(np.arange(n * n), n)
    r_rows, rho, r_free = routing_constraints(virtual, origins, destinations)
    p_rows, rho_sigma, p_free = routing_constraints(virtual, virtual.source, virtual.target)

    eye, ones = sparse.eye_array(links), np.ones((links, 1))
    swap = sparse.eye_array(links**2, format="csr")[
        np.arange(links**2).reshape(links, links).T.ravel()
    ]  # (15)
    radios = _radio_rows(network, virtual, demand * rate)
    blocks: list[list[Any]] = [
        # (13)
        [r_rows, None, None, None, None],
        [None, p_rows, None, None, None],
        # (14). LpRow (l', l) of its second block needs λ_l, so the last factor is 1 ⊗ I.
        [
            sparse.kron(demand.reshape(1, -1), eye),
            None,
            sparse.kron(eye, ones.T),
            failures * eye,
            -capacity[:, None],
        ],
        [None, sparse.kron(sparse.diags_array(capacity), eye), -swap, -sparse.kron(ones, eye), None],
        # (18)
        [radios, None, None, None, None],
    ]
    matrix = sparse.block_array(blocks, format="csr")
    matrix.eliminate_zeros()
    # (16)
    upper = np.concatenate([r_free, p_free, np.full(links**2 + links + 1, np.inf)])
    cost = np.zeros(len(upper))
    cost[-1] = 1
    limits = np.concatenate([np.zeros(links + links**2), np.ones(radios.shape[0])])
    return Program(
        cost=cost,
        lower=np.zeros(len(upper)),
        upper=upper,
        matrix=sparse.csr_array(matrix),
        row_lower=np.concatenate([rho, rho_sigma, np.full(len(limits), -np.inf)]),
        row_upper=np.concatenate([rho, rho_sigma, limits]),
    )


def routing_constraints(
    virtual: Virtualization, origins: Ints, destinations: Ints
) -> tuple[sparse.csr_array, Floats, Bools]:
    """(5) for these pairs: the matrix and right side of (5b) to (5d), and the upper bounds for the rest."""
    n, links = virtual.vertex_count, np.arange(len(virtual.source))
    ones = np.ones(len(links))
    leaving = sparse.csr_array((ones, (virtual.source, links)), shape=(n, len(links)))
    entering = sparse.csr_array((ones, (virtual.target, links)), shape=(n, len(links)))
    distance = csgraph.dijkstra(leaving @ entering.T, unweighted=True)
    sends = np.isfinite(distance[origins, destinations]) & (origins != destinations)
    pairs = np.flatnonzero(sends)
    balance = np.zeros((len(origins), n))
    balance[pairs, origins[pairs]], balance[pairs, destinations[pairs]] = 1, -1
    free = sends[:, None] & (virtual.target != origins[:, None]) & (virtual.source != destinations[:, None])
    conservation = sparse.kron(sparse.eye_array(len(origins)), leaving - entering)
    return sparse.csr_array(conservation), balance.ravel(), free.ravel()


def _radio_rows(network: Network, virtual: Virtualization, demand: Floats) -> sparse.csr_array:
    """(18), each row divided by the group's capacity, or each term by its link's."""
    arrays, n, links = network.arrays, virtual.vertex_count, len(virtual.source)
    groups = [group for group in network.groups if len(group.links) > 1]
    rows = sparse.lil_array((len(groups), n * n * links))
    for row, group in enumerate(groups):
        for link in arrays.number_links(group.links):
            j, t = arrays.source[link], arrays.target[link]
            share = demand[j, t] / (group.capacity or arrays.capacity[link])
            rows[row, (j * n + t) * links + virtual.sigma[link]] = share
    return sparse.csr_array(rows)
