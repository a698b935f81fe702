"""What "auto" keeps between generations, as named views of `State.tables` and `State.indices`.

Resume files hold those two arrays, so where a view lies in them is part of that format.
"""

from typing import NamedTuple

import numpy as np

from prefcore._kernels.compile import kernel
from prefcore.algorithms.state import State

# The three moves, and the other parts that a study can switch off.
SINGLE, DIFFERENTIAL, SHAPED, REUSE, MIX, GROWTH, LEAD, WIDE, TURNING = range(9)
# How many former members of a group, and how many good step lengths, are remembered.
REMEMBERED = 100
# A shape of n by n entries takes some n * n successes to learn, and as many operations a step.
MOST_SHAPED_VARIABLES = 300
_N_SHARED_PAGES, _N_INDEX_ROWS = 3, 7


class Memory(NamedTuple):
    """Each array may be longer and wider than what it holds."""

    # For each group of members:
    normals: np.ndarray  # the direction at right angles to the front
    past: np.ndarray  # the decision vectors of members that have left, as a ring
    n_past: np.ndarray  # how many have left in all
    shapes: np.ndarray  # the matrix that turns a random draw into a shaped step
    starts: np.ndarray  # its first row in the population; the next entry is its end
    # For each row of the population and its children:
    group: np.ndarray
    parent: np.ndarray
    move: np.ndarray
    draws: np.ndarray  # the random numbers of each child's move, counted from the first child
    # For the whole search:
    offsets: np.ndarray  # where the targets lie around a center, in the unit ball
    widest: np.ndarray  # the widest range seen of each objective
    yields: np.ndarray  # the recent gain of one-variable moves, and that of the other two
    lengths: np.ndarray  # the one-variable steps that gained much, as a ring
    free: np.ndarray  # the variables whose bounds differ
    # Single numbers, each in an array of one so that it can be changed:
    n_free: np.ndarray
    n_lengths: np.ndarray
    batch_size: np.ndarray  # 0 unless one was given
    off: np.ndarray  # a bit for each part that is switched off


def with_memory(state: State, n_groups: int, size: int) -> State:
    """Return a state with an empty memory, for a population of up to `size`."""
    n_var, n_obj = len(state.lower), len(state.ideal)
    n_shaped = n_var if n_var <= MOST_SHAPED_VARIABLES else 0
    rows = max(size, REMEMBERED + 2 + n_shaped)
    return state._replace(
        tables=np.zeros((n_groups + _N_SHARED_PAGES, rows, max(n_var, n_obj))),
        indices=np.zeros((_N_INDEX_ROWS, max(2 * size, n_var)), np.int64),
    )


def views(state: State) -> Memory:
    """Name the parts of a state's memory. `tables` has a page per group, and three shared ones."""
    tables, indices = state.tables, state.indices
    pages, notes, tally = tables[:-_N_SHARED_PAGES], tables[-1], indices[6]
    return Memory(
        normals=pages[:, 0],
        past=pages[:, 1 : 1 + REMEMBERED],
        n_past=indices[4],
        shapes=pages[:, 1 + REMEMBERED :],
        starts=indices[3],
        group=indices[0],
        parent=indices[1],
        move=indices[2],
        draws=tables[-2],
        offsets=tables[-3],
        widest=notes[0],
        yields=notes[1],
        lengths=notes[2:, 0],
        free=indices[5],
        n_free=tally[0:1],
        n_lengths=tally[1:2],
        batch_size=tally[3:4],
        off=tally[2:3],
    )


# Inlined, since a kernel that counts no references must not be handed views by one that does.
memory_of = kernel(inline="always")(views)


@kernel(_nrt=False)
def uses(off: int, part: int) -> bool:
    """Say whether a part is switched on, as all are outside a study of the parts."""
    return not off >> part & 1
