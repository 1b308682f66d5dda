"""Round a plan's weights to whole numbers, and certify what comes out.

The closest weights are not the best: their errors can add up on one link. So each choice's other
approximations are tried too, and kept where they lower the certified bound.
"""

import math
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from r3graph.failures.scheme import Scheme
from r3graph.network.arrays import Ints
from r3graph.planning.model.certificate import certified_bound
from r3graph.progress import OnProgress, Progress
from r3graph.routers.layout import Choices, Detours, NextHops

# Effort is counted and not timed, so the same plan always gets the same weights.
_MAX_TRIALS = 400
_MAX_CELLS = 40_000_000

AnyChoices = TypeVar("AnyChoices", bound=Choices)


@dataclass(frozen=True, eq=False)
class Rounded:
    next_hops: NextHops
    detours: Detours
    scheme: Scheme
    bound: float  # infinite if these weights have none


def closest(choices: AnyChoices, max_sum: int) -> AnyChoices:
    weight = np.ones(len(choices.weight))
    for options in choices.split():
        weight[options] = choices.approximations(options, max_sum)[0]
    return replace(choices, weight=weight)


def round_scheme(scheme: Scheme, max_sum: int, progress: OnProgress) -> Rounded:
    arrays = scheme.network.arrays
    exact = NextHops.of(arrays, scheme.routing), Detours.of(scheme)
    best = _certify(scheme, closest(exact[0], max_sum), closest(exact[1], max_sum))
    moves = _moves(scheme, *exact, max_sum)
    cells = (scheme.units.scenario_count(scheme.failures) + len(scheme.routing.splits)) * arrays.link_count
    trials = min(_MAX_TRIALS, _MAX_CELLS // max(cells, 1))
    turn = last_gain = 0
    while trials and turn - last_gain < len(moves):
        is_detour, options, weights = moves[turn % len(moves)]
        turn += 1
        weight = (best.detours if is_detour else best.next_hops).weight.copy()
        if np.array_equal(weight[options], weights):
            continue
        weight[options] = weights
        if is_detour:
            trial = _certify(scheme, best.next_hops, replace(best.detours, weight=weight))
        else:
            trial = _certify(scheme, replace(best.next_hops, weight=weight), best.detours)
        if trial.bound < best.bound * (1 - 1e-9):
            best, last_gain = trial, turn
        trials -= 1
        progress(Progress("Rounding the weights", bound=best.bound))
    return best


def _moves(
    scheme: Scheme, next_hops: NextHops, detours: Detours, max_sum: int
) -> list[tuple[bool, slice, Ints]]:
    """Every approximation of every choice that has several, those that steer most traffic first."""
    steered = (
        scheme.flows[next_hops.row, next_hops.link],
        scheme.loads.max(axis=0)[detours.choice] * detours.weight,
    )
    splits = [
        (float(traffic[options].sum()), choices, options)
        for choices, traffic in zip((next_hops, detours), steered, strict=True)
        for options in choices.split()
    ]
    splits.sort(key=lambda split: -split[0])
    return [
        (choices is detours, options, weights)
        for _, choices, options in splits[:_MAX_TRIALS]
        for weights in choices.approximations(options, max_sum)
    ]


def _certify(scheme: Scheme, next_hops: NextHops, detours: Detours) -> Rounded:
    protection = detours.as_protection(scheme.network.arrays.link_count)
    rounded = replace(scheme, routing=next_hops.as_routing(), protection=protection)
    bound = certified_bound(rounded)
    return Rounded(next_hops, detours, replace(rounded, promise=bound if bound < math.inf else None), bound)
