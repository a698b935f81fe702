"""Replacing parents by children, with constraints: feasible first, then least violation."""

import numpy as np

from prefcore._compile import kernel
from prefcore.algorithms.ranking import ascending, crowding, take
from prefcore.algorithms.state import N_PARENTS, State


@kernel
def contenders(state: State, n_children: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows of the feasible parents and children, and their objective values.

    If none is feasible, the least violating one stands in, so that there is always one to rank.
    See `keep_fittest` for an example.
    """
    rows, count, least = np.empty(state.counts[N_PARENTS] + n_children, np.int64), 0, 0
    for row in range(len(rows)):
        rows[count] = row
        count += state.CV[row] == 0
        least = row if state.CV[row] < state.CV[least] else least
    if count == 0:
        rows[0], count = least, 1
    return rows[:count], take(state.F, rows[:count])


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
        order = np.arange(len(front))
        if len(front) > room:
            order = ascending(take(fitness.reshape(-1, 1), front).ravel())[:room]
        for i in order:
            row = survivors[count] = rows[front[i]]
            state.fitness[row], claims[row] = fitness[front[i]], -1.0
            count += 1
    if count < len(survivors):
        by_violation = ascending(claims)  # those already kept come first
        for place in range(count, len(survivors)):
            survivors[place] = by_violation[place]

    X, F, CV = take(state.X, survivors), take(state.F, survivors), state.CV.copy()
    ids, merit = state.ids.copy(), state.fitness.copy()
    for place, row in enumerate(survivors):
        state.CV[place], state.ids[place], state.fitness[place] = CV[row], ids[row], merit[row]
    _overwrite(state.X, X)
    _overwrite(state.F, F)
    _overwrite(state.judged, F)


@kernel
def _overwrite(table: np.ndarray, first_rows: np.ndarray) -> None:
    target = table.ravel()
    for i, value in enumerate(first_rows.ravel()):
        target[i] = value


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
    keep(state, n_children, rows, [np.arange(len(rows))], fitness.copy())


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
    for j in range(state.X.shape[1]):
        state.X[parent, j] = state.X[child, j]
    for j in range(state.F.shape[1]):
        state.F[parent, j] = state.judged[parent, j] = state.F[child, j]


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
