"""The single failure that does most harm, by what `fail` would show."""

from itertools import chain

from r3graph.failures.engine.scenario_rows import scenario_rows
from r3graph.failures.engine.selections import Listed
from r3graph.failures.engine.sweep import sweep
from r3graph.failures.engine.ways import Rerouting
from r3graph.failures.repair import Repair
from r3graph.failures.scenarios import Scenarios
from r3graph.failures.scheme import Scheme
from r3graph.failures.survey.cuts import SinglePoint
from r3graph.network.arrays import Bools
from r3graph.network.failure_units import Units

_SAME = 1 + 1e-9
# A loss of this share of the traffic comes before anything else that there is to say.
GRAVE_SHARE = 0.25


def single_failures(scheme: Scheme) -> dict[str, Bools]:
    """The links of each unit, and of each vertex if those were planned for, by the ids that `fail` takes."""
    kinds = [scheme.units, *([Units.of(scheme.network, "vertex", scheme.absent)] if scheme.bypasses else [])]
    return {name: links for units in kinds for name, links in zip(units.names, units.links, strict=True)}


def worst_failures(scheme: Scheme, points: tuple[SinglePoint, ...]) -> list[str]:
    """Of those that cut nothing off the one with the highest peak, and the one that cuts off most traffic.

    A grave loss comes first, and either may be missing.
    A failure that moves no traffic, or leaves no link, has no rerouting to show.
    """
    network, moved = scheme.network, scheme.loads.max(axis=0)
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
    listed = Listed(network, scheme.absent, [(name,) for name in others])
    ceilings = chain.from_iterable(sweep(listed, [Rerouting(scheme)], scenario_rows))
    worst, peak = others[0], -1.0
    # Removing loops only lowers a peak, so few failures need to be rerouted in full.
    for row in sorted(ceilings, key=lambda row: -round(row.max_utilization, 9)):
        if row.max_utilization <= peak * _SAME:
            break
        down = failures[row.scenario[0]] | scheme.absent
        found = Repair(scheme, Scenarios.one(network, scheme.absent, down)).chosen.peak
        if found > peak * _SAME:
            worst, peak = row.scenario[0], found
    return [cutting[0], worst] if cutting and shares[cutting[0]] >= GRAVE_SHARE else [worst, *cutting[:1]]
