"""What it costs to give a scenario up: one each, or its probability where links have availabilities."""

import numpy as np

from r3graph.network.arrays import Bools, Floats
from r3graph.network.failure_probabilities import unavailability_of
from r3graph.network.model import Network
from r3graph.network.paths import Graph
from r3graph.network.scenarios import Units
from r3graph.planning.model.scenario_table import ScenarioTable
from r3graph.planning.settings import Settings

_BATCH_CELLS = 2_000_000
# Even what never fails is not given up for nothing. A wider range would be lost in the LP's tolerances.
_LEAST_WORTH = 1e-6


def scenario_worth(network: Network, table: ScenarioTable, settings: Settings, absent: Bools) -> Floats:
    """Per set of the table, as a share of the highest among those with something down."""
    arrays, units = network.arrays, Units.of(network, settings.chosen_unit, absent)
    dead = np.flatnonzero(table.tunnels.fallible)
    down = unavailability_of(network, [*units.names, *(f"vertex:{arrays.vertex_ids[v]}" for v in dead)])
    odds, vertex_odds = np.split(down / (1 - down), [len(units.names)])
    # The last place takes what is not in the table.
    worth, graph = np.zeros(len(table) + 1), Graph(arrays)
    worth[table.numbers([(arrays.link_count + vertex,) for vertex in dead.tolist()])] = vertex_odds
    for size, ranks in (
        units.batches(settings.failures, _BATCH_CELLS // arrays.link_count) if odds.any() else ()
    ):
        chosen = units.choose(size, ranks)
        failed = units.down(chosen)
        np.add.at(
            worth, table.numbers_of(graph.repairable(failed | absent, failed)), odds[chosen].prod(axis=1)
        )
    highest = worth[1:-1].max(initial=0)
    return np.clip(worth[:-1] / highest, _LEAST_WORTH, 1) if highest else np.ones(len(table))
