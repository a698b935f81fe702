"""Runs the chapters through papermill, away from the repository."""

import base64
import html
import os
import re
import shutil
import subprocess
from pathlib import Path

import nbformat
import pytest

from prefcore.study import Plan, get_results

papermill = pytest.importorskip("papermill")
pytestmark = [pytest.mark.notebooks, pytest.mark.usefixtures("this_environments_kernel")]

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


TINY = {"runs": 6, "max_evals": 350, "k": 7, "radius": 0.2, "seed": 3, "workers": 1}
SIZED = {"pop_size": 12, "pop_sizes": [8, 20]}
# For each page: parameters unlike its own, what must then be shown, and what must not.
CHANGED = {
    "beyond_settings": (
        {"problems": ["DTLZ2"], "n_obj": [3], "epsilons": [0.3], **SIZED},
        ["for ε = 0.3", "3 objectives", "8, 12 or 20"],
        "DTLZ[134]|ε = 0.1 ",
    ),
    "beyond_real_problems": (
        {
            "algorithms": ["PBEA"],
            "problems": ["welded-beam"],
            "ref_points": {"welded-beam": [10, 0.002]},
            **SIZED,
        },
        ["10.0, 0.002", "population of 12", "on welded-beam"],
        "car-side|water|R-MEAD2",
    ),
    "beyond_irregular": (
        {"algorithms": ["PBEA"], "n_obj": [2], **SIZED},
        ["first run of PBEA", "DTLZ7"],
        "m = 3|3 objectives|NSGA",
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
        ["PBEA on DTLZ2 with m = 3", "welded-beam"],
        "DTLZ[17]|NSGA",
    ),
    "what_to_use": (
        {
            "problems": ["DTLZ1", "DTLZ2"],
            "n_obj": [3],
            "pop_sizes": [8, 20],
            "other_problems": {"SDTLZ2": [2]},
        },
        ["SDTLZ2 with 2 objectives", "of 6 cases"],
        "DTLZ[3457]|welded",
    ),
}


def shown(path):
    """Return the text that a notebook shows, alt texts included, and its figures."""
    outputs = [o for cell in nbformat.read(path, 4).cells for o in cell.get("outputs", [])]
    assert not [o for o in outputs if "Warning" in o.get("text", "")]
    data = [output.get("data", {}) for output in outputs]
    markup = " ".join(part.get("text/html") or part.get("text/markdown", "") for part in data)
    figures = [base64.b64decode(png) for png in re.findall(r'base64,([^"]+)', markup)]
    markup = re.sub(r'<img [^>]*?alt="([^"]*)"[^>]*>', r"\1", markup)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", markup)).split()), figures


def run(name, folder, **parameters):
    source, out = ROOT / "notebooks" / f"{name}.ipynb", folder / "out.ipynb"
    papermill.execute_notebook(source, out, parameters, cwd=folder, progress_bar=False)
    return shown(out)


@pytest.mark.parametrize(
    ("name", "phrases", "figures"),
    [
        ("rq1", ["Figure 3. The three solution sets on DTLZ1 with m = 7", "only 4 runs"], 6),
        ("rq2", ["Figure 4. The mean IGD⁺-C of PBEA", "(r = 0.15)", "after 650 evaluations"], 3),
        ("rq3", ["Table 4. The best population size μ of PBEA for", "7 objectives 0.07"], 1),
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


@pytest.mark.parametrize("name", CHANGED)
def test_everything_beyond_the_paper_follows_the_parameters(name, tmp_path):
    parameters, present, absent = CHANGED[name]
    text, _ = run(name, tmp_path, **TINY | parameters)
    wanted = [
        *present,
        "k = 7 solutions, for r = 0.2",
        "6 per setting",
        "seed 3",
        "350 evaluations",
    ]
    assert [phrase for phrase in wanted if phrase not in text] == []
    assert not re.search(rf"{absent}|50,000|\bnan\b", text)


@pytest.mark.parametrize("name", ["rq1", "rq2", "rq3"])
def test_one_of_everything_tests_no_claim(tmp_path, name):
    single = {"algorithms": "PBEA", "problems": "DTLZ2", "n_obj": 2, "pop_sizes": 10, "radii": 0.2}
    text, _ = run(name, tmp_path, **single, runs=1, max_evals=60, workers=1)
    assert "These settings cannot tell" in text and "not tested" in text
    assert not re.search(r"\bholds\b|does not hold", text)


def test_the_report_follows_its_parameters(tmp_path):
    text, _ = run("reproduction", tmp_path, algorithms=["g-NSGA-II"], runs=5)
    assert "That makes 520 runs" in text and "Of 60 mean scores" in text
    assert "PBEA" not in text and "rests on only 5 runs" in text


def test_a_misspelt_parameter_stops_the_notebook(tmp_path):
    with pytest.raises(papermill.PapermillExecutionError, match="Did you mean 'pop_sizes'"):
        run("rq3", tmp_path, **NOTHING_LIKE_THE_PAPER, popsizes=[8])


@pytest.mark.skipif(os.name == "nt", reason="the page's commands are written for bash")
def test_commands_of_the_rerun_page(tmp_path):
    shutil.copytree(ROOT / "notebooks", tmp_path / "notebooks")
    page = (ROOT / "book" / "rerun.md").read_text(encoding="utf-8")
    for command in re.findall(r"```bash\n(papermill .*?)```", page, re.DOTALL):
        subprocess.run(["bash", "-ec", command], cwd=tmp_path, check=True, capture_output=True)
    stored, _ = shown(tmp_path / "out.ipynb")
    assert "r = 0.05 and 0.1." in stored and "5 per setting" in stored and "printed 20" in stored
    assert "7 objectives" in shown(tmp_path / "seven.ipynb")[0]
