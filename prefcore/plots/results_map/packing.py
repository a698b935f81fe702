"""Check the table behind the map, and pack it for `choices.js`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from prefcore.study.indicators import find_indicator

KEYS = (
    *("problem", "settings", "n_obj", "indicator", "radius", "evaluations"),
    *("algorithm", "pop_size"),
)
SCORES = ("mean", "low", "high")
MARKS = ("best", "close")


def pack(summary: pd.DataFrame, start: Mapping[str, Any]) -> tuple[dict[str, Any], bytes]:
    """Return a description of the table, and its columns as single-precision numbers.

    A key column holds positions in the description's list of that column's values.
    """
    _check(summary)
    values, columns = {}, {}
    for key in KEYS:
        column = summary[key]
        has_order = isinstance(column.dtype, pd.CategoricalDtype) or is_numeric_dtype(column)
        columns[key], found = pd.factorize(column, sort=has_order)
        values[key] = found.tolist()
    columns |= {name: summary[name].to_numpy(float) for name in (*SCORES, *MARKS)}
    indicators = {name: find_indicator(name) for name in values["indicator"]}
    header = {
        "columns": list(columns),
        "values": values,
        "start": _first_choice(start, values),
        "indicators": {
            name: {"label": each.label, "largerIsBetter": each.larger_is_better}
            for name, each in indicators.items()
        },
    }
    return header, np.array(list(columns.values()), dtype="<f4").tobytes()


def _check(summary: pd.DataFrame) -> None:
    if missing := [name for name in (*KEYS, *SCORES, *MARKS) if name not in summary]:
        raise ValueError(f"summary lacks these columns: {', '.join(missing)}.")
    if summary.empty:
        raise ValueError("summary has no rows, so the map would be empty.")
    if gaps := [name for name in (*KEYS, "mean", *MARKS) if summary[name].isna().any()]:
        raise ValueError(f"summary has missing values in {', '.join(gaps)}.")
    repeated = summary[summary.duplicated(list(KEYS))]
    if len(repeated):
        point = ", ".join(f"{key} = {repeated[key].iloc[0]}" for key in KEYS)
        raise ValueError(
            f"summary has several rows for {point}. If their runs differ in something else, give"
            " them different names in the column settings."
        )


def _first_choice(start: Mapping[str, Any], values: dict[str, list[Any]]) -> dict[str, Any]:
    choice = {key: found[0] for key, found in values.items()}
    choice |= {"algorithm": values["algorithm"], "pop_size": None}
    for key, given in start.items():
        if key not in values:
            raise ValueError(f"start: expected some of {', '.join(KEYS)}, got {key!r}.")
        is_several = key == "algorithm" and not isinstance(given, str)
        wanted = list(given) if is_several else [given]
        if not wanted or any(each not in values[key] for each in wanted):
            raise ValueError(f"start: {key} must be among {values[key]}, got {given!r}.")
        known = [each for each in values[key] if each in wanted]
        choice[key] = known if key == "algorithm" else known[0]
    return choice
