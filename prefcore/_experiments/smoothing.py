"""Estimate what noisy measurements would be without their noise, and how sure that is."""

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import softmax

from prefcore.algorithms.surrogate.model import Effort, Model
from prefcore.algorithms.surrogate.proposals import one_thread

_BLOCK, _NEIGHBORS = 100, 200  # so many designs share a model, which is fitted to so many rows
_MANY_REPLICATES = 20  # their own mean is then as good as a model's
_PRIOR_REPLICATES = 4  # how much the pooled noise counts beside that of a design's own replicates
_STEPS = 40
# Few rows may fit little noise as well as much. So each range of its logarithm gets a fit, with a
# prior weight. Measurements that someone doubts are seldom exact.
_NOISE_BANDS = {(-21, -11): 0.01, (-11, -7): 0.09, (-7, -4): 0.45, (-4, 0): 0.45}


def smoothed(
    X: np.ndarray, groups: np.ndarray, y: np.ndarray, is_wanted: np.ndarray | slice = slice(None)
) -> tuple[np.ndarray, np.ndarray]:
    """Return the mean and its standard deviation for every row, also where `y` is NaN.

    Each group has its own model of `X`. With too few designs for one, replicates are averaged.
    Models are fitted only for the rows that are wanted.
    """
    designs, design_of = np.unique(np.column_stack([groups, X]), axis=0, return_inverse=True)
    design_of = design_of.ravel()  # NumPy 2.0.0 makes it a column
    rows = np.lexsort([y, design_of])
    rows = rows[~np.isnan(y[rows])]
    mean, deviation, counts = _of_replicates(design_of[rows], y[rows], len(designs))
    fitted_rows, wanted = _thinned(rows, counts), design_of[is_wanted]
    for group in np.unique(groups):
        members = np.flatnonzero(designs[:, 0] == group)
        known = fitted_rows[groups[fitted_rows] == group]
        spans = np.ptp(X[known], axis=0) if len(known) else np.zeros(X.shape[1])
        if np.count_nonzero(counts[members]) >= fewest_designs(int((spans > 0).sum())):
            members = np.intersect1d(members[counts[members] < _MANY_REPLICATES], wanted)
            places, points = (each[:, spans > 0] / spans[spans > 0] for each in (designs[:, 1:], X))
            for block in _blocks(members, places):
                mean[block], deviation[block] = _modeled(points[known], y[known], places[block])
    return mean[design_of], deviation[design_of]


def fewest_designs(n_var: int) -> int:
    """Say how many designs it takes to tell a trend from noise."""
    return 2 * n_var + 3


def _of_replicates(
    design_of: np.ndarray, y: np.ndarray, n_designs: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    counts = np.bincount(design_of, minlength=n_designs)
    with np.errstate(invalid="ignore", divide="ignore"):  # NaN where nothing can be said
        mean = np.bincount(design_of, y, n_designs) / counts
        scatter = np.bincount(design_of, (y - mean[design_of]) ** 2, n_designs)
        freedom = np.maximum(counts - 1, 0)
        pooled = scatter.sum() / freedom.sum()
        variance = (scatter + _PRIOR_REPLICATES * pooled) / (freedom + _PRIOR_REPLICATES)
        return mean, np.sqrt(variance / np.where(counts, counts, np.nan)), counts


def _thinned(rows: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Keep evenly spaced quantiles of many replicates. The rows are sorted by design and value."""
    kept = []
    for replicates in np.split(rows, counts.cumsum()[:-1]):
        count = min(len(replicates), _MANY_REPLICATES)
        kept.append(replicates[(2 * np.arange(count) + 1) * len(replicates) // (2 * count or 1)])
    return np.concatenate(kept)


def _blocks(members: np.ndarray, places: np.ndarray) -> list[np.ndarray]:
    """Halve the designs along their widest variable, until each part is small."""
    if len(members) <= _BLOCK:
        return [members] if len(members) else []
    widest = np.ptp(places[members], axis=0).argmax()
    halves = np.array_split(members[places[members, widest].argsort(kind="stable")], 2)
    return [block for half in halves for block in _blocks(half, places)]


def _modeled(X: np.ndarray, y: np.ndarray, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    gaps = cdist(X, places).min(axis=1)
    near = gaps.argsort(kind="stable")[: max(_NEIGHBORS, np.count_nonzero(gaps == 0))]
    with one_thread():
        models = [Model(X[near], y[near], effort=Effort(_STEPS, band)) for band in _NOISE_BANDS]
        lows, means, highs = ([each.bound(places, z) for each in models] for z in (-1, 0, 1))
    misfits = np.array([model.misfit for model in models])
    # A fit takes its own parameters for certain. Each of them costs a degree of freedom.
    freedom = max(len(near) - (X.shape[1] + 4), 1) / len(near)
    chances = softmax(np.log(list(_NOISE_BANDS.values())) - misfits * freedom)
    mean = chances @ means
    variances = (np.subtract(highs, lows) / 2) ** 2 / freedom + (means - mean) ** 2
    return mean, np.sqrt(chances @ variances)
