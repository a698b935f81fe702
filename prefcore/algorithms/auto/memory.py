"""What "auto" keeps between generations, as named views of `State.tables` and `State.indices`.

Resume files hold those two arrays, so where a view lies in them is part of that format.
"""

from typing import NamedTuple

import numpy as np

from prefcore._kernels.compile import kernel
from prefcore.algorithms.auto.repeats import table_rows
from prefcore.algorithms.state import State

# The moves, and the other parts that a study can switch off. Stored studies hold these numbers.
SINGLE, DIFFERENTIAL, SHAPED, REUSE = range(4)
GROWTH, LEAD, WIDE, TURNING, BROAD = range(5, 10)
# How many former members of a group, and how many good step lengths, are remembered.
REMEMBERED = 100
# A shape of n by n entries takes some n * n successes to learn, and as many operations a step.
MOST_SHAPED_VARIABLES = 300
_N_SHARED_PAGES, _N_INDEX_ROWS = 4, 7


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
    lengths: np.ndarray  # the one-variable steps that gained much, as a ring
    free: np.ndarray  # the variables whose bounds differ
    seen: np.ndarray  # a table of bits, a few of which are set for each point that was bred
    # For the broad search:
    mean: np.ndarray  # the decision vector around which it draws
    path: np.ndarray  # the recent draws that moved the mean, added up
    spread: np.ndarray  # the matrix that turns a random draw into a step
    spare: np.ndarray  # room for one row of that
    # Single numbers, each in an array of one so that it can be changed:
    n_free: np.ndarray
    n_lengths: np.ndarray
    batch_size: np.ndarray  # 0 unless one was given
    off: np.ndarray  # a bit for each part that is switched off
    progress: np.ndarray  # the recent gain per child
    n_seen: np.ndarray  # the points in `seen`
    step: np.ndarray  # the length of the broad search's steps, as a share of each variable's range
    record: np.ndarray  # its least median distance so far
    n_idle: np.ndarray  # its generations since then
    n_spent: np.ndarray  # its evaluations, or 0 if none is under way
    n_searches: np.ndarray  # how many have ended
    pause: np.ndarray  # how many ordinary children come before it may have a generation


def with_memory(state: State, n_groups: int, size: int) -> State:
    """Return a state with an empty memory, for a population of up to `size`."""
    n_var, n_obj = len(state.lower), len(state.ideal)
    n_shaped = n_var if n_var <= MOST_SHAPED_VARIABLES else 0
    rows = max(size, REMEMBERED + 2 + n_shaped)
    columns = max(2 * size, n_var)
    return state._replace(
        tables=np.zeros((n_groups + _N_SHARED_PAGES, rows, max(n_var, n_obj))),
        indices=np.zeros((_N_INDEX_ROWS + table_rows(columns), columns), np.int64),
    )


def views(state: State) -> Memory:
    """Name the parts of a state's memory. `tables` has a page per group, and four shared ones."""
    tables, indices = state.tables, state.indices
    pages, notes, tally = tables[:-_N_SHARED_PAGES], tables[-1], indices[6]
    broad = tables[-4]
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
        progress=notes[1],
        lengths=notes[2:, 0],
        free=indices[5],
        seen=indices[_N_INDEX_ROWS:],
        mean=broad[0],
        path=broad[1],
        spread=broad[5:],
        spare=broad[2],
        n_free=tally[0:1],
        n_lengths=tally[1:2],
        batch_size=tally[3:4],
        off=tally[2:3],
        n_seen=tally[4:5],
        step=broad[3],
        record=broad[4],
        n_idle=tally[5:6],
        n_spent=tally[6:7],
        n_searches=tally[7:8],
        pause=tally[8:9],
    )


# Inlined, since a kernel that counts no references must not be handed views by one that does.
memory_of = kernel(inline="always")(views)


@kernel(_nrt=False)
def uses(off: int, part: int) -> bool:
    """Say whether a part is switched on, as all are outside a study of the parts."""
    return not off >> part & 1
