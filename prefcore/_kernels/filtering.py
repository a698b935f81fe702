"""Find the non-dominated rows of a whole array at once."""

import numpy as np

from prefcore._kernels.sieve import Sieve


def is_non_dominated(points: np.ndarray) -> np.ndarray:
    """Mark the minimized rows that no other dominates. Of equal rows, the first is marked."""
    if points.shape[1] in (2, 3) and len(points):
        import moocore  # one sort and a sweep, which more objectives do not allow

        return moocore.is_nondominated(points)
    alive = np.zeros(len(points), bool)
    Sieve(points.shape[1]).update(points, alive, np.arange(len(points)))
    return alive
