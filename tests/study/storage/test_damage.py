"""A damaged file gives the same data, or an error that names it."""

import json
import os
import random
import shutil
from pathlib import Path

import numpy as np
import pytest

import prefcore as pc
from prefcore.files import read_solutions
from prefcore.study import get_results, read_results, run_study
from prefcore.study.storage.store import Store

RELEASED = Path(__file__).parents[2] / "released" / "979b2a1" / "files"


def assert_damage_is_named(path, load, n_flips=400):
    whole, expected, rng = path.read_bytes(), load(), random.Random(0)
    variants = [whole[:end] for end in rng.sample(range(len(whole)), 20)]
    for bit in rng.sample(range(8 * len(whole)), n_flips):
        variants.append(flipped := bytearray(whole))
        flipped[bit // 8] ^= 1 << bit % 8
    for content in variants:
        path.write_bytes(content)
        try:
            assert load() == expected
        except ValueError as error:
            assert path.name in str(error)


@pytest.fixture
def saved(tmp_path):
    archive = pc.Archive(2, [False, True])
    archive.add([[1, 2], [2, 3], [3, 4]], np.eye(3))
    archive.save(tmp_path / "a.npz")
    return tmp_path / "a.npz"


def test_an_archive(saved):
    def load():
        archive = pc.Archive.load(saved)
        parts = ("F", "X", "ids", "maximize", "n_added")
        return [np.asarray(getattr(archive, part)).tolist() for part in parts]

    assert_damage_is_named(saved, load)


@pytest.mark.parametrize("load", [pc.Archive.load, read_solutions])
@pytest.mark.parametrize("is_archive", [True, False])
def test_a_directory_entry_cannot_swallow_the_last_array(saved, load, is_archive):
    if not is_archive:
        np.savez(saved, F=np.eye(2), X=np.eye(2))
    content = bytearray(saved.read_bytes())
    last_but_one = content.rfind(b"PK\1\2", 0, content.rfind(b"PK\1\2"))
    content[last_but_one + 33] ^= 1  # the length of its comment
    saved.write_bytes(content)
    with pytest.raises(ValueError, match=r"a\.npz.*incomplete"):
        load(saved)


@pytest.mark.parametrize("is_released", [False, True])
def test_a_file_of_values(small, tmp_path, is_released):
    if is_released:
        shutil.copytree(RELEASED / "study", tmp_path, dirs_exist_ok=True)
    else:
        run_study(small(), tmp_path)
    [path] = (tmp_path / "values").iterdir()
    assert_damage_is_named(path, lambda: Store(tmp_path).read().to_pydict(), 200)


def test_a_plan(small, tmp_path):
    store = Store(tmp_path)
    store.write_plan(small())
    assert_damage_is_named(tmp_path / "plan.json", lambda: store.read_plan().to_dict())


def test_a_plan_that_is_still_valid_is_noticed_and_can_be_restored(small, tmp_path):
    results, path = run_study(small(), tmp_path), tmp_path / "plan.json"
    keys = json.loads(path.read_text())
    keys["parts"][0]["runs"] = 2
    path.write_text(json.dumps(keys))
    with pytest.raises(ValueError, match=r"plan\.json is damaged"):
        read_results(tmp_path)
    run_study(small(), tmp_path)
    assert read_results(tmp_path).equals(results)


def test_a_failing_cache_of_results_costs_only_time(small, tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setenv("PREFCORE_CACHE", str(tmp_path))
    results = get_results(small(), progress=False)
    [path] = tmp_path.rglob("*.parquet")
    path.write_bytes(b"PAR1")
    monkeypatch.setattr(os, "fsync", full_disk)
    assert get_results(small(), progress=False).equals(results)
    shutil.rmtree(tmp_path / "studies")
    (tmp_path / "studies").touch()
    assert get_results(small(), progress=False).equals(results)
