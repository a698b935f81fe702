"""The evidence on RQ2 and RQ3: Figures 4 and S.4 to S.9, Tables 3, 4 and S.2 to S.7."""

import pandas as pd
from IPython.display import display

from prefcore import notebook as nb
from prefcore.algorithms import PAPER_ALGORITHMS
from prefcore.pages.best_sizes import show_progress
from prefcore.pages.experiment import Experiment, listing, numbered, where
from prefcore.plots.ranks import plot_wins
from prefcore.tables import best_size_table, ranking_table

_RADIUS_TABLES = {name: f"S.{2 + i}" if i else "4" for i, name in enumerate(PAPER_ALGORITHMS)}


def show_table_3(experiment: Experiment, best: pd.DataFrame) -> None:
    """Show each algorithm's best size by budget."""
    for radius, rows in best.groupby("radius", sort=False):
        caption = (
            f"Table 3. The best population size μ on {_problems(experiment)} (r = {radius:g})."
        )
        display(best_size_table(rows, caption, printed=experiment.printed_rankings(radius)))


def show_table_s2(experiment: Experiment, best: pd.DataFrame) -> None:
    """Show the full rankings behind Table 3."""
    for radius, rows in best.groupby("radius", sort=False):
        caption = (
            f"Table S.2. The population sizes in order of average rank on {_problems(experiment)}"
            f" (r = {radius:g})."
        )
        display(ranking_table(rows, caption, experiment.printed_rankings(radius)))


def show_table_4(experiment: Experiment, best: pd.DataFrame) -> None:
    """Show the best size by radius for R-NSGA-II, or for the plan's first algorithm."""
    _show_by_radius(experiment, best, experiment.preferred("algorithm", "R-NSGA-II"), "4")


def show_tables_s3_to_s7(experiment: Experiment, best: pd.DataFrame) -> None:
    """Show the best size by radius for the algorithms but R-NSGA-II, or for it if it is alone."""
    algorithms = experiment.values("algorithm")
    for algorithm in [name for name in algorithms if name != "R-NSGA-II"] or algorithms:
        _show_by_radius(experiment, best, algorithm, _RADIUS_TABLES.get(algorithm))


def show_figure_4(experiment: Experiment) -> None:
    """Show the curves on the paper's three instances, with others in place of any not run."""
    show_progress(experiment.results, experiment.plan)


def show_figures_s4_to_s9(experiment: Experiment) -> None:
    """Show each algorithm's curves on every instance."""
    show_progress(experiment.results, experiment.plan, supplement=True)


def show_wins_by_budget(experiment: Experiment, ranks: pd.DataFrame) -> None:
    """Show how often each size wins at each budget."""
    for radius, rows in ranks.groupby("radius", sort=False):
        figure = plot_wins(rows, printed=experiment.printed_rankings(radius))
        nb.show_figure(figure, f"{_WINS} at each budget (r = {radius:g}).", _WINS_ALT + "budget.")


def show_wins_by_radius(experiment: Experiment, ranks: pd.DataFrame) -> None:
    """Show how often each size wins at each radius, at the full budget."""
    rows = where(ranks, evaluations=experiment.max_evals)
    figure = plot_wins(rows, x="radius", printed=experiment.printed_best_sizes())
    caption = f"{_WINS} at each radius, after {experiment.max_evals:,} evaluations."
    nb.show_figure(figure, caption, _WINS_ALT + "radius.")


_WINS = "The percentage of bootstrap resamples in which each population size is best"
_WINS_ALT = "A heat map for each algorithm and number of objectives: wins by population size and "


def _problems(experiment: Experiment) -> str:
    return listing(experiment.values("problem"))


def _show_by_radius(
    experiment: Experiment, best: pd.DataFrame, algorithm: str, number: str | None
) -> None:
    caption = f"The best population size μ of {algorithm} on {_problems(experiment)}, by radius."
    rows, printed = where(best, algorithm=algorithm), experiment.printed_best_sizes()
    display(best_size_table(rows, numbered("Table", number, caption), "radius", printed))
