"""A problem with its reference points, in a plan's units: all that a score is measured against."""

import copy
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, Self

import numpy as np

from prefcore._inputs.checks import as_signs
from prefcore._storage import cache_dir
from prefcore.indicators._measures import behind_or_ahead, dominates
from prefcore.problems import BuiltinProblem, get_problem
from prefcore.study.identity import Points, digest
from prefcore.study.problems.fronts import FEWEST_TARGETS, FrontSample
from prefcore.study.problems.pooling import LongRun, long_runs, pooled
from prefcore.study.problems.probing import OwnProblem, doubt_units
from prefcore.study.users_code.files import UsersFiles
from prefcore.study.users_code.jobs import one_by_one

_DENSE, _SAMPLE = 200_000, 1000


class Instance:
    """Shared by all the runs on it. It remembers its regions, and workers get them with it."""

    _sent = False  # a worker's copy does not repeat warnings
    files: UsersFiles | None = None  # those of its plan, if that names any users' code

    def __init__(
        self,
        base: BuiltinProblem | OwnProblem,
        ref_points: Points,
        scale: tuple[float, ...] | None,
        front: np.ndarray | None = None,
        pool_evals: int = 0,
    ) -> None:
        self.name, self.n_obj, self.ref_points = base.name, base.n_obj, np.array(ref_points)
        self.version, self.signs = base.version, as_signs(base.maximize, base.n_obj)
        self.own = base if isinstance(base, OwnProblem) else None
        self.long_runs: list[LongRun] = []
        # The folders of studies whose scores are used. Another machine would pool another front.
        self.sources: list[Path] = []
        self._scale, self._front = scale, front
        self._sample: FrontSample | None = None
        self._given: dict[tuple[str, float], np.ndarray] = {}
        if own := self.own:
            self._scale = scale or tuple(own.units)
            if own.front_version is None:
                self.long_runs = long_runs(own, ref_points, self._scale, pool_evals)
            runs = [run.key for run in self.long_runs]
            self.version = digest(own.version, own.units, own.front_version, runs)

    def for_workers(self) -> Self:
        """Return a copy with the regions, and only a small sample of a front that may be large."""
        light = copy.copy(self)
        if self._sample is not None:
            light._front, light._sample, light._sent = self._sample.front(_SAMPLE), None, True
        return light

    @property
    def problem(self) -> BuiltinProblem:
        """The built-in problem, or what stands in for a user's."""
        if self.own is None:
            return get_problem(self.name, self.n_obj, scale=self._scale)
        if self._sample is None:
            if self._front is None:
                self.pool()
            assert self._front is not None
            label, scale = self.own.entry["label"], np.array(self._scale)
            is_pooled = bool(self.long_runs)
            self._sample = FrontSample(label, self._front, scale, self.own.maximize, is_pooled)
            if set(scale) == {1.0} and not self._sent:
                doubt_units(label, self._front)
        return self._sample

    def pool(
        self,
        folders: Sequence[Path] = (),
        compute: Callable[[list[LongRun]], Iterable[tuple[int, np.ndarray]]] | None = None,
    ) -> None:
        """Get the front if it must be pooled, and keep it in `folders` and in the cache."""
        if self.long_runs:
            compute = compute or partial(one_by_one, files=self.files)
            folders = [*folders, cache_dir() / "fronts"]
            front = pooled(self.long_runs, [*self.sources, *folders], folders, compute)
            if self._front is None or not np.array_equal(front, self._front):
                self._front, self._sample, self._given = front, None, {}

    def arguments(self) -> dict[str, Any]:
        """Return the problem as arguments of `optimize`."""
        return self.own.arguments() if self.own else {"problem": self.problem}

    def points(self, name: str, radius: float) -> np.ndarray:
        """Return some points of the front, read-only and minimized, but in their raw units."""
        key = (name, radius if name in ("targets", "roi_a") else 0.0)
        if key not in self._given:
            self._given[key] = self._find(name, radius) * self.signs
        self._given[key].flags.writeable = False
        return self._given[key]

    def given(self, name: str, radius: float) -> Any:
        """Return what an indicator's parameter of this name gets: minimized, and in the units."""
        if name == "radius":
            return radius
        if name == "ref_point":
            wishes = self.ref_points * self.signs / self.problem.scale
            return wishes[0] if len(wishes) == 1 else wishes
        return self.points(name, radius) / self.problem.scale

    def _find(self, name: str, radius: float) -> np.ndarray:
        problem, wish = self.problem, self.ref_points[0]
        if name == "targets":
            return problem.roi_points(self.ref_points, radius)
        if name == "front":
            return problem.front(_SAMPLE)
        front = problem.front(_DENSE) if self._front is None else self._front
        if name == "extremes":
            return np.array([front.min(axis=0), front.max(axis=0)])
        if name == "roi_a":
            return problem.roi_points(self._achievement_center(front), radius)
        minimized, z = front * self.signs, wish * self.signs
        if name == "corner":  # one point from which HVz finds the same corner as from them all
            behind = minimized[dominates(z, minimized)]
            return np.vstack([z, behind]).max(axis=0, keepdims=True) * self.signs
        region = front[behind_or_ahead(minimized, z)]
        where = "ahead of the reference point or behind it, where IGD-P looks"
        if isinstance(problem, FrontSample):
            return problem.evened(region, where, "Move that point away from the front, or")
        if len(region) < FEWEST_TARGETS:
            raise ValueError(
                f"Only {len(region)} of {len(front):,} points of the front of {self.name} lie "
                f"{where}. Move that point away from the front, or leave igd_p out."
            )
        return region[:_SAMPLE]

    def _achievement_center(self, front: np.ndarray) -> np.ndarray:
        def best(points: np.ndarray) -> np.ndarray:
            gaps = (points - self.ref_points[0]) * self.signs / self.problem.scale
            return points[gaps.max(axis=1).argmin()]

        center = best(front)
        # With many objectives even a large sample is coarse, so look ever closer around the best.
        with suppress(ValueError):  # a front without a formula has no more points to give
            for reach in 0.2 * 0.6 ** np.arange(0 if self.own else 14):
                center = best(np.vstack([center, self.problem.roi_points(center, reach)]))
        return center
