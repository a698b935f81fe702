"""A k-d tree with wide nodes, built once, to filter many rows of which few are dominated.

The points are halved again and again at the median of one objective, until `WIDTH` neighbors are
left: a leaf. A node above holds the low corners of `WIDTH` children. A point can only be dominated
from a child whose corner dominates it, so a search visits little more than its neighborhood. The
splits decide the speed, never the result. Every objective is minimized.

One table holds the tree. A column is a point or a corner, and `WIDTH` columns are a node: first
the leaves, then each level above, and last the root. Under the objectives lies a row of labels:
for a point its row number, and for a corner the column at which its child starts.
"""

from typing import Any

import numpy as np

from prefcore._kernels.compile import kernel
from prefcore._kernels.lanes import (
    WIDTH,
    bit_count,
    filled,
    largest,
    leading_zeros,
    load,
    lowest_bit,
    padded,
    smallest,
    store,
    total,
    where,
)

_POINTS_PER_CALL = 16 * WIDTH  # Python sees Ctrl-C only between calls
_ALL = (1 << WIDTH) - 1
# Where a run is sampled: steps of the golden ratio match no period of the data, and miss its ends.
_PLACES = np.arange(1, WIDTH + 1) * 0.618034 % 1
_DROPPED = -1.0  # the label of a point that is dominated or repeated


def non_dominated_among(points: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Return those of `rows` that none of them dominates, in no order. Of equals, the lowest."""
    count, n_obj = len(rows), points.shape[1]
    levels = [-(-count // WIDTH)]  # how many nodes each has
    while levels[-1] > 1:
        levels.append(-(-levels[-1] // WIDTH))
    table = padded(n_obj + 1, WIDTH * sum(levels), np.nan)  # NaN passes no comparison
    table[:-1, :count], table[-1, :count] = points.take(rows, axis=0).T, rows

    sample = padded(2 * n_obj, WIDTH, 0.0)
    for first in range(0, count, _POINTS_PER_CALL):
        _arrange(table, count, first, sample)
    start = 0
    for n_nodes in levels[:-1]:
        stop = start + WIDTH * n_nodes
        children, corners = np.arange(start, stop, WIDTH), table[:, stop : stop + n_nodes]
        corners[:-1], corners[-1] = np.fmin.reduceat(table[:-1, :stop], children, 1), children
        start = stop

    stack = np.empty((WIDTH * len(levels), 2), np.int64)
    for first in reversed(range(0, count, _POINTS_PER_CALL)):
        _search(table, count, first, stack)
    labels = table[-1, :count]
    return labels[labels != _DROPPED].astype(np.int64)


@kernel(_nrt=False)
def _arrange(table: np.ndarray, count: int, first: int, sample: np.ndarray) -> None:
    """Halve the runs of columns that start in this call's share, the longer ones first.

    A run starts at a multiple of its length, a power of two, so every node is one whole run.
    """
    for start in range(first, min(first + _POINTS_PER_CALL, count), 2 * WIDTH):
        half = WIDTH
        while start % (4 * half) == 0 and 2 * half < count:
            half *= 2
        while half >= WIDTH:
            if start + half < count:
                stop = min(start + 2 * half, count)
                j = _deciding_objective(table, start, stop, sample)
                _partition(table, j, start, start + half, stop, sample)
            half //= 2


@kernel(_nrt=False)
def _deciding_objective(table: np.ndarray, start: int, stop: int, sample: np.ndarray) -> int:
    """Return the objective that most often keeps one point of a sample from dominating another.

    Unlike the widest range, this does not depend on units, and it passes over objectives that
    have no part in the trade-off. A pair counts the more, the fewer objectives stand in its way.
    """
    n_obj = len(table) - 1  # the sample's rows are the objectives, then the votes for each
    for j in range(n_obj):
        _draw(table, j, start, stop, sample)
        store(sample, n_obj + j, 0, filled(0.0))
    for i in range(WIDTH):
        obstacles = filled(0.0)
        for j in range(n_obj):
            obstacles += where(load(sample, j, 0) < sample[j, i], 1.0, 0.0)
        weight = 1.0 / (obstacles * obstacles * obstacles * obstacles)
        for j in range(n_obj):
            vote = where(load(sample, j, 0) < sample[j, i], weight, 0.0)
            store(sample, n_obj + j, 0, load(sample, n_obj + j, 0) + vote)
    best, most = 0, 0.0
    for j in range(n_obj):
        votes = total(load(sample, n_obj + j, 0))
        if votes > most:
            best, most = j, votes
    return best


@kernel(_nrt=False, forceinline=True)
def _draw(table: np.ndarray, j: int, start: int, stop: int, sample: np.ndarray) -> None:
    for i in range(WIDTH):
        sample[j, i] = table[j, start + int(_PLACES[i] * (stop - start))]


@kernel(_nrt=False)
def _partition(
    table: np.ndarray, j: int, start: int, middle: int, stop: int, sample: np.ndarray
) -> None:
    """Bring the points that are lowest in objective j before `middle`, by quickselect."""
    while start < middle < stop:
        # The pivot lies as far up the sample as `middle` lies between the ends.
        _draw(table, j, start, stop, sample)
        values, rank, low = load(sample, j, 0), WIDTH * (middle - start) // (stop - start), 0
        for i in range(WIDTH):
            low |= (bit_count(values < sample[j, i]) <= rank) << i
        pivot = largest(where(low, values, -np.inf))
        split = _move_ahead(table, j, start, stop, pivot, 0)
        if split == start:  # the pivot is the least value, so set aside the points that share it
            start = _move_ahead(table, j, start, stop, pivot, _ALL)
        elif split <= middle:
            start = split
        else:
            stop = split


@kernel(_nrt=False)
def _move_ahead(table: np.ndarray, j: int, start: int, stop: int, pivot: float, ties: int) -> int:
    """Swap the points that belong ahead of `pivot` to the front, and return where they end."""
    split = start
    for column in range(start, stop, WIDTH):
        split += bit_count(
            _ahead(load(table, j, column), pivot, ties) & _first_lanes(stop - column)
        )
    right, lower = split - WIDTH, 0
    for left in range(start, split, WIDTH):
        higher = ~_ahead(load(table, j, left), pivot, ties) & _first_lanes(split - left)
        while higher:
            while not lower:  # each point on the wrong side has a partner on the other
                right += WIDTH
                lower = _ahead(load(table, j, right), pivot, ties)
            a, b = left + lowest_bit(higher), right + lowest_bit(lower)
            for row in range(len(table)):
                table[row, a], table[row, b] = table[row, b], table[row, a]
            higher, lower = higher & (higher - 1), lower & (lower - 1)
    return split


@kernel(_nrt=False, forceinline=True)
def _ahead(values: Any, pivot: float, ties: int) -> int:
    return (values < pivot) | (values == pivot) & ties


@kernel(_nrt=False, forceinline=True)
def _first_lanes(count: int) -> int:
    return (1 << min(max(count, 0), WIDTH)) - 1


@kernel(_nrt=False)
def _search(table: np.ndarray, count: int, first: int, stack: np.ndarray) -> None:
    """Label the beaten points of this call's share. Those of a leaf go down the tree together."""
    n_obj = len(table) - 1
    for leaf in range(first + _POINTS_PER_CALL - WIDTH, first - 1, -WIDTH):
        if leaf >= count:
            continue
        alive = _first_lanes(count - leaf)
        # An entry is a node to visit, and the lanes of the leaf that it may dominate.
        stack[0, 0], stack[0, 1], depth = table.shape[1] - WIDTH, alive, 1
        while depth and alive:
            depth -= 1
            node, exposed = stack[depth, 0], stack[depth, 1] & alive
            suspects = _ALL
            for j in range(n_obj):
                highest = largest(where(exposed, load(table, j, leaf), -np.inf))
                suspects &= load(table, j, node) <= highest
            while suspects:  # the lowest child, the likeliest to dominate, ends up on top
                lane = 63 - leading_zeros(suspects)
                suspects, column, covered = suspects ^ (1 << lane), node + lane, exposed
                for j in range(n_obj):
                    covered &= load(table, j, leaf) >= table[j, column]
                if node >= count:
                    stack[depth, 0], stack[depth, 1] = table[n_obj, column], covered
                    depth += covered != 0
                elif covered:
                    alive &= ~_beaten(table, leaf, covered, column)
        store(table, n_obj, leaf, where(alive, load(table, n_obj, leaf), _DROPPED))


@kernel(_nrt=False, forceinline=True)
def _beaten(table: np.ndarray, leaf: int, covered: int, column: int) -> int:
    """Return the lanes that give way to the point in `column`, of those that it covers.

    Of equal points the one in the first column stays. A search meets it at once, whereas one for
    the lowest label might pass every other copy. It inherits that label instead, which is why
    the leaves are searched from last to first.
    """
    n_obj, equal = len(table) - 1, covered
    for j in range(n_obj):
        equal &= load(table, j, leaf) == table[j, column]
    copies = equal & ~_first_lanes(column + 1 - leaf)
    if copies:
        lowest = smallest(where(copies, load(table, n_obj, leaf), np.inf))
        table[n_obj, column] = min(table[n_obj, column], lowest)
    return covered & ~equal | copies
