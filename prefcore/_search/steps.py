"""The one loop behind every algorithm: ask for children, evaluate them, tell the algorithm.

A generational algorithm hands out a population at a time and a steady-state one a single child.
`Steps` asks and tells from Python. `_run` does the same in machine code, for a compiled problem. It
takes its steps as function pointers, so it is compiled once for all of them.
"""

import warnings
from collections.abc import Callable
from functools import cached_property, lru_cache, partial
from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import is_jitted

from prefcore._kernels.compile import kernel
from prefcore._kernels.random import uniform
from prefcore.algorithms.algorithm import Algorithm
from prefcore.algorithms.state import N_EVALS, N_PARENTS, SIZE, State
from prefcore.problems import EVALUATE


@kernel(_nrt=False)
def _scatter(state: State) -> int:
    for row in range(state.counts[SIZE]):
        for j in range(len(state.lower)):
            span = state.upper[j] - state.lower[j]
            state.X[row, j] = min(state.lower[j] + uniform(state.random) * span, state.upper[j])
    return state.counts[SIZE]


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
        n_children = breed(state) if state.counts[N_PARENTS] else _scatter(state)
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
        _register(state, n_children)
        survive(state, n_children)
        state.counts[N_PARENTS] = min(state.counts[N_PARENTS] + n_children, state.counts[SIZE])


class Steps:
    """An algorithm's steps, to be called from Python with states of one type.

    numba works out the types of a kernel's arguments in every call, which for a `State` costs
    more than a steady-state step does. These calls go straight to the machine code.
    """

    def __init__(self, state: State, algorithm: Algorithm) -> None:
        self._type, self._algorithm = numba.typeof(state), algorithm

    def ask(self, state: State) -> tuple[int, int]:
        """Write the next candidates to `state.X`, and return their first row and their number."""
        first = state.counts.item(N_PARENTS)
        return first, self._breed(state) if first else _scatter(state)

    def tell(self, state: State, n_children: int) -> None:
        """Take in the first `n_children` candidates, whose F and CV have been filled in."""
        self._register(state, n_children)
        self._survive(state, n_children)
        if (n_parents := state.counts.item(N_PARENTS)) != (size := state.counts.item(SIZE)):
            state.counts[N_PARENTS] = min(n_parents + n_children, size)

    @cached_property
    def _breed(self) -> Any:
        return _entry_point(self._algorithm.breed, self._type)

    @cached_property
    def _register(self) -> Any:
        return _entry_point(_register, self._type, types.int64)

    @cached_property
    def _survive(self) -> Any:
        return _entry_point(self._algorithm.survive, self._type, types.int64)


def _entry_point(step: Any, *argument_types: Any) -> Any:
    if not is_jitted(step):
        return step
    try:
        return step.compile(argument_types)  # only a lookup, if that was done before
    except RuntimeError:  # it was declared with other types, and numba must convert to those
        return step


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
    state: State,
    algorithm: Algorithm,
    evaluate: Any,
    parameters: np.ndarray,
    signs: np.ndarray,
    may_raise: bool = False,
) -> Callable[[np.ndarray, np.ndarray, np.ndarray, int], tuple[int, int]]:
    """Return a function that evaluates at least `count` more solutions without leaving C speed.

    It takes X, F and CV, with room for that many rows and one population more, and `count`. It
    returns the number of rows filled and the size of the last batch. That batch has not been told,
    because the budget or a checkpoint may cut it short.
    """
    steps = [algorithm.breed, algorithm.survive, evaluate]
    run, addresses = _linked(numba.typeof(state), *steps)
    # An exception does not pass through a bare address. numba then looks it up in every call.
    return partial(run, state, *(steps if may_raise else addresses), parameters, signs)
