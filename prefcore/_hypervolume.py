"""Greedy selection by hypervolume. Every objective is minimized.

A row's gain can only shrink as others are picked. So each row keeps a bound on its gain, and the
gain is worked out again only when its bound is the largest: the lazy greedy selection of Chen,
Ishibuchi and Shang (2020).
"""

import numpy as np

from prefcore._kernels.geometry import distances, extent

_MARGIN = 0.1  # by default, the corner lies this share of each range beyond the worst value
_MOST_EXACT_OBJECTIVES = 4
_LEAST_RAYS, _RAYS_PER_PICK = 2000, 10


def by_hypervolume(
    pool: np.ndarray, k: int, iterations: int, seed: int, corner: np.ndarray | None = None
) -> np.ndarray:
    """Keep adding the row that adds the most volume. `corner` counts in the pool's ranges."""
    low, span = extent(pool)
    corner = np.full(len(low), 1 + _MARGIN) if corner is None else corner
    # From here on each row is the far corner of a box that starts at the origin.
    boxes = np.maximum(1 - (pool - low) / span / corner, 0)
    if 1 < len(low) <= _MOST_EXACT_OBJECTIVES:  # moocore 0.2 crashes on one, where rays are exact
        gains: _Exact | _Estimated = _Exact(boxes)
    else:
        gains = _Estimated(boxes, max(_LEAST_RAYS, _RAYS_PER_PICK * k), seed)
    bounds = gains.bounds
    rows: list[int] = []
    while len(rows) < k:
        is_fresh = np.zeros(len(pool), bool)
        while not is_fresh[row := int(bounds.argmax())] and bounds[row] > 0:
            bounds[row], is_fresh[row] = gains.of(row), True
        if bounds[row] == 0 and rows:  # no row adds a volume that can be measured
            gaps = np.min([distances(boxes, boxes[each]) for each in rows], axis=0)
            row = int(np.where(bounds < 0, -1, gaps).argmax())
        gains.take(row)
        bounds[row] = -1.0
        rows.append(row)
    return np.array(rows)


@np.errstate(all="ignore")
def corner_at(wish: np.ndarray, pool: np.ndarray) -> np.ndarray:
    """Count a point behind the pool in the pool's ranges. Rounded, it is the same in any unit."""
    low, high = pool.min(axis=0) / 2, pool.max(axis=0) / 2  # halves cannot overflow
    shares = np.where(high > low, (wish / 2 - low) / (high - low), 1 + _MARGIN)
    return shares.clip(1, 1e12).round(9)


class _Exact:
    def __init__(self, boxes: np.ndarray) -> None:
        import moocore

        self._volume = moocore.hypervolume
        self._sides, self._taken = boxes.T.copy(), boxes[:0]
        # Where each box starts, once the slabs that a taken box covers whole are cut off.
        self._starts = np.zeros_like(self._sides)
        self.bounds = boxes.prod(axis=1)

    def of(self, row: int) -> float:
        ends, starts = self._sides[:, row], self._starts[:, row]
        overlaps = np.minimum(self._taken, ends)
        overlaps = overlaps[(overlaps > starts).all(axis=1)]
        covered = self._volume(-overlaps, -starts) if len(overlaps) else 0.0
        return max(float((ends - starts).prod() - covered), 0.0)

    def take(self, row: int) -> None:
        """Also tighten all bounds, which with two objectives makes them the gains themselves."""
        box = self._sides[:, row, None]
        self._taken = np.vstack([self._taken, box.T])
        sticks_out = self._sides > box
        is_slab = sticks_out & (sticks_out.sum(axis=0) == 1)
        np.maximum(self._starts, box * is_slab, out=self._starts)
        np.minimum(self.bounds, (self._sides - self._starts).prod(axis=0), out=self.bounds)


class _Estimated:
    """Measure along random rays from the origin: a volume is the mean of their lengths to the m."""

    def __init__(self, boxes: np.ndarray, n_rays: int, seed: int) -> None:
        n_obj = boxes.shape[1]
        rays = np.abs(np.random.default_rng(seed).standard_normal((n_obj, n_rays))) + 1e-6
        self._factors = ((np.linalg.norm(rays, axis=0) / rays) ** n_obj).clip(max=1e30)
        self._factors = self._factors.astype(np.float32)
        self._powers = (boxes**n_obj).astype(np.float32)[:, :, None]
        self._covered = np.zeros(n_rays, np.float32)
        self.bounds = np.full(len(boxes), np.inf)

    def of(self, row: int) -> float:
        return float(np.maximum(self._reach(row) - self._covered, 0).sum())

    def take(self, row: int) -> None:
        np.maximum(self._covered, self._reach(row), out=self._covered)

    def _reach(self, row: int) -> np.ndarray:
        return (self._powers[row] * self._factors).min(axis=0)
