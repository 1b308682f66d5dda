"""One router's shell script: its routes and rules, and then `actions.sh`, which applies them.

Names from the network appear only in comments, and escaped. All else is a number, or was checked when the
table of addresses was read.
"""

import json
import zlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import resources

import numpy as np

from r3graph.errors import InputError
from r3graph.failures.routing import ANY_ORIGIN
from r3graph.routers.linux.addresses import ENDPOINTS, Addresses
from r3graph.routers.linux.kernel_routes import MAX_WEIGHT, KernelRoutes

# A tunnel id has 24 bits: 12 for the version, and 12 for the origin of a pair with a route of its own.
# An endpoint has 28 bits to spare: 12 for the version, and 16 for the tunnel.
VERSIONS = range(1, 4000)
_ORIGINS, _TUNNELS = 2**12, 2**16
_OURS = "protocol 233"  # as in actions.sh

_HEADING = """\
#!/bin/sh
# Router {router} of network {network}, written by r3graph. As root: sh FILE [ACTION]
#
#   apply     forward by these tables. This is the default, and does the next three at once.
#   install   add these tables beside those in use
#   switch    send new traffic by them, once every router has installed them
#   retire    delete all other versions, once every router has switched
#   undo      delete all that any version has added, and put the sysctls back
set -euf

VERSION={version.number:04}
FINGERPRINT={version.fingerprint}
FAMILIES='{families}'
INTERFACES='{interfaces}'
INTERFACES_IN_USE='{in_use}'
LINK_MTU={mtu}
SEED={seed}
ENTRY_TABLES='{entry_tables}'
"""


@dataclass(frozen=True)
class Version:
    """Versions live side by side in a router, each with its own tables, tunnel ids and endpoints."""

    number: int
    fingerprint: int  # tells apart different tables that have the same number

    def table(self, origin: int) -> str:
        return f"13{self.number:04}{origin - ANY_ORIGIN:04}"

    @property
    def guard_table(self) -> str:
        return f"13{self.number:04}9999"

    def tunnel_id(self, origin: int) -> int:
        return self.number * _ORIGINS + origin - ANY_ORIGIN

    @property
    def endpoints(self) -> str:
        return f"{ENDPOINTS[self.number * _TUNNELS]}/16"

    def endpoint(self, tunnel: int) -> str:
        return str(ENDPOINTS[self.number * _TUNNELS + tunnel + 1])


class ScriptWriter:
    """The routes, sorted by the router that holds them."""

    def __init__(self, routes: KernelRoutes, addresses: Addresses) -> None:
        self._network, self._addresses = routes.scheme.network, addresses
        self._arrays = arrays = self._network.arrays
        self._tunnels, self._absent = routes.hops.tunnels, routes.scheme.absent
        routing = routes.scheme.routing
        if len(self._tunnels.link) >= _TUNNELS - 1 or routing.origins.max(initial=0) >= _ORIGINS - 1:
            raise InputError(
                f"Linux tables hold fewer than {_TUNNELS - 1:,} links and bypasses, and pairs with routes of "
                f"their own only among {_ORIGINS - 1:,} routers. This plan has more"
            )
        every = [prefix for prefixes in addresses.prefixes.values() for prefix in prefixes]
        self._families = sorted({4, *(prefix.version for prefix in every)})
        self._with_default = {prefix.version for prefix in every if not prefix.prefixlen}
        self._actions = resources.files(__package__).joinpath("actions.sh").read_text(encoding="utf-8")

        # router -> origin -> destination -> the tunnels and their weights
        self._next_hops: dict[int, dict[int, dict[int, list[tuple[int, int]]]]] = defaultdict(dict)
        columns = arrays.source[routes.link], routing.origins[routes.row], routing.destinations[routes.row]
        entries = np.stack([*columns, routes.tunnel, routes.weight], axis=1)
        for router, origin, destination, tunnel, weight in entries.tolist():
            table = self._next_hops[router].setdefault(origin, {})
            table.setdefault(destination, []).append((tunnel, weight))

        # router -> tunnel -> the links and their weights, for while the tunnel's own link is down
        self._repairs: dict[int, dict[int, list[tuple[int, int]]]] = defaultdict(dict)
        self._used = np.unique(routes.tunnel)
        hops = routes.hops
        kept = (hops.weight > 0) & np.isin(hops.tunnel, self._used)
        options = np.stack([hops.tunnel, hops.link, hops.weight.astype(np.intp)], axis=1)
        for tunnel, link, weight in options[kept].tolist():
            self._repairs[int(arrays.source[link])].setdefault(tunnel, []).append((link, weight))

        # router -> the detours that end there once their far end is dead
        self._guarded: dict[int, list[int]] = defaultdict(list)
        for choice in np.unique(hops.choice[kept & routes.guarded]).tolist():
            tunnel, router = divmod(choice, arrays.vertex_count)
            self._guarded[router].append(tunnel)

    def script(self, router: int, version: Version) -> str:
        arrays, vertex = self._arrays, self._arrays.vertex_ids[router]
        up = arrays.name_links(np.flatnonzero((arrays.source == router) & ~self._absent))
        # Traffic that enters here takes this router's own table as an origin, if it has one.
        entry = version.table(router if router in self._next_hops[router] else ANY_ORIGIN)
        heading = _HEADING.format(
            router=_quoted(vertex),
            network=_quoted(self._network.name),
            version=version,
            families=" ".join(map(str, self._families)),
            interfaces=" ".join(self._addresses.interfaces[vertex]),
            in_use=" ".join(dict.fromkeys(self._addresses.ports[link].interface for link in up)),
            mtu=self._addresses.mtu,
            seed=zlib.crc32(_quoted(vertex).encode()) % (2**31 - 1) + 1,
            entry_tables=f"{entry}|254" if self._with_default else entry,
        )
        parts = [heading]
        for family in self._families:
            for name, lines in (
                ("routes", self._routes(router, family, version)),
                ("rules", self._rules(router, family, version)),
                ("entry", self._entry(entry, family)),
            ):
                parts.append("\n".join([f"{name}_ipv{family}() {{ cat <<'END'", *lines, "END", "}", ""]))
        return "\n".join([*parts, self._actions])

    def _routes(self, router: int, family: int, version: Version) -> Iterator[str]:
        if family == 4:
            yield from self._tunnel_routes(router, version)
            yield from self._guards(router, version)
        own = self._next_hops[router]
        for origin in self._origins(router):
            whose = "any router" if origin == ANY_ORIGIN else self._vertex(origin)
            yield f"\n# Traffic that entered the network at {whose}. A next hop is a tunnel."
            for destination, vertex in enumerate(self._arrays.vertex_ids):
                follows = origin if destination in own.get(origin, ()) else ANY_ORIGIN
                # Other routers send a packet with its origin's tunnel id only where it has its own route.
                if follows != origin and router not in (origin, destination):
                    continue
                next_hops = own.get(follows, {}).get(destination)
                for prefix in self._addresses.prefixes[vertex]:
                    if prefix.version != family:
                        continue
                    route = f"{prefix} table {version.table(origin)} {_OURS}"
                    if next_hops:
                        yield f"route replace {route}  # to {_quoted(vertex)}"
                        yield from self._into_tunnels(next_hops, version.tunnel_id(follows), family, version)
                    else:
                        why = (
                            "behind this router" if destination == router else f"no path to {_quoted(vertex)}"
                        )
                        yield f"route replace throw {route}  # {why}: left to the main table"

    def _into_tunnels(
        self, next_hops: list[tuple[int, int]], tunnel_id: int, family: int, version: Version
    ) -> Iterator[str]:
        parts = [
            (tunnel, min(left, MAX_WEIGHT))
            for tunnel, weight in next_hops
            for left in range(weight, 0, -MAX_WEIGHT)
        ]
        for place, (tunnel, weight) in enumerate(parts, 1):
            # IPv6 wants a gateway for each next hop, and a different one. The tunnel ignores it.
            gateway = f" via fe80::{place}" if family == 6 else ""
            yield (
                f"    nexthop encap ip id {tunnel_id} dst {version.endpoint(tunnel)} ttl 64{gateway} "
                f"dev r3graph0 weight {weight}  # {self._tunnel(tunnel)}"
            )

    def _tunnel_routes(self, router: int, version: Version) -> Iterator[str]:
        arrays, tunnels, used = self._arrays, self._tunnels, self._used
        place = f"table {version.table(ANY_ORIGIN)} {_OURS}"
        yield "# A tunnel with no way left ends here."
        yield f"route replace blackhole {version.endpoints} {place} metric {version.fingerprint}"
        yield "\n# The tunnels that end at this router."
        ends_here = (arrays.target[tunnels.link[used]] == router) | (tunnels.end[used] == router)
        for tunnel in used[ends_here].tolist():
            yield f"route replace local {version.endpoint(tunnel)} dev lo {place}  # {self._tunnel(tunnel)}"
        yield "\n# A tunnel takes its link while that has a carrier."
        for tunnel in used[arrays.source[tunnels.link[used]] == router].tolist():
            yield f"route replace {version.endpoint(tunnel)} {place} metric 10  # {self._tunnel(tunnel)}"
            yield self._over_link(int(tunnels.link[tunnel]), 1)
        yield "\n# Otherwise it takes the detour or bypass. These start at this router, or pass it."
        for tunnel, options in self._repairs[router].items():
            yield f"route replace {version.endpoint(tunnel)} {place} metric 20  # {self._tunnel(tunnel)}"
            yield from (self._over_link(link, weight) for link, weight in options)

    def _guards(self, router: int, version: Version) -> Iterator[str]:
        arrays, place = self._arrays, f"table {version.guard_table} {_OURS}"
        for tunnel in self._guarded[router]:
            end = int(self._tunnels.end[tunnel])
            yield f"\n# Once {self._vertex(end)} is dead, the detour of {self._tunnel(tunnel)} ends here."
            yield f"route replace {version.endpoint(tunnel)} {place} metric 10"
            for link in np.flatnonzero((arrays.source == router) & (arrays.target == end) & ~self._absent):
                yield self._over_link(int(link), 1)
            yield f"route replace blackhole {version.endpoint(tunnel)} {place} metric 20"

    def _over_link(self, link: int, weight: int) -> str:
        port = self._addresses.ports[self._arrays.link_ids[link]]
        via = f"inet6 {port.neighbour}" if port.neighbour.version == 6 else port.neighbour
        to = self._vertex(int(self._arrays.target[link]))
        return f"    nexthop via {via} dev {port.interface} onlink weight {weight}  # to {to}"

    def _rules(self, router: int, family: int, version: Version) -> Iterator[str]:
        if family == 4 and self._guarded[router]:
            yield "# Only the blackholes of this table take effect. Its other routes merely hide them."
            guard = f"lookup {version.guard_table} suppress_prefixlength 32"
            yield f"rule add pref 23300 to {version.endpoints} {guard} {_OURS}"
        yield "# A packet stays with the version that it entered by."
        if family == 4:
            yield f"rule add pref 23301 to {version.endpoints} lookup {version.table(ANY_ORIGIN)} {_OURS}"
        for origin in self._origins(router):
            tunnel_id, table = version.tunnel_id(origin), version.table(origin)
            yield f"rule add pref 23302 tun_id {tunnel_id} lookup {table} {_OURS}"

    def _entry(self, table: str, family: int) -> Iterator[str]:
        yield "# The version that new traffic enters by."
        if family not in self._with_default:
            yield f"rule add pref 23310 lookup {table} {_OURS}"
            return
        yield f"rule add pref 23310 lookup {table} suppress_prefixlength 0 {_OURS}"
        yield "# The plan's default route comes after all other routes of the main table."
        yield f"rule add pref 23311 lookup main suppress_prefixlength 0 {_OURS}"
        yield f"rule add pref 23312 lookup {table} {_OURS}"

    def _origins(self, router: int) -> list[int]:
        return sorted({ANY_ORIGIN, *self._next_hops[router]})

    def _vertex(self, vertex: int) -> str:
        return _quoted(self._arrays.vertex_ids[vertex])

    def _tunnel(self, tunnel: int) -> str:
        link = f"link {_quoted(self._arrays.link_ids[self._tunnels.link[tunnel]])}"
        is_detour = tunnel < self._arrays.link_count
        return link if is_detour else f"{link}, then {self._vertex(int(self._tunnels.end[tunnel]))}"


def _quoted(name: str) -> str:
    """On one line and in printable ASCII, so that it cannot get out of a comment."""
    return json.dumps(name)
