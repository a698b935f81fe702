"""Replacing parents by children, with constraints: feasible first, then least violation."""

import numpy as np

from prefcore._kernels.compile import kernel
from prefcore._kernels.lanes import copy_row
from prefcore.algorithms.operators.ranking import ascending, counting, crowding, take
from prefcore.algorithms.state import N_PARENTS, State


@kernel
def contenders(state: State, n_children: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows of the feasible parents and children, and their objective values.

    If none is feasible, the least violating one stands in, so that there is always one to rank.
    See `keep_fittest` for an example.
    """
    rows = np.empty(state.counts[N_PARENTS] + n_children, np.int64)
    count = _find_feasible(state.CV, rows)
    return rows[:count], take(state.F, rows[:count])


@kernel(_nrt=False)
def _find_feasible(CV: np.ndarray, rows: np.ndarray) -> int:
    count = least = 0
    for row in range(len(rows)):
        rows[count] = row
        count += CV[row] == 0
    if count == 0:
        for row in range(len(rows)):
            least = row if CV[row] < CV[least] else least
        rows[0] = least
    return max(count, 1)


@kernel
def keep(
    state: State,
    n_children: int,
    rows: np.ndarray,
    fronts: list[np.ndarray],
    fitness: np.ndarray,
) -> None:
    """Make the next parents: whole fronts while they fit, then the fittest of the next one.

    `rows` comes from `contenders`. `fronts` and `fitness`, where smaller is better, refer to
    positions in it. If places remain, they go to the least violating of the other rows.
    """
    n_rows = state.counts[N_PARENTS] + n_children
    survivors, count = np.empty(min(state.pop_size, n_rows), np.int64), 0
    claims = state.CV[:n_rows].copy()
    for front in fronts:
        room = len(survivors) - count
        if len(front) > room:
            order = ascending(_gather(fitness, front))[:room]
            for i in range(room):
                order[i] = front[order[i]]
            front = order
        for i in front:
            row = survivors[count] = rows[i]
            state.fitness[row], claims[row] = fitness[i], -1.0
            count += 1
    if count < len(survivors):
        by_violation = ascending(claims)  # those already kept come first
        for place in range(count, len(survivors)):
            survivors[place] = by_violation[place]

    move_to_front(state, survivors, take(state.X, survivors), take(state.F, survivors), claims)


@kernel
def _gather(values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    result = np.empty(len(rows))
    for i, row in enumerate(rows):
        result[i] = values[row]
    return result


@kernel(_nrt=False)
def move_to_front(
    state: State, rows: np.ndarray, X: np.ndarray, F: np.ndarray, spare: np.ndarray
) -> None:
    """Make `rows`, of which `X` and `F` are copies, the first rows of each array."""
    for i in range(X.size):
        state.X.flat[i] = X.flat[i]
    for i in range(F.size):
        state.F.flat[i] = state.judged.flat[i] = F.flat[i]
    _reorder(state.CV, rows, spare)
    _reorder(state.fitness, rows, spare)
    _reorder(state.ids, rows, spare)


@kernel(_nrt=False)
def _reorder(values: np.ndarray, rows: np.ndarray, spare: np.ndarray) -> None:
    for place, row in enumerate(rows):
        spare[place] = values[row]
    for place in range(len(rows)):
        values[place] = spare[place]


@kernel
def keep_fittest(state: State, n_children: int, rows: np.ndarray, fitness: np.ndarray) -> None:
    """Make the contenders with the smallest `fitness` the next parents.

    Parameters
    ----------
    state, n_children
        As `survive` got them.
    rows : ndarray of int
        From `contenders`. If they are too few, the least violating of the others fill up.
    fitness : ndarray of float
        One value for each of `rows`. Tournaments use it too.

    Examples
    --------
    >>> import prefcore as pc
    >>> def survive(state, n_children):
    ...     rows, F = contenders(state, n_children)
    ...     keep_fittest(state, n_children, rows, F.sum(axis=1))
    >>> least_sum = pc.algorithms.Algorithm("least sum", survive)
    >>> pc.optimize(pc.dtlz(2), [0, 0, 0], least_sum, max_evals=500)
    <Result of least sum: 500 evaluations, ... non-dominated>
    """
    keep(state, n_children, rows, [counting(len(rows), 1)], fitness.copy())


@kernel
def crowding_by_front(F: np.ndarray, fronts: list[np.ndarray]) -> np.ndarray:
    """Return NSGA-II's fitness: the negated crowding distance of each row within its front."""
    fitness = np.zeros(len(F))
    for front in fronts:
        for i, value in enumerate(crowding(take(F, front))):
            fitness[front[i]] = value
    return fitness


@kernel(_nrt=False, forceinline=True)
def improves(state: State, child: int, parent: int, new: float, old: float) -> bool:
    """Say whether a child may replace a parent, given their scalarized values."""
    if state.CV[child] > 0 or state.CV[parent] > 0:
        return state.CV[child] <= state.CV[parent]
    return new < old


@kernel(_nrt=False)
def replace(state: State, parent: int, child: int) -> None:
    """Copy a child over a parent."""
    state.CV[parent], state.ids[parent] = state.CV[child], state.ids[child]
    copy_row(state.X, parent, state.X, child)
    copy_row(state.F, parent, state.F, child)
    copy_row(state.judged, parent, state.F, child)


@kernel(_nrt=False)
def nearest_parent(state: State) -> int:
    """Return the parent nearest to the reference point, among the least violating."""
    nearest, best = 0, (np.inf, np.inf)
    for row in range(state.pop_size):
        squared = 0.0
        for j in range(state.F.shape[1]):
            gap = (state.F[row, j] - state.ref_points[0, j]) / state.scale[j]
            squared += gap * gap
        if (state.CV[row], squared) < best:
            nearest, best = row, (state.CV[row], squared)
    return nearest
