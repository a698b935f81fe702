"""Earlier work that a search starts from: decision vectors, or solutions with their values."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from prefcore._inputs.checks import as_floats, require_finite
from prefcore._inputs.names import Labels, Names
from prefcore._inputs.warnings import warn
from prefcore._search.result import Result
from prefcore._search.saving.resume_file import read_initial
from prefcore._search.search import Search
from prefcore._search.settings import SearchSettings
from prefcore.algorithms.state import N_EVALS
from prefcore.archive import Archive
from prefcore.selection import non_dominated
from prefcore.solutions import Solutions

_FORBIDDEN = "not allowed by the rules"


def earlier_work(search: Search, initial: Any) -> tuple[Solutions, int]:
    """Check `initial` and note it in the search's origin. Return its rows, and the next free id."""
    initial = read_initial(initial)
    earlier = as_initial(initial, search.settings)
    decisive = np.append(np.asarray(earlier.X), earlier.CV)
    search.origin["initial"] = hashlib.sha256(decisive.tobytes()).hexdigest()
    ids = np.asarray(earlier.ids)
    if ids.dtype.kind not in "iu" or len(np.unique(ids[ids >= 0])) != len(earlier):
        earlier = replace(earlier, ids=np.arange(len(earlier)))  # rows of several runs, say
    n_added = getattr(getattr(initial, "archive", initial), "n_added", 0)
    return earlier, max(n_added, int(earlier.ids.max(initial=-1)) + 1)


def start_from(
    search: Search, earlier: Solutions, next_id: int, G: np.ndarray | None = None
) -> None:
    """Have vectors evaluated first, or put solutions in the archive and the population."""
    settings, state, X = search.settings, search.state, np.asarray(earlier.X)
    is_usable = ~np.any([where.any(axis=1) for where in faults(X, settings).values()], axis=0)
    if search.whole:
        for x in X[is_usable]:
            search.whole.is_new(x)
    if np.isnan(earlier.CV).all():
        _evaluate_first(search, X)
        return
    search.learn_from(earlier, X[:, :0] if G is None else G)
    if not is_usable.all():
        use = "only inform the models" if search.known else "are left out"
        warn(
            f"{(~is_usable).sum():,} of the {len(X):,} solutions in initial are outside today's "
            f"bounds or rules. They {use}, and will not be picked."
        )
    earlier, candidates = _rows_of(earlier, is_usable), search.breed()
    scale = None if settings.normalize else state.scale
    rows = founders(earlier, len(candidates), state.ref_points, search.signs, scale)
    first = _rows_of(earlier, rows)
    rest = _rows_of(earlier, np.setdiff1d(np.arange(len(earlier)), rows))
    search.take_given_ids(np.r_[rest.ids, first.ids], next_id)
    search.record(np.asarray(rest.X), rest.F, rest.CV)
    state.counts[N_EVALS] = len(rest)
    search.evaluate_first(np.asarray(first.X))
    search.open(candidates)
    search.note(range(len(first)), first.F, first.CV)
    search.archive_early(first)


def _rows_of(earlier: Solutions, rows: np.ndarray) -> Solutions:
    parts = (earlier.F, earlier.X, earlier.CV, earlier.ids)
    return Solutions(*(np.asarray(part)[rows] for part in parts))


def _evaluate_first(search: Search, X: np.ndarray) -> None:
    if search.algorithm.never_repeats:
        once = np.sort(np.unique(X + 0.0, axis=0, return_index=True)[1])
        if n_repeats := len(X) - len(once):
            warn(
                f"initial repeats {n_repeats:,} of its rows. {search.algorithm.name} evaluates "
                "each point once."
            )
        X = X[once]
    if len(X) > search.max_evals:
        raise ValueError(
            f"initial has {len(X):,} decision vectors to evaluate, but max_evals is "
            f"{search.max_evals:,}. Raise it, or give fewer."
        )
    search.evaluate_first(X)


def as_initial(initial: Any, settings: SearchSettings) -> Solutions:
    """Return checked rows. The violation is NaN in those that have not been evaluated."""
    n_var, signs = len(settings.bounds), settings.signs
    parts: list[Any] = [initial]
    if isinstance(initial, Result):
        parts = [initial.archive, initial.population]
    if not isinstance(parts[0], Archive | Solutions):
        vectors = as_floats(_in_order(initial, settings.variables), "initial")
        X = _checked(np.atleast_2d(vectors), n_var)
        for fault, where in faults(X, settings).items():
            for row, j in np.argwhere(where)[:1]:
                place = f"variable {j} of row {row} (both counted from 0) is {X[row, j]:g}, which"
                place = f"row {row} (counting from 0)" if fault == _FORBIDDEN else place
                raise ValueError(f"initial: {place} is {fault}. Correct that row, or leave it out.")
        _warn_of_unused_values(initial, settings)
        unknown = np.full((len(X), len(signs)), np.nan)
        return Solutions(unknown, X, unknown[:, 0].copy(), np.arange(len(X)))
    earlier = parts[0]
    if earlier.F.shape[1] != len(signs):
        raise ValueError(
            f"initial has {earlier.F.shape[1]} objectives, but ref_point has {len(signs)}. Give "
            "solutions of this problem, or only their decision vectors."
        )
    names = earlier.names if any(earlier.names) else Labels.of(earlier.F, earlier.X)
    objectives, variables = (_columns(names, settings.names, what) for what in Names._fields)
    if isinstance(earlier, Archive) and (earlier.maximize[objectives] != (signs < 0)).any():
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
        return as_initial(np.empty((0, n_var)), settings)
    F, X, CV, ids = map(np.concatenate, zip(*tables, strict=True))
    F, X = F[:, objectives], X[..., variables]
    once = np.sort(np.unique(ids, return_index=True)[1]) if len(parts) > 1 else slice(None)
    require_finite(F, "initial", np.inf > CV)
    require_finite(X, "initial", np.ones(len(X), bool))
    return Solutions(F[once], _checked(X, n_var)[once], CV[once], ids[once])


def _warn_of_unused_values(vectors: Any, settings: SearchSettings) -> None:
    first = vectors[0] if isinstance(vectors, list | tuple) and vectors else vectors
    results = set(settings.objectives or ()) - set(settings.variables or ())
    if results and hasattr(first, "keys") and results <= set(first.keys()):
        warn(
            f"initial has values for {sorted(results)}, which are not used: its rows are evaluated "
            "again. To go on from the values, give the table to prefcore.suggest, or give "
            "initial=prefcore.Solutions(F, X, CV, ids). Without those columns, this warning ends."
        )


def _in_order(vectors: Any, variables: list[str] | None) -> Any:
    """Turn a dict, a list of dicts or a DataFrame into rows. Other columns do not matter."""
    if isinstance(vectors, list | tuple) and any(isinstance(row, Mapping) for row in vectors):
        return [_in_order(row, variables) for row in vectors]
    if not variables or not hasattr(vectors, "keys"):
        return vectors
    if missing := [name for name in variables if name not in vectors]:
        raise ValueError(f"initial has no value for {missing}. Give one for each of {variables}.")
    return np.transpose([vectors[name] for name in variables])


def _columns(earlier: Names, today: Names, what: str) -> Any:
    """Say where the earlier work has each of this search's objectives, or of its variables."""
    then, now = getattr(earlier, what), getattr(today, what)
    if not (then and now):
        return slice(None)
    if set(then) == set(now):
        return [then.index(name) for name in now]
    difference = f"The {what} of initial are {list(then)}, but this search's are {now}."
    if not isinstance(earlier, Labels):
        raise ValueError(
            f"{difference} Use the same names, or give only the decision vectors, as an array in "
            "the order of bounds."
        )
    warn(f"{difference} They are matched by position. Use the same names to be sure.")
    return slice(None)


def _checked(X: np.ndarray, n_var: int) -> np.ndarray:
    if X.ndim != 2 or X.shape[1] != n_var:
        raise ValueError(
            f"initial must have one row per solution and a column for each of the {n_var} "
            f"variables, but has shape {X.shape}."
        )
    return X.copy()


def faults(X: np.ndarray, settings: SearchSettings) -> dict[str, np.ndarray]:
    """Mark, for each reason, the entries that this search could not have proposed."""
    lower, upper = np.transpose(settings.bounds)
    is_outside = ~((lower <= X) & (upper >= X))
    is_fraction = (np.round(X) != X) & np.isin(np.arange(len(lower)), settings.integer)
    is_forbidden = np.zeros((len(X), 1), bool)
    rows = ~(is_outside | is_fraction).any(axis=1)  # a rule need not make sense elsewhere
    is_forbidden[rows, 0] = ~settings.rules.hold_for(X[rows], lower, upper)
    return {
        "outside its bounds": is_outside,
        "no whole number": is_fraction,
        _FORBIDDEN: is_forbidden,
    }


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
