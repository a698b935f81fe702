"""How well a set approximates a front, or the region of interest on it. Smaller is better."""

import numpy as np
from numpy.typing import ArrayLike

from prefcore._kernels.geometry import extent
from prefcore._kernels.igd import mean_distance
from prefcore._validation import as_flag, as_points, as_signs, require_same_order
from prefcore.region import as_front, roi


def igd(
    F: ArrayLike, front: ArrayLike, *, maximize: ArrayLike = False, normalize: bool = False
) -> float:
    r"""Compute the inverted generational distance (Coello and Sierra, 2004).

    .. math:: \mathrm{IGD} = \frac{1}{|S|} \sum_{s \in S} \min_{f \in F} \lVert f - s \rVert

    Parameters
    ----------
    F : array_like of shape (n, n_obj)
        The set to score.
    front : array_like of shape (n_points, n_obj)
        The points :math:`S`, spread evenly over the Pareto front.
    maximize : bool or list of bool, default False
        Which objectives are maximized. It matters to IGD+ alone.
    normalize : bool, default False
        Divide each objective by its range on `front`.

    Returns
    -------
    float

    Examples
    --------
    >>> igd([[0, 1]], [[0, 1], [3, 5]])
    2.5
    """
    return _score(F, front, slice(None), maximize, normalize, plus=False)


def igd_plus(
    F: ArrayLike, front: ArrayLike, *, maximize: ArrayLike = False, normalize: bool = False
) -> float:
    r"""Compute IGD+ (Ishibuchi et al., 2015), with the arguments of `igd`.

    Only the objectives in which a solution is worse than the front's point count, so a set never
    scores worse than one that it dominates.

    .. math::
        \mathrm{IGD}^+ = \frac{1}{|S|} \sum_{s \in S} \min_{f \in F} \lVert \max(f - s, 0) \rVert

    Examples
    --------
    >>> igd_plus([[0, 1]], [[0, 1], [1, 0]])
    0.5
    """
    return _score(F, front, slice(None), maximize, normalize, plus=True)


def igd_c(
    F: ArrayLike,
    front: ArrayLike,
    ref_point: ArrayLike,
    radius: float = 0.1,
    *,
    maximize: ArrayLike = False,
    normalize: bool = False,
) -> float:
    """Compute IGD-C (Mohammadi et al., 2014): `igd` against the `roi` of the front.

    Parameters
    ----------
    F : array_like of shape (n, n_obj)
        The set to score.
    front : array_like of shape (n_points, n_obj)
        Points on the Pareto front. With many objectives few of them fall in the region: for a
        built-in problem, use ``igd(F, problem.roi_points(ref_point))`` instead.
    ref_point : array_like of shape (n_obj,) or (n_ref_points, n_obj)
        The decision maker's wish. Several points give the union of their regions.
    radius : float, default 0.1
        Euclidean radius of the region.
    maximize : bool or list of bool, default False
        Which objectives are maximized. It matters to IGD+-C alone.
    normalize : bool, default False
        Measure the distances and the radius on objectives divided by their range on `front`.

    Returns
    -------
    float

    Examples
    --------
    >>> igd_c([[1, 0.5]], [[0, 1], [1, 0]], ref_point=[0.9, 0.1])
    0.5
    """
    rows = roi(front, ref_point, radius, normalize=normalize)
    return _score(F, front, rows, maximize, normalize, plus=False)


def igd_plus_c(
    F: ArrayLike,
    front: ArrayLike,
    ref_point: ArrayLike,
    radius: float = 0.1,
    *,
    maximize: ArrayLike = False,
    normalize: bool = False,
) -> float:
    """Compute IGD+-C (Tanabe, 2023): `igd_plus` against the `roi`, with the arguments of `igd_c`.

    Examples
    --------
    >>> igd_plus_c([[0.5, 0.25]], [[0, 1], [1, 0]], ref_point=[0.9, 0.1])
    0.25
    """
    rows = roi(front, ref_point, radius, normalize=normalize)
    return _score(F, front, rows, maximize, normalize, plus=True)


def _score(
    F: ArrayLike,
    front: ArrayLike,
    rows: np.ndarray | slice,
    maximize: ArrayLike,
    normalize: bool,
    plus: bool,
) -> float:
    require_same_order(front, F, "F")
    front = as_front(front)
    points, targets = as_points(F, "F", front.shape[1]), front[rows]
    if len(points) == 0:
        raise ValueError("F has no rows, and an empty set has no score. Give at least one.")
    units = as_signs(maximize, front.shape[1])
    if as_flag(normalize, "normalize"):
        units = units * extent(front)[1]
    if (units != 1).any():
        points, targets = points / units, targets / units
    return mean_distance(points, targets, 0.0 if plus else -np.inf)
