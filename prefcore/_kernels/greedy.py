"""The inner loop of lazy greedy IGD+ selection."""

import heapq

import numpy as np

from prefcore._kernels.compile import kernel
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


@kernel
def cover_greedily(pool: np.ndarray, k: int, targets: np.ndarray) -> np.ndarray:
    table = by_objective(targets, np.inf)  # a padding target is at distance 0 from everything
    covered, trial = padded(1, len(targets), np.inf), padded(1, len(targets), 0.0)
    alone = np.empty(len(pool))
    for row in range(len(pool)):
        alone[row] = _coverage(table, pool[row], covered, trial)
    rows = np.empty(k, np.int64)
    rows[0] = alone.argmin()
    current = _coverage(table, pool[rows[0]], covered, covered)
    losses = [(-np.inf, row) for row in range(len(pool)) if row != rows[0]]  # sorted, so a heap
    for step in range(1, k):
        while True:
            row = heapq.heappop(losses)[1]
            entry = (_coverage(table, pool[row], covered, trial) - current, row)
            if len(losses) == 0 or entry <= losses[0]:
                break
            heapq.heappush(losses, entry)
        rows[step] = row
        current = _coverage(table, pool[row], covered, covered)
    return rows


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
