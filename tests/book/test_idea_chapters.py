"""The chapters on the ideas agree with the library, and say what is so for odd parameters too."""

import json
import re
from functools import partial
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from prefcore import notebook as nb
from prefcore.algorithms import get_algorithm
from prefcore.study import Plan, Variant, get_results

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
CHECKS = {"background": 2, "roi_indicators": 4, "postprocessing": 3, "algorithms": 7}
SHORT = {"max_evals": 300, "runs": 1, "widths": [0.1]}


def cells_of(name):
    cells = json.loads((NOTEBOOKS / f"{name}.ipynb").read_text(encoding="utf-8"))["cells"]
    return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]


@pytest.fixture
def said(monkeypatch):
    sentences = []
    monkeypatch.setattr(nb, "say", sentences.append)
    with plt.rc_context(), np.printoptions():
        yield sentences


def run_cells(name, containing, **names):
    exec("\n".join(cell for cell in cells_of(name) if containing in cell), {"nb": nb, **names})


@pytest.mark.notebooks
@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        *((name, {}) for name in CHECKS),
        ("background", {"max_evals": 3, "runs": 1, "pop_size": 5, "seed": 4}),
        ("roi_indicators", {"radius": 0}),
        ("roi_indicators", {"radius": 1000, "ref_point": [-40, 90]}),
        ("postprocessing", {"k": 1, "radius": 1000, "max_evals": 700, "seed": 3}),
        ("postprocessing", {"k": 500, "radius": 1e-6, "max_evals": 1, "ref_point": [50, 70]}),
        ("algorithms", SHORT | {"problem": "DTLZ4", "ref_point": [-3, 80], "preset": "standard"}),
        ("algorithms", SHORT | {"max_evals": 5, "pop_size": 8, "widths": 0.05, "seed": 9}),
    ],
)
def test_every_check_in_view_passes(said, capsys, name, parameters):
    defaults, *cells = cells_of(name)
    names = {}
    exec(defaults, names)
    names.update(parameters)
    for cell in cells:
        exec(cell, names)
    checks = re.findall(r"same as the library: (\w+)", capsys.readouterr().out)
    assert checks == ["True"] * CHECKS[name]
    assert not re.search(r"\b(nan|inf)\b", " ".join(said))


@pytest.mark.parametrize(
    ("scores", "sizes", "finding"),
    [
        ([3.0, 1.0], [9, 9], "UA-PP covers the ROI better than POP, whose score is 3.0 times"),
        ([1.0, 2.0], [9, 9], "POP covers the ROI better than UA-PP, whose score is 2.0 times"),
        ([1.0, 1.05], [9, 9], "about equally well"),
        ([1.0, 1.0], [9, 4], "differ in size"),
    ],
)
def test_the_finding_on_one_run_follows_the_scores(said, scores, sizes, finding):
    table = pd.DataFrame({"IGD⁺-C": scores, "Solutions": sizes}, index=["POP", "UA-PP"])
    run_cells("postprocessing", "In this run", table=table, k=9)
    assert finding in said[0]
    assert ("differ in size" in said[0]) == (sizes[0] != sizes[1])


@pytest.mark.parametrize(
    ("scores", "verdict"),
    [
        ({0.05: 1.2, 0.3: 1.0}, "0.05, is within"),
        ({0.05: 1.3, 0.3: 1.0}, "0.05, is not within"),
        ({0.3: 1.0}, "0.05, was not tried"),
    ],
)
def test_the_verdict_on_the_width_follows_the_scores(said, scores, verdict):
    run_cells("algorithms", "default width", overall=pd.Series(scores), get_algorithm=get_algorithm)
    assert verdict in said[0] and "The best is 0.3." in said[0]


@pytest.mark.parametrize(("worst", "verdict"), [(0.2, "failed on DTLZ4."), (0.09, "no run failed")])
def test_failed_runs_are_named(said, worst, verdict):
    problems = ["DTLZ2", "DTLZ4", "DTLZ4"]
    scores = pd.DataFrame({"problem": problems, "setup": "full", "score": [0.01, 0.01, worst]})
    run_cells("background", "failures", scores=scores, pop_size=8, max_evals=50, runs=2)
    assert verdict in said[0]


def test_the_results_on_the_widths_ship(monkeypatch, tmp_path):
    monkeypatch.setenv("PREFCORE_CACHE", str(tmp_path))
    names = {"nb": nb, "Plan": Plan, "Variant": Variant}
    names["get_results"] = partial(get_results, compute=False)
    defaults, *cells = cells_of("algorithms")
    exec(defaults + "\n" + next(cell for cell in cells if "Variant(" in cell), names)
    assert len(names["results"]) == names["plan"].n_values
