"""The region of interest (ROI): the part of a front around its point nearest to a wish."""

import numpy as np
from numpy.typing import ArrayLike

from prefcore._kernels.geometry import distances, extent
from prefcore._validation import as_flag, as_number, as_points, as_ref_points, require_same_order


def roi(
    front: ArrayLike, ref_point: ArrayLike, radius: float = 0.1, *, normalize: bool = False
) -> np.ndarray:
    """Find the points of a front that lie in the region of interest.

    The region's center is the point of the front nearest to the reference point, and the region
    holds the points at a distance below `radius` from the center: equation (1) of Tanabe (2023).
    The center itself always belongs to it.

    Parameters
    ----------
    front : array_like of shape (n, n_obj)
        Points on a Pareto front. They are not checked for dominance.
    ref_point : array_like of shape (n_obj,) or (n_ref_points, n_obj)
        The decision maker's wish. Several points give the union of their regions.
    radius : float, default 0.1
        Euclidean radius of the region.
    normalize : bool, default False
        Measure distances and the radius on objectives divided by their range on the front.

    Returns
    -------
    ndarray of int
        Row positions in `front`, ascending.

    Examples
    --------
    >>> roi([[0.0, 1.0], [0.45, 0.55], [0.5, 0.5], [1.0, 0.0]], [0.4, 0.4])
    array([1, 2])
    """
    points = as_front(front)
    require_same_order(front, ref_point, "ref_point")
    ref_points = as_ref_points(ref_point, points.shape[1])
    radius = as_number(radius, "radius")
    if as_flag(normalize, "normalize"):
        points, ref_points = normalized(points, ref_points)
    inside = np.zeros(len(points), bool)
    for wish in ref_points:
        center, distance = around_center(points, wish)
        inside |= distance < radius
        inside[center] = True
    return np.flatnonzero(inside)


def as_front(front: ArrayLike) -> np.ndarray:
    """Return a checked front that has at least one point."""
    points = as_points(front, "front")
    if len(points) == 0:
        raise ValueError("front has no rows. Give at least one point.")
    return points


def around_center(points: np.ndarray, ref_point: np.ndarray) -> tuple[int, np.ndarray]:
    """Return the row nearest to `ref_point`, and every row's distance to that row."""
    center = int(distances(points, ref_point).argmin())
    return center, distances(points, points[center])


def normalized(points: np.ndarray, ref_points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Map both by the shift and scale that take `points` to the unit cube."""
    low, span = extent(points)
    return (points - low) / span, (ref_points - low) / span
