"""What a search that learns from its evaluations has seen."""

from typing import NamedTuple, Self

import numpy as np


class Evaluations(NamedTuple):
    """A row for each evaluation, the oldest first. All objectives are minimized."""

    X: np.ndarray
    F: np.ndarray
    G: np.ndarray  # a column per constraint, with NaN where its value is not known
    CV: np.ndarray  # infinite after a failure
    # Its place among the search's own evaluations. Negative for one that came from earlier work.
    numbers: np.ndarray

    @classmethod
    def none(cls, n_var: int, n_obj: int) -> Self:
        X, F, G = (np.empty((0, width)) for width in (n_var, n_obj, 0))
        return cls(X, F, G, np.empty(0), np.empty(0, np.int64))

    def take(self, rows: np.ndarray) -> Self:
        return type(self)(*(part[rows] for part in self))

    def joined(self, later: Self) -> Self:
        width = max(self.G.shape[1], later.G.shape[1])
        first, second = (each._replace(G=widened(each.G, width)) for each in (self, later))
        return type(self)(*map(np.concatenate, zip(first, second, strict=True)))


def widened(G: np.ndarray, width: int) -> np.ndarray:
    """Add columns of NaN, up to this many."""
    return np.hstack([G, np.full((len(G), width - G.shape[1]), np.nan)])
