"""What it costs to give a scenario up: one each, or its probability where links have availabilities."""

import numpy as np

from r3graph.clock import Clock
from r3graph.network.arrays import Floats
from r3graph.network.failure_probabilities import unavailability_of
from r3graph.network.failure_units import Units
from r3graph.network.paths import Graph
from r3graph.planning.model.models import Model
from r3graph.planning.settings import Settings
from r3graph.planning.sparse_matrices import BATCH_CELLS

# Even what never fails is not given up for nothing. A wider range would be lost in the LP's tolerances.
_LEAST_WORTH = 1e-6


def scenario_worth(model: Model, settings: Settings, clock: Clock) -> Floats:
    """Per set of the table, as a share of the highest among those with something down."""
    network, table, absent = model.network, model.table, ~model.tunnels.up
    arrays, units = network.arrays, Units.of(network, settings.chosen_unit, absent)
    dead = np.flatnonzero(table.tunnels.fallible)
    down = unavailability_of(network, [*units.names, *(f"vertex:{arrays.vertex_ids[v]}" for v in dead)])
    odds, vertex_odds = np.split(down / (1 - down), [len(units.names)])
    # The last place takes what is not in the table.
    worth, graph = np.zeros(len(table) + 1), Graph(arrays)
    worth[table.numbers([(arrays.link_count + vertex,) for vertex in dead.tolist()])] = vertex_odds
    length = max(1, BATCH_CELLS // arrays.link_count)
    for size, ranks in units.batches(settings.failures, length) if odds.any() else ():
        clock.check()
        chosen = units.choose(size, ranks)
        failed = units.down(chosen)
        np.add.at(
            worth, table.numbers_of(graph.repairable(failed | absent, failed)), odds[chosen].prod(axis=1)
        )
    highest = worth[1:-1].max(initial=0)
    return np.clip(worth[:-1] / highest, _LEAST_WORTH, 1) if highest else np.ones(len(table))
