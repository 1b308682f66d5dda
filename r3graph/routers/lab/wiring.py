"""Routers as namespaces, and cables as pairs of veth devices between them. Nothing else is ever joined."""

import json
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from r3graph.errors import InputError
from r3graph.network.arrays import Bools
from r3graph.network.model import Network
from r3graph.routers.lab.sandbox import LabError, Sandbox, side_by_side
from r3graph.routers.linux.addresses import lab_addresses, receiving_interface, ways_back
from r3graph.routers.linux.script_folder import file_names

_CARRIER_SECONDS = 10


@dataclass(frozen=True)
class Router:
    namespace: str
    address: str
    address6: str


@dataclass(frozen=True)
class _CableEnd:
    vertex: str
    interface: str


@dataclass(frozen=True)
class _Cable:
    links: tuple[int, ...]  # a link, and the way back if that shares the cable
    ends: tuple[_CableEnd, _CableEnd]


class Wiring:
    def __init__(self, network: Network, sandbox: Sandbox, apart: Bools) -> None:
        """Links that are `apart` get a cable of their own, so that they can fail without their way back."""
        self._network, self._sandbox = network, sandbox
        self.addresses = lab_addresses(network)
        self.routers = {
            vertex: Router(
                sandbox.namespace(name), *(str(each[1]) for each in self.addresses.prefixes[vertex])
            )
            for vertex, name in file_names(network.arrays.vertex_ids).items()
        }
        self._cables: list[_Cable] = []
        self._pulled: dict[_Cable, _CableEnd] = {}
        for number, (link, back) in enumerate(zip(network.links, ways_back(network).tolist(), strict=True)):
            near = _CableEnd(link.source, self.addresses.ports[link.id].interface)
            if back < 0 or apart[number] or apart[back]:
                self._cables.append(
                    _Cable((number,), (near, _CableEnd(link.target, receiving_interface(number))))
                )
            elif number < back:
                far = _CableEnd(link.target, self.addresses.ports[network.links[back].id].interface)
                self._cables.append(_Cable((number, back), (near, far)))

    def run(self, vertex: str, *command: str, text: str = "") -> str:
        return self._sandbox.run(self.routers[vertex].namespace, *command, text=text)

    def build(self) -> None:
        self._sandbox.add_namespaces(router.namespace for router in self.routers.values())
        # The kernel reports a lost carrier at once only if the two ends have different indexes.
        pairs = [
            f"link add {self._device(cable.ends[0], 2 * number + 100)} "
            f"type veth peer {self._device(cable.ends[1], 2 * number + 101)}\n"
            for number, cable in enumerate(self._cables)
        ]
        if pairs:
            self._ip(self._cables[0].ends[0].vertex, pairs)
        side_by_side(self._set_up, self.routers)

    def set_down(self, down: Bools) -> set[str]:
        """Pull and plug cables until just these links are down. Returns the routers to give routes again.

        One end is shut, which deletes its routes. The other end loses its carrier, as after a real cut.
        """
        arrays = self._network.arrays
        if halves := [cable for cable in self._cables if len(set(down[list(cable.links)])) > 1]:
            first, second = arrays.name_links(halves[0].links)
            raise InputError(
                f"the links {first!r} and {second!r} share a cable in this lab, and fail together"
            )
        alive = {arrays.vertex_ids[end] for end in np.append(arrays.source[~down], arrays.target[~down])}
        changed = [cable for cable in self._cables if down[cable.links[0]] != (cable in self._pulled)]
        commands: dict[str, list[str]] = {}
        plugged = set()
        for cable in changed:
            if end := self._pulled.pop(cable, None):
                plugged.add(end.vertex)
                command = self._plug(cable, end)
            else:
                end = self._pulled[cable] = min(cable.ends, key=lambda end: end.vertex in alive)
                command = f"link set {end.interface} down\n"
            commands.setdefault(end.vertex, []).append(command)
        side_by_side(lambda vertex: self._ip(vertex, commands[vertex]), commands)
        self.wait_for_carriers({end.vertex for cable in changed for end in cable.ends})
        return plugged

    def wait_for_carriers(self, vertices: set[str]) -> None:
        def wait(vertex: str) -> None:
            wanted = {end.interface: cable not in self._pulled for cable, end in self._ends(vertex)}
            deadline = time.monotonic() + _CARRIER_SECONDS
            while time.monotonic() < deadline:
                devices = json.loads(self.run(vertex, "ip", "-json", "link", "show"))
                if wanted.items() <= {(each["ifname"], each["operstate"] == "UP") for each in devices}:
                    return
                time.sleep(0.05)
            raise LabError(f"the carriers of router {vertex!r} did not settle in {_CARRIER_SECONDS} s")

        side_by_side(wait, vertices)

    def _set_up(self, vertex: str) -> None:
        router, ends = self.routers[vertex], self._ends(vertex)
        commands = ["link set lo up\n", f"address add {router.address}/32 dev lo\n"]
        settings = [f"net/ipv4/conf/{end.interface}/rp_filter=0" for _, end in ends]
        if Path("/proc/sys/net/ipv6").is_dir():
            # The tunnels carry IPv6. On the cables themselves its chatter would only blur the counters.
            settings += [f"net/ipv6/conf/{end.interface}/disable_ipv6=1" for _, end in ends]
            settings.append("net/ipv6/conf/lo/disable_ipv6=0")
            commands.append(f"address add {router.address6}/128 dev lo\n")
        if settings:
            self.run(vertex, "sysctl", "-q", "-w", *settings)
        self._ip(vertex, [*commands, *(self._plug(*each) for each in ends)])

    def _ip(self, vertex: str, commands: list[str]) -> None:
        self.run(vertex, "ip", "-batch", "-", text="".join(commands))

    def _plug(self, cable: _Cable, end: _CableEnd) -> str:
        """The neighbour is entered for good, as all namespaces share the kernel's room for learnt ones."""
        other = cable.ends[end == cable.ends[0]].vertex
        neighbour = f"{self.routers[other].address} lladdr {self._hardware_address(other)}"
        return (
            f"link set {end.interface} up\nneighbour replace {neighbour} dev {end.interface} nud permanent\n"
        )

    def _ends(self, vertex: str) -> list[tuple[_Cable, _CableEnd]]:
        return [(cable, end) for cable in self._cables for end in cable.ends if end.vertex == vertex]

    def _device(self, end: _CableEnd, index: int) -> str:
        namespace, address = self.routers[end.vertex].namespace, self._hardware_address(end.vertex)
        return f"name {end.interface} index {index} address {address} netns {namespace}"

    def _hardware_address(self, vertex: str) -> str:
        return f"02:{self._network.arrays.vertex_number[vertex].to_bytes(5).hex(':')}"
