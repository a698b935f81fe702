"""Question 5: would indicator-based selection do better than IDSS?"""

import time
import timeit
from collections.abc import Sequence
from functools import cached_property, partial
from itertools import product

import numpy as np
import pandas as pd

from prefcore import notebook as nb
from prefcore import roi
from prefcore.beyond import design
from prefcore.beyond.effects import Effect, Finding, contrast, factor
from prefcore.beyond.sets import select_rows
from prefcore.pages.beyond.page import (
    Question,
    by_objectives,
    effect_table,
    factors,
    instances_in,
)
from prefcore.pages.experiment import where
from prefcore.paper.design import ITERATIONS
from prefcore.plots.curves import plot_curves
from prefcore.plots.regions import plot_selections
from prefcore.problems import BuiltinProblem
from prefcore.study import SolutionSet, replay
from prefcore.study.statistics.samples import interval, resampled
from prefcore.study.statistics.tidy import SCORE
from prefcore.study.verdicts import ALWAYS, AS_A_RULE, MOSTLY
from prefcore.tables import Cell, Table

_SETS = {entry.label: entry for entry in design.SELECTIONS}
_METHODS = ["farthest point", "greedy IGD+"]
_CENTERS = ["mean center", "fitted center"]
_BOUNDS = ["true center", "oracle", "whole archive"]
# A smaller difference than this is no loss worth explaining.
_SMALL = 1.05


class Selection(Question):
    """Subset methods and estimates of the center, all on the same archives."""

    def __init__(
        self,
        scope: design.Scope,
        algorithms: Sequence[str],
        problems: Sequence[str],
        n_obj: Sequence[int],
        other_problems: Sequence[str],
        workers: int | None = None,
    ) -> None:
        self.problems, self.others = design.listed(problems), design.listed(other_problems)
        if set(self.problems) & set(self.others):
            raise ValueError("other_problems: leave out those that are in problems.")
        plan = design.selection_plan(scope, algorithms, problems, n_obj, other_problems)
        names = design.listed(algorithms)
        self.algorithm, self.timed = names[0], list(dict.fromkeys([names[0], names[-1]]))
        curves = design.curves_plan(scope, self.algorithm, problems, n_obj)
        super().__init__(scope, plan + curves, workers)
        self.curves = self.results_of(curves)

    @cached_property
    def contrasts(self) -> pd.DataFrame:
        """Every selection against IDSS on the same archive, early and late."""
        rows = where(self.results, evaluations=self.scope.early_and_late)
        return contrast(rows, "solution_set", "IDSS", paired=True)

    def late(self, sets: str | list[str], problems: list[str] | None = None) -> pd.DataFrame:
        """Return contrasts at the end of the search, by default on the main problems."""
        chosen = self.problems if problems is None else problems
        return where(
            self.contrasts, solution_set=sets, problem=chosen, evaluations=self.scope.max_evals
        )

    @cached_property
    def rises(self) -> pd.DataFrame:
        """For each selection and run, the share of steps at which its score gets worse."""
        index = ["solution_set", "problem", "n_obj", "run"]
        scores = self.curves.pivot(index=index, columns="evaluations", values=SCORE)
        before, after = scores.to_numpy()[:, :-1], scores.to_numpy()[:, 1:]
        shares = {
            "any": (after > before).mean(axis=1),
            "notable": (after > _SMALL * before).mean(axis=1),
        }
        return pd.DataFrame(shares, scores.index)

    def methods_table(self) -> Table:
        caption = "The other subset methods, and the bounds, relative to IDSS."
        rows = by_objectives(self.late(_METHODS + _BOUNDS))
        return effect_table(rows, "solution_set", "group", caption)

    def budgets_table(self) -> Table:
        rows = where(self.contrasts, problem=self.problems)
        rows = rows.assign(budget=[f"{count:,} evaluations" for count in rows["evaluations"]])
        return effect_table(
            rows, "solution_set", "budget", "Every selection relative to IDSS, by budget."
        )

    def time_table(self) -> Table:
        scope, rows = self.scope, []
        instances = instances_in(where(self.results, problem=self.problems[-1]))
        for algorithm, (problem, point) in product(self.timed, instances):
            archive = self._replay(algorithm, problem, [SolutionSet("all", "UA")])["all"]
            front, wish = archive / problem.scale, np.array([point]) / problem.scale
            sizes = f"{len(roi(front, wish, scope.radius)):,} of {len(front):,}"
            row = {
                "Archive": Cell(f"{algorithm}, m = {problem.n_obj}", note=f"{sizes} in the region")
            }
            arguments = (front, wish, scope.k, scope.radius, ITERATIONS, scope.seed)
            for label in ["IDSS", *_METHODS, *_CENTERS]:
                select = partial(select_rows, *arguments, **_SETS[label].options)
                seconds = min(timeit.repeat(select, timer=time.thread_time, number=1, repeat=5))
                row[label] = Cell(f"{1000 * seconds:.1f}")
            rows.append(row)
        caption = f"Milliseconds for one selection from a final archive on {self.problems[-1]}."
        note = (
            "Processor time, the least of five, on the machine that ran this page. A region with at"
            " most k members needs no thinning, so the three methods then do the same. The fit"
            " uses threaded linear algebra, which is much slower on a busy machine."
        )
        return Table.from_frame(pd.DataFrame(rows), caption, note)

    def show_curves(self) -> None:
        shown = ["IDSS", "greedy IGD+", "fitted center", "oracle"]
        figure = plot_curves(where(self.curves, solution_set=shown), "solution_set")
        ticks = self.curves["evaluations"].drop_duplicates().sort_values().iloc[[0, 2, -1]]
        for ax in figure.axes:
            ax.set_xticks(ticks, [f"{tick:,}" for tick in ticks])
        nb.show_figure(
            figure,
            f"Mean IGD⁺-C of four selections from {self.algorithm}'s archives, with 95% bands."
            " Where a line is missing, it lies under another.",
            "A panel for each instance, with a line for each selection of its score against the"
            " evaluations. The next table counts the steps at which a run's score rises.",
        )

    def rises_table(self) -> Table:
        def share(values: pd.Series) -> Cell:
            low, high = interval(resampled(values.to_numpy(float)))
            return Cell(f"{values.mean():.0%}", note=f"{low:.0%}–{high:.0%}")

        rows = [
            (label, share(runs["any"] == 0), share(runs["any"]), share(runs["notable"]))
            for label in _SETS
            for runs in [self.rises.loc[label]]
        ]
        columns = ["", "Monotone runs", "Steps that rise", f"By over {_SMALL - 1:.0%}"]
        caption = f"How often a run of {self.algorithm} scores worse at the next checkpoint."
        return Table.from_frame(
            pd.DataFrame(rows, columns=columns), caption, "Under each: its 95% interval."
        )

    def show_run(self) -> None:
        problem, point = instances_in(where(self.results, problem=self.problems[-1]))[-1]
        scores = self.final(algorithm=self.algorithm, problem=problem.name, n_obj=problem.n_obj)
        scores = scores.pivot(index="run", columns="solution_set", values=SCORE)
        run = (scores["oracle"] / scores["IDSS"]).sort_values().index[len(scores) // 2]
        sets = [_SETS[label] for label in ("IDSS", "fitted center", "true center")]
        chosen = self._replay(self.algorithm, problem, sets, run)
        nb.show_figure(
            plot_selections(problem, point, self.scope.radius, chosen),
            f"IDSS around the nearest member, the fitted center and the true center:"
            f" {self.algorithm} on {problem.name} with m = {problem.n_obj}, in the run with the"
            " median loss to the oracle. Only the first two objectives are drawn.",
            "Three panels with the true region in orange and the selected solutions in blue, which"
            " show how far each selection sits from the region.",
        )

    def centers_table(self) -> Table:
        rows = by_objectives(self.late([*_CENTERS, "true center", "oracle"]))
        return effect_table(
            rows, "solution_set", "group", "Other centers relative to the nearest member."
        )

    def others_table(self) -> Table:
        rows = self.late(list(_SETS), self.others)
        caption = "Every selection relative to IDSS, on problems that played no part in the pilot."
        return effect_table(rows, "solution_set", "problem", caption)

    def findings(self) -> list[Finding]:
        oracle, center = (
            self.late(label)["ratio"].to_numpy() for label in ("oracle", "true center")
        )
        better = "It is significantly better than IDSS in {} cases."
        return [
            Finding("Greedy IGD⁺ selection does better than IDSS.", MOSTLY,
                    self.late("greedy IGD+")["mark"] == "+", better),
            Finding("It makes the curves monotone.", ALWAYS,
                    self.rises.loc["greedy IGD+", "any"] == 0, "The score never rises in {} runs."),
            Finding("Farthest-point selection is as good as IDSS.", AS_A_RULE,
                    self.late("farthest point")["ratio"] <= _SMALL,
                    f"It scores at most {_SMALL} times as much in {{}} cases."),
            Finding("Most of what is lost lies in finding the center.", MOSTLY,
                    pd.Series(center**2 < oracle)[oracle * _SMALL < 1],
                    f"Where IDSS scores over {_SMALL} times the oracle, the true center closes"
                    " more than half of that gap in {} cases."),
            Finding("The mean center recovers part of it.", MOSTLY,
                    self.late("mean center")["mark"] == "+", better),
            Finding("The fitted center recovers part of it.", MOSTLY,
                    self.late("fitted center")["mark"] == "+", better),
            Finding("The fitted center helps on the other problems too.", MOSTLY,
                    self.late("fitted center", self.others)["mark"] == "+", better),
        ]  # fmt: skip

    def say_answer(self) -> None:
        greedy, oracle, true, fitted = (
            Effect.of(self.late(label))
            for label in ("greedy IGD+", "oracle", "true center", "fitted center")
        )
        monotone = (self.rises["any"] == 0).groupby("solution_set").mean()
        lines = [
            f"Greedy IGD⁺ selection multiplies IDSS's score by {greedy}. With it,"
            f" {monotone['greedy IGD+']:.0%} of the runs are monotone, against"
            f" {monotone['IDSS']:.0%} with IDSS.",
            f"An oracle that knows the true region reaches {factor(oracle.ratio)}. Knowing only"
            f" the region's center gives {factor(true.ratio)}.",
            f"A center estimated from a surface fitted to the archive gives {fitted}.",
        ]
        if self.others:
            elsewhere = factors(self.late("fitted center", self.others), "problem", "on {}")
            lines[-1] += f" On problems that it was not designed on, it gives {elsewhere}."
        nb.say("\n".join(f"- {line}" for line in lines))

    def _replay(
        self, algorithm: str, problem: BuiltinProblem, sets: list[SolutionSet], run: int = 0
    ) -> dict[str, np.ndarray]:
        parts = design.instances([problem.name], [problem.n_obj])
        plan = self.scope.plan(algorithms=algorithm, solution_sets=sets, parts=parts)
        return replay(plan, int(run))
