"""Which scale a plan gives to which problem."""

from typing import Any

from prefcore.problems import PROBLEM_NAMES, BuiltinProblem
from prefcore.study import _checks as check

Scale = tuple[float, ...] | None


def scale_for(value: Any, problem: BuiltinProblem) -> Scale:
    """Resolve "problem", a list, or a table of those by problem name or number of objectives."""
    if isinstance(value, dict):
        for key in value:
            if not key.isdecimal():
                check.one_of(key, PROBLEM_NAMES)
        value = value.get(problem.name, value.get(str(problem.n_obj), "problem"))
    if value is None:
        return None
    if value == "problem":
        return tuple(problem.scale.tolist())
    if not isinstance(value, list) or len(value) != problem.n_obj:
        raise ValueError(
            f'expected "problem" or one positive number for each of the {problem.n_obj} objectives '
            f"of {problem.name}, got {value!r}. For several problems, give a table by name."
        )
    return tuple(float(check.positive(unit)) for unit in value)
