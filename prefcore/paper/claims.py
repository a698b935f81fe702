"""The paper's claims, judged on any results.

The chapters RQ1 to RQ3 spell out these rules, to be read and changed there. This copy serves the
pages that apply all of them many times, and the tests hold the two to the same verdicts. The rules
read only what the paper also prints, so they can judge its own tables too.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from prefcore.study.statistics import can_detect
from prefcore.study.statistics.comparisons import SET_COLUMNS
from prefcore.study.statistics.tidy import SCORE, with_origin
from prefcore.study.verdicts import ALWAYS, AS_A_RULE, MOSTLY, Claim, judge_claims

__all__ = ["claims_of", "judge"]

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
        which all sizes score the same is no case of any claim.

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
              "algorithms do significantly better with UA-PP than with POP on most instances",
              needs),
        Claim("1b", "The postprocessed archive is never worse than the population.", ALWAYS,
              marks["pp_vs_pop"] != "-", "cases show UA-PP not significantly worse than POP",
              needs),
        Claim("1c", "Postprocessing that knows the preference is better in most cases.", MOSTLY,
              marks["pp_vs_idss"] == "+", "cases show UA-PP significantly better than UA-IDSS",
              needs),
    ]  # fmt: skip


def _rq2(best: pd.DataFrame) -> list[Claim]:
    keys = ["algorithm", "n_obj", "evaluations"]
    if best.duplicated(keys).any():
        raise ValueError("RQ2 is judged on one radius and one solution set: filter the table.")
    first, last, most = best["evaluations"].min(), best["evaluations"].max(), best["n_obj"].max()
    sizes, usual = _sizes_tried(best), USUAL_POP_SIZE
    decided = best[_has_winner(best)].set_index(keys)
    size = decided["best"].sort_index()
    early, late = (_at(size, evaluations=end).droplevel("evaluations") for end in (first, last))
    growth = (late / early).dropna()
    by_setting = size.groupby(["n_obj", "evaluations"])
    last_places = decided["ranking"].map(lambda ranking: ranking[-1])
    small = _small_and_usual(sizes) | {
        f"a budget of at most {SMALL_BUDGET:,}": first <= SMALL_BUDGET
    }
    won = f"at {first:,} evaluations are won by a size below {usual}"
    return [
        Claim("2a", "A small budget calls for a smaller population than usual.", AS_A_RULE,
              early < usual, f"rankings {won}", small),
        Claim("2b", "That is so even with many objectives.", AS_A_RULE,
              early[early.index.get_level_values("n_obj") >= MANY_OBJECTIVES] < usual,
              f"rankings with {MANY_OBJECTIVES} or more objectives {won}", small),
        Claim("2c", "A longer search calls for a larger population.", AS_A_RULE, growth > 1,
              f"best sizes are larger at {last:,} evaluations than at {first:,}",
              _twofold("budgets", first, last) | _twofold("sizes", sizes.min(), sizes.max())),
        Claim("2d", "Many objectives and a large budget do not always call for a large population.",
              MOSTLY, _at(late, n_obj=most) <= usual,
              f"rankings with {most} objectives at {last:,} evaluations are won by a size of at"
              f" most {usual}", _all_large(best)),
        Claim("2e", "The best size depends on the algorithm.", MOSTLY,
              (by_setting.max() > 2 * by_setting.min())[by_setting.size() > 1],
              "settings have algorithms whose best sizes differ more than twofold",
              {"sizes that differ more than twofold": sizes.max() > 2 * sizes.min()}),
        Claim("2f", "The largest population is the worst in most cases.", MOSTLY,
              last_places == sizes.max(), f"rankings put the size {sizes.max()} last",
              _usual_and_large(sizes)),
    ]  # fmt: skip


def _rq3(best: pd.DataFrame) -> list[Claim]:
    keys = ["algorithm", "n_obj", "evaluations", "radius"]
    size = best[_has_winner(best)].set_index(keys)["best"].sort_index()
    sizes, usual = _sizes_tried(best), USUAL_POP_SIZE
    least, most = ({key: end(best[key]) for key in keys[1:]} for end in (np.min, np.max))

    def movement(holding: str) -> pd.Series:
        logs = np.log(size).groupby(["algorithm", "n_obj", holding])
        spans = (logs.max() - logs.min())[logs.count() > 1]
        return spans.groupby(["algorithm", "n_obj"]).mean().round(9)

    lead = (movement(holding="radius") - movement(holding="evaluations")).dropna()
    narrow = size[size.index.get_level_values("radius") <= SMALL_RADIUS].groupby(keys[:3])
    several = _twofold("sizes", sizes.min(), sizes.max())
    return [
        Claim("3a", "The algorithms need a large population when radius, objectives and budget"
              " are all large.", AS_A_RULE, _at(size, **most) > usual,
              f"rankings with radius {most['radius']:g}, {most['n_obj']} objectives and"
              f" {most['evaluations']:,} evaluations are won by a size above {usual}",
              _all_large(best)
              | {f"a radius of at least {LARGE_RADIUS}": most["radius"] >= LARGE_RADIUS}),
        Claim("3b", "The radius matters less than the budget.", AS_A_RULE,
              lead > 0,
              "best sizes move less with the radius than with the budget",
              several | _twofold("radii", least["radius"], most["radius"])
              | _twofold("budgets", least["evaluations"], most["evaluations"])),
        Claim("3c", "Small radii have almost the same best size.", AS_A_RULE,
              (narrow.nunique() == 1)[narrow.size() > 1],
              f"settings have one best size for all radii up to {SMALL_RADIUS}", several),
        Claim("3d", "A small population is a reasonable first choice.", MOSTLY, size < usual,
              f"rankings over all radii and budgets are won by a size below {usual}",
              _small_and_usual(sizes)),
    ]  # fmt: skip


QUESTIONS = {"RQ1": _rq1, "RQ2": _rq2, "RQ3": _rq3}


def _sizes_tried(best: pd.DataFrame) -> pd.Series:
    return best["ranking"].explode() if "ranking" in best else best["best"]


def _at(values: pd.Series, **levels: float) -> pd.Series:
    for level, value in levels.items():
        values = values[values.index.get_level_values(level) == value]
    return values


def _twofold(what: str, least: float, most: float) -> dict[str, bool]:
    return {f"{what} that differ at least twofold": most >= 2 * least}


def _small_and_usual(sizes: pd.Series) -> dict[str, bool]:
    usual = USUAL_POP_SIZE
    return {f"sizes below {usual} and from {usual} up": sizes.min() < usual <= sizes.max()}


def _usual_and_large(sizes: pd.Series) -> dict[str, bool]:
    usual = USUAL_POP_SIZE
    return {f"sizes up to {usual} and above": sizes.min() <= usual < sizes.max()}


def _all_large(best: pd.DataFrame) -> dict[str, bool]:
    return _usual_and_large(_sizes_tried(best)) | {
        f"{MANY_OBJECTIVES} or more objectives": best["n_obj"].max() >= MANY_OBJECTIVES,
        f"a budget of at least {LARGE_BUDGET:,}": best["evaluations"].max() >= LARGE_BUDGET,
    }
