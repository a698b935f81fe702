"""The paper's claims, judged on any results.

The chapters RQ1 to RQ3 spell out these rules, to be read and changed there. This copy serves the
pages that apply all of them many times, and the tests hold the two to the same verdicts. The rules
read only what the paper also prints, so they can judge its own tables too.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from prefcore.study import Plan
from prefcore.study.statistics import can_detect
from prefcore.study.statistics.comparisons import SET_COLUMNS
from prefcore.study.statistics.tidy import SCORE, with_origin
from prefcore.study.verdicts import ALWAYS, AS_A_RULE, MOSTLY, Claim, judge_claims

__all__ = ["claims_of", "covers_front", "judge"]

# The usual population of the studies in the paper's Table 1: less is small, more is large.
USUAL_POP_SIZE = 100
MANY_OBJECTIVES = 4
SMALL_BUDGET, LARGE_BUDGET = 5_000, 30_000
SMALL_RADIUS, LARGE_RADIUS = 0.1, 0.2


def judge(
    question: str,
    evidence: pd.DataFrame,
    *,
    needs: Mapping[str, bool] | None = None,
    runs: int | None = None,
    indicator: str = SCORE,
) -> pd.DataFrame:
    """Give a verdict on each claim of one of the paper's three answers.

    Parameters
    ----------
    question : {"RQ1", "RQ2", "RQ3"}
        The research question.
    evidence : DataFrame
        For RQ1, what `compare_sets` returns. For RQ2, what `winners` returns for UA-PP at one
        radius, and for RQ3 at several.
    needs, runs
        What `evidence` does not show, as in `prefcore.study.verdicts.judge_claims`.
    indicator : str
        The indicator that `evidence` was made with, whose marks and ranks already follow its
        direction. If its column ``indicator`` has several, this one's rows are judged. A ranking in
        which all sizes score the same is no case of any claim, and neither is one at a budget
        below twice the largest size, which has not yet bred a generation.

    Returns
    -------
    DataFrame
        As from `prefcore.study.verdicts.judge_claims`.

    Examples
    --------
    >>> from prefcore.paper import printed
    >>> judge("RQ1", printed.means())[["claim", "verdict", "agreeing", "cases"]]
      claim verdict  agreeing  cases
    0    1a   holds         6      6
    1    1b   holds       120    120
    2    1c   holds        82    120
    """
    evidence = _rows_of(evidence, indicator)
    claims, some_equal = claims_of(question, evidence), not _has_winner(evidence).all()
    return with_origin(judge_claims(claims, runs, needs, some_equal=some_equal), evidence)


def claims_of(question: str, evidence: pd.DataFrame, *, indicator: str = SCORE) -> list[Claim]:
    """Return the claims that `judge` judges, each with its cases, to see which cases agree.

    Examples
    --------
    >>> from prefcore.paper import printed
    >>> agrees = claims_of("RQ3", printed.best_sizes())[0].cases
    >>> agrees[agrees].index.unique("algorithm").tolist()
    ['PBEA', 'R-NSGA-II']
    """
    if question not in QUESTIONS:
        raise ValueError(f"question must be one of {', '.join(QUESTIONS)}, not {question!r}.")
    return QUESTIONS[question](_rows_of(evidence, indicator))


def covers_front(plan: Plan, radius: float) -> bool:
    """Tell whether a region of this radius holds the whole front, on every instance of a plan.

    A larger radius then measures the same thing, so comparing the two tests nothing.

    Examples
    --------
    >>> covers_front(Plan(), 0.3), covers_front(Plan(), 2)
    (False, True)
    """
    for instance in dict.fromkeys(cell.instance for cell in plan.expansion.cells):
        problem = instance.problem
        offsets = problem.front()[:, None] - problem.roi_center(instance.ref_points)
        to_nearest_center = np.linalg.norm(offsets / problem.scale, axis=2).min(axis=1)
        if to_nearest_center.max() >= radius:
            return False
    return True


def _rows_of(evidence: pd.DataFrame, indicator: str) -> pd.DataFrame:
    if "indicator" not in evidence:
        return evidence
    names = evidence["indicator"].fillna(SCORE)
    if indicator == SCORE and names.nunique() <= 1:
        return evidence
    if indicator not in set(names):
        raise ValueError(
            f"The evidence was made with {', '.join(names.unique())}, not with {indicator}. Give"
            " the statistics the same indicator."
        )
    return evidence[names == indicator]


def _has_winner(best: pd.DataFrame) -> pd.Series:
    return ~best.get("all_equal", pd.Series(False, best.index)).eq(True)


def _rq1(sets: pd.DataFrame) -> list[Claim]:
    marks = sets.set_index([key for key in ("algorithm", "problem", "n_obj") if key in sets])
    improved = (marks["pp_vs_pop"] == "+").groupby("algorithm").mean() > 0.5
    is_enough = sets.empty or "runs" not in sets or can_detect(sets["runs"].min())
    means = sets.filter(SET_COLUMNS.values())
    differ = means.empty or (means.nunique(axis=1) > 1).any() or (marks["pp_vs_pop"] != "~").any()
    needs = {
        "scores that differ between the sets": differ,
        "enough runs for the test to find a difference": is_enough,
    }
    return [
        Claim("1a", "The archive improves each algorithm.", ALWAYS, improved,
              "For N of M algorithms, UA-PP is significantly better than POP in most cases", needs),
        Claim("1b", "The postprocessed archive is never worse than the population.", ALWAYS,
              marks["pp_vs_pop"] != "-",
              "In N of M cases, UA-PP is not significantly worse than POP", needs),
        Claim("1c", "Postprocessing that knows the preference is better in most cases.", MOSTLY,
              marks["pp_vs_idss"] == "+",
              "In N of M cases, UA-PP is significantly better than UA-IDSS", needs),
    ]  # fmt: skip


def _rq2(best: pd.DataFrame) -> list[Claim]:
    keys = ["algorithm", "n_obj", "evaluations"]
    if best.duplicated(keys).any():
        raise ValueError("RQ2 is judged on one radius and one solution set: filter the table.")
    first, last, most = _first_budget(best), best["evaluations"].max(), best["n_obj"].max()
    sizes, usual = _sizes_tried(best), USUAL_POP_SIZE
    decided = best[_has_winner(best) & _has_bred(best)].set_index(keys)
    size = decided["best"].sort_index()
    early, late = (_at(size, evaluations=end).droplevel("evaluations") for end in (first, last))
    growth = (late / early).dropna()
    by_setting = size.groupby(["n_obj", "evaluations"])
    last_places = decided["ranking"].map(lambda ranking: ranking[-1])
    small = _small_and_usual(sizes) | {
        f"a budget of at most {SMALL_BUDGET:,}": first <= SMALL_BUDGET
    }
    small_is_best = f"a population below {usual} is best after {first:,} evaluations"
    claims = [
        Claim("2a", "A small budget calls for a smaller population than usual.", AS_A_RULE,
              early < usual, f"In N of M cases, {small_is_best}", small),
        Claim("2b", "That is so even with many objectives.", AS_A_RULE,
              early[early.index.get_level_values("n_obj") >= MANY_OBJECTIVES] < usual,
              f"In N of M cases with {MANY_OBJECTIVES} or more objectives, {small_is_best}",
              small | {f"{MANY_OBJECTIVES} or more objectives": most >= MANY_OBJECTIVES}),
        Claim("2c", "A longer search calls for a larger population.", AS_A_RULE, growth > 1,
              f"In N of M cases, the best population is larger after {last:,} evaluations than"
              f" after {first:,}",
              _twofold("budgets", first, last) | _twofold("sizes", sizes.min(), sizes.max())),
        Claim("2d", "Many objectives and a large budget do not always call for a large population.",
              MOSTLY, _at(late, n_obj=most) <= usual,
              f"With {most} objectives and {last:,} evaluations, N of M algorithms do best with a"
              f" population of at most {usual}", _all_large(best)),
        Claim("2e", "The best size depends on the algorithm.", MOSTLY,
              (by_setting.max() > 2 * by_setting.min())[by_setting.size() > 1],
              "In N of M combinations of budget and number of objectives, one algorithm's best"
              " population is more than twice another's",
              {"sizes that differ more than twofold": sizes.max() > 2 * sizes.min(),
               "two algorithms that have a best size": len(size.index.unique("algorithm")) > 1}),
        Claim("2f", "The largest population is the worst in most cases.", MOSTLY,
              last_places == sizes.max(),
              f"A population of {sizes.max()} comes last in N of M rankings",
              _usual_and_large(sizes)),
    ]  # fmt: skip
    return _needing_a_generation(claims, best)


def _rq3(best: pd.DataFrame) -> list[Claim]:
    keys = ["algorithm", "n_obj", "evaluations", "radius"]
    size = best[_has_winner(best) & _has_bred(best)].set_index(keys)["best"].sort_index()
    sizes, usual = _sizes_tried(best), USUAL_POP_SIZE
    radii, most = best["radius"], {key: best[key].max() for key in keys[1:]}

    def change(holding: str) -> pd.Series:
        logs = np.log(size).groupby(["algorithm", "n_obj", holding])
        spans = (logs.max() - logs.min())[logs.count() > 1]
        return spans.groupby(["algorithm", "n_obj"]).mean().round(9)

    with_radius, with_budget = change("evaluations").align(change("radius"), join="inner")
    # A size that changes with neither says nothing about which of the two matters more.
    changes = (with_radius > 0) | (with_budget > 0)
    narrow = size[size.index.get_level_values("radius") <= SMALL_RADIUS].groupby(keys[:3])
    several = _twofold("sizes", sizes.min(), sizes.max())
    claims = [
        Claim("3a", "The algorithms need a large population when radius, objectives and budget"
              " are all large.", AS_A_RULE, _at(size, **most) > usual,
              f"With radius {most['radius']:g}, {most['n_obj']} objectives and"
              f" {most['evaluations']:,} evaluations, N of M algorithms do best with a population"
              f" above {usual}",
              _all_large(best)
              | {f"a radius of at least {LARGE_RADIUS}": most["radius"] >= LARGE_RADIUS}),
        Claim("3b", "The radius matters less than the budget.", AS_A_RULE,
              (with_radius < with_budget)[changes],
              "In N of M cases, changing the budget shifts the best population size further than"
              " changing the radius does",
              several | _twofold("radii", radii.min(), radii.max())
              | _twofold("budgets", _first_budget(best), most["evaluations"])
              | {"a best size that changes with the radius or the budget": changes.any()}),
        Claim("3c", "Small radii have almost the same best size.", AS_A_RULE,
              (narrow.nunique() == 1)[narrow.size() > 1],
              f"In N of M cases, counting each budget, all radii up to {SMALL_RADIUS} have the"
              " same best population size",
              several | _twofold("small radii", radii.min(), radii[radii <= SMALL_RADIUS].max())),
        Claim("3d", "A small population is a reasonable first choice.", MOSTLY, size < usual,
              f"Over all radii and budgets, a population below {usual} comes first in N of M"
              " rankings", _small_and_usual(sizes)),
    ]  # fmt: skip
    return _needing_a_generation(claims, best)


QUESTIONS = {"RQ1": _rq1, "RQ2": _rq2, "RQ3": _rq3}


def _sizes_tried(best: pd.DataFrame) -> pd.Series:
    return best["ranking"].explode() if "ranking" in best else best["best"]


def _has_bred(best: pd.DataFrame) -> pd.Series:
    """The first population is random, and its first generation of children costs as much again."""
    return best["evaluations"] >= 2 * _sizes_tried(best).max()


def _first_budget(best: pd.DataFrame) -> float:
    budgets = best["evaluations"]
    return min(budgets[_has_bred(best)], default=budgets.max())


def _needing_a_generation(claims: list[Claim], best: pd.DataFrame) -> list[Claim]:
    need = f"at least {2 * _sizes_tried(best).max():,} evaluations, so that every population breeds"
    is_met = best.empty or bool(_has_bred(best).any())
    return [replace(claim, needs={need: is_met, **claim.needs}) for claim in claims]


def _at(values: pd.Series, **levels: float) -> pd.Series:
    for level, value in levels.items():
        values = values[values.index.get_level_values(level) == value]
    return values


def _twofold(what: str, least: float, most: float) -> dict[str, bool]:
    return {f"{what} that differ at least twofold": most >= 2 * least}


def _small_and_usual(sizes: pd.Series) -> dict[str, bool]:
    usual = USUAL_POP_SIZE
    return {f"a size below {usual} and one of {usual} or more": sizes.min() < usual <= sizes.max()}


def _usual_and_large(sizes: pd.Series) -> dict[str, bool]:
    usual = USUAL_POP_SIZE
    return {f"a size above {usual} and one of {usual} or less": sizes.min() <= usual < sizes.max()}


def _all_large(best: pd.DataFrame) -> dict[str, bool]:
    return _usual_and_large(_sizes_tried(best)) | {
        f"{MANY_OBJECTIVES} or more objectives": best["n_obj"].max() >= MANY_OBJECTIVES,
        f"a budget of at least {LARGE_BUDGET:,}": best["evaluations"].max() >= LARGE_BUDGET,
    }
