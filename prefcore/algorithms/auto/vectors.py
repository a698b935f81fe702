"""Small steps that the parts of "auto" share."""

import numpy as np

from prefcore._kernels.compile import kernel
from prefcore._kernels.random import uniform


@kernel(_nrt=False)
def bell(random: np.ndarray) -> float:
    """Draw from nearly a standard normal distribution, without its logarithm."""
    return 2 * (uniform(random) + uniform(random) + uniform(random)) - 3


@kernel(_nrt=False)
def dot(a: np.ndarray, b: np.ndarray, length: int) -> float:
    """Return the product of the first entries of two vectors, the same on every processor."""
    total = 0.0
    for j in range(length):
        total += a[j] * b[j]
    return total
