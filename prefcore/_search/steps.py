"""The two steps of every search: ask the algorithm for children, and tell it their values.

A generational algorithm hands out a population at a time, and a steady-state one a single child.
"""

from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import is_jitted

from prefcore._kernels.compile import kernel
from prefcore._kernels.random import uniform
from prefcore.algorithms.algorithm import Algorithm
from prefcore.algorithms.state import N_EVALS, N_PARENTS, SIZE, State


@kernel(_nrt=False)
def scatter(state: State) -> int:
    """Draw the first population."""
    for row in range(state.counts[SIZE]):
        for j in range(len(state.lower)):
            span = state.upper[j] - state.lower[j]
            state.X[row, j] = min(state.lower[j] + uniform(state.random) * span, state.upper[j])
    return state.counts[SIZE]


@kernel(_nrt=False)
def register(state: State, n_children: int) -> None:
    """Number the children, and take their values into account."""
    first = state.counts[N_PARENTS]
    for i in range(n_children):
        state.ids[first + i] = state.counts[N_EVALS] + i
    state.counts[N_EVALS] += n_children
    for j in range(len(state.ideal)):
        for row in range(np.uint64(first), np.uint64(first + n_children)):
            if state.CV[row] == np.inf:  # it failed, and an algorithm never sees a NaN
                state.F[row, j] = 0.0
            state.judged[row, j] = state.F[row, j]
            if state.F[row, j] < state.ideal[j] and state.CV[row] == 0:
                state.ideal[j] = state.F[row, j]


class Steps:
    """An algorithm's steps, to be called from Python with states of one type.

    numba works out the types of a kernel's arguments in every call, which for a `State` costs
    more than a steady-state step does. These calls go straight to the machine code.
    """

    def __init__(self, state: State, algorithm: Algorithm) -> None:
        state_type = numba.typeof(state)
        breed = algorithm.breed
        self._breed = breed if algorithm.propose else _entry_point(breed, state_type)
        self._register = _entry_point(register, state_type, types.int64)
        self._survive = _entry_point(algorithm.survive, state_type, types.int64)

    def ask(self, state: State) -> np.ndarray:
        """Write the next candidates to `state.X`, and return those rows."""
        first = state.counts.item(N_PARENTS)
        count = self._breed(state) if first else scatter(state)
        return state.X[first : first + count]

    def tell(self, state: State, n_children: int) -> None:
        """Take in the first `n_children` candidates, whose F and CV have been filled in."""
        self._register(state, n_children)
        self._survive(state, n_children)
        if (n_parents := state.counts.item(N_PARENTS)) != (size := state.counts.item(SIZE)):
            state.counts[N_PARENTS] = min(n_parents + n_children, size)


def _entry_point(step: Any, *argument_types: Any) -> Any:
    if not is_jitted(step):
        return step
    try:
        return step.compile(argument_types)  # only a lookup, if that was done before
    except RuntimeError:  # it was declared with other types, and numba must convert to those
        return step
