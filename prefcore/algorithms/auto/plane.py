"""Where the targets of a region lie: on a plane along the front, just ahead of it."""

import math
from functools import lru_cache

import numpy as np

from prefcore._kernels.compile import kernel
from prefcore.algorithms.auto.memory import LEAD, uses
from prefcore.algorithms.auto.sizes import is_wide
from prefcore.algorithms.auto.vectors import dot

# Lengths are in units of the reach: the radius, or less while the members are closer together.
_LEAD = 1.25  # targets lie ahead of the front, so that progress counts beside position
_NEAR_WIDTH = 0.9  # just inside the region, so that their members will be selected
_WIDE_WIDTH = 3  # some targets lie outside it, in case the center is still wrong
_WIDE_PER_GAP = 1.25  # and the more so, the farther the center is from the reference point

_TURNING_RATE = 0.1  # one generation's members give a noisy normal
_FLAT = 0.03  # members that are this thick, relative to their spread, halve that rate


@lru_cache(maxsize=32)
def offsets(dimensions: int, count: int) -> np.ndarray:
    """Return points in the unit ball, each as far as can be from its center and the earlier."""
    # Unlike NumPy's newer generators, this one promises the same numbers in every release.
    sample = np.random.RandomState(0).standard_normal((10 * count, dimensions + 2))
    sample = sample[:, :dimensions] / np.linalg.norm(sample, axis=1, keepdims=True)
    gaps, chosen = np.linalg.norm(sample, axis=1), []
    for _ in range(count):
        chosen.append(sample[gaps.argmax()])
        gaps = np.minimum(gaps, np.linalg.norm(sample - chosen[-1], axis=1))
    return np.array(chosen)


@kernel(_nrt=False)
def find_center(G: np.ndarray, penalties: np.ndarray, count: int) -> tuple[int, float]:
    """Return the non-dominated member nearest to the origin, and how far the others reach."""
    center, least, reach = 0, np.inf, 0.0
    for row in range(count):
        squared = penalties[row]
        for j in range(len(G)):
            squared += G[j, row] * G[j, row]
        if squared < least and not _is_dominated(G, penalties, row, count):
            center, least = row, squared
    for row in range(count):
        squared = 0.0
        for j in range(len(G)):
            squared += (G[j, row] - G[j, center]) * (G[j, row] - G[j, center])
        reach = reach if penalties[row] else max(reach, squared)
    return center, math.sqrt(reach)


@kernel(_nrt=False)
def _is_dominated(G: np.ndarray, penalties: np.ndarray, row: int, count: int) -> bool:
    for other in range(count):
        no_worse, better = penalties[other] <= penalties[row], False
        for j in range(len(G)):
            no_worse &= G[j, other] <= G[j, row]
            better |= G[j, other] < G[j, row]
        if no_worse and better:
            return True
    return False


@kernel(_nrt=False)
def aim(
    targets: np.ndarray,
    G: np.ndarray,
    center: int,
    normal: np.ndarray,
    reach: float,
    offsets: np.ndarray,
    off: int,
) -> None:
    """Aim at the origin, at its foot on a plane ahead of the center, and across that plane."""
    n_obj, lead, height, squared = len(G), _LEAD * reach * uses(off, LEAD), 0.0, 0.0
    for j in range(n_obj):
        height += G[j, center] * normal[j]
        squared += G[j, center] * G[j, center]
    n_near = n_wide = 0
    for slot in range(len(targets)):
        if is_wide(slot, off):
            offset, width = (
                offsets[n_wide],
                _WIDE_WIDTH * reach + _WIDE_PER_GAP * math.sqrt(squared),
            )
            n_wide += 1
        else:
            offset, width = offsets[n_near], _NEAR_WIDTH * reach
            n_near += slot > 1
        # An offset's first entry is 0, so this reflection lays it at right angles to the normal.
        tilt = dot(offset, normal, n_obj) / (1 + normal[0])
        for j in range(n_obj):
            across = width * (offset[j] - tilt * (normal[j] + (j == 0)))
            place = G[j, center] + across if slot > 1 else height * normal[j]
            targets[slot, j] = place - lead * normal[j] if slot else 0.0


@kernel(_nrt=False)
def turn(
    normal: np.ndarray,
    G: np.ndarray,
    penalties: np.ndarray,
    members: np.ndarray,
    vectors: np.ndarray,
    off: int,
) -> None:
    """Turn the normal toward the direction in which the region's members are spread the least."""
    n_obj, count, mean, flattest, pull = len(G), 0, vectors[0], vectors[1], vectors[2]
    for j in range(n_obj):
        mean[j], flattest[j] = 0.0, normal[j]
    for slot in range(2, len(members)):
        if not is_wide(slot, off):
            if penalties[members[slot]]:
                return
            count += 1
            for j in range(n_obj):
                mean[j] += (G[j, members[slot]] - mean[j]) / count
    if count <= n_obj:
        return
    for _ in range(3 * n_obj):
        spread = thickness = 0.0
        for j in range(n_obj):
            pull[j] = 0.0
        for slot in range(2, len(members)):
            if not is_wide(slot, off):
                height = 0.0
                for j in range(n_obj):
                    gap = G[j, members[slot]] - mean[j]
                    height, spread = height + gap * flattest[j], spread + gap * gap
                thickness += height * height
                for j in range(n_obj):
                    pull[j] += height * (G[j, members[slot]] - mean[j])
        if not spread:
            return
        for j in range(n_obj):
            flattest[j] = max(flattest[j] - pull[j] / spread, 0.0) + 1e-9
        _make_unit(flattest, n_obj)
    # Members that do not lie flat say little about the front.
    doubt = thickness / spread * (n_obj - 1) / _FLAT
    for j in range(n_obj):
        normal[j] += _TURNING_RATE / (1 + doubt * doubt) * (flattest[j] - normal[j])
    _make_unit(normal, n_obj)


@kernel(_nrt=False)
def _make_unit(vector: np.ndarray, length: int) -> None:
    norm = math.sqrt(dot(vector, vector, length))
    for j in range(length):
        vector[j] /= norm
