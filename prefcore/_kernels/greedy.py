"""The inner loop of lazy greedy IGD+ selection."""

from typing import NamedTuple

import numpy as np

from prefcore._kernels.compile import kernel
from prefcore._kernels.interruptible import spans, steps_per_call
from prefcore._kernels.lanes import (
    WIDTH,
    by_objective,
    filled,
    load,
    maximum,
    minimum,
    padded,
    sqrt,
    store,
    total,
)


class _Work(NamedTuple):
    pool: np.ndarray
    targets: np.ndarray  # a column for each. One in the padding is at distance 0 from everything.
    covered: np.ndarray  # each target's distance to the rows chosen so far
    trial: np.ndarray  # the same with one more row


def cover_greedily(pool: np.ndarray, k: int, targets: np.ndarray) -> np.ndarray:
    """Return the `k` rows in the order of their choice."""
    covered, trial = padded(1, len(targets), np.inf), padded(1, len(targets), 0.0)
    work, alone = _Work(pool, by_objective(targets, np.inf), covered, trial), np.empty(len(pool))
    for start, stop in spans(len(pool), work.targets.size):
        _cover_alone(work, start, stop, alone)
    rows = np.full(k, alone.argmin())
    current = _coverage(work, rows[0], covered)
    # The other rows, by their last known change of the sum, then by number: sorted, so a heap.
    heap, changes = np.delete(np.arange(len(pool)), rows[0]), np.full(len(pool), -np.inf)
    n_chosen, tries = 1, steps_per_call(work.targets.size)
    while n_chosen < k:
        n_new, current = _choose(work, heap, changes, rows[n_chosen:], current, tries)
        n_chosen += n_new
    return rows


@kernel(_nrt=False)
def _cover_alone(work: _Work, start: int, stop: int, sums: np.ndarray) -> None:
    for row in range(start, stop):
        sums[row] = _coverage(work, row, work.trial)


@kernel(_nrt=False)
def _choose(
    work: _Work, heap: np.ndarray, changes: np.ndarray, rows: np.ndarray, current: float, tries: int
) -> tuple[int, float]:
    """Update the heap's top row, up to `tries` times, and choose it whenever it stays on top."""
    n_chosen = 0
    for _ in range(tries):
        row = heap[0]
        changes[row] = _coverage(work, row, work.trial) - current
        _sink_top(heap, changes)
        if heap[0] == row:
            current = _coverage(work, row, work.covered)
            rows[n_chosen], changes[row] = row, np.inf
            _sink_top(heap, changes)
            n_chosen += 1
            if n_chosen == len(rows):
                break
    return n_chosen, current


@kernel(_nrt=False)
def _sink_top(heap: np.ndarray, changes: np.ndarray) -> None:
    parent, child = 0, 1
    while child < len(heap):
        if child + 1 < len(heap):
            child += _precedes(changes, heap[child + 1], heap[child])
        if not _precedes(changes, heap[child], heap[parent]):
            break
        heap[parent], heap[child] = heap[child], heap[parent]
        parent, child = child, 2 * child + 1


@kernel(_nrt=False, forceinline=True)
def _precedes(changes: np.ndarray, a: int, b: int) -> bool:
    return (changes[a] < changes[b]) | (changes[a] == changes[b]) & (a < b)


@kernel(_nrt=False)
def _coverage(work: _Work, row: int, after: np.ndarray) -> float:
    """Write each target's IGD+ distance once `row` is added, and return their sum."""
    table, point, distance_sum = work.targets, work.pool[row], filled(0.0)
    for start in range(0, table.shape[1], WIDTH):
        squared = filled(0.0)
        for j in range(len(point)):
            excess = maximum(point[j] - load(table, j, start), 0.0)
            squared += excess * excess
        distance = minimum(sqrt(squared), load(work.covered, 0, start))
        store(after, 0, start, distance)
        distance_sum += distance
    return total(distance_sum)
