"""TI-LFA: what routers do today in the first second, before they reconverge. It looks at no capacity."""

import numpy as np

from r3graph.failures.engine.outcomes import Outcomes
from r3graph.failures.routing import Routing
from r3graph.failures.scenarios import Scenarios
from r3graph.failures.shortest_paths import ShortestPaths
from r3graph.network.arrays import Bools, Floats, Ints


class TiLfa:
    """The router at a failed link tunnels its traffic along the new shortest paths. Others forward as before.

    That router is taken to know all that is down, as with protection of nodes and SRLGs.
    """

    def __init__(self, paths: ShortestPaths) -> None:
        self._paths, self._arrays = paths, paths.arrays
        self.cost = paths.cells

    def __call__(self, scenarios: Scenarios) -> Outcomes:
        paths, count = self._paths, len(scenarios)
        loads, batches = paths.unaffected(scenarios.failed)
        trapped = np.zeros((count, loads.shape[1]))
        for scenario, row in batches:
            flows, stuck = self._repaired(
                row, scenarios.failed[scenario], scenarios.failed[scenario] | scenarios.absent
            )
            np.add.at(loads, scenario, flows.transpose(1, 0, 2))
            np.add.at(trapped, scenario, stuck.T)
        paths.add_moved(loads, scenarios)
        return Outcomes(scenarios, loads, trapped.max(axis=1), *np.zeros((2, count), dtype=bool))

    def _repaired(self, rows: Ints, failed: Bools, down: Bools) -> tuple[Floats, Floats]:
        """matrices x rows x links, the flows; and matrices x rows, what has run into a dead end."""
        arrays, old = self._arrays, self._paths.splits_at_rest[rows]
        new = self._paths.routing_of(rows, down)
        until_failure = Routing(new.destinations, new.origins, old * ~failed)
        has_path, failing = (self._by_vertex(each, arrays.source) for each in (new.splits, old * failed))
        flows, stuck = [], []
        for supply in self._paths.supply[:, rows] * (has_path > 0):
            before = until_failure.flows(arrays, supply)
            stranded = (supply + self._by_vertex(before, arrays.target)) * failing
            flows.append(before + new.flows(arrays, stranded))
            stuck.append((stranded * (has_path == 0)).sum(axis=1))
        return np.array(flows), np.array(stuck)

    def _by_vertex(self, per_link: Floats, end: Ints) -> Floats:
        row, link = np.nonzero(per_link)
        sums = np.zeros((len(per_link), self._arrays.vertex_count))
        np.add.at(sums, (row, end[link]), per_link[row, link])
        return sums
