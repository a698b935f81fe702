"""What some optimizers declare in their files: the objectives, and the rows to leave out."""

import operator
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from prefcore.files.numbers import to_numbers
from prefcore.files.table import Table

_SETTING = re.compile(r"#\s*(?:NumberOf)?([\w.]+)\s*=\s*(.*)")
_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*(?:[eE][+-]?\d+)?|inf)")
_DEFINITION = re.compile(r'(?:\w+\.)*(\w+)\((?:".*",)?(.*)\)')
# The sign of value - threshold, or 0 within the tolerance, compared with 0.
_COMPARISONS = {
    "Equal": operator.eq,
    "NotEqual": operator.ne,
    "LessThan": operator.lt,
    "LessThanOrEqual": operator.le,
    "GreaterThan": operator.gt,
    "GreaterThanOrEqual": operator.ge,
}


@dataclass(frozen=True)
class RowFilter:
    column: int
    keeps: Callable[[Any], np.ndarray]
    reason: str


@dataclass
class Declared:
    """What a file declares about its columns."""

    objectives: list[int] = field(default_factory=list)
    maximized: list[int] = field(default_factory=list)
    filters: list[RowFilter] = field(default_factory=list)


def recognize(table: Table) -> Declared:
    return _moea_framework(table) or _optuna(table) or Declared(maximized=list(table.maximized))


def _optuna(table: Table) -> Declared | None:
    names = [name.casefold().replace(" ", "_") for name in table.header or []]
    values = [j for j, name in enumerate(names) if name.startswith("values_")]
    if not values:
        return None
    if all(names[j].removeprefix("values_").isdecimal() for j in values):
        values.sort(key=lambda j: int(names[j].removeprefix("values_")))
    declared = Declared(values)
    if "state" in names:
        declared.filters.append(RowFilter(names.index("state"), _is_complete, "not COMPLETE"))
    if "system_attrs_constraints" in names:
        column = names.index("system_attrs_constraints")
        declared.filters.append(RowFilter(column, _none_positive, "infeasible"))
    return declared


def _is_complete(states: Any) -> np.ndarray:
    # Early versions of Optuna wrote TrialState.COMPLETE.
    return np.array([str(s).strip().upper().rpartition(".")[2] == "COMPLETE" for s in states], bool)


def _none_positive(constraints: Any) -> np.ndarray:
    lists = (str(cell).replace("float64", "").replace("float32", "") for cell in constraints)
    return np.array([all(float(v) <= 0 for v in _NUMBER.findall(text)) for text in lists], bool)


def _settings(preamble: Sequence[str]) -> dict[str, str]:
    return {m[1]: m[2].replace("\\", "") for m in map(_SETTING.fullmatch, preamble) if m}


def is_moea_header(preamble: Sequence[str]) -> bool:
    return _settings(preamble).get("Objectives", "").isdecimal()


def _moea_framework(table: Table) -> Declared | None:
    if not is_moea_header(table.preamble) or table.header:
        return None
    settings = _settings(table.preamble)
    n_var, n_obj, n_con = (
        int(text) if (text := settings.get(key, "")).isdecimal() else 0
        for key in ("Variables", "Objectives", "Constraints")
    )
    # A file may be written without its variables, or without its constraints.
    layouts = {(v, c) for v in (n_var, 0) for c in (n_con, 0) if v + n_obj + c == table.width}
    if len(layouts) != 1:
        table.notes.append(
            f"The header counts {n_var} variables, {n_obj} objectives and {n_con} constraints, "
            f"which does not settle the {table.width} columns; it was not used."
        )
        return None
    [(n_var, n_con)] = layouts
    declared = Declared(list(range(n_var, n_var + n_obj)))
    for i, column in enumerate(declared.objectives, 1):
        if settings.get(f"Objective.{i}.Definition", "").partition("(")[0].endswith("Maximize"):
            declared.maximized.append(column)
    for i in range(1, n_con + 1):
        definition = settings.get(f"Constraint.{i}.Definition", "Equal(0.0)")
        if keeps := _constraint(definition):
            declared.filters.append(RowFilter(n_var + n_obj + i - 1, keeps, "infeasible"))
        else:
            table.notes.append(f"Constraint {i} is of an unknown kind and was not checked.")
    return declared


def _constraint(definition: str) -> Callable[[Any], np.ndarray] | None:
    match = _DEFINITION.fullmatch(definition)
    numbers = [float(text) for text in _NUMBER.findall(match[2])] if match else []
    if match and match[1] in _COMPARISONS and numbers:
        return partial(_satisfies, _COMPARISONS[match[1]], numbers[0], sum(numbers[1:2]))
    return None


def _satisfies(compare: Any, threshold: float, tolerance: float, cells: Any) -> np.ndarray:
    excess = to_numbers(cells, ".") - threshold
    # A row that cannot be read is kept here, to be reported with its line number.
    return compare(np.where(abs(excess) <= tolerance, 0, excess), 0) | np.isnan(excess)
