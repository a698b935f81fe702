import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from prefcore.beyond.effects import Effect, Finding, contrast, verdicts
from prefcore.pages.beyond.advice import ranked_choices
from prefcore.paper.claims import AS_A_RULE
from prefcore.study.statistics import compare


def table(cells, keys=("problem", "solution_set")):
    rows = [(*key, run, x) for key, scores in cells.items() for run, x in enumerate(scores)]
    return pd.DataFrame(rows, columns=[*keys, "run", "igd_plus_c"])


@given(st.integers(0, 10**6), st.floats(0.5, 2))
def test_contrasts_agree_with_the_studys_statistics_and_scipy(seed, shift):
    a, b = np.random.default_rng(seed).lognormal(size=(2, 15)) * [[1], [shift]]
    results = table({("P", "a"): a, ("P", "b"): b})
    ours, theirs = (f(results, "solution_set", "a").iloc[0] for f in (contrast, compare))
    assert (ours["ratio"], ours["mark"]) == (theirs["ratio"], theirs["mark"])
    paired = contrast(results, "solution_set", "a", paired=True)["mark"].item()
    lower, higher = (
        stats.wilcoxon(np.log(b / a), alternative=x).pvalue for x in ("less", "greater")
    )
    assert paired == ("+" if lower < 0.025 else "-" if higher < 0.025 else "~")


def test_pairing_finds_a_small_steady_gain():
    a = np.random.default_rng(0).lognormal(size=31)
    results = table({("P", "a"): a, ("P", "b"): 0.98 * a, ("P", "same"): a})
    assert contrast(results, "solution_set", "a")["mark"].tolist() == ["~", "~"]
    assert contrast(results, "solution_set", "a", paired=True)["mark"].tolist() == ["+", "~"]


def test_pooled_interval_covers_the_true_ratio_about_as_often_as_it_says():
    random, covered = np.random.default_rng(0), 0
    for _ in range(100):
        means = {("P", "a"): 1, ("P", "b"): 0.125, ("Q", "a"): 50, ("Q", "b"): 100}
        results = table({key: mean * random.lognormal(0, 0.3, 31) for key, mean in means.items()})
        effect = Effect.of(contrast(results, "solution_set", "a"))
        assert (effect.better, effect.worse, effect.cases) == (1, 1, 2)
        covered += effect.low < 0.5 < effect.high
    assert 88 <= covered <= 99


def test_a_failed_run_makes_the_ratio_infinite():
    results = table({("P", "a"): [1.0] * 8, ("P", "b"): [np.inf] * 8})
    effect = Effect.of(contrast(results, "solution_set", "a", paired=True))
    assert (effect.ratio, effect.worse) == (np.inf, 1)


@pytest.mark.parametrize(
    ("cases", "runs", "verdict"),
    [
        ([True] * 4 + [False], 31, "holds"),
        ([True, False], 31, "partly"),
        ([True, False, False], 31, "does not hold"),
        ([], 31, "not tested"),
        ([True], 5, "not tested"),
    ],
)
def test_verdict_follows_the_share_of_cases(cases, runs, verdict):
    assert (
        verdicts([Finding("A claim.", AS_A_RULE, cases, "{}")], runs)["verdict"].item() == verdict
    )


def test_advice_prefers_the_steady_choice_and_reports_its_regret():
    means = {
        "P": {"a": 1, "b": 2, "c": 9},
        "Q": {"a": 99, "b": 8, "c": 1},
        "R": {"a": 3, "b": 1, "c": 2},
    }
    cells = {(p, name): [x, x] for p, row in means.items() for name, x in row.items()}
    results = table(cells, ("problem", "algorithm"))
    results = results.assign(n_obj=2, ref_point="z", evaluations=10, pop_size=8)
    first = ranked_choices(results, ["problem"]).query("place == 1").iloc[0]
    assert (first["algorithm"], first["wins"]) == ("b", 1)
    assert (first["regret"], first["worst"]) == pytest.approx((16 ** (1 / 3), 8))
