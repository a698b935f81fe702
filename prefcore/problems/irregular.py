"""DTLZ5 and DTLZ7, whose fronts are irregular, and the scaled DTLZ1 and DTLZ2.

The first two are due to Deb, Thiele, Laumanns and Zitzler (2005), the others to Deb and Jain
(2014).
"""

import math
from functools import cache

import numpy as np

from prefcore._kernels.compile import kernel
from prefcore.problems.builtin import BuiltinProblem
from prefcore.problems.regular import RegularDTLZ, bowl, dtlz1, dtlz2
from prefcore.problems.shaped import ShapedProblem
from prefcore.problems.shapes import Sphere, sobol

_MOST_DRAWS = 2**21


class ScaledDTLZ(ShapedProblem):
    """DTLZ1 or DTLZ2 with objective i, counted from 0, multiplied by 10 to the power i."""

    def __init__(self, number: int, n_obj: int) -> None:
        plain = RegularDTLZ(number, n_obj)
        evaluate = scaled_dtlz1 if number == 1 else scaled_dtlz2
        factors = 10.0 ** np.arange(n_obj)
        super().__init__(f"SDTLZ{number}", n_obj, plain.lower, plain.upper, evaluate, factors)
        self._shape = plain._shape

    @property
    def scale(self) -> np.ndarray:
        return self.parameters.copy()


class DTLZ5(BuiltinProblem):
    """A front that is a quarter circle, with two objectives and with three."""

    def __init__(self, n_obj: int) -> None:
        super().__init__("DTLZ5", n_obj, np.zeros(n_obj + 9), np.ones(n_obj + 9), dtlz5)
        self._arc = Sphere(2)

    @property
    def _plane(self) -> np.ndarray:
        """Two orthonormal rows that span the plane of the arc."""
        if self.n_obj > 3:
            raise ValueError(
                f"With {self.n_obj} objectives DTLZ5's front is more than a curve, and has no "
                "known formula. It can be optimized, but not scored. Use n_obj of 2 or 3."
            )
        return np.eye(2) if self.n_obj == 2 else np.array([[0.5**0.5, 0.5**0.5, 0], [0, 0, 1]])

    def _front(self, n_points: int) -> np.ndarray:
        return self._arc.sample(n_points) @ self._plane

    def _center(self, ref_point: np.ndarray) -> np.ndarray:
        return self._arc.nearest(self._plane @ ref_point) @ self._plane

    def _region(self, center: np.ndarray, radius: float, n_points: int) -> np.ndarray:
        return self._arc.region(self._plane @ center, radius, n_points) @ self._plane


class DTLZ7(BuiltinProblem):
    """A front in 2 ** (n_obj - 1) pieces: a height over the first n_obj - 1 objectives."""

    def __init__(self, n_obj: int) -> None:
        super().__init__("DTLZ7", n_obj, np.zeros(n_obj + 19), np.ones(n_obj + 19), dtlz7)

    def _front(self, n_points: int) -> np.ndarray:
        return self._region(self._lift(np.zeros(self.n_obj - 1)), np.inf, n_points)

    def _center(self, ref_point: np.ndarray) -> np.ndarray:
        from scipy.optimize import minimize

        def squared_gap(position: np.ndarray) -> tuple[float, np.ndarray]:
            gap = self._lift(position) - ref_point
            return gap @ gap, 2 * (gap[:-1] - gap[-1] * _slope(position))

        # Each piece has minima of its own, so descend from the best of many starts.
        starts = _onto_intervals(sobol(2**14, self.n_obj - 1), 0.0, 1.0)
        order = np.linalg.norm(self._lift(starts) - ref_point, axis=1).argsort(kind="stable")
        intervals, exact = _intervals(), {"ftol": 1e-15, "gtol": 1e-12}
        ends = [
            minimize(
                squared_gap,
                start,
                jac=True,
                bounds=intervals[(start > intervals[0, 1]).astype(int)],
                options=exact,
            )
            for start in starts[order[:32]]
        ]
        # Rounded, so that the last digits of a descent do not reach a stored score.
        return self._lift(min(ends, key=lambda end: end.fun).x.round(7))

    def _region(self, center: np.ndarray, radius: float, n_points: int) -> np.ndarray:
        draws = 16 * n_points
        while draws <= max(_MOST_DRAWS, 256 * n_points):
            cube = sobol(draws, self.n_obj)
            positions = _onto_intervals(cube[:, 1:], center[:-1] - radius, center[:-1] + radius)
            points = self._lift(positions)
            # A steep part has more area over the same positions, so more of its points stay.
            area = np.sqrt(1 + (_slope(positions) ** 2).sum(axis=1))
            area[np.linalg.norm(points - center, axis=1) >= radius] = 0
            if len(hits := points[cube[:, 0] * area.max() < area]) >= n_points:
                return hits[:n_points]
            draws *= 4
        raise ValueError(
            f"Cannot spread {n_points} points over this region of DTLZ7 with {self.n_obj} "
            "objectives. Use fewer objectives or fewer points."
        )

    def _lift(self, positions: np.ndarray) -> np.ndarray:
        height = 2 * self.n_obj - _drop(positions).sum(axis=-1, keepdims=True)
        return np.concatenate([positions, height], axis=-1)


def _drop(position: np.ndarray) -> np.ndarray:
    """What one of DTLZ7's first objectives takes off its last."""
    return position * (1 + np.sin(3 * np.pi * position))


def _slope(position: np.ndarray) -> np.ndarray:
    angle = 3 * np.pi * position
    return 1 + np.sin(angle) + angle * np.cos(angle)


@cache
def _intervals() -> np.ndarray:
    """Return the two intervals in which no smaller position drops as much: the optimal ones."""
    from scipy.optimize import brentq

    first_peak, second_peak = brentq(_slope, 0.2, 0.3), brentq(_slope, 0.8, 0.9)
    recovery = brentq(lambda position: _drop(position) - _drop(first_peak), 0.5, second_peak)
    return np.array([[0.0, first_peak], [recovery, second_peak]])


def _onto_intervals(
    cube: np.ndarray, low: np.ndarray | float, high: np.ndarray | float
) -> np.ndarray:
    """Map the unit cube evenly onto the optimal positions between `low` and `high`."""
    (start, stop), (restart, end) = (
        (np.clip(low, *interval), np.clip(high, *interval)) for interval in _intervals()
    )
    along = cube * (stop - start + end - restart)
    return np.where(along < stop - start, start + along, restart + along - (stop - start))


@kernel(_nrt=False)
def dtlz5(x: np.ndarray, f: np.ndarray, parameters: np.ndarray) -> float:
    """DTLZ2 with all angles but the first drawn to 45 degrees as the front comes near."""
    g = bowl(x[len(f) - 1 :])
    length = 1 + g
    for j in range(len(f) - 1):
        angle = (x[0] if j == 0 else (0.5 + g * x[j]) / (1 + g)) * math.pi / 2
        f[len(f) - 1 - j] = length * math.sin(angle)
        length *= math.cos(angle)
    f[0] = length
    return 0.0


@kernel(_nrt=False)
def dtlz7(x: np.ndarray, f: np.ndarray, parameters: np.ndarray) -> float:
    """A last objective that waves over the others."""
    tail = x[len(f) - 1 :]
    height = len(f) * (2 + 9 * tail.sum() / len(tail))
    for j in range(len(f) - 1):
        f[j] = x[j]
        height -= x[j] * (1 + math.sin(3 * math.pi * x[j]))
    f[len(f) - 1] = height
    return 0.0


@kernel(_nrt=False)
def scaled_dtlz1(x: np.ndarray, f: np.ndarray, factors: np.ndarray) -> float:
    """DTLZ1 in other units."""
    dtlz1(x, f, factors)
    return _rescale(f, factors)


@kernel(_nrt=False)
def scaled_dtlz2(x: np.ndarray, f: np.ndarray, factors: np.ndarray) -> float:
    """DTLZ2 in other units."""
    dtlz2(x, f, factors)
    return _rescale(f, factors)


@kernel(_nrt=False)
def _rescale(f: np.ndarray, factors: np.ndarray) -> float:
    for j in range(len(f)):
        f[j] *= factors[j]
    return 0.0
