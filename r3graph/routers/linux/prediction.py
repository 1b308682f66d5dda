"""What the kernel's routes do by themselves while links are down. No loop is removed."""

from dataclasses import dataclass

import numpy as np

from r3graph.network.arrays import Bools, Floats
from r3graph.network.reach import Reach
from r3graph.routers.linux.kernel_routes import KernelRoutes, share_out


@dataclass(frozen=True, eq=False)
class Prediction:
    loads: Floats  # matrices x links
    lost: Floats  # per matrix: the volume that has a path, and yet does not arrive


def has_path(routes: KernelRoutes, down: Bools) -> Bools:
    """For each pair with traffic."""
    arrays = routes.scheme.network.arrays
    return Reach(arrays, ~down).joins(arrays.origin, arrays.destination)


def predict(routes: KernelRoutes, down: Bools, volumes: Floats | None = None) -> Prediction:
    """For the network's matrices, or else for one matrix of `volumes`, which has an entry for each pair."""
    scheme, hops, tunnels = routes.scheme, routes.hops, routes.hops.tunnels
    arrays, traffic = scheme.network.arrays, scheme.traffic
    supply, weights, matrices = traffic.supply, traffic.weights, arrays.volumes
    if volumes is not None:
        supply, weights, matrices = np.zeros(supply.shape), np.ones((1, len(supply))), volumes[None]
        supply[traffic.rows, arrays.origin] = volumes

    # A tunnel whose link is down goes the other way, and only what finds live links comes out of it.
    usable = down[tunnels.link[hops.tunnel]] & ~down[hops.link]
    if routes.guarded.any():
        neighbours = (arrays.source * arrays.vertex_count + arrays.target)[~down]
        wanted = arrays.source[hops.link] * arrays.vertex_count + tunnels.end[hops.tunnel]
        usable &= ~routes.guarded | np.isin(wanted, neighbours)
    ways = hops.flows(usable).tocoo()
    is_last = arrays.target[ways.col] == tunnels.end[ways.row]
    through = np.bincount(ways.row[is_last], ways.data[is_last], minlength=len(tunnels.link))
    is_diverted, start = down[routes.link], arrays.source[routes.link]
    end = np.where(is_diverted, tunnels.end[routes.tunnel], arrays.target[routes.link])
    arriving = np.where(is_diverted, through[routes.tunnel], 1.0)

    offset = routes.row * arrays.vertex_count
    entering = share_out(
        offset + start, offset + end, routes.weight.astype(float), supply[routes.row, start], arriving
    )
    entering = weights[:, routes.row] * entering
    loads = np.zeros((len(weights), arrays.link_count))
    for load, volume in zip(loads, entering, strict=True):
        load += np.bincount(routes.link, volume * ~is_diverted, minlength=arrays.link_count)
        load += np.bincount(routes.tunnel, volume, minlength=len(tunnels.link)) @ ways
    delivered = entering @ (arriving * (end == scheme.routing.destinations[routes.row]))
    lost = matrices @ has_path(routes, down) - delivered
    return Prediction(loads, np.where(lost > 1e-9 * matrices.sum(axis=1), lost, 0))
