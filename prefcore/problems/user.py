"""Users' problems, a pymoo `Problem` or a plain function, behind one interface."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from prefcore._inputs.checks import as_flag, as_floats
from prefcore.problems._from_pymoo import pymoo_evaluation, pymoo_variables
from prefcore.problems.builtin import BuiltinProblem


@dataclass(frozen=True)
class Objectives:
    """A problem as `optimize` sees it.

    `evaluate` takes a table of decision vectors if `vectorized`, and otherwise a single one. It
    may write to them, and returns F and G, or None for G.
    """

    bounds: Any
    n_obj: int | None
    evaluate: Callable[[np.ndarray], tuple[Any, Any]]
    vectorized: bool = True
    # What the user gave, for the compiled loop to use if it can.
    problem: Any = None
    constraints: Any = None
    integer: list[bool] | None = None

    @property
    def about(self) -> dict[str, Any]:
        """What can be known of the problem without running it, under the arguments' names."""
        if isinstance(self.problem, BuiltinProblem):
            return {"problem": self.problem.name}
        if type(self.problem).__module__.startswith("pymoo.problems."):
            return {"problem": type(self.problem).__name__}
        return {} if self.n_obj else {"constraints": bool(self.constraints)}

    @property
    def has_constraints(self) -> bool:
        return bool(self.constraints or getattr(self.problem, "n_constr", 0))

    @property
    def constraints_alone(self) -> Callable[[np.ndarray], Any] | None:
        """A function for the constraint values that costs no evaluation, if there is one."""
        if isinstance(self.problem, BuiltinProblem):
            return self.problem.violation
        return self.constraints if callable(self.constraints) else None

    def with_dicts(self, whole: list[int]) -> Self:
        """Hand the functions a dict if the bounds are one, with an int at the positions `whole`."""
        if not isinstance(self.bounds, Mapping):
            return self
        names, constraints = list(self.bounds), self.constraints
        problem = _taking_dicts(self.problem, names, whole)
        if callable(constraints):
            constraints = _taking_dicts(constraints, names, whole)
        evaluate = _calling(problem, constraints)
        return replace(self, evaluate=evaluate, problem=problem, constraints=constraints)


def as_task(problem: Any, bounds: Any, vectorized: bool, constraints: Any) -> Objectives:
    """Recognize what kind of problem the user gave."""
    is_pymoo = hasattr(problem, "xl") and hasattr(problem, "evaluate")
    if is_pymoo or isinstance(problem, BuiltinProblem):
        if bounds is not None or constraints is not None:
            raise ValueError(
                "This problem has its own bounds and constraints. Leave those arguments out: "
                "they are for a plain function."
            )
        if is_pymoo:
            return _from_pymoo(problem)
        box = np.column_stack([problem.lower, problem.upper])
        return Objectives(box, problem.n_obj, problem.evaluate_with_violation, True, problem)
    if not callable(problem) or isinstance(problem, type):
        raise TypeError(
            "problem must be a built-in problem such as prefcore.dtlz(2), an instance of a pymoo "
            f"Problem, or a function, but is {problem!r}."
        )
    if bounds is None:
        raise ValueError("A function needs bounds: pass bounds=[(low, high), ...], one a variable.")
    if not (constraints is None or isinstance(constraints, bool) or callable(constraints)):
        raise TypeError(
            "constraints must be one function that returns all constraint values, or True if "
            f"the problem returns the pair (objectives, constraints), but is {constraints!r}."
        )
    evaluate = _calling(problem, constraints)
    return Objectives(
        bounds, None, evaluate, as_flag(vectorized, "vectorized"), problem, constraints
    )


def as_bounds(bounds: Any) -> tuple[np.ndarray, np.ndarray]:
    """Return the lower and upper bounds from one (low, high) pair a variable."""
    if isinstance(bounds, Mapping):
        bounds = list(bounds.values())
    if hasattr(bounds, "lb"):  # scipy.optimize.Bounds
        bounds = np.column_stack([bounds.lb, bounds.ub])
    box = as_floats(bounds, "bounds")
    remedy = "Give one (low, high) pair a variable, such as bounds=[(0, 1), (-5, 5)]."
    if box.ndim != 2 or box.shape[1] != 2 or len(box) == 0:
        raise ValueError(f"bounds has shape {box.shape}. {remedy}")
    lower, upper = box.T.copy()
    if len(bad := np.flatnonzero(~np.isfinite(box).all(axis=1) | (lower > upper))):
        raise ValueError(
            f"The bounds of variable {bad[0]} (counting from 0) are {box[bad[0]].tolist()}, but "
            f"must be finite, the lower one first. {remedy}"
        )
    if (lower == upper).all():
        raise ValueError(f"These bounds leave no variable free. {remedy}")
    return lower, upper


def _calling(objectives: Any, constraints: Any) -> Callable[[np.ndarray], tuple[Any, Any]]:
    # Nested, so that it is sent as code and a worker need not import prefcore.
    def evaluate(X: np.ndarray) -> tuple[Any, Any]:
        if not constraints:
            return objectives(X), None
        if constraints is not True:
            return objectives(X.copy()), constraints(X)
        values = objectives(X)
        if isinstance(values, tuple | list) and len(values) == 2:
            return values[0], values[1]
        if has_failed(values):
            return np.nan, None
        raise ValueError(
            "With constraints=True the function must return (objectives, constraints), or NaN."
        )

    def has_failed(values: Any) -> bool:
        if isinstance(values, tuple | list | np.ndarray) and np.iterable(values):
            return len(values) > 0 and all(map(has_failed, values))
        return isinstance(values, float | np.floating | np.ndarray) and not np.isfinite(values)

    return evaluate


def _taking_dicts(function: Any, names: list[str], whole: list[int]) -> Any:
    def call(X: np.ndarray) -> Any:
        values = X.tolist() if X.ndim == 1 else list(X.T)
        for j in whole:
            values[j] = int(values[j]) if X.ndim == 1 else values[j].astype(int)
        return function(dict(zip(names, values, strict=True)))

    return call


def _from_pymoo(problem: Any) -> Objectives:
    box, integer = pymoo_variables(problem)
    return Objectives(box, problem.n_obj, *pymoo_evaluation(problem), problem, integer=integer)
