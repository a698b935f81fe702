"""A Gaussian process for one objective or constraint.

Its kernel is a sum of three: a Matérn 5/2 with a length for each variable, a parabola in each
variable, and noise. The parabolas carry a trend beyond the data, and the noise lets the model pass
over ripples. The constant mean and the overall variance have closed forms, and need no search.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

_LIKENESS = 3.0  # how strongly the prior keeps the lengths alike
_FIRST_LOG_NOISE = -4.0
_LOG_LENGTHS, _LOG_TREND = (-3, 6), (-8, 10)


class Effort(NamedTuple):
    """How long a fit goes on, and between which logarithms it looks for the noise."""

    n_steps: int
    log_noise: tuple[float, float]


_QUICK = Effort(12, (-21, 0))  # a closer fit found no better solutions


class Warp(NamedTuple):
    """Values on another scale, on which a few huge ones do not hide the differences of the rest."""

    values: np.ndarray
    cost: float  # minus the log of the Jacobian, which makes the likelihoods of scales comparable
    back: Callable[[np.ndarray], np.ndarray]


def warps(y: np.ndarray) -> list[Warp]:
    """Return the values as they are, and their root and logarithm above a floor."""
    floor = 2 * y.min() - np.median(y) - 1e-3 * y.std() - 1e-9
    logs = np.log(y - floor)
    return [
        Warp(y, 0.0, lambda w: w),
        Warp(2 * np.sqrt(y - floor), logs.sum() / 2, lambda w: floor + w * np.abs(w) / 4),
        Warp(logs, logs.sum(), lambda w: floor + np.exp(np.minimum(w, 50))),
    ]


def matern(A: np.ndarray, B: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the kernel between the rows, and the factor that its gradient needs."""
    r = np.sqrt(5 * cdist(A, B, "sqeuclidean"))
    decay = np.exp(-r)
    slope = (1 + r) * decay
    return slope + r * r * decay / 3, slope * 5 / 3


def parabolas(X: np.ndarray) -> np.ndarray:
    """Return the features whose products are the kernel of the trend."""
    return np.column_stack([np.ones(len(X)), np.hstack([X, X * X]) / np.sqrt(X.shape[1])])


def factorized(K: np.ndarray) -> np.ndarray:
    """Return the Cholesky factor. Rounding can make that fail, and a larger diagonal mends it."""
    for jitter in np.logspace(-11, 0, 12) * K.diagonal().max():
        cholesky, failure = lapack.dpotrf(K + jitter * np.eye(len(K)), lower=True)
        if not failure and np.isfinite(cholesky.diagonal()).all():
            return cholesky
    raise np.linalg.LinAlgError("A model cannot be fitted. Check the data for extreme values.")


class Posterior:
    """The process given the data, for `logs` of the lengths, the noise and the trend's weight."""

    def __init__(self, logs: np.ndarray, X: np.ndarray, y: np.ndarray) -> None:
        self.logs, self.lengths, (self.noise, self.trend) = (
            logs,
            np.exp(logs[:-2]),
            np.exp(logs[-2:]),
        )
        self.stretched, self.features = X / self.lengths, parabolas(X)
        K, self._slope = matern(self.stretched, self.stretched)
        self._products = self.features @ self.features.T
        K += self.trend * self._products
        K.flat[:: len(y) + 1] += self.noise
        cholesky = factorized(K)
        self.root = lapack.dtrtri(cholesky, lower=True)[0]
        self._inverse = self.root.T @ self.root
        self.mean = self._inverse.sum(axis=0) @ y / self._inverse.sum()
        self.weights = self._inverse @ (y - self.mean)
        self.variance = max((y - self.mean) @ self.weights / len(y), 1e-300)
        self._unlikeness = logs[:-2] - logs[:-2].mean()
        self.misfit = (  # minus the log of the posterior density
            len(y) / 2 * np.log(self.variance)
            + np.log(cholesky.diagonal()).sum()
            + _LIKENESS / 2 * self._unlikeness @ self._unlikeness
        )

    def gradient(self) -> np.ndarray:
        """Return the derivatives of `misfit` by `logs`."""
        W = self._inverse - np.outer(self.weights, self.weights / self.variance)
        V, Z = W * self._slope, self.stretched
        by_lengths = V.sum(axis=1) @ Z**2 - (Z * (V @ Z)).sum(axis=0) + _LIKENESS * self._unlikeness
        by_noise, by_trend = self.noise * W.trace() / 2, self.trend * np.vdot(W, self._products) / 2
        return np.append(by_lengths, [by_noise, by_trend])

    def predict(self, X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the mean and the standard deviation at each row."""
        features = parabolas(X)
        k = matern(X / self.lengths, self.stretched)[0] + self.trend * features @ self.features.T
        prior = 1 + self.trend * (features**2).sum(axis=1)
        explained = ((k @ self.root.T) ** 2).sum(axis=1)
        return self.mean + k @ self.weights, np.sqrt(
            self.variance * np.maximum(prior - explained, 0)
        )


class Model:
    """The likeliest process for some data. Nothing carries over from one fit to the next."""

    def __init__(
        self, X: np.ndarray, y: np.ndarray, may_warp: bool = True, effort: Effort = _QUICK
    ) -> None:
        n_var = X.shape[1]
        self._center, self._spread = X.mean(axis=0), max(np.sqrt(X.var(axis=0).mean()), 1e-9)
        self._least, self._range = y.min(), np.ptp(y) or 1.0
        X, y = (X - self._center) / self._spread, (y - self._least) / self._range
        scales = warps(y) if may_warp else warps(y)[:1]

        def likeliest(logs: np.ndarray) -> tuple[Posterior, Warp]:
            fits = [(Posterior(logs, X, warp.values), warp) for warp in scales]
            return min(fits, key=lambda fit: fit[0].misfit + fit[1].cost)

        def misfit(logs: np.ndarray, warp: Warp) -> tuple[float, np.ndarray]:
            posterior = Posterior(logs, X, warp.values)
            return posterior.misfit, posterior.gradient()

        first_noise = np.clip(_FIRST_LOG_NOISE, *effort.log_noise)
        start = np.append(np.full(n_var, np.log(2 * np.sqrt(n_var))), [first_noise, 0.0])
        best = minimize(
            misfit,
            start,
            args=(likeliest(start)[1],),
            method="L-BFGS-B",
            jac=True,
            bounds=[*[_LOG_LENGTHS] * n_var, effort.log_noise, _LOG_TREND],
            options={"maxfun": effort.n_steps},
        )
        self._posterior, self._warp = likeliest(best.x)
        self.misfit = self._posterior.misfit + self._warp.cost

    def bound(self, X: np.ndarray, deviations: np.ndarray | float) -> np.ndarray:
        """Predict the values that lie so many standard deviations above the mean."""
        mean, deviation = self._posterior.predict((X - self._center) / self._spread)
        return self._least + self._range * self._warp.back(mean + deviations * deviation)
