"""Which evaluations to learn from: the ones to keep, to distrust, and to start afresh without."""

import numpy as np

from prefcore.algorithms.evaluations import Evaluations
from prefcore.algorithms.surrogate.targets import across_region, distance, ends

# After each era, only the best of its evaluations are kept, so that no step's cost grows.
_ERA, _KEPT = 1000, 300
_PENALTY_JUMP, _HUGE = 100, 1e6
_PATIENCE = 2  # in evaluations per variable, roughly
_STRETCHES_TO_CATCH_UP = 3
_LEAST_GAIN = 0.05  # in radii
_N_PROBES = 16


def n_evaluated(seen: Evaluations) -> int:
    return int(seen.numbers.max(initial=-1)) + 1


def era_start(seen: Evaluations) -> int:
    """Return the first number of the latest evaluation's era, which is thus never forgotten."""
    return max(n_evaluated(seen) - 1, 0) // _ERA * _ERA


def trimmed(seen: Evaluations, wishes: np.ndarray, units: np.ndarray) -> Evaluations:
    """Keep this era, and the older rows that are nearest to the wishes or to the front's ends."""
    is_kept = seen.numbers >= era_start(seen)
    older = np.flatnonzero(~is_kept)
    if len(older) <= _KEPT:
        return seen
    CV = seen.CV[older]
    F = np.where(CV[:, None] < np.inf, seen.F[older] / units, 0.0)
    for_wishes = distance(F, CV, wishes[:, None] / units).argsort(axis=1, kind="stable")
    for_ends = distance(F, CV, ends(F)[:, None]).argmin(axis=1)
    is_kept[older[list(dict.fromkeys([*for_ends, *for_wishes.T.ravel()]))[:_KEPT]]] = True
    return seen.take(is_kept)


def with_failures_marked(seen: Evaluations) -> Evaluations:
    """Take a penalty for a failure, since a model cannot follow such a jump."""
    has_failed = ~(np.inf > seen.CV)
    rows = np.flatnonzero(~has_failed & ~np.isnan(seen.F).any(axis=1))
    for column in seen.F[rows].T:
        has_failed[rows] |= _is_far(column) | _is_worst_plateau(column, seen.F[rows])
    return seen._replace(
        F=np.where(has_failed[:, None], 0.0, seen.F), CV=np.where(has_failed, np.inf, seen.CV)
    )


def _is_far(column: np.ndarray) -> np.ndarray:
    values = np.unique(column)
    spans = values - values[:1]
    # The best few may be close by chance, or because the search has converged on them.
    first = max(3, len(values) // 2)
    jumps = np.flatnonzero(spans[first:] > _PENALTY_JUMP * spans[first - 1 : -1]) + first
    return column >= (values[jumps[-1]] if len(jumps) else np.inf)


def _is_worst_plateau(column: np.ndarray, F: np.ndarray) -> np.ndarray:
    """Mark the worst value if it repeats where no other does, and one other row beats it wholly."""
    is_worst = column == column.max(initial=-np.inf)
    others = column[~is_worst]
    if is_worst.sum() < 2 or len(np.unique(others)) < 0.9 * len(others):
        return np.zeros_like(is_worst)
    if len(others) < 3:  # nothing to compare with yet, but an objective may well be constant
        return is_worst & (column.max() >= _HUGE or not np.ptp(F[is_worst], axis=0).any())
    return is_worst & (F[~is_worst] <= F[is_worst].min(axis=0)).all(axis=1).any()


def last_restart(
    seen: Evaluations, is_attempts: np.ndarray, wishes: np.ndarray, radius: float
) -> tuple[int, int]:
    """Return how many times this era has stalled, and the number of the evaluation after the last.

    The first attempt has all rows, and a later one those that `is_attempts` marks. It stalls if a
    stretch of its rows has gained next to nothing, or too little to catch up with an earlier one.
    """
    stretch = _PATIENCE * (seen.X.shape[1] + 5) * len(wishes)
    count, start, record = 0, era_start(seen), np.inf
    rows = np.arange(len(seen.X))
    stop = int(np.searchsorted(seen.numbers, start)) + 2 * stretch
    while stop <= len(rows):
        F, CV = seen.F[rows[:stop]], seen.CV[rows[:stop]]
        gain, nearest = _progress(F, CV, stop - stretch, wishes, radius)
        if gain < max(_LEAST_GAIN * radius, (nearest - record) / _STRETCHES_TO_CATCH_UP):
            count, start, record = count + 1, seen.numbers[rows[stop - 1]] + 1, min(record, nearest)
            rows, stop = np.flatnonzero(is_attempts & (seen.numbers >= start)), stretch
        stop += stretch
    return count, start


def _progress(
    F: np.ndarray, CV: np.ndarray, middle: int, wishes: np.ndarray, radius: float
) -> tuple[float, float]:
    """Return what the rows after `middle` have gained, and how near the best are to the wishes."""
    if not (np.inf > CV[:middle]).any():
        return np.inf, np.inf
    to_wishes = distance(F, CV, wishes[:, None])
    numbers = np.arange(_N_PROBES)
    centers = zip(F[to_wishes.argmin(axis=1)], wishes, strict=True)
    probes = np.vstack([across_region(center, wish, radius, numbers) for center, wish in centers])
    to_probes = distance(F, CV, probes[:, None])
    gains = to_probes[:, :middle].min(axis=1) - to_probes.min(axis=1)
    return float(gains.mean()), float(to_wishes.min(axis=1).mean())
