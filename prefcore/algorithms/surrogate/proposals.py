"""Which points to evaluate next: a function of the evaluations, the pending points and the seed.

All points lie in the unit cube. The models are local, as in TuRBO (Eriksson et al., 2019): they are
fitted to the evaluations nearest to the best one, and trusted only in a box around it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from threading import Lock
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from prefcore.algorithms.evaluations import Evaluations
from prefcore.algorithms.surrogate import memory
from prefcore.algorithms.surrogate.model import Model
from prefcore.algorithms.surrogate.targets import across_region, distance, ends, ranges

GROUP = 4  # so many candidates in a row serve one purpose, and share their models

# The comments say what each constant is for. The values come from tuning: see the chapter.
_NEIGHBORS = 80  # a fit costs the cube of this
_OPTIMISM = np.array([0.0, 0.0, 1.0, 2.0])  # in standard deviations, for each member of a group
_CAUTION = 0.5  # likewise, for the constraints
_BOX_PER_SPREAD, _LEAST_BOX = 1.5, 0.015
_STEPS, _TRIES = np.geomspace(0.3, 0.01, 16), 32  # of the search on the models, in box widths
_LEAST_GAP = 1e-4  # a point this close to another would tell nothing new
_NEAR_RESTART = 0.2  # every other restart is in a box this wide, around the best point
_BLAS_LOCK = Lock()


@dataclass(frozen=True, kw_only=True)
class Goal:
    """What a search is for. `wishes` are minimized, and in the objectives' own units."""

    wishes: np.ndarray
    radius: float
    units: np.ndarray
    finds_units: bool
    seed: int
    # For each variable, the distance between two of its values, or 0 if it is real.
    grain: np.ndarray
    # Moves each row to a point that can be evaluated, at random where it lies between several.
    snap: Callable[[np.ndarray, np.random.Generator], np.ndarray]


def sample_size(n_var: int) -> int:
    """Size the first sample. A small one leaves more evaluations to the models."""
    return -(-(n_var // 2 + 2) // GROUP) * GROUP


def units_of(seen: Evaluations, goal: Goal) -> np.ndarray:
    return ranges(memory.with_failures_marked(seen), goal.units) if goal.finds_units else goal.units


def propose(seen: Evaluations, pending: np.ndarray, numbers: np.ndarray, goal: Goal) -> np.ndarray:
    """Return a new point for each of the coming evaluations' `numbers`."""
    # BLAS gets one thread: more are slower on such small matrices, and round differently.
    with _BLAS_LOCK, _thread_pools().limit(limits=1, user_api="blas"):
        units = units_of(seen, goal)
        seen = memory.with_failures_marked(seen)
        seen, wishes = seen._replace(F=seen.F / units), goal.wishes / units
        restart = memory.last_restart(seen, _is_attempts(seen.numbers, goal), wishes, goal.radius)
        random = np.random.default_rng([goal.seed, numbers[0]])
        taken = np.vstack([seen.X, pending])
        for group in np.unique(numbers // GROUP):
            members = numbers[numbers // GROUP == group]
            points = _for_group(seen, members, wishes, restart, goal, random)
            for point in points:
                taken = np.vstack([taken, _made_new(point, taken, goal, random)])
        return taken[-len(numbers) :]


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _is_attempts(numbers: np.ndarray, goal: Goal) -> np.ndarray:
    """Mark the evaluations of a new attempt. Every third group stays with the best region."""
    turns = numbers // GROUP % 3
    return turns == 1 if goal.finds_units else turns > 0


def _for_group(
    seen: Evaluations,
    numbers: np.ndarray,
    wishes: np.ndarray,
    restart: tuple[int, int],
    goal: Goal,
    random: np.random.Generator,
) -> np.ndarray:
    """Give the group its purpose: an end of the front, the best region so far, or a new attempt."""
    group, (n_restarts, start) = numbers[0] // GROUP, restart
    has_worked, n_first = np.inf > seen.CV, sample_size(seen.X.shape[1])
    if len(seen.X) < n_first or has_worked.sum() < 3:
        return _first_points(seen, numbers, goal, random)
    if goal.finds_units and group % 3 == 2:
        targets = ends(seen.F[has_worked])
        end = targets[group // 3 % len(targets)]
        return _best_on_models(seen, np.tile(end, (len(numbers), 1)), end, numbers, goal, random)
    wish = wishes[(group + group // (3 * len(wishes))) % len(wishes)]
    if n_restarts and _is_attempts(numbers, goal)[0]:
        attempt = seen.take(_is_attempts(seen.numbers, goal) & (seen.numbers >= start))
        if len(attempt.X) < n_first or (np.inf > attempt.CV).sum() < 3:
            if n_restarts % 2:
                return _far_from(seen.X, len(numbers), random)
            best = seen.X[distance(seen.F, seen.CV, wish).argmin()]
            return best + _NEAR_RESTART * (random.random((len(numbers), len(best))) - 0.5)
        seen = attempt
    center = seen.F[distance(seen.F, seen.CV, wish).argmin()]
    targets = across_region(center, wish, goal.radius, numbers)
    targets[numbers % GROUP == 0] = wish
    return _best_on_models(seen, targets, wish, numbers, goal, random)


def _far_from(X: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
    """Take the loneliest of a few random points. Of many, it would always lie in a corner."""
    for _ in range(count):
        tries = random.random((4, X.shape[1]))
        X = np.vstack([X, tries[cdist(tries, X).min(axis=1, initial=np.inf).argmax()]])
    return X[-count:]


def _first_points(
    seen: Evaluations,
    numbers: np.ndarray,
    goal: Goal,
    random: np.random.Generator,
) -> np.ndarray:
    """Return the center and a Latin hypercube. If nearly all that fails, look for what works."""
    n_var = seen.X.shape[1]
    size = sample_size(n_var)
    layers = np.random.default_rng(goal.seed).random((2, size, n_var))
    design = (layers[0].argsort(axis=0) + layers[1]) / size
    design[0] = 0.5
    if len(seen.X) >= size and len(working := seen.X[np.inf > seen.CV]):
        points = working[-1] + _NEAR_RESTART * (random.random((len(numbers), n_var)) - 0.5)
    else:
        points = _far_from(seen.X, len(numbers), random)
    is_designed = numbers < size
    points[is_designed] = design[numbers[is_designed]]
    return points


def _best_on_models(
    seen: Evaluations,
    targets: np.ndarray,
    focus: np.ndarray,
    numbers: np.ndarray,
    goal: Goal,
    random: np.random.Generator,
) -> np.ndarray:
    """For each target, run a small evolution strategy on models around the best for `focus`."""
    best = seen.X[distance(seen.F, seen.CV, focus).argmin()]
    by_nearness = seen.take(np.linalg.norm(seen.X - best, axis=1).argsort(kind="stable"))
    near = by_nearness.take(np.flatnonzero(np.inf > by_nearness.CV)[:_NEIGHBORS])
    objectives = [Model(near.X, values) for values in near.F.T]
    limits = _constraint_models(near, by_nearness.take(np.arange(len(seen.X))[:_NEIGHBORS]))

    count, n_var = len(targets), len(best)
    spread = np.abs(near.X[: max(len(near.X) // 2, n_var)] - best).max(axis=0)
    width = np.maximum(_BOX_PER_SPREAD * spread, np.maximum(_LEAST_BOX, 1.5 * goal.grain))
    low, high = np.maximum(best - width, 0), np.minimum(best + width, 1)
    optimism, each = _OPTIMISM[numbers % GROUP].repeat(_TRIES), np.arange(count)
    points = near.X[distance(near.F, near.CV, targets[:, None]).argmin(axis=1)]
    scores = np.full(count, np.inf)
    for step in _STEPS:
        # The moves differ in length and in how many variables they change, to suit any problem.
        shape = (count, _TRIES, n_var)
        moves = random.standard_normal(shape) * np.exp(random.standard_normal((*shape[:2], 1)))
        moves *= random.random(shape) < random.uniform(1 / n_var, 1.5, (*shape[:2], 1))
        tries = np.clip(points[:, None] + step * width / np.sqrt(n_var) * moves, low, high)
        tries = goal.snap(tries.reshape(-1, n_var), random)
        hopes = np.column_stack([model.bound(tries, -optimism) for model in objectives])
        excess = [np.maximum(model.bound(tries, _CAUTION), 0) for model in limits]
        values = distance(hopes, sum(excess, np.zeros(len(tries))), targets.repeat(_TRIES, axis=0))
        values[cdist(tries, by_nearness.X[: 2 * _NEIGHBORS]).min(axis=1) < _LEAST_GAP] = np.inf
        winners = each * _TRIES + values.reshape(count, -1).argmin(axis=1)
        has_won = values[winners] < scores
        points[has_won], scores[has_won] = tries[winners[has_won]], values[winners[has_won]]
    return points


def _constraint_models(working: Evaluations, nearest: Evaluations) -> list[Model]:
    """Model each constraint that is violated nearby, and failure as one more."""
    models = []
    for values in working.G.T if working.G.size else [working.CV]:
        is_known = np.isfinite(values)
        X, values = working.X[is_known], values[is_known]
        if len(values) > 2 and values.max() > 0:
            if values.min() == 0:  # a violation, which does not say how safe a feasible point is
                values = np.where(values > 0, values, -np.median(values[values > 0]))
            models.append(Model(X, values))
    if (has_failed := np.isinf(nearest.CV)).any():
        models.append(Model(nearest.X, np.where(has_failed, 1.0, -1.0), may_warp=False))
    return models


def _made_new(
    point: np.ndarray, taken: np.ndarray, goal: Goal, random: np.random.Generator
) -> np.ndarray:
    """Move a repeat ever farther, until it is none or there seems to be no point left."""
    moved = goal.snap(np.clip(point, 0, 1)[None], random)
    for reach in np.geomspace(0.003, 1, 30):
        if cdist(moved, taken).min(initial=np.inf) >= _LEAST_GAP:
            break
        moved = goal.snap(
            np.clip(point + reach * random.standard_normal(len(point)), 0, 1)[None], random
        )
    return moved
