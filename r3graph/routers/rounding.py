"""Round a plan's weights to whole numbers, and certify what comes out.

The closest weights are not the best: their errors can add up on one link. So each choice's other
approximations are tried too, and kept where they lower the certified bound.
"""

import math
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from r3graph.failures.scheme import Scheme
from r3graph.network.arrays import Ints
from r3graph.planning.model.certificate import certified_bound
from r3graph.progress import OnProgress, Progress
from r3graph.routers.weighted_choices import NextHops, WeightedChoices

# Effort is counted and not timed, so the same plan always gets the same weights.
_MAX_TRIALS = 400
_MAX_CELLS = 40_000_000

AnyChoices = TypeVar("AnyChoices", bound=WeightedChoices)


@dataclass(frozen=True, eq=False)
class Rounded(Generic[AnyChoices]):
    next_hops: NextHops
    repairs: AnyChoices  # the detours and bypasses: path by path, or hop by hop
    scheme: Scheme
    bound: float  # infinite if these weights have none


def closest(choices: AnyChoices, max_sum: int) -> AnyChoices:
    weight = np.ones(len(choices.weight))
    for options in choices.split():
        weight[options] = choices.approximations(options, max_sum)[0]
    return replace(choices, weight=weight)


def round_scheme(
    scheme: Scheme,
    next_hops: NextHops,
    repairs: AnyChoices,
    max_sum: int,
    progress: OnProgress,
    *,
    good_enough: float = 0.0,
) -> Rounded[AnyChoices]:
    """The scheme's choices with whole weights. The search ends early at a bound that is `good_enough`.

    Rounding only ever drops options, and every bypass stays. So each turn that is still used has its bypass.
    """
    best = _certify(scheme, closest(next_hops, max_sum), closest(repairs, max_sum))
    if best.bound <= good_enough:
        return best
    moves = _moves(scheme, next_hops, repairs, max_sum)
    rows = scheme.units.scenario_count(scheme.failures) + len(scheme.routing.splits)
    trials = min(_MAX_TRIALS, _MAX_CELLS // max(rows * scheme.network.arrays.link_count, 1))
    turn = last_gain = 0
    while trials and turn - last_gain < len(moves) and best.bound > good_enough:
        is_repair, options, weights = moves[turn % len(moves)]
        turn += 1
        weight = (best.repairs.weight if is_repair else best.next_hops.weight).copy()
        if np.array_equal(weight[options], weights):
            continue
        weight[options] = weights
        if is_repair:
            trial = _certify(scheme, best.next_hops, replace(best.repairs, weight=weight))
        else:
            trial = _certify(scheme, replace(best.next_hops, weight=weight), best.repairs)
        if trial.bound < best.bound * (1 - 1e-9):
            best, last_gain = trial, turn
        trials -= 1
        progress(Progress("Rounding the weights", bound=best.bound))
    return best


def _moves(
    scheme: Scheme, next_hops: NextHops, repairs: WeightedChoices, max_sum: int
) -> list[tuple[bool, slice, Ints]]:
    """Every approximation of every choice that has several, those that steer most traffic first."""
    splits = [
        (float(traffic[options].sum()), choices, options)
        for choices, traffic in ((each, each.steered(scheme)) for each in (next_hops, repairs))
        for options in choices.split()
    ]
    splits.sort(key=lambda split: -split[0])
    return [
        (choices is repairs, options, weights)
        for _, choices, options in splits[:_MAX_TRIALS]
        for weights in choices.approximations(options, max_sum)
    ]


def _certify(scheme: Scheme, next_hops: NextHops, repairs: AnyChoices) -> Rounded[AnyChoices]:
    rounded = repairs.applied_to(next_hops.applied_to(scheme))
    bound = certified_bound(rounded)
    return Rounded(next_hops, repairs, replace(rounded, promise=bound if bound < math.inf else None), bound)
