"""Whether a network's capacities or demands were made up, told by the sentences of its `assumptions`.

Stored networks hold these sentences, so their first words must not change.
"""

from r3graph.network.model import Network

CAPACITIES_ASSUMED = "Capacities are assumed"
DEMANDS_MODELLED = "Demands are modelled"
DEMANDS_FITTED = "Demands are scaled so that"
ALL_INVENTED = "This network is invented"

_OPENINGS = {
    "capacities": (CAPACITIES_ASSUMED, ALL_INVENTED),
    "demands": (DEMANDS_MODELLED, DEMANDS_FITTED),
}


def assumed_figures(network: Network) -> tuple[str, ...]:
    """Which of `capacities` and `demands` do not come from the input, wholly or in part."""
    return tuple(
        figures
        for figures, openings in _OPENINGS.items()
        if any(sentence.startswith(openings) for sentence in network.assumptions)
    )
