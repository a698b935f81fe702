"""Find the non-dominated rows of a whole array at once, by whichever way suits the array."""

import numpy as np

from prefcore._kernels.kdtree import non_dominated_among
from prefcore._kernels.sieve import BATCH, Sieve

# Two or three objectives allow one sort and a sweep. Up to this many rows that is about as quick
# as the tree and needs no compilation. Beyond them it is slower, and Ctrl-C cannot stop it.
_MOST_SWEPT = {2: 2**20, 3: 2**16}
# The sieve costs rows times members. With more members than this, the tree costs less.
_MOST_MEMBERS = 8 * BATCH


def is_non_dominated(points: np.ndarray) -> np.ndarray:
    """Mark the minimized rows that no other dominates. Of equal rows, the first is marked."""
    count, n_obj = points.shape
    alive = np.ones(count, bool)
    if count == 0 or n_obj not in _MOST_SWEPT:
        if _sift(points, alive):
            return alive
    elif count <= _MOST_SWEPT[n_obj]:
        import moocore

        return moocore.is_nondominated(points)
    kept = np.zeros(count, bool)
    kept[non_dominated_among(points, np.flatnonzero(alive))] = True
    return kept


def _sift(points: np.ndarray, alive: np.ndarray) -> bool:
    """Strike rows off `alive` for as long as the sieve is the faster. Say whether it finished."""
    count, n_obj = points.shape
    # A small array is not worth compiling the tree for, and each objective blunts its pruning.
    suits_tree = count > 2 ** max(16, n_obj + 6)
    sieve = Sieve(n_obj)
    for start in range(0, count, BATCH):
        if suits_tree and sieve.n_members > _MOST_MEMBERS:
            return False
        sieve.update(points, alive, np.arange(start, min(start + BATCH, count)))
    return True
