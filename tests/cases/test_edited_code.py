"""A study scores a user's code as it is on disk. A process costs seconds, so cases share them."""

import importlib
import os
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest

from prefcore.study import Plan, lookup, replay, run_study
from prefcore.study.indicators import indicator_key

pytestmark = pytest.mark.slow

# The front is the line from (0, 1) to (1, 0), at x[1] = 0.
PROBLEM = """
{top}
import numpy as np
from prefcore.study import study_problem

t = np.linspace(0, 1, 500)

@study_problem(bounds=[(0, 1)] * 2, front=np.column_stack([t, 1 - t]))
def f(x):
    {inside}
    return x[0], 1 - x[0] + x[1] + {shift}
"""
NEAR_THE_OPTIMUM = "(x[1] < 0.01 and abs(x[0] - 0.5) < 0.2)"  # which no trial of a plan hits
UNSHIFTED, SHIFTED = pytest.approx(0, abs=0.01), pytest.approx(0.5 / 2**0.5, abs=0.01)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    monkeypatch.setattr(lookup, "_folders", [])
    monkeypatch.setattr(lookup, "_earlier", [])
    yield
    sys.modules.pop("mine", None)


def write(name, source):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(textwrap.dedent(source))


def write_problem(name, shift, top="", inside=""):
    write(name, PROBLEM.format(shift=shift, top=top, inside=inside))


def edit(name, old, new):
    """Keep the file's size and time, by which Python and numba judge their caches."""
    path, before = Path(name), os.stat(name)
    assert old in path.read_text() and len(old) == len(new)
    path.write_text(path.read_text().replace(old, new))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def plan(problems="mine:f", **keys):
    small = {"algorithms": "R-NSGA-II", "runs": 1, "max_evals": 500, "pop_sizes": 20}
    return Plan(problems=problems, ref_points=[0.5, 0.5], **small | keys)


def scores(plan, workers=1):
    return run_study(plan, "out", workers=workers, progress=False).igd_plus_c.tolist()


def test_a_constant_edited_between_the_import_and_the_first_plan():
    write_problem("mine.py", "SHIFT", top="SHIFT = 0.0")
    module = importlib.import_module("mine")
    edit("mine.py", "SHIFT = 0.0", "SHIFT = 0.5")
    assert scores(plan()) == [SHIFTED]
    assert module.SHIFT == 0, "the user's own import was touched"


def test_a_shared_helper_edited_between_the_plan_and_its_run():
    write("helper.py", "def g():\n    return 0.0")
    for name in ("first.py", "second.py"):
        write_problem(name, "g()", top="from helper import g")
    made = plan(["first:f", "second:f"])
    assert scores(made) == [UNSHIFTED] * 2
    edit("helper.py", "0.0", "0.5")
    assert scores(made) == [SHIFTED] * 2


def test_a_helper_imported_inside_the_function_and_edited_near_the_optimum():
    write("lazy.py", f"def g(x):\n    return -0.0 * {NEAR_THE_OPTIMUM}")
    write_problem(
        "mine.py", "lazy.g(x)", top="print('imported', file=open('log', 'a'))", inside="import lazy"
    )
    first, second = plan(runs=4), plan(runs=4)
    assert Path("log").read_text().split() == ["imported"], "it was examined twice"
    before = scores(second, workers=2)
    assert scores(first) == before and min(before) > 0
    edit("lazy.py", "-0.0", "-0.2")
    assert scores(plan()) == [0]


def test_no_cache_and_no_way_to_import_hides_an_edit():
    names = ["pack/__init__", "pack/relative", "named", "computed", "by_path", "frozen"]
    for name in names:
        write(f"{name}.py", "SHIFT = 0.0")
    write("data", "0.0")
    jitted = """
        import numba
        from frozen import SHIFT
        from prefcore.algorithms import kernel

        @numba.njit(cache=True)
        def by_numba():
            return SHIFT

        @kernel
        def by_kernel():
            return SHIFT
    """
    write("jitted.py", jitted)
    top = """
        import importlib.util, pathlib
        from jitted import by_kernel, by_numba
        from . import SHIFT, relative

        compile("pass", __file__, "exec")  # as numba does for an array expression
        spec = importlib.util.spec_from_file_location("alias", "by_path.py")
        spec.loader.exec_module(by_path := importlib.util.module_from_spec(spec))
        modules = [relative, by_path, *map(importlib.import_module, ["named", "comp" + "uted"])]
        shift = SHIFT + by_kernel() + by_numba() + sum(module.SHIFT for module in modules)
        shift += float(pathlib.Path("data").read_text())
    """
    write_problem("pack/problem.py", "shift", top=textwrap.dedent(top))
    subprocess.run([sys.executable, "-c", "import pack.problem"], check=True)
    assert list(Path().glob("__pycache__/*.nbc")) and list(Path().glob("__pycache__/*.pyc"))
    for name in names:
        edit(f"{name}.py", "0.0", "1.0")
    made = plan("pack.problem:f")
    assert set(made.expansion.files.sources) == set(Path.cwd().rglob("*.py"))
    edit("data", "0.0", "1.0")
    assert replay(made)["UA-PP"].sum(axis=1).min() == pytest.approx(1 + 8, abs=0.05)


def test_code_that_has_not_run_counts_and_leaves_the_released_hash():
    source = """
        import importlib
        from .used import SIZE

        def size(F):
            from . import late
            return SIZE + late.SIZE + importlib.import_module("pack.named").SIZE
    """
    write("pack/scores.py", source)
    for name in ("__init__", "used", "late", "named"):
        write(f"pack/{name}.py", "SIZE = 1")
    keys = [indicator_key("pack.scores:size")]
    for name in ("late", "named"):
        edit(f"pack/{name}.py", "1", "2")
        keys.append(indicator_key("pack.scores:size"))
    assert len(set(keys)) == 3
    assert {key.partition("+")[0] for key in keys} == {"pack.scores:size@3a20c287d811fca6"}


def test_an_edit_during_a_run_is_refused_and_spoils_no_stored_score():
    write("late.py", "SHIFT = 0.0")
    inside = f"""if {NEAR_THE_OPTIMUM}:
        if os.path.exists("edited.txt"):
            os.replace("edited.txt", "late.py")
        from late import SHIFT
        return x[0], 1 - x[0] + x[1] - SHIFT"""
    write_problem("mine.py", 0, top="import os", inside=inside)
    made = plan()
    write("edited.txt", "SHIFT = 0.2")
    with pytest.raises(ValueError, match=r"late\.py is not the file .* Make the plan again"):
        scores(made)
    assert not list(Path("out").glob("values/*"))


def test_prints_warnings_and_errors_reach_the_user(capsys):
    inside = f"""if {NEAR_THE_OPTIMUM}:
        print("diverging")
        raise KeyError("no mesh")"""
    write_problem("mine.py", 0, top="import warnings; warnings.warn('coarse')", inside=inside)
    with pytest.warns(UserWarning, match="coarse"):
        made = plan()
    with pytest.warns(UserWarning), pytest.raises(ValueError, match=r"Run 0 .*no mesh") as caught:
        scores(made)
    assert "mine.py" in str(caught.value.__cause__)
    assert capsys.readouterr().out == "diverging\n"


def test_a_module_may_make_its_own_plan():
    write_problem("mine.py", 0.5)
    with open("mine.py", "a") as file:
        file.write("from prefcore.study import Plan\nPlan(problems='mine:f', ref_points=[0, 1])")
    assert plan().n_runs == 1


def test_built_in_problems_start_no_process(monkeypatch):
    monkeypatch.setattr("prefcore.study.users_code.jobs.Processes", None)
    made = plan(["DTLZ2", "pymoo:zdt1"], solution_sets="prefcore.beyond.sets:oracle")
    assert np.isfinite(scores(made)).all()
