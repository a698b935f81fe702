"""A notebook's parameters, turned into a plan, its results and words about them."""

import ast
from typing import Any, Literal

import pandas as pd

from prefcore.notebook import listing
from prefcore.pages.plans import numbered as numbered
from prefcore.paper import design, printed
from prefcore.study import Plan, get_results, paper_checkpoints, replay
from prefcore.tables import Table


class Experiment:
    """The results that a page needs: stored where they exist, else computed and cached.

    `scores` says what is scored: the three sets at the end, or UA-PP at a few `budgets`, or UA-PP
    at every checkpoint too. The other arguments are those of `Plan`.
    """

    def __init__(
        self,
        scores: Literal["sets", "budgets", "curves"],
        *,
        budgets: int | list[int] | None = None,
        workers: int | None = None,
        **keys: Any,
    ) -> None:
        self.keys = keys = keys | {"scale": "problem"}
        every = paper_checkpoints(keys["max_evals"])
        self.max_evals = every[-1]
        self.budgets = (
            design.table_budgets(self.max_evals, budgets) if scores != "sets" else every[-1:]
        )
        checkpoints = sorted({*every, *self.budgets}) if scores == "curves" else self.budgets
        sets = design.RQ1_SETS if scores == "sets" else ("UA-PP",)
        self.plan = Plan(**keys, checkpoints=checkpoints, solution_sets=sets)
        self.results = get_results(self.plan, workers=workers)

    def values(self, column: str) -> list[Any]:
        """Return the distinct values of a column of the results, in the plan's order."""
        return self.results[column].drop_duplicates().tolist()

    def rows(self, **equal: Any) -> pd.DataFrame:
        """Return the results with the given value in each named column."""
        return where(self.results, **equal)

    def preferred(self, column: str, value: Any) -> Any:
        """Return the value that the paper shows first, or else the plan's first."""
        values = self.values(column)
        return value if value in values else values[0]

    def replay(self, row: pd.Series) -> dict[str, Any]:
        """Repeat the run behind one row of the results, and return its three sets."""
        plan = Plan(**self.keys, solution_sets=design.RQ1_SETS)
        return replay(plan, int(row["run"]), radius=float(row["radius"]), where=dict(row))

    def printed_means(self, pop_size: int, radius: float) -> pd.DataFrame | None:
        """Return the printed means of the instances that were run as in the paper, if any."""
        is_printed = (pop_size, radius) == (design.RQ1_POP_SIZE, design.RADIUS)
        return _if_any(printed.means(self.plan)) if is_printed else None

    def printed_rankings(self, radius: float) -> pd.DataFrame | None:
        """Return the printed rankings that rank the same sizes on the same problems, if any."""
        return _if_any(printed.rankings(self.plan)) if radius == design.RADIUS else None

    def printed_best_sizes(self) -> pd.DataFrame | None:
        """Return the printed best sizes by radius, on the terms of `printed_rankings`."""
        return _if_any(printed.best_sizes(self.plan))

    def setup_table(self) -> Table:
        """List the settings behind the page."""
        keys, points = self.keys, self.results[["n_obj", "ref_point"]].drop_duplicates()
        settings = {
            "Algorithms": f"{listing(self.values('algorithm'))}; {keys['preset']} preset",
            "Problems": listing(self.values("problem")),
            "Objectives m": listing(self.values("n_obj")),
            "Reference points": ", ".join(points["ref_point"]),
            "Population sizes": listing(self.values("pop_size")),
            "Evaluations": listing(self.budgets),
            "Radius r": listing(self.values("radius")),
            "Selection": f"k = {keys['k']}, with {keys['iterations']:,} iterations of IDSS",
            "Runs": f"{keys['runs']} of each, {self.plan.n_runs:,} in all; seed {keys['seed']}",
        }
        frame = pd.DataFrame({"Setting": settings.keys(), "Value": settings.values()})
        return Table.from_frame(frame, "The settings behind this page.")


def where(frame: pd.DataFrame, **equal: Any) -> pd.DataFrame:
    """Keep the rows with the given value, or one of the given list, in each named column."""
    for column, value in equal.items():
        frame = frame[frame[column].isin(value if isinstance(value, list) else [value])]
    return frame


def ref_points_of(text: str) -> list[list[float]]:
    """Read the ``ref_point`` column of the results."""
    return [list(ast.literal_eval(point)) for point in text.split(" + ")]


def _if_any(table: pd.DataFrame) -> pd.DataFrame | None:
    return None if table.empty else table
