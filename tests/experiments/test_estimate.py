import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import prefcore as pc

pytestmark = pytest.mark.filterwarnings("error")
RESULTS = ["gain", "cost", "waste"]


def coating(t):
    gain = 90 * t.u / (0.15 + t.u) * (1 - 0.8 * (t.v - 0.6) ** 2) + 8 * t.w
    return t.assign(
        gain=gain, cost=15 + 14 * t.u + 5 * t.w**2, waste=1.5 + 3 * t.u * (1 + t.v) - t.w
    )


def furnace(t):
    gain = 45 + 40 * np.sin(2.5 * t.u + t.v) * (1 - 0.3 * t.w)
    return t.assign(gain=gain, cost=30 - 8 * t.w + 6 * t.u * t.v, waste=np.exp(t.u + t.w * 0.8))


def alloy(t):
    gain = 85 * np.exp(-((t.u - 0.7) ** 2) - 2 * (t.v - t.w) ** 2)
    return t.assign(gain=gain, cost=18 + 9 * np.hypot(t.u, t.v), waste=4.2 - 2 * t.v - t.w + t.u)


def noisy(table, random, share=0.07):
    factors = 1 + share * random.standard_normal((len(table), 3))
    return table.assign(**(table[RESULTS] * factors))


def random_table(count, seed=0):
    return coating(pd.DataFrame(np.random.default_rng(seed).random((count, 3)), columns=[*"uvw"]))


def campaign(problem, seed):
    """Make 60 noisy experiments, and judge three picks from the measurements and the estimates."""
    random, table = np.random.default_rng(seed), pd.DataFrame()
    wish = {
        "ref_point": {"gain": 95, "cost": 18},
        "maximize": "gain",
        "scale": [20, 10],
        "radius": 0.3,
    }
    for _ in range(6):
        bounds = dict.fromkeys("uvw", (0, 1))
        designs = pc.suggest(table, bounds=bounds, n=10, where="waste <= 3", seed=seed, **wish)
        table = pd.concat([table, noisy(problem(designs), random)], ignore_index=True)
    truth, found = problem(table), pc.estimate(table, [*"uvw"], RESULTS)
    deviations = found[[f"{name}_sd" for name in RESULTS]].to_numpy()
    scores = {"covered": (abs(found - truth)[RESULTS] < 1.645 * deviations).mean(axis=None)}
    safe = {
        "raw": table.query("waste <= 3"),
        "estimated": found.query("waste + 1.645 * waste_sd <= 3"),
    }
    for name, rows in safe.items():
        picks = rows.iloc[pc.select(rows, k=3, **wish)]
        errors = abs(picks - truth.loc[picks.index])[["gain", "cost"]] / wish["scale"]
        scores[f"{name} error"] = errors.mean(axis=None)
        scores[f"{name} broken"] = (truth.waste[picks.index] > 3).mean()
    return scores


@pytest.mark.slow
def test_picks_from_estimates_are_honest_and_keep_the_limit():
    runs = [campaign(problem, seed) for problem in (coating, furnace, alloy) for seed in range(8)]
    means = pd.DataFrame(runs).mean()
    assert means["estimated error"] <= means["raw error"] / 3
    assert 0.8 <= means.covered <= 0.97
    assert means["estimated broken"] <= 0.1 < means["raw broken"]


@pytest.mark.parametrize("count", [30, 250])
def test_noiseless_values_stay(count):
    table = random_table(count)
    found = pc.estimate(table, [*"uvw"], ["gain"])
    assert abs(found.gain - table.gain).max() < 0.02 * table.gain.std()


@pytest.mark.slow
def test_many_rows_are_estimated_in_parts():
    truth = random_table(450)
    table = noisy(truth, np.random.default_rng(0))
    found = pc.estimate(table, [*"uvw"], ["cost"])
    assert abs(found.cost - truth.cost).mean() < abs(table.cost - truth.cost).mean() / 3


@settings(max_examples=5)
@given(st.integers(0, 99))
def test_the_copy_keeps_all_else_and_no_order_matters(seed):
    table = noisy(random_table(15, seed), np.random.default_rng(seed)).set_axis(
        [*"abcdefghijklmno"]
    )
    before, found = table.copy(), pc.estimate(table, [*"uvw"], ["gain", "cost"])
    assert list(found) == [*"uvw", "gain", "gain_sd", "cost", "cost_sd", "waste"]
    assert table.equals(before) and found.waste.equals(table.waste)
    backwards = pc.estimate(table.iloc[::-1, ::-1], [*"wvu"], ["cost", "gain"])
    pd.testing.assert_frame_equal(backwards.loc[found.index, found.columns], found)


@pytest.mark.parametrize("count", [4, 500])
def test_text_groups_replicates(count):
    random = np.random.default_rng(0)
    table = pd.DataFrame({"model": ["a", "7", "c"] * count, "size": 7})
    table["score"] = table.model.map({"a": 0, "7": 50, "c": 9}) + random.normal(0, 2, len(table))
    found = pc.estimate(table, ["model", "size"], "score")
    np.testing.assert_allclose(found.score, table.groupby("model").score.transform("mean"))
    np.testing.assert_allclose(found.score_sd, 2 / np.sqrt(count), rtol=0.4)


def test_each_group_has_its_own_trend():
    table = pd.DataFrame({"metal": ["Pd"] * 30 + ["Ni"] * 30, "x": [*range(30)] * 2})
    truth = table.x * np.where(table.metal == "Pd", 1, -1)
    table["y"] = truth + np.random.default_rng(0).normal(0, 3, 60)
    assert abs(pc.estimate(table, ["metal", "x"], "y").y - truth).mean() < 1.2


def test_a_missing_result_is_estimated_and_a_failed_row_is_not():
    truth = random_table(30)
    table = truth.astype({"gain": object})
    table.loc[3, "cost"], table.loc[4, "gain"] = np.nan, "failed"
    found = pc.estimate(table, [*"uvw"], ["gain", "cost"])
    assert abs(found.cost[3] - truth.cost[3]) < 0.1 and found.isna().any(axis=1).sum() == 1
    assert found.loc[4, ["gain", "cost"]].isna().all()


def test_too_few_rows_stay_as_measured():
    table = random_table(4)
    with pytest.warns(match="4 values of 'gain' stay as measured"):
        found = pc.estimate(table, [*"uvw"], "gain")
    assert found.gain.equals(table.gain) and found.gain_sd.isna().all()


@pytest.mark.parametrize(
    ("extra", "variables", "message"),
    [
        ({}, ["z"], "no columns named 'z'"),
        ({}, [], "at least one variable"),
        ({}, ["gain"], "none as both"),
        ({"gain_sd": 1}, ["u"], "already"),
        ({"u": ["1", "2", "3", "four"]}, ["u"], "row 3, 'u' is 'four'"),
    ],
)
def test_mistakes_are_named(extra, variables, message):
    with pytest.raises(ValueError, match=message):
        pc.estimate(random_table(4).assign(**extra), variables, "gain")
