"""The stated answers to the three questions, worded from the results."""

import pandas as pd

from prefcore import notebook as nb
from prefcore.pages.experiment import listing
from prefcore.paper.claims import judge


def say_verdicts(question: str, evidence: pd.DataFrame) -> None:
    """Show each claim of the paper's answer, its verdict on these results, and the reason."""
    lines = [
        f"- {row.statement} **{row.verdict.capitalize()}.** {row.evidence}"
        for row in judge(question, evidence).itertuples()
    ]
    nb.say("\n".join(["The paper's claims, judged on these results:", "", *lines]))


def say_rq1(sets: pd.DataFrame) -> None:
    """Answer whether the archive helps, and whether postprocessing should know the preference."""

    def tally(column: str, mean: str, other: str) -> str:
        better, worse = (int((sets[column] == sign).sum()) for sign in "+-")
        ratio = (sets[mean] / sets[other]).median()
        size = "" if pd.isna(ratio) else f", with a median ratio of means of {ratio:.2f}"
        return f"significantly better in {better} of {len(sets)} cases and worse in {worse}{size}"

    nb.say(
        f"Against the final population, UA-PP is {tally('pp_vs_pop', 'ua_pp', 'pop')}."
        f" Against UA-IDSS, it is {tally('pp_vs_idss', 'ua_pp', 'ua_idss')}."
    )
    say_verdicts("RQ1", sets)


def say_rq2(best: pd.DataFrame) -> None:
    """Answer how the best size moves with the budget and the objectives, at each radius."""
    for radius, rows in best.groupby("radius", sort=False):
        nb.say(
            f"At r = {radius:g}, the median of the best sizes is"
            f" {_medians(rows, 'evaluations', 'at {:,}', ' evaluations')}."
            f" Over all budgets it is {_medians(rows, 'n_obj', 'with {}', ' objectives')}."
        )
        say_verdicts("RQ2", rows)


def say_rq3(best: pd.DataFrame) -> None:
    """Answer how the best size moves with the radius."""
    last = best[best["evaluations"] == best["evaluations"].max()]
    nb.say(
        "Over all budgets, the median of the best sizes is"
        f" {_medians(best, 'radius', 'at r = {}')}."
        f" At {last['evaluations'].max():,} evaluations it is"
        f" {_medians(last, 'radius', 'at r = {}')}."
    )
    say_verdicts("RQ3", best)


def say_certainty(best: pd.DataFrame, runs: int) -> None:
    """Say how far the best sizes can be trusted."""
    if runs < 2 or best["ranking"].map(len).max() < 2:
        nb.say("With one run or one population size, resampling can say nothing about certainty.")
        return
    alone = int((best["contenders"].map(len) == 1).sum())
    nb.say(
        f"In {alone} of {len(best)} rankings, one size wins at least 95% of the resamples."
        f" In {int((best['wins'] < 0.5).sum())}, the best size wins fewer than half."
    )


def _medians(best: pd.DataFrame, by: str, phrase: str, unit: str = "") -> str:
    # The lower median is always a size that was tried.
    medians = best.groupby(by)["best"].quantile(0.5, interpolation="lower")
    if len(medians) > 2 and medians.nunique() == 1:
        ends = phrase.format(medians.index[0]), phrase.format(medians.index[-1])
        return f"{medians.iloc[0]} {ends[0]}{unit}, {ends[1]} and in between"
    first, *others = (f"{size} {phrase.format(value)}" for value, size in medians.items())
    return listing([first + unit, *others])
