"""Question 2: does it hold on real problems?"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from prefcore import notebook as nb
from prefcore.beyond import design, fronts
from prefcore.beyond.effects import CLOSE, Finding, contrast
from prefcore.pages.beyond.page import (
    Question,
    effect_table,
    factors,
    instances_in,
    side_by_side,
)
from prefcore.pages.experiment import listing, where
from prefcore.paper.claims import judge
from prefcore.plots.regions import plot_selections
from prefcore.study import SolutionSet, replay
from prefcore.study.statistics import compare_sets, rank, winners
from prefcore.study.verdicts import AS_A_RULE, HOLDS, MOSTLY
from prefcore.tables import Table, best_size_table

_SCALES = {"normalize=True": design.NORMALIZED.label, "true scale": design.TRUE_UNITS.label}


class RealProblems(Question):
    """RQ1 and RQ2 on the engineering problems."""

    def __init__(
        self,
        scope: design.Scope,
        algorithms: Sequence[str],
        problems: Sequence[str],
        pop_sizes: Sequence[int],
        ref_points: dict[str, Any] | None = None,
        workers: int | None = None,
    ) -> None:
        if not set(design.listed(problems)) <= set(design.REAL_PROBLEMS):
            raise ValueError(f"problems: expected some of {design.REAL_PROBLEMS}, got {problems}.")
        plan = design.real_problems_plan(scope, algorithms, problems, pop_sizes, ref_points)
        super().__init__(scope, plan, workers)
        self.algorithms = design.listed(algorithms)
        self.sized = where(self.results, pop_size=design.listed(pop_sizes))
        self.demanding = self.results_of(design.demanding_plan(scope, algorithms, problems))

    def control(self, label: str) -> pd.DataFrame:
        """Hold each algorithm against plain NSGA-II, for one way to scale the selection."""
        return contrast(self.final(solution_set=label), "algorithm", design.CONTROL)

    @cached_property
    def estimated_scale(self) -> pd.DataFrame:
        """Selection on the archive's ranges against selection on the true ones."""
        rows = self.final(algorithm=self.algorithms, solution_set=list(_SCALES.values()))
        return contrast(rows, "solution_set", design.TRUE_UNITS.label, paired=True)

    @cached_property
    def judged(self) -> dict[str, pd.DataFrame]:
        """The paper's claims under each way to scale the selection."""
        return {
            title: pd.concat([judge("RQ1", self._sets(label)), judge("RQ2", self._best(label))])
            for title, label in _SCALES.items()
        }

    def say_method(self) -> None:
        nb.say(
            f"For each problem, the archives of {fronts.RUNS} runs of plain NSGA-II (population"
            f" {fronts.POP_SIZE}, {fronts.MAX_EVALS:,} evaluations each) were pooled and thinned."
            f" Each remaining design then took {fronts.ROUNDS} steps of a local search that makes"
            " no objective worse. The feasible, non-dominated designs were thinned again by"
            " farthest-point selection. None of those runs is scored below."
        )

    def problems_table(self) -> Table:
        rows = [
            (
                problem.name,
                problem.n_var,
                ", ".join(f"{value:.10g}" for value in point),
                len(problem.front(10**9)),
                len(problem.roi_points(point, self.scope.radius)),
            )
            for problem, point in instances_in(self.results)
        ]
        columns = ["Problem", "Variables", "Reference point", "Front points", "ROI points"]
        return Table.from_frame(pd.DataFrame(rows, columns=columns), "The problems.")

    def show_problems(self) -> None:
        self.show_regions(
            self.results,
            "Each reference front in gray, with its small region of interest in orange.",
        )

    def sets_table(self) -> Table:
        rows = self.final(algorithm=self.algorithms)
        parts = [
            contrast(where(rows, solution_set=[label, base]), "solution_set", base).assign(
                comparison=f"{label} to {base}"
            )
            for label in _SCALES.values()
            for base in ("POP", "UA-IDSS")
        ]
        caption = "The postprocessed archive relative to the other two sets, over the algorithms."
        return effect_table(pd.concat(parts), "comparison", "problem", caption)

    def show_worst_scaling(self) -> None:
        worst = self.estimated_scale.sort_values("ratio").iloc[-1]
        ((problem, point),) = instances_in(where(self.results, problem=worst["problem"]))
        plan = self.scope.plan(
            algorithms=worst["algorithm"],
            solution_sets=[design.NORMALIZED, design.TRUE_UNITS, SolutionSet("archive", "UA")],
            parts=design.instances([problem.name], ref_points={problem.name: point}),
        )
        sets = replay(plan)
        if len(archive := sets.pop("archive")):
            shares = listing(f"{share:.0%}" for share in np.ptp(archive, axis=0) / problem.scale)
            chosen = {title: sets[label] for title, label in _SCALES.items()}
            nb.show_figure(
                plot_selections(problem, point, self.scope.radius, chosen),
                f"Where normalize=True loses most: {worst['algorithm']} on {problem.name}, first"
                f" run. The archive's ranges are {shares} of the front's.",
                "Two panels with the true region in orange, and in blue the solutions selected on"
                " the archive's ranges and on the true ones.",
            )

    def scale_table(self) -> Table:
        parts = [self.estimated_scale.assign(comparison="usual points: to true scale")]
        for base, name in [(design.TRUE_UNITS.label, "true scale"), ("POP", "POP")]:
            rows = where(self.demanding, solution_set=["UA-PP", base])
            found = contrast(rows, "solution_set", base, paired=base != "POP")
            parts.append(found.assign(comparison=f"demanding: to {name}"))
        caption = (
            "UA-PP with normalize=True relative to other sets, over the algorithms. The demanding"
            f" points have {self.scope.runs} further runs a cell."
        )
        return effect_table(pd.concat(parts), "comparison", "problem", caption)

    def show_population(self) -> None:
        self.show_sizes(where(self.sized, solution_set=design.TRUE_UNITS.label))

    def best_size_table(self) -> Table:
        names = [f"{problem.name} ({problem.n_obj})" for problem, _ in instances_in(self.results)]
        caption = f"The best population size by number of objectives: {listing(names)}."
        return best_size_table(self._best(design.TRUE_UNITS.label), caption)

    def claims_table(self) -> Table:
        return side_by_side(self.judged, "The paper's claims on these problems.")

    def control_table(self) -> Table:
        caption = "Each algorithm relative to NSGA-II, both selecting in the true scale."
        return effect_table(self.control(design.TRUE_UNITS.label), "algorithm", "problem", caption)

    def findings(self) -> list[Finding]:
        return [
            *(
                Finding(f"Preference during the search pays ({title}).", MOSTLY,
                        self.control(label)["mark"] == "+",
                        "An algorithm beats NSGA-II significantly in {} cases.")
                for title, label in _SCALES.items()
            ),
            Finding("The archive's ranges can stand in for the true ones.", AS_A_RULE,
                    self.estimated_scale["ratio"] <= CLOSE,
                    f"They score at most {CLOSE} times as much in {{}} cases."),
        ]  # fmt: skip

    def say_answer(self) -> None:
        held = {title: (frame["verdict"] == HOLDS).sum() for title, frame in self.judged.items()}
        rows = self.final(algorithm=self.algorithms, solution_set=["POP", design.TRUE_UNITS.label])
        gain = factors(contrast(rows, "solution_set", "POP"), "problem", "on {}")
        preference = factors(self.control(design.TRUE_UNITS.label), "problem", "on {}")
        nb.say(
            "If the objectives' true scale is known, the postprocessed archive multiplies the"
            f" population's score by {gain}, and {held['true scale']} of the paper's"
            f" {len(self.judged['true scale'])} claims on RQ1 and RQ2 hold. Preference during the"
            f" search multiplies plain NSGA-II's by {preference}."
            "\n\nEstimating the scale from the archive, as `normalize=True` does, multiplies the"
            f" score by {factors(self.estimated_scale, 'problem', 'on {}')}. Then"
            f" {held['normalize=True']} of the claims hold."
        )

    def _sets(self, label: str) -> pd.DataFrame:
        rows = self.final(algorithm=self.algorithms, solution_set=["POP", "UA-IDSS", label])
        return compare_sets(rows.replace({"solution_set": {label: "UA-PP"}}))

    def _best(self, label: str) -> pd.DataFrame:
        return winners(rank(where(self.sized, algorithm=self.algorithms, solution_set=label)))
