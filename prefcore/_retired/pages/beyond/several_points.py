"""Question 4: several reference points."""

from collections.abc import Sequence
from functools import cached_property

import pandas as pd

from prefcore import notebook as nb
from prefcore.beyond import design
from prefcore.beyond.effects import Effect, Finding, contrast
from prefcore.pages.beyond.page import Question, effect_table, factors
from prefcore.pages.experiment import ref_points_of, where
from prefcore.plots.ratios import plot_ratios
from prefcore.plots.regions import plot_selections
from prefcore.problems import get_problem
from prefcore.study import replay
from prefcore.study.verdicts import AS_A_RULE, MOSTLY
from prefcore.tables import Table

_OWN_LAYOUT = "your points"


class SeveralPoints(Question):
    """One search for all the points, against one for each and one for none."""

    def __init__(
        self,
        scope: design.Scope,
        problems: Sequence[str],
        n_obj: Sequence[int],
        separate: Sequence[str],
        ref_points: Sequence[Sequence[float]] | None = None,
        workers: int | None = None,
    ) -> None:
        plan = design.several_points_plan(scope, problems, n_obj, separate, ref_points)
        super().__init__(scope, plan, workers)
        self.separate = [f"{name}, separately" for name in design.listed(separate)]

    @cached_property
    def rivals(self) -> pd.DataFrame:
        """Every other way against UA-PP from one search of R-NSGA-II."""
        rows = self.results.copy()
        rows.loc[rows["algorithm"] == design.CONTROL, "solution_set"] = design.CONTROL
        found = contrast(rows.drop(columns="algorithm"), "solution_set", "UA-PP")
        return found.assign(layout=found["ref_point"].map(_layout))

    @property
    def at_the_end(self) -> pd.DataFrame:
        return where(self.rivals, evaluations=self.scope.max_evals)

    def layouts_table(self) -> Table:
        distinct = self.results[["n_obj", "ref_point"]].drop_duplicates()
        rows = [(m, _layout(text), text) for m, text in distinct.itertuples(index=False)]
        return Table.from_frame(
            pd.DataFrame(rows, columns=["m", "Layout", "Points"]), "The layouts."
        )

    def show_run(self) -> None:
        names, first = self.results["problem"].unique(), self.results.iloc[0]
        problem, points = (
            get_problem(names[-1], int(first["n_obj"])),
            ref_points_of(first["ref_point"]),
        )
        plan = self.scope.plan(
            algorithms="R-NSGA-II",
            problems=problem.name,
            ref_points=[points],
            solution_sets=["POP", "UA-IDSS", "UA-PP"],
        )
        nb.show_figure(
            plot_selections(problem, points, self.scope.radius, replay(plan)),
            f"The first run of R-NSGA-II on {problem.name} with m = {problem.n_obj}, for"
            f" {len(points)} reference points at once.",
            "Three panels with a true region for each reference point in orange, and in blue the"
            " final population, an even sample of the archive and the postprocessor's choice.",
        )

    def rivals_table(self) -> Table:
        caption = (
            "Each other way relative to UA-PP from one search of R-NSGA-II for all the points."
        )
        return effect_table(self.at_the_end, "solution_set", "layout", caption)

    def budgets_table(self) -> Table:
        rows = self._searches(self.rivals)
        budgets = [f"m = {row.n_obj}, {row.evaluations:,}" for row in rows.itertuples()]
        caption = "The other searches again, by number of objectives and evaluations."
        return effect_table(rows.assign(budget=budgets), "budget", "solution_set", caption)

    def show_rivals(self) -> None:
        rows = self._searches(self.at_the_end).drop(columns="ref_point")
        nb.show_figure(
            plot_ratios(rows, "solution_set", "layout", baseline="one search of R-NSGA-II"),
            "The other searches on each instance, with 95% intervals.",
            "A panel for each layout and a row for each instance, with a dot for each other way to"
            " search at the ratio of its score to that of one search of R-NSGA-II.",
        )

    def findings(self) -> list[Finding]:
        def loses(rival: str) -> pd.Series:
            return where(self.at_the_end, solution_set=rival)["mark"] == "-"

        wins = "It is significantly better in {} cases."
        return [
            Finding("The archive helps with several points too.", AS_A_RULE, loses("POP"),
                    "UA-PP beats POP significantly in {} cases."),
            Finding("So does postprocessing that knows the points.", MOSTLY, loses("UA-IDSS"),
                    "UA-PP beats UA-IDSS significantly in {} cases."),
            *(
                Finding(f"One search of R-NSGA-II beats {name}.", MOSTLY, loses(name), wins)
                for name in [*self.separate, design.CONTROL]
            ),
        ]  # fmt: skip

    def say_answer(self) -> None:
        population = Effect.of(where(self.at_the_end, solution_set="POP"))
        lines = [
            f"- {name}: {factors(rows, 'evaluations', 'at {:,} evaluations')}"
            for name, rows in self._searches(self.rivals).groupby("solution_set", sort=False)
        ]
        opening = (
            "Take as 1 the score of the postprocessed archive from one search of R-NSGA-II for all"
            f" the points. Its final population scores {population}. Other searches score:"
        )
        nb.say("\n".join([opening, "", *lines]))

    def _searches(self, contrasts: pd.DataFrame) -> pd.DataFrame:
        return where(contrasts, solution_set=[*self.separate, design.CONTROL])


def _layout(text: str) -> str:
    points = ref_points_of(text)
    known = design.layouts(len(points[0]))
    return next((name for name in known if known[name] == points), _OWN_LAYOUT)
