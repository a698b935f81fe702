"""What the preference indicators are built from. All rows are minimized, and a set may be empty."""

import math

import numpy as np

from prefcore._inputs.warnings import warn
from prefcore._kernels.filtering import is_non_dominated
from prefcore.indicators.distance import igd

_MOST_OBJECTIVES = 31  # that moocore takes
_QUICK, _SLOW = 10**7, 10**10


def distance_to(points: np.ndarray, targets: np.ndarray) -> float:
    """Return IGD, which is infinite without points."""
    return igd(points, targets) if len(points) else np.inf


def volume(points: np.ndarray, corner: np.ndarray) -> float:
    """Return the hypervolume that `points` dominate below `corner`."""
    points = points[(points < corner).all(axis=1)]
    points = points[is_non_dominated(points)]
    if _effort(points) > _SLOW and len(corner) > 7:
        warn(
            f"An exact hypervolume in {len(corner)} objectives can take minutes or far longer for "
            "sets of this size. Score fewer solutions, or leave out hv_z, hv_cf and r_hv."
        )
    return _volume(points, corner)


def _volume(front: np.ndarray, corner: np.ndarray) -> float:
    """Cut a large task into small ones for moocore. That is faster, and lets Ctrl-C through."""
    import moocore

    if len(front) == 0:
        return 0.0
    if len(corner) <= 5 or (len(corner) <= _MOST_OBJECTIVES and _effort(front) <= _QUICK):
        return float(moocore.hypervolume(front, ref=corner))
    # In the order of the last objective, each row adds a prism on the area that it alone covers.
    front, total = front[front[:, -1].argsort()], 0.0
    for i, row in enumerate(front):
        covered = np.maximum(front[:i, :-1], row[:-1])
        shared = _volume(covered[is_non_dominated(covered)], corner[:-1])
        total += (corner[-1] - row[-1]) * ((corner - row)[:-1].prod() - shared)
    return float(total)


def _effort(front: np.ndarray) -> int:
    """Estimate the steps of a sweep that removes one objective after the other."""
    return math.comb(len(front) + max(front.shape[1] - 2, 0), len(front))


def dominates(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Compare each row of a table with one point, in either order."""
    return (a <= b).all(axis=-1) & (a != b).any(axis=-1)


def behind_or_ahead(points: np.ndarray, z: np.ndarray) -> np.ndarray:
    """Mark the rows that `z` dominates or, if there are none, those that dominate it."""
    behind = dominates(z, points)
    return behind if behind.any() else dominates(points, z)


def on_front(points: np.ndarray) -> np.ndarray:
    """Mark the rows that no other dominates, with all their repeats."""
    distinct, place = np.unique(points, axis=0, return_inverse=True)
    return is_non_dominated(distinct)[place.ravel()]


def unbeaten(points: np.ndarray, rivals: np.ndarray) -> np.ndarray:
    """Mark the `points` that no rival dominates, without comparing all pairs."""
    rivals = rivals[is_non_dominated(rivals)]
    distinct, place = np.unique(np.vstack([rivals, points]), axis=0, return_inverse=True)
    place = place.ravel()
    # A row can only dominate later ones in this order. One more objective, which falls along the
    # order, therefore shields the points from each other. The rivals are best in it.
    shield = -np.arange(len(distinct), dtype=float)
    shield[place[: len(rivals)]] = -len(distinct)
    return is_non_dominated(np.column_stack([distinct, shield]))[place[len(rivals) :]]


def without_near_repeats(points: np.ndarray, rtol: float = 1e-5, atol: float = 1e-12) -> np.ndarray:
    """Drop each row that an earlier row matches within the tolerances, in every objective."""
    from scipy.spatial import KDTree

    # On this logarithmic ruler the tolerance has nearly the same width, 1, everywhere.
    knee = atol / rtol
    marks = np.sign(points) * (np.log(np.abs(points) + knee) - np.log(knee)) / rtol
    # Only the first row of a narrower cell can stay, which keeps the pairs few in a tight cluster.
    firsts = np.sort(np.unique(np.floor(marks / 0.99), axis=0, return_index=True)[1])
    pairs = KDTree(marks[firsts]).sparse_distance_matrix(
        KDTree(marks), 1.01, p=np.inf, output_type="ndarray"
    )
    row, other = firsts[pairs["i"]], pairs["j"]
    is_repeat = (other < row) & np.isclose(points[other], points[row], rtol, atol).all(axis=1)
    return points[np.setdiff1d(firsts, row[is_repeat])]


def neighbor_gaps(points: np.ndarray) -> np.ndarray:
    """Return each row's L1 distance to the nearest other row. There must be two or more."""
    from scipy.spatial import KDTree

    distinct, place, counts = np.unique(points, axis=0, return_inverse=True, return_counts=True)
    gaps = KDTree(distinct).query(distinct, k=2, p=1)[0][:, 1]
    return np.where(counts > 1, 0.0, gaps)[place.ravel()]
