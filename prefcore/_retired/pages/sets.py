"""The evidence on RQ1: Figures 3 and S.1 to S.3, Tables 2 and S.1."""

import pandas as pd
from IPython.display import display

from prefcore import notebook as nb
from prefcore.pages.experiment import Experiment, numbered, ref_points_of, where
from prefcore.plots.ratios import plot_ratios
from prefcore.plots.sets import plot_sets
from prefcore.problems import get_problem
from prefcore.study.statistics.comparisons import MARK_COLUMNS, compare
from prefcore.tables import Table, sets_table

_FIGURES = {"DTLZ2": "3", "DTLZ1": "S.1", "DTLZ3": "S.2", "DTLZ4": "S.3"}


def show_figure_3(experiment: Experiment) -> None:
    """Show the three sets on DTLZ2, or on the plan's first problem."""
    _show_sets(experiment, experiment.preferred("problem", "DTLZ2"), "3")


def show_figures_s1_to_s3(experiment: Experiment) -> None:
    """Show the three sets on the problems that Figure 3 leaves out, or on the only one."""
    for problem in _but(experiment.values("problem"), "DTLZ2"):
        _show_sets(experiment, problem, _FIGURES.get(problem))


def show_table_2(experiment: Experiment, sets: pd.DataFrame) -> None:
    """Show the means and marks of R-NSGA-II, or of the plan's first algorithm."""
    _show_means(experiment, sets, experiment.preferred("algorithm", "R-NSGA-II"), "2")


def show_table_s1(experiment: Experiment, sets: pd.DataFrame) -> None:
    """Show the means and marks of the algorithms that Table 2 leaves out, or of the only one."""
    for i, algorithm in enumerate(_but(experiment.values("algorithm"), "R-NSGA-II")):
        _show_means(experiment, sets, algorithm, f"S.1 ({chr(ord('a') + i % 26)})")


def show_ratios(experiment: Experiment) -> None:
    """Show what the two archive sets gain over the population, on every instance."""
    comparison = compare(experiment.results, "solution_set", "POP")
    for (pop_size, radius), rows in comparison.groupby(["pop_size", "radius"], sort=False):
        ratios = rows.groupby("solution_set")["ratio"].median()
        nb.show_figure(
            plot_ratios(rows, "solution_set", "algorithm", "POP"),
            "The mean IGD⁺-C of each archive set divided by that of POP, with its 95% bootstrap"
            f" interval (μ = {pop_size}, r = {radius:g}).",
            "A dot plot for each algorithm, with a line for each instance. The median ratio is"
            f" {ratios['UA-IDSS']:.2f} for UA-IDSS and {ratios['UA-PP']:.2f} for UA-PP.",
        )


def marks_table(sets: pd.DataFrame) -> Table:
    """Count each algorithm's Wilcoxon marks."""
    rows = [
        {"Algorithm": algorithm}
        | {
            f"{name} against {other}": " / ".join(str((group[column] == s).sum()) for s in "+~-")
            for column, (name, other) in MARK_COLUMNS.items()
        }
        for algorithm, group in sets.groupby("algorithm", sort=False)
    ]
    caption = "Cases in which a set is significantly better / no different / significantly worse."
    return Table.from_frame(pd.DataFrame(rows), caption)


def _but(values: list[str], main: str) -> list[str]:
    shown = main if main in values else values[0]
    return [value for value in values if value != shown] or values


def _show_means(experiment: Experiment, sets: pd.DataFrame, algorithm: str, number: str) -> None:
    settings = where(sets, algorithm=algorithm).groupby(["pop_size", "radius"], sort=False)
    for (pop_size, radius), rows in settings:
        caption = (
            f"Mean IGD⁺-C of the three solution sets of {algorithm} over {rows['runs'].min()} runs"
            f" (μ = {pop_size}, k = {experiment.keys['k']}, r = {radius:g},"
            f" {experiment.max_evals:,} evaluations). Smaller is better."
        )
        printed = experiment.printed_means(pop_size, radius)
        display(sets_table(rows, numbered("Table", number, caption), printed))


def _show_sets(experiment: Experiment, problem: str, number: str | None) -> None:
    rows = experiment.rows(
        problem=problem,
        solution_set="UA-PP",
        pop_size=experiment.preferred("pop_size", 100),
        radius=experiment.preferred("radius", 0.1),
    )
    rows = where(rows, n_obj=rows["n_obj"].min())
    for ref_point, instance in rows.groupby("ref_point", sort=False):
        runs = {
            name: experiment.replay(group.sort_values(["igd_plus_c", "run"]).iloc[len(group) // 2])
            for name, group in instance.groupby("algorithm", sort=False)
        }
        n_obj, pop_size, radius = (instance[key].iloc[0] for key in ("n_obj", "pop_size", "radius"))
        figure = plot_sets(runs, get_problem(problem, int(n_obj)), ref_points_of(ref_point), radius)
        caption = (
            f"The three solution sets on {problem} with m = {n_obj} and reference point {ref_point}"
            f" (μ = {pop_size}, k = {experiment.keys['k']}, r = {radius:g}). Each row is the run"
            " with that algorithm's median UA-PP score."
        )
        alt = (
            f"{'Scatter plots' if n_obj == 2 else 'Parallel coordinates'} of POP, UA-IDSS and UA-PP"
            f" on {problem}, a row for each of {', '.join(runs)}, with the ROI dotted."
        )
        nb.show_figure(figure, numbered("Figure", number, caption), alt)
