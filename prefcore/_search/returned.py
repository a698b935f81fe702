"""Take apart values that come with names: a dict for one candidate, or a table for several."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from prefcore._inputs.names import matched

Extras = dict[Any, Any]


def objectives_and_extras(f: Any, names: Sequence[str] | None) -> tuple[Any, Extras]:
    """Return one candidate's objective values in order, and what else came with them."""
    if not names or not _has_names(f, names):
        return matched(f, names, "What was returned"), {}
    if missing := [name for name in names if name not in f]:
        raise ValueError(
            f"The returned values lack {missing}, which ref_point names. Their keys are "
            f"{list(f.keys())}. For an evaluation that failed, return NaN."
        )
    return [f[name] for name in names], {key: f[key] for key in list(f.keys()) if key not in names}


def table_and_extras(F: Any, count: int, names: Sequence[str] | None) -> tuple[Any, list[Extras]]:
    """Do the same for `count` candidates."""
    extras: list[Extras] = [{}] * count
    if names and (rows := named_rows(F, count, names)):
        parts = [objectives_and_extras(row, names) for row in rows]
        F = [f if np.ndim(f) else [f] * len(names) for f, _ in parts]  # one NaN for a whole row
        extras = [more for _, more in parts]
    return matched(F, names, "The table of values"), extras


def constraint_values(g: Any) -> Any:
    return np.hstack([*g.values()]) if isinstance(g, Mapping) and g else g


def constraint_table(G: Any, count: int) -> Any:
    rows = named_rows(G, count, None)
    return [constraint_values(row) for row in rows] if rows else G


def constraints_by_row(G: Any, count: int) -> Sequence[Any]:
    """Split checked constraint values, with their names if they have any."""
    if rows := named_rows(G, count, None):
        return rows
    if G is None or np.size(G) < count:  # there are none, or the whole call failed
        return [None] * count
    return list(np.reshape(G, (count, -1)))


def named_rows(table: Any, count: int, names: Sequence[str] | None) -> list[Any] | None:
    """Split a table into `count` rows if it has names, as columns or in each row."""
    if _has_names(table, names):
        columns = {key: _column(table[key], key, count) for key in list(table.keys())}
        return [{key: column[row] for key, column in columns.items()} for row in range(count)]
    if isinstance(table, list | tuple) and any(_has_names(row, names) for row in table):
        if len(table) != count:
            raise ValueError(f"There are {len(table)} rows of values for {count} candidates.")
        return list(table)
    return None


def _has_names(values: Any, names: Sequence[str] | None) -> bool:
    """A pandas object that lacks some of the objectives' names is read by position."""
    if isinstance(values, Mapping):
        return True
    return bool(names) and hasattr(values, "keys") and set(names or ()) <= set(values.keys())


def _column(values: Any, key: Any, count: int) -> list[Any]:
    is_single = isinstance(values, str | Mapping) or not np.iterable(values)
    column = [values] * count if is_single else list(values)
    if len(column) != count:
        raise ValueError(f"{key!r} has {len(column)} values. Give one for each of {count} rows.")
    return column
