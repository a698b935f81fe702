"""The state that "auto" starts from: a new one, or one that an earlier version left."""

import math

import numpy as np

from prefcore.algorithms.auto.broad import FIRST_PAUSE
from prefcore.algorithms.auto.memory import MOST_SHAPED_VARIABLES, REMEMBERED, views, with_memory
from prefcore.algorithms.auto.moves import FIRST_STEP
from prefcore.algorithms.auto.plane import offsets
from prefcore.algorithms.auto.repeats import note
from prefcore.algorithms.auto.sizes import BATCH, MOST_SCOUTS, OPTION, most_members
from prefcore.algorithms.state import FINDS_UNITS, N_PARENTS, SIZE, State, empty_rows

_SAMPLE_SURPLUS, _LARGEST_SAMPLE = 10, 100  # the first sample has so many more than the variables


def prepare(state: State) -> State:
    """Make room for the largest population, and set the size of the first sample."""
    n_var, (n_regions, n_obj) = len(state.lower), state.ref_points.shape
    n_ends = (2 * n_obj if n_obj > 2 else 2) * state.counts.item(FINDS_UNITS)
    n_scouts = max(MOST_SCOUTS, n_ends) if n_ends else 0
    most = most_members(state.options[OPTION.k], n_regions)
    given = state.options[OPTION.batch_size :]  # an Algorithm from an old pickle lacks this option
    batch_size = int(np.nan_to_num(given[0])) if len(given) else 0
    batch = batch_size or BATCH
    state.counts[SIZE] = math.ceil(min(n_var + _SAMPLE_SURPLUS, _LARGEST_SAMPLE) / batch) * batch
    size = max(most * n_regions + batch - 1 + n_scouts, state.counts.item(SIZE), _LARGEST_SAMPLE)
    state = with_memory(state._replace(**empty_rows(size, n_var, n_obj)), n_regions + n_ends, size)

    memory, free = views(state), np.flatnonzero(state.upper > state.lower)
    memory.normals[:n_regions, :n_obj] = n_obj**-0.5
    if n_var <= MOST_SHAPED_VARIABLES:
        memory.shapes[:, :n_var, :n_var] = FIRST_STEP * np.eye(n_var)
    memory.offsets[:most, 1:n_obj] = offsets(n_obj - 1, most)
    memory.free[: len(free)], memory.n_free[0] = free, len(free)
    memory.batch_size[0], memory.pause[0] = batch_size, FIRST_PAUSE
    return state


def upgraded(old: State, fresh: State) -> State:
    """Lay out a state of version 1 as today's. `fresh` is a prepared one of the same settings.

    All that it has learned is kept, and so is an open batch. It has not searched broadly yet, and
    of its evaluations it knows only those that are or were lately members.
    """
    tables, indices = fresh.tables.copy(), fresh.indices.copy()
    n_groups = len(views(fresh).normals)
    # Version 2 put a page between the groups' and the three shared ones, and rows after the others.
    tables[:n_groups], tables[-3:] = old.tables[:n_groups], old.tables[-3:]
    indices[: len(old.indices)] = old.indices
    state = old._replace(tables=tables, indices=indices, options=fresh.options)

    memory, n_var = views(state), len(state.lower)
    memory.pause[0] = FIRST_PAUSE
    memory.progress[0] = memory.progress[:2].mean()  # it had one for each of two kinds of move
    known = [state.X[: state.counts[N_PARENTS]]]
    for group in range(n_groups):
        known.append(memory.past[group, : min(memory.n_past[group], REMEMBERED), :n_var])
    for x in np.vstack(known):
        note(memory.seen, memory.n_seen, x)
    return state
