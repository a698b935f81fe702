"""Question 1: what do the printed numbers depend on?"""

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations

import pandas as pd

from prefcore import notebook as nb
from prefcore.algorithms import PAPER_ALGORITHMS, get_algorithm
from prefcore.beyond import design
from prefcore.beyond.effects import Finding, contrast, factor
from prefcore.pages.beyond.page import (
    Question,
    by_objectives,
    effect_table,
    factors,
    side_by_side,
)
from prefcore.pages.experiment import where
from prefcore.paper.claims import MANY_OBJECTIVES, judge
from prefcore.plots.curves import plot_response
from prefcore.plots.ratios import plot_ratios
from prefcore.study.statistics import compare_sets, mark, rank, winners
from prefcore.study.statistics.tidy import SCORE
from prefcore.study.verdicts import AS_A_RULE, MOSTLY
from prefcore.tables import Cell, Table

_INSTANCE = ["problem", "n_obj"]
_LARGE_FACTOR = 1.5
_PAPER = {name: name for name in PAPER_ALGORITHMS}
_STANDARD = {design.standard(name).label: name for name in PAPER_ALGORITHMS}
_CODE_EPSILON = design.with_epsilon(design.CODE_EPSILON).label
# Each line-up maps six labels in the results to the algorithms that they stand for.
LINEUPS = {
    "paper": _PAPER,
    "standard": _STANDARD,
    f"standard, ε = {design.CODE_EPSILON:g}": {
        _CODE_EPSILON if name == "R-NSGA-II" else label: name for label, name in _STANDARD.items()
    },
}


class Settings(Question):
    """Presets, epsilon and the control without preference."""

    def __init__(
        self,
        scope: design.Scope,
        problems: Sequence[str],
        n_obj: Sequence[int],
        pop_sizes: Sequence[int],
        epsilons: Sequence[float],
        workers: int | None = None,
    ) -> None:
        super().__init__(
            scope, design.settings_plan(scope, problems, n_obj, pop_sizes, epsilons), workers
        )
        self.pop_sizes = design.listed(pop_sizes)
        self.scores = self.final(solution_set="UA-PP")
        own = get_algorithm("R-NSGA-II").settings("paper", {})["epsilon"]
        others = {design.CODE_EPSILON, *design.listed(epsilons)} - {own}
        self.epsilons = {"R-NSGA-II": own} | {design.with_epsilon(e).label: e for e in others}

    @cached_property
    def presets(self) -> pd.DataFrame:
        """Each changed algorithm against itself in the paper preset."""
        pairs = [(name, design.standard(name).label) for name in design.REVISED]
        pairs.append((design.DIVIDING.algorithm, design.DIVIDING.label))
        return pd.concat(
            (
                contrast(where(self.scores, algorithm=[*pair]), "algorithm", pair[0])
                for pair in pairs
            ),
            ignore_index=True,
        )

    @cached_property
    def control(self) -> pd.DataFrame:
        """The standard line-up against plain NSGA-II."""
        rows = [_lineup(self.scores, "standard"), where(self.scores, algorithm=design.CONTROL)]
        return contrast(pd.concat(rows), "algorithm", design.CONTROL)

    @cached_property
    def by_epsilon(self) -> pd.DataFrame:
        """R-NSGA-II's results, with a column for its epsilon."""
        rows = self.final(algorithm=list(self.epsilons), solution_set=["POP", "UA-PP"])
        return rows.assign(epsilon=rows["algorithm"].map(self.epsilons)).sort_values(
            "epsilon", kind="stable"
        )

    @cached_property
    def epsilon_spread(self) -> pd.DataFrame:
        """By instance and set, the worst epsilon's mean over the best one's."""
        means = self.by_epsilon.groupby([*_INSTANCE, "solution_set", "epsilon"])[SCORE].mean()
        table = means.unstack("epsilon")
        return (table.max(axis=1) / table.min(axis=1)).unstack("solution_set")

    def show_presets(self) -> None:
        nb.show_figure(
            plot_ratios(self.presets, "algorithm", baseline="the paper preset"),
            "Each changed algorithm against itself as the paper ran it, with 95% intervals.",
            "A row for each instance, with a dot for each changed algorithm at the ratio of its"
            " score to the paper preset's. The next table sums them up.",
        )

    def presets_table(self) -> Table:
        caption = "The changed algorithms relative to the paper preset."
        return effect_table(by_objectives(self.presets), "algorithm", "group", caption)

    def order_table(self) -> Table:
        sections: dict[str, list[list[Cell | str]]] = {}
        ranks = pd.concat(
            rank(_lineup(self.scores, n), "algorithm").assign(lineup=n) for n in LINEUPS
        )
        for n_obj, rows in ranks.groupby("n_obj"):
            sections[f"{n_obj} objectives"] = [
                [str(place), *(_placed(row) for row in line.itertuples())]
                for place, line in rows.groupby("place")
            ]
        note = (
            "Under each name: its mean rank over the problems, and the share of bootstrap resamples"
            " in which it is first."
        )
        return Table("The order of the six algorithms.", ["Place", *LINEUPS], sections, ranks, note)

    def show_epsilon(self) -> None:
        rows = self.by_epsilon[self.by_epsilon["epsilon"] > 0]
        nb.show_figure(
            plot_response(rows, "epsilon", "solution_set", "ε"),
            "R-NSGA-II's mean IGD⁺-C against its clearing distance ε, with 95% bootstrap bands.",
            "A panel for each instance, with one line for the final population and one for the"
            " postprocessed archive. The next table gives the ratios.",
        )

    def epsilon_table(self) -> Table:
        rows = where(self.by_epsilon, solution_set="UA-PP")
        caption = f"R-NSGA-II's UA-PP relative to ε = {self.epsilons['R-NSGA-II']:g}."
        contrasts = by_objectives(contrast(rows, "algorithm", "R-NSGA-II"))
        return effect_table(contrasts, "algorithm", "group", caption)

    @cached_property
    def judged(self) -> dict[str, pd.DataFrame]:
        """The paper's claims under each line-up."""
        sized = where(self.results, solution_set="UA-PP", pop_size=self.pop_sizes)
        return {
            name: pd.concat(
                [
                    judge("RQ1", compare_sets(_lineup(self.final(), name))),
                    judge("RQ2", winners(rank(_lineup(sized, name)))),
                ]
            )
            for name in LINEUPS
        }

    def survival_table(self) -> Table:
        return side_by_side(self.judged, "The paper's answers to RQ1 and RQ2 under each line-up.")

    def gain_table(self) -> Table:
        found = contrast(self.by_epsilon, "solution_set", "POP")
        found["epsilon"] = [f"ε = {self.epsilons[label]:g}" for label in found["algorithm"]]
        caption = "What the archive gains for R-NSGA-II: UA-PP relative to POP."
        return effect_table(by_objectives(found), "epsilon", "group", caption)

    def control_table(self) -> Table:
        caption = (
            "The standard preset relative to plain NSGA-II, both with archive and postprocessor."
        )
        return effect_table(by_objectives(self.control), "algorithm", "group", caption)

    def findings(self) -> list[Finding]:
        revised = self.presets[self.presets["algorithm"] != design.DIVIDING.label]
        spread, helps = self.epsilon_spread, self.control["mark"] == "+"
        beats = "An algorithm beats NSGA-II significantly in {} cases."
        return [
            Finding("The standard preset improves the algorithms that it changes.", MOSTLY,
                    revised["mark"] == "+", "It is significantly better in {} cases."),
            Finding("The order of the algorithms depends on the preset.", MOSTLY, self._reversals(),
                    "On {} instances, a significant difference between two algorithms turns into"
                    " the opposite one."),
            Finding("R-NSGA-II's result depends on ε.", MOSTLY, spread["UA-PP"] > _LARGE_FACTOR,
                    f"The worst ε scores over {_LARGE_FACTOR} times the best on {{}} instances."),
            Finding("With the archive, ε matters less.", MOSTLY, spread["UA-PP"] < spread["POP"],
                    "That factor is smaller for UA-PP than for POP on {} instances."),
            Finding("Preference during the search pays with two objectives.", MOSTLY,
                    helps[self.control["n_obj"] == 2], beats),
            Finding(f"It pays with {MANY_OBJECTIVES} or more.", MOSTLY,
                    helps[self.control["n_obj"] >= MANY_OBJECTIVES], beats),
            Finding("Any of the six is a safer choice than plain NSGA-II.", AS_A_RULE,
                    self.control["mark"] != "-",
                    "An algorithm is not significantly worse than NSGA-II in {} cases."),
        ]  # fmt: skip

    def say_answer(self) -> None:
        revised = self.presets[self.presets["algorithm"] != design.DIVIDING.label]
        revised = revised.assign(algorithm=revised["algorithm"].map(_STANDARD))
        spread = self.epsilon_spread.median()
        same = self.judged["paper"]["verdict"] == self.judged["standard"]["verdict"]
        nb.say(
            "- The standard preset multiplies the score by"
            f" {factors(revised, 'algorithm', 'for {}')}.\n"
            f"- {same.sum()} of the paper's {len(same)} claims on RQ1 and RQ2 get the same verdict"
            " under both presets.\n"
            f"- On the median instance, R-NSGA-II's worst ε scores {factor(spread['POP'])} times"
            f" its best by the population, and {factor(spread['UA-PP'])} times by the archive.\n"
            "- Against plain NSGA-II, preference during the search multiplies the score by"
            f" {factors(self.control, 'n_obj', 'with {} objectives')}."
        )

    def _reversals(self) -> list[bool]:
        """Tell for each instance whether the presets order some pair in opposite ways."""
        found = []
        for _, rows in self.scores.groupby(_INSTANCE):
            lineups = [
                _lineup(rows, name).groupby("algorithm")[SCORE] for name in ("paper", "standard")
            ]
            found.append(
                any(
                    {mark(runs.get_group(a), runs.get_group(b)) for runs in lineups} == {"+", "-"}
                    for a, b in combinations(PAPER_ALGORITHMS, 2)
                )
            )
        return found


def _lineup(results: pd.DataFrame, name: str) -> pd.DataFrame:
    """Return one line-up's rows, under the algorithms' own names and in the paper's order."""
    return pd.concat(
        where(results, algorithm=label).assign(algorithm=own)
        for label, own in LINEUPS[name].items()
    )


def _placed(row: tuple) -> Cell:
    return Cell(row.algorithm, note=f"{row.mean_rank:.2f}; {row.wins:.0%}")  # type: ignore[attr-defined]
