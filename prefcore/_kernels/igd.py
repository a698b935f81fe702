"""The loop behind IGD and IGD+."""

import numpy as np

from prefcore._kernels.compile import kernel
from prefcore._kernels.interruptible import spans
from prefcore._kernels.lanes import (
    WIDTH,
    by_objective,
    filled,
    load,
    maximum,
    minimum,
    sqrt,
    total,
    where,
)


def mean_distance(points: np.ndarray, targets: np.ndarray, floor: float) -> float:
    """Average each target's distance to its nearest point, with no gap counted below `floor`."""
    distance_sum = 0.0
    for start, stop in spans(-(-len(targets) // WIDTH), WIDTH * points.size):
        some = targets[WIDTH * start : WIDTH * stop]
        distance_sum = _add_distances(points, some, floor, distance_sum)
    return distance_sum / len(targets)


@kernel
def _add_distances(
    points: np.ndarray, targets: np.ndarray, floor: float, distance_sum: float
) -> float:
    table = by_objective(targets, 0.0)
    for start in range(0, len(targets), WIDTH):
        nearest = filled(np.inf)
        for i in range(len(points)):
            squared = filled(0.0)
            for j in range(points.shape[1]):
                gap = maximum(points[i, j] - load(table, j, start), floor)
                squared += gap * gap
            nearest = minimum(nearest, squared)
        real = (1 << min(WIDTH, len(targets) - start)) - 1
        distance_sum += total(where(real, sqrt(nearest), 0.0))
    return distance_sum
