"""Which of the paper's printed rows a plan repeats."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import pandas as pd

from prefcore.paper import design
from prefcore.study import Plan
from prefcore.study.planning.cells import Combination


def repeated(table: pd.DataFrame, plan: Plan | None, **over: Sequence[Any]) -> pd.DataFrame:
    """Keep the rows of a printed table that rest on the same measurements as `plan` would.

    `over` has the values that one row sums up, for each key that is no column of the table. A
    ranking with one size more or less, or with another reference point, is another ranking.
    """
    if plan is None:
        return table
    measured = pd.DataFrame(row for cell in plan.expansion.cells for row in _measurements(cell))
    size = 1
    for key, values in over.items():
        size *= len(values)
        if len(values) == 1 or key == "solution_set":
            measured = measured[measured[key].isin(values)]
    keys = [key for key in measured if key in table]
    groups = measured.groupby(keys)["same"]
    whole = groups.all() & (groups.size() == size)
    return table.merge(whole.index[whole].to_frame(index=False), on=keys)


def _measurements(cell: Combination) -> Iterator[dict[str, Any]]:
    """Yield what a cell measures, each with whether the paper measures the ``same``."""
    columns = cell.columns
    theirs = _paper_cells().get(tuple(columns.values()))
    is_same_search = theirs and replace(cell.setup, seed=theirs.setup.seed) == theirs.setup
    their_rows = theirs.rows if theirs and is_same_search else {}
    for name, (measure, _) in cell.rows.items():
        keys = dict(zip(("solution_set", "evaluations", "radius"), name, strict=True))
        yield columns | keys | {"same": name in their_rows and their_rows[name][0] == measure}


@cache
def _paper_cells() -> dict[tuple[Any, ...], Combination]:
    return {tuple(cell.columns.values()): cell for cell in design.plan().expansion.cells}
