"""Optuna's parameters as points of the unit cube. A category has a coordinate of its own."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from optuna.distributions import CategoricalDistribution, IntDistribution
from optuna.trial import FrozenTrial, TrialState


def latest_ranges(trials: Sequence[FrozenTrial]) -> dict[str, Any]:
    """Return the latest distribution of each parameter that all completed trials have."""
    completed = [set(trial.distributions) for trial in trials if trial.state == TrialState.COMPLETE]
    latest = {}
    for name in sorted(set.intersection(*completed)) if completed else ():
        ranges = [trial.distributions[name] for trial in trials if name in trial.distributions]
        n_changes = sum(earlier != later for earlier, later in pairwise(ranges))
        if n_changes <= max(1, len(ranges) / 4):  # or else it follows another parameter
            latest[name] = ranges[-1]
    return latest


class _Categories:
    def __init__(self, distribution: Any) -> None:
        self._distribution = distribution
        self.grain = np.ones(len(distribution.choices))

    def fits(self, value: Any) -> bool:
        return True  # Optuna lets no study change its choices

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

    def fits(self, value: Any) -> bool:
        return bool(self._distribution.low <= value <= self._distribution.high)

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
        self._codes = {
            name: (_Categories if isinstance(each, CategoricalDistribution) else _Numbers)(each)
            for name, each in distributions.items()
        }
        grains = [code.grain for code in self._codes.values()]
        self.grain, self._cuts = np.concatenate(grains), np.cumsum(list(map(len, grains)))[:-1]

    def fits(self, parameters: Mapping[str, Any]) -> bool:
        """Say whether some of these parameters are ours, and all of those are within range."""
        ours = self._codes.keys() & parameters.keys()
        return bool(ours) and all(self._codes[name].fits(parameters[name]) for name in ours)

    def point(self, parameters: Mapping[str, Any], seed: int) -> np.ndarray:
        """Encode the parameters, and draw those that are missing."""
        if not self._codes.keys() <= parameters.keys():
            drawn = self.parameters(np.random.default_rng(seed).random(len(self.grain)))
            parameters = {**drawn, **parameters}
        return np.concatenate([code.encode(parameters[name]) for name, code in self._codes.items()])

    def parameters(self, point: np.ndarray) -> dict[str, Any]:
        parts = zip(self._codes.items(), np.split(point, self._cuts), strict=True)
        return {name: code.decode(part) for (name, code), part in parts}

    def snap(self, points: np.ndarray, random: np.random.Generator) -> np.ndarray:
        parts = zip(self._codes.values(), np.split(points, self._cuts, axis=1), strict=True)
        return np.hstack([code.snap(part, random) for code, part in parts])
