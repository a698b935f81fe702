"""The two regular fronts, a simplex and a piece of a sphere, and even samples of their regions."""

from abc import ABC, abstractmethod

import numpy as np

_MOST_DRAWS = 2**19


class Shape(ABC):
    """A surface in the non-negative orthant. Samples are uniform in its area."""

    def __init__(self, n_obj: int) -> None:
        self.n_obj = n_obj

    @abstractmethod
    def nearest(self, point: np.ndarray) -> np.ndarray:
        """Return the shape's point nearest to `point`."""

    @abstractmethod
    def _anywhere(self, cube: np.ndarray) -> np.ndarray:
        """Map points of the unit cube onto the shape."""

    @abstractmethod
    def _normal(self, center: np.ndarray) -> np.ndarray:
        """Return the unit vector at right angles to the surface."""

    @abstractmethod
    def _along(
        self, center: np.ndarray, radius: float, u: np.ndarray, ways: np.ndarray
    ) -> np.ndarray:
        """Go along `ways` to the circle that encloses the share `u` of the area within `radius`."""

    @abstractmethod
    def _onto_surface(self, points: np.ndarray) -> np.ndarray:
        """Project onto the whole plane or sphere."""

    def sample(self, n_points: int) -> np.ndarray:
        """Spread quasi-random points over the whole shape."""
        return self._anywhere(sobol(n_points, self.n_obj))

    def region(self, center: np.ndarray, radius: float, n_points: int) -> np.ndarray:
        """Spread quasi-random points over the part within `radius` of `center`."""
        if radius < 1e-12:
            return np.tile(center, (n_points, 1))

        def inside(points: np.ndarray) -> np.ndarray:
            return (points >= 0).all(axis=1) & (np.linalg.norm(points - center, axis=1) < radius)

        draws, normal = 2 * n_points, self._normal(center)
        while draws <= max(_MOST_DRAWS, 8 * n_points):
            cube = sobol(draws, self.n_obj)
            # A small region is best hit from its center, a large one from the whole shape.
            near = self._along(center, radius, cube[:, :1], _directions(normal, cube[:, 1:]))
            for points in (near, self._anywhere(cube)):
                if len(hits := points[inside(points)]) >= n_points:
                    return hits[:n_points]
            draws *= 4

        # With very many objectives nearly every draw misses. Random walks from a point inside
        # tend to the same uniform distribution, quickly if some steps leap along their ray.
        random = np.random.default_rng(0)
        reach = min(radius, 0.25)
        middle = self._onto_surface(np.ones((1, self.n_obj)))
        walkers = self._onto_surface(center + 0.3 * reach * (middle - center)).repeat(n_points, 0)
        for step in range(100 * self.n_obj):
            stride = reach / self.n_obj / 2 ** (step % 5)
            moved = self._onto_surface(walkers + stride * random.standard_normal(walkers.shape))
            if step % 25 == 24:
                ways = walkers - ((walkers - center) @ normal)[:, None] * normal - center
                ways /= np.linalg.norm(ways, axis=1, keepdims=True)
                moved = self._along(center, radius, random.random((n_points, 1)), ways)
            walkers = np.where(inside(moved)[:, None], moved, walkers)
        return walkers


class Simplex(Shape):
    """DTLZ1's front: f >= 0 with sum 0.5."""

    def nearest(self, point: np.ndarray) -> np.ndarray:
        # Lower all entries by one amount, stopping at 0, until they sum to 0.5.
        point = point - point.max()
        levels = (np.cumsum(np.sort(point)[::-1]) - 0.5) / np.arange(1, self.n_obj + 1)
        return np.maximum(point - levels.max(), 0.0)

    def _anywhere(self, cube: np.ndarray) -> np.ndarray:
        cuts = np.sort(cube[:, :-1], axis=1)
        return 0.5 * np.diff(cuts, axis=1, prepend=0.0, append=1.0)

    def _normal(self, center: np.ndarray) -> np.ndarray:
        return np.full(self.n_obj, self.n_obj**-0.5)

    def _along(
        self, center: np.ndarray, radius: float, u: np.ndarray, ways: np.ndarray
    ) -> np.ndarray:
        return center + min(radius, 0.5**0.5) * u ** (1 / (self.n_obj - 1)) * ways

    def _onto_surface(self, points: np.ndarray) -> np.ndarray:
        return points + (0.5 - points.sum(axis=1, keepdims=True)) / self.n_obj


class Sphere(Shape):
    """The front of DTLZ2 to DTLZ4: f >= 0 with length 1."""

    def nearest(self, point: np.ndarray) -> np.ndarray:
        if point.max() > 0:
            direction = np.maximum(point, 0.0) / point.max()
        elif not point.any():  # the origin is equally far from everything: take the middle
            direction = np.ones(self.n_obj)
        else:
            direction = np.eye(self.n_obj)[point.argmax()]
        return direction / np.sqrt((direction**2).sum())

    def _anywhere(self, cube: np.ndarray) -> np.ndarray:
        from scipy.special import ndtri

        if self.n_obj == 2:
            return np.column_stack([np.cos(cube[:, 0] * np.pi / 2), np.sin(cube[:, 0] * np.pi / 2)])
        return self._onto_surface(ndtri(0.5 + cube / 2))

    def _normal(self, center: np.ndarray) -> np.ndarray:
        return center

    def _along(
        self, center: np.ndarray, radius: float, u: np.ndarray, ways: np.ndarray
    ) -> np.ndarray:
        from scipy.special import betainc, betaincinv

        # A cap's area is an incomplete beta function of the squared sine of its angle.
        widest = 2 * np.arcsin(min(radius, 2**0.5) / 2)
        beta = ((self.n_obj - 1) / 2, 0.5)
        sine2 = betaincinv(*beta, u * betainc(*beta, np.sin(widest) ** 2))
        return np.sqrt(1 - sine2) * center + np.sqrt(sine2) * ways

    def _onto_surface(self, points: np.ndarray) -> np.ndarray:
        return points / np.linalg.norm(points, axis=1, keepdims=True)


def sobol(count: int, dimensions: int) -> np.ndarray:
    """Return unscrambled Sobol' points, moved off the cube's faces and middle planes."""
    from scipy.stats.qmc import Sobol

    power = (count - 1).bit_length()
    return Sobol(dimensions, scramble=False).random_base2(power)[:count] + 0.5 ** (power + 2)


def _directions(normal: np.ndarray, cube: np.ndarray) -> np.ndarray:
    """Map points of the unit cube to unit vectors at right angles to a non-negative `normal`."""
    from scipy.special import ndtri

    flat = np.pad(ndtri(cube), ((0, 0), (1, 0)))
    flat /= np.linalg.norm(flat, axis=1, keepdims=True)
    mirror = normal + np.eye(len(normal))[0]  # this reflection takes the first axis to -normal
    return flat - 2 * (flat * mirror).sum(axis=1, keepdims=True) * mirror / (mirror**2).sum()
