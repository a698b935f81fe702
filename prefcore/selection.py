"""The paper's postprocessor: k representative solutions near a reference point."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from prefcore._kernels.filtering import is_non_dominated
from prefcore._validation import (
    as_count,
    as_flag,
    as_number,
    as_points,
    as_ref_points,
    as_signs,
    require_same_order,
)
from prefcore._warnings import ScaleWarning, warn
from prefcore.region import around_center, normalized
from prefcore.subsets import SUBSET_METHODS


@dataclass(frozen=True, eq=False)
class Selection:
    """What `explain_selection` found. Every attribute is an array of row positions.

    Attributes
    ----------
    rows
        The chosen rows, ascending.
    non_dominated
        The rows that could be chosen.
    in_roi
        The non-dominated rows within the radius of a center.
    centers
        For each reference point, the non-dominated row nearest to it.
    """

    rows: np.ndarray
    non_dominated: np.ndarray
    in_roi: np.ndarray
    centers: np.ndarray


def non_dominated(F: ArrayLike, *, maximize: ArrayLike = False) -> np.ndarray:
    """Find the rows that no other row dominates. Of equal rows, the first is kept.

    Parameters
    ----------
    F : array_like of shape (n, n_obj)
        Objective values.
    maximize : bool or list of bool, default False
        Which objectives are maximized.

    Returns
    -------
    ndarray of int
        Row positions in `F`, ascending.

    Examples
    --------
    >>> non_dominated([[1, 3], [2, 4], [3, 1], [1, 3]])
    array([0, 2])
    """
    points = as_points(F)
    return np.flatnonzero(is_non_dominated(points * as_signs(maximize, points.shape[1])))


def select(
    F: ArrayLike,
    ref_point: ArrayLike,
    k: int = 100,
    radius: float = 0.1,
    *,
    maximize: ArrayLike = False,
    normalize: bool = False,
    method: str = "idss",
    iterations: int = 10_000,
    seed: int = 0,
) -> np.ndarray:
    """Pick `k` non-dominated rows that represent the region around a reference point.

    This is Algorithm 2 of Tanabe (2023). The center is the non-dominated row nearest to the
    reference point. If more than `k` non-dominated rows lie within `radius` of it, they are
    thinned to `k`. If fewer do, the rows nearest to the center make up the number.

    Parameters
    ----------
    F : array_like of shape (n, n_obj)
        Objective values. Dominated rows, and repeats of a row, are left out first.
    ref_point : array_like of shape (n_obj,) or (n_ref_points, n_obj)
        The decision maker's wish, in the units and directions of `F`. Several points share `k`
        evenly, the first ones getting any remainder. A row in two regions counts for the nearer
        center, and what a small region cannot use goes to the others.
    k : int, default 100
        Number of rows to pick. If there are no more non-dominated rows, all are returned.
    radius : float, default 0.1
        Euclidean radius of the region of interest.
    maximize : bool or list of bool, default False
        Which objectives are maximized.
    normalize : bool, default False
        Measure distances and the radius on objectives divided by their range among the
        non-dominated rows.
    method : {"idss", "farthest", "greedy-igd+"}, default "idss"
        How a region is thinned: by `idss`, as in the paper; by adding the row farthest from
        those chosen; or by adding the row that lowers IGD+ the most, measured against the
        region's own rows (a random 1,000 of them, or 10 `k` if that is more).
    iterations : int, default 10_000
        Iterations of `idss`.
    seed : int, default 0
        Seed of the random choices.

    Returns
    -------
    ndarray of int
        Row positions in `F`, ascending, so that ``X[rows]`` and ``frame.iloc[rows]`` work.

    Warns
    -----
    ScaleWarning
        If ranges differ more than tenfold and `normalize` is off.

    Examples
    --------
    >>> F = [[0.0, 1.0], [0.5, 0.5], [0.55, 0.45], [0.7, 0.7], [1.0, 0.0]]
    >>> select(F, [0.6, 0.4], k=2)
    array([1, 2])
    >>> select(F, [[0.0, 0.9], [0.9, 0.0]], k=2)
    array([0, 4])
    """
    return explain_selection(
        F,
        ref_point,
        k,
        radius,
        maximize=maximize,
        normalize=normalize,
        method=method,
        iterations=iterations,
        seed=seed,
    ).rows


def explain_selection(
    F: ArrayLike,
    ref_point: ArrayLike,
    k: int = 100,
    radius: float = 0.1,
    *,
    maximize: ArrayLike = False,
    normalize: bool = False,
    method: str = "idss",
    iterations: int = 10_000,
    seed: int = 0,
) -> Selection:
    """Do what `select` does, with the same arguments, and return the steps on the way.

    Returns
    -------
    Selection
        The chosen rows, the non-dominated ones, those inside the region, and its center.

    Examples
    --------
    >>> F = [[0.0, 1.0], [0.5, 0.5], [0.55, 0.45], [0.7, 0.7], [1.0, 0.0]]
    >>> steps = explain_selection(F, [0.6, 0.4], k=3)
    >>> steps.centers, steps.in_roi, steps.rows
    (array([2]), array([1, 2]), array([1, 2, 4]))
    """
    points = as_points(F)
    signs = as_signs(maximize, points.shape[1])
    require_same_order(F, ref_point, "ref_point")
    kept = non_dominated(points, maximize=maximize)
    found = select_from_front(
        points[kept], ref_point, k, radius, signs, normalize, method, iterations, seed
    )
    return Selection(kept[found.rows], kept, kept[found.in_roi], kept[found.centers])


def select_from_front(
    front: np.ndarray,
    ref_point: ArrayLike,
    k: int,
    radius: float,
    signs: np.ndarray,
    normalize: bool,
    method: str,
    iterations: int,
    seed: int,
) -> Selection:
    """Check the user's arguments, then postprocess rows that are known to be non-dominated."""
    ref_points = as_ref_points(ref_point, front.shape[1]) * signs
    k, radius = as_count(k, "k"), as_number(radius, "radius")
    iterations, seed = as_count(iterations, "iterations", 0), as_count(seed, "seed", 0)
    if not isinstance(method, str) or method not in SUBSET_METHODS:
        raise ValueError(f"method must be one of {list(SUBSET_METHODS)}, but is {method!r}.")
    if len(front) == 0:
        raise ValueError("There is nothing to select from: no rows. Give at least one solution.")
    front = front * signs
    if as_flag(normalize, "normalize"):
        front, ref_points = normalized(front, ref_points)
    else:
        _warn_of_unequal_ranges(front)
    return postprocess(front, ref_points, k, radius, method, iterations, seed)


def _warn_of_unequal_ranges(front: np.ndarray) -> None:
    ranges = np.ptp(front, axis=0)
    ranges = ranges[ranges > 0]  # a constant objective distorts no distance
    if len(ranges) and ranges.max() > 10 * ranges.min():
        warn(
            f"The objectives' ranges differ more than tenfold ({ranges.min():.3g} to "
            f"{ranges.max():.3g}), so the widest one decides every distance. "
            "Pass normalize=True to weigh them equally.",
            ScaleWarning,
        )


def postprocess(
    front: np.ndarray,
    ref_points: np.ndarray,
    k: int,
    radius: float,
    method: str = "idss",
    iterations: int = 10_000,
    seed: int = 0,
) -> Selection:
    """Run Algorithm 2 on checked input: minimized, distinct, non-dominated rows."""
    centers, reach = zip(*(around_center(front, wish) for wish in ref_points), strict=True)
    if len(centers) == 1:
        nearest, owner = reach[0], np.zeros(len(front), np.int8)
    else:
        nearest, owner = np.min(reach, axis=0), np.argmin(reach, axis=0)
    inside = nearest <= radius
    in_roi = np.flatnonzero(inside)

    # Too few rows inside: grow the regions, as evenly as the rows allow, by their nearest ones.
    regions = [np.flatnonzero(inside & (owner == i)) for i in range(len(centers))]
    if len(in_roi) < k:
        cells = [np.flatnonzero(owner == i) for i in range(len(centers))]
        shares = _share(k, [len(region) for region in regions], [len(cell) for cell in cells])
        parts = [cell[_least(nearest[cell], n)] for cell, n in zip(cells, shares, strict=True)]
    else:
        shares = _share(k, [0] * len(regions), [len(region) for region in regions])
        parts = [
            _thin(front, region, center, n, method, iterations, seed)
            for region, center, n in zip(regions, centers, shares, strict=True)
        ]
    return Selection(
        np.sort(np.concatenate(parts)), np.arange(len(front)), in_roi, np.array(centers)
    )


def _share(k: int, least: list[int], most: list[int]) -> list[int]:
    """Split `k` as evenly as the limits on each share allow."""
    if len(least) == 1:
        return [min(k, most[0])]
    shares = list(least)
    for _ in range(min(k, sum(most)) - sum(least)):
        with_room = (i for i, share in enumerate(shares) if share < most[i])
        shares[min(with_room, key=shares.__getitem__)] += 1
    return shares


def _least(values: np.ndarray, count: int) -> np.ndarray:
    """Return the positions of the `count` smallest values. The earlier wins a tie."""
    if count in (0, len(values)):
        return np.arange(count)
    close = np.flatnonzero(values <= np.partition(values, count - 1)[count - 1])
    return close[np.argsort(values[close], kind="stable")[:count]]


def _thin(
    front: np.ndarray,
    region: np.ndarray,
    center: int,
    k: int,
    method: str,
    iterations: int,
    seed: int,
) -> np.ndarray:
    if k in (0, len(region)):
        return region[:k]
    if k == 1:  # one row has no spread to improve, and the center represents its region best
        return np.array([center])
    return region[SUBSET_METHODS[method](front.take(region, axis=0), k, iterations, seed)]
