"""What the pages on selection conclude, on made-up scores with a known answer."""

from types import SimpleNamespace

import numpy as np
import pytest

import prefcore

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


@pytest.mark.parametrize(("factor", "verdict"), [(3, HOLDS), (1 / 3, FAILS)])
def test_several_points_finds_who_wins(run, factor, verdict):
    def score(table):
        is_joint = (table["solution_set"] == "UA-PP") & (table["algorithm"] == "R-NSGA-II")
        return np.where(is_joint, 1, factor)

    page = run("beyond_several_points", score, **FEW, n_obj=2, separate="PBEA")
    assert list(page.verdicts.values()) == [verdict] * 4
    assert f"- NSGA-II: 3.0 times {'worse' if factor > 1 else 'better'} after 60" in page.opening


def test_several_points_pairs_the_sets_of_a_run(run):
    def steady_gain(table):
        return 2.0 ** table["run"] * np.where(table["solution_set"] == "POP", 1.1, 1)

    page = run("beyond_several_points", steady_gain, **FEW, n_obj=2, separate=[])
    assert page.verdicts["1"] == HOLDS
    assert page["sets"].query("solution_set == 'POP'")[["low", "high"]].to_numpy() == pytest.approx(
        1.1
    )


def test_selection_finds_that_others_beat_idss(run):
    scores = by("solution_set", {"IDSS": 2, "oracle": 0.9})
    page = run("beyond_selection", lambda table: scores(table) / table["evaluations"], **SELECTION)
    assert set(page.verdicts.values()) == {HOLDS}
    assert page.opening.startswith("**Yes") and "2.0 times better than IDSS" in page.opening


def test_selection_finds_that_none_does(run):
    scores = by("solution_set", {"IDSS": 0.5, "oracle": 0.1})
    page = run("beyond_selection", lambda table: scores(table) * table["evaluations"], **SELECTION)
    assert set(page.verdicts.values()) == {FAILS} and page.opening.startswith("**Not with")


@pytest.mark.parametrize(("gap", "verdict"), [(0, HOLDS), (0.5, FAILS)])
def test_regions_finds_which_region_stays_on_the_front(run, monkeypatch, gap, verdict):
    def optimize(problem, z, *_, **__):
        def select(k, radius, region):
            off = {"closest": 0.5, "achievement": gap, "dominance": 0}[region] * (z.sum() > 2)
            return SimpleNamespace(F=problem.front(k) * (1 + off))

        return SimpleNamespace(archive=SimpleNamespace(F=problem.front(9)), select=select)

    monkeypatch.setattr(prefcore, "optimize", optimize)
    page = run("beyond_regions", algorithms="PBEA", runs=5)
    assert list(page.verdicts.values()) == [FAILS, verdict, HOLDS]
    assert ("It fails with PBEA on DTLZ1 and PBEA on DTLZ2." in page.opening) == bool(gap)
