"""Ratios of scores, in words and as a table."""

import math

import pandas as pd

from prefcore.study.statistics.samples import orientation
from prefcore.study.statistics.tidy import SCORE, indicator_of
from prefcore.tables.table import Cell, Table

# A pooled ratio must be this far from 1 to be shaded.
_NOTABLE = 1.05
_TITLES = {
    "n_obj": "{} objectives",
    "evaluations": "{:,} evaluations",
    "epsilon": "ε = {:g}",
    "pop_size": "population {}",
    "radius": "r = {:g}",
}


def in_words(ratio: float, *, indicator: str = SCORE) -> str:
    """Word a ratio of two scores, for a sentence like "A scores ... than B".

    `ratio` is A's score divided by B's, and `indicator` decides which direction is better.

    Examples
    --------
    >>> [in_words(ratio) for ratio in (6.31, 0.02, 0.92, 1.07, 1.001)]
    ['6.3 times worse', '50 times better', '8% better', '7% worse', 'no better or worse']
    >>> in_words(6.31, indicator="hv_z"), in_words(1.07, indicator="hv_z")
    ('6.3 times better', '7% better')
    """
    if math.isnan(ratio):
        return "infinitely better in some cases and worse in others"
    if abs(ratio - 1) <= 0.005:
        return "no better or worse"
    return " ".join(filter(None, _parts(ratio, orientation(indicator))))


def ratio_table(pooled: pd.DataFrame, caption: str, *, indicator: str = SCORE) -> Table:
    """Lay out pooled comparisons, and shade only those on which ratio and tests agree.

    Parameters
    ----------
    pooled : DataFrame
        What `prefcore.study.statistics.pool` returned for two columns. The first names the rows
        of the table, and the second its columns.
    caption : str
        The caption.
    indicator : str
        The indicator behind the values, unless their column ``indicator`` names it.

    Examples
    --------
    >>> pooled = pd.DataFrame(
    ...     {"algorithm": ["PBEA"], "n_obj": 2, "ratio": 0.5, "low": 0.4, "high": 0.6,
    ...      "better": 3, "worse": 0, "cases": 4}
    ... )
    >>> ratio_table(pooled.set_index(["algorithm", "n_obj"]), "Against NSGA-II")
    Against NSGA-II
     | 2 objectives
    PBEA | 2.0 times better
    ...
    """
    if pooled.index.nlevels != 2:
        raise ValueError("This table needs results pooled by two columns: its rows and columns.")
    indicator = indicator_of(pooled, indicator)
    cells = {case.Index: _cell(case, indicator) for case in pooled.itertuples()}
    rows, columns = (pooled.index.unique(level) for level in (0, 1))
    if columns.dtype.kind in "if":
        columns = columns.sort_values()
    body = [
        [title_of(rows.name, row), *(cells.get((row, column), "–") for column in columns)]
        for row in rows
    ]
    note = (
        "Each cell gives the geometric mean over its cases, its 95% interval in brackets, and the"
        " cases with a significant difference. Green is better and red is worse, by both the mean"
        " and the count. Yellow warns that the count does not back the mean."
    )
    header = ["", *(title_of(columns.name, column) for column in columns)]
    return Table(caption, header, {"": body}, pooled.reset_index(), note)


def _parts(ratio: float, sign: int, like: float | None = None) -> tuple[str, str, str]:
    """Return the amount, its unit and the direction. The unit is the one that suits `like`."""
    factor, direction = _factor(ratio), "better" if sign * ratio < sign else "worse"
    if math.isinf(factor):
        return "infinitely", "", direction
    if _factor(ratio if like is None else like) >= 1.5:
        return f"{factor:,.{int(factor < 9.95)}f}", "times", direction
    return f"{abs(ratio - 1):.0%}", "", direction


def _factor(ratio: float) -> float:
    return max(ratio, 1 / ratio) if ratio > 0 else math.inf


def title_of(column: str, value: object) -> str:
    """Word a column's value for a heading, with its unit if it is a number."""
    return str(value) if isinstance(value, str) else _TITLES.get(column, "{}").format(value)


def _cell(case: pd.Series, indicator: str) -> Cell:
    sign, shade = orientation(indicator), ""
    is_below = case.ratio <= 1 / _NOTABLE and case.high < 1
    is_above = case.ratio >= _NOTABLE and case.low > 1
    is_better, is_worse = (is_below, is_above)[::sign]
    if is_better:
        shade = "good" if case.better > case.worse else "mixed"
    elif is_worse:
        shade = "bad" if case.worse > case.better else "mixed"
    low, high = (_parts(end, sign, like=case.ratio) for end in (case.low, case.high))
    if low[2] == high[2]:
        spread = " to ".join([high[0], low[0]] if case.high < 1 else [low[0], high[0]])
    else:
        spread = " to ".join(
            " ".join(filter(None, _parts(end, sign))) for end in (case.low, case.high)
        )
    counts = f"of {case.cases} cases, {case.better} better and {case.worse} worse"
    if case.cases == 1:
        counts = "significant" if case.better or case.worse else "not significant"
    return Cell(
        in_words(case.ratio, indicator=indicator),
        shade,
        counts if math.isnan(case.ratio) else f"({spread})\n{counts}",
    )
