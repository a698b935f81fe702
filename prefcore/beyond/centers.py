"""Estimates of the region's center, from an archive and a reference point alone.

The postprocessor takes the member nearest to the reference point. Along the front that distance
barely changes, so a small difference in convergence can move the nearest member a long way.
"""

import math

import numpy as np

from prefcore._kernels.geometry import distances

__all__ = ["fitted_front", "mean_of_nearest"]

_REACH = 3  # radii around the first estimate in which the front is fitted
_MOST_POINTS = 4000
_HALVINGS = 3


def mean_of_nearest(archive: np.ndarray, ref_point: np.ndarray) -> np.ndarray:
    """Average the members nearest to the reference point: the square root of their number.

    If a member dominates the reference point, the nearest are the least converged. Then those
    are averaged that beat it by the widest margin in their worst objective.

    Examples
    --------
    >>> archive = np.array([[0.0, 1.0], [0.4, 0.6], [0.6, 0.4], [1.0, 0.0]])
    >>> mean_of_nearest(archive, np.array([0.3, 0.3]))
    array([0.5, 0.5])
    """
    shortfall = (archive - ref_point).max(axis=1)
    gaps = shortfall if shortfall.min() <= 0 else distances(archive, ref_point)
    return archive[gaps.argsort(kind="stable")[: math.isqrt(len(archive))]].mean(axis=0)


def fitted_front(archive: np.ndarray, ref_point: np.ndarray, radius: float) -> np.ndarray:
    """Fit a quadratic surface under the members, and return its point nearest to the wish.

    The fit is local to `mean_of_nearest`, which is also the answer if there are too few members.

    Examples
    --------
    >>> f1 = np.linspace(0, 1, 500)
    >>> fitted_front(np.column_stack([f1, 1 - f1]), np.array([0.3, 0.1]), 0.1).round(3)
    array([0.6, 0.4])
    """
    from scipy.linalg import helmert
    from scipy.optimize import minimize

    start = mean_of_nearest(archive, ref_point)
    near = archive[distances(archive, start) <= _REACH * radius]
    # Any front is a height along the diagonal, the first of these axes, over the others.
    axes = helmert(len(start), full=True)
    local = (near[:: 1 + len(near) // _MOST_POINTS] - start) @ axes.T
    height, terms = local[:, 0], _quadratic_terms(local[:, 1:])
    if len(local) < 2 ** (_HALVINGS + 1) * terms.shape[1]:
        return start
    kept = np.ones(len(local), bool)
    for halving in range(1, _HALVINGS + 2):
        coefficients = np.linalg.lstsq(terms[kept], height[kept])[0]
        above = height - terms @ coefficients
        kept = above <= np.quantile(above, 0.5**halving)

    def on_surface(position: np.ndarray) -> np.ndarray:
        level = _quadratic_terms(position[None]) @ coefficients
        return start + np.concatenate([level, position]) @ axes

    best = minimize(
        lambda position: ((on_surface(position) - ref_point) ** 2).sum(),
        np.zeros(len(start) - 1),
        jac="cs",  # exact to rounding, where differences would magnify the fit's last digits
        bounds=np.quantile(local[:, 1:], [0, 1], axis=0).T,
    )
    return on_surface(best.x)


def _quadratic_terms(positions: np.ndarray) -> np.ndarray:
    padded = np.column_stack([np.ones(len(positions)), positions])
    first, second = np.triu_indices(padded.shape[1])
    return padded[:, first] * padded[:, second]
