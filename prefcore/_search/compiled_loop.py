"""Evaluate a compiled problem without leaving machine code.

Its turns give the same search as those of the Python loop, so the two can follow each other in any
order. The loop takes its steps as function pointers, and is compiled once for all algorithms.
"""

import warnings
from collections.abc import Callable
from functools import lru_cache, partial
from time import perf_counter
from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import is_jitted

from prefcore._kernels.compile import kernel
from prefcore._search.python_loop import PythonLoop
from prefcore._search.search import Search
from prefcore._search.steps import register, scatter
from prefcore.algorithms.state import N_PARENTS, SIZE, State
from prefcore.problems import EVALUATE, BuiltinProblem, compiled

# Takes X, F and CV, with room for `count` rows and one population more, and `count`. Returns the
# number of rows filled and the size of the last batch. That batch has not been told, because the
# budget or a checkpoint may cut it short.
Run = Callable[[np.ndarray, np.ndarray, np.ndarray, int], tuple[int, int]]

# The loop hands back control this often, for Ctrl-C and the progress bar.
_STRETCH = 16_384
_STRETCH_SECONDS = 0.1


def run_compiled(python: PythonLoop) -> None:
    """Take over from the Python loop and spend the budget, unless something is not compiled."""
    search, problem = python.search, python.objectives.problem
    has_kernels = is_jitted(search.algorithm.breed) and is_jitted(search.algorithm.survive)
    if search.known or not (has_kernels and search.remaining):
        return
    if isinstance(problem, BuiltinProblem):
        _run_builtin(python, problem)
    elif is_jitted(problem) and not python.objectives.vectorized:
        _run_users_function(python)


def _run_builtin(python: PythonLoop, problem: BuiltinProblem) -> None:
    search = python.search
    steps = search.algorithm.breed, search.algorithm.survive, problem.kernel
    loop, addresses = _linked(numba.typeof(search.state), *steps)
    run = partial(loop, search.state, *addresses, problem.parameters, search.signs)
    # Growing the archive step by step, and copying X into it, would each cost a tenth of a run.
    room = int(min(search.remaining, 4 * _STRETCH)) + search.state.pop_size
    search.archive.table.lend_rows(room, problem.n_var)
    while search.remaining:
        _turn(python, run, _STRETCH)


def _run_users_function(python: PythonLoop) -> None:
    """Use the compiled loop while the function is quick. Return early if it cannot run there.

    A slow function gains nothing in that loop, and would keep Ctrl-C waiting. So each turn's pace
    decides the kind and the length of the next, and the first is taken from Python.
    """
    search, objectives, stretch = python.search, python.objectives, 0
    state_type = numba.typeof(search.state)
    while search.remaining:
        before, start = search.archive.n_added, perf_counter()
        if stretch < search.state.pop_size:
            python.turn()
        elif evaluate := compiled.as_kernel(objectives.problem, objectives.constraints):
            _turn(python, partial(_run_guarded, search, state_type, evaluate), stretch)
        else:
            return
        pace = (search.archive.n_added - before) / max(perf_counter() - start, 1e-9)
        stretch = min(int(pace * _STRETCH_SECONDS), _STRETCH)


def _run_guarded(
    search: Search, state_type: Any, evaluate: Any, *arguments: Any
) -> tuple[int, int]:
    """Run the loop around a user's function, with the Python loop's complaints."""
    steps = search.algorithm.breed, search.algorithm.survive, evaluate
    loop, _ = _linked(state_type, *steps)
    notes = np.zeros(3)
    notes[compiled.ALLOWED] = search.remaining
    try:
        # An exception does not pass through a bare address, so numba has to look the steps up.
        return loop(search.state, *steps, notes, search.signs, *arguments)
    except compiled.WrongLengthError:
        raise search.checks.shape_error((1, int(notes[compiled.LENGTH])), 1) from None
    finally:
        if notes[compiled.FAILED]:
            search.checks.warn_of_failure()


def _turn(python: PythonLoop, run: Run, stretch: int) -> None:
    """Evaluate up to `stretch` candidates. If that is interrupted, archive what is finished."""
    search = python.search
    before, budget = search.archive.n_added, search.remaining
    count = int(min(search.until_next_duty, stretch))
    X = search.archive.table.lend_rows(count + search.state.pop_size, len(search.state.lower))
    F, CV = np.empty((len(X), search.archive.n_obj)), np.full(len(X), -1.0)  # -1: not evaluated
    told = len(X)
    try:
        logged, n_last = run(X, F, CV, count)
        told, last = logged - n_last, slice(logged - n_last, int(min(logged, budget)))
        search.record(X[:told], F[:told], CV[:told])
        search.tell(X[last], F[last], CV[last])
    except BaseException as error:
        if told == len(X) and isinstance(error, Exception):
            python.name_point(error, X[np.count_nonzero(CV >= 0)])
        if (kept := search.archive.n_added - before) <= told:  # or a checkpoint stopped the run
            rest = slice(kept, int(min(int(np.count_nonzero(CV >= 0)), budget)))
            search.record(X[rest], F[rest], CV[rest])
        raise
    python.report(search.archive.n_added - before)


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
        n_children = breed(state) if state.counts[N_PARENTS] else scatter(state)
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
        register(state, n_children)
        survive(state, n_children)
        state.counts[N_PARENTS] = min(state.counts[N_PARENTS] + n_children, state.counts[SIZE])
