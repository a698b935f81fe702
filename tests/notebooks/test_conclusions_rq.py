"""The conclusions of RQ1 to RQ3, on made-up scores with a known answer."""

import numpy as np
import pytest

HOLDS, PARTLY, FAILS, UNTESTED = "holds", "partly", "does not hold", "not tested"
FEW = {"runs": 10, "max_evals": 300}
TWO = {"algorithms": ["R-NSGA-II", "PBEA"]}
RQ1 = FEW | TWO | {"problems": ["DTLZ1", "DTLZ2"], "n_obj": [2]}
SIZES = {"runs": 10, "problems": ["DTLZ2"], "n_obj": [2, 6], "pop_sizes": [8, 40, 100, 500]} | TWO


def by(column, scores, other=1.0):
    return lambda table: table[column].map(scores).fillna(other)


def best_at(size_of):
    """Make the size that `size_of(table)` names the best, and others worse with distance."""
    return lambda table: 1 + np.abs(np.log(table["pop_size"] / size_of(table)))


def test_rq1_says_yes_if_the_postprocessor_wins(run):
    page = run("rq1", by("solution_set", {"POP": 6, "UA-IDSS": 3}), **RQ1)
    assert set(page.verdicts.values()) == {HOLDS}
    assert page.opening.startswith("**Yes.**") and "6.0 times better" in page.opening
    assert "in 4 of 4 cases, and worse in 0" in page.opening


def test_rq1_says_no_if_it_loses(run):
    page = run("rq1", by("solution_set", {"UA-PP": 2}), **RQ1)
    assert set(page.verdicts.values()) == {FAILS}
    assert page.opening.startswith("**Not in most") and "2.0 times worse" in page.opening


def test_rq1_follows_the_test_the_correction_and_an_edited_threshold(run):
    def steady_gain(table):
        return 2.0 ** table["run"] * np.where(table["solution_set"] == "UA-PP", 0.9, 1)

    assert run("rq1", steady_gain, **RQ1).verdicts["1a"] == FAILS
    paired = RQ1 | {"test": "signed-rank"}
    assert run("rq1", steady_gain, **paired).verdicts["1a"] == HOLDS
    # Ten pairs give p = 0.002 at best: too much for 30 tests, or for a stricter level.
    many = paired | {"n_obj": [2, 3, 4], "correction": "holm"}
    assert run("rq1", steady_gain, **many).verdicts["1a"] == UNTESTED
    strict = run("rq1", steady_gain, edit=("alpha = 0.05", "alpha = 0.001"), **paired)
    assert (strict["marks"] == "~").all(axis=None)


def test_rq1_compares_sets_of_equal_size_or_gives_no_verdict(run):
    smaller = run("rq1", by("solution_set", {"POP": 6}), **RQ1, pop_sizes=20)
    assert smaller.verdicts["1a"] == UNTESTED and "cannot tell" in smaller.opening
    real = {
        "algorithms": "R-NSGA-II",
        "problems": "DTLZ2",
        "n_obj": 2,
        "runs": 5,
        "max_evals": 30_000,
    }
    page = run("rq1", **real, k=5, workers=1)
    assert "cut to k" in page.text and page.opening.startswith("**Yes.**")


# RQ2


def test_rq2_finds_a_size_that_grows_with_the_budget(run):
    def size(table):
        late = np.where(table["algorithm"] == "PBEA", 100, 40)
        return np.where(table["evaluations"] <= 5000, 8, late)

    page = run("rq2", best_at(size), **SIZES)
    assert set(page.verdicts.values()) == {HOLDS}
    assert page.opening.startswith("**A smaller one than usual")
    assert "8 after 1,000, 8 after 5,000, 70 after 10,000" in page.opening


def test_rq2_finds_that_the_largest_size_always_wins(run):
    page = run("rq2", best_at(lambda _: 500), **SIZES)
    assert set(page.verdicts.values()) == {FAILS}
    assert page.opening.startswith("**Not a small one") and "In 20 of the 20" in page.opening


def test_rq2_follows_the_statistic_and_an_edited_threshold(run):
    def small_is_good_but_fails_once(table):
        return np.where(
            table["pop_size"] == 8, np.where(table["run"] == 0, 100, 0.5), np.log(table["pop_size"])
        )

    assert set(run("rq2", small_is_good_but_fails_once, **SIZES)["best"]) == {40}
    page = run("rq2", small_is_good_but_fails_once, **SIZES, statistic="median")
    assert set(page["best"]) == {8} and "by the median" in page.text
    edited = run("rq2", small_is_good_but_fails_once, edit=("usual = 100", "usual = 40"), **SIZES)
    assert edited.verdicts["2a"] == FAILS


def test_rq2_marks_ties(run):
    def each_problem_has_its_own(table):
        return best_at(lambda t: np.where(t["problem"] == "DTLZ1", 8, 40))(table)

    page = run(
        "rq2",
        each_problem_has_its_own,
        **SIZES | {"problems": ["DTLZ1", "DTLZ2"], "pop_sizes": [8, 40]},
    )
    assert page["is_tied"].all() and page.text.count("tied with 40") == 20


def test_rq2_does_not_call_a_large_budget_small_or_two_runs_certain(run):
    page = run("rq2", best_at(lambda _: 8), **SIZES, budgets=[25_000])
    assert (page.verdicts["2a"], page.verdicts["2b"]) == (UNTESTED, UNTESTED)
    page = run("rq2", best_at(lambda _: 8), **SIZES | {"runs": 2})
    assert "95%" not in page.opening and "none could be tested" in page.opening


# RQ3


def test_rq3_finds_that_the_radius_decides(run):
    page = run("rq3", best_at(lambda t: np.where(t["radius"] > 0.1, 500, 8)), **SIZES)
    assert page.verdicts == {"3a": HOLDS, "3b": FAILS, "3c": HOLDS, "3d": HOLDS}
    assert "at least as much as the budget" in page.opening and "evidence" not in page.opening


@pytest.mark.parametrize(
    ("widest", "words"),
    [(300, "main evidence reproduces"), (40, "did not reproduce"), (40, "Our runs rule out")],
)
def test_rq3_says_whether_the_main_evidence_reproduces(run, widest, words):
    score = best_at(lambda table: np.where(table["radius"] > 0.1, widest, 40))
    assert words in run("rq3", score, algorithms="R-NSGA-II", n_obj=6, runs=10).opening


def test_rq3_finds_that_the_budget_decides(run):
    page = run("rq3", best_at(lambda t: np.where(t["evaluations"] > 1000, 100, 8)), **SIZES)
    assert page.verdicts == {"3a": FAILS, "3b": HOLDS, "3c": HOLDS, "3d": FAILS}
    assert page.opening.startswith("**Less than the budget")
