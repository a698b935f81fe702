"""Where in objective space to aim, and how good a solution is for a target.

A target ahead of the front stands for the part of the front behind it, as in Gaudrie et al. (2020).
Changing it from one evaluation to the next spreads the solutions, as in ParEGO (Knowles, 2006).
"""

import numpy as np

from prefcore.algorithms.evaluations import Evaluations

_LEAD = 0.5  # in radii: how far ahead of the region the targets lie
_SUM_WEIGHT = 0.001  # keeps a dominated solution from ever being the nearest
_INFEASIBLE = 1e290  # beyond any distance in any unit, and small enough to be multiplied
_GOLDEN = (5**0.5 - 1) / 2


def distance(F: np.ndarray, violation: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Return the distance of IGD+, negative beyond the target. Any infeasible row is farther.

    An infinite entry of the target leaves that objective free.
    """
    gaps = F - target
    short = np.linalg.norm(np.maximum(gaps, 0), axis=-1) + np.minimum(gaps.max(axis=-1), 0)
    feasible = np.minimum(short + _SUM_WEIGHT * F.sum(axis=-1), _INFEASIBLE)
    magnitude = 1000 + np.log(np.maximum(violation, np.finfo(float).tiny))  # always above 1
    return np.where(violation > 0, _INFEASIBLE * magnitude, feasible)


def distances(seen: Evaluations, target: np.ndarray) -> np.ndarray:
    """Return each evaluation's `distance`. A value that is missing counts as the worst known."""
    return distance(filled(seen.F), seen.CV, target)


def filled(F: np.ndarray) -> np.ndarray:
    is_missing = np.isnan(F)
    return (
        np.where(is_missing, np.fmax.reduce(F, initial=-_INFEASIBLE), F) if is_missing.any() else F
    )


def across_region(
    center: np.ndarray, wish: np.ndarray, radius: float, numbers: np.ndarray
) -> np.ndarray:
    """Return the targets of these numbers, on a disc that faces the wish from ahead of `center`."""
    n_obj = len(wish)
    normal = np.abs(center - wish) + 0.1 * radius + 1e-100
    normal /= np.linalg.norm(normal)
    if n_obj == 2:  # each falls into the widest gap that the earlier ones have left
        offsets = 2 * (numbers[:, None] * _GOLDEN % 1) - 1
    else:  # a point on a sphere, less two of its coordinates, is uniform in a ball
        sphere = np.array([np.random.default_rng(n).standard_normal(n_obj + 1) for n in numbers])
        offsets = sphere[:, :-2] / np.linalg.norm(sphere, axis=1, keepdims=True)
    plane = np.linalg.svd(normal[None])[2][1:]
    return center + radius * (offsets @ plane - _LEAD * normal)


def ends(F: np.ndarray) -> np.ndarray:
    """Return a target for each end of the front: best in one objective, or in all but one."""
    n_obj = F.shape[1]
    counts = np.eye(n_obj, dtype=bool)
    counts = counts if n_obj == 2 else np.vstack([counts, ~counts])
    return np.where(counts, F.min(axis=0) - 0.1, np.inf)


def ranges(seen: Evaluations, units: np.ndarray) -> np.ndarray:
    """Estimate each objective's range on the front. Where nothing is known, keep its unit."""
    F = seen.F[seen.CV == 0]
    if len(F) < 2:
        return units
    units = np.where(np.ptp(F, axis=0) > 0, np.ptp(F, axis=0), units)
    for _ in range(2):  # which rows are the ends depends a little on the units
        rows = distance(F / units, np.zeros(1), ends(F / units)[:, None]).argmin(axis=1)
        spans = np.ptp(F[rows], axis=0)
        units = np.where(spans > 0, spans, units)
    return units
