"""The tutorial that takes a function in a file to its own Table 2 and Table 3."""

import sys

import numpy as np
import pytest

import prefcore.study
from prefcore.study import get_results

pytestmark = pytest.mark.notebooks
NAME = "own_problem_study"


@pytest.fixture(autouse=True)
def forget_the_module(monkeypatch):
    monkeypatch.delitem(sys.modules, "cantilever", raising=False)
    yield
    sys.modules.pop("cantilever", None)


@pytest.mark.parametrize(("edit", "is_shipped"), [(None, True), (("7.85e-6", "2.7e-6"), False)])
def test_the_shipped_scores_are_those_of_the_function_on_the_page_alone(
    run, monkeypatch, edit, is_shipped
):
    def look_up(plan, **_):
        found = get_results(plan, compute=False)
        raise StopIteration(len(found) / plan.n_values)

    monkeypatch.setattr(prefcore.study, "get_results", look_up)
    with pytest.raises(StopIteration) as stopped:
        run(NAME, edit=edit)
    assert stopped.value.value == is_shipped


@pytest.mark.parametrize(("best", "better", "worse"), [(8, 2, 0), (300, 0, 2)])
def test_the_answer_follows_the_scores(run, best, better, worse):
    def score(table):
        by_set = np.where(table["solution_set"] == "POP", 2.0 if better else 0.5, 1.0)
        return by_set * np.where(table["pop_size"] == best, 0.5, 1.0)

    page = run(NAME, score, algorithms=["PBEA", "R-MEAD2"], max_evals=2000, runs=10)
    assert f"for {better} of 2 algorithms, and worse for {worse or 'none'}" in page.opening
    assert set(page["table_3"]["best"]) == {best}
    assert page.verdicts["1b"] == ("holds" if better else "does not hold")
    assert page.verdicts["2a"] == ("holds" if best == 8 else "does not hold")
    by_set = page["ratios"].groupby("solution_set")["ratio"].mean()
    assert by_set.to_dict() == pytest.approx({"POP": 2 if better else 0.5, "UA-IDSS": 1})
    assert page.text.count("pooled") >= 4


def test_no_size_is_called_best_before_every_population_has_bred(run):
    def score(table):
        return table["pop_size"]

    page = run(NAME, score, algorithms="PBEA", max_evals=300, runs=10)
    assert page.verdicts["2a"] == "not tested"
    assert "supplement" not in page.text


def test_a_population_that_sizes_itself_is_not_held_against_k_picks(run):
    def archive_wins(table):
        return np.where(table["solution_set"] == "POP", 2.0, 1.0)

    page = run(NAME, archive_wins, algorithms="auto", runs=6, max_evals=700)
    assert page.verdicts["1a"] == "not tested" and "significantly better" not in page.opening
