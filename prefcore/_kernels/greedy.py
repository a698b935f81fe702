"""The inner loop of lazy greedy IGD+ selection."""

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


def cover_greedily(pool: np.ndarray, k: int, targets: np.ndarray) -> np.ndarray:
    """Return the `k` rows in the order of their choice."""
    table = by_objective(targets, np.inf)  # a padding target is at distance 0 from everything
    covered, trial = padded(1, len(targets), np.inf), padded(1, len(targets), 0.0)
    alone = np.empty(len(pool))
    for start, stop in spans(len(pool), table.size):
        _cover_alone(table, pool[start:stop], covered, trial, alone[start:stop])
    rows = np.full(k, alone.argmin())
    current = _coverage(table, pool[rows[0]], covered, covered)
    # The other rows, by their last known change of the sum, then by number: sorted, so a heap.
    heap, changes = np.delete(np.arange(len(pool)), rows[0]), np.full(len(pool), -np.inf)
    n_chosen, tries = 1, steps_per_call(table.size)
    while n_chosen < k:
        n_chosen, current = _choose(
            table, pool, covered, trial, heap, changes, rows, n_chosen, current, tries
        )
    return rows


@kernel(_nrt=False)
def _cover_alone(
    table: np.ndarray, pool: np.ndarray, covered: np.ndarray, trial: np.ndarray, sums: np.ndarray
) -> None:
    for row in range(len(pool)):
        sums[row] = _coverage(table, pool[row], covered, trial)


@kernel(_nrt=False)
def _choose(
    table: np.ndarray,
    pool: np.ndarray,
    covered: np.ndarray,
    trial: np.ndarray,
    heap: np.ndarray,
    changes: np.ndarray,
    rows: np.ndarray,
    n_chosen: int,
    current: float,
    tries: int,
) -> tuple[int, float]:
    """Update the heap's top row, up to `tries` times, and choose it whenever it stays on top."""
    for _ in range(tries):
        row = heap[0]
        changes[row] = _coverage(table, pool[row], covered, trial) - current
        _sink_top(heap, changes)
        if heap[0] == row:
            current = _coverage(table, pool[row], covered, covered)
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
def _coverage(table: np.ndarray, point: np.ndarray, before: np.ndarray, after: np.ndarray) -> float:
    """Write each target's IGD+ distance once `point` is added, and return their sum."""
    distance_sum = filled(0.0)
    for start in range(0, table.shape[1], WIDTH):
        squared = filled(0.0)
        for j in range(len(point)):
            excess = maximum(point[j] - load(table, j, start), 0.0)
            squared += excess * excess
        distance = minimum(sqrt(squared), load(before, 0, start))
        store(after, 0, start, distance)
        distance_sum += distance
    return total(distance_sum)
