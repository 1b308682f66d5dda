"""The one evaluator: every scheme meets the same scenarios, and is measured in the same way.

As in the tight model, a scenario takes down only its repairable links. So every scheme could deliver all
traffic in every scenario, and what it loses is its own fault.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import takewhile

import numpy as np
from scipy import sparse

from r3graph.analysis.compared_schemes import Carrier
from r3graph.clock import Clock
from r3graph.execution.sweep import AnyExecutor, sweep
from r3graph.failures.scheme import Scheme
from r3graph.failures.state import TOLERANCE
from r3graph.network.arrays import Bools
from r3graph.network.paths import Graph
from r3graph.network.scenarios import Units
from r3graph.progress import OnProgress, Progress

_JOB_SCENARIOS = 100

Links = tuple[int, ...]


@dataclass
class Score:
    worst: float = 0.0
    resource: int | None = None
    scenario: Links = ()
    overloaded: int = 0
    lossy: int = 0
    lost: float = 0.0

    def add(self, other: "Score") -> None:
        # Among equals the first, and so the smallest, scenario stays.
        if other.worst > self.worst * (1 + 1e-9):
            self.worst, self.resource, self.scenario = other.worst, other.resource, other.scenario
        self.overloaded += other.overloaded
        self.lossy += other.lossy
        self.lost = max(self.lost, other.lost)


@dataclass
class Evaluation:
    scores: dict[str, Score]
    scenarios: int = 0
    cuts: int = 0
    # Per scenario, the least utilization of a scheme that lost nothing. The optimum is no higher.
    ceilings: dict[Links, float] = field(default_factory=dict)


def evaluate(
    scheme: Scheme,
    carriers: Mapping[str, Carrier],
    clock: Clock,
    executor: AnyExecutor | None,
    progress: OnProgress,
) -> Evaluation:
    """The scenarios that `scheme` was planned for, the smallest first, for as long as the time lasts."""
    arrays, units = scheme.network.arrays, scheme.units
    work = partial(_evaluate_job, Graph(arrays), arrays.usage, units, scheme.absent, carriers, clock)
    # The scenario with nothing down is evaluated in any case, so that each scheme has a figure.
    jobs = takewhile(
        lambda job: not job[0] or not clock.spent, units.batches(scheme.failures, _JOB_SCENARIOS)
    )
    whole = Evaluation({name: Score() for name in carriers})
    for part in sweep(work, jobs, executor):
        for name, score in part.scores.items():
            whole.scores[name].add(score)
        whole.scenarios += part.scenarios
        whole.cuts += part.cuts
        whole.ceilings |= part.ceilings
        progress(Progress("Comparing scenarios", whole.scenarios, units.scenario_count(scheme.failures)))
    return whole


def _evaluate_job(
    graph: Graph,
    usage: sparse.csr_array,
    units: Units,
    absent: Bools,
    carriers: Mapping[str, Carrier],
    clock: Clock,
    job: tuple[int, range],
) -> Evaluation:
    found = Evaluation({name: Score() for name in carriers})
    down = units.down(units.choose(*job))
    for asked, repairable in zip(down, graph.repairable(down | absent, down), strict=True):
        if job[0] and clock.spent:
            break
        failed = np.flatnonzero(repairable)
        scenario, ceiling = tuple(failed.tolist()), math.inf
        for name, carrier in carriers.items():
            loads, lost = carrier.carry(failed)
            utilization = (usage @ loads.T).max(axis=1)
            peak = float(utilization.max(initial=0))
            busiest = int(utilization.argmax()) if peak else None
            found.scores[name].add(Score(peak, busiest, scenario, peak > 1 + TOLERANCE, lost > 0, lost))
            ceiling = ceiling if lost else min(ceiling, peak)
        found.ceilings[scenario] = ceiling
        found.scenarios += 1
        found.cuts += not np.array_equal(asked, repairable)
    return found
