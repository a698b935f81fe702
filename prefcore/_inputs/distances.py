"""Distances among the rows of a front: plainly for studies, and with care for users' numbers."""

from fractions import Fraction

import numpy as np

from prefcore._kernels.geometry import distances, extent

# What converting a unit and then measuring can add to a distance, relative to the numbers in it.
_ROUNDING = 2.0**-48
# Between these, a square neither underflows nor overflows.
TINY, HUGE = 1e-140, 1e140
_LEAST = 5e-324
# Exact arithmetic takes some seconds for this many values.
_MOST_EXACT = 300_000


class Ruler:
    """Measure minimized rows as they stand, in floating point."""

    def __init__(self, points: np.ndarray) -> None:
        self.points, self.rows = points, np.arange(len(points))

    def distances(self, target: np.ndarray) -> np.ndarray:
        """Return each row's Euclidean distance to `target`."""
        return distances(self.points, target)

    def gaps(self, target: np.ndarray) -> np.ndarray:
        """Return by how much each row exceeds `target` in each objective."""
        return self.points - target

    def margin(self, target: np.ndarray, distance: np.ndarray | float) -> np.ndarray | float:
        """Return how far another distance to `target` may be from this one, and count as equal."""
        return 0.0

    def least(
        self, values: np.ndarray, rows: np.ndarray, count: int, target: np.ndarray, worst: bool
    ) -> np.ndarray:
        """Return the `count` of `rows` with the least `values`. The earlier wins a tie.

        The values are these rows' distances to `target`, or with `worst` their largest gaps.
        """
        if count in (0, len(rows)):
            return rows[:count]
        if count == 1:
            return rows[values.argmin(), None]
        close = np.flatnonzero(values <= np.partition(values, count - 1)[count - 1])
        return rows[close[np.argsort(values[close], kind="stable")[:count]]]

    def pool(self, rows: np.ndarray, by_range: bool) -> np.ndarray:
        """Return `rows` for a method that thins them, and that may divide them by their range."""
        return self.points.take(rows, axis=0)


class CarefulRuler(Ruler):
    """Measure in units, and rightly at any magnitude.

    With a `scale`, what differs by rounding alone counts as equal, so that converting a unit
    changes no answer. Otherwise, ordinary numbers get the answers of `Ruler`, to the last bit.
    To `normalize`, the ranges must be finite: see `halving`.
    """

    def __init__(self, points: np.ndarray, scale: np.ndarray | None, normalize: bool) -> None:
        super().__init__(points)
        self._has_scale, self._normalize = scale is not None, normalize
        self.scale = np.ones(points.shape[1]) if scale is None else scale
        self._low, self._mapped = np.zeros(points.shape[1]), points
        if normalize:
            self._low, self.scale = extent(points)
            self._mapped = self._map(points)

    def _map(self, points: np.ndarray) -> np.ndarray:
        return scaled_gaps(points, self._low, self.scale)

    def distances(self, target: np.ndarray) -> np.ndarray:
        zero = np.zeros(len(target))
        if self._has_scale:
            result = lengths(self.gaps(target), zero)
        else:
            result = lengths(self._mapped, self._map(target))
        # Mapping blurs short distances, and only an equal row may be at distance 0.
        rows = np.flatnonzero(result < 1e-9)
        near = self.points[rows]
        short = lengths(scaled_gaps(near, target, self.scale), zero)
        result[rows] = np.maximum(short, (near != target).any(axis=1) * _LEAST)
        return result

    def gaps(self, target: np.ndarray) -> np.ndarray:
        return scaled_gaps(self.points, target, self.scale)

    @np.errstate(all="ignore")
    def _error(self, target: np.ndarray, distance: np.ndarray | float) -> np.ndarray | float:
        size = np.abs(self._map(target)).max() if self._has_scale or self._normalize else 0.0
        return _ROUNDING * (np.abs(distance) + size) + 1000 * _LEAST

    def margin(self, target: np.ndarray, distance: np.ndarray | float) -> np.ndarray | float:
        if not self._has_scale:
            return 0.0
        return np.nan_to_num(np.minimum(self._error(target, distance), 1e-6 * distance), posinf=0)

    @np.errstate(all="ignore")
    def least(
        self, values: np.ndarray, rows: np.ndarray, count: int, target: np.ndarray, worst: bool
    ) -> np.ndarray:
        if count in (0, len(rows)):
            return rows[:count]
        last = values.min() if count == 1 else np.partition(values, count - 1)[count - 1]
        error = self._error(target, last)
        is_close = (values == last) | (np.abs(values - last) <= error)
        sure, close = rows[(values < last) & ~is_close], rows[is_close]
        if len(sure) + len(close) > count:
            # Rows far apart are truly tied. Among rows near each other, rounding hides the order.
            tied = self.points[close]
            if worst:  # an objective that decides no row's value sets no rows apart
                is_idle = (scaled_gaps(tied, target, self.scale) < last - 2 * error).all(axis=0)
                tied[:, is_idle] = tied[0, is_idle]
            apart = scaled_gaps(tied.max(axis=0), tied.min(axis=0), self.scale).max()
            blur = max(8 * np.sqrt(error) * np.sqrt(abs(last) + error), 1e6 * error)
            if apart <= blur or abs(last) < TINY:
                close = close[self._exact_order(tied, target, worst)]
            elif not self._has_scale:
                return super().least(values, rows, count, target, worst)
        return np.concatenate([sure, close])[:count]

    def _exact_order(self, points: np.ndarray, target: np.ndarray, worst: bool) -> np.ndarray:
        distinct, place = np.unique(points, axis=0, return_inverse=True)
        if distinct.size > _MOST_EXACT:
            raise ValueError(
                f"{len(points):,} rows are equally far from the reference point or the center, as "
                "far as floating point can tell. Move the reference point nearer to the rows, or "
                "subtract a large offset from the objectives."
            )
        exact = np.frompyfunc(Fraction, 1, 1)
        gaps = (exact(distinct) - exact(target)) / exact(self.scale)
        values = gaps.max(axis=1) if worst else (gaps * gaps).sum(axis=1)
        return np.argsort(values[place.ravel()], kind="stable")

    @np.errstate(all="ignore")
    def pool(self, rows: np.ndarray, by_range: bool) -> np.ndarray:
        pool = self.points.take(rows, axis=0)
        factors = halving(pool)
        pool *= factors
        low, span = extent(pool)
        varies = pool.max(axis=0) > low if self._has_scale or not by_range else span > 0
        # Each range over its scale, as a fraction and a power of two, which cannot overflow.
        (top, up), (bottom, down) = np.frexp(span), np.frexp(self.scale * factors)
        widest = max((up - down)[varies], default=0)
        is_blurred = self._normalize and (span < 1e-8 * (low - self._low)).any()
        if not (self._has_scale or is_blurred) and (by_range or abs(widest) < 400):
            return self._mapped.take(rows, axis=0) if self._normalize else pool
        # On a grid, rows come out the same in every unit, and so ties are broken the same way.
        pool = _snapped((pool - low) / span)
        if by_range:
            return pool
        widths = np.where(varies, np.ldexp(top / bottom, up - down - widest), 0)
        return pool * _snapped(widths / widths.max())


def _snapped(shares: np.ndarray) -> np.ndarray:
    # Not + 0.5: round numbers would fall exactly where the result jumps.
    return np.floor(shares * 2.0**30 + 0.4142135623730951) / 2.0**30


def halving(points: np.ndarray) -> np.ndarray:
    """Return a factor per objective that keeps its range finite: 1, or else one half."""
    return np.where(extent(points)[1] < np.inf, 1.0, 0.5)


@np.errstate(all="ignore")
def scaled_gaps(points: np.ndarray, target: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """Return (points - target) / scale, which is infinite only if it is too large itself."""
    gaps = (points - target) / scale
    if np.isinf(gaps).any():
        return np.where(np.isinf(gaps), (points / 2 - target / 2) / scale * 2, gaps)
    return gaps


@np.errstate(all="ignore")
def lengths(points: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Return each row's distance to `target`, also where its square is out of range."""
    result = distances(points, target)
    rows = np.flatnonzero((result < TINY) | (result > HUGE))
    result[rows] = np.hypot.reduce(points[rows] - target, axis=1, initial=0.0)
    return result
