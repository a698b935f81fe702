"""The one loop behind every algorithm: ask for children, evaluate them, tell the algorithm.

A generational algorithm hands out a population at a time and a steady-state one a single child.
`ask` and `tell` run as they stand for a Python problem, and are compiled into `_run` for a
built-in one. That takes its steps as function pointers, so it is compiled once for all of them.
"""

import warnings
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import register_jitable

from prefcore._kernels.compile import kernel
from prefcore._kernels.random import uniform
from prefcore.algorithms.algorithm import Algorithm
from prefcore.algorithms.state import N_EVALS, N_PARENTS, State
from prefcore.problems import EVALUATE, BuiltinProblem


@register_jitable(_nrt=False)
def ask(state: State, breed: Callable[[State], int]) -> int:
    """Write the next candidates to `state.X`, after the parents, and return how many."""
    return breed(state) if state.counts[N_PARENTS] else _scatter(state)


@register_jitable(_nrt=False)
def tell(state: State, survive: Callable[[State, int], None], n_children: int) -> None:
    """Take in the first `n_children` candidates, whose F and CV have been filled in."""
    _register(state, n_children)
    survive(state, n_children)
    state.counts[N_PARENTS] = min(state.counts[N_PARENTS] + n_children, state.pop_size)


@kernel(_nrt=False)
def _scatter(state: State) -> int:
    for row in range(state.pop_size):
        for j in range(len(state.lower)):
            span = state.upper[j] - state.lower[j]
            state.X[row, j] = min(state.lower[j] + uniform(state.random) * span, state.upper[j])
    return state.pop_size


@kernel(_nrt=False)
def _register(state: State, n_children: int) -> None:
    first = state.counts[N_PARENTS]
    for i in range(n_children):
        state.ids[first + i] = state.counts[N_EVALS] + i
    state.counts[N_EVALS] += n_children
    for j in range(len(state.ideal)):
        for row in range(np.uint64(first), np.uint64(first + n_children)):
            state.judged[row, j] = state.F[row, j]
            if state.F[row, j] < state.ideal[j] and state.CV[row] == 0:
                state.ideal[j] = state.F[row, j]


@kernel(_nrt=False)
def _run(
    state: State,
    breed: Any,
    survive: Any,
    evaluate: Any,
    parameters: np.ndarray,
    signs: np.ndarray,
    X: np.ndarray,
    F: np.ndarray,
    CV: np.ndarray,
    count: int,
) -> tuple[int, int]:
    logged = 0
    while True:
        n_children = ask(state, breed)
        first, n_var = state.counts[N_PARENTS], X.shape[1]
        for i in range(n_children * n_var):
            X.flat[np.uint64(logged * n_var + i)] = state.X.flat[np.uint64(first * n_var + i)]
        for row in range(first, first + n_children):
            violation = evaluate(state.X[row], F[logged], parameters)
            for j in range(len(signs)):
                state.F[row, j] = F[logged, j] * signs[j]
            state.CV[row] = CV[logged] = violation
            logged += 1
        if logged >= count:
            return logged, n_children
        tell(state, survive, n_children)


@lru_cache(maxsize=256)
def _linked(state_type: Any, *steps: Any) -> tuple[Any, list[Any]]:
    """Compile `_run` and its steps, and look their addresses up once rather than in every call."""
    vector, table = types.float64[::1], types.float64[:, ::1]
    signatures = (types.int64(state_type), types.void(state_type, types.int64), EVALUATE)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", numba.NumbaExperimentalFeatureWarning)
        pointers = (types.FunctionType(signature) for signature in signatures)
        run = _run.compile(
            (state_type, *pointers, vector, vector, table, table, vector, types.int64)
        )
    return run, [
        types.CompileResultWAP(step.get_compile_result(signature))
        for step, signature in zip(steps, signatures, strict=True)
    ]


def compiled_loop(
    state: State, algorithm: Algorithm, problem: BuiltinProblem, signs: np.ndarray
) -> Callable[[int, np.ndarray], tuple[np.ndarray, np.ndarray, np.ndarray, int]]:
    """Return a function that evaluates at least `count` more solutions without leaving C speed.

    It takes `count` and room for the decision vectors of that many and one population more.
    It returns their X, F and CV, and the size of the last batch. That batch has not been told,
    because the budget or a checkpoint may cut it short.
    """
    run, steps = _linked(numba.typeof(state), algorithm.breed, algorithm.survive, problem.kernel)

    def advance(count: int, X: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
        F, CV = np.empty((len(X), problem.n_obj)), np.empty(len(X))
        logged, n_last = run(state, *steps, problem.parameters, signs, X, F, CV, count)
        return X[:logged], F[:logged], CV[:logged], n_last

    return advance
