"""The paper's kinds of table, for any study."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from prefcore.study.statistics import ALPHA, MARK_COLUMNS, SET_COLUMNS
from prefcore.tables.table import Cell, Table

_SIGNS = {"+": "+", "-": "−", "~": "≈"}
_VERDICT_SHADES = {"holds": "good", "partly": "mixed", "does not hold": "bad"}
_TITLES = {"algorithm": "Algorithm", "radius": "Radius", "problem": "Problem"}
_PRINTED = " Lines that begin with “printed” are the paper's."


def sets_table(sets: pd.DataFrame, caption: str, printed: pd.DataFrame | None = None) -> Table:
    """Lay out the three solution sets as the paper's Table 2 does.

    Parameters
    ----------
    sets : DataFrame
        What `compare_sets` returned, for one population size, budget and radius.
    caption : str
        The caption.
    printed : DataFrame, optional
        The paper's values, to be shown under the computed ones.

    Examples
    --------
    >>> from prefcore.paper import printed
    >>> sets_table(printed.means().head(1), "As printed")
    As printed
    m | POP | UA-IDSS | UA-PP
    DTLZ1
    2 | 0.0236 | 0.0018 (+) | 0.0012 (+, +)
    ...
    """
    keys = ["algorithm", "problem", "n_obj"]
    theirs = _by_key(printed, keys)
    several_points = "ref_point" in sets and bool(sets.duplicated(keys).any())
    sections: dict[str, list[list[Cell | str]]] = {}
    for key, row in _by_key(sets, keys + ["ref_point"] * several_points).items():
        means = sorted({row[column] for column in SET_COLUMNS.values()} - {math.inf})
        shades = dict(zip(means, ["best", "second"], strict=False))
        point = row["ref_point"] if several_points else ""
        cells: list[Cell | str] = [Cell(str(row["n_obj"]), note=point)]
        for name, column in SET_COLUMNS.items():
            note = f"printed {_mean_and_marks(theirs[key], name)}" if key in theirs else ""
            cells.append(Cell(_mean_and_marks(row, name), shades.get(row[column], ""), note))
        heading = f"{row['algorithm']} on " if sets["algorithm"].nunique() > 1 else ""
        sections.setdefault(heading + row["problem"], []).append(cells)
    note = (
        "Darker shade: best mean; lighter: second. Marks compare a set with POP, then with UA-IDSS:"
        f" + better, − worse, ≈ no significant difference (Wilcoxon rank-sum test, p < {ALPHA})."
    )
    header = ["m", *SET_COLUMNS]
    return Table(caption, header, sections, sets, note + _PRINTED * bool(theirs))


def best_size_table(
    best: pd.DataFrame, caption: str, rows: str = "algorithm", printed: pd.DataFrame | None = None
) -> Table:
    """Lay out the best population size by budget, as the paper's Tables 3 and 4 do.

    Parameters
    ----------
    best : DataFrame
        What `winners` returned. It may vary in `rows`, ``n_obj`` and ``evaluations``.
    caption : str
        The caption.
    rows : str
        The column that names the rows: ``"algorithm"`` in Table 3, ``"radius"`` in Table 4.
    printed : DataFrame, optional
        The paper's values, to be shown under the computed ones.

    Examples
    --------
    >>> from prefcore.paper import printed
    >>> best_size_table(printed.rankings().head(2).assign(wins=0.9), "An example")
    An example
    Algorithm | 1,000 | 5,000
    2 objectives
    R-NSGA-II | 8 (90%) | 20 (90%)
    ...
    """

    def cell(row: dict[str, Any], theirs: dict[str, Any] | None) -> Cell:
        note = f"printed {theirs['best']}" if theirs else ""
        shade = "second" if row["wins"] >= 0.8 else ""
        return Cell(f"{row['best']} ({row['wins']:.0%})", shade, note)

    note = (
        "Columns are budgets in evaluations. In brackets: the share of bootstrap resamples of the"
        " runs in which that size is best; shaded from 80%."
    )
    keys = list(dict.fromkeys(["algorithm", rows, "n_obj", "evaluations"]))
    theirs = _by_key(printed, keys)
    cells = _by_key(best, [rows, "n_obj", "evaluations"])
    budgets = sorted(best["evaluations"].unique())

    def line(name: Any, n_obj: int) -> list[Cell | str]:
        found = [cells.get((name, n_obj, budget)) for budget in budgets]
        values = [cell(r, theirs.get(tuple(r[k] for k in keys))) if r else "–" for r in found]
        return [str(name), *values]

    sections = {
        f"{n_obj} objectives": [line(name, n_obj) for name in group[rows].unique()]
        for n_obj, group in best.groupby("n_obj")
    }
    header = [_TITLES.get(rows, rows), *(f"{budget:,}" for budget in budgets)]
    return Table(caption, header, sections, best, note + _PRINTED * bool(theirs))


def ranking_table(best: pd.DataFrame, caption: str, printed: pd.DataFrame | None = None) -> Table:
    """List the full rankings of the population sizes, as the paper's Table S.2 does.

    Parameters
    ----------
    best : DataFrame
        What `winners` returned, for one radius.
    caption : str
        The caption.
    printed : DataFrame, optional
        The paper's rankings, to be shown beside the computed ones.

    Examples
    --------
    >>> from prefcore.paper import printed
    >>> ranking_table(printed.rankings().head(1), "As printed")
    As printed
    Budget | Ranking, best first
    R-NSGA-II, 2 objectives
    1,000 | 8/20/40/100/200/300/400/500
    """
    keys = ["algorithm", "n_obj", "evaluations"]
    theirs = _by_key(printed, keys)
    sections: dict[str, list[list[Cell | str]]] = {}
    for key, row in _by_key(best, keys).items():
        cells: list[Cell | str] = [f"{row['evaluations']:,}", _ranking(row)]
        if theirs:
            cells.append(_ranking(theirs[key]) if key in theirs else "–")
        sections.setdefault(f"{row['algorithm']}, {row['n_obj']} objectives", []).append(cells)
    header = ["Budget", "Ranking, best first", *["Printed in the paper"] * bool(theirs)]
    return Table(caption, header, sections, best)


def verdict_table(
    verdicts: pd.DataFrame, caption: str, printed: pd.DataFrame | None = None
) -> Table:
    """List claims with their verdicts and evidence.

    Parameters
    ----------
    verdicts : DataFrame
        What `prefcore.paper.claims.judge` returned, or any table with its columns ``claim``,
        ``statement``, ``verdict``, ``evidence`` and ``standard``.
    caption : str
        The caption.
    printed : DataFrame, optional
        The verdicts of the same rules on the paper's own tables.

    Examples
    --------
    >>> from prefcore.paper import claims, printed
    >>> verdict_table(claims.judge("RQ1", printed.means()).head(1), "On the printed marks")
    On the printed marks
    Claim and evidence | Verdict
    1a. The archive improves each algorithm. | holds
    """
    theirs = _by_key(printed, ["claim"])
    rows = []
    for key, row in _by_key(verdicts, ["claim"]).items():
        cells: list[Cell | str] = [
            Cell(
                f"{row['claim']}. {row['statement']}",
                note=f"{row['evidence']} Rule: {row['standard']}.",
            ),
            verdict_cell(row["verdict"]),
        ]
        if theirs:
            other = theirs[key]
            cells.append(verdict_cell(other["verdict"], f"{other['agreeing']} of {other['cases']}"))
        rows.append(cells)
    header = ["Claim and evidence", "Verdict", *["Printed tables"] * bool(theirs)]
    return Table(caption, header, {"": rows}, verdicts)


def verdict_cell(verdict: str, note: str = "") -> Cell:
    """Shade a verdict."""
    return Cell(verdict, _VERDICT_SHADES.get(verdict, ""), note)


def _mean_and_marks(row: dict[str, Any], name: str) -> str:
    mean = row[SET_COLUMNS[name]]
    marks = [_SIGNS[row[column]] for column, pair in MARK_COLUMNS.items() if pair[0] == name]
    text = "∞" if math.isinf(mean) else f"{mean:.1e}" if 0 < mean < 1e-4 else f"{mean:.4f}"
    return f"{text} ({', '.join(marks)})" if marks else text


def _ranking(row: dict[str, Any]) -> str:
    return "/".join(map(str, row["ranking"]))


def _by_key(frame: pd.DataFrame | None, keys: Sequence[str]) -> dict[tuple, dict[str, Any]]:
    if frame is None:
        return {}
    if frame.duplicated(keys).any():
        raise ValueError(
            f"This table takes one row for each {', '.join(keys)}, but got several."
            " Filter the other settings down to one value each."
        )
    return {tuple(row[key] for key in keys): row for row in frame.to_dict("records")}
