"""Install the package outside the checkout, from a wheel and from a git URL, and use it.

Nothing is downloaded. Each new environment gets links to just those distributions of this one that
the package's requirements lead to, so an import that is not declared fails there.
"""

import os
import subprocess
import sys
import tomllib
import venv
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(os.name == "nt", reason="needs symbolic links"),
]

ROOT = Path(__file__).parents[1]
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
BOOK_TOOLING = {"jupyter-book", "sphinx", "myst-nb", "papermill", "ipykernel", "otter-grader"}
PLAN = """
algorithms = ["R-NSGA-II"]
problems = ["DTLZ2"]
n_obj = [2]
pop_sizes = [8, 20]
runs = 3
max_evals = 200
"""


def needed_by(requirements):
    """Return the names of all distributions that these requirements pull in."""
    seen, waiting = set(), [Requirement(text) for text in requirements]
    while waiting:
        requirement = waiting.pop()
        name = canonicalize_name(requirement.name)
        for extra in ["", *requirement.extras]:
            if (name, extra) not in seen:
                seen.add((name, extra))
                further = map(Requirement, metadata.requires(name) or [])
                waiting += [
                    r for r in further if not r.marker or r.marker.evaluate({"extra": extra})
                ]
    return {name for name, _ in seen}


def link(requirements, folder):
    for distribution in map(metadata.distribution, needed_by(requirements)):
        for top in {file.parts[0] for file in distribution.files} - {"..", "__pycache__"}:
            if not (folder / top).exists():
                (folder / top).symlink_to(distribution.locate_file(top))


def run(*command, cwd, **variables):
    inherited = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    done = subprocess.run(
        command, cwd=cwd, env={**inherited, **variables}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-4000:]
    return done.stdout


class Installation:
    def __init__(self, folder):
        self.work, self.bin = folder / "work", folder / "env" / "bin"
        self.work.mkdir()
        venv.create(folder / "env", symlinks=True)
        [self.site] = folder.glob("env/lib/python*/site-packages")

    def __call__(self, program, *arguments):
        path = f"{self.bin}{os.pathsep}{os.defpath}"
        return run(self.bin / program, *arguments, cwd=self.work, PATH=path)


# Each installation compiles afresh, so the second one goes with the slow target.
@pytest.fixture(scope="module", params=["wheel", pytest.param("git", marks=pytest.mark.notebooks)])
def installed(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    if request.param == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", "-w", "-o", folder, ROOT, cwd=folder)
        [source] = folder.glob("*.whl")
    elif (ROOT / ".git").exists():
        source = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("this copy is not a git repository")
    installation = Installation(folder)
    link(PYPROJECT["project"]["dependencies"], installation.site)
    (backend := folder / "backend").mkdir()
    link(PYPROJECT["build-system"]["requires"], backend)
    pip = [sys.executable, "-m", "pip", "--python", installation.bin / "python", "install"]
    run(*pip, "--no-index", "--no-build-isolation", source, cwd=folder, PYTHONPATH=str(backend))
    return installation


def test_the_base_install_has_the_data_and_no_book_tooling(installed):
    [package] = metadata.distributions(name="prefcore", path=[str(installed.site)])
    base = [text for text in package.requires if "extra ==" not in text]
    assert "numba" in needed_by(base) and not BOOK_TOOLING & needed_by(base)
    script = "import prefcore.paper as p; print(p.__file__, p.results().run.nunique())"
    path, runs = installed("python", "-c", script).rsplit(maxsplit=1)
    assert Path(path).is_relative_to(installed.site) and runs == "31"


def test_select(installed):
    (installed.work / "in.csv").write_text("name,a,b\nx,0,1\ny,0.5,0.5\nz,0.7,0.7\n")
    installed("prefcore", "select", "in.csv", "--ref", "0.6,0.4", "-o", "front.xlsx")
    command = "select front.xlsx --ref 0.6,0.4 -k 1 --plot chosen.png"
    assert installed("prefcore", *command.split()) == "name,a,b\ny,0.5,0.5\n"
    assert (installed.work / "chosen.png").read_bytes().startswith(b"\x89PNG")


def test_optimize(installed):
    script = (
        "import prefcore as pc; problem = pc.dtlz(2, n_obj=2); "
        "chosen = pc.optimize(problem, [0.6, 0.4], pop_size=20, max_evals=4000).select(10); "
        "print(pc.igd_plus(chosen.F, problem.roi_points([0.6, 0.4])))"
    )
    assert float(installed("python", "-c", script)) < 0.05


def test_study_run_and_report(installed):
    (installed.work / "plan.toml").write_text(PLAN)
    installed("prefcore", "study", "run", "plan.toml", "--out", "study", "--workers", "1")
    installed("prefcore", "study", "report", "study", "--out", "report")
    assert "R-NSGA-II" in (installed.work / "report" / "means.csv").read_text(encoding="utf-8")
    assert list(installed.work.glob("report/*.png"))


@pytest.mark.notebooks
def test_a_notebook_through_papermill(installed):
    # Last, because it adds the `notebooks` extra to what was a base install.
    link(PYPROJECT["project"]["optional-dependencies"]["notebooks"], installed.site)
    notebook = (ROOT / "notebooks" / "design_walkthrough.ipynb").read_bytes()
    (installed.work / "in.ipynb").write_bytes(notebook)
    installed("python", "-m", "papermill", "in.ipynb", "out.ipynb", "-p", "max_evals", "1200")
    output = (installed.work / "out.ipynb").read_text(encoding="utf-8")
    assert "1,200 designs evaluated" in output and "image/png" in output
