"""The paper's claims, each as a rule that turns results into a verdict.

A rule lists the cases that the claim speaks of and says of each whether it agrees. The claim's
wording sets the share that must agree. The rules read only what the paper also prints, so the
same rules can judge the paper's own tables.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

__all__ = ["judge"]

HOLDS, PARTLY, FAILS, UNTESTED = "holds", "partly", "does not hold", "not tested"

# The usual population of the studies in the paper's Table 1: less is small, more is large.
USUAL_POP_SIZE = 100
USUAL_RADIUS = 0.1
MANY_OBJECTIVES = 4


class Standard(NamedTuple):
    """How a share of agreeing cases becomes a verdict."""

    text: str
    holds: Callable[[float], bool]
    partly: Callable[[float], bool]


ALWAYS = Standard("holds in all, partly from 95%", lambda s: s == 1, lambda s: s >= 0.95)
AS_A_RULE = Standard("holds from 80%, partly from 50%", lambda s: s >= 0.8, lambda s: s >= 0.5)
MOSTLY = Standard("holds above half, partly from a third", lambda s: s > 0.5, lambda s: s >= 1 / 3)

# Whether each case agrees, and a sentence about them with {} in the place of "3 of 4".
Evidence = tuple[pd.Series, str]


@dataclass(frozen=True)
class Claim:
    """A statement of the paper, in this project's words, and its test."""

    name: str
    statement: str
    standard: Standard
    rule: Callable[[pd.DataFrame], Evidence]


def _archive_helps(sets: pd.DataFrame) -> Evidence:
    share = (sets["pp_vs_pop"] == "+").groupby(sets["algorithm"]).mean()
    return share > 0.5, "UA-PP beats POP significantly on most instances for {} algorithms."


def _never_worse(sets: pd.DataFrame) -> Evidence:
    return sets["pp_vs_pop"] != "-", "UA-PP is not significantly worse than POP in {} cases."


def _preference_helps(sets: pd.DataFrame) -> Evidence:
    return sets["pp_vs_idss"] == "+", "UA-PP beats UA-IDSS significantly in {} cases."


def _small_for_small_budget(best: pd.DataFrame) -> Evidence:
    return _small(_at(best, min, "evaluations"))


def _small_for_many_objectives(best: pd.DataFrame) -> Evidence:
    cases, sentence = _small(_at(_many(best), min, "evaluations"))
    return cases, f"With {MANY_OBJECTIVES} or more objectives: {sentence[0].lower()}{sentence[1:]}"


def _grows_with_budget(best: pd.DataFrame) -> Evidence:
    first, last = best["evaluations"].min(), best["evaluations"].max()
    sizes = best.pivot(index=["algorithm", "n_obj"], columns="evaluations", values="best")
    cases = sizes[last] > sizes[first] if first < last else _NO_CASES
    return (
        cases,
        f"The best size is larger at {last:,} evaluations than at {first:,} in {{}} cases.",
    )


def _rule_of_thumb_misleads(best: pd.DataFrame) -> Evidence:
    corner = _at(_many(best), max, "n_obj", "evaluations")
    cases = corner["best"] <= USUAL_POP_SIZE if _offers_large(best) else _NO_CASES
    return (
        cases,
        f"{_where(corner)}, the best size is at most {USUAL_POP_SIZE} for {{}} algorithms.",
    )


def _depends_on_algorithm(best: pd.DataFrame) -> Evidence:
    sizes = best.groupby(["n_obj", "evaluations"])["best"]
    cases = (sizes.max() > 2 * sizes.min())[sizes.size() > 1]
    return cases, "The algorithms' best sizes differ more than twofold in {} settings."


def _largest_is_worst(best: pd.DataFrame) -> Evidence:
    cases = best["ranking"].map(lambda sizes: sizes[-1] == max(sizes))
    sentence = f"The largest size, {max(_sizes(best))}, comes last in {{}} rankings."
    return (cases if _offers_large(best) else _NO_CASES), sentence


def _large_when_all_is_large(best: pd.DataFrame) -> Evidence:
    corner = _at(_many(best), max, "n_obj", "evaluations", "radius")
    testable = _offers_large(best) and best["radius"].max() > USUAL_RADIUS
    where = f"{_where(corner)} and radius {best['radius'].max():g}"
    sentence = f"{where}, the best size is above {USUAL_POP_SIZE} for {{}} algorithms."
    return (corner["best"] > USUAL_POP_SIZE if testable else _NO_CASES), sentence


def _radius_matters_less(best: pd.DataFrame) -> Evidence:
    def movement(along: str, holding: str) -> pd.Series:
        sizes = np.log(best["best"]).groupby([best[key] for key in ("algorithm", "n_obj", holding)])
        spread = (sizes.max() - sizes.min()).groupby(["algorithm", "n_obj"]).mean()
        return spread.round(9) if best[along].nunique() > 1 else spread * np.nan

    gap = (movement("evaluations", "radius") - movement("radius", "evaluations")).dropna()
    return gap > 0, "The best size moves less with the radius than with the budget in {} cases."


def _small_radii_agree(best: pd.DataFrame) -> Evidence:
    sizes = best[best["radius"] <= USUAL_RADIUS].groupby(["algorithm", "n_obj", "evaluations"])
    cases = (sizes["best"].nunique() == 1)[sizes.size() > 1]
    return cases, f"All radii up to {USUAL_RADIUS} have the same best size in {{}} cases."


def _small_first_choice(best: pd.DataFrame) -> Evidence:
    cases = best["best"] < USUAL_POP_SIZE if _offers_small(best) else _NO_CASES
    return (
        cases,
        f"Over all radii and budgets, a size below {USUAL_POP_SIZE} is best in {{}} cases.",
    )


CLAIMS = {
    "RQ1": (
        Claim("1a", "The archive improves each algorithm.", ALWAYS, _archive_helps),
        Claim("1b", "The postprocessed archive is never worse than the population.",
              ALWAYS, _never_worse),
        Claim("1c", "Postprocessing that knows the preference is better in most cases.",
              MOSTLY, _preference_helps),
    ),
    "RQ2": (
        Claim("2a", "A small budget calls for a smaller population than usual.",
              AS_A_RULE, _small_for_small_budget),
        Claim("2b", "That is so even with many objectives.", AS_A_RULE, _small_for_many_objectives),
        Claim("2c", "A longer search calls for a larger population.",
              AS_A_RULE, _grows_with_budget),
        Claim("2d", "“Many objectives and a large budget need a large population” is a poor guide.",
              MOSTLY, _rule_of_thumb_misleads),
        Claim("2e", "The best size depends on the algorithm.", MOSTLY, _depends_on_algorithm),
        Claim("2f", "The largest population is the worst in most cases.",
              MOSTLY, _largest_is_worst),
    ),
    "RQ3": (
        Claim("3a", "The algorithms need a large population when radius, objectives and budget"
              " are all large.", AS_A_RULE, _large_when_all_is_large),
        Claim("3b", "The size of the region is a lesser factor.", AS_A_RULE, _radius_matters_less),
        Claim("3c", "Small radii have almost the same best size.", AS_A_RULE, _small_radii_agree),
        Claim("3d", "A small population is a reasonable first choice.",
              MOSTLY, _small_first_choice),
    ),
}  # fmt: skip


def judge(question: str, evidence: pd.DataFrame) -> pd.DataFrame:
    """Give a verdict on each claim of one of the paper's three answers.

    Parameters
    ----------
    question : {"RQ1", "RQ2", "RQ3"}
        The research question.
    evidence : DataFrame
        For RQ1, what `compare_sets` returns. For RQ2, what `winners` returns for UA-PP at one
        radius, and for RQ3 at several.

    Returns
    -------
    DataFrame
        A row a claim: ``claim``, ``statement``, ``verdict`` (``"holds"``, ``"partly"``,
        ``"does not hold"``, or ``"not tested"`` if the study has no case for it), ``agreeing``,
        ``cases``, ``evidence`` (a sentence) and ``standard``.

    Examples
    --------
    >>> from prefcore.paper import printed
    >>> judge("RQ1", printed.means())[["claim", "verdict", "agreeing", "cases"]]
      claim verdict  agreeing  cases
    0    1a   holds         6      6
    1    1b   holds       120    120
    2    1c   holds        82    120
    """
    if question not in CLAIMS:
        raise ValueError(f"question must be one of {', '.join(CLAIMS)}, not {question!r}.")
    obstacle = _obstacle(question, evidence)
    rows = []
    for claim in CLAIMS[question]:
        cases, sentence = (_NO_CASES, "") if obstacle else claim.rule(evidence)
        agreeing = int(cases.sum())
        if cases.empty:
            verdict, sentence = UNTESTED, obstacle or "These settings hold no case of this claim."
        else:
            share = agreeing / len(cases)
            partly = PARTLY if claim.standard.partly(share) else FAILS
            verdict = HOLDS if claim.standard.holds(share) else partly
            sentence = sentence.format(f"{agreeing} of {len(cases)}")
        row = (claim.name, claim.statement, verdict, agreeing, len(cases), sentence)
        rows.append((*row, claim.standard.text))
    columns = ["claim", "statement", "verdict", "agreeing", "cases", "evidence", "standard"]
    return pd.DataFrame(rows, columns=columns)


_NO_CASES = pd.Series([], dtype=bool)


def _obstacle(question: str, evidence: pd.DataFrame) -> str:
    """Say why no claim of this question can be tested, if that is so."""
    if evidence.empty:
        return "There are no results."
    if question == "RQ1":
        too_few = "runs" in evidence and evidence["runs"].min() < 4
        return "With fewer than four runs the test can find no difference." if too_few else ""
    if question == "RQ2" and evidence.duplicated(["algorithm", "n_obj", "evaluations"]).any():
        raise ValueError("RQ2 is judged on one radius and one solution set: filter the table.")
    return "One population size gives nothing to compare." if len(_sizes(evidence)) < 2 else ""


def _sizes(best: pd.DataFrame) -> set[int]:
    """Return the sizes that were tried, as far as the table shows them."""
    return set(best["ranking"].explode() if "ranking" in best else best["best"])


def _offers_small(best: pd.DataFrame) -> bool:
    return min(_sizes(best), default=USUAL_POP_SIZE) < USUAL_POP_SIZE <= max(_sizes(best))


def _offers_large(best: pd.DataFrame) -> bool:
    return min(_sizes(best)) <= USUAL_POP_SIZE < max(_sizes(best))


def _small(rows: pd.DataFrame) -> Evidence:
    cases = rows["best"] < USUAL_POP_SIZE if _offers_small(rows) else _NO_CASES
    budget = rows["evaluations"].min()
    return cases, f"At {budget:,} evaluations, a size below {USUAL_POP_SIZE} is best in {{}} cases."


def _many(best: pd.DataFrame) -> pd.DataFrame:
    return best[best["n_obj"] >= MANY_OBJECTIVES]


def _at(best: pd.DataFrame, end: Callable[..., float], *keys: str) -> pd.DataFrame:
    """Keep the rows at the least or the greatest value of each key."""
    for key in keys:
        best = best[best[key] == end(best[key], default=0)]
    return best


def _where(corner: pd.DataFrame) -> str:
    return f"With {corner['n_obj'].max()} objectives, {corner['evaluations'].max():,} evaluations"
