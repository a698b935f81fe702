"""Spend a search's budget on a problem, from Python or in the compiled loop.

A turn evaluates some candidates and tells the search. All kinds of turn give the same search, so
they can follow each other in any order. If one is interrupted, it archives what it has finished.
"""

from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np
from numba.extending import is_jitted

from prefcore._search.outcomes import plain_outcome
from prefcore._search.search import Search
from prefcore._search.steps import compiled_loop
from prefcore.problems import BuiltinProblem, compiled
from prefcore.problems.user import Objectives

Report = Callable[[int], Any]

# The compiled loop hands back control this often, for Ctrl-C and the progress bar.
_STRETCH = 16_384
_STRETCH_SECONDS = 0.1


def drive(search: Search, objectives: Objectives, report: Report) -> None:
    """Take turns until the budget is spent, and `report` the evaluations as they finish."""
    problem, algorithm = objectives.problem, search.algorithm
    has_kernels = is_jitted(algorithm.breed) and is_jitted(algorithm.survive)
    if not search.remaining:
        return
    if has_kernels and isinstance(problem, BuiltinProblem):
        _drive_builtin(search, problem, report)
    elif has_kernels and is_jitted(problem) and not objectives.vectorized:
        _drive_compiled_function(search, objectives, report)
    while search.remaining:
        _python_turn(search, objectives, report)


def _python_turn(search: Search, objectives: Objectives, report: Report) -> None:
    X = search.ask()
    if objectives.vectorized:
        F, G = objectives.evaluate(X)
        search.tell_values(X, F, G)
        report(len(X))
    elif len(X) == 1:
        x = X[0]
        f, g = objectives.evaluate(x)
        f, violation = plain_outcome(f, g, len(search.signs)) or search.one_outcome(f, g)
        search.tell_one(x, f, violation)
        report(1)
    else:
        _evaluate_in_turn(search, objectives, X, report)


def _evaluate_in_turn(
    search: Search, objectives: Objectives, X: np.ndarray, report: Report
) -> None:
    n_obj, before = search.archive.n_obj, search.archive.n_added
    # A lone function is called directly, on the rows of one copy, to spare a copy per call.
    lone = None if objectives.constraints or objectives.n_obj else objectives.problem
    values: list[float] = []
    violations: list[float] = []

    def finished() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        done = len(violations)
        F = np.fromiter(values, float, done * n_obj).reshape(done, n_obj)
        return X[:done], F, np.array(violations)

    try:
        for x in X.copy():
            f, g = objectives.evaluate(x) if lone is None else (lone(x), None)
            f, violation = plain_outcome(f, g, n_obj) or search.one_outcome(f, g)
            values += f
            violations.append(violation)
            report(1)
        search.tell(*finished())
    except BaseException:
        if search.archive.n_added == before:
            search.record(*finished())  # each of them may have taken hours
        raise


def _drive_builtin(search: Search, problem: BuiltinProblem, report: Report) -> None:
    run = compiled_loop(
        search.state, search.algorithm, problem.kernel, problem.parameters, search.signs
    )
    # Growing the archive step by step, and copying X into it, would each cost a tenth of a run.
    room = int(min(search.remaining, 4 * _STRETCH)) + search.state.pop_size
    search.archive._next_rows(room, problem.n_var)
    while search.remaining:
        _compiled_turn(search, run, _STRETCH, report)


def _drive_compiled_function(search: Search, objectives: Objectives, report: Report) -> None:
    """Use the compiled loop while the function is quick. Return early if it cannot run there.

    A slow function gains nothing in that loop, and would keep Ctrl-C waiting. So each turn's pace
    decides the kind and the length of the next, and the first is taken from Python.
    """
    stretch, run = 0, None
    while search.remaining:
        is_quick = stretch >= search.state.pop_size
        if is_quick and run is None:
            evaluate = compiled.as_kernel(objectives.problem, objectives.constraints)
            if evaluate is None:
                return
            run = _guarded_loop(search, evaluate)
        before, start = search.archive.n_added, perf_counter()
        if is_quick:
            _compiled_turn(search, run, stretch, report)
        else:
            _python_turn(search, objectives, report)
        pace = (search.archive.n_added - before) / max(perf_counter() - start, 1e-9)
        stretch = min(int(pace * _STRETCH_SECONDS), _STRETCH)


def _guarded_loop(search: Search, evaluate: Any) -> Callable[..., tuple[int, int]]:
    """Return the compiled loop around a user's function, with the Python path's complaints."""
    notes = np.zeros(3)
    run = compiled_loop(search.state, search.algorithm, evaluate, notes, search.signs, True)

    def guarded(*arguments: Any) -> tuple[int, int]:
        notes[compiled.ALLOWED] = search.remaining
        try:
            return run(*arguments)
        except compiled.WrongLengthError:
            raise search.shape_error((1, int(notes[compiled.LENGTH])), 1) from None
        finally:
            if notes[compiled.FAILED]:
                search.warn_of_failure()

    return guarded


def _compiled_turn(search: Search, run: Any, stretch: int, report: Report) -> None:
    before, budget = search.archive.n_added, search.remaining
    count = int(min(search.until_next_duty, stretch))
    X = search.archive._next_rows(count + search.state.pop_size, len(search.state.lower))
    F, CV = np.empty((len(X), search.archive.n_obj)), np.full(len(X), -1.0)  # -1: not evaluated
    told = len(X)
    try:
        logged, n_last = run(X, F, CV, count)
        told, last = logged - n_last, slice(logged - n_last, int(min(logged, budget)))
        search.record(X[:told], F[:told], CV[:told])
        search.tell(X[last], F[last], CV[last])
    except BaseException:
        if (kept := search.archive.n_added - before) <= told:  # or a checkpoint stopped the run
            rest = slice(kept, int(min(int(np.count_nonzero(CV >= 0)), budget)))
            search.record(X[rest], F[rest], CV[rest])
        raise
    report(search.archive.n_added - before)
