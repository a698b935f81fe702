"""The paper's postprocessor: k representative solutions near a reference point."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from prefcore._inputs.checks import as_flag, as_points, as_signs
from prefcore._inputs.distances import Ruler, halving
from prefcore._inputs.likely_mistakes import warn_of_mistakes
from prefcore._inputs.names import PerObjective, by_position
from prefcore._inputs.preference import ObjectiveTable, Preference, as_table_and_preference
from prefcore._inputs.ties import repeats, with_ties
from prefcore._kernels.filtering import is_non_dominated
from prefcore.postprocessor import Thinning, as_thinning, pick
from prefcore.region import careful_ruler


@dataclass(frozen=True, eq=False)
class Selection:
    """What `explain_selection` found. Rows are given by their positions.

    Attributes
    ----------
    rows
        The chosen rows, ascending.
    non_dominated
        The rows that could be chosen.
    in_roi
        The non-dominated rows inside a region of interest.
    centers
        For each reference point, the row at the center of its region.
    meets_wish
        The rows, dominated or not, that are nowhere worse than some reference point.
    ties : ndarray of shape (n_ties, 2)
        Pairs of a row and the earlier, chosen row that it equals in every objective.
    scale : ndarray of shape (n_obj,)
        The unit of each objective in which distances were measured. It is infinite for one that
        the reference point leaves open.
    distance_to_ref, distance_to_center : ndarray of shape (len(rows),)
        How far each chosen row is from the nearest reference point, and from the nearest center.
        They are empty if there is no reference point.
    concessions : ndarray of shape (n_ref_points, n_obj)
        What to give up: each objective's best value among the rows that meet the wish in all the
        others. It is NaN where no row does, and for an objective that the wish leaves open.
    """

    rows: np.ndarray
    non_dominated: np.ndarray
    in_roi: np.ndarray
    centers: np.ndarray
    meets_wish: np.ndarray = field(default_factory=partial(np.empty, 0, int))
    ties: np.ndarray = field(default_factory=partial(np.empty, (0, 2), int))
    scale: np.ndarray = field(default_factory=partial(np.empty, 0))
    distance_to_ref: np.ndarray = field(default_factory=partial(np.empty, 0))
    distance_to_center: np.ndarray = field(default_factory=partial(np.empty, 0))
    concessions: np.ndarray = field(default_factory=partial(np.empty, (0, 0)))

    def __setstate__(self, state: dict[str, np.ndarray]) -> None:
        """Give an older pickle the attributes that it lacks."""
        vars(self).update(vars(Selection(**state)))


def non_dominated(F: ArrayLike, *, maximize: PerObjective = False) -> np.ndarray:
    """Find the rows that no other row dominates. Of equal rows, the first is kept.

    Parameters
    ----------
    F : array_like of shape (n, n_obj)
        Objective values.
    maximize : bool, list of bool, or column names, default False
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
    F, maximize = by_position(F, maximize=maximize)
    points = as_points(F)
    return np.flatnonzero(is_non_dominated(points * as_signs(maximize, points.shape[1])))


def select(
    F: ArrayLike,
    ref_point: PerObjective | None = None,
    k: int = 100,
    radius: PerObjective = 0.1,
    *,
    maximize: PerObjective = False,
    scale: PerObjective | None = None,
    normalize: bool = False,
    region: str = "closest",
    keep_center: bool = False,
    keep_ties: bool = False,
    method: str = "idss",
    iterations: int = 10_000,
    seed: int = 0,
) -> np.ndarray:
    """Pick `k` non-dominated rows that represent the region around a reference point.

    This is Algorithm 2 of Tanabe (2023). The center is the non-dominated row nearest to the
    reference point. If more than `k` non-dominated rows lie within `radius` of it, they are
    thinned to `k`. If fewer do, the rows nearest to the center make up the number.

    If `F` is a DataFrame, `ref_point`, `radius` and `scale` may be dicts or Series, keyed by
    column. The keys of `ref_point` then say which columns are the objectives. Lists always follow
    the order of the columns.

    Parameters
    ----------
    F : array_like of shape (n, n_obj)
        Objective values. Dominated rows, and repeats of a row, are left out first.
    ref_point : array_like of shape (n_obj,) or (n_ref_points, n_obj), optional
        The decision maker's wish, in the units and directions of `F`. Several points share `k`
        evenly, the first ones getting any remainder. A row in two regions counts for the nearer
        center, and what a small region cannot use goes to the others. Without one, the rows
        are spread over the whole front. An entry of None leaves that objective open: it counts
        for dominance but not for distance, and needs no tolerance or scale.
    k : int, default 100
        Number of rows to pick. If there are no more non-dominated rows, all are returned.
    radius : float or array_like of shape (n_obj,), default 0.1
        Euclidean radius of the region of interest. One number per objective is a tolerance in
        that objective's own unit, as in "within 200 euros and 2 kg". It is short for that `scale`
        with a radius of 1, so the region is an ellipse around the center.
    maximize : bool, list of bool, or column names, default False
        Which objectives are maximized.
    scale : array_like of shape (n_obj,), optional
        One positive number per objective. Distances and the radius are measured on ``F / scale``.
        Those that differ by rounding alone count as equal, so converting an objective's unit,
        with its scale and its reference value, changes no pick.
    normalize : bool, default False
        Take the ranges of the non-dominated rows as the scale. One extreme row can then change
        every pick, so prefer `scale` or tolerances.
    region : {"closest", "achievement", "dominance"}, default "closest"
        The region of interest, as `roi` defines it. The center of "achievement" meets the wish
        whenever any row does. That of "dominance" is its row nearest to the reference point, or
        the nearest of all rows if it is empty.
    keep_center : bool, default False
        Make sure of each center, as far as `k` allows. It replaces the pick nearest to it.
    keep_ties : bool, default False
        Also return the rows that equal a chosen one in every objective. They do not count
        toward `k`.
    method : {"idss", "farthest", "greedy-igd+", "hypervolume"}, default "idss"
        How a region is thinned: by `idss`, as in the paper; by adding the row farthest from
        those chosen; by adding the row that lowers IGD+ the most, measured against the
        region's own rows (a random 1,000 of them, or 10 `k` if that is more); or by adding the
        row that adds the most hypervolume. Its corner is the reference point if `region` is
        "dominance" and rows dominate that point, and otherwise a tenth of the region's ranges
        beyond its worst values. With five or more objectives, the volumes are estimated.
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
        If ranges differ more than tenfold and no units are given; if the ranges serve as units
        and one row makes most of one; or if a reference value lies far outside the rows' values.
    RuntimeWarning
        If a "dominance" region is empty, and no row equals its reference point.

    Examples
    --------
    >>> F = [[0.0, 1.0], [0.5, 0.5], [0.55, 0.45], [0.7, 0.7], [1.0, 0.0]]
    >>> select(F, [0.6, 0.4], k=2)
    array([1, 2])
    >>> select(F, [[0.0, 0.9], [0.9, 0.0]], k=2)
    array([0, 4])
    >>> designs = [[1000, 30], [1700, 19], [1800, 18], [1900, 17.5], [2600, 16.8]]
    >>> select(designs, [1800, 17], k=3, radius=[200, 2])  # within 200 euros and 2 kg
    array([1, 2, 3])
    """
    table, preference = as_table_and_preference(
        F,
        ref_point=ref_point,
        radius=radius,
        maximize=maximize,
        scale=scale,
        normalize=normalize,
        region=region,
        keep_center=keep_center,
    )
    thinning = as_thinning(k=k, method=method, iterations=iterations, seed=seed)
    selection = select_among(_candidates(table), table, preference, thinning)
    if as_flag(keep_ties, "keep_ties"):
        return with_ties(selection.rows, repeats(table.points, selection.rows))
    return selection.rows


def explain_selection(
    F: ArrayLike,
    ref_point: PerObjective | None = None,
    k: int = 100,
    radius: PerObjective = 0.1,
    *,
    maximize: PerObjective = False,
    scale: PerObjective | None = None,
    normalize: bool = False,
    region: str = "closest",
    keep_center: bool = False,
    keep_ties: bool = False,
    method: str = "idss",
    iterations: int = 10_000,
    seed: int = 0,
) -> Selection:
    """Do what `select` does, with the same arguments, and return the steps on the way.

    Returns
    -------
    Selection
        The chosen rows, the region and its center, the rows that meet the wish, what to give
        up if none does, and the ties.

    Examples
    --------
    >>> F = [[0.0, 1.0], [0.5, 0.5], [0.55, 0.45], [0.7, 0.7], [1.0, 0.0]]
    >>> steps = explain_selection(F, [0.6, 0.4], k=3)
    >>> steps.centers, steps.in_roi, steps.rows
    (array([2]), array([1, 2]), array([1, 2, 4]))
    >>> explain_selection(F, [0.6, 0.5], k=1).meets_wish
    array([1, 2])
    >>> explain_selection(F, [0.5, 0.45], k=1).concessions  # either change would do
    array([[0.55, 0.5 ]])
    """
    table, preference = as_table_and_preference(
        F,
        ref_point=ref_point,
        radius=radius,
        maximize=maximize,
        scale=scale,
        normalize=normalize,
        region=region,
        keep_center=keep_center,
    )
    thinning = as_thinning(k=k, method=method, iterations=iterations, seed=seed)
    selection = select_among(_candidates(table), table, preference, thinning)
    return _explained(selection, table, preference, as_flag(keep_ties, "keep_ties"))


def select_among(
    kept: np.ndarray, table: ObjectiveTable, preference: Preference, thinning: Thinning
) -> Selection:
    """Postprocess the non-dominated rows `kept`, and warn of what looks like a mistake."""
    table = table.measured()
    front = table.minimized(kept)
    ruler, wishes = careful_ruler(front, preference.wishes, table.scale, table.normalize)
    rows, in_roi, centers = pick(ruler, replace(preference, wishes=wishes), thinning)
    is_by_range = thinning.by_range and not len(wishes)
    is_measured = len(wishes) > 0 or thinning.k < len(kept)
    warn_of_mistakes(table, kept, preference, is_by_range=is_by_range, is_measured=is_measured)
    return Selection(kept[rows], kept, kept[in_roi], kept[centers])


def _candidates(table: ObjectiveTable) -> np.ndarray:
    return np.flatnonzero(is_non_dominated(table.minimized()))


def _explained(
    selection: Selection, table: ObjectiveTable, preference: Preference, keep_ties: bool
) -> Selection:
    """Fill in the attributes that `select` has no use for."""
    chosen, kept, inside = selection.rows, selection.non_dominated, selection.in_roi
    allowed, ties = kept, repeats(table.points, kept if keep_ties else chosen)
    if keep_ties:
        chosen, allowed, inside = (with_ties(some, ties) for some in (chosen, kept, inside))
    # A tie is as far away as the row that it equals.
    first = np.arange(len(table.points))
    first[ties[:, 0]] = ties[:, 1]
    rows, centers = kept.searchsorted(first[chosen]), kept.searchsorted(selection.centers)
    whole, table = table, table.measured()
    minimized = table.minimized()
    meets = [(minimized <= wish).all(axis=1) for wish in preference.wishes]
    front = table.minimized(kept)
    ruler, wishes = careful_ruler(front, preference.wishes, table.scale, table.normalize)
    with np.errstate(over="ignore"):
        scale = ruler.scale / halving(front) if table.normalize else ruler.scale
    return Selection(
        rows=chosen,
        non_dominated=allowed,
        in_roi=inside,
        centers=selection.centers,
        meets_wish=np.flatnonzero(np.any(meets, axis=0)),
        ties=ties[np.isin(ties[:, 1], chosen)],
        scale=whole.widened(scale, np.inf),
        distance_to_ref=_least_distances(ruler, rows, wishes),
        distance_to_center=_least_distances(ruler, rows, ruler.points[centers]),
        concessions=whole.widened(_concessions(front, preference.wishes) * table.signs, np.nan),
    )


def _concessions(front: np.ndarray, wishes: np.ndarray) -> np.ndarray:
    best = np.empty_like(wishes)
    for wish, row in zip(wishes, best, strict=True):
        misses = front > wish
        meets_others = misses.sum(axis=1, keepdims=True) == misses
        row[:] = front.min(axis=0, where=meets_others, initial=np.inf)
    return np.where(np.isinf(best), np.nan, best)


def _least_distances(ruler: Ruler, rows: np.ndarray, targets: np.ndarray) -> np.ndarray:
    each = [ruler.distances(target)[rows] for target in targets]
    return np.min(each, axis=0) if each else np.empty(0)
