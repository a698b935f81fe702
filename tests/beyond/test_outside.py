"""The stored comparison with other tools. `make outside` needs COCO, so only a part is rerun."""

import importlib
from pathlib import Path

import pytest

from prefcore.beyond.rivals import outside_scores


@pytest.fixture
def outside(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2])
    return importlib.import_module("benchmarks.outside.__main__")


def test_every_planned_run_is_stored_and_no_even_function_counts_as_tuned(outside):
    scores = outside_scores()
    planned = {
        (study, method, problem, run, budget)
        for study, method, problems, budgets, n_runs in outside.PLAN
        for problem in problems
        for run in range(n_runs)
        for budget in budgets
    }
    keys = scores[["study", "method", "problem", "run", "evaluations"]]
    assert sorted(keys.itertuples(index=False, name=None)) == sorted(planned)
    assert scores.query("part == 'tuning'").problem.str.fullmatch(r"f\d*[13579]-\d+").all()


@pytest.mark.parametrize("method", ["surrogate", "auto", "COBYQA"])
def test_a_new_run_scores_as_the_stored_ones_do(outside, method):
    stored = outside_scores().query("problem == 'car-side-impact' and evaluations == 50")
    stored = stored[stored.method == method].igd_plus
    task = outside.task("car-side-impact")
    [score] = outside.scores(outside.METHODS[method], task, 0, (50,))["igd_plus"]
    # Another processor may round differently, and so take another course.
    assert stored.min() / 1.5 < score < stored.max() * 1.5
