"""Objectives by name: match dicts, Series and column names to the columns of a DataFrame."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from prefcore._inputs.warnings import warn

# What users may give per objective: values in the columns' order, or by the columns' names.
PerObjective = ArrayLike | Mapping[Any, Any]
# A column of this name says what a row is called, even if it holds numbers.
IDENTIFIER = re.compile(r"(?i)(.*[ _])?(id|index|no\.?|number|name|trial|design)")


class Names(NamedTuple):
    """What a search's objectives and variables are called, as far as they have names."""

    objectives: Sequence[str] | None = None
    variables: Sequence[str] | None = None

    def columns(self, n_obj: int, n_var: int) -> tuple[list[str], list[str]]:
        """Return a different column name for each objective and each variable."""
        objectives = self.objectives or [f"f{j + 1}" for j in range(n_obj)]
        variables = self.variables or [f"x{j + 1}" for j in range(n_var)]
        both = distinct([*objectives, *variables])
        return both[:n_obj], both[n_obj:]


class Labels(Names):
    """The columns of tables that were added to an archive. They match rows, but name no output."""

    @classmethod
    def of(cls, F: Any, X: Any) -> Self:
        return cls(labels_of(F), labels_of(X))

    def columns(self, n_obj: int, n_var: int) -> tuple[list[str], list[str]]:
        return Names().columns(n_obj, n_var)


def labels_of(table: Any) -> list[str] | None:
    """Return the names in a DataFrame or a Series, if they are different texts."""
    return names_in(table, "") if hasattr(table, "iloc") else None


def matched(table: Any, names: Sequence[str] | None, argument: str) -> Any:
    """Put a table's columns in the order of `names`. Warn if it has other names."""
    if not (names and (labels := labels_of(table))):
        return table
    if set(names) <= set(labels):
        return table[list(names)]
    warn(
        f"{argument} has the names {labels}, where {list(names)} are expected. It is read by "
        "position. Use the same names to be sure."
    )
    return table


def distinct(names: Iterable[str]) -> list[str]:
    """Add underscores to each name that an earlier one has taken."""
    taken: dict[str, None] = {}
    for name in names:
        while name in taken:
            name += "_"
        taken[name] = None
    return list(taken)


def names_in(values: Any, argument: str) -> list[str] | None:
    """Return the keys of a dict, of a Series with names, or of the first in a list of them."""
    first = values[0] if isinstance(values, list | tuple) and values else values
    names = list(first.keys()) if hasattr(first, "keys") else []
    if names and all(isinstance(name, str) for name in names) and len(set(names)) == len(names):
        return names
    if isinstance(first, Mapping):
        raise ValueError(f"The keys of {argument} must be names, as text, but are {names}.")
    return None


def in_order(names: Sequence[Any] | None, **arguments: Any) -> list[Any]:
    """Return each argument in the order of the objectives, which have these names or none."""
    columns = None if names is None else list(names)
    return [_ordered(value, name, columns) for name, value in arguments.items()]


def by_position(table: Any, **arguments: Any) -> tuple[Any, ...]:
    """Return the objectives' columns of `table`, then each argument in their order.

    A reference point with names says which columns are the objectives.
    """
    wish: Any = arguments.get("ref_point")
    wish = wish[0] if isinstance(wish, list | tuple) and wish else wish
    if hasattr(table, "iloc") and hasattr(table, "columns") and hasattr(wish, "keys"):
        names = list(wish.keys())
        # A Series that is numbered 0, 1, ... was given no names.
        if isinstance(wish, Mapping) or all(isinstance(name, str) for name in names):
            table = table[[name for name in table if name in names]] if _has(table, wish) else table
    return table, *in_order(getattr(table, "columns", None), **arguments)


def same_columns(table: Any, model: Any) -> Any:
    """Return the columns of `table` that `model` has, in its order, if both have those names."""
    if not (hasattr(table, "keys") and hasattr(model, "columns")):
        return table
    columns = list(model.columns)
    if list(table.keys()) == columns:
        return table
    is_wider = len(table.keys()) > len(columns) and all(isinstance(n, str) for n in columns)
    if is_wider and hasattr(table, "columns") and _has(table, model):
        return table[columns]
    return _ordered(table, "F", columns)


def _has(table: Any, named: Any) -> bool:
    return len(named.keys()) > 0 and set(named.keys()) <= set(table.columns)


def _ordered(value: Any, name: str, columns: list[Any] | None) -> Any:
    if name == "maximize":
        value = _as_flags(value, columns)
    if isinstance(value, list | tuple) and any(hasattr(each, "keys") for each in value):
        return [_ordered(each, name, columns) for each in value]
    if not hasattr(value, "keys"):
        return value
    keys = list(value.keys())
    if not isinstance(value, Mapping) and (
        columns is None
        or all(key not in columns for i, key in enumerate(keys) if [key] != columns[i : i + 1])
    ):
        return value  # no label of this pandas object contradicts its position
    columns = _require_known(keys, name, columns)
    if missing := [column for column in columns if column not in keys]:
        raise ValueError(f"{name} has no value for {missing}. Give one for each of {columns}.")
    return [value[key] for key in columns] if isinstance(value, Mapping) else value[columns]


def _as_flags(maximize: Any, columns: list[Any] | None) -> Any:
    """Turn the names of the maximized objectives into a flag for each objective."""
    if isinstance(maximize, Mapping):
        return dict.fromkeys(columns or (), False) | dict(maximize)
    names = [maximize] if isinstance(maximize, str) else maximize
    if not np.iterable(names) or not all(isinstance(name, str) for name in names):
        return maximize
    names = list(names)
    if not names:
        return False
    return [column in names for column in _require_known(names, "maximize", columns)]


def _require_known(keys: list[Any], name: str, columns: list[Any] | None) -> list[Any]:
    if columns is None:
        raise ValueError(
            f"{name} must be given by position, since the objectives have no names such as "
            f"{keys}. To use names, pass the solutions as a DataFrame, or give a search its "
            "ref_point as a dict."
        )
    if unknown := [key for key in keys if key not in columns]:
        raise ValueError(f"{name} names {unknown}, but the objectives are {columns}.")
    if len(set(columns)) < len(columns):
        raise ValueError(f"{name} cannot go by name, as some of {columns} are equal. Rename them.")
    return columns
