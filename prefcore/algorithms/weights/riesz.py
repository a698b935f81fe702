"""Two ways to spread points over the unit simplex by lowering their Riesz energy."""

from typing import Any

import numpy as np
from pymoo.util.ref_dirs import misc
from pymoo.util.ref_dirs.energy import RieszEnergyReferenceDirectionFactory
from pymoo.util.ref_dirs.reduction import kmeans
from pymoo.util.reference_direction import (
    das_dennis,
    get_partition_closest_to_points,
    sample_on_unit_simplex,
)
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist, pdist, squareform
from scipy.stats import qmc


def over_all_pairs(n_obj: int, size: int) -> np.ndarray:
    """Return pymoo's "energy" directions to the last bit, in less time and memory."""
    return np.ascontiguousarray(_LeanFactory(n_obj, size, X=_start(n_obj, size)).do())


def _start(n_obj: int, size: int) -> np.ndarray:
    """Make pymoo's first points without its table of distances between 10,000 samples."""
    lattice = das_dennis(get_partition_closest_to_points(size, n_obj), n_obj)
    edge = lattice[(lattice == 0).any(axis=1)]
    edge = edge[np.lexsort(edge.T[::-1])]
    samples = sample_on_unit_simplex(10_000, n_obj, random_state=np.random.default_rng(1))
    pool = np.vstack([edge, samples])
    chosen, candidates = list(range(len(edge))), np.arange(len(edge), len(pool))
    gaps = cdist(pool, edge).min(axis=1)
    while len(chosen) < size:
        best = gaps[candidates].argmax()
        chosen.append(candidates[best])
        gaps = np.minimum(gaps, cdist(pool[chosen[-1:]], pool)[0])
        # pymoo goes on with the other candidates' positions, not their rows. The result needs it.
        candidates = np.delete(np.arange(len(candidates)), best)
    return kmeans(pool, pool[chosen], 1000, 1e-4, len(edge))


class _LeanFactory(RieszEnergyReferenceDirectionFactory):
    def _step(self, optimizer: Any, X: np.ndarray, freeze: Any = None) -> tuple[np.ndarray, float]:
        log_energy, slope = _energy(X, self.d)
        slope = misc.project_onto_sum_equals_zero_plane(slope)
        steepest = max(np.linalg.norm(slope, axis=1).max(), 1e-24)
        moved = misc.project_onto_unit_simplex_recursive(optimizer.next(X, slope / steepest))
        return moved / moved.sum(axis=1, keepdims=True), log_energy


def _energy(X: np.ndarray, power: int) -> tuple[float, np.ndarray]:
    """Return the log of the mean energy and its gradient, rounded at each step as pymoo's are."""
    if X.shape[1] < 8:
        gaps = np.sqrt(pdist(X, "sqeuclidean"))
    else:  # NumPy adds eight or more numbers in another order than SciPy.
        gaps = np.sqrt(np.concatenate([((x - X[i + 1 :]) ** 2).sum(1) for i, x in enumerate(X)]))
    gaps = np.maximum(gaps, 10 ** (-320 / (power + 2)))
    energy = (1 / gaps**power).sum()
    divisors = squareform(gaps ** (power + 2))
    np.fill_diagonal(divisors, np.inf)
    columns, slope = X.T.copy(), np.zeros(X.T.shape)
    for point, divisor in zip(X[:, :, None], divisors, strict=True):
        slope += -power * (columns - point) / divisor
    return np.log(energy) - np.log(len(gaps)), np.ascontiguousarray(slope.T) / energy


def over_neighbors(n_obj: int, size: int) -> np.ndarray:
    """Let each point be pushed by its nearest neighbors alone, which hold most of its energy.

    A change in the result needs a new name in `energy.construction`.
    """
    if n_obj == 2:
        return np.linspace([0.0, 1.0], [1.0, 0.0], size)
    # The gaps between sorted uniform numbers are uniform on the simplex.
    cuts = np.sort(qmc.Halton(n_obj - 1, rng=1).random(size - n_obj), axis=1)
    X = np.vstack([np.eye(n_obj), np.diff(cuts, axis=1, prepend=0, append=1)])
    for step, stride in enumerate(np.geomspace(0.5, 0.02, 120)):
        if step % 8 == 0:
            nearest = KDTree(X).query(X, min(4 * n_obj, 24, size - 1) + 1)[1][:, 1:]
        away = X[:, None] - X[nearest]
        gaps = np.sqrt(np.einsum("ijk,ijk->ij", away, away)) + 1e-12
        least = gaps.min(axis=1, keepdims=True)
        shares = (least / gaps) ** min(2 * n_obj + 1, 13)  # the forces, over the strongest one
        push = np.einsum("ij,ijk->ik", shares / gaps, away) / shares.sum(axis=1, keepdims=True)
        X[n_obj:] = _onto_simplex(X + stride * least.mean() * push)[n_obj:]
    return X[np.lexsort(X.T[::-1])]


def _onto_simplex(X: np.ndarray) -> np.ndarray:
    """Return the nearest point of the simplex to each row."""
    excess = (np.sort(X, axis=1)[:, ::-1].cumsum(axis=1) - 1) / np.arange(1, X.shape[1] + 1)
    return np.maximum(X - excess.max(axis=1, keepdims=True), 0)
