"""Whole numbers with a limited sum, in nearly the proportion of given shares."""

import numpy as np

from r3graph.network.arrays import Floats, Ints

# Past twice this many possible sums, only the smallest and the largest are tried.
_SUMS_TRIED = 512


def approximations(shares: Floats, capacity: Floats, max_sum: int, *, dividing: bool = False) -> list[Ints]:
    """The closest weights first, and then, for each option, the closest that give it less than its share.

    With `dividing`, their sum is a divisor of `max_sum`.
    """
    few = np.arange(1, min(max_sum, _SUMS_TRIED) + 1)
    sums = few[max_sum % few == 0] if dividing else np.union1d(few, max_sum + 1 - few)
    shares = shares / shares.sum()
    ranked = _closest_first(shares, capacity, sums)
    errors = ranked / ranked.sum(axis=1, keepdims=True) - shares
    chosen = [ranked[0]]
    if np.abs(errors[0] / shares).max() > 1e-9:
        for option, relieves in enumerate((errors < 0).T):
            if relieves.any():
                chosen.append(ranked[relieves.argmax()])
            else:
                others = np.delete(shares, option), np.delete(capacity, option)
                chosen.append(np.insert(_closest_first(*others, sums)[0], option, 0))
    return list({weights.tobytes(): weights for weights in chosen}.values())


def _closest_first(shares: Floats, capacity: Floats, sums: Ints) -> Ints:
    """Weights for each sum. Close means that no option gets much too much for its capacity."""
    shares = shares / shares.sum()
    weights = _largest_remainders(shares, sums)
    harm = ((weights / sums[:, None] - shares) * (capacity.max() / capacity)).max(axis=1)
    # Among equals, the smallest sum comes first.
    return weights[np.argsort(harm.round(9), kind="stable")]


def _largest_remainders(shares: Floats, sums: Ints) -> Ints:
    """sums x options: each rounded down, and what is left over given to those that lost most."""
    quotas = sums[:, None] * shares
    weights = np.floor(quotas).astype(np.intp)
    rank = np.argsort(np.argsort(weights - quotas, axis=1, kind="stable"), axis=1, kind="stable")
    return np.asarray(weights + (rank < (sums - weights.sum(axis=1))[:, None]))
