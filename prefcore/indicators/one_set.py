"""The preference indicators that score one set by itself, as Tanabe and Li review them."""

import numpy as np
from numpy.typing import ArrayLike

from prefcore._inputs.distances import lengths
from prefcore._inputs.names import PerObjective
from prefcore.indicators._arguments import Arguments, UndefinedScore
from prefcore.indicators._measures import (
    behind_or_ahead,
    distance_to,
    dominates,
    neighbor_gaps,
    volume,
)
from prefcore.region import roi

_PMOD_PENALTY = 1.5


def masf(
    F: ArrayLike,
    ref_point: PerObjective,
    weights: PerObjective | None = None,
    *,
    maximize: PerObjective = False,
    scale: PerObjective | None = None,
) -> float:
    r"""Compute MASF, the minimum of the achievement scalarizing function. Smaller is better.

    .. math:: \mathrm{MASF} = \min_{f \in F} \max_i \frac{f_i - z_i}{w_i}

    It is negative if a solution beats the reference point :math:`z` in every objective.

    **Flaw:** one solution decides it, so it cannot see how the others are spread. It also divides
    by the weights, whereas `igd_a` multiplies, so unequal weights pull the two opposite ways.

    Parameters
    ----------
    F : array_like of shape (n, n_obj)
        The set to score. Dominated and repeated rows stay in.
    ref_point : array_like of shape (n_obj,)
        The decision maker's wish, :math:`z`.
    weights : array_like of shape (n_obj,), optional
        The positive numbers :math:`w`. Each is ``1 / n_obj`` by default.
    maximize : bool, list of bool, or column names, default False
        Which objectives are maximized. They are negated, in the reference point too.
    scale : array_like of shape (n_obj,), optional
        Divide each objective by this positive number. With DataFrames it may be a dict.

    Returns
    -------
    float
        Infinite for an empty set.

    Examples
    --------
    >>> masf([[1, 4], [2, 2]], ref_point=[1, 1])
    2.0
    """
    args = Arguments({"F": F}, ref_point, maximize, scale, weights=weights)
    return float(((args.sets[0] - args.z) / args.weights).max(axis=1).min(initial=np.inf))


def med(
    F: ArrayLike,
    front: ArrayLike,
    ref_point: PerObjective,
    *,
    maximize: PerObjective = False,
    scale: PerObjective | None = None,
) -> float:
    r"""Compute MED, the mean Euclidean distance to the reference point. Smaller is better.

    .. math::
        \mathrm{MED} = \frac{1}{|F|} \sum_{f \in F}
        \left\lVert \frac{f - z}{\max S - \min S} \right\rVert

    Each objective is divided by its range on the `front` :math:`S`, so `scale` changes nothing.
    The other arguments are those of `masf`.

    **Flaw:** copies of one point score better than a set that covers the region. If :math:`z` can
    be beaten, it prefers solutions at :math:`z` to those that dominate them.

    Raises
    ------
    UndefinedScore
        If the set is empty, or an objective is constant on the front.

    Examples
    --------
    >>> med([[6, 4], [0, 0]], front=[[0, 1], [2, 0]], ref_point=[0, 0])
    2.5
    """
    args = Arguments({"F": F}, ref_point, maximize, scale, front=front)
    points, span = _at_least(1, args, "MED"), np.ptp(args.front, axis=0)
    if not span.all():
        raise UndefinedScore(
            f"MED divides by the front's ranges, and objective {span.argmin()} (counting from 0) "
            "has none. Give a front on which every objective varies."
        )
    return float(lengths((points - args.z) / span, np.zeros(len(span))).mean())


def closed_igd_c(
    F: ArrayLike,
    front: ArrayLike,
    ref_point: PerObjective,
    radius: PerObjective = 0.1,
    *,
    scale: PerObjective | None = None,
) -> float:
    """Compute the review's IGD-C, whose region includes the boundary that `igd_c` leaves out."""
    args = Arguments({"F": F}, ref_point, False, scale, front=front, radius=radius)
    return distance_to(args.sets[0], args.ball(args.front, args.nearest(args.front)))


def igd_a(
    F: ArrayLike,
    front: ArrayLike,
    ref_point: PerObjective,
    radius: PerObjective = 0.1,
    weights: PerObjective | None = None,
    *,
    maximize: PerObjective = False,
    scale: PerObjective | None = None,
) -> float:
    r"""Compute IGD-A: `igd` around the front's best achievement. Smaller is better.

    .. math::
        \mathrm{IGD\text{-}A} = \mathrm{IGD}(F, \{s \in S : \lVert s - a \rVert \le r\}), \qquad
        a = \operatorname*{arg\,min}_{s \in S} \max_i w_i (s_i - z_i)

    The `front` :math:`S` and the `radius` :math:`r` are as for `igd_c`, and the other arguments
    as for `masf`. An empty set scores infinity.

    **Flaw:** it needs the true front, and like IGD it can prefer a set to one that dominates it.
    Solutions far outside the region cost nothing.

    Examples
    --------
    >>> igd_a([[2, 3]], front=[[0, 2.5], [2, 2]], ref_point=[0, 0])
    1.0
    """
    args = Arguments(
        {"F": F}, ref_point, maximize, scale, front=front, radius=radius, weights=weights
    )
    # Relative weights are exactly 1 when they are equal, and so they round nothing.
    weights = args.weights / args.weights.max()
    if (weights == 1).all():
        row = roi(args.front, args.z, 0.0, scale=args.units, region="achievement")[0]
    else:
        row = ((args.front - args.z) * weights).max(axis=1).argmin()
    return distance_to(args.sets[0], args.ball(args.front, args.front[row]))


def igd_p(
    F: ArrayLike,
    front: ArrayLike,
    ref_point: PerObjective,
    *,
    maximize: PerObjective = False,
    scale: PerObjective | None = None,
) -> float:
    r"""Compute IGD-P: `igd` against the region that dominance marks out. Smaller is better.

    .. math:: \mathrm{IGD\text{-}P} = \mathrm{IGD}(F, \{s \in S : z \prec s\})

    Here :math:`z \prec s` means that :math:`z` dominates :math:`s`. If it dominates no point of
    the `front` :math:`S`, the points that dominate it are the region. The other arguments are
    those of `masf`. An empty set scores infinity.

    **Flaw:** the region has no radius. It is the whole front for a very bold wish, and shrinks to
    nothing as the wish nears the front.

    Raises
    ------
    UndefinedScore
        If the region is empty, as when the reference point lies on the front.

    Examples
    --------
    >>> igd_p([[2, 3]], front=[[0, 5], [2, 2]], ref_point=[1, 1])
    1.0
    """
    args = Arguments({"F": F}, ref_point, maximize, scale, front=front)
    region = args.front[behind_or_ahead(args.front, args.z)]
    if len(region) == 0:
        raise UndefinedScore(
            "The region of IGD-P is empty: no point of the front dominates the reference point or "
            "is dominated by it. Move that point, or choose another indicator."
        )
    return distance_to(args.sets[0], region)


def hv_z(
    F: ArrayLike,
    front: ArrayLike,
    ref_point: PerObjective,
    *,
    maximize: PerObjective = False,
    scale: PerObjective | None = None,
) -> float:
    r"""Compute HVz, the hypervolume in a box that the reference point sets. Larger is better.

    .. math:: \mathrm{HV}_z = \mathrm{HV}(F, v), \qquad v_i = \max \{s_i : s \in S,\ z \prec s\}

    HV is the volume that the set dominates below the corner :math:`v`. If :math:`z` dominates no
    point of the `front` :math:`S`, then :math:`v = z`. The other arguments are those of `masf`.

    **Flaw:** all sets outside the box score 0, however near they come. The box has no radius, and
    vanishes as the wish nears the front. The time grows steeply with the number of objectives.

    Examples
    --------
    >>> hv_z([[2, 2]], front=[[1, 4], [2, 2], [5, 1]], ref_point=[0, 0])
    6.0
    """
    args = Arguments({"F": F}, ref_point, maximize, scale, front=front)
    behind = args.front[dominates(args.z, args.front)]
    return volume(args.sets[0], behind.max(axis=0) if len(behind) else args.z)


def pr(
    F: ArrayLike,
    ref_point: PerObjective,
    *,
    maximize: PerObjective = False,
    scale: PerObjective | None = None,
) -> float:
    r"""Compute PR, the percentage of solutions in the region. Larger is better.

    .. math:: \mathrm{PR} = 100 \, \frac{|\{f \in F : z \prec f\}|}{|F|}

    If :math:`z` dominates no solution, those that dominate it are counted instead. The arguments
    are those of `masf`, and `scale` changes nothing.

    **Flaw:** it ignores convergence and spread, so any set far behind :math:`z` scores 100. One
    poor solution behind :math:`z` hides all those that beat it.

    Raises
    ------
    UndefinedScore
        If the set is empty.

    Examples
    --------
    >>> pr([[2, 2], [0, 3], [3, 0], [9, 9]], ref_point=[1, 1])
    50.0
    """
    args = Arguments({"F": F}, ref_point, maximize, scale)
    points = _at_least(1, args, "PR")
    return 100 * int(behind_or_ahead(points, args.z).sum()) / len(points)


def pmod(
    F: ArrayLike,
    ref_point: PerObjective,
    radius: PerObjective = 0.1,
    *,
    maximize: PerObjective = False,
    scale: PerObjective | None = None,
) -> float:
    r"""Compute PMOD, which adds up offset, length and unevenness. Smaller is better.

    Each solution :math:`f` is projected to :math:`f'` on the plane through :math:`z` that is
    perpendicular to :math:`z`.

    .. math::
        \mathrm{PMOD} = \frac{1}{|F|} \sum_{f \in F}
        \left(\lVert f' - z \rVert + k_f \lVert f \rVert\right) + \mathrm{sd}(g)

    The penalty :math:`k_f` is 1.5 if :math:`f'` is farther than `radius` from :math:`z`, and
    otherwise 1. Each :math:`g_f` is the L1 distance from :math:`f'` to the nearest other
    projection, and sd divides by :math:`|F| - 1`. The other arguments are those of `masf`.

    **Flaw:** it takes nearness to the origin for convergence. It thus changes with the origin, and
    prefers worse solutions where values are negative, as positive ones are once maximized.

    Raises
    ------
    UndefinedScore
        If the set has fewer than two rows, or the reference point is the origin.

    Notes
    -----
    This follows the formula. The review's original program has a fault: it penalizes the solutions
    inside the radius, and takes the last row alone in place of the sum. Its values therefore
    differ from these, and change with the order of the rows.

    Examples
    --------
    >>> pmod([[0, 2], [3, 4]], ref_point=[0, 1])  # the mean of 0 + 2 and 3 + 1.5 * 5
    6.25
    """
    args = Arguments({"F": F}, ref_point, maximize, scale, radius=radius)
    points, origin = _at_least(2, args, "PMOD"), np.zeros(len(args.z))
    if not args.z.any():
        raise UndefinedScore(
            "PMOD needs the direction from the origin to the reference point, which is the origin "
            "itself. Move that point, or choose another indicator."
        )
    direction, gaps = args.z / np.hypot.reduce(args.z, initial=0.0), points - args.z
    # Not a matrix product, which may round equal rows differently.
    offsets = gaps - (gaps * direction).sum(axis=1, keepdims=True) * direction
    aside = lengths(offsets, origin)
    penalty = np.where(aside > args.radius, _PMOD_PENALTY, 1.0)
    spacing = neighbor_gaps(offsets)
    unevenness = np.hypot.reduce(spacing - spacing.mean()) / np.sqrt(len(points) - 1)
    return float((aside + penalty * lengths(points, origin)).mean() + unevenness)


def _at_least(count: int, args: Arguments, label: str) -> np.ndarray:
    if len(points := args.sets[0]) < count:
        raise UndefinedScore(
            f"{label} needs a set of {count} or more rows, but this one has {len(points)}. "
            "Give more, or choose another indicator."
        )
    return points
