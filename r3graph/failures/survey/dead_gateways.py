"""A dead vertex's own traffic is dropped. For a gateway that flatters: its traffic would go by another."""

from dataclasses import dataclass, replace

import numpy as np

from r3graph.failures.engine.outcomes import Way
from r3graph.failures.engine.selections import Listed
from r3graph.failures.engine.sweep import sweep
from r3graph.failures.engine.tally import tally_of, total
from r3graph.network.arrays import Bools
from r3graph.network.internet import added_vertex, is_internet
from r3graph.network.model import Network
from r3graph.network.tolerance import exceeds

_MUCH = 0.1
# A vertex that is not marked is suspected from this share on, if that is several times the mean.
_SUSPECT, _TIMES_THE_MEAN = 0.25, 3


@dataclass(frozen=True)
class DeadGateway:
    """The gateway that most traffic starts or ends at. Where none is marked, a vertex that looks like one."""

    id: str
    share: float  # of all traffic, in the worst matrix
    is_marked: bool
    # The worst that any dead gateway gives with failover. None if there is no other, or it was not tried.
    failover_utilization: float | None


def dead_gateway(network: Network, absent: Bools, way: Way, most_tried: int) -> DeadGateway | None:
    """None if the network has failover, or if no gateway's traffic matters."""
    arrays = network.arrays
    # Traffic for an Internet vertex goes by any gateway already.
    if network.gateway_failover or added_vertex(network) or not arrays.volumes.size:
        return None
    ends, shares = np.append(arrays.origin, arrays.destination), arrays.volumes / arrays.totals[:, None]
    own = np.max([np.bincount(ends, np.tile(row, 2), arrays.vertex_count) for row in shares], axis=0)
    ranked = [(network.vertices[at], float(own[at])) for at in np.argsort(-own, kind="stable")]
    marked = sum(vertex.gateway for vertex in network.vertices)
    ranked = [each for each in ranked if each[0].can_fail and (each[0].gateway or not marked)]
    ranked = [each for each in ranked if marked or not is_internet(each[0])]
    if not ranked:
        return None
    (vertex, share), peak = ranked[0], None
    if not marked:
        is_suspect = share >= max(_SUSPECT, _TIMES_THE_MEAN * own.mean())
        return DeadGateway(vertex.id, share, False, None) if is_suspect else None
    if marked > 1 and len(ranked) <= most_tried:
        moving = replace(network, demands=network.demand_columns, gateway_failover=True)  # type: ignore[arg-type]
        dead = Listed(moving, absent, [(f"vertex:{each.id}",) for each, _ in ranked])
        peak = total(sweep(dead, [way], tally_of)).peak
    return DeadGateway(vertex.id, share, True, peak) if share >= _MUCH or exceeds(peak or 0) else None
