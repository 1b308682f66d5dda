"""Whether a network survives as it is routed today: on shortest paths, with no plan."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from r3graph.analysis.attempts import DEFAULT_SECONDS
from r3graph.analysis.today.accepted_risks import Accepted, Earlier, accepted_risks
from r3graph.analysis.today.check_result import Check, Checked
from r3graph.analysis.today.prospects import prospects
from r3graph.clock import Clock
from r3graph.errors import InputError
from r3graph.execution.jobs import AnyExecutor
from r3graph.failures.engine.outcomes import Outcomes
from r3graph.failures.engine.scenario_rows import harm, scenario_rows
from r3graph.failures.engine.selections import Selection, UpTo, UpToOrOneVertex
from r3graph.failures.engine.sweep import sweep
from r3graph.failures.engine.ways import Reconverging
from r3graph.failures.scenarios import Scenarios
from r3graph.failures.survey.dead_gateways import dead_gateway
from r3graph.failures.verification import MAX_ROWS, VERIFIED_UNITS
from r3graph.network.arrays import Bools
from r3graph.network.assumed_figures import has_outdated_counters, with_outdated_counters
from r3graph.network.demand_models import check_positive
from r3graph.network.failure_units import Units, check_failures
from r3graph.network.model import Network
from r3graph.network.outage import resolve
from r3graph.progress import OnProgress, silent

if TYPE_CHECKING:
    from r3graph.formats.changes import ChangeTable


def check(
    network: Network,
    failures: int = 1,
    unit: str | None = None,
    *,
    limit: float = 1.0,
    each: bool = False,
    down: str | Iterable[str] = (),
    change: "ChangeTable | Sequence[ChangeTable]" = (),
    accept: Earlier | None = None,
    time_limit: float | None = None,
    executor: AnyExecutor | None = None,
    progress: OnProgress = silent,
) -> Check:
    """Judge today's shortest paths in every scenario. It needs no plan and no database.

    With no `unit` it tries up to `failures` circuits or SRLGs, and each vertex. `down` takes things out
    first, and `change` is tables of circuits to add or alter; `before` then has the figures without those.
    `accept` is an earlier result, or the file of its JSON, whose risks do not count against `passed`.
    Every scenario is tried whatever the `time_limit`, which is for the bracket and the prospects.
    """
    if not isinstance(network, Network):
        raise InputError(f"check takes a Network, such as r3graph.read gives, not {type(network).__name__}")
    checker = Checker(network, failures, unit, limit, each, executor, progress)
    return checker.run((), down, change, accept, Clock.of(time_limit, DEFAULT_SECONDS))


@dataclass(frozen=True)
class Checker:
    """`network` is the one that any counters were read on."""

    network: Network
    failures: int = 1
    unit: str | None = None
    limit: float = 1.0
    each: bool = False
    executor: AnyExecutor | None = None
    progress: OnProgress = silent

    def __post_init__(self) -> None:
        check_failures(self.failures)
        check_positive("the limit", self.limit)
        if self.unit not in (None, *VERIFIED_UNITS):
            raise InputError(f"unknown unit {self.unit!r}: choose from {', '.join(VERIFIED_UNITS)}")

    def run(
        self,
        down_already: Sequence[str],
        down: str | Iterable[str],
        change: "ChangeTable | Sequence[ChangeTable]",
        accept: Earlier | None,
        clock: Clock,
        table_options: Mapping[str, object] | None = None,
    ) -> Check:
        """`down_already` are link ids, and count as down in `before` too."""
        network, changes, before = self.network, [], None
        for table in change if isinstance(change, list | tuple) else [change]:
            from r3graph.formats.changes import with_changes

            changes.append(with_changes(network, table, **table_options or {}))  # type: ignore[arg-type]
            network = changes[-1].network
        if not isinstance(down, Iterable):
            raise InputError(f"down takes an id or several, not {type(down).__name__}")
        taken_out = [down] if isinstance(down, str) else list(down)
        absent = network.arrays.link_mask(down_already) | resolve(network, taken_out).down_mask(network)
        accepted = None if accept is None else accepted_risks(accept)
        if taken_out or changes:
            before = self.judge(
                self.network, self.network.arrays.link_mask(down_already), clock.share(0.4), accepted
            )
        found = self.judge(network, absent, clock.share(0.9), accepted)
        ahead = prospects(
            with_outdated_counters(network) if changes else network, absent, self.failures, self.unit, clock
        )
        return replace(found, prospects=ahead, before=before, changes=tuple(changes))

    def judge(self, network: Network, absent: Bools, clock: Clock, accepted: Accepted | None = None) -> Check:
        selection, way = self._selection(network, absent), Reconverging(network, absent)
        parts = sweep(selection, [way], _checked, executor=self.executor, progress=self.progress)
        rows = sorted(chain(*parts), key=lambda row: harm(row.max_utilization, row.share), reverse=True)
        bracketed, table = None, None
        if self.network.has_counters and not has_outdated_counters(self.network):
            from r3graph.counters.bracket import bracket

            bracketed = bracket(
                self.network, network, selection, limit=self.limit, clock=clock, progress=self.progress
            )
        if self.each:
            import pandas as pd

            table = pd.DataFrame(rows)
        tries_vertices = self.unit in (None, "vertex") and self.failures
        gateway = dead_gateway(network, absent, way, len(network.vertices)) if tries_vertices else None
        at_rest = Scenarios.one(network, absent, absent)
        found = Check(
            network,
            self.failures,
            self.unit,
            self.limit,
            network.arrays.name_links(np.flatnonzero(absent)),
            way.paths.weights,
            tuple(rows),
            float(network.arrays.shares(at_rest.cut_off).max(initial=0)),
            gateway,
            bracketed,
            each=table,
        )
        if accepted is None:
            return found
        return replace(found, new_risks=accepted.new_risks(found), accepted_peak=accepted.peak)

    def _selection(self, network: Network, absent: Bools) -> Selection:
        up_to = UpTo(network, absent, Units.of(network, self.unit or "srlg", absent), self.failures)
        if up_to.count > MAX_ROWS:
            raise InputError(
                f"F = {self.failures} gives {up_to.count:,} scenarios, and check takes up to {MAX_ROWS:,}: "
                "choose a smaller F"
            )
        return UpToOrOneVertex(network, up_to) if self.unit is None and self.failures else up_to


def _checked(scenarios: Scenarios, outcomes: Sequence[Outcomes]) -> list[Checked]:
    arrays, rows = scenarios.arrays, []
    for at, row in enumerate(scenario_rows(scenarios, outcomes)):
        cut_off = share = 0.0
        if not scenarios.covered[at]:
            pairs = np.setdiff1d(scenarios.cut_off(at), scenarios.never_joined, assume_unique=True)
            pairs = pairs[~scenarios[at].is_own(pairs)]
            shares = arrays.shares(pairs)
            cut_off, share = float(arrays.volumes[shares.argmax(), pairs].sum()), float(shares.max())
        rows.append(Checked(*row[:6], cut_off, share))
    return rows
