"""The reference front of a user's problem, where one is given or the problem has its own."""

import inspect
import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

from prefcore import non_dominated
from prefcore._inputs.checks import as_points
from prefcore.problems import BuiltinProblem
from prefcore.problems.sampled import SampledProblem
from prefcore.subsets import SUBSET_METHODS

POOLED = "pooled"
FEWEST_TARGETS = 10
_MOST_POINTS = 200_000
_UNCACHED = {"use_cache": False, "set_cache": False}


class FrontSample(SampledProblem):
    """Stands in for a user's problem where only its front is asked for."""

    def __init__(
        self, name: str, front: np.ndarray, scale: np.ndarray, maximize: Any, is_pooled: bool
    ) -> None:
        super().__init__(name, front.shape[1], [], [], kernel=None)
        self._all, self._scale = front, scale
        self.maximize, self.is_pooled = maximize, is_pooled

    def __repr__(self) -> str:
        return f"<Reference front of {self.name}: {len(self._all):,} points>"

    @property
    def scale(self) -> np.ndarray:
        """The unit of each objective."""
        return self._scale.copy()

    @cached_property
    def _points(self) -> np.ndarray:
        return np.random.default_rng(0).permutation(self._all)

    def _region(self, center: np.ndarray, radius: float, n_points: int) -> np.ndarray:
        return self.evened(
            self._points[self._gaps(center) < radius],
            f"within {radius:g} of the center of the region of interest",
            "Use a larger radius, give the problem a scale that suits its objectives, or",
        )

    def evened(self, points: np.ndarray, where: str, remedy: str) -> np.ndarray:
        """Return the targets in a region: all its points, unless runs have crowded them."""
        if len(points) < FEWEST_TARGETS:
            denser = "raise its pool_evals" if self.is_pooled else 'a denser front, or "pooled"'
            raise ValueError(
                f"Only {len(points)} of the {len(self._all):,} points of the reference front of "
                f"{self.name} lie {where}, and a score needs {FEWEST_TARGETS}. {remedy} "
                f"{'' if self.is_pooled else 'give it '}{denser}."
            )
        size = min(max(len(points) // 4, 100), 1000)
        if not self.is_pooled or len(points) <= size:
            return points
        return points[SUBSET_METHODS["farthest"](points, size, 0, 0)]


def given_front(front: Any, n_obj: int) -> np.ndarray:
    """Return the points of an array, or of a file in any format that `read_solutions` takes."""
    if isinstance(front, str | os.PathLike):
        from prefcore.files import read_solutions

        if not Path(front).is_file():
            raise ValueError(f'there is no file {front}. Give a file, an array, or "{POOLED}".')
        front = read_solutions(front).F
    points = as_points(front, "The front", n_obj)
    if not len(points):
        raise ValueError(f'it has no points. Give some, or "{POOLED}".')
    return points.copy()


def own_front(problem: Any) -> np.ndarray | None:
    """Return a dense sample of a problem's own front, if it has one that needs no download."""
    if not hasattr(problem, "n_obj"):
        return None
    size = {2: 5000, 3: 30_000}.get(problem.n_obj, _MOST_POINTS)
    if isinstance(problem, BuiltinProblem):
        return problem.front(size)
    parameters = inspect.signature(problem._calc_pareto_front).parameters
    with _offline_and_seeded(), np.errstate(all="ignore"):
        for dense in _ways_to_ask(parameters, problem.n_obj, size):
            try:
                if "n_iterations" in parameters:  # WFG would search for so many points for hours
                    front = _from_optimal_designs(problem, size)
                else:
                    front = problem.pareto_front(**dense, **_UNCACHED)
                points = as_points(front, n_obj=problem.n_obj)
                return points[non_dominated(points)] if len(points) else None
            except Exception:  # it has none, would download it, or takes no such argument
                continue
    return None


def _from_optimal_designs(problem: Any, size: int) -> np.ndarray:
    """Random optimal designs crowd parts of the front, so keep one for each cell of a grid."""
    F = problem.evaluate(problem.pareto_set(_MOST_POINTS, **_UNCACHED), return_values_of=["F"])
    cells = (F / np.ptp(F, axis=0) * size ** (1 / (problem.n_obj - 1)) / 2).astype(int)
    return np.asarray(F[np.unique(cells, axis=0, return_index=True)[1]])


def _ways_to_ask(parameters: Any, n_obj: int, size: int) -> Iterator[dict[str, Any]]:
    """Yield the arguments with which pymoo's problems give more than their hundred points."""
    passes_on = any(each.kind is each.VAR_KEYWORD for each in parameters.values())
    yield from ({name: size} for name in ("n_pareto_points", "n_points") if name in parameters)
    if "ref_dirs" in parameters or passes_on:
        from scipy.stats.qmc import Halton

        lengths = np.vstack(
            [np.eye(n_obj), -np.log(Halton(n_obj, scramble=False).random(size)[1:])]
        )
        yield {"ref_dirs": lengths / lengths.sum(axis=1, keepdims=True)}
    yield {}


@contextmanager
def _offline_and_seeded() -> Iterator[None]:
    """pymoo has no switch for either, and a front must be the same on every machine."""
    generator = np.random.default_rng
    with (
        mock.patch("pymoo.util.remote.Remote.load", side_effect=ConnectionRefusedError),
        mock.patch("numpy.random.default_rng", lambda seed=None: generator(seed or 0)),
    ):
        yield
