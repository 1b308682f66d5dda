"""What the benchmarks share: their networks, their measurements and their tables."""

import io
import os
import random
import resource
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from multiprocessing import get_context
from pathlib import Path
from typing import TypeVar

import r3graph
from r3graph.server import managed

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
RELEASE = "654a2be"
MIXED_FACTORS = (1, 2.5, 4, 10)

Row = dict[str, object]
Result = TypeVar("Result")


@dataclass(frozen=True)
class Subject:
    """`capacities` is `own`, `equal`, or `mixed`: each circuit's times a seeded choice of MIXED_FACTORS."""

    source: str
    capacities: str = "own"

    def network(self) -> r3graph.Network:
        is_assumed = self.capacities != "own" and not self.source.startswith("topohub:")
        network = r3graph.read(self.source, default_capacity=10_000 if is_assumed else None)
        if self.capacities == "own":
            return network
        draw, base = random.Random(0), network.links[0].capacity
        factors = {
            name: draw.choice(MIXED_FACTORS) if self.capacities == "mixed" else 1 for name in network.circuits
        }
        links = (replace(link, capacity=base * factors[link.circuit or link.id]) for link in network.links)
        return replace(network, links=tuple(links))

    def columns(self, network: r3graph.Network) -> Row:
        name = network.name if self.capacities == "own" else f"{network.name}, {self.capacities}"
        return {"Network": name, "Vertices": len(network.vertices), "Links": f"{len(network.links):,}"}


def timed(work: Callable[[], Result]) -> tuple[float, Result]:
    began = time.perf_counter()
    result = work()
    return time.perf_counter() - began, result


def seconds(value: float) -> str:
    return f"{value * 1000:.3g} ms" if value < 0.1 else f"{value:.{2 if value < 10 else 0}f} s"


def megabytes(count: float) -> str:
    return f"{count / 1e6:,.0f} MB"


def peak_memory() -> str:
    """Of this process since it began."""
    return megabytes(
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    )


def in_new_process(work: Callable[..., Result], *arguments: object, **keywords: object) -> Result:
    with ProcessPoolExecutor(1, get_context("spawn"), _import_the_solver) as process:
        return process.submit(work, *arguments, **keywords).result()


def _import_the_solver() -> None:
    r3graph.plan(r3graph.read("example:wireless"), 0)


def print_table(title: str, rows: Iterable[Row]) -> None:
    """As Markdown, each row as soon as it is measured."""
    print(f"{title}:\n")
    for number, row in enumerate(rows):
        if not number:
            print(f"| {' | '.join(row)} |\n|---|{'--:|' * (len(row) - 1)}")
        print(f"| {' | '.join(map(str, row.values()))} |", flush=True)
    print()


@contextmanager
def released_code() -> Iterator[Path]:
    """A folder with the last release's package, from git."""
    archive = subprocess.check_output(["git", "-C", ROOT, "archive", RELEASE, "r3graph", "cypher"])
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        yield Path(folder)


@contextmanager
def own_server() -> Iterator[r3graph.Database]:
    """A managed Neo4j in a temporary home, for this process and its children. It is never the user's."""
    with tempfile.TemporaryDirectory() as home:
        for variable in [name for name in os.environ if name.startswith("NEO4J_")]:
            del os.environ[variable]
        os.environ["R3GRAPH_HOME"] = home
        try:
            with r3graph.connect() as db:
                # Neo4j compiles each query on first use, which a running server has behind it.
                small = replace(r3graph.read("example:wireless"), name="warm-up")
                db.load(small)
                db.plan(small.name, 0)
                db.fail(small.name, f"link:{small.links[0].id}")
                yield db
        finally:
            managed.stop()
