"""With their own parameters, the chapters need only stored runs, and agree with the library."""

from pathlib import Path

import pandas as pd
import pytest

import prefcore.study
from prefcore import paper
from prefcore.paper.reproduction import Reproduction
from prefcore.study import get_results

pytestmark = pytest.mark.notebooks


@pytest.fixture(autouse=True)
def stored_only(monkeypatch, tmp_path):
    def look_up(plan, **_):
        results = get_results(plan, compute=False)
        assert len(results) == plan.n_values
        return results

    monkeypatch.setenv("PREFCORE_CACHE", str(tmp_path))
    monkeypatch.delenv("PREFCORE_RESULTS", raising=False)
    monkeypatch.setattr(prefcore.study, "get_results", look_up)


@pytest.fixture(scope="module")
def library():
    return Reproduction(paper.results())


@pytest.mark.parametrize("question", ["RQ1", "RQ2", "RQ3"])
def test_a_chapters_own_rules_are_the_librarys(run, library, question):
    expected = library.verdicts.query("question == @question").drop(columns="question")
    pd.testing.assert_frame_equal(
        run(question.lower())["verdicts"], expected.reset_index(drop=True)
    )


def test_the_report_computes_what_the_library_does(run, library):
    page = run("reproduction")
    means, rankings = library.rq1_agreement.iloc[-1], library.rq2_agreement.iloc[-1]
    assert (page["n_close"], page["n_equal"]) == (means["close"], means["equal_marks"])
    assert page["with_paper"]["tau"].mean() == pytest.approx(rankings["tau"])
    assert page["with_itself"]["same_best"].sum() == library.split_half_agreement["same_best"]
    assert page["verdicts"].equals(library.verdicts.drop(columns="question"))
    readme = " ".join((Path(__file__).parents[2] / "README.md").read_text("utf-8").split())
    assert f"change the verdict on {len(page['fragile'])} claims" in readme
    assert f"on at least {page['fewest_equal']} with any one algorithm left out" in readme
    causes = set(run("differing_means")["off"]["cause"])
    assert causes == {"chance", "the search", "shifted values", "not explained"}


def test_the_readme_repeats_what_the_chapter_on_the_surrogate_computes(run):
    page = run("surrogate")
    readme = " ".join((Path(__file__).parents[2] / "README.md").read_text("utf-8").split())
    auto, botorch, strongest = page["aside"], page["botorch"], page["strongest"]
    over, costs = page["over_each"].loc[100], page["two_digits"]["typical ms"]
    mean, low, high, problems = over.loc[botorch, ["mean", "low", "high", "problems"]]
    on_a_par = page["summary"](page["on_a_par"])["mean"]
    for words in [
        f"{auto['problems']:.0f} COCO functions that it was not tuned on, has {auto['mean']:.2f}",
        f"{auto['low']:.2f} to {auto['high']:.2f}, and {auto['worst']:.1f} at worst",
        f"on {problems:.0f} problems that share nothing with its tuning set, has {mean:.2f} times",
        f"{botorch} (95% interval {low:.2f} to {high:.2f}; {on_a_par:.2f} times with equally many",
        f"{over.loc[strongest, 'mean']:.2f} times that of SciPy's {strongest}, the strongest of "
        f"{len(page['tools'])}",
        f"spend {costs['surrogate']} and {costs[botorch]} ms",
        f"spends {costs[strongest]} ms",
    ]:
        assert words in readme


def test_the_chapter_on_the_surrogate_follows_its_scores(run):
    handicap = "outside_scores().eval(\"igd_plus = igd_plus * (1 + 9 * (method == 'surrogate'))\")"
    assert run("surrogate", edit=("outside_scores()", handicap)).opening.startswith(
        "It is not clear"
    )


@pytest.mark.parametrize(
    "name",
    [
        *(f"beyond_{name}" for name in ("settings", "real_problems", "irregular")),
        *("beyond_several_points", "beyond_selection", "what_to_use"),
    ],
)
def test_a_page_beyond_the_paper_needs_only_stored_runs(run, name):
    assert "31 per setting" in run(name).text
