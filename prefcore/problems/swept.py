"""Fronts that are a curve, which may have gaps, or that such curves sweep out."""

from collections.abc import Callable, Sequence

import numpy as np

from prefcore.problems.shapes import sobol

_MOST_DRAWS = 2**18


class Curve:
    """The non-dominated part of a plane curve. A position on it is a length, without the gaps.

    `formula` maps t from 0 to 1 to a first coordinate that rises, and a second one.
    """

    def __init__(self, formula: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]) -> None:
        t = np.linspace(0, 1, 2**16 + 1)
        first, second = formula(t)
        kept = np.flatnonzero(np.diff(np.minimum.accumulate(second), prepend=np.inf) < 0)
        self._formula, self._t, self._knots = formula, t[kept], np.array([first, second])[:, kept]
        steps = np.diff(self._knots)
        lengths = np.hypot(*steps)
        self._tangents = np.abs(steps) / lengths
        self._positions = np.append(0, np.cumsum(lengths * (np.diff(kept) == 1)))

    def at(self, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the two coordinates."""
        return self._formula(np.interp(positions, self._positions, self._t))

    def tangent(self, positions: np.ndarray) -> np.ndarray:
        """Return how fast the first coordinate rises and the second falls."""
        return self._tangents[:, self._positions[1:-1].searchsorted(positions)]

    def position(self, second: np.ndarray) -> np.ndarray:
        """Return where the second coordinate falls to this value, or the nearer end."""
        return np.interp(-second, -self._knots[1], self._positions)

    def nearest(self, first: float, second: float, weight: float) -> tuple[float, float]:
        """Return the nearest point, if the squared gap in the first coordinate has this weight."""

        def best(points: np.ndarray) -> int:
            # Without the constant terms, which would swamp the others for a far-off point.
            x, y = points
            return (weight * x * (x - 2 * first) + y * (y - 2 * second)).argmin()

        i = best(self._knots)
        around = self._positions[max(i - 1, 0) : i + 2]
        finer = np.array(self.at(np.linspace(around[0], around[-1], 2049)))
        finer = np.column_stack([self._knots[:, i], finer])
        return tuple(finer[:, best(finer)])


class Swept:
    """A front with one objective more than it has curves. Samples are uniform in its area.

    The first curve's second coordinate is the last objective, and its first coordinate multiplies
    the front that the other curves sweep out.
    """

    def __init__(self, curves: Sequence[Curve]) -> None:
        self._curves, self.n_obj = curves, len(curves) + 1

    def sample(self, n_points: int) -> np.ndarray:
        """Spread quasi-random points over the whole front."""
        return self.region(np.zeros(self.n_obj), np.inf, n_points)

    def nearest(self, point: np.ndarray) -> np.ndarray:
        """Return the front's point nearest to `point`."""
        starts = self._draw(sobol(2**13, self.n_obj - 1), np.zeros(self.n_obj), np.inf)[0]
        order = np.linalg.norm(_join(starts) - point, axis=1).argsort(kind="stable")
        # Each bulge has a minimum of its own. On a single curve, one step finds the lowest.
        count = 1 if self.n_obj == 2 else 16
        ends = np.array([self._descend(starts[..., i], point) for i in order[:count]])
        return ends[(ends * (ends - 2 * point)).sum(axis=1).argmin()]

    def region(self, center: np.ndarray, radius: float, n_points: int) -> np.ndarray:
        """Spread quasi-random points over the part within `radius` of `center`."""
        if radius < 1e-7:
            return np.tile(center, (n_points, 1))

        def draw(cube: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            pairs, area = self._draw(cube, center, radius)
            points = _join(pairs)
            return points, area * (np.linalg.norm(points - center, axis=1) < radius)

        draws = n_points
        while draws < max(_MOST_DRAWS, 4 * n_points):
            draws *= 4
            cube = sobol(draws, self.n_obj)
            points, area = draw(cube[:, :-1])
            # A draw stays with a chance in proportion to the area that it stands for.
            if len(hits := points[cube[:, -1] * area.max() < area]) >= n_points:
                return hits[:n_points]

        # With many objectives few draws stay. So take some of them twice or more, by their area,
        # and part the copies by Metropolis steps, which keep that distribution.
        random = np.random.default_rng(0)
        rows = random.choice(draws, n_points, p=area / area.sum())
        cube, points, area = cube[rows, :-1], points[rows], area[rows]
        for _ in range(40):
            moved = (cube + random.normal(0, 0.3 / self.n_obj, cube.shape)) % 1
            new_points, new_area = draw(moved)
            go = random.random(n_points) * area < new_area
            cube[go], points[go], area[go] = moved[go], new_points[go], new_area[go]
        return points

    def _draw(
        self, cube: np.ndarray, center: np.ndarray, radius: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return a point of each curve per row of `cube`, and the area that the row stands for."""
        pairs, tangents = [], []
        factor, area, spare = np.ones(len(cube)), np.ones(len(cube)), radius**2
        for curve, share, wanted in zip(self._curves, cube.T, center[::-1], strict=False):
            # Keep to the positions that leave this objective within what is left of the radius.
            reach, divisor = np.sqrt(np.maximum(spare, 0)), np.maximum(factor, 1e-100)
            start, stop = (curve.position((wanted + way * reach) / divisor) for way in (1, -1))
            positions = start + share * (stop - start)
            pairs.append(curve.at(positions))
            tangents.append(curve.tangent(positions))
            area *= factor * (stop - start)
            spare = spare - (factor * pairs[-1][1] - wanted) ** 2
            factor = factor * pairs[-1][0]
        # The length of the surface's normal, and its product with the point, from the inside out.
        length = product = np.ones(len(cube))
        for (first, second), (rise, fall) in zip(pairs[::-1], tangents[::-1], strict=True):
            length = np.hypot(fall * length, rise * product)
            product = product * (fall * first + rise * second)
        return np.array(pairs), area * length

    def _descend(self, pairs: np.ndarray, point: np.ndarray) -> np.ndarray:
        """Move along one curve at a time, to the best place on it, until nothing moves."""
        for _ in range(100):
            before = pairs.copy()
            for i, curve in enumerate(self._curves):
                if (factor := pairs[:i, 0].prod()) > 0:
                    inner, wanted = _join(pairs[i + 1 :]), point[: self.n_obj - i] / factor
                    weight = inner @ inner
                    pairs[i] = curve.nearest(inner @ wanted[:-1] / weight, wanted[-1], weight)
            if np.abs(pairs - before).max() < 1e-7:
                break
        return _join(pairs)


def _join(pairs: np.ndarray) -> np.ndarray:
    """Turn a point of each curve into objective values, along the last axis."""
    factor, values = np.ones(pairs.shape[2:]), []
    for first, second in pairs:
        values.append(factor * second)
        factor = factor * first
    return np.stack([factor, *values[::-1]], axis=-1)
