"""The three chapters and their supplements, by other indicators and on a user's problem."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from prefcore.paper import claims
from prefcore.study import Plan, get_results
from prefcore.study.statistics import rank, winners

pytestmark = pytest.mark.notebooks

RQ1 = {"algorithms": "PBEA", "problems": "DTLZ2", "n_obj": 2, "runs": 10, "max_evals": 300}
SIZES = RQ1 | {"n_obj": [2, 6], "pop_sizes": [8, 40, 100, 500], "max_evals": 50_000}
PLANT = """
import numpy as np
from prefcore.study import study_problem

@study_problem(bounds=[(0, 1)] * 4, maximize=[False, True], scale=[200, 2])
def plant(x):
    g = 1 + 9 * np.mean(x[1:])
    return [1000 + 200 * x[0], 5 - 2 * g * (1 - np.sqrt(x[0] / g))]
"""


@pytest.mark.parametrize(
    ("indicator", "pop", "archive", "lead", "measure", "value"),
    [
        ("hv_z", 1, 3, "**Yes.**", "ratio", 3),
        ("hv_z", 3, 1, "**Not in these", "ratio", 1 / 3),
        ("igd_c", 1, 3, "**Not in these", "ratio", 3),
        ("masf", -1, -3, "**Yes.**", "difference", -2),
        ("masf", -1, 3, "**Not in these", "difference", 4),
        ("pr", 0, 0, "**These settings cannot tell", "difference", 0),
    ],
)
def test_rq1_follows_the_direction(run, indicator, pop, archive, lead, measure, value):
    def score(table):
        return np.where(table["solution_set"] == "POP", pop, archive)

    page = run("rq1", score, indicator=indicator, **RQ1)
    assert page.opening.startswith(lead)
    against_pop = page["ratios"].query("rival == 'POP'")[measure].item()
    assert against_pop == pytest.approx(value, rel=0.02)
    side = "right" if indicator in ("hv_z", "pr") else "left"
    assert f"A dot {side} of the vertical line" in page.text
    assert not re.search(r"\b(nan|inf)\b", page.text)


@pytest.mark.parametrize("name", ["rq2", "rq3", "supplement_2_population", "supplement_3_radius"])
@pytest.mark.parametrize(("indicator", "size"), [("hv_z", 500), ("masf", 8)])
def test_the_best_size_follows_the_direction(run, name, indicator, size):
    page = run(name, lambda t: np.log(t["pop_size"] / 50), indicator=indicator, **SIZES)
    assert set(page["best"]) == {size}
    assert ("maller is better" in page.text) <= (indicator == "masf")
    assert not re.search("(mean|median) IGD", page.text)


@pytest.mark.parametrize("name", ["rq2", "rq3"])
@pytest.mark.parametrize("until", [1000, 50_000])
def test_equal_scores_have_no_winner(run, name, until):
    def score(table):
        return np.where(table["evaluations"] <= until, 0, table["pop_size"])

    page = run(name, score, indicator="hv_z", **SIZES)
    assert set(page["best"].dropna()) == ({500} if until == 1000 else set())
    assert "all equal" in page.text and "all sizes score the same" in page.opening
    assert page.verdicts["2a" if name == "rq2" else "3d"] == (
        "does not hold" if (name, until) == ("rq3", 1000) else "not tested"
    )
    assert not re.search(r"\b(nan|NaN)\b", page.text)
    evidence = winners(page["resampled"])
    pd.testing.assert_frame_equal(
        claims.judge(name.upper(), evidence, runs=10, indicator="hv_z"), page["verdicts"]
    )


@pytest.mark.parametrize("name", ["rq1", "rq2", "rq3"])
def test_printed_values_stand_only_beside_the_papers_indicator(run, name):
    def shows_printed(indicator):
        settings = {"algorithms": "R-NSGA-II", "n_obj": 6, "runs": 10, "indicator": indicator}
        page = run(name, lambda table: 1 / table["pop_size"], **settings)
        return bool(re.search(r"printed \d|printed size|main evidence", page.text))

    assert shows_printed("igd_plus_c") and not shows_printed("igd_c")


@pytest.mark.usefixtures("this_environments_kernel")
def test_papermill_runs_rq2_on_a_users_file(tmp_path, monkeypatch):
    papermill = pytest.importorskip("papermill")
    (tmp_path / "my_plant.py").write_text(PLANT)
    monkeypatch.setenv("PREFCORE_CACHE", str(tmp_path / "cache"))
    monkeypatch.syspath_prepend(tmp_path)
    keys = {
        "algorithms": "R-NSGA-II",
        "problems": {"problem": "my_plant:plant", "label": "<b>$1", "pool_evals": 3000},
        "ref_points": [[1060, 4.4]],
        "pop_sizes": [8, 20, 100],
        "runs": 5,
        "k": 10,
        "iterations": 50,
        "preset": "paper",
        "scale": "problem",
    }
    parameters = keys | {"max_evals": 1000, "budgets": 500, "workers": 1, "indicator": "hv_z"}
    source = Path(__file__).parents[2] / "notebooks" / "rq2.ipynb"
    done = papermill.execute_notebook(source, None, parameters, cwd=tmp_path, progress_bar=False)
    shown = [out.get("data", {}) for cell in done.cells for out in cell.get("outputs", [])]

    results = get_results(Plan(**keys, checkpoints=[500, 1000], indicators="hv_z"), workers=1)
    means = results.groupby(["evaluations", "pop_size"])["hv_z"].mean().unstack()
    early, late = means.idxmax(axis=1)
    assert late != means.idxmin(axis=1)[1000]
    assert winners(rank(results, indicator="hv_z"))["best"].tolist() == [early, late]
    prose = " ".join(data.get("text/markdown", "") for data in shown)
    assert f"After 500 evaluations, the median best size is {early}." in prose
    assert r"\<b\>\$1" in prose
    figures = [data["text/html"] for data in shown if "text/html" in data]
    assert len(figures) >= 5
    assert all("pooled" in html and "<b>" not in html for html in figures)
