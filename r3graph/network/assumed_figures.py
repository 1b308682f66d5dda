"""What a network's `assumptions` are about, and whether its capacities or demands were made up.

Files and the graph store only the sentences. So their first words are a stored format: they must not change,
and no other module matches them.
"""

from collections.abc import Iterable
from dataclasses import replace

from r3graph.network.model import Network
from r3graph.network.routing_metrics import with_all_metrics

ABOUT_DEMANDS, ABOUT_UPLINKS = "Demands ", "Uplinks "
CAPACITIES_ASSUMED = "Capacities are assumed"
DEMANDS_MODELLED = "Demands are modelled"
DEMANDS_FITTED = "Demands are scaled so that"
DEMANDS_ESTIMATED = "Demands are estimated from counters"
COUNTERS_OUTDATED = "Counters were measured on other routes"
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


def is_estimated(network: Network) -> bool:
    """Whether its demands are only one of the matrices that fit its counters."""
    return any(sentence.startswith(DEMANDS_ESTIMATED) for sentence in network.assumptions)


def has_outdated_counters(network: Network) -> bool:
    """Whether its metrics or links have changed since its counters were read."""
    return any(sentence.startswith(COUNTERS_OUTDATED) for sentence in network.assumptions)


def with_outdated_counters(network: Network) -> Network:
    """For a network whose routes may have moved."""
    if not network.has_counters or has_outdated_counters(network):
        return network
    sentence = f"{COUNTERS_OUTDATED}: links or metrics have changed since, so they prove nothing."
    return replace(network, assumptions=(*network.assumptions, sentence))


def doubted_figures(network: Network) -> list[str]:
    """The sentences that end a headline, if its figures rest on any that are not the operator's own."""
    assumed = assumed_figures(network)
    if not is_estimated(network):
        return [f"Its {' and '.join(assumed)} are ASSUMED."] if assumed else []
    scale = ", and their scale is ASSUMED" * ("demands" in assumed)
    estimated = f"Its demands are ESTIMATED from counters{scale}."
    return ["Its capacities are ASSUMED.", estimated] if "capacities" in assumed else [estimated]


def assumptions_of(network: Network) -> tuple[str, ...]:
    """Its own, and what has to be assumed of it as it stands."""
    return *network.assumptions, *with_all_metrics(network.links)[1]


def without_subject(assumptions: Iterable[str], subject: str) -> tuple[str, ...]:
    """For when the demands or the uplinks are replaced, and what was assumed about them is past."""
    return tuple(sentence for sentence in assumptions if not sentence.startswith(subject))
