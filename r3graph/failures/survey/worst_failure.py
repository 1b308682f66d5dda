"""The single failure that does most harm, by what `fail` would show."""

import numpy as np

from r3graph.failures.judge import PlanJudge
from r3graph.failures.proofs import Proofs
from r3graph.failures.repair import Repair
from r3graph.failures.scheme import Scheme
from r3graph.failures.survey.cutting_failures import SinglePoint
from r3graph.failures.vertex_scenarios import vertex_units
from r3graph.network.arrays import Bools

_SAME = 1 + 1e-9
# A loss of this share of the traffic comes before anything else that there is to say.
GRAVE_SHARE = 0.25


def single_failures(scheme: Scheme) -> dict[str, Bools]:
    """The links of each unit, and of each vertex if those were planned for, by the ids that `fail` takes."""
    kinds = [scheme.units, *([vertex_units(scheme.network, scheme.absent)] if scheme.bypasses else [])]
    return {name: links for units in kinds for name, links in zip(units.names, units.links, strict=True)}


def worst_failures(scheme: Scheme, points: tuple[SinglePoint, ...]) -> list[str]:
    """Of those that cut nothing off the one with the highest peak, and the one that cuts off most traffic.

    A grave loss comes first, and either may be missing.
    A failure that moves no traffic, or leaves no link, has no rerouting to show.
    """
    moved = scheme.loads.max(axis=0)
    failures = {
        name: links
        for name, links in single_failures(scheme).items()
        if moved[links].any() and not (links | scheme.absent).all()
    }
    shares = {name: point.share for point in points if (name := f"{point.kind}:{point.id}") in failures}
    cutting = list(shares)
    others = sorted(failures.keys() - set(cutting), key=lambda name: (-moved[failures[name]].sum(), name))
    if not others:
        return cutting[:1]
    ceilings = PlanJudge(scheme)(np.array([failures[name] for name in others])).peak
    worst, peak, proofs = others[0], -1.0, Proofs(scheme)
    # Removing loops only lowers a peak, so few failures need to be rerouted in full.
    for at in np.argsort(-ceilings.round(9), kind="stable"):
        if ceilings[at] <= peak * _SAME:
            break
        found = Repair(scheme, proofs, failures[others[at]] | scheme.absent).chosen.peaks.max()
        if found > peak * _SAME:
            worst, peak = others[at], found
    return [cutting[0], worst] if cutting and shares[cutting[0]] >= GRAVE_SHARE else [worst, *cutting[:1]]
