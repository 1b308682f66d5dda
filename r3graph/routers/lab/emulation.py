"""A planned network, running on the very files that `export --format linux` writes."""

import os
import time
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import accumulate
from operator import or_
from pathlib import Path
from typing import Self

import numpy as np
from scipy import sparse

from r3graph.errors import InputError
from r3graph.failures.state import State
from r3graph.network.outage import Outage, resolve
from r3graph.planning.plan_result import Plan
from r3graph.progress import OnProgress, Progress, silent
from r3graph.routers.lab.measurement import DEFAULT_PACKETS, DEFAULT_SHAPED_PACKETS, Measurement, measure
from r3graph.routers.lab.sandbox import Sandbox, side_by_side
from r3graph.routers.lab.wiring import Wiring
from r3graph.routers.linux.addresses import ways_back
from r3graph.routers.linux.linux_tables import certified_routes, tables_of
from r3graph.routers.linux.script_folder import read_folder

_MAX_ROUTERS = 1000
_DRAIN_SECONDS = 0.2  # for packets of the old version to arrive


class Lab:
    """Each router is a network namespace, with no way out. Use it in a `with` block, which removes it.

    The routers get the tables for `state`, and then each of `fail` is taken down. With `update` they get new
    tables between those failures. With `shortest_paths` they get those in place of the plan, made anew after
    every failure. With `keep` the lab stays until it is removed.
    """

    def __init__(
        self,
        plan: Plan,
        *,
        state: State | None = None,
        fail: Iterable[str] = (),
        update: bool = False,
        keep: bool = False,
        shortest_paths: bool = False,
        progress: OnProgress = silent,
    ) -> None:
        network, state = plan.network, state or plan.fail()
        if len(network.vertices) > _MAX_ROUTERS:
            raise InputError(f"the lab takes up to {_MAX_ROUTERS:,} routers, not {len(network.vertices):,}")
        self.plan, self._keep, self._progress = plan, keep, progress
        self._shortest_paths, self._outage = shortest_paths, state.outage
        failing = (resolve(network, [name]) for name in ([fail] if isinstance(fail, str) else fail))
        outages = list(accumulate(failing, or_, initial=state.outage))
        downs, began = np.array([outage.down_mask(network) for outage in outages]), time.monotonic()
        apart = (downs != downs[:, ways_back(network)]).any(axis=0) | (plan.unit == "link")
        self._sandbox = Sandbox.create(network.name, keep=keep)
        try:
            self._make_tables({})
            progress(Progress("Building the lab"))
            self._wiring = Wiring(network, self._sandbox, apart)
            self._wiring.build()
            _run_scripts(self._sandbox, self._scripts, "apply")
            self._wiring.wait_for_carriers(set(self._wiring.routers))
            for outage in outages[1:-1] if update else ():
                self._set_outage(outage)
                self.update()
            self._set_outage(outages[-1])
        except BaseException:
            self._sandbox.remove()
            raise
        self.build_seconds = time.monotonic() - began
        self.routers = self._wiring.routers
        self.interfaces = {link: port.interface for link, port in self._wiring.addresses.ports.items()}
        # The words before `ip netns` that make it see the lab. A kept lab of root's needs none.
        self.enter = self._sandbox.enter
        self.hashes_apart = Path("/proc/sys/net/ipv4/fib_multipath_hash_seed").exists()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if not self._keep:
            self._sandbox.remove()

    def __repr__(self) -> str:
        return f"<Lab of {self.plan.network.name!r}: {len(self.routers)} routers>"

    def fail(self, *ids: str) -> None:
        """Pull the cables of these links, circuits, groups, SRLGs or vertices. The tables stay."""
        self._set_outage(self._outage | resolve(self.plan.network, ids))

    def restore(self, *ids: str) -> None:
        self._set_outage(self._outage - resolve(self.plan.network, ids))

    def update(self) -> None:
        """Change over to the tables for what is down now, as a deployment would."""
        self._make_tables({self.tables.version: self.tables.fingerprint})
        _change_over(self._sandbox, self._scripts)

    def send(self, packets: int | None = None, *, shape: bool = False, scale: float = 1.0) -> Measurement:
        """Send the demands, times `scale`. With `shape`, each link drops what exceeds its capacity."""
        if packets is None:
            packets = DEFAULT_SHAPED_PACKETS if shape else DEFAULT_PACKETS
        self._progress(Progress("Sending packets"))
        down = self._outage.down_mask(self.plan.network)
        return measure(self._sandbox, self._wiring, self._routes, down, packets, shape, scale)

    def command(self, router: str, *words: str) -> list[str]:
        """The command line that runs these words on a router, for `subprocess`."""
        return [*self._sandbox.inside(self.routers[router].namespace), *words]

    @staticmethod
    def remove(network: str) -> bool:
        """Remove the lab that was kept for the network of this name. False if there is none."""
        if sandbox := Sandbox.find(network):
            sandbox.remove()
        return sandbox is not None

    @staticmethod
    def apply(network: str, folder: str | os.PathLike[str]) -> int:
        """Change the kept lab of this network over to the export in a folder. Returns its version."""
        facts, scripts = read_folder(Path(folder))
        if facts.get("network") != network or not facts.get("for_lab"):
            raise InputError(f"the export in {folder} is not for the lab of {network!r}")
        sandbox = Sandbox.kept(network)
        _change_over(sandbox, {sandbox.namespace(facts["files"][each]): scripts[each] for each in scripts})
        return int(facts["version"])

    @property
    def _scripts(self) -> dict[str, str]:
        """By namespace."""
        files = self.tables.files
        return {self._sandbox.namespace(files[vertex]): text for vertex, text in self.tables.scripts.items()}

    def _make_tables(self, in_use: Mapping[int, str]) -> None:
        scheme = self.plan.scheme
        if self._shortest_paths:
            down = self._outage.down_mask(scheme.network)
            routing = scheme.shortest_paths.reconverged(down, scheme.routing)[0]
            bare = sparse.csr_array(scheme.protection.shape)
            scheme = replace(
                scheme,
                routing=routing,
                protection=bare,
                absent=down,
                failures=0,
                bypasses=None,
                exceptions=(),
            )
        self._routes = certified_routes(replace(self.plan, scheme=scheme), self._outage, None, self._progress)
        self.tables = tables_of(self._routes, in_use=in_use)

    def _set_outage(self, outage: Outage) -> None:
        down = outage.down_mask(self.plan.network)
        plugged = {self._wiring.routers[vertex].namespace for vertex in self._wiring.set_down(down)}
        self._outage = outage
        _run_scripts(self._sandbox, {name: self._scripts[name] for name in plugged}, "install")
        if self._shortest_paths and not np.array_equal(down, self._routes.scheme.absent):
            self.update()


def _change_over(sandbox: Sandbox, scripts: Mapping[str, str]) -> None:
    _run_scripts(sandbox, scripts, "install")
    _run_scripts(sandbox, scripts, "switch")
    time.sleep(_DRAIN_SECONDS)
    _run_scripts(sandbox, scripts, "retire")


def _run_scripts(sandbox: Sandbox, scripts: Mapping[str, str], action: str) -> None:
    side_by_side(
        lambda namespace: sandbox.run(namespace, "sh", "-s", action, text=scripts[namespace]), scripts
    )
