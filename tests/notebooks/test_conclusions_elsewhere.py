"""What the pages on other settings and problems conclude, on made-up scores with a known answer."""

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


@pytest.mark.parametrize(
    ("factor", "verdict", "words"), [(0.25, HOLDS, "better"), (4, FAILS, "worse")]
)
def test_settings_finds_what_the_preset_and_the_steering_do(run, factor, verdict, words):
    def score(table):
        name = table["algorithm"]
        return np.where(name.str.contains("standard"), factor, 1) / np.where(
            name == "NSGA-II", factor**2, 1
        )

    page = run("beyond_settings", score, **FEW, problems="DTLZ2", n_obj=[2, 4], pop_sizes=[8, 100])
    assert [page.verdicts[claim] for claim in "1567"] == [verdict] * 4
    assert page.verdicts["3"] == FAILS and f"R-MEAD2 scores 4.0 times {words}" in page.opening


def test_settings_finds_that_a_conclusion_hangs_on_the_preset(run):
    def archive_helps_only_as_run(table):
        is_changed = table["algorithm"].str.contains("standard")
        return np.where(table["solution_set"] == "UA-PP", np.where(is_changed, 2, 0.5), 1)

    keys = FEW | {"problems": "DTLZ2", "n_obj": 2, "pop_sizes": 100}
    assert (
        "conclusions depend on" in run("beyond_settings", archive_helps_only_as_run, **keys).opening
    )
    assert "do not depend" in run("beyond_settings", by("solution_set", {"POP": 2}), **keys).opening
    untested = run("beyond_settings", by("solution_set", {}), **keys | {"runs": 2})
    assert "cannot tell" in untested.opening and " 0 of " not in untested.opening


@pytest.mark.parametrize(("size", "loss", "verdict"), [(300, 1, HOLDS), (8, 5, FAILS)])
def test_irregular_finds_the_size_and_the_loss(run, size, loss, verdict):
    def score(table):
        sized = best_at(lambda t: np.where(t["problem"].isin(["DTLZ5", "DTLZ7"]), size, 8))(table)
        scaling = by("solution_set", {"raw units": 20, "normalize=True": loss})(table)
        return sized * scaling

    page = run("beyond_irregular", score, **FEW, **TWO)
    assert [page.verdicts[claim] for claim in "612345"] == [
        HOLDS,
        verdict,
        verdict,
        HOLDS,
        verdict,
        verdict,
    ]
    assert f"{size} on DTLZ7" in page.opening and "20 times worse" in page.opening


SELECTION = FEW | {"algorithms": "PBEA", "problems": "DTLZ2", "n_obj": 2, "other_problems": "DTLZ7"}


@pytest.mark.parametrize(("loss", "verdict"), [(1, HOLDS), (40, FAILS)])
def test_real_problems_finds_what_an_unknown_scale_costs(run, loss, verdict):
    def score(table):
        picks = 1 if table.attrs["plan"].get("scale") else loss
        sets = by("solution_set", {"POP": 4, "UA-PP": picks})(table)
        return sets * np.where(table["algorithm"] == "NSGA-II", 0.5, 1)

    page = run("beyond_real_problems", score, **FEW, algorithms="PBEA", problems="welded-beam")
    assert list(page.verdicts.values()) == [HOLDS, verdict, verdict, verdict, FAILS]
    assert "archive scores 4.0 times better on welded-beam" in page.opening
    assert page.opening.count("40 times worse on welded-beam") == 2 * (loss == 40)
