"""The designs that may be evaluated, as points of the unit cube. It loads SciPy."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp, nnls

from prefcore._domain.rules import TOLERANCE, Rules

# Where there is room, points stay inside a rule by this share of its range, so that the user's own
# arithmetic finds it kept too.
_MARGIN = 1e-9
_MOST_LISTED = 100_000  # a grid up to this size is searched point by point
_N_POOLS, _POOL = 20, 1000


class Domain:
    """Bounds, a `step` for each variable (0 if it is real), and rules.

    A grid counts from the lower bound, and each of its values is the middle of a cell of the cube.
    A fixed variable has a coordinate only if it differs among the `earlier` designs.
    """

    def __init__(
        self,
        lower: np.ndarray,
        upper: np.ndarray,
        step: np.ndarray,
        rules: Rules,
        earlier: np.ndarray | None = None,
    ) -> None:
        self._lower, self._upper, self._rules = lower, upper, rules
        n_steps = np.floor((upper - lower) / np.where(step > 0, step, np.inf) + 1e-9)
        is_fixed = np.where(step > 0, n_steps == 0, lower == upper)
        self._step = np.where(is_fixed, 0, step)
        width = np.where(step > 0, (n_steps + 1) * step, upper - lower)
        spread = 0 if earlier is None else np.abs(earlier - lower).max(axis=0, initial=0)
        width = np.where(is_fixed, spread, width)
        self._origin, self._is_used = lower - self._step / 2, width > 0
        self._width = width[self._is_used]
        self.grain = self._step[self._is_used] / self._width
        self._least = self.grain / 2
        self._most = np.where(is_fixed[self._is_used], 0, 1 - self.grain / 2)
        self._A, self._b = rules.A[:, self._is_used] * self._width, rules.b - rules.A @ self._origin
        self._ranges = rules.ranges(lower, upper)

    def points(self, X: np.ndarray) -> np.ndarray:
        return (X - self._origin)[:, self._is_used] / self._width

    def designs(self, points: np.ndarray) -> np.ndarray:
        X = np.tile(self._origin, (len(points), 1))
        X[:, self._is_used] += points * self._width
        for j in np.flatnonzero(self._step):
            n_steps = np.round((X[:, j] - self._lower[j]) / self._step[j])
            decimals = 9 - math.floor(math.log10(self._step[j]))  # 0.3, not 0.30000000000000004
            values = self._lower[j] + n_steps * self._step[j]
            X[:, j] = np.where(values % 1, values.round(decimals), values)
        return X.clip(self._lower, self._upper) + 0.0

    def allows(self, points: np.ndarray) -> np.ndarray:
        """Say which points keep all rules. They must come from `snap` or `reserve`."""
        if not (len(self._b) or self._rules.functions):
            return np.ones(len(points), bool)
        return self._rules.hold_for(self.designs(points), self._lower, self._upper)

    def snap(self, points: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """Move points into the bounds, onto the grids and, as far as that works, into the rules."""
        is_fixed, on_grid = self._most == 0, self.grain > 0
        points = self._projected(points.clip(0, ~is_fixed), is_fixed, self._margins)
        if on_grid.any():
            points = self._rounded(points, random.random(points.shape) - 0.5)
            if not (on_grid | is_fixed).all():
                points = self._projected(points, on_grid | is_fixed, self._margins)
        return points

    def reserve(self) -> Iterator[np.ndarray]:
        """Yield points from all over, for when none nearby is allowed and new."""
        random, is_fixed = np.random.default_rng(0), self._most == 0
        if (self.grain > 0)[~is_fixed].all():
            axes = zip(self._least, self.grain, strict=True)
            if (1 / self.grain[~is_fixed]).prod() <= _MOST_LISTED:
                values = [np.arange(first, 1, grain or 1) for first, grain in axes]
                yield np.stack(np.meshgrid(*values), axis=-1).reshape(-1, len(values))
                return
        for _ in range(_N_POOLS):
            yield self.snap(random.random((_POOL, len(self.grain))), random)
            if len(self._b):
                yield self._corner(random.standard_normal(len(self.grain)))

    def require_room(self, rules: list[str]) -> None:
        if not any(self.allows(points).any() for points in self.reserve()):
            on_grid = " and on the grid" * bool(self.grain.any())
            raise ValueError(
                f"No design within the bounds{on_grid} was found that keeps all of {rules}. Check "
                "that they can hold together. Write an equation as a text, and not as a function."
            )

    @cached_property
    def _margins(self) -> np.ndarray:
        """Keep no margin if that leaves no room, as between ``a <= 1`` and ``a >= 1``."""
        rules, is_fixed = self._rules, self._most == 0
        involves_reals = self._A[:, (self.grain == 0) & ~is_fixed].any(axis=1)
        margins = _MARGIN * self._ranges * (~rules.is_equal & involves_reals | rules.is_strict)
        [center] = self._projected((self._least + self._most)[None] / 2, is_fixed, margins)
        has_room = (self._A @ center <= self._b - margins + TOLERANCE * self._ranges).all()
        return margins if has_room else margins * rules.is_strict

    def _rounded(self, points: np.ndarray, shifts: np.ndarray | float) -> np.ndarray:
        n_cells = np.round(1 / np.where(self.grain > 0, self.grain, 1))
        cells = np.floor(points * n_cells + shifts).clip(0, n_cells - 1)
        return np.where(self.grain > 0, (cells + 0.5) / n_cells, points)

    def _projected(
        self, points: np.ndarray, is_held: np.ndarray, margins: np.ndarray
    ) -> np.ndarray:
        """Return the nearest points that keep the linear rules, moving no coordinate `is_held`."""
        if not len(self._b):
            return points
        A, b = self._A / self._ranges[:, None], (self._b - margins) / self._ranges
        is_equal, axes = self._rules.is_equal, np.eye(len(is_held))
        equations = A[is_equal] * ~is_held
        inverse = np.linalg.pinv(equations, rcond=1e-12)
        points = points + (b[is_equal] - points @ A[is_equal].T) @ inverse.T
        walls = np.vstack([A[~is_equal], axes, -axes])
        beyond = points @ walls.T - np.r_[b[~is_equal], self._most, -self._least] - 1e-14
        # The shortest move along the equations that gets behind all walls. Lawson and Hanson's
        # "least distance programming" finds it by non-negative least squares.
        normals = -walls @ (axes * ~is_held - inverse @ equations)
        last = np.eye(len(axes) + 1)[-1]
        for row in np.flatnonzero((beyond > 0).any(axis=1)):
            system = np.vstack([normals.T, beyond[row]])
            with suppress(RuntimeError):  # `allows` will refuse the point
                residual = system @ nnls(system, last)[0] - last
                if residual[-1] < -1e-9:  # or else there is no such move
                    points[row] -= residual[:-1] / residual[-1] * ~is_held
        return points.round(13).clip(self._least, self._most)

    def _corner(self, direction: np.ndarray) -> np.ndarray:
        """Solve for a point of the grids, which rounding seldom finds under ``3*a + 7*b == 20``."""
        on_grid = self.grain > 0
        unit = np.where(on_grid, self.grain, 1)
        room = self._b - self._margins - self._A @ self._least
        solution = milp(
            direction,
            integrality=on_grid,
            bounds=Bounds(0, ((self._most - self._least) / unit).round(9)),
            constraints=LinearConstraint(
                self._A * unit, np.where(self._rules.is_equal, room, -np.inf), room
            ),
            options={"node_limit": 10_000},
        )
        if solution.x is None:
            return np.empty((0, len(unit)))
        point = self._rounded(self._least + solution.x[None] * unit, 0.0)
        return self._projected(point, on_grid | (self._most == 0), self._margins)
