"""Send the demands as packets, and set the kernel's counters beside the prediction."""

import json
import math
import sys
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from r3graph.errors import InputError
from r3graph.network.arrays import Bools, Floats, Ints
from r3graph.routers.lab import sender
from r3graph.routers.lab.sandbox import NAMED, Sandbox, side_by_side
from r3graph.routers.lab.wiring import Wiring
from r3graph.routers.linux.kernel_routes import KernelRoutes
from r3graph.routers.linux.prediction import has_path, predict

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_PACKETS, DEFAULT_SHAPED_PACKETS, MAX_PACKETS = 100_000, 40_000, 2_000_000
# A link agrees with its prediction within this share, or within so many standard deviations of its count.
TOLERANCE, _DEVIATIONS = 0.05, 4.5
# Packets a second on shaped links, of all demands together. A busy machine can still keep this pace.
_SHAPED_RATE = 2000
_FRAME_BYTES = len(sender.PAYLOAD) + 28 + 36 + 14  # with UDP and IP, the tunnel, and Ethernet
_SOURCE_PORTS = f"{sender.FIRST_SOURCE_PORT}-{sender.FIRST_SOURCE_PORT + MAX_PACKETS // len(sender.PORTS)}"
_COUNTING = """
table ip r3graph_lab {{
    counter arrived {{ }}
    chain input {{
        type filter hook input priority 0
        iifname r3graph0 ip daddr {address} udp sport {ports} counter name arrived drop
    }}
}}
"""
_READ_COUNT = "nft -j list counter ip r3graph_lab arrived && nft delete table ip r3graph_lab"


@dataclass(frozen=True, eq=False)
class Measurement:
    down: tuple[str, ...]  # link ids
    sent: int  # the packets that have a path
    received: int
    without_path: int  # further packets, for routers that are dead or cut off
    predicted_received: int  # by the tables alone: overload is not counted
    # `id`, `predicted` and `measured` utilization, `packets`, `expected_packets`, and whether those agree.
    links: "pd.DataFrame"
    groups: "pd.DataFrame"  # `id`, `predicted` and `measured`
    shaped: bool
    slipped: float  # with shaping: the share by which the sender was too slow, and the load so too light

    @property
    def passed(self) -> bool:
        """No packet that has a path was lost, and every link agrees with its prediction."""
        return self.received == self.sent and bool(self.links.agrees.all())


def _check_traffic(packets: object, scale: object) -> None:
    if not (isinstance(packets, int | np.integer) and 1 <= packets <= MAX_PACKETS):
        raise InputError(f"the number of packets must be from 1 to {MAX_PACKETS:,}, not {packets!r}")
    if not (isinstance(scale, int | float) and 0 < scale < math.inf):
        raise InputError(f"the scale must be a number above zero, not {scale!r}")


def measure(
    sandbox: Sandbox,
    wiring: Wiring,
    routes: KernelRoutes,
    down: Bools,
    packets: int,
    shape: bool,
    scale: float,
) -> Measurement:
    import pandas as pd

    _check_traffic(packets, scale)
    arrays = routes.scheme.network.arrays
    volumes = arrays.volumes[0] * scale
    if not volumes.any():
        raise InputError("the network has no demands to send")
    counts, volume_per_packet = _whole_packets(volumes, packets), volumes.sum() / packets
    interfaces = [wiring.addresses.ports[link].interface for link in arrays.link_ids]
    shaped = _shaping(routes, interfaces, _SHAPED_RATE / volumes.sum()) if shape else {}
    seconds = 60 + 2 * packets / _SHAPED_RATE
    orders = {
        "namespaces": [f"{NAMED}/{router.namespace}" for router in wiring.routers.values()],
        "addresses": [router.address for router in wiring.routers.values()],
        "pairs": np.stack([arrays.origin, arrays.destination, counts], axis=1).tolist(),
        "rate": _SHAPED_RATE if shape else None,
        "seconds": seconds,
    }

    def set_buckets(vertex: str, command: str) -> None:
        if buckets := shaped.get(vertex):
            lines = "".join(f"qdisc {command} {each}\n" for each in buckets)
            wiring.run(vertex, "tc", "-batch", "-", text=lines)

    def prepare(vertex: str) -> None:
        counting = _COUNTING.format(address=wiring.routers[vertex].address, ports=_SOURCE_PORTS)
        wiring.run(vertex, "nft", "-f", "-", text=counting)
        set_buckets(vertex, "replace")

    def finish(vertex: str) -> int:
        set_buckets(vertex, "delete")
        listing = json.loads(wiring.run(vertex, "sh", "-c", _READ_COUNT))
        return int(listing["nftables"][-1]["counter"]["packets"])

    side_by_side(prepare, wiring.routers)
    home = next(iter(wiring.routers.values())).namespace
    program = sys.executable, "-I", "-S", sender.__file__
    try:
        report = json.loads(sandbox.run(home, *program, text=json.dumps(orders), seconds=seconds + 30))
    finally:
        received = sum(side_by_side(finish, wiring.routers))

    carried = np.array([report["interfaces"][interface] for interface in interfaces], dtype=np.intp)
    of_packets = predict(routes, down, counts.astype(float))
    expected = of_packets.loads[0]
    allowed = np.maximum(TOLERANCE * expected, _DEVIATIONS * np.sqrt(expected) + 2)
    frame = pd.DataFrame(
        {
            "id": arrays.link_ids + arrays.group_ids,
            "predicted": arrays.utilization(predict(routes, down, volumes).loads[0]),
            "measured": arrays.utilization(carried * volume_per_packet),
        }
    )
    links = frame.iloc[: arrays.link_count].assign(
        packets=carried, expected_packets=expected, agrees=abs(carried - expected) <= allowed
    )
    sent = int(counts[has_path(routes, down)].sum())
    return Measurement(
        down=arrays.name_links(np.flatnonzero(down)),
        sent=sent,
        received=received,
        without_path=packets - sent,
        predicted_received=round(sent - of_packets.lost[0]),
        links=links,
        groups=frame.iloc[arrays.link_count :].reset_index(drop=True),
        shaped=shape,
        slipped=report["slipped"] * _SHAPED_RATE / packets,
    )


def _whole_packets(volumes: Floats, packets: int) -> Ints:
    """Rounding the running total keeps many small demands from all rounding to nothing."""
    total = np.cumsum(volumes)
    return np.asarray(np.diff(np.rint(total / total[-1] * packets), prepend=0), dtype=np.intp)


def _shaping(routes: KernelRoutes, interfaces: list[str], packets_per_volume: float) -> dict[str, list[str]]:
    """Router by router, each interface's token bucket. It lets a fifth of a second's packets pass at once."""
    shaped: dict[str, list[str]] = {}
    for link, interface in zip(routes.scheme.network.links, interfaces, strict=True):
        # A link that could carry all packets ten times over is as good as unlimited.
        rate = min(max(link.capacity * packets_per_volume, 0.1), 10 * _SHAPED_RATE)
        burst = round(max(rate / 5, 10) * _FRAME_BYTES)
        queue = round(min(rate / 10, 20) + 1) * _FRAME_BYTES
        bucket = f"rate {round(rate * _FRAME_BYTES * 8)}bit burst {burst} limit {queue}"
        shaped.setdefault(link.source, []).append(f"dev {interface} root tbf {bucket}")
    return shaped
