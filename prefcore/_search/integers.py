"""Variables that must be whole numbers: the algorithms breed real ones, which are then rounded."""

import hashlib
import itertools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from prefcore._kernels.compile import kernel
from prefcore._kernels.random import below, uniform

_MOST_NUDGES = 20


class WholeNumbers:
    """Rounds candidates in place, and moves those that were evaluated before to a neighbor."""

    def __init__(self, integer: Any, lower: np.ndarray, upper: np.ndarray) -> None:
        self.columns = _as_columns(integer, len(lower))
        self.least, self.most = np.ceil(lower[self.columns]), np.floor(upper[self.columns])
        for j in self.columns[self.least > self.most]:
            raise ValueError(
                f"integer: variable {j} (counting from 0) has no whole number between its bounds "
                f"{lower[j]:g} and {upper[j]:g}. Widen them."
            )
        # Half a step beyond each end, or the first and last value would be drawn half as often.
        self.bounds = np.column_stack([lower, upper])
        margin = 0.5 * (self.least < self.most)
        self.bounds[self.columns] = np.column_stack([self.least - margin, self.most + margin])
        self.seen: set[int] = set()

    @property
    def is_exhausted(self) -> bool:
        """Whether all free variables are whole, and every combination has been seen."""
        return not len(self._free_reals) and len(self.seen) >= math.prod(self._levels)

    @property
    def _levels(self) -> list[int]:
        return [int(each) + 1 for each in self.most - self.least]

    @property
    def _free_reals(self) -> np.ndarray:
        return np.setdiff1d(np.flatnonzero(self.bounds[:, 0] < self.bounds[:, 1]), self.columns)

    def round(self, X: np.ndarray, random: np.ndarray, insists: bool = False) -> int:
        """Return how many rows are new. If it `insists`, all are until the grid is exhausted."""
        _round_at_random(X, self.columns, self.least, self.most, random)
        before = len(self.seen)
        for x in X:
            for _ in range(_MOST_NUDGES):
                if self.is_new(x):
                    break
                self._nudge(x, 1, random)
            else:
                if insists and not self.is_exhausted:
                    self._find_new(x, random)
        return len(self.seen) - before

    def _nudge(self, x: np.ndarray, length: int, random: np.ndarray) -> None:
        i = below(random, len(self.columns))
        moved = x[self.columns[i]] + length * (2 * below(random, 2) - 1)
        x[self.columns[i]] = min(max(moved, self.least[i]), self.most[i])

    def _find_new(self, x: np.ndarray, random: np.ndarray) -> None:
        """Take ever longer steps. In a grid that is nearly full, count through it from there."""
        reals, levels = self._free_reals, self._levels
        for attempt in itertools.count():
            if self.is_new(x):
                return
            if len(reals):
                j = reals[below(random, len(reals))]
                x[j] = self.bounds[j, 0] + uniform(random) * np.ptp(self.bounds[j])
            elif attempt < _MOST_NUDGES:
                self._nudge(x, 1 + below(random, attempt + 1), random)
            else:
                for j, least, count in zip(self.columns, self.least, levels, strict=True):
                    x[j] = least + (x[j] - least + 1) % count
                    if x[j] != least:
                        break

    def is_new(self, x: np.ndarray) -> bool:
        """Note a decision vector, and say whether it is the first of its kind."""
        before, code = len(self.seen), hashlib.blake2b((x + 0.0).tobytes(), digest_size=8)
        self.seen.add(int.from_bytes(code.digest()))
        return len(self.seen) > before


@kernel
def _round_at_random(
    X: np.ndarray, columns: np.ndarray, least: np.ndarray, most: np.ndarray, random: np.ndarray
) -> None:
    """Round 2.2 up one time in five. Rounding to the nearest would undo every small step."""
    for row in range(len(X)):
        for i, j in enumerate(columns):
            whole = np.floor(X[row, j])
            whole += uniform(random) < X[row, j] - whole
            X[row, j] = min(max(whole, least[i]), most[i]) + 0.0


def positions(integer: Any, variables: list[str] | None) -> Any:
    """Turn the names of the whole-number variables into positions. Leave anything else as it is."""
    names = [integer] if isinstance(integer, str) else integer
    if not variables or not np.iterable(names) or not any(isinstance(n, str) for n in names):
        return integer
    if unknown := [name for name in names if name not in variables]:
        raise ValueError(f"integer names {unknown}, but the variables are {variables}.")
    flags = integer if isinstance(integer, Mapping) else dict.fromkeys(names, True)
    return [j for j, name in enumerate(variables) if flags.get(name)]


def _as_columns(integer: Any, n_var: int) -> np.ndarray:
    marks = np.asarray(False if integer is None else integer)
    if marks.dtype == bool and marks.shape in ((), (n_var,)):
        return np.flatnonzero(np.broadcast_to(marks, n_var))
    is_numbers = marks.ndim == 1 and (marks.dtype.kind in "iu" or not len(marks))
    # A repeat gives away flags written as 0 and 1.
    if is_numbers and len(set(marks)) == len(marks) and set(marks) <= set(range(n_var)):
        return np.sort(marks).astype(np.int64)
    raise ValueError(
        f"integer must be True, a list of {n_var} times True or False, or a list of different "
        f"positions from 0 to {n_var - 1}, but is {integer!r}."
    )
