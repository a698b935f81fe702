"""What the pages have in common."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from prefcore import notebook as nb
from prefcore.beyond.design import Scope
from prefcore.beyond.effects import Effect, Finding, factor, verdicts
from prefcore.pages.experiment import listing, ref_points_of, where
from prefcore.plots.curves import plot_response
from prefcore.plots.regions import plot_regions
from prefcore.problems import BuiltinProblem, get_problem
from prefcore.study import Plan, get_results
from prefcore.tables import Cell, Table, verdict_table
from prefcore.tables.verdicts import verdict_grid

# A ratio must be this far from 1, with all its interval on that side, to be shaded.
_NOTABLE = 1.05


class Page:
    """A plan's results, stored where they exist and else computed."""

    def __init__(self, scope: Scope, plan: Plan, workers: int | None) -> None:
        self.scope, self.plan, self.workers = scope, plan, workers
        self.results = self.results_of(plan)

    def results_of(self, plan: Plan) -> pd.DataFrame:
        """Return the results of the page's plan, or of a part of it."""
        return get_results(plan, workers=self.workers)

    def final(self, **equal: Any) -> pd.DataFrame:
        """Return results at the end of the search, at the usual size unless `equal` has one."""
        usual = {"pop_size": self.scope.pop_size, "evaluations": self.scope.max_evals}
        return where(self.results, **usual | equal)

    def design_table(self) -> Table:
        """List what was run."""
        results, scope = self.results, self.scope
        counts = results.groupby("problem", sort=False)["n_obj"].unique()
        counts = counts.map(lambda values: listing(sorted(values.tolist())))
        problems = [f"{listing(names.index)} with m = {m}" for m, names in counts.groupby(counts)]
        settings = {
            "Algorithms": "; ".join(results["algorithm"].unique()),
            "Problems": "; ".join(problems),
            "Population sizes": listing(sorted(results["pop_size"].unique().tolist())),
            "Evaluations": listing(sorted(results["evaluations"].unique().tolist())),
            "Selection": f"k = {scope.k}, r = {scope.radius:g}",
            "Runs": f"{scope.runs} a cell, {self.plan.n_runs:,} in all; seed {scope.seed}",
        }
        frame = pd.DataFrame({"Setting": settings.keys(), "Value": settings.values()})
        note = (
            f"Unless a table or figure says otherwise, the population is {scope.pop_size}, the"
            f" budget is {scope.max_evals:,} evaluations, and a score is the IGD⁺-C of UA-PP."
        )
        return Table.from_frame(frame, "The design behind this page.", note)

    def show_regions(self, results: pd.DataFrame, alt: str) -> None:
        """Draw the front and the region of each instance in `results`."""
        figure = plot_regions(instances_in(results), self.scope.radius)
        caption = (
            f"The fronts, reference points and regions of interest at r = {self.scope.radius:g}."
        )
        nb.show_figure(figure, caption, alt)

    def show_sizes(self, results: pd.DataFrame) -> None:
        """Draw the last score in `results` against the population size."""
        last = where(results, evaluations=self.scope.max_evals)
        nb.show_figure(
            plot_response(last, "pop_size", "algorithm", "population size"),
            f"Mean IGD⁺-C of UA-PP after {self.scope.max_evals:,} evaluations, with 95% bootstrap"
            " bands. Lower is better.",
            "A panel for each problem, with a line for each algorithm of its score against the"
            " population size. The next table gives the best sizes.",
        )


class Question(Page, ABC):
    """A page that ends in verdicts."""

    @abstractmethod
    def findings(self) -> list[Finding]:
        """Return the statements that the page judges, each with its rule and its cases."""

    def verdict_table(self) -> Table:
        """Judge the findings."""
        judged = verdicts(self.findings(), self.scope.runs)
        return verdict_table(judged, "The statements, judged on these results.")


def instances_in(results: pd.DataFrame) -> list[tuple[BuiltinProblem, list[float]]]:
    """Return each problem in `results` with its first reference point."""
    distinct = results[["problem", "n_obj", "ref_point"]].drop_duplicates().itertuples(index=False)
    return [(get_problem(name, int(m)), ref_points_of(text)[0]) for name, m, text in distinct]


def by_objectives(contrasts: pd.DataFrame) -> pd.DataFrame:
    """Add a column ``group`` that names the number of objectives."""
    return contrasts.assign(group=[f"m = {m}" for m in contrasts["n_obj"]])


def factors(contrasts: pd.DataFrame, by: str, phrase: str) -> str:
    """List the pooled ratio for each value of a column: "0.50 on DTLZ1 and 0.80 on DTLZ2"."""
    groups = contrasts.groupby(by, sort=False)
    return listing(f"{factor(Effect.of(rows).ratio)} {phrase.format(key)}" for key, rows in groups)


def effect_table(contrasts: pd.DataFrame, rows: str, columns: str, caption: str) -> Table:
    """Pool `contrasts` for each value of the columns named by `rows` and `columns`."""
    groups = contrasts.groupby([rows, columns], sort=False)
    cells = {key: _effect_cell(Effect.of(group)) for key, group in groups}
    titles = contrasts[columns].unique()
    body = [
        [name, *(cells.get((name, title), "–") for title in titles)]
        for name in contrasts[rows].unique()
    ]
    note = (
        "Geometric mean of the ratios of mean scores; below 1 is better. Under it: its 95%"
        " interval, and the cases that are significantly better (+) and worse (−). Shaded: at"
        f" least {_NOTABLE - 1:.0%} from 1, with an interval that excludes 1."
    )
    return Table.from_frame(pd.DataFrame(body, columns=["", *titles]), caption, note)


def side_by_side(judged: Mapping[str, pd.DataFrame], caption: str) -> Table:
    """Show the verdicts on the paper's claims, a column for each body of results."""
    return replace(verdict_grid(judged, caption), note="Under each verdict: the cases that agree.")


def _effect_cell(effect: Effect) -> Cell:
    good = effect.ratio <= 1 / _NOTABLE and effect.high < 1
    bad = effect.ratio >= _NOTABLE and effect.low > 1
    spread = f"{factor(effect.low)}\N{WORD JOINER}–\N{WORD JOINER}{factor(effect.high)}"
    counts = f"+{effect.better} −{effect.worse} of {effect.cases}"
    note = f"{spread}; " + counts.replace(" ", "\N{NO-BREAK SPACE}")
    return Cell(factor(effect.ratio), "good" if good else "bad" if bad else "", note)
