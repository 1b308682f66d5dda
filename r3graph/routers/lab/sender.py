"""Sends the lab's packets. This program runs inside the lab, and needs only the standard library.

It reads its orders as JSON from standard input, and prints how many packets each interface has sent.
"""

import ctypes
import json
import os
import random
import socket
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

FIRST_SOURCE_PORT = 20_000
PORTS = range(5000, 65_000)
PAYLOAD = bytes(100)
_CLONE_NEWNET = 0x40000000
# A paced sender that was held up for longer than this does not catch up, as the burst would be lost.
_CATCH_UP_SECONDS = 0.1


def _enter(namespace: str) -> None:
    with Path(namespace).open("rb") as file:
        if ctypes.CDLL(None, use_errno=True).setns(file.fileno(), _CLONE_NEWNET):
            raise OSError(os.strerror(ctypes.get_errno()))
        if not os.path.samestat(os.fstat(file.fileno()), Path("/proc/self/ns/net").stat()):
            raise OSError(f"not in the namespace {namespace}")


def _counters(namespaces: list[str]) -> dict[str, int]:
    sent = {}
    for namespace in namespaces:
        _enter(namespace)
        for line in Path("/proc/self/net/dev").read_text().splitlines()[2:]:
            interface, figures = line.split(":")
            sent[interface.strip()] = int(figures.split()[9])
    return sent


def _packets(orders: dict[str, Any]) -> Iterator[tuple[socket.socket, tuple[str, int]]]:
    """Each pair's packets are spread evenly over the run. Each has ports of its own, and so is a flow."""
    draw, sockets, schedule = random.Random(0), {}, []
    for origin, destination, count in orders["pairs"]:
        for block in range(-(-count // len(PORTS))):
            if (origin, block) not in sockets:
                _enter(orders["namespaces"][origin])
                sender = sockets[origin, block] = socket.socket(type=socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
                sender.bind((orders["addresses"][origin], FIRST_SOURCE_PORT + block))
        phase = draw.random()
        schedule += [((number + phase) / count, origin, destination, number) for number in range(count)]
    for _, origin, destination, number in sorted(schedule):
        block, port = divmod(number, len(PORTS))
        yield sockets[origin, block], (orders["addresses"][destination], PORTS[port])


def _send(orders: dict[str, Any]) -> float:
    """Returns the seconds by which it fell behind its pace."""
    deadline, start, slipped = time.monotonic() + orders["seconds"], 0.0, 0.0
    for number, (sender, target) in enumerate(_packets(orders)):
        if not number % 10:
            now = time.monotonic()
            if now > deadline:
                sys.exit(f"sending took over {orders['seconds']:g} s, and was stopped")
            start = start or now
            if orders["rate"]:
                ahead = start + slipped + number / orders["rate"] - now
                time.sleep(max(ahead, 0))
                slipped += max(-ahead - _CATCH_UP_SECONDS, 0)
        # A packet with no route is refused at once. It counts as sent and lost, like any other.
        with suppress(OSError):
            sender.sendto(PAYLOAD, target)
    return slipped


def _main() -> None:
    orders = json.load(sys.stdin)
    before = _counters(orders["namespaces"])
    slipped = _send(orders)
    time.sleep(0.5 if orders["rate"] else 0.05)  # for the queues to empty
    sent = {
        interface: count - before[interface] for interface, count in _counters(orders["namespaces"]).items()
    }
    json.dump({"interfaces": sent, "slipped": slipped}, sys.stdout)


if __name__ == "__main__":
    _main()
