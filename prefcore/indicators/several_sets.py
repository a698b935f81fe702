"""The preference indicators that judge sets against each other, as Tanabe and Li review them.

A value means something only beside those of the same call.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from prefcore._inputs.distances import lengths
from prefcore._inputs.names import PerObjective
from prefcore._inputs.warnings import ScaleWarning, warn
from prefcore.indicators._arguments import Arguments, UndefinedScore, named_sets
from prefcore.indicators._measures import (
    distance_to,
    on_front,
    unbeaten,
    volume,
    without_near_repeats,
)

Sets = Iterable[ArrayLike] | Mapping[Any, ArrayLike]

_HV_CORNER = 1.1
_BEAM_SPREAD, _ANGLE_COST = 0.1, 1 / np.pi
_CUBE_WIDTH, _R_HV_REACH = 0.2, 2.0


def igd_cf(
    sets: Sets,
    ref_point: PerObjective,
    radius: PerObjective = 0.1,
    *,
    maximize: PerObjective = False,
    scale: PerObjective | None = None,
) -> np.ndarray:
    r"""Compute IGD-CF: `igd` against the composite front of all sets. Smaller is better.

    .. math::
        \mathrm{IGD\text{-}CF} = \mathrm{IGD}(T, C), \qquad
        T = \{f \in F : \lVert f - c \rVert \le r\}

    The composite front :math:`C` is the non-dominated rows of all sets together, repeats kept,
    and :math:`c` is its point nearest to the reference point.

    **Flaw:** every set that misses the ball scores infinity. And :math:`C` is not trimmed, so a
    rival's solutions far from the region decide which part of the ball counts most.

    Parameters
    ----------
    sets : list or dict of array_like of shape (n, n_obj)
        The sets to compare. Their sizes may differ.
    ref_point, radius, maximize, scale
        As for `igd_c`, with one reference point.

    Returns
    -------
    ndarray of shape (n_sets,)

    Examples
    --------
    >>> igd_cf([[[0, 4]], [[3, 0]]], ref_point=[3, 1])
    array([inf, 2.5])
    """
    args = Arguments(named_sets(sets), ref_point, maximize, scale, radius=radius)
    composite, trimmed = _around_composite(args)
    return np.array([distance_to(points, composite) for points in trimmed])


def hv_cf(
    sets: Sets,
    ref_point: PerObjective,
    radius: PerObjective = 0.1,
    hv_point: PerObjective | None = None,
    *,
    maximize: PerObjective = False,
    scale: PerObjective | None = None,
) -> np.ndarray:
    r"""Compute HV-CF: the hypervolume near the composite front's center. Larger is better.

    .. math:: \mathrm{HV\text{-}CF} = \mathrm{HV}(T, y)

    :math:`T` and the other arguments are those of `igd_cf`. The corner :math:`y` is `hv_point`, in
    the units and directions of the sets. By default it is 1.1 in every objective, once they are
    minimized and scaled. That suits fronts in the unit cube, and a warning says if it leaves every
    set with 0.

    **Flaw:** every set that misses the ball scores 0, and the order of the others can change with
    :math:`y`.

    Examples
    --------
    >>> hv_cf([[[0, 4]], [[3, 0]]], ref_point=[3, 1], hv_point=[5, 5])
    array([ 0., 10.])
    """
    args = Arguments(named_sets(sets), ref_point, maximize, scale, radius=radius, hv_point=hv_point)
    corner = np.full(len(args.z), _HV_CORNER) if args.hv_point is None else args.hv_point
    composite, trimmed = _around_composite(args)
    volumes = np.array([volume(points, corner) for points in trimmed])
    if hv_point is None and len(composite) and not volumes.any():
        warn(
            f"HV-CF is 0 for every set, since no solution in the region is below {_HV_CORNER} in "
            "all objectives. Give hv_point= a corner that is worse than the solutions of interest.",
            ScaleWarning,
        )
    return volumes


def _around_composite(args: Arguments) -> tuple[np.ndarray, list[np.ndarray]]:
    """Return the composite front, and each set's rows near its center."""
    union = np.vstack(args.sets)
    if len(union) == 0:
        return union, args.sets
    composite = union[on_front(union)]
    center = args.nearest(composite)
    return composite, [args.ball(points, center) for points in args.sets]


def pmda(
    sets: Sets,
    ref_point: PerObjective,
    *,
    maximize: PerObjective = False,
    scale: PerObjective | None = None,
) -> np.ndarray:
    r"""Compute PMDA, from distances and angles to a bundle of beams. Smaller is better.

    .. math::
        \mathrm{PMDA} = \frac{1}{|F|} \sum_{f \in F}
        \left(\min_q \lVert f - \beta q \rVert + \frac{\theta_f}{\pi}\right)

    The beams :math:`q` are :math:`b = z / \sum_i z_i` and, for each unit vector :math:`e_i`,
    :math:`0.9\,b + 0.1\,e_i`. A solution is inside if its direction lies between these outer
    beams. :math:`\beta` is the smallest coordinate of any inside solution of any set, and
    :math:`\theta_f` is 0 inside and otherwise the angle between :math:`f` and :math:`b`.

    The arguments are those of `igd_cf`. The review's program stops at two objectives, but the
    formula holds for any number. An empty set scores NaN.

    **Flaw:** it changes with the origin and assumes positive values. It rewards nearness to a few
    points :math:`\beta q`, not the cover of a region.

    Raises
    ------
    UndefinedScore
        If the reference point sums to 0, or no solution is inside.

    Examples
    --------
    >>> pmda([[[2, 2]], [[4, 4]]], ref_point=[1, 1]).round(3)
    array([1.414, 4.243])
    """
    args = Arguments(named_sets(sets), ref_point, maximize, scale)
    if args.z.sum() == 0:
        raise UndefinedScore(
            "PMDA divides the reference point by its sum, which is 0. Move that point, or choose "
            "another indicator."
        )
    middle, union = args.z / args.z.sum(), np.vstack(args.sets)
    beams = [middle, *((1 - _BEAM_SPREAD) * middle + _BEAM_SPREAD * np.eye(len(middle)))]
    # Inside means a sum of outer beams with no negative factor. The slack keeps the boundary in.
    floor = (1 - _BEAM_SPREAD) * middle * union.sum(axis=1, keepdims=True)
    is_inside = (union >= floor - 2.0**-48 * np.abs(floor)).all(axis=1)
    if not is_inside.any():
        raise UndefinedScore(
            "PMDA needs a solution whose direction from the origin is near the reference point's, "
            "with positive values once minimized, and no set has one. Choose another indicator."
        )
    reach = union[is_inside].min()
    costs = np.min([lengths(union, reach * beam) for beam in beams], axis=0)
    outside, axis = union[~is_inside], middle / np.linalg.norm(middle)
    along = outside @ axis
    across = lengths(outside - np.outer(along, axis), np.zeros(len(axis)))
    costs[~is_inside] += _ANGLE_COST * np.arctan2(across, along)
    return np.array([each.mean() if len(each) else np.nan for each in _by_set(costs, args.sets)])


def r_igd(
    sets: Sets,
    front: ArrayLike,
    ref_point: PerObjective,
    *,
    maximize: PerObjective = False,
    scale: PerObjective | None = None,
) -> np.ndarray:
    r"""Compute R-IGD, the R-metric with `igd`. Smaller is better.

    .. math::
        \mathrm{R\text{-}IGD} = \mathrm{IGD}(T, \mathrm{cube}(S)), \qquad
        T = \mathrm{cube}(K) + z + \max_i (a_i - z_i) - a

    :math:`K` is the set without the rows that another set dominates. Its pivot :math:`a` is the
    row with the least :math:`\max_i (a_i - z_i)`, and its cube is the rows that differ from the
    pivot by less than 0.1 in every objective. So :math:`T` is that cube, moved onto the diagonal
    through :math:`z`. The cube of the `front` :math:`S` is found likewise, and is not moved.

    The other arguments are those of `igd_cf`. A set with no row left scores infinity.

    **Flaw:** it scores moved points that no solution attains, and always prefers the diagonal. The
    cube's width is fixed, so other units need a `scale`.

    Examples
    --------
    >>> r_igd([[[1, 2]], [[3, 3]]], front=[[0, 3], [2, 1]], ref_point=[0, 0])
    array([ 1., inf])
    """
    args = Arguments(named_sets(sets), ref_point, maximize, scale, front=front)
    targets = _cube(args.front, args.z)[0]
    return np.array([distance_to(points, targets) for points in _moved_cubes(args)])


def r_hv(
    sets: Sets,
    ref_point: PerObjective,
    *,
    maximize: PerObjective = False,
    scale: PerObjective | None = None,
) -> np.ndarray:
    r"""Compute R-HV, the R-metric with the hypervolume. Larger is better.

    .. math:: \mathrm{R\text{-}HV} = \mathrm{HV}(T, z + 2)

    :math:`T` is the moved cube of `r_igd`, and the arguments are those of `igd_cf`. The review's
    program gives 0 beyond three objectives, but the formula holds for any number.

    **Flaw:** it shares those of `r_igd`. A set that another dominates scores 0, however narrowly
    it loses, and so does one that falls well over 2 short of :math:`z`.

    Examples
    --------
    >>> r_hv([[[0.25, 0.5]], [[1, 1]]], ref_point=[0, 0])
    array([2.25, 0.  ])
    """
    args = Arguments(named_sets(sets), ref_point, maximize, scale)
    return np.array([volume(points, args.z + _R_HV_REACH) for points in _moved_cubes(args)])


def _cube(points: np.ndarray, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows around the pivot, and the pivot."""
    pivot = points[(points - z).max(axis=1).argmin()]
    return points[np.abs(points - pivot).max(axis=1) < _CUBE_WIDTH / 2], pivot


def _moved_cubes(args: Arguments) -> Iterator[np.ndarray]:
    for i, points in enumerate(args.sets):
        rivals = np.vstack([points[:0], *args.sets[:i], *args.sets[i + 1 :]])
        points = points[unbeaten(points, rivals)]
        if len(points):
            cube, pivot = _cube(points, args.z)
            points = cube - pivot + args.z + (pivot - args.z).max()
        yield points


def eh(
    sets: Sets,
    ref_point: PerObjective,
    *,
    maximize: PerObjective = False,
    scale: PerObjective | None = None,
) -> np.ndarray:
    r"""Compute EH, from a hypercube that expands around the reference point. Larger is better.

    .. math:: \mathrm{EH} = H - \frac{h_1 + \dots + h_{k-1}}{k}

    Each set first loses the rows that repeat an earlier one to five digits, and then those that
    any set dominates. For the :math:`k` rows left, :math:`h_1 \le \dots \le h_k` are the values of
    :math:`\max_i |f_i - z_i|`, and :math:`H` is the largest such value in all sets.

    The arguments are those of `igd_cf`. A set with no row left scores 0. The review's program also
    gives 0 to a set whose only row left is :math:`z`. Here that scores :math:`H`, by the formula.

    **Flaw:** the farthest row is missing from the sum, so a set with one row left gets the best
    possible score, however far away that row is.

    Examples
    --------
    >>> eh([[[1, 2], [2, 1]], [[0, 9]]], ref_point=[0, 0])
    array([8., 9.])
    """
    args = Arguments(named_sets(sets), ref_point, maximize, scale)
    distinct = [without_near_repeats(points) for points in args.sets]
    union = np.vstack(distinct)
    is_left, sizes = on_front(union), np.abs(union - args.z).max(axis=1)
    largest = sizes[is_left].max(initial=0.0)
    pairs = zip(_by_set(sizes, distinct), _by_set(is_left, distinct), strict=True)
    left = [np.sort(each[mask]) for each, mask in pairs]
    return np.array([largest - h[:-1].sum() / len(h) if len(h) else 0.0 for h in left])


def _by_set(values: np.ndarray, sets: list[np.ndarray]) -> list[np.ndarray]:
    """Split one value per row of the joined sets."""
    return np.split(values, np.cumsum([len(points) for points in sets])[:-1])
