"""Earlier work that a search starts from: decision vectors, or solutions with their values."""

import hashlib
from typing import Any

import numpy as np

from prefcore._inputs.checks import as_floats, require_finite
from prefcore._search.result import Result
from prefcore._search.search import Search
from prefcore.algorithms.state import N_EVALS
from prefcore.archive import Archive
from prefcore.selection import non_dominated
from prefcore.solutions import Solutions


def start_from(search: Search, initial: Any) -> None:
    """Have vectors evaluated first, or put solutions in the archive and the population."""
    settings, state = search.settings, search.state
    earlier = as_initial(initial, np.array(settings.bounds), settings.integer, search.signs)
    X = np.asarray(earlier.X)
    search.origin["initial"] = hashlib.sha256(np.append(X, earlier.CV).tobytes()).hexdigest()
    if search.whole:
        for x in X:
            search.whole.is_new(x)
    if np.isnan(earlier.CV).all():
        if len(earlier) > search.max_evals:
            raise ValueError(
                f"initial has {len(earlier):,} decision vectors to evaluate, but max_evals is "
                f"{search.max_evals:,}. Raise it, or give fewer."
            )
        search.waiting = X
        return
    candidates = search.breed()
    scale = None if settings.normalize else state.scale
    rows = founders(earlier, len(candidates), state.ref_points, search.signs, scale)
    rest = np.setdiff1d(np.arange(len(earlier)), rows)
    search.count_as_given(len(earlier))
    search.record(X[rest], earlier.F[rest], earlier.CV[rest])
    state.counts[N_EVALS] = len(rest)
    search.waiting = X[rows]
    search.open(candidates)
    search.note(range(len(rows)), earlier.F[rows], earlier.CV[rows])


def as_initial(initial: Any, bounds: np.ndarray, whole: list[int], signs: np.ndarray) -> Solutions:
    """Return checked rows. The violation is NaN in those that have not been evaluated."""
    parts: list[Any] = [initial]
    if isinstance(initial, Result):
        parts = [initial.archive, initial.population]
    if not isinstance(parts[0], Archive | Solutions):
        X = _checked(np.atleast_2d(as_floats(initial, "initial")), bounds, whole)
        unknown = np.full((len(X), len(signs)), np.nan)
        return Solutions(unknown, X, unknown[:, 0].copy(), np.arange(len(X)))
    earlier = parts[0]
    if earlier.F.shape[1] != len(signs):
        raise ValueError(
            f"initial has {earlier.F.shape[1]} objectives, but ref_point has {len(signs)}. Give "
            "solutions of this problem, or only their decision vectors."
        )
    if isinstance(earlier, Archive) and (earlier.maximize != (signs < 0)).any():
        raise ValueError(
            f"initial was found with maximize={earlier.maximize.tolist()}. Give the same here, or "
            "only its decision vectors, initial.X."
        )
    if any(part.X is None and len(part) for part in parts):
        raise ValueError("initial has no decision vectors. Add solutions to an archive with X.")
    tables = [
        (part.F, as_floats(part.X, "initial"), getattr(part, "CV", np.zeros(len(part))), part.ids)
        for part in parts
        if len(part)
    ]
    if not tables:
        return as_initial(np.empty((0, len(bounds))), bounds, whole, signs)
    F, X, CV, ids = map(np.concatenate, zip(*tables, strict=True))
    once = np.sort(np.unique(ids, return_index=True)[1]) if len(parts) > 1 else slice(None)
    require_finite(F, "initial", np.inf > CV)
    return Solutions(F[once], _checked(X, bounds, whole)[once], CV[once], ids[once])


def _checked(X: np.ndarray, bounds: np.ndarray, whole: list[int]) -> np.ndarray:
    if X.ndim != 2 or X.shape[1] != len(bounds):
        raise ValueError(
            f"initial must have one row per solution and a column for each of the {len(bounds)} "
            f"variables, but has shape {X.shape}."
        )
    faults = {"outside its bounds": ~((bounds[:, 0] <= X) & (bounds[:, 1] >= X))}
    faults["no whole number"] = (np.round(X) != X) & np.isin(np.arange(len(bounds)), whole)
    for fault, where in faults.items():
        for row, j in np.argwhere(where)[:1]:
            raise ValueError(
                f"initial: variable {j} of row {row} (both counted from 0) is {X[row, j]:g}, which "
                f"is {fault}. Correct that row, or leave it out."
            )
    return X.copy()


def founders(
    known: Solutions, count: int, wishes: np.ndarray, signs: np.ndarray, scale: np.ndarray | None
) -> np.ndarray:
    """Choose the rows of the first population. Without a `scale`, the ranges are the units.

    Half are the non-dominated rows nearest to the reference points. The others are spread as far
    as possible, since rows that lie close together have little to recombine.
    """
    feasible = np.flatnonzero(known.CV == 0)
    front = feasible[non_dominated(known.F[feasible] * signs)]
    others = np.setdiff1d(np.arange(len(known)), front)
    if len(front) <= count:
        return np.r_[front, others[known.CV[others].argsort(kind="stable")]][:count]
    F = known.F[front] * signs
    if scale is None:
        scale = np.where(np.ptp(F, axis=0) > 0, np.ptp(F, axis=0), 1.0)
    points, targets = F / scale, wishes / scale
    orders = [np.linalg.norm(points - wish, axis=1).argsort(kind="stable") for wish in targets]
    rows = list(dict.fromkeys(np.column_stack(orders)[:count].ravel()))[: count // 2]
    gaps = np.min([np.linalg.norm(points - points[row], axis=1) for row in rows], axis=0)
    while len(rows) < count:
        gaps[rows] = -1.0
        rows.append(gaps.argmax())
        gaps = np.minimum(gaps, np.linalg.norm(points - points[rows[-1]], axis=1))
    return front[rows]
