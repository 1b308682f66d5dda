"""For tests that send packets. Their commands run in a lab's namespaces, never in the machine's own."""

import os
import subprocess
import sys
import uuid
from dataclasses import replace
from functools import cache
from itertools import permutations

import r3graph
from r3graph.routers.lab.emulation import Lab
from r3graph.routers.lab.sandbox import LabError, Sandbox, environment
from tests.programs import unavailable
from tests.support import two_way


@cache
def _why_no_lab():
    try:
        sandbox = Sandbox.create("probe", keep=False)
    except LabError as error:
        return str(error)
    try:
        sandbox.add_namespaces(["probe"])
        sandbox.run(
            "probe",
            "sh",
            "-ec",
            "ip link add type veth; ip link add type vxlan external gpe; nft add table inet t",
        )
    except LabError as error:
        return str(error)
    finally:
        sandbox.remove()
    return None


def need_lab():
    if reason := _why_no_lab():
        unavailable(reason)


def four_routers():
    """All joined to all, with uneven capacities, so that routes and detours split. Its name is its own."""
    capacities = {"ab": 10, "ac": 7, "ad": 4, "bc": 5, "bd": 9, "cd": 6}
    volumes = dict.fromkeys(map("".join, permutations("abcd", 2)), 0.5) | {"ad": 3, "cb": 2}
    return replace(two_way(capacities, volumes), name=f"lab-{uuid.uuid4().hex[:8]}")


def lab_of(network, *arguments, **options):
    need_lab()
    return Lab(r3graph.plan(network, *arguments, **options))


def start(lab, router, *words, **options):
    """A process on a router, once it is certain that this is not the machine's own namespace."""
    where = subprocess.run(
        lab.command(router, "readlink", "/proc/self/ns/net"), capture_output=True, text=True, check=True
    )
    assert where.stdout.strip() != os.readlink("/proc/self/ns/net")  # noqa: PTH115
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen(lab.command(router, *words), text=True, env=environment(), **pipes, **options)


def on(lab, router, *words, text="", status=0):
    process = start(lab, router, *words)
    out, err = process.communicate(text, timeout=60)
    assert process.returncode == status, err
    return out if status == 0 else err


def python(code, *arguments):
    return sys.executable, "-I", "-S", "-u", "-c", code, *arguments
