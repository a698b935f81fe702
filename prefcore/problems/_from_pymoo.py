"""Read a pymoo problem's variables, and evaluate it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

# pymoo's own tolerance for an equality constraint.
_EQUALITY_TOLERANCE = 1e-4
_TABLE_METHODS = ("evaluate", "do", "_evaluate_elementwise")
_NUMBERS = {"Real": float, "Integer": int, "Binary": bool}


def pymoo_variables(problem: Any) -> tuple[np.ndarray, list[bool]]:
    """Return the bounds of each variable, and whether it is a whole number."""
    kinds, lower, upper = _kinds(problem), problem.xl, problem.xu
    if hasattr(problem, "vars"):
        variables = zip(kinds, problem.vars.values(), strict=True)
        ranges = [each.bounds if kind in (float, int) else (0, 1) for kind, each in variables]
        lower, upper = zip(*ranges, strict=True)
    elif kinds[0] is bool and lower is None:
        lower, upper = 0, 1
    if None in kinds or None in np.append(lower, upper).tolist():
        raise ValueError(
            "prefcore's algorithms need real or whole-number variables with bounds xl and xu. For "
            "other problems, run a pymoo algorithm and record it with prefcore.pymoo."
        )
    box = np.column_stack([np.broadcast_to(x, problem.n_var) for x in (lower, upper)])
    return box, [kind is not float for kind in kinds]


def _kinds(problem: Any) -> list[Any]:
    if hasattr(problem, "vars"):
        return [_NUMBERS.get(type(each).__name__) for each in problem.vars.values()]
    kind = np.dtype(problem.vtype or float).kind
    return [bool if kind == "b" else int if kind in "iu" else float] * max(problem.n_var, 1)


def pymoo_evaluation(problem: Any) -> tuple[Callable[[np.ndarray], tuple[Any, Any]], bool]:
    """Return a function from decision vectors to F and G, and whether it takes a table of them.

    An elementwise problem gets one vector at a time, so that an interruption loses none. It gets
    the table if it has a runner, which may work in parallel, or a user's method that sees tables.
    """
    from pymoo.core.problem import LoopedElementwiseEvaluation

    is_one_by_one = hasattr(problem, "vars") or (
        getattr(problem, "elementwise", False)
        and type(problem.elementwise_runner) is LoopedElementwiseEvaluation
        and all(_is_pymoos(getattr(problem, name)) for name in _TABLE_METHODS)
    )
    return partial(_evaluate, problem, _kinds(problem)), not is_one_by_one


def _is_pymoos(method: Any, package: str = "pymoo.") -> bool:
    return getattr(method, "__module__", "").startswith(package)


def _evaluate(problem: Any, kinds: list[Any], X: np.ndarray) -> tuple[Any, Any]:
    if hasattr(problem, "vars"):  # mixed variables come as a dict
        values = [kind(value) for kind, value in zip(kinds, X, strict=True)]
        table = np.array([dict(zip(problem.vars, values, strict=True))])
    else:
        table = np.atleast_2d(X).astype(kinds[0])
    # A wrapper's `do` may drop G and H, as ConstraintsAsObjective's does, and leave no triple.
    is_wrapper = hasattr(problem, "do") and not _is_pymoos(problem.do, "pymoo.core.problem")
    extra = {"return_as_dictionary": True} if is_wrapper else {}
    out = problem.evaluate(table, return_values_of=["F", "G", "H"], **extra)
    if not isinstance(out, dict):
        out = dict(zip("FGH", out, strict=True))
    limits = [out["G"]] if problem.n_ieq_constr else []
    if problem.n_eq_constr:
        limits.append(np.abs(out["H"]) - _EQUALITY_TOLERANCE)
    rows = slice(None) if X.ndim == 2 else 0
    return out["F"][rows], np.column_stack(limits)[rows] if limits else None
