"""The estimate: of the matrices that fit best, the one nearest to a gravity model in relative entropy."""

import numpy as np
from scipy import linalg, sparse

from r3graph.counters.fit import Fit
from r3graph.network.arrays import Floats

_STEPS, _ROUGH, _CLOSE_ENOUGH = 200, 1e-3, 1e-9
# Further rounds move the worst utilization by under a point.
_GRAVITY_ROUNDS = 5


def estimate(fit: Fit) -> Floats:
    """A volume for each pair. It gives every row that has a counter what the closest matrix gives it.

    Gravity needs each site's totals. So all pairs start equal, and each round takes those of the one before.
    """
    rows, count = fit.rows, len(fit.rows.origin)
    target = np.where(rows.is_known, fit.fitted, fit.upper) / rows.width
    is_idle = target < _CLOSE_ENOUGH
    shares = sparse.csr_array(rows.shares / rows.width[:, None])
    is_free = is_idle @ shares == 0
    # A link with no counter only has a ceiling. What it leaves of that is one more volume.
    spare = sparse.csr_array(sparse.eye_array(len(target)))[:, ~rows.is_known]
    matrix = sparse.csr_array(sparse.hstack([shares, spare]))[~is_idle]
    volumes = is_free * fit.fitted[rows.is_known].sum() / ((rows.is_known @ rows.shares) @ is_free or 1)
    for accuracy in (*[_ROUGH] * _GRAVITY_ROUNDS, _CLOSE_ENOUGH):
        prior = np.append(volumes, np.ones(spare.shape[1]))
        found = _scaled(prior, matrix, target[~is_idle], accuracy)[:count]
        sent, received = (np.bincount(end, found)[end] for end in (rows.origin, rows.destination))
        volumes = is_free * sent * received / (found.sum() or 1)
    return found


def _scaled(prior: Floats, matrix: sparse.csr_array, target: Floats, accuracy: float) -> Floats:
    """`prior * exp(factors @ matrix)`, with the factors at which the rows meet their targets.

    Iterative scaling ends there too, but crawls where the counters force a volume to zero. This is Newton's
    method on the dual, `sum(volumes) - factors @ target`.
    """
    volumes = prior
    for _ in range(_STEPS):
        missing = target - matrix @ volumes
        if np.abs(missing).max(initial=0) < accuracy:
            break
        curvature = ((matrix * volumes) @ matrix.T).toarray()
        # Rows may depend on each other, as those of parallel links do.
        curvature[np.diag_indices(len(target))] *= 1 + 1e-11
        curvature[np.diag_indices(len(target))] += 1e-15 * curvature.max() + 1e-300
        step = linalg.lu_solve(linalg.lu_factor(curvature), missing)
        growth = np.where(volumes > 0, step @ matrix, 0)
        length = min(1.0, 5 / max(growth.max(), 1e-9))
        while volumes @ (np.expm1(length * growth) - length * growth) > 0.9 * length * (step @ missing) > 0:
            length /= 2
        volumes = volumes * np.exp(length * growth)
    return volumes
