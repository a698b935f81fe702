"""The landing page and an edition's first page say what their scores show."""

from pathlib import Path

import pytest

pytestmark = pytest.mark.notebooks

README = " ".join((Path(__file__).parents[2] / "README.md").read_text("utf-8").split())


def test_the_readme_repeats_the_landing_pages_findings(run):
    page = run("index")
    hv_z = page["counts"].loc["HVz"]
    phrases = [
        f"By {page['others'].sum()} of the other {len(page['others'])}",
        f"wins {hv_z['+']} cases and loses {hv_z['-']}",
        f"in {page['changes'].sum()} of {len(page['changes'])} settings",
        f"{page['together'].loc[2, 'ratio']:.1f} times",
        f"{1 / page['together'].loc[6, 'ratio']:.0f} times theirs",
    ]
    assert [text for text in phrases if text not in README or text not in page.text] == []


def test_the_landing_pages_findings_follow_the_scores(run):
    handicap = "1 + 9 * (algorithm == 'NSGA-II')"
    made_up = f'get_results(with_control).eval("igd_plus_c = {handicap}")'
    page = run("index", edit=("get_results(with_control)", made_up))
    assert "Steering pays always" in page.text and "10 times theirs" in page.text


def first_page(run, score, **changes):
    chosen = {"algorithms": ["R-NSGA-II", "PBEA", "auto"], "problems": ["DTLZ1", "DTLZ2"]}
    chosen |= {"pop_sizes": [20, 100], "runs": 10, "indicator": "igd_plus_c", "statistic": "mean"}
    settings = {"rq1": {"pop_sizes": [100]}, "rq2": chosen | changes}
    return run("edition/index", score, settings=settings, given=["algorithms"], draw=True)


def pbea_at_20_is_low(table):
    return 2 - ((table["algorithm"] == "PBEA") & (table["pop_size"] == 20))


def test_each_algorithm_enters_with_its_best_size(run):
    page = first_page(run, pbea_at_20_is_low)
    assert page.opening.startswith("**The winner is PBEA (μ = 20).**")
    assert "in 2 of 2 cases, and worse in 0" in page.opening
    assert "auto (μ" not in page.text
    assert "[100] in RQ1; [20, 100] in RQ2" in page.text


def test_the_winner_follows_the_indicators_direction(run):
    page = first_page(run, pbea_at_20_is_low, indicator="hv_z", pop_sizes=[20], radii=[0.1, 0.2])
    assert page["standings"]["algorithm"].iloc[-1] == "PBEA (μ = 20)"
    assert page.opening.startswith("**There is no clear winner.")


@pytest.mark.parametrize(
    ("score", "changes", "words"),
    [
        (pbea_at_20_is_low, {"runs": 2}, "too few to tell"),
        (pbea_at_20_is_low, {"algorithms": "PBEA"}, "Only PBEA (μ = 20) was run"),
        (lambda table: 0 * table["run"], {"indicator": "hv_z"}, "score the same"),
    ],
)
def test_no_winner_is_named_without_a_contest(run, score, changes, words):
    opening = first_page(run, score, **changes).opening
    assert words in opening and "winner" not in opening
