"""IGD and IGD+, against a front or the region of interest on it. Smaller is better."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from prefcore._inputs.checks import as_points, as_signs
from prefcore._inputs.distances import TINY, halving, lengths, scaled_gaps
from prefcore._inputs.names import PerObjective, by_position, same_columns
from prefcore._inputs.units import as_units
from prefcore._kernels.geometry import extent
from prefcore._kernels.igd import mean_distance
from prefcore.indicators._arguments import UndefinedScore
from prefcore.region import as_front, roi

_WHOLE_FRONT: Any = object()


def igd(
    F: ArrayLike,
    front: ArrayLike,
    *,
    maximize: PerObjective = False,
    scale: PerObjective | None = None,
    normalize: bool = False,
) -> float:
    r"""Compute the inverted generational distance (Coello and Sierra, 2004).

    .. math:: \mathrm{IGD} = \frac{1}{|S|} \sum_{s \in S} \min_{f \in F} \lVert f - s \rVert

    Parameters
    ----------
    F : array_like of shape (n, n_obj)
        The set to score.
    front : array_like of shape (n_points, n_obj)
        The points :math:`S`, spread evenly over the Pareto front.
    maximize : bool, list of bool, or column names, default False
        Which objectives are maximized. It matters to IGD+ alone.
    scale : array_like of shape (n_obj,), optional
        Divide each objective by this positive number. With DataFrames it may be a dict.
    normalize : bool, default False
        Take the ranges on `front` as the scale.

    Returns
    -------
    float

    Examples
    --------
    >>> igd([[0, 1]], [[0, 1], [3, 5]])
    2.5
    """
    return _score(F, front, maximize, scale, normalize, plus=False)


def igd_plus(
    F: ArrayLike,
    front: ArrayLike,
    *,
    maximize: PerObjective = False,
    scale: PerObjective | None = None,
    normalize: bool = False,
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
    return _score(F, front, maximize, scale, normalize, plus=True)


def igd_c(
    F: ArrayLike,
    front: ArrayLike,
    ref_point: PerObjective,
    radius: PerObjective = 0.1,
    *,
    maximize: PerObjective = False,
    scale: PerObjective | None = None,
    normalize: bool = False,
    region: str = "closest",
) -> float:
    r"""Compute IGD-C (Mohammadi et al., 2014): `igd` against the `roi` of the front.

    .. math::
        \mathrm{IGD\text{-}C} = \mathrm{IGD}(F, \{s \in S : \lVert s - c \rVert < r\}), \qquad
        c = \operatorname*{arg\,min}_{s \in S} \lVert s - z \rVert

    The boundary is left out, as in Tanabe (2023). `score_sets` includes it, as Tanabe and Li do.

    **Flaw:** it needs the true front, and it can prefer a set to one that dominates it, which
    `igd_plus_c` cannot. Solutions far outside the region cost nothing.

    Parameters
    ----------
    F : array_like of shape (n, n_obj)
        The set to score.
    front : array_like of shape (n_points, n_obj)
        Points on the Pareto front. With many objectives few of them fall in the region: for a
        built-in problem, use ``igd(F, problem.roi_points(ref_point))`` instead.
    ref_point : array_like of shape (n_obj,) or (n_ref_points, n_obj)
        The decision maker's wish. Several points give the union of their regions.
    radius : float or array_like of shape (n_obj,), default 0.1
        Euclidean radius of the region, or one tolerance per objective, which is the scale too.
    maximize : bool, list of bool, or column names, default False
        Which objectives are maximized.
    scale : array_like of shape (n_obj,), optional
        Measure the distances and the radius on objectives divided by these positive numbers.
    normalize : bool, default False
        Take the ranges on `front` as the scale.
    region : {"closest", "achievement", "dominance"}, default "closest"
        The region, as `roi` defines it. The last two give IGD-A and IGD-P of Tanabe and Li
        (arXiv:2301.12148). An empty region has no score, and is refused.

    Returns
    -------
    float

    Examples
    --------
    >>> igd_c([[1, 0.5]], [[0, 1], [1, 0]], ref_point=[0.9, 0.1])
    0.5
    """
    return _score(F, front, maximize, scale, normalize, ref_point, radius, region, plus=False)


def igd_plus_c(
    F: ArrayLike,
    front: ArrayLike,
    ref_point: PerObjective,
    radius: PerObjective = 0.1,
    *,
    maximize: PerObjective = False,
    scale: PerObjective | None = None,
    normalize: bool = False,
    region: str = "closest",
) -> float:
    """Compute IGD+-C (Tanabe, 2023): `igd_plus` against the `roi`, with the arguments of `igd_c`.

    Examples
    --------
    >>> igd_plus_c([[0.5, 0.25]], [[0, 1], [1, 0]], ref_point=[0.9, 0.1])
    0.25
    """
    return _score(F, front, maximize, scale, normalize, ref_point, radius, region, plus=True)


def _score(
    F: Any,
    front: Any,
    maximize: Any,
    scale: Any,
    normalize: bool,
    ref_point: Any = None,
    radius: Any = 0.0,
    region: str = _WHOLE_FRONT,
    *,
    plus: bool,
) -> float:
    front, ref_point, radius, maximize, scale = by_position(
        front, ref_point=ref_point, radius=radius, maximize=maximize, scale=scale
    )
    F, front = same_columns(F, front), as_front(front)
    points, targets = as_points(F, "F", front.shape[1]), front
    if len(points) == 0:
        raise UndefinedScore("F has no rows, and an empty set has no score. Give at least one.")
    signs = as_signs(maximize, front.shape[1])
    radius, scale = as_units(radius, scale, normalize, len(signs))
    if region is not _WHOLE_FRONT:
        options = {"maximize": maximize, "scale": scale, "normalize": normalize, "region": region}
        targets = front[roi(front, ref_point, radius, **options)]
    if len(targets) == 0:
        raise UndefinedScore(
            "The region is empty, so there is no score: no point of the front dominates the "
            "reference point or is dominated by it. Move that point, or choose another region."
        )
    if normalize:
        factors = halving(front)
        signs, scale = signs * factors, extent(front * factors)[1]
    if (signs != 1).any():
        points, targets = points * signs, targets * signs
    return _mean_distance(points, targets, scale, 0.0 if plus else -np.inf)


def _mean_distance(
    points: np.ndarray, targets: np.ndarray, scale: np.ndarray | None, floor: float
) -> float:
    """Use the kernel, unless its squares leave their range or dividing first blurs the gaps."""
    if scale is None:
        score = mean_distance(points, targets, floor)
        if TINY < score < np.inf:
            return score
    with np.errstate(all="ignore"):
        if scale is not None:
            ours, theirs = points / scale, targets / scale
            score = mean_distance(ours, theirs, floor)
            if max(TINY, 1e-7 * np.abs(theirs).max()) < score < np.inf:
                return score
        sizes = np.abs(np.vstack([points, targets]))
        if score == 0 == mean_distance(points, targets, floor) and (sizes[sizes > 0] > TINY).all():
            return 0.0
        zero = np.zeros(points.shape[1])
        scale = zero + 1 if scale is None else scale
        gaps = (np.maximum(scaled_gaps(points, target, scale), floor) for target in targets)
        least = np.array([lengths(each, zero).min() for each in gaps])
        score = float(least.mean() if least.max() < 1 else (least / len(least)).sum())
    if score == np.inf:
        raise ValueError("A distance is too large for floating point. Give a larger scale=.")
    return score
