"""The region of interest (ROI): the part of a front that answers a wish."""

import numpy as np
from numpy.typing import ArrayLike

from prefcore._inputs.checks import as_points, as_ref_points, as_signs
from prefcore._inputs.distances import CarefulRuler, Ruler, halving
from prefcore._inputs.names import PerObjective, by_position
from prefcore._inputs.preference import as_region
from prefcore._inputs.units import as_units
from prefcore._kernels.geometry import extent


def roi(
    front: ArrayLike,
    ref_point: PerObjective,
    radius: PerObjective = 0.1,
    *,
    maximize: PerObjective = False,
    scale: PerObjective | None = None,
    normalize: bool = False,
    region: str = "closest",
) -> np.ndarray:
    """Find the points of a front that lie in the region of interest.

    Parameters
    ----------
    front : array_like of shape (n, n_obj)
        Points on a Pareto front. They are not checked for dominance.
    ref_point : array_like of shape (n_obj,) or (n_ref_points, n_obj)
        The decision maker's wish. Several points give the union of their regions.
    radius, maximize, scale, normalize
        As for `select`, names included.
    region : {"closest", "achievement", "dominance"}, default "closest"
        "closest" is equation (1) of Tanabe (2023): the point nearest to the reference point, and
        those at a distance below `radius` from it. The others are ROI-A and ROI-P of Tanabe and
        Li (arXiv:2301.12148). "achievement" is the point whose worst shortfall from the reference
        point is least, and those at most `radius` from it. "dominance" is the points that the
        reference point dominates or, if there are none, those that dominate it. It has no
        radius, and it can be empty.

    Returns
    -------
    ndarray of int
        Row positions in `front`, ascending.

    Examples
    --------
    >>> front = [[0.0, 1.0], [0.45, 0.55], [0.5, 0.5], [1.0, 0.0]]
    >>> roi(front, [0.4, 0.4])
    array([1, 2])
    >>> roi(front, [0.4, 0.0], region="dominance")
    array([1, 2, 3])
    """
    front, wish, radius, maximize, scale = by_position(
        front, ref_point=ref_point, radius=radius, maximize=maximize, scale=scale
    )
    points = as_front(front)
    signs = as_signs(maximize, points.shape[1])
    wishes = as_ref_points(wish, len(signs)) * signs
    radius, scale = as_units(radius, scale, normalize, len(signs))
    ruler, wishes = careful_ruler(points * signs, wishes, scale, normalize)
    is_closed = as_region(region) != "closest"
    masks = [locate(ruler, wish, radius, region, is_closed)[2] for wish in wishes]
    return np.flatnonzero(np.any(masks, axis=0))


def as_front(front: ArrayLike) -> np.ndarray:
    """Return a checked front that has at least one point."""
    points = as_points(front, "front")
    if len(points) == 0:
        raise ValueError("front has no rows. Give at least one point.")
    return points


def careful_ruler(
    points: np.ndarray, wishes: np.ndarray, scale: np.ndarray | None, normalize: bool
) -> tuple[CarefulRuler, np.ndarray]:
    """Return a ruler for minimized rows, and the reference points to use with it."""
    if normalize:
        factors = halving(points)
        points, wishes = points * factors, wishes * factors
    return CarefulRuler(points, scale, normalize), wishes


def locate(
    ruler: Ruler, wish: np.ndarray, radius: float, region: str, is_closed: bool = True
) -> tuple[int, np.ndarray, np.ndarray]:
    """Return a region's center, each row's distance to it, and a mask of the rows inside."""
    points, rows, worst = ruler.points, ruler.rows, region == "achievement"
    values = ruler.gaps(wish).max(axis=1) if worst else ruler.distances(wish)
    if region != "closest":
        no_worse, no_better = (points <= wish).all(axis=1), (points >= wish).all(axis=1)
        behind, ahead = no_better & ~no_worse, no_worse & ~no_better
        # The center is one of these if there are any, whatever rounding does to the values.
        inside = no_worse if worst else behind if behind.any() else ahead
        if inside.any():
            rows, values = rows[inside], values[inside]
    center = int(ruler.least(values, rows, 1, wish, worst)[0])
    del values  # the next array reuses its memory
    distance = ruler.distances(points[center])
    if region != "dominance":
        margin = ruler.margin(points[center], radius)
        is_closed = is_closed or radius == np.inf
        inside = distance <= radius + margin if is_closed else distance < radius - margin
        inside[center] = True
    return center, distance, np.asarray(inside)


def around_center(points: np.ndarray, ref_point: np.ndarray) -> tuple[int, np.ndarray]:
    """Return the row nearest to `ref_point`, and every row's distance to that row."""
    return locate(Ruler(points), ref_point, 0.0, "closest")[:2]


def normalized(points: np.ndarray, ref_points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Map both by the shift and scale that take `points` to the unit cube."""
    low, span = extent(points)
    return (points - low) / span, (ref_points - low) / span
