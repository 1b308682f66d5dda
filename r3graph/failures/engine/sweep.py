"""The one loop over scenarios."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import Generic, TypeVar

from r3graph.clock import Clock
from r3graph.execution.jobs import AnyExecutor, run_jobs
from r3graph.failures.engine.outcomes import Outcomes, Way
from r3graph.failures.engine.selections import Picks, Selection
from r3graph.failures.scenarios import Scenarios
from r3graph.progress import OnProgress, Progress, silent

Folded = TypeVar("Folded")
# Of a batch as it was selected, and each way's outcomes, it makes the little that leaves the worker.
Fold = Callable[[Scenarios, Sequence[Outcomes]], Folded]
# What a cut is taken to mean, such as `Scenarios.without_cuts`.
Cuts = Callable[[Scenarios], Scenarios]

# Scenarios times their cost: in one job for a worker, and at most in one array of loads.
_JOB_CELLS = 5_000_000
_BATCH_CELLS = 500_000
# A job takes the demands along, so it must outweigh them.
_JOB_CELLS_PER_PAIR = 100


def sweep(
    selection: Selection,
    ways: Sequence[Way],
    fold: Fold[Folded],
    *,
    cuts: Cuts | None = None,
    executor: AnyExecutor | None = None,
    clock: Clock | None = None,
    progress: OnProgress = silent,
    stage: str = "Trying scenarios",
) -> Iterator[Folded]:
    """A result for each batch, in the selection's order and the same on any executor.

    Unless `cuts` says otherwise, the demands that a cut leaves no path are dropped. Once the clock has run
    out, only the scenario with nothing down is still tried.
    """
    arrays = selection.arrays
    cells = max(1, arrays.link_count * len(arrays.volumes))
    cost = max(cells, sum(way.cost for way in ways))
    batch = max(1, min(_BATCH_CELLS // cells, _JOB_CELLS // cost))
    batches = max(1, (_JOB_CELLS + _JOB_CELLS_PER_PAIR * len(arrays.origin)) // (cost * batch))
    work, done = _Work(selection, ways, fold, cuts, clock, batch), 0
    for results in run_jobs(work, takewhile(work.is_due, selection.picks(batch * batches)), executor):
        for count, folded in results:
            done += count
            progress(Progress(stage, done, selection.count))
            yield folded


@dataclass(frozen=True)
class _Work(Generic[Folded]):
    selection: Selection
    ways: Sequence[Way]
    fold: Fold[Folded]
    cuts: Cuts | None
    clock: Clock | None
    batch: int

    def is_due(self, picks: Picks) -> bool:
        return not (self.clock and self.clock.spent and picks.chosen.size)

    def __call__(self, job: Picks) -> list[tuple[int, Folded]]:
        return [self._run(picks) for picks in takewhile(self.is_due, job.split(self.batch))]

    def _run(self, picks: Picks) -> tuple[int, Folded]:
        selected = self.selection.scenarios(picks)
        meant = self.cuts(selected) if self.cuts else selected
        return len(selected), self.fold(selected, [way(meant) for way in self.ways])
