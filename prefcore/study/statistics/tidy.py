"""Take the tidy table of a study apart into cells, each with the scores of its runs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from prefcore._words import listing
from prefcore.study.identity import DEFAULT_INDICATOR
from prefcore.study.problems.fronts import POOLED
from prefcore.study.statistics.samples import Floats

SCORE = DEFAULT_INDICATOR
INSTANCE = ("problem", "n_obj", "ref_point")
KEYS = ("algorithm", *INSTANCE, "pop_size", "evaluations", "radius", "solution_set")
# The columns by which a summary remembers what its scores were: see `with_origin`.
ORIGIN = ("indicator", "front")


def split_cells(
    results: pd.DataFrame, extra_keys: Sequence[str] = (), indicator: str = SCORE
) -> tuple[pd.DataFrame, list[Floats]]:
    """Return the distinct cells, and for each its scores in the order of the runs."""
    if indicator != SCORE and indicator not in results:
        scored = [name for name in results if name not in (*KEYS, *ORIGIN, "run")]
        raise ValueError(
            f"The table has no column {indicator!r}, only {listing(scored) or 'keys'}. Name one of"
            f" these, or run the plan with indicators=[{indicator!r}]."
        )
    require_columns(results, ["run", indicator])
    if results.empty:
        raise ValueError("The table of results has no rows: check the filter that made it.")
    keys = list(dict.fromkeys([*keys_in(results), *extra_keys]))
    scores, runs = results[indicator].to_numpy(dtype=float), results["run"].to_numpy()
    if np.isnan(scores).any():
        row = results.index[np.isnan(scores)][0]
        raise ValueError(f"{indicator} is NaN in row {row}. Use infinity for a run that failed.")
    if np.isposinf(scores).any() and np.isneginf(scores).any():
        raise ValueError(
            f"{indicator} is infinite in both directions, which has no mean. Keep infinity for"
            " the worst score, and let the indicator return a finite best."
        )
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


def contests(
    results: pd.DataFrame, of: str, indicator: str = SCORE
) -> list[tuple[dict[str, Any], dict[Any, pd.Series]]]:
    """Group the cells that differ in `of` alone: their setting, and by value the scores by run."""
    cells, samples = split_cells(results, require_columns(results, of), indicator)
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


def with_origin(
    summary: pd.DataFrame, source: pd.DataFrame, indicator: str = SCORE
) -> pd.DataFrame:
    """Add the columns from which tables and figures learn what a summary of `source` rests on.

    ``indicator`` names any but the default. ``front`` is there if `source` has it, and says
    "pooled" in each row that a pooled front went into.
    """
    if indicator != SCORE:
        summary = summary.assign(indicator=indicator)
    if "front" not in source or "front" in summary:
        return summary
    keys = [key for key in keys_in(summary) if key in source]
    pooled = source.loc[source["front"] == POOLED, keys]
    is_pooled = np.full(len(summary), len(pooled) > 0)
    if keys and len(pooled):
        is_pooled = pd.MultiIndex.from_frame(summary[keys]).isin(pd.MultiIndex.from_frame(pooled))
    return summary.assign(front=np.where(is_pooled, POOLED, "known"))


def indicator_of(summary: pd.DataFrame, indicator: str = SCORE) -> str:
    """Return the indicator behind a summary: the one that it names, or else the one given."""
    named = set(summary["indicator"].fillna(SCORE)) if "indicator" in summary else set()
    named |= {indicator} - {SCORE}
    if len(named) > 1:
        raise ValueError(
            f"Expected one indicator, got {listing(sorted(named))}. Keep the rows of one, and"
            " name no other."
        )
    return named.pop() if named else SCORE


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
