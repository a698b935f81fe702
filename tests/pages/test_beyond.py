"""The notebooks beyond the paper, and the stored results behind them."""

import html
import os
import re
import sys
from pathlib import Path

import nbformat
import pytest

from prefcore.beyond import design
from prefcore.pages.beyond import page
from prefcore.study import get_results, read_results
from prefcore.study.shipped import shipped_folders

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
TINY = {"runs": 6, "max_evals": 350, "k": 7, "radius": 0.2, "seed": 3, "workers": 1}
SIZED = {"pop_size": 12, "pop_sizes": [8, 20]}
# For each page: parameters unlike its own, what must then be shown, and what must not.
CHANGED = {
    "beyond_settings": (
        {"problems": ["DTLZ2"], "n_obj": [3], "epsilons": [0.3], **SIZED},
        ["ε = 0.3", "3 objectives", "8, 12 and 20"],
        "DTLZ[134]|ε = 0.1 ",
    ),
    "beyond_real_problems": (
        {
            "algorithms": ["PBEA"],
            "problems": ["welded-beam"],
            "ref_points": {"welded-beam": [10, 0.002]},
            **SIZED,
        },
        ["10, 0.002", "8, 12 and 20"],
        "car-side|water|R-MEAD2",
    ),
    "beyond_irregular": (
        {"algorithms": ["PBEA"], "n_obj": [2], **SIZED},
        ["first run of PBEA", "A population of 20"],
        "m = 3|NSGA",
    ),
    "beyond_several_points": (
        {
            "problems": ["DTLZ4"],
            "ref_points": [[0.1, 0.2, 0.7], [0.7, 0.2, 0.1]],
            "separate": ["PBEA"],
            "pop_size": 12,
        },
        ["(0.1, 0.2, 0.7) + (0.7, 0.2, 0.1)", "PBEA, separately", "DTLZ4 with m = 3"],
        "DTLZ[12]|NUMS|apart",
    ),
    "beyond_selection": (
        {
            "algorithms": ["PBEA"],
            "problems": ["DTLZ2"],
            "n_obj": [3],
            "other_problems": ["welded-beam"],
            "pop_size": 12,
        },
        ["PBEA on DTLZ2 with m = 3", "welded-beam", "70 evaluations"],
        "DTLZ[17]|NSGA",
    ),
    "what_to_use": (
        {
            "problems": ["DTLZ1", "DTLZ2"],
            "n_obj": [3],
            "pop_sizes": [8, 20],
            "other_problems": {"SDTLZ2": [2]},
        },
        ["Over all 3 instances", "SDTLZ2, m = 2", "of 4 rankings"],
        "DTLZ[3457]|welded",
    ),
}


def cells_of(name):
    return [c for c in nbformat.read(NOTEBOOKS / f"{name}.ipynb", 4).cells if c.cell_type == "code"]


@pytest.mark.slow
@pytest.mark.parametrize("name", CHANGED)
def test_papermill_changes_everything_shown(name, tmp_path, monkeypatch):
    papermill = pytest.importorskip("papermill")
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    parameters, present, absent = CHANGED[name]
    done = papermill.execute_notebook(
        NOTEBOOKS / f"{name}.ipynb", tmp_path / "out.ipynb", TINY | parameters, cwd=tmp_path
    )
    outputs = [output for cell in done.cells for output in cell.get("outputs", [])]
    assert not [output for output in outputs if "Warning" in output.get("text", "")]
    data = [output.get("data", {}) for output in outputs]
    markup = " ".join(part.get("text/html") or part.get("text/markdown", "") for part in data)
    text = html.unescape(re.sub(r"<[^>]+>", " ", markup))
    wanted = [*present, "k = 7, r = 0.2", "6 a cell", "seed 3", "350 evaluations"]
    assert [phrase for phrase in wanted if phrase not in text] == []
    assert not re.search(rf"{absent}|50,000|\bnan\b", text)


@pytest.mark.parametrize("name", CHANGED)
def test_default_parameters_need_only_stored_runs(name, monkeypatch, tmp_path):
    monkeypatch.setenv("PREFCORE_CACHE", str(tmp_path))
    monkeypatch.delenv("PREFCORE_RESULTS", raising=False)

    def stored_only(plan, workers):
        results = get_results(plan, compute=False)
        assert len(results) == plan.n_values
        return results

    monkeypatch.setattr(page, "get_results", stored_only)
    parameters, setup, *_ = cells_of(name)
    names = {}
    exec(parameters.source + "\n" + setup.source.replace("nb.setup()", ""), names)
    assert set(names["results"]["run"]) == set(range(31))


def test_what_ships_is_the_designed_plans_in_under_four_megabytes():
    shipped = {name: path for name, path in shipped_folders().items() if name.startswith("beyond/")}
    plans = {f"beyond/{name}": plan for name, plan in design.stored_plans().items()}
    assert shipped.keys() == plans.keys()
    for name, folder in shipped.items():
        assert read_results(folder).equals(get_results(plans[name], compute=False))
    assert sum(f.stat().st_size for folder in shipped.values() for f in folder.rglob("*")) < 4e6


@pytest.mark.parametrize(
    ("make", "key"),
    [
        (lambda: design.Scope(max_evals="many"), "max_evals"),
        (lambda: design.settings_plan(design.Scope(), epsilons=["wide"]), "epsilons"),
        (
            lambda: design.real_problems_plan(design.Scope(), ref_points={"beam": [1, 2]}),
            "ref_points",
        ),
        (lambda: design.several_points_plan(design.Scope(), ["welded-beam"]), "problems"),
        (lambda: design.other_problems_plan(design.Scope(), ["DTLZ7"]), "other_problems"),
    ],
)
def test_a_bad_parameter_is_named(make, key):
    with pytest.raises(ValueError, match=f"^{key}"):
        make()
