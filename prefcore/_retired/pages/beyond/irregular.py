"""Question 3: irregular and scaled fronts."""

from collections.abc import Sequence
from functools import cached_property

import pandas as pd

from prefcore import notebook as nb
from prefcore.beyond import design
from prefcore.beyond.effects import CLOSE, Finding, contrast
from prefcore.pages.beyond.page import Question, effect_table, factors
from prefcore.pages.experiment import listing, where
from prefcore.paper.claims import USUAL_POP_SIZE
from prefcore.plots.panels import instance_names
from prefcore.plots.regions import plot_selections
from prefcore.problems import get_problem
from prefcore.study import replay
from prefcore.study.statistics import rank, winners
from prefcore.study.verdicts import AS_A_RULE, MOSTLY
from prefcore.tables import Cell, Table

_REGULAR, _IRREGULAR = "DTLZ2", ["DTLZ5", "DTLZ7"]
_SELECTIONS = {
    design.RAW_UNITS.label: "raw units",
    design.NORMALIZED.label: "normalize=True",
    design.TRUE_UNITS.label: "true scale",
}
_UNSCALED = "unscaled problem"


class Irregular(Question):
    """The population size on DTLZ5 and DTLZ7, and `normalize` on the scaled problems."""

    def __init__(
        self,
        scope: design.Scope,
        algorithms: Sequence[str],
        n_obj: Sequence[int],
        pop_sizes: Sequence[int],
        workers: int | None = None,
    ) -> None:
        plan = design.irregular_plan(scope, algorithms, n_obj, pop_sizes)
        super().__init__(scope, plan + design.scaled_plan(scope, algorithms, n_obj), workers)
        self.pop_sizes = design.listed(pop_sizes)
        self.sized = where(self.results, problem=[_REGULAR, *_IRREGULAR], pop_size=self.pop_sizes)

    @cached_property
    def best(self) -> pd.DataFrame:
        """The best size for each algorithm, instance and budget."""
        return winners(rank(self.sized, over=[]))

    @cached_property
    def largest(self) -> pd.DataFrame:
        """The largest size against each other size, at the end of the search."""
        rows, top = where(self.sized, evaluations=self.scope.max_evals), max(self.pop_sizes)
        parts = [
            contrast(where(rows, pop_size=[size, top]), "pop_size", size).assign(base=size)
            for size in sorted(self.pop_sizes)
        ]
        return pd.concat([part for part in parts if len(part)] or parts, ignore_index=True)

    @cached_property
    def scaling(self) -> pd.DataFrame:
        """Each way to search and select on a scaled problem, against the unscaled problem."""
        scaled = self.final(problem=["SDTLZ1", "SDTLZ2"])
        normalized = scaled["algorithm"].str.endswith(", normalized")
        search = normalized.map({False: "search raw", True: "search normalized"})
        scaled = scaled.assign(
            solution_set=search + ", select on " + scaled["solution_set"].map(_SELECTIONS),
            algorithm=scaled["algorithm"].str.removesuffix(", normalized"),
            problem=scaled["problem"].str.removeprefix("S"),
        )
        plain = self.final(problem=["DTLZ1", "DTLZ2"]).assign(solution_set=_UNSCALED)
        rows = pd.concat([scaled, plain]).drop(columns="ref_point")
        contrasts = contrast(rows, "solution_set", _UNSCALED)
        return contrasts.assign(problem="S" + contrasts["problem"])

    @cached_property
    def selecting(self) -> pd.DataFrame:
        """On the same archives, raw and normalized selection against the true scale."""
        rows = self.final(problem=["SDTLZ1", "SDTLZ2"])
        return contrast(rows, "solution_set", design.TRUE_UNITS.label, paired=True)

    def show_problems(self) -> None:
        self.show_regions(
            where(self.results, problem=_IRREGULAR),
            "DTLZ5's front is one arc, and DTLZ7's falls into separate pieces. Each has a small"
            " region of interest in orange.",
        )

    def show_population(self) -> None:
        self.show_sizes(self.sized)

    def best_size_table(self) -> Table:
        last = where(self.best, evaluations=self.scope.max_evals)
        cells = [Cell(f"{r.best} ({r.wins:.0%})") for r in last.itertuples()]
        table = last.assign(cell=cells, instance=instance_names(last).str.replace(" = ", "="))
        table = table.pivot(index="algorithm", columns="instance", values="cell")
        table = table.loc[last["algorithm"].unique()].rename_axis("Algorithm").reset_index()
        note = "In brackets: the share of bootstrap resamples in which that size is best."
        return Table.from_frame(table, "The best population size at the end of the search.", note)

    def largest_table(self) -> Table | None:
        if self.largest.empty:
            return None
        rows = self.largest.assign(against=[f"to {size}" for size in self.largest["base"]])
        caption = f"A population of {max(self.pop_sizes)} relative to each smaller one."
        return effect_table(rows, "against", "problem", caption)

    def show_scaled_run(self) -> None:
        algorithm, point = self.results["algorithm"].iloc[0], design.ref_point_on("SDTLZ2", 2)
        sets = [design.RAW_UNITS, design.NORMALIZED, design.TRUE_UNITS]
        plan = self.scope.plan(
            algorithms=algorithm, problems="SDTLZ2", ref_points=point, solution_sets=sets
        )
        chosen = {_SELECTIONS[label]: F for label, F in replay(plan).items()}
        nb.show_figure(
            plot_selections(get_problem("SDTLZ2", 2), point, self.scope.radius, chosen),
            f"Three selections from one archive: the first run of {algorithm} on SDTLZ2 with m = 2,"
            " searching in raw units.",
            "Three panels of a quarter circle with the true region in orange, and in blue the"
            " solutions that each way of scaling selects.",
        )

    def scaling_table(self) -> Table:
        caption = "The score on a scaled problem relative to the unscaled one, over the algorithms."
        return effect_table(self.scaling, "solution_set", "problem", caption)

    def findings(self) -> list[Finding]:
        last = where(self.best, evaluations=self.scope.max_evals)
        pairs = where(last, problem=_IRREGULAR).merge(
            where(last, problem=_REGULAR), on=["algorithm", "n_obj"], suffixes=("", "_regular")
        )
        has_both = min(self.pop_sizes) <= USUAL_POP_SIZE < max(self.pop_sizes)
        raw, normalized = (
            where(self.selecting, solution_set=s.label)
            for s in (design.RAW_UNITS, design.NORMALIZED)
        )
        return [
            Finding("Irregular fronts need a large population.", AS_A_RULE,
                    pairs["best"] > USUAL_POP_SIZE if has_both else [],
                    f"In the end, the best size is above {USUAL_POP_SIZE} in {{}} cases."),
            Finding("They need a larger one than a regular front.", MOSTLY,
                    pairs["best"] > pairs["best_regular"] if len(self.pop_sizes) > 1 else [],
                    "The best size is larger than on DTLZ2 in {} cases."),
            Finding("Unequal scales mislead the postprocessor.", AS_A_RULE, raw["mark"] == "-",
                    "Raw units are significantly worse than the true scale in {} cases."),
            Finding("Selecting with normalize=True mends that.", AS_A_RULE,
                    normalized["ratio"] <= CLOSE,
                    f"It scores at most {CLOSE} times as much as the true scale in {{}} cases."),
            Finding("Normalizing search and selection gives the unscaled result back.", AS_A_RULE,
                    self._scaled("normalized", "normalize=True")["ratio"] <= CLOSE,
                    f"It scores at most {CLOSE} times the unscaled result in {{}} cases."),
        ]  # fmt: skip

    def say_answer(self) -> None:
        last = where(self.best, evaluations=self.scope.max_evals)
        medians = last.groupby("problem")["best"].quantile(0.5, interpolation="lower")
        ways = [
            ("raw", "raw units"),
            ("normalized", "normalize=True"),
            ("normalized", "true scale"),
        ]
        raw, normalized, true = (factors(self._scaled(*way), "problem", "on {}") for way in ways)
        nb.say(
            "- At the end of the search, the median of the best population sizes is"
            f" {listing(f'{size} on {name}' for name, size in medians.items())}.\n"
            f"- Ignoring unequal scales multiplies the score by {raw}.\n"
            f"- With `normalize=True` in search and selection, the factor is {normalized}.\n"
            f"- If the selection is told the true scale instead, it is {true}."
        )

    def _scaled(self, search: str, selection: str) -> pd.DataFrame:
        return where(self.scaling, solution_set=f"search {search}, select on {selection}")
