"""What users stored with a release opens, whole, and can be worked on."""

import pickle
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import prefcore as pc
from prefcore.study import Plan, read_results, run_study, runner
from prefcore.study.store import Store

FILES = Path(__file__).parent / "979b2a1" / "files"


def unpickled(name):
    return pickle.loads((FILES / f"{name}.pickle").read_bytes())


def assert_whole(archive, name):
    with np.load(FILES / "contents.npz") as contents:
        for part in ("F", "X", "ids"):
            np.testing.assert_array_equal(getattr(archive, part), contents[f"{name}.{part}"])


@pytest.mark.parametrize("name", ["archive_m2", "archive_m4"])
@pytest.mark.parametrize("load", [unpickled, lambda name: pc.Archive.load(FILES / f"{name}.npz")])
def test_an_archive_opens_and_takes_more_rows(name, load):
    archive = load(name)
    assert_whole(archive, name)
    assert archive.n_added == 300 and archive.maximize.tolist()[:2] == [True, False]
    before = archive.F
    new = before[::3] + np.where(archive.maximize, 0.02, -0.02)
    archive.add(new, np.zeros((len(new), 3)))
    both = np.vstack([before, new])
    np.testing.assert_array_equal(
        archive.F, both[pc.non_dominated(both, maximize=archive.maximize)]
    )


def test_a_pymoo_checkpoint_goes_on():
    algorithm = unpickled("pymoo_checkpoint")
    assert_whole(algorithm.result().archive, "pymoo_checkpoint")
    while algorithm.has_next():
        algorithm.next()
    assert algorithm.result().archive.n_added == 8 * 12


def test_a_pickled_result_selects():
    result = unpickled("result")
    assert_whole(result.archive, "result")
    assert (len(result.select(k=3)), len(result.population)) == (3, 12)


def test_a_study_folder_opens_and_needs_no_run_again(tmp_path, monkeypatch):
    folder = shutil.copytree(FILES / "study", tmp_path / "study")
    expected = pd.read_csv(FILES / "study.csv", converters={"igd_plus_c": float})
    pd.testing.assert_frame_equal(read_results(folder), expected, check_exact=True)
    plan = Store(folder).read_plan()
    with monkeypatch.context() as patch:
        patch.setattr(runner, "computed", lambda *_: pytest.fail("a stored run was computed again"))
        assert len(run_study(plan, folder, progress=False)) == len(expected)
    more = Plan(algorithms="R-NSGA-II", problems="DTLZ1", runs=1, max_evals=200)
    extended = run_study(plan + more, folder, workers=1, progress=False)
    pd.testing.assert_frame_equal(extended[:-1], expected, check_exact=True)
