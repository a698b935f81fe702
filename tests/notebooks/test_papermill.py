"""Runs the notebooks on the paper through papermill, away from the repository."""

import base64
import html
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from prefcore._parameters import refuse_unknown_parameters
from prefcore.study import Plan, get_results

papermill = pytest.importorskip("papermill")
pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
NOTHING_LIKE_THE_PAPER = {
    "algorithms": ["PBEA"],
    "problems": ["DTLZ1"],
    "n_obj": [7],
    "ref_points": [[0.1, 0.1, 0.1, 0.2, 0.2, 0.3, 0.5]],
    "pop_sizes": [11, 130],
    "runs": 4,
    "max_evals": 650,
    "radii": [0.07, 0.15],
    "k": 9,
    "iterations": 50,
    "preset": "standard",
    "seed": 5,
    "workers": 1,
}


@pytest.fixture(autouse=True)
def this_environments_kernel(monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


def shown(path):
    """Return the text that a notebook shows, and its figures."""
    outputs = [o for cell in nbformat.read(path, 4).cells for o in cell.get("outputs", [])]
    assert not [o for o in outputs if "Warning" in o.get("text", "")]
    data = [output.get("data", {}) for output in outputs]
    markup = " ".join(part.get("text/html") or part.get("text/markdown", "") for part in data)
    figures = [base64.b64decode(png) for png in re.findall(r'base64,([^"]+)', markup)]
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", markup)).split()), figures


def run(name, folder, **parameters):
    source, out = ROOT / "notebooks" / f"{name}.ipynb", folder / "out.ipynb"
    papermill.execute_notebook(source, out, parameters, cwd=folder, progress_bar=False)
    return shown(out)


@pytest.mark.parametrize(
    ("name", "phrases", "figures"),
    [
        ("rq1", ["Figure 3. The three solution sets on DTLZ1 with m = 7", "of 4 cases"], 5),
        ("rq2", ["Figure 4. Mean IGD⁺-C of PBEA", "At r = 0.15", "at 650 evaluations"], 4),
        ("rq3", ["Table 4. The best population size μ of PBEA on DTLZ1,", "at r = 0.07"], 1),
        ("supplement_1_sets", ["Figure S.1.", "Table S.1 (a).", "μ = 130, k = 9, r = 0.15"], 1),
        ("supplement_2_population", ["Figure S.7.", "Table S.2.", "PBEA, 7 objectives"], 2),
        ("supplement_3_radius", ["Table S.5.", "7 objectives 0.07"], 0),
    ],
)
def test_everything_shown_follows_the_parameters(tmp_path, name, phrases, figures):
    text, images = run(name, tmp_path, **NOTHING_LIKE_THE_PAPER)
    assert [phrase for phrase in phrases if phrase not in text] == []
    assert len(images) == figures
    assert not re.search(r"printed|NSGA|DTLZ[234]|50,000|\bnan\b", text)
    if name == "rq1":
        keys = {key: value for key, value in NOTHING_LIKE_THE_PAPER.items() if key != "workers"}
        scores = get_results(Plan(**keys), compute=False)
        means = scores.groupby(["pop_size", "radius"])["igd_plus_c"].mean()
        assert len(means) == 4 and all(f"{mean:.4f} (" in text for mean in means)


@pytest.mark.parametrize("name", ["rq1", "rq2", "rq3"])
def test_one_of_everything_tests_no_claim(tmp_path, name):
    single = {"algorithms": "PBEA", "problems": "DTLZ2", "n_obj": 2, "pop_sizes": 10, "radii": 0.2}
    text, _ = run(name, tmp_path, **single, runs=1, max_evals=60, workers=1)
    assert set(re.findall(r"\*\*(.+?)\.\*\*", text)) == {"Not tested"}


def test_the_report_follows_its_parameters(tmp_path):
    text, _ = run("reproduction", tmp_path, algorithms=["g-NSGA-II"], runs=5)
    assert "The evidence is 520 runs" in text and "The 60 means computed here" in text
    assert "PBEA" not in text and "target ≥" not in text


def test_a_misspelt_parameter_stops_the_notebook(tmp_path):
    with pytest.raises(papermill.PapermillExecutionError, match="Did you mean 'pop_sizes'"):
        run("rq3", tmp_path, **NOTHING_LIKE_THE_PAPER, popsizes=[8])


def test_only_papermills_cell_is_checked_for_unknown_names():
    cells = ["runs = 31", "not python!", "# Parameters\nruns = 5\n", "other = 1"]
    refuse_unknown_parameters(cells)
    with pytest.raises(ValueError, match="no parameter 'run'"):
        refuse_unknown_parameters([*cells, "# Parameters\nrun = 5\n"])


@pytest.mark.skipif(os.name == "nt", reason="the page's commands are written for bash")
def test_commands_of_the_rerun_page(tmp_path):
    shutil.copytree(ROOT / "notebooks", tmp_path / "notebooks")
    page = (ROOT / "book" / "rerun.md").read_text(encoding="utf-8")
    for command in re.findall(r"```bash\n(.*?)```", page, re.DOTALL):
        subprocess.run(["bash", "-ec", command], cwd=tmp_path, check=True, capture_output=True)
    stored, _ = shown(tmp_path / "out.ipynb")
    assert "Radius r 0.05 and 0.1 " in stored and "5 of each" in stored and "printed 20" in stored
    assert "7 objectives" in shown(tmp_path / "seven.ipynb")[0]
