import pytest

pytestmark = pytest.mark.notebooks
SMALL = {"problems": ["DTLZ1"], "runs": 5, "max_evals": 1000}


def test_a_long_first_search_saves_most_evaluations(run):
    page = run("change_your_mind", **SMALL, algorithm="R-NSGA-II", first_evals=20_000)
    assert page.opening.startswith("**Less than") and "on 1 of 1" in page.opening
    assert page["saved"].item() > 0.9


def test_nothing_is_saved_if_the_first_search_is_not_used(run):
    page = run("change_your_mind", **SMALL, edit=("run, earlier)", "run + 50, None)"))
    assert page["saved"].sum() < 0.5
    assert ("on 0 of 1" in page.opening) == ("Not much less" in page.opening)


def test_finding_nothing_feasible_matches_nothing(run):
    page = run("change_your_mind", **SMALL, edit=("if len(F) else np.inf", "if False else np.inf"))
    assert page["saved"].empty
    assert "on 0 of 1" in page.opening and "typically" not in page.opening
