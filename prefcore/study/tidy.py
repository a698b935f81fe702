"""Take the tidy table of a study apart into cells, each with the scores of its runs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from prefcore.study.samples import Floats

SCORE = "igd_plus_c"
INSTANCE = ("problem", "n_obj", "ref_point")
KEYS = ("algorithm", *INSTANCE, "pop_size", "evaluations", "radius", "solution_set")


def split_cells(
    results: pd.DataFrame, extra_keys: Sequence[str] = ()
) -> tuple[pd.DataFrame, list[Floats]]:
    """Return the distinct cells, and for each its scores in the order of the runs."""
    require_columns(results, ["run", SCORE])
    if results.empty:
        raise ValueError("The table of results has no rows: check the filter that made it.")
    keys = list(dict.fromkeys([*keys_in(results), *extra_keys]))
    scores, runs = results[SCORE].to_numpy(dtype=float), results["run"].to_numpy()
    if np.isnan(scores).any():
        row = results.index[np.isnan(scores)][0]
        raise ValueError(f"{SCORE} is NaN in row {row}. Use infinity for a run that failed.")
    ids = group_ids(results, keys)
    order = np.lexsort((runs, ids))
    same_cell = np.diff(ids[order]) == 0
    repeated = same_cell & (runs[order][1:] == runs[order][:-1])
    if repeated.any():
        row = results.iloc[order[repeated.argmax()]]
        cell = ", ".join(f"{key} = {row[key]}" for key in [*keys, "run"])
        raise ValueError(
            f"Two rows have {cell}. The table mixes settings: keep one, or give each its own"
            " name in the algorithm column."
        )
    starts = np.flatnonzero(~same_cell) + 1
    cells = results.iloc[order[np.r_[0, starts]]][keys].reset_index(drop=True)
    names = {key: object for key in keys if isinstance(cells[key].dtype, pd.CategoricalDtype)}
    return cells.astype(names), np.split(scores[order], starts)


def contests(results: pd.DataFrame, of: str) -> list[tuple[dict[str, Any], dict[Any, pd.Series]]]:
    """Group the cells that differ in `of` alone: their setting, and by value the scores by run."""
    cells, samples = split_cells(results, require_columns(results, of))
    _, runs = split_cells(results.assign(**{SCORE: results["run"]}), [of])
    by = [key for key in cells if key != of]
    records = cells.to_dict("records")
    return [
        (
            {key: records[rows[0]][key] for key in by},
            {records[i][of]: pd.Series(samples[i], runs[i]) for i in rows},
        )
        for rows in split_by(np.arange(len(cells)), group_ids(cells, by))
    ]


def keys_in(frame: pd.DataFrame) -> list[str]:
    return [key for key in KEYS if key in frame]


def require_columns(frame: pd.DataFrame, names: str | Sequence[str]) -> list[str]:
    names = [names] if isinstance(names, str) else list(names)
    for name in names:
        if name not in frame:
            raise ValueError(f"The table has no column {name!r}. It has {list(frame.columns)}.")
    return names


def group_ids(frame: pd.DataFrame, keys: Sequence[str]) -> NDArray[np.intp]:
    """Number the combinations of `keys`: numbers ascending, names in order of appearance."""
    ids = np.zeros(len(frame), dtype=np.intp)
    for key in keys:
        numeric = pd.api.types.is_numeric_dtype(frame[key])
        codes, values = pd.factorize(frame[key], sort=numeric, use_na_sentinel=False)
        ids = ids * len(values) + codes
    return ids


def split_by(values: NDArray[np.intp], ids: NDArray[np.intp]) -> list[NDArray[np.intp]]:
    order = np.argsort(ids, kind="stable")
    return np.split(values[order], np.flatnonzero(np.diff(ids[order])) + 1)
