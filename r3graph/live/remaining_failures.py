"""How many more failures a replan must survive."""

from collections.abc import Iterable

from r3graph.network.arrays import Bools
from r3graph.network.failure_units import Units
from r3graph.network.model import Network
from r3graph.planning.settings import Settings


def remaining_failures(network: Network, asked: Settings, down_then: Iterable[str], down: Bools) -> int:
    """F, less the units that have failed since it was asked for."""
    arrays = network.arrays
    since = down & ~arrays.link_mask(link for link in down_then if link in arrays.link_number)
    spent = Units.of(network, asked.chosen_unit).fewest_covering(since, asked.failures)
    return 0 if spent is None else asked.failures - spent
