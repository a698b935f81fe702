"""What should I use? The best algorithm, preset and size, and how sure that is."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from prefcore import notebook as nb
from prefcore.algorithms import PAPER_ALGORITHMS
from prefcore.beyond import design
from prefcore.beyond.effects import CLOSE, FEWEST_RUNS, factor
from prefcore.pages.beyond.page import Page
from prefcore.pages.experiment import listing, where
from prefcore.plots.panels import instance_names
from prefcore.study.statistics import rank
from prefcore.study.statistics.samples import ratio
from prefcore.study.statistics.tidy import SCORE
from prefcore.tables import Cell, Table

_CHOICE = ["algorithm", "pop_size"]
_INSTANCE = ["problem", "n_obj"]
# The least share of bootstrap resamples that a choice must win for each word.
_CERTAINTY = ((0.8, "clear", "good"), (0.5, "likely", "mixed"), (0.0, "open", ""))
_STANDARD = {design.standard(name).label: name for name in PAPER_ALGORITHMS}


class Advice(Page):
    """Rankings of every pair of an algorithm and a population size."""

    def __init__(
        self,
        scope: design.Scope,
        problems: Sequence[str],
        n_obj: Sequence[int],
        pop_sizes: Sequence[int],
        other_problems: dict[str, Sequence[int] | None],
        workers: int | None = None,
    ) -> None:
        if set(design.listed(problems)) & set(other_problems or ()):
            raise ValueError("other_problems: leave out those that are in problems.")
        plan = design.candidates_plan(scope, problems, n_obj, pop_sizes)
        if other_problems:
            plan += design.other_problems_plan(scope, other_problems, pop_sizes)
        super().__init__(scope, plan, workers)
        regular = self.results["problem"].isin(design.listed(problems))
        self.regular, self.others = self.results[regular], self.results[~regular]

    @cached_property
    def choices(self) -> pd.DataFrame:
        """The ranking for each number of objectives and budget, on the regular problems."""
        return ranked_choices(self.regular, ["problem"])

    @cached_property
    def all_rounders(self) -> pd.DataFrame:
        """The ranking of the standard preset for each budget, over every instance."""
        rows = where(self.results, algorithm=list(_STANDARD))
        return ranked_choices(rows, _INSTANCE)

    def safest_choice(self, evaluations: int) -> tuple[str, int]:
        """Return the algorithm and the size with the least regret over every instance."""
        safest = _leaders(where(self.all_rounders, evaluations=evaluations))[-1]
        return _STANDARD[safest.algorithm], int(safest.pop_size)

    def say_default(self) -> None:
        budgets: dict[str, list[int]] = {}
        for _, ranking in self.all_rounders.groupby("evaluations"):
            first, _, safest = _leaders(ranking)
            text = f"**{_STANDARD[first.algorithm]}** with a population of **{first.pop_size}**."
            if first.regret > CLOSE * safest.regret:
                text += (
                    f" But it scores {factor(first.worst)} times the best on its worst instance."
                    f" **{_STANDARD[safest.algorithm]}** with **{safest.pop_size}** loses less on"
                    " average."
                )
            budgets.setdefault(text, []).append(int(first.evaluations))
        lines = [f"- {listing(counts)} evaluations: {text}" for text, counts in budgets.items()]
        count = len(self.results[_INSTANCE].drop_duplicates())
        opening = f"Over all {count} instances, these rank first in the default, standard preset:"
        nb.say("\n".join([opening, "", *lines]))

    def all_round_table(self) -> Table:
        rows = [self._line(ranking) for _, ranking in self.all_rounders.groupby("evaluations")]
        return self._table("The best choice over all instances.", {"": rows}, self.all_rounders)

    def choices_table(self) -> Table:
        sections = {
            f"{n_obj} objectives": [
                self._line(ranking) for _, ranking in rows.groupby("evaluations")
            ]
            for n_obj, rows in self.choices.groupby("n_obj")
        }
        caption = f"The best choice on {listing(self.regular['problem'].unique())}."
        return self._table(caption, sections, self.choices)

    def say_certainty(self) -> None:
        firsts = where(self.choices, place=1)
        words = pd.Series([self._certainty(wins).text for wins in firsts["wins"]]).value_counts()
        counts = listing(f"{n} {'is' if n == 1 else 'are'} {word}" for word, n in words.items())
        text = f"Of these {len(firsts)} choices, {counts}."
        if len(problems := self.regular["problem"].unique()) > 1:
            kept = [
                where(
                    ranked_choices(self.regular[self.regular["problem"] != name], ["problem"], 1),
                    place=1,
                )
                .merge(firsts, on=["n_obj", "evaluations", *_CHOICE])
                .shape[0]
                for name in problems
            ]
            text += (
                " Resampling measures only the luck of the runs. The problems matter too:"
                " with one problem left out, the same choice comes first in"
                f" {sum(kept)} of {len(problems) * len(firsts)} rankings."
            )
        nb.say(text)

    def others_table(self) -> Table | None:
        if self.others.empty:
            return None
        ranks = ranked_choices(self.others, [])
        ranks = where(
            ranks, place=1, evaluations=[self.scope.budgets[0], *self.scope.early_and_late]
        )
        cells = [
            Cell(f"{_STANDARD[row.algorithm]}, {row.pop_size}", note=f"wins {row.wins:.0%}")
            for row in ranks.itertuples()
        ]
        table = ranks.assign(cell=cells, Problem=instance_names(ranks))
        table = table.pivot(index="Problem", columns="evaluations", values="cell")
        table = table.rename(columns="{:,} evaluations".format).reset_index()
        return Table.from_frame(table, "The best algorithm and size in the standard preset.")

    def _line(self, ranking: pd.DataFrame) -> list[Cell | str]:
        first, second, safest = _leaders(ranking)
        return [
            f"{first.evaluations:,}",
            _named(first),
            self._certainty(first.wins),
            Cell(factor(first.regret), note=f"worst\N{NO-BREAK SPACE}{factor(first.worst)}"),
            _named(second),
            "the same" if safest.Index == first.Index else _named(safest, with_regret=True),
        ]

    def _certainty(self, wins: float) -> Cell:
        if self.scope.runs < FEWEST_RUNS:
            return Cell("unknown", note="too few runs")
        word, shade = next((word, shade) for least, word, shade in _CERTAINTY if wins >= least)
        return Cell(word, shade, f"wins {wins:.0%}")

    @staticmethod
    def _table(
        caption: str, sections: dict[str, list[list[Cell | str]]], data: pd.DataFrame
    ) -> Table:
        header = ["Budget", "Choice", "How sure", "Regret", "Runner-up", "Least regret"]
        note = "A choice is an algorithm and a population size. Under it: the preset or setting."
        return Table(caption, header, sections, data, note)


def ranked_choices(results: pd.DataFrame, over: list[str], resamples: int = 2000) -> pd.DataFrame:
    """Rank pairs of an algorithm and a size, and add what each loses to the best on an instance.

    ``regret`` is the geometric mean of that ratio over the instances, and ``worst`` the largest.
    """
    ranks = rank(results.drop(columns="ref_point"), _CHOICE, over, resamples=resamples)
    means = results.groupby([*_INSTANCE, "evaluations", *_CHOICE])[SCORE].mean()
    best = means.groupby([*_INSTANCE, "evaluations"]).transform("min")
    keys = [key for key in means.index.names if key not in over]
    losses = pd.Series(np.log(ratio(means, best)), means.index).groupby(keys)
    regrets = pd.DataFrame({"regret": np.exp(losses.mean()), "worst": np.exp(losses.max())})
    return ranks.merge(regrets.reset_index(), on=keys)


def _leaders(ranking: pd.DataFrame) -> tuple[Any, Any, Any]:
    """Return the rows of the first, of the second and of the least regret."""
    rows = list(ranking.sort_values("place").itertuples())
    return rows[0], rows[1], min(rows, key=lambda row: row.regret)


def _named(choice: Any, with_regret: bool = False) -> Cell:
    """Name an algorithm and a size, with how to set it underneath."""
    name, _, setting = choice.algorithm.partition(", ")
    setting = setting or ("paper" if name in design.REVISED else "either preset")
    note = f"{setting}; {factor(choice.regret)}" if with_regret else setting
    return Cell(f"{name}, {choice.pop_size}", note=note)
