"""What a plan would make of a network that is only being checked. It must not keep the user waiting."""

from dataclasses import dataclass, replace

import numpy as np

from r3graph.analysis.attempts import COMPLETE, attempt
from r3graph.clock import Clock
from r3graph.failures.scenarios import Scenarios
from r3graph.network.arrays import Bools
from r3graph.network.model import Network
from r3graph.planning.settings import Settings

_SECONDS_EACH = 3
# Vertices times links. Above this, even a first plan takes longer than that.
_LARGEST = 100_000


@dataclass(frozen=True)
class Prospect:
    """The bounds for one unit, or for any one vertex. None where no plan was found."""

    unit: str
    kept_routes: float | None
    full_plan: float | None
    complete: bool  # else a longer search may find lower ones


def prospects(
    network: Network, absent: Bools, failures: int, unit: str | None, clock: Clock
) -> tuple[Prospect, ...]:
    """With no unit, for circuits, and for SRLGs too if there are any."""
    arrays = network.arrays
    if arrays.vertex_count * arrays.link_count > _LARGEST or not arrays.volumes.size:
        return ()
    if len(Scenarios.one(network, absent, absent).movable):
        return ()  # No bound covers traffic that has moved to another gateway.
    down, found = arrays.name_links(np.flatnonzero(absent)), []
    for each in [unit] if unit else ["circuit", *(["srlg"] if network.srlgs and failures else [])]:
        settings = Settings(0, vertex_failures=failures > 0) if each == "vertex" else Settings(failures, each)
        made = [
            attempt(
                network,
                replace(settings, keep_routes=keep),
                Clock.start(min(clock.left, _SECONDS_EACH)),
                down,
                bound_only=True,
            )
            for keep in (True, False)
        ]
        kept, full = (one.plan.bound if one.plan else None for one in made)
        found.append(Prospect(each, kept, full, all(one.status == COMPLETE for one in made)))
    return tuple(found)
