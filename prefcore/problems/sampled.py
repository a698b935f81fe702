"""Problems whose regions are cut from a sample of the front, for want of a formula."""

from abc import abstractmethod
from functools import cached_property

import numpy as np

from prefcore._kernels.geometry import distances
from prefcore.problems.builtin import BuiltinProblem

# Fewer points than this no longer say how well a region is covered.
_FEWEST_REGION_POINTS = 50
_SAMPLE_SIZE = 200_000


class SampledProblem(BuiltinProblem):
    """`front` and `roi_points` return fewer points than asked for if the sample has no more."""

    @cached_property
    @abstractmethod
    def _points(self) -> np.ndarray:
        """The sample, ordered so that each head of it is even."""

    def _front(self, n_points: int) -> np.ndarray:
        return self._points[:n_points].copy()

    def _center(self, ref_point: np.ndarray) -> np.ndarray:
        return self._points[self._gaps(ref_point).argmin()]

    def _region(self, center: np.ndarray, radius: float, n_points: int) -> np.ndarray:
        inside = self._points[self._gaps(center) < radius]
        if len(inside) < min(n_points, _FEWEST_REGION_POINTS):
            raise ValueError(
                f"Only {len(inside)} points of the reference front of {self.name} lie within "
                f"{radius:g} of the region's center, too few to score against. Use a larger radius."
            )
        return inside[:n_points]

    def _gaps(self, point: np.ndarray) -> np.ndarray:
        return distances(self._points / self.scale, point / self.scale)


class Rescaled(SampledProblem):
    """A problem whose regions are measured in other units than its own."""

    def __init__(self, base: BuiltinProblem, scale: np.ndarray) -> None:
        super().__init__(
            base.name, base.n_obj, base.lower, base.upper, base.kernel, base.parameters
        )
        self.version, self._base, self._scale = base.version, base, scale
        # A multiple of the problem's own scale only changes the radius, so its formulas still hold.
        factors = scale / base.scale
        self._factor = factors[0] if np.ptp(factors) <= 1e-12 * factors[0] else None

    @property
    def scale(self) -> np.ndarray:
        """The unit of each objective."""
        return self._scale.copy()

    @cached_property
    def _points(self) -> np.ndarray:
        points = self._base.front(_SAMPLE_SIZE)
        is_even = isinstance(self._base, SampledProblem)
        return points if is_even else np.random.default_rng(0).permutation(points)

    def _front(self, n_points: int) -> np.ndarray:
        return self._base._front(n_points)

    def _center(self, ref_point: np.ndarray) -> np.ndarray:
        return self._base._center(ref_point) if self._factor else super()._center(ref_point)

    def _region(self, center: np.ndarray, radius: float, n_points: int) -> np.ndarray:
        if self._factor:
            return self._base._region(center, radius * self._factor, n_points)
        return super()._region(center, radius, n_points)
