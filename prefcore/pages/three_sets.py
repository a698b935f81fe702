"""The items of RQ1: Figures 3 and S.1 to S.3, Tables 2 and S.1."""

import ast

import pandas as pd
from IPython.display import display

from prefcore import notebook as nb
from prefcore.pages.plans import in_plan_order, is_papers, main_and_rest, noted, numbered, setting
from prefcore.paper import printed
from prefcore.plots.sets import plot_sets
from prefcore.study import Plan, find_indicator, replay
from prefcore.study.statistics.samples import ALPHA, Statistic, name_of, orientation
from prefcore.study.statistics.tidy import SCORE, indicator_of
from prefcore.tables import sets_table

_SUPPLEMENT_FIGURES = {"DTLZ1": "S.1", "DTLZ3": "S.2", "DTLZ4": "S.3"}


def show_solution_sets(
    results: pd.DataFrame, plan: Plan, *, supplement: bool = False, indicator: str = SCORE
) -> None:
    """Show Figure 3, or Figures S.1 to S.3: the three sets of each algorithm's median run.

    Parameters
    ----------
    results : DataFrame
        The results of `plan`.
    plan : Plan
        With the sets POP, UA-IDSS and UA-PP. Its smallest number of objectives is drawn.
    supplement : bool
        Show the problems that the chapter leaves out.
    indicator : str
        The indicator that picks the median run, and that the panels state.

    Examples
    --------
    >>> from prefcore.study import get_results
    >>> plan = Plan(algorithms="PBEA", solution_sets=["POP", "UA-IDSS", "UA-PP"])
    >>> show_solution_sets(get_results(plan), plan)
    <IPython.core.display.HTML object>
    """
    main, rest = main_and_rest(results["problem"], "DTLZ2")
    pop_size, _ = main_and_rest(results["pop_size"], 100)
    radius, _ = main_and_rest(results["radius"], 0.1)
    shown = results[(results["pop_size"] == pop_size) & (results["radius"] == radius)]
    for problem in rest if supplement else [main]:
        rows = shown[shown["problem"] == problem]
        n_obj = int(rows["n_obj"].min())
        for ref_point, instance in rows[rows["n_obj"] == n_obj].groupby("ref_point", sort=False):
            runs, scores = {}, {}
            for name, group in instance.groupby("algorithm", sort=False):
                best_first = group[group["solution_set"] == "UA-PP"].sort_values(
                    [indicator, "run"], ascending=[orientation(indicator) > 0, True]
                )
                middle = best_first.iloc[len(best_first) // 2]
                runs[name] = replay(plan, middle["run"], radius=radius, where=middle)
                its_sets = group[group["run"] == middle["run"]].set_index("solution_set")
                scores[name] = its_sets[indicator].to_dict()
            scored = plan.problem(problem, n_obj, ref_point)
            points = [ast.literal_eval(point) for point in ref_point.split(" + ")]
            caption = (
                f"The three solution sets on {problem} with m = {n_obj} and reference point"
                f" {ref_point} (μ = {pop_size}, k = {setting(plan, 'k')}, r = {radius:g}). Each row"
                " is the run with that algorithm's median UA-PP score."
            )
            nb.show_figure(
                plot_sets(runs, scored, points, radius, indicator=indicator, scores=scores),
                numbered(
                    "Figure",
                    _SUPPLEMENT_FIGURES.get(problem) if supplement else "3",
                    noted(caption, plan),
                ),
                f"{'Scatter plots' if n_obj == 2 else 'Parallel coordinates'} of POP, UA-IDSS and"
                f" UA-PP on {problem}, a row for each of {', '.join(runs)}, with the ROI dotted.",
            )


def show_set_scores(
    table: pd.DataFrame,
    plan: Plan,
    *,
    statistic: Statistic = "mean",
    test: str = "rank-sum",
    correction: str | None = None,
    alpha: float = ALPHA,
    supplement: bool = False,
    indicator: str = SCORE,
) -> None:
    """Show Table 2, or Table S.1: the scores and marks of the three sets.

    Parameters
    ----------
    table : DataFrame
        With the columns of `prefcore.study.statistics.compare_sets`.
    plan : Plan
        The plan behind it.
    statistic, test, correction, alpha, indicator
        How `table` was made, for the caption.
    supplement : bool
        Show the algorithms that the chapter leaves out.

    Examples
    --------
    >>> from prefcore.study import get_results
    >>> from prefcore.study.statistics import compare_sets
    >>> plan = Plan(algorithms="PBEA", solution_sets=["POP", "UA-IDSS", "UA-PP"])
    >>> show_set_scores(compare_sets(get_results(plan)), plan)
    Table 2. The mean IGD⁺-C of the three solution sets of PBEA over 31 runs ...
    """
    indicator = indicator_of(table, indicator)
    # The caption says more about a pooled front than the table's own note would.
    table = in_plan_order(table, plan).drop(columns="front", errors="ignore")
    main, rest = main_and_rest(table["algorithm"], "R-NSGA-II")
    holm = ", with Holm's correction" * (correction == "holm")
    is_printed = is_papers(statistic, indicator) and (test, holm, alpha) == ("rank-sum", "", ALPHA)
    as_printed = printed.means(plan) if is_printed else None
    label, how = find_indicator(indicator).label, f"Wilcoxon {test} test, p < {alpha}{holm}"
    for i, algorithm in enumerate(rest if supplement else [main]):
        number = f"S.1 ({chr(ord('a') + i % 26)})" if supplement else "2"
        settings = table[table["algorithm"] == algorithm].groupby(["pop_size", "radius"])
        for (pop_size, radius), rows in settings:
            caption = (
                f"Table {number}. The {name_of(statistic)} {label} of the three solution sets of"
                f" {algorithm} over {setting(plan, 'runs')} runs (μ = {pop_size},"
                f" k = {setting(plan, 'k')}, r = {radius:g})."
            )
            # The table's own note gives the direction of any other.
            caption += " Smaller is better." * (indicator == SCORE)
            theirs = as_printed if (pop_size, radius) == (100, 0.1) else None
            display(sets_table(rows, noted(caption, plan), theirs, test=how, indicator=indicator))
