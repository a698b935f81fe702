"""The values beneath a table's noise."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from prefcore._inputs.warnings import warn

if TYPE_CHECKING:
    import pandas as pd

    from prefcore._experiments.sheet import Column


def estimate(
    table: Any, variables: str | Sequence[str], columns: str | Sequence[str]
) -> "pd.DataFrame":
    """Return a copy of the table in which `columns` hold a model's estimates of their true values.

    The best of many noisy measurements owes some of its lead to luck. Pick from these instead.

    Parameters
    ----------
    table : DataFrame
        As for `suggest`. A missing result is estimated too. A failed row gets NaN.
    variables : list of str
        The columns that say which design a row is. Rows that agree in them are replicates. Numbers
        go into a Gaussian process. Text, such as a model's name, splits the rows into groups, and
        each gets its own. Where designs are too few for that, replicates are averaged.
    columns : list of str
        The measured columns.

    Returns
    -------
    DataFrame
        After each of `columns` comes ``<name>_sd``, the standard deviation of its estimate. That
        is less than the noise of one measurement.

    Examples
    --------
    >>> import pandas as pd
    >>> runs = pd.DataFrame({"model": ["a", "a", "b", "b"], "score": [70, 80, 77, 79]})
    >>> estimate(runs, ["model"], ["score"]).round(1)
      model  score  score_sd
    0     a   75.0       3.9
    1     a   75.0       3.9
    2     b   78.0       3.3
    3     b   78.0       3.3
    """
    from prefcore._experiments.sheet import as_frame, column_named, from_frame, read_columns

    frame = as_frame(table)
    sheet = from_frame(frame)
    variables, columns = ([x] if isinstance(x, str) else list(x) for x in (variables, columns))
    if taken := [f"{name}_sd" for name in columns if f"{name}_sd" in frame]:
        raise ValueError(
            f"The table has {taken} already. Give the measurements, and not earlier estimates. If "
            "those columns are your own, rename them."
        )
    numbers = [column_named(sheet, name) for name in (*variables, *columns)]
    by_number = read_columns(sheet, numbers, ".")
    read = [by_number[j] for j in numbers]
    found = estimates(read[: len(variables)], read[len(variables) :])
    for name, (mean, deviation) in dict(zip(columns, found, strict=True)).items():
        frame[name] = mean
        frame.insert(list(frame).index(name) + 1, f"{name}_sd", deviation)
    return frame


def estimates(variables: list["Column"], results: list["Column"]) -> np.ndarray:
    """Return the means and their standard deviations, in the shape (results, 2, rows)."""
    from prefcore._experiments.smoothing import fewest_designs, smoothed

    if not (variables and results) or {x.number for x in variables} & {x.number for x in results}:
        raise ValueError("Name at least one variable and one measured column, and none as both.")
    is_spare = np.all([column.is_empty for column in (*variables, *results)], axis=0)
    rows = ~is_spare & ~np.any([column.has_failed for column in results], axis=0)
    variables = sorted(variables, key=lambda column: column.table.label(column.number))
    numbers = [column.settings(~rows) for column in variables if not column.is_text]
    texts = [[str(cell).strip() for cell in column.cells] for column in variables if column.is_text]
    X = np.column_stack([np.empty((len(rows), 0)), *numbers])
    groups = np.unique(np.transpose([[""] * len(rows), *texts]), axis=0, return_inverse=True)[1]
    found = np.full((len(results), 2, len(rows)), np.nan)
    for column, both in zip(results, found, strict=True):
        if rows.any():
            both[:, rows] = smoothed(X[rows], groups.ravel()[rows], column.results()[rows])
        if count := np.count_nonzero(~np.isnan(both[0]) & np.isnan(both[1])):
            warn(
                f"{count:,} values of {column.table.label(column.number)!r} stay as measured, with "
                f"no standard deviation. That takes replicates, or {fewest_designs(len(numbers))} "
                "different designs."
            )
    return found
