"""The readers of `formats`, joined to the solver that `utilization` and counters need."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from r3graph.formats import reading
from r3graph.formats.readers import dataframes, networkx_graphs
from r3graph.network.model import Network

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def _best_utilization(network: Network) -> float:
    # Most readings need no solver, and it is slow to load.
    from r3graph.planning.planner import plan

    return plan(network, failures=0).bound


def _with_estimate(network: Network) -> Network:
    from r3graph.counters.demands import with_estimate

    return with_estimate(network)


def _agreement(network: Network) -> str:
    from r3graph.counters.demands import agreement

    return agreement(network)


def _with_solver(reader: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    @wraps(reader)
    def joined(*args: Arguments.args, **options: Arguments.kwargs) -> Result:
        options.update(best_utilization=_best_utilization, with_estimate=_with_estimate, agreement=_agreement)
        return reader(*args, **options)

    # Where pickle looks for it, when it is sent to another process.
    joined.__module__ = __name__
    return joined


read = _with_solver(reading.read)
read_with_notes = _with_solver(reading.read_with_notes)
from_frames = _with_solver(dataframes.from_frames)
from_networkx = _with_solver(networkx_graphs.from_networkx)
