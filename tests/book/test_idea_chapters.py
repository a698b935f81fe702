"""The chapters on the ideas agree with the library, and say what is so for odd parameters too."""

import json
import re
from functools import partial
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import prefcore as pc
from prefcore import notebook as nb
from prefcore.algorithms import get_algorithm
from prefcore.study import Plan, Variant, get_results

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
CHECKS = {"background": 3, "roi_indicators": 3, "postprocessing": 3, "algorithms": 7}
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
    exec("\n".join(cell for cell in cells_of(name) if containing in cell), names)
    return names


def run_page(name, **parameters):
    defaults, *cells = cells_of(name)
    names = {}
    exec(defaults, names)
    names.update(parameters)
    for cell in cells:
        exec(cell, names)
    return names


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
    run_page(name, **parameters)
    printed = capsys.readouterr().out
    checks = re.findall(r"same as the library: (\w+)", printed)
    assert checks == ["True"] * CHECKS[name]
    assert not re.search(r"\b(nan|inf)\b", " ".join([*said, printed]))


@pytest.mark.parametrize(
    ("scores", "good"), [({0.05: 1.2, 0.3: 1.0}, "0.05 0.3"), ({0.05: 1.3, 0.3: 1.0}, "0.3")]
)
def test_the_good_widths_follow_the_scores(capsys, scores, good):
    run_cells("algorithms", "good =", overall=pd.Series(scores), get_algorithm=get_algorithm)
    assert capsys.readouterr().out == (
        f"within 25% of the best: {good}\nthe library's default: 0.05\n"
    )


@pytest.mark.parametrize(("worst", "count"), [(0.2, 1), (0.09, 0)])
def test_failed_runs_are_counted(worst, count):
    problems = ["DTLZ2", "DTLZ4", "DTLZ4"]
    scores = pd.DataFrame({"problem": problems, "setup": "full", "score": [0.01, 0.01, worst]})
    failures = run_cells("background", "has_failed", scores=scores)["failures"]
    assert failures["full"].to_dict() == {"DTLZ2": 0, "DTLZ4": count}


def test_dominance_is_taught_before_the_test_problems():
    code = "\n".join(cells_of("background"))
    assert code.index("def dominates") < code.index("pc.dtlz")


@pytest.mark.notebooks
def test_the_seed_reaches_every_selection_of_the_postprocessing_chapter(said):
    page = run_page("postprocessing", k=5, max_evals=5000, seed=3)
    F, z, sets = page["F"], page["z"], page["sets"]
    assert np.array_equal(sets["UA-PP"], F[pc.select(F, z, 5, 0.1, seed=3)])
    assert np.array_equal(sets["UA-IDSS"], F[pc.idss(F, 5, seed=3)])
    scores = [pc.igd_plus(each, page["problem"].roi_points(z, 0.1)) for each in sets.values()]
    assert page["table"]["IGD⁺-C"].tolist() == scores


@pytest.mark.notebooks
def test_the_pictured_rules_are_the_librarys_and_do_what_their_captions_say(said):
    page = run_page("algorithms", **SHORT, pop_size=12)
    assert set(page["results"]["pop_size"]) == {12}
    z, size, survivors = page["z"], page["size"], page["survivors"]

    def outcome(algorithm, seed, **options):
        search = pc.Optimizer([(0, 1)], z, algorithm, pop_size=size, seed=seed, **options)
        for batch in (page["parents"], page["children"]):
            search.ask()
            search.tell(batch)
        return sorted(search.result.population.F.tolist())

    # Clearing visits the members in random order, so the picture is one of several outcomes.
    outcomes = (outcome("R-NSGA-II", seed, epsilon=page["epsilon"]) for seed in range(500))
    assert sorted(page["after_clearing"].tolist()) in outcomes
    assert sorted(page["unweighted"].tolist()) == outcome("PBEA", 0, delta=1000)

    def reach(F):
        return np.linalg.norm(F - z, axis=1).mean()

    assert reach(survivors["R-NSGA-II"]) < reach(page["after_clearing"])
    assert reach(survivors["PBEA"]) < reach(page["unweighted"])


@pytest.mark.notebooks
@pytest.mark.parametrize("seed", [0, 10, 20])
def test_rmead2_follows_z_with_two_objectives_and_hardly_with_six(seed):
    followed = run_cells("algorithms", "followed = ", np=np, pc=pc, seed=seed)["followed"]
    two, four, six = (abs(np.diff(pairs)).mean() for pairs in followed.values())
    assert two < 0.1 < four < 0.3 < six


def test_the_results_on_the_widths_ship(monkeypatch, tmp_path):
    monkeypatch.setenv("PREFCORE_CACHE", str(tmp_path))
    names = {"nb": nb, "Plan": Plan, "Variant": Variant}
    names["get_results"] = partial(get_results, compute=False)
    defaults, *cells = cells_of("algorithms")
    exec(defaults + "\n" + next(cell for cell in cells if "Variant(" in cell), names)
    assert len(names["results"]) == names["plan"].n_values
