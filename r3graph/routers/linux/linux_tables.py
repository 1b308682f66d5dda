"""The files for Linux routers, with what is certified for them."""

import hashlib
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from r3graph.errors import InputError
from r3graph.failures.state import State
from r3graph.network.internet import added_vertex
from r3graph.network.model import Network
from r3graph.network.outage import Outage
from r3graph.planning.plan_result import Plan
from r3graph.progress import OnProgress, silent
from r3graph.routers.linux.address_table import AddressSource, read_addresses
from r3graph.routers.linux.addresses import Addresses, lab_addresses
from r3graph.routers.linux.coverage import Coverage, coverage
from r3graph.routers.linux.kernel_routes import MAX_WEIGHT, KernelRoutes, kernel_routes
from r3graph.routers.linux.readiness import ready_scheme
from r3graph.routers.linux.router_script import VERSIONS, ScriptWriter, Version
from r3graph.routers.linux.script_folder import file_names, write_folder
from r3graph.routers.router_tables import checked_weight_sum


@dataclass(frozen=True, eq=False, repr=False)
class LinuxTables:
    """A shell script for each router. Together they are one version of the network's tables."""

    scripts: Mapping[str, str]  # by vertex id
    version: int
    fingerprint: str  # the same for the same routes, whatever their version
    down: tuple[str, ...]  # the links that these tables do without
    for_lab: bool  # the interfaces and addresses are the lab's
    _routes: KernelRoutes
    _progress: OnProgress

    def __repr__(self) -> str:
        return f"<LinuxTables for {self.network.name!r}: version {self.version}, bound {self.bound:.6g}>"

    @property
    def network(self) -> Network:
        return self._routes.scheme.network

    @property
    def bound(self) -> float:
        """Certified for the kernel's whole weights, with up to `failures_left` more units down."""
        return self._routes.bound

    @property
    def unrounded_bound(self) -> float:
        return self._routes.unrounded_bound

    @property
    def max_weight_sum(self) -> int:
        return self._routes.max_weight_sum

    @property
    def failures_left(self) -> int:
        """The plan's F, less what has failed since."""
        return self._routes.scheme.failures

    @cached_property
    def coverage(self) -> tuple[Coverage, ...]:
        """For each kind of covered scenario, those that the routers survive with no new tables."""
        return coverage(self._routes, self._progress)

    @property
    def files(self) -> dict[str, str]:
        """The name of each router's file."""
        return file_names(self.network.arrays.vertex_ids)

    @property
    def hub(self) -> str | None:
        """The vertex that stands for the Internet. It must be a real router, which the gateways reach."""
        return added_vertex(self.network)

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write the scripts and their list, `routers.json`. The folder is made if it is not there."""
        facts = {
            name: getattr(self, name) for name in ("version", "bound", "failures_left", "down", "for_lab")
        }
        write_folder(Path(folder), self.scripts, {"network": self.network.name, **facts})


def linux_tables(
    plan: Plan,
    addresses: "AddressSource | None" = None,
    *,
    state: State | None = None,
    max_weight_sum: int | None = None,
    progress: OnProgress = silent,
) -> LinuxTables:
    """The plan for Linux routers, or with `state` the updated plan that is ready for the next failure.

    `addresses` is a table of interfaces, neighbours and prefixes. Without it the files are for the lab.
    """
    given = None if addresses is None else read_addresses(addresses, plan.network)
    routes = certified_routes(plan, (state or plan.fail()).outage, max_weight_sum, progress)
    return tables_of(routes, given, progress=progress)


def certified_routes(
    plan: Plan, outage: Outage, max_weight_sum: int | None, progress: OnProgress
) -> KernelRoutes:
    max_sum = MAX_WEIGHT if max_weight_sum is None else checked_weight_sum(max_weight_sum)
    routes = kernel_routes(ready_scheme(plan, outage, progress), max_sum, progress)
    if routes.bound == math.inf:
        raise InputError(
            f"routers cannot hold this plan: with weights that add up to at most {routes.max_weight_sum}, "
            "some of the failures that it is for lose traffic. Allow a larger sum, or plan for fewer failures"
        )
    return routes


def tables_of(
    routes: KernelRoutes,
    addresses: Addresses | None = None,
    *,
    in_use: Mapping[int, str] | None = None,
    progress: OnProgress = silent,
) -> LinuxTables:
    """The version comes from the routes themselves, but is none that is `in_use` with another fingerprint."""
    network = routes.scheme.network
    arrays, writer = network.arrays, ScriptWriter(routes, addresses or lab_addresses(network))
    digest = hashlib.sha256()
    for router in range(arrays.vertex_count):
        digest.update(writer.script(router, Version(0, 0)).encode())
    fingerprint, drawn = digest.hexdigest(), int.from_bytes(digest.digest())
    numbers = (VERSIONS[(drawn + step) % len(VERSIONS)] for step in range(len(VERSIONS)))
    number = next(number for number in numbers if (in_use or {}).get(number, fingerprint) == fingerprint)
    version = Version(number, drawn % (2**31 - 1) + 1)
    scripts = {vertex: writer.script(router, version) for router, vertex in enumerate(arrays.vertex_ids)}
    down = arrays.name_links(routes.scheme.absent.nonzero()[0])
    return LinuxTables(scripts, number, fingerprint, down, addresses is None, routes, progress)
