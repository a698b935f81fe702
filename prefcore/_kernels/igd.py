"""The loop behind IGD and IGD+."""

import numpy as np

from prefcore._kernels.compile import kernel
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


@kernel
def mean_distance(points: np.ndarray, targets: np.ndarray, floor: float) -> float:
    """Average each target's distance to its nearest point, with no gap counted below `floor`."""
    table = by_objective(targets, 0.0)
    distance_sum = 0.0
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
    return distance_sum / len(targets)
