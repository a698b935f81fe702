"""The non-uniform mapping scheme (NUMS) of Li et al. (2018), and the pivot that it maps towards."""

import numpy as np

from prefcore._kernels.compile import kernel
from prefcore.algorithms.operators.survival import nearest_parent
from prefcore.algorithms.state import State


@kernel
def aim(state: State, adaptive: bool) -> np.ndarray:
    """Return the pivot, the point of the unit simplex that the weights gather around.

    The original is z / sum z, which presumes a positive z and an ideal point at the origin. The
    adaptive pivot is the same seen from the ideal point found so far. Where z is not behind that
    point in every objective, it is the direction from z to the nearest member.
    """
    z, pivot = state.ref_points[0], np.empty(len(state.ideal))
    adaptive = adaptive and state.ideal[0] < np.inf
    behind = True
    for j in range(len(z)):
        pivot[j] = max(z[j] - (state.ideal[j] if adaptive else 0.0), 0.0) / state.scale[j]
        behind &= pivot[j] > 0
    if adaptive and not behind:
        nearest = nearest_parent(state)
        for j in range(len(z)):
            pivot[j] = abs(state.F[nearest, j] - z[j]) / state.scale[j]
    # Dividing by a weight near zero would make that objective the only one that counts.
    floor, total = 0.02 * pivot.max() if adaptive else 0.0, 0.0
    for j in range(len(z)):
        pivot[j] = max(pivot[j], floor)
        total += pivot[j]
    for j in range(len(z)):
        pivot[j] = pivot[j] / total if 0 < total < np.inf else 1 / len(z)
    return pivot


@kernel(_nrt=False)
def map_towards(even: np.ndarray, pivot: np.ndarray, tau: float, mapped: np.ndarray) -> None:
    """Move each weight vector along its line to the pivot, and write the result to `mapped`."""
    count, n_obj = even.shape
    divisions, lattice_size = 0, 1.0
    while lattice_size < count or divisions <= n_obj:
        divisions += 1
        lattice_size = lattice_size * (divisions + n_obj - 1) / divisions
    alpha = n_obj / divisions
    exponent = np.log(1 - (1 - alpha) * tau) / np.log(alpha)  # 1 / (eta + 1)
    for i in range(count):
        squared, reach = 0.0, np.inf  # reach: how far the line goes in the simplex, in lengths
        for j in range(n_obj):
            gap = pivot[j] - even[i, j]
            squared += gap * gap
            reach = min(reach, pivot[j] / gap) if gap > 0 else reach
        share = tau
        if reach < np.inf and (reach - 1) * np.sqrt(squared) >= 1e-4:  # not on the boundary
            share = reach * (1 - (1 - 1 / reach) ** exponent)
        for j in range(n_obj):
            mapped[i, j] = pivot[j] + share * (even[i, j] - pivot[j])


def neighborhoods(weights: np.ndarray, size: int) -> np.ndarray:
    """Return, for each weight vector, the `size` nearest ones, itself included."""
    size = min(size, len(weights))
    nearest = np.empty((len(weights), size), np.int64)
    step = max(2**16 // len(weights), 1)  # A block of rows at a time keeps the memory small.
    for start in range(0, len(weights), step):
        block = slice(start, start + step)
        squared = np.asarray(sum((column[block, None] - column) ** 2 for column in weights.T))
        reach = np.partition(squared, size - 1, axis=1)[:, size - 1, None]
        rows, near = np.nonzero(~(squared > reach))
        in_order = near[np.lexsort((squared[rows, near], rows))]
        firsts = np.searchsorted(rows, np.arange(len(reach)))
        nearest[block] = in_order[firsts[:, None] + np.arange(size)]
    return nearest
