"""Which scale a plan gives to which problem."""

from collections.abc import Collection
from typing import Any

from prefcore._inputs.checks import as_positive
from prefcore.problems import BuiltinProblem
from prefcore.study import _checks as check
from prefcore.study.problems.probing import OwnProblem

Scale = tuple[float, ...] | None


def scale_for(
    value: Any, problem: BuiltinProblem | OwnProblem, names: Collection[str] | None = None
) -> Scale:
    """Resolve "problem", a list, or a table of those by one of `names` or number of objectives."""
    label = problem.entry["label"] if isinstance(problem, OwnProblem) else problem.name
    if isinstance(value, dict):
        for key in value:
            if names is not None and not key.isdecimal():
                check.one_of(key, names)
        value = value.get(label, value.get(str(problem.n_obj), "problem"))
    if value is None:
        return None
    if value == "problem":
        return tuple(problem.scale.tolist())
    if not isinstance(value, list) or len(value) != problem.n_obj:
        raise ValueError(
            f'expected "problem" or one positive number for each of the {problem.n_obj} objectives '
            f"of {label}, got {value!r}. For several problems, give a table by name."
        )
    return tuple(as_positive(unit) for unit in value)
