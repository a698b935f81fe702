"""Optuna's parameters as points of the unit cube. A category has a coordinate of its own."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from optuna.distributions import CategoricalDistribution, IntDistribution
from optuna.trial import FrozenTrial


class _Categories:
    def __init__(self, distribution: Any) -> None:
        self._distribution = distribution
        self.grain = np.ones(len(distribution.choices))

    def encode(self, value: Any) -> np.ndarray:
        return np.eye(len(self.grain))[int(self._distribution.to_internal_repr(value))]

    def decode(self, point: np.ndarray) -> Any:
        return self._distribution.choices[int(point.argmax())]

    def snap(self, points: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """Draw a category with a chance in proportion to its coordinate."""
        waits = random.exponential(size=points.shape) / (points + 1e-9)
        return np.eye(len(self.grain))[waits.argmin(axis=1)]


class _Numbers:
    """Half a step is added beyond each end, so that the ends are drawn as often as the others."""

    def __init__(self, distribution: Any) -> None:
        self._distribution, self._step = distribution, distribution.step or 0
        self._warp: Any = np.log if distribution.log else np.asarray
        self._unwarp: Any = np.exp if distribution.log else np.asarray
        self._start = self._warp(distribution.low - self._step / 2)
        self._width = self._warp(distribution.high + self._step / 2) - self._start
        self.grain = self.encode(distribution.low + self._step) - self.encode(distribution.low)

    def encode(self, value: Any) -> np.ndarray:
        return np.atleast_1d((self._warp(value) - self._start) / self._width)

    def decode(self, point: np.ndarray) -> Any:
        value = self._values(point, 0.5).item()
        return round(value) if isinstance(self._distribution, IntDistribution) else value

    def snap(self, points: np.ndarray, random: np.random.Generator) -> np.ndarray:
        return (
            self.encode(self._values(points, random.random(points.shape))) if self._step else points
        )

    def _values(self, points: np.ndarray, rounding: Any) -> np.ndarray:
        low, step = self._distribution.low, self._step
        values = self._unwarp(self._start + points * self._width)
        if step:
            values = low + step * np.floor((values - low) / step + rounding)
        return np.clip(values, low, self._distribution.high)


class Space:
    """Some parameters, side by side."""

    def __init__(self, distributions: Mapping[str, Any]) -> None:
        self._distributions = distributions
        self._codes = {
            name: (_Categories if isinstance(each, CategoricalDistribution) else _Numbers)(each)
            for name, each in distributions.items()
        }
        grains = [code.grain for code in self._codes.values()]
        self.grain, self._cuts = np.concatenate(grains), np.cumsum(list(map(len, grains)))[:-1]

    def has(self, trial: FrozenTrial) -> bool:
        """Say whether a trial has all these parameters. One that failed early may not."""
        return all(trial.distributions.get(n) == each for n, each in self._distributions.items())

    def points(self, trials: Sequence[FrozenTrial]) -> np.ndarray:
        codes = self._codes.items()
        rows = [[code.encode(trial.params[name]) for name, code in codes] for trial in trials]
        return np.reshape([np.concatenate(row) for row in rows], (-1, len(self.grain)))

    def parameters(self, point: np.ndarray) -> dict[str, Any]:
        parts = zip(self._codes.items(), np.split(point, self._cuts), strict=True)
        return {name: code.decode(part) for (name, code), part in parts}

    def snap(self, points: np.ndarray, random: np.random.Generator) -> np.ndarray:
        parts = zip(self._codes.values(), np.split(points, self._cuts, axis=1), strict=True)
        return np.hstack([code.snap(part, random) for code, part in parts])
