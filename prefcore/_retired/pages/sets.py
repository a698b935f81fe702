"""The evidence on RQ1: Figures 3 and S.1 to S.3, Tables 2 and S.1."""

import pandas as pd

from prefcore import notebook as nb
from prefcore.pages.experiment import Experiment
from prefcore.pages.three_sets import show_set_scores, show_solution_sets
from prefcore.plots.ratios import plot_ratios
from prefcore.study.statistics.comparisons import MARK_COLUMNS, compare
from prefcore.tables import Table


def show_figure_3(experiment: Experiment) -> None:
    """Show the three sets on DTLZ2, or on the plan's first problem."""
    show_solution_sets(experiment.results, experiment.plan)


def show_figures_s1_to_s3(experiment: Experiment) -> None:
    """Show the three sets on the problems that Figure 3 leaves out, or on the only one."""
    show_solution_sets(experiment.results, experiment.plan, supplement=True)


def show_table_2(experiment: Experiment, sets: pd.DataFrame) -> None:
    """Show the means and marks of R-NSGA-II, or of the plan's first algorithm."""
    show_set_scores(sets, experiment.plan)


def show_table_s1(experiment: Experiment, sets: pd.DataFrame) -> None:
    """Show the means and marks of the algorithms that Table 2 leaves out, or of the only one."""
    show_set_scores(sets, experiment.plan, supplement=True)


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
