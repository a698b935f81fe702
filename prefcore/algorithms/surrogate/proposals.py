"""Which points to evaluate next: a function of the evaluations, the pending points and the seed.

All points lie in the unit cube. The models are local, as in TuRBO (Eriksson et al., 2019): they are
fitted to the evaluations nearest to the best one, and trusted only in a box around it.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from itertools import chain
from threading import Lock
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from prefcore.algorithms.evaluations import Evaluations
from prefcore.algorithms.surrogate import memory
from prefcore.algorithms.surrogate.acquisition import FEWEST, NEIGHBORS, Acquisition
from prefcore.algorithms.surrogate.targets import across_region, distances, ends, filled, ranges

GROUP = 4  # so many candidates in a row serve one purpose, and share their models

# The comments say what each constant is for. The values come from tuning: see the chapter.
_OPTIMISM = np.array([0.0, 0.0, 1.0, 2.0])  # in standard deviations, for each member of a group
_BOX_PER_SPREAD, _LEAST_BOX = 1.5, 0.015
_STEPS, _TRIES = np.geomspace(0.3, 0.01, 16), 32  # of the search on the models, in box widths
_LEAST_GAP = 1e-4  # a point this close to another would tell nothing new
_PENDING_GAP = 0.05  # likewise, in box widths, for one whose values are yet to come
_CROWD = 0.01  # evaluations within this distance, with values far apart, call for a closer look
_NEAR_RESTART = 0.2  # every other restart is in a box this wide, around the best point
_SLACK = 0.02  # a row this near to an allowed point, as after rounding, counts as allowed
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
    # Says which of those points keep the user's rules.
    allows: Callable[[np.ndarray], np.ndarray] = lambda points: np.ones(len(points), bool)
    # Yields points from all over. With it, proposals run out where otherwise they would repeat.
    reserve: Callable[[], Iterable[np.ndarray]] | None = None
    # How far from the best point the search on the models may always go.
    least_box: float = _LEAST_BOX


def sample_size(n_var: int) -> int:
    """Size the first sample. A small one leaves more evaluations to the models."""
    return -(-(n_var // 2 + 2) // GROUP) * GROUP


def units_of(seen: Evaluations, goal: Goal) -> np.ndarray:
    return ranges(memory.with_failures_marked(seen), goal.units) if goal.finds_units else goal.units


def propose(seen: Evaluations, pending: np.ndarray, numbers: np.ndarray, goal: Goal) -> np.ndarray:
    """Return a new point for each of the coming evaluations' `numbers`, as long as any is left."""
    with one_thread():
        units = units_of(seen, goal)
        seen = _unreachable_last(memory.with_failures_marked(_with_violations(seen)), goal)
        seen, wishes = seen._replace(F=seen.F / units), goal.wishes / units
        restart = memory.last_restart(seen, _is_attempts(seen.numbers, goal), wishes, goal.radius)
        random = np.random.default_rng([goal.seed, numbers[0]])
        n_before = len(pending)
        for group in np.unique(numbers // GROUP):
            members = numbers[numbers // GROUP == group]
            for point in _for_group(seen, pending, members, wishes, restart, goal, random):
                if not len(new := _made_new(point, seen, pending, goal, random)):
                    return pending[n_before:]
                pending = np.vstack([pending, new])
        return pending[n_before:]


@contextmanager
def one_thread() -> Iterator[None]:
    """Give BLAS one thread: more are slower on such small matrices, and round differently."""
    with _BLAS_LOCK, _thread_pools().limit(limits=1, user_api="blas"):
        yield


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _with_violations(seen: Evaluations) -> Evaluations:
    """Add the summed violation as a constraint, if the others do not account for it."""
    is_unexplained = (seen.CV > 0) & np.isfinite(seen.CV) & ~(seen.G > 0).any(axis=1)
    return seen._replace(G=np.column_stack([seen.G, seen.CV])) if is_unexplained.any() else seen


def _unreachable_last(seen: Evaluations, goal: Goal) -> Evaluations:
    """Rank rows that today's bounds or rules forbid as infeasible. The models still get them."""
    moved = goal.snap(seen.X.clip(0, 1), np.random.default_rng(goal.seed))
    is_near = (np.abs(moved - seen.X) <= _SLACK + goal.grain).all(axis=1)
    is_reachable = is_near & goal.allows(moved)
    if not (is_reachable & (seen.CV == 0)).any():
        return seen
    return seen._replace(CV=np.where(is_reachable, seen.CV, seen.CV + 1))


def _is_attempts(numbers: np.ndarray, goal: Goal) -> np.ndarray:
    """Mark the evaluations of a new attempt. Every third group stays with the best region."""
    turns = numbers // GROUP % 3
    return turns == 1 if goal.finds_units else turns > 0


def _for_group(
    seen: Evaluations,
    pending: np.ndarray,
    numbers: np.ndarray,
    wishes: np.ndarray,
    restart: tuple[int, int],
    goal: Goal,
    random: np.random.Generator,
) -> np.ndarray:
    """Give the group its purpose: an end of the front, the best region so far, or a new attempt."""
    group, (n_restarts, start) = numbers[0] // GROUP, restart
    taken = np.vstack([seen.X, pending])
    if _are_too_few(seen):
        return _first_points(seen, taken, numbers, goal, random)
    least = seen.CV.min()
    if least > 0 and (least == seen.CV).sum() >= FEWEST:  # "fail" does not say where to look
        return _far_from(taken, len(numbers), goal, random)
    if goal.finds_units and group % 3 == 2:
        targets = ends(seen.F[np.isfinite(seen.CV)])
        end = targets[group // 3 % len(targets)]
        targets = np.tile(end, (len(numbers), 1))
        return _best_on_models(seen, pending, targets, end, numbers, goal, random)
    wish = wishes[(group + group // (3 * len(wishes))) % len(wishes)]
    if n_restarts and _is_attempts(numbers, goal)[0]:
        attempt = seen.take(_is_attempts(seen.numbers, goal) & (seen.numbers >= start))
        if _are_too_few(attempt):
            if n_restarts % 2:
                return _far_from(taken, len(numbers), goal, random)
            best = seen.X[distances(seen, wish).argmin()]
            return best + _NEAR_RESTART * (random.random((len(numbers), len(best))) - 0.5)
        seen = attempt
    center = filled(seen.F)[distances(seen, wish).argmin()]
    targets = across_region(center, wish, goal.radius, numbers)
    targets[numbers % GROUP == 0] = wish
    return _best_on_models(seen, pending, targets, wish, numbers, goal, random)


def _are_too_few(seen: Evaluations) -> bool:
    n_values = np.isfinite(seen.F[np.isfinite(seen.CV)]).sum(axis=0)
    n_designs = len(np.unique(seen.X, axis=0))
    return n_designs < sample_size(seen.X.shape[1]) or n_values.min() < FEWEST


def _far_from(X: np.ndarray, count: int, goal: Goal, random: np.random.Generator) -> np.ndarray:
    """Take the loneliest of a few random points. Of many, it would always lie in a corner."""
    for _ in range(count):
        tries = goal.snap(random.random((4, X.shape[1])), random)
        loneliness = cdist(tries, X).min(axis=1, initial=X.shape[1])
        X = np.vstack([X, tries[(loneliness * goal.allows(tries)).argmax()]])
    return X[-count:]


def _first_points(
    seen: Evaluations,
    taken: np.ndarray,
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
    working = seen.X[np.isfinite(seen.CV)]
    if len(seen.X) >= size and 0 < len(working) < min(FEWEST, len(seen.X)):
        points = working[-1] + _NEAR_RESTART * (random.random((len(numbers), n_var)) - 0.5)
    else:
        points = _far_from(taken, len(numbers), goal, random)
    is_designed = numbers < size
    points[is_designed] = design[numbers[is_designed]]
    return points


def _best_on_models(
    seen: Evaluations,
    pending: np.ndarray,
    targets: np.ndarray,
    focus: np.ndarray,
    numbers: np.ndarray,
    goal: Goal,
    random: np.random.Generator,
) -> np.ndarray:
    """For each target, run a small evolution strategy on models around the best for `focus`."""
    best = seen.X[distances(seen, focus).argmin()]
    [best] = goal.snap(best[None].clip(0, 1), np.random.default_rng(goal.seed))
    gaps, zoom = np.linalg.norm(seen.X - best, axis=1), _zoom(seen, best, goal)
    in_view = gaps <= (np.inf if zoom == 1 else zoom)
    by_nearness = seen.take(gaps.argsort(kind="stable")[: in_view.sum()])
    near = by_nearness.take(np.flatnonzero(np.isfinite(by_nearness.CV))[:NEIGHBORS])
    acquisition = Acquisition.fitted(by_nearness)

    count, n_var = len(targets), len(best)
    spread = np.abs(near.X[: max(len(near.X) // 2, n_var)] - best).max(axis=0)
    width = np.maximum(
        _BOX_PER_SPREAD * spread, np.maximum(zoom * goal.least_box, 1.5 * goal.grain)
    )
    low, high = np.maximum(best - width, 0), np.minimum(best + width, 1)
    optimism, each = _OPTIMISM[numbers % GROUP].repeat(_TRIES), np.arange(count)
    points = near.X[distances(near, targets[:, None]).argmin(axis=1)]
    scores = np.full(count, np.inf)
    for step in _STEPS:
        # The moves differ in length and in how many variables they change, to suit any problem.
        shape = (count, _TRIES, n_var)
        moves = random.standard_normal(shape) * np.exp(random.standard_normal((*shape[:2], 1)))
        moves *= random.random(shape) < random.uniform(1 / n_var, 1.5, (*shape[:2], 1))
        tries = np.clip(points[:, None] + step * width / np.sqrt(n_var) * moves, low, high)
        tries = goal.snap(tries.reshape(-1, n_var), random)
        values = acquisition(tries, targets.repeat(_TRIES, axis=0), optimism)
        is_new = _is_apart(tries, by_nearness.X[: 2 * NEIGHBORS], _least_gap(zoom, goal))
        is_new &= _is_apart(tries / width, pending / width, _PENDING_GAP)
        values[~(is_new & goal.allows(tries))] = np.inf
        winners = each * _TRIES + values.reshape(count, -1).argmin(axis=1)
        has_won = values[winners] < scores
        points[has_won], scores[has_won] = tries[winners[has_won]], values[winners[has_won]]
    return points


def _zoom(seen: Evaluations, point: np.ndarray, goal: Goal) -> float:
    """Return 1, or less where the region is too narrow to be resolved at the usual distances."""
    complete = seen.take(np.isfinite(seen.CV) & ~np.isnan(seen.F).any(axis=1))
    # Replicates lie close together, but say nothing of how steep the objectives are.
    gaps, rows = np.unique(np.linalg.norm(complete.X - point, axis=1), return_index=True)
    size = 2 * len(point) + 4
    if len(gaps) < size or gaps[size - 1] >= _CROWD:
        return 1.0
    is_steep = np.ptp(complete.F[rows[:size]], axis=0).max() > 2 * goal.radius
    return max(gaps[size - 1] / _CROWD, 1e-11) if is_steep else 1.0


def _least_gap(zoom: float, goal: Goal) -> float:
    return min(zoom * _LEAST_GAP, goal.grain[goal.grain > 0].min(initial=1) / 2)


def _is_apart(points: np.ndarray, others: np.ndarray, gap: float) -> np.ndarray:
    return cdist(points, others).min(axis=1, initial=np.inf) >= gap


def _made_new(
    point: np.ndarray,
    seen: Evaluations,
    pending: np.ndarray,
    goal: Goal,
    random: np.random.Generator,
) -> np.ndarray:
    """Move a repeat or a forbidden point ever farther, until it is neither or none is left."""
    zoom, taken = _zoom(seen, point, goal), np.vstack([seen.X, pending])

    def nearby() -> Iterator[np.ndarray]:
        yield goal.snap(np.clip(point, 0, 1)[None], random)
        for reach in np.geomspace(0.003 * zoom, 1, 30):
            moves = reach * random.standard_normal((_TRIES if goal.reserve else 1, len(point)))
            yield goal.snap(np.clip(point + moves, 0, 1), random)

    for tries in chain(nearby(), goal.reserve() if goal.reserve else ()):
        by_nearness = tries[np.linalg.norm(tries - point, axis=1).argsort(kind="stable")]
        for part in np.array_split(by_nearness, len(tries) // 1000 + 1):
            usable = part[goal.allows(part)]
            if len(usable := usable[_is_apart(usable, taken, _least_gap(zoom, goal))]):
                return usable[:1]
    return tries[:0] if goal.reserve else tries
