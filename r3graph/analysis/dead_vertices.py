"""Every scheme of `compare` with each vertex dead in turn. Demands that have no path are left out."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import takewhile

import numpy as np

from r3graph.analysis.evaluation import Links, Score
from r3graph.clock import Clock
from r3graph.execution.sweep import AnyExecutor, sweep
from r3graph.failures.judge import Judge, Judged, scenario_cost
from r3graph.failures.scheme import Scheme
from r3graph.failures.vertex_scenarios import vertex_units
from r3graph.network.arrays import Bools
from r3graph.progress import OnProgress, Progress

_JOB_CELLS = 2_000_000


@dataclass
class DeadVertices:
    scores: dict[str, Score]
    total: int
    ids: dict[Links, str] = field(default_factory=dict)  # of the vertices that were tried, by their links
    tried: int = 0
    # Per vertex, the least utilization of any scheme. The optimum is no higher.
    ceilings: dict[Links, float] = field(default_factory=dict)


def fail_vertices(
    scheme: Scheme,
    judges: Mapping[str, Judge],
    clock: Clock,
    executor: AnyExecutor | None,
    progress: OnProgress,
) -> DeadVertices:
    """For as long as the time lasts."""
    units, step = vertex_units(scheme.network, scheme.absent), max(1, _JOB_CELLS // scenario_cost(scheme))
    found = DeadVertices({name: Score() for name in judges}, len(units.names))
    parts = (units.links[start : start + step] for start in range(0, found.total, step))
    for judged in sweep(partial(_judge, judges), takewhile(lambda _: not clock.spent, parts), executor):
        for at in range(min(step, found.total - found.tried)):
            links = tuple(np.flatnonzero(units.links[found.tried]).tolist())
            for name, figures in judged.items():
                peak, overloaded = float(figures.peak[at]), int(figures.overloaded[at])
                found.scores[name].add(Score(peak, int(figures.resource[at]), links, overloaded))
            found.ids.setdefault(links, units.names[found.tried].partition(":")[2])
            found.ceilings[links] = min(float(figures.peak[at]) for figures in judged.values())
            found.tried += 1
        progress(Progress("Failing vertices", found.tried, found.total))
    return found


def _judge(judges: Mapping[str, Judge], down: Bools) -> dict[str, Judged]:
    return {name: judge(down) for name, judge in judges.items()}
