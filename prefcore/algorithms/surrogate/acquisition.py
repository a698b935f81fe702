"""How promising a point is for a target, by models of the evaluations nearby."""

from typing import NamedTuple, Self

import numpy as np

from prefcore.algorithms.evaluations import Evaluations
from prefcore.algorithms.surrogate.model import Model
from prefcore.algorithms.surrogate.targets import distance

NEIGHBORS = 80  # a fit costs the cube of this
FEWEST = 3  # values for a model
_CAUTION = 0.5  # in standard deviations


class Acquisition(NamedTuple):
    """A model of each objective, and of each limit, which is kept where it is at most 0."""

    objectives: list[Model]
    limits: list[Model]

    @classmethod
    def fitted(cls, by_nearness: Evaluations) -> Self:
        """Fit each model to the nearest rows that have its value. Failure is one more limit."""
        has_failed = np.isinf(by_nearness.CV)
        working = by_nearness.take(~has_failed)
        objectives = [Model(*_known(working.X, values)) for values in working.F.T]
        limits = []
        for column in working.G.T:
            X, values = _known(working.X, column)
            # One that has always held still matters, unless it was never near to being broken.
            if len(values) >= FEWEST and values.max() + np.ptp(values) > 0:
                if values.min() == 0:  # a violation, which does not say how safe a feasible row is
                    values = np.where(values > 0, values, -np.median(values[values > 0]))
                limits.append(Model(X, values))
        if has_failed[:NEIGHBORS].any():
            marks = np.where(has_failed, 1.0, -1.0)
            limits.append(Model(*_known(by_nearness.X, marks), may_warp=False))
        return cls(objectives, limits)

    def __call__(self, X: np.ndarray, targets: np.ndarray, optimism: np.ndarray) -> np.ndarray:
        """Score each row for its target, the lower the better.

        Doubt counts for a point in the objectives, by `optimism` standard deviations, and against
        it in the limits.
        """
        hopes = np.column_stack([model.bound(X, -optimism) for model in self.objectives])
        excess = [np.maximum(model.bound(X, _CAUTION), 0) for model in self.limits]
        return distance(hopes, sum(excess, np.zeros(len(X))), targets)


def _known(X: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    rows = np.flatnonzero(np.isfinite(values))[:NEIGHBORS]
    return X[rows], values[rows]
