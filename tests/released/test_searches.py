"""A search takes the course that it took in a release, also if that release saved it halfway."""

import json
import pickle
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

import prefcore as pc
from prefcore._search.saving import resume_file
from prefcore.algorithms import PAPER_ALGORITHMS, get_algorithm
from prefcore.algorithms.auto.memory import views

FIRST, SECOND = (Path(__file__).with_name(name) for name in ("979b2a1", "82fd582"))
HASHES = json.loads((SECOND / "hashes.json").read_text(encoding="utf-8"))
NUMBERS = {algorithm: number for number, algorithm in enumerate(HASHES)}
everyone = pytest.mark.parametrize("algorithm", HASHES)
both_variants = pytest.mark.parametrize("variant", ["plain", "mixed"])


def is_unchanged(algorithm):
    """Only "auto" may improve, and then it has to raise its version."""
    return algorithm != "auto" or get_algorithm("auto").version == HASHES["auto"]["version"]


def assert_finished(result, searches, variant="plain"):
    assert result.n_evals == searches.BUDGET
    if is_unchanged(result.algorithm):
        assert searches.fingerprint(result) == HASHES[result.algorithm][variant]


@everyone
def test_a_seed_gives_the_run_that_it_gave(algorithm, searches):
    for variant in searches.VARIANTS:
        assert_finished(searches.solve(algorithm, variant), searches, variant)
    if is_unchanged(algorithm):
        assert searches.short_runs(algorithm).items() <= HASHES[algorithm].items()


@everyone
@both_variants
def test_a_resume_file_goes_on_and_repeats_no_evaluation(algorithm, variant, searches, tmp_path):
    path = shutil.copy(SECOND / "files/resume" / f"{variant}_{NUMBERS[algorithm]}.npz", tmp_path)
    assert_finished(searches.advance(pc.Optimizer.load(path)).result, searches, variant)
    calls = []
    result = searches.solve(
        algorithm, variant, lambda x: calls.append(x) or searches.design(x), resume=path
    )
    assert len(calls) == searches.BUDGET - searches.HALFWAY
    assert_finished(result, searches, variant)


@everyone
@both_variants
def test_a_pickled_optimizer_goes_on_and_can_be_saved(algorithm, variant, searches, tmp_path):
    path = SECOND / "files/optimizers" / f"{variant}_{NUMBERS[algorithm]}.pickle"
    optimizer = pickle.loads(path.read_bytes())
    optimizer.save(tmp_path / "run.npz")
    for each in (optimizer, pc.Optimizer.load(tmp_path / "run.npz")):
        assert_finished(searches.advance(each).result, searches, variant)


@both_variants
def test_the_first_auto_keeps_its_members_and_what_it_has_learned(variant):
    path = SECOND / "files/resume" / f"{variant}_{NUMBERS['auto']}.npz"
    search = resume_file.load(path, None, None)
    state, memory = search.state, views(search.state)
    with np.load(path) as old:
        for name in set(state._fields) - {"tables", "indices", "options"}:
            np.testing.assert_array_equal(getattr(state, name), old[f"state.{name}"])
        np.testing.assert_array_equal(search.archive.X, old["archive.X"])
        pages, indices = old["state.tables"], old["state.indices"]
    np.testing.assert_array_equal(state.tables[:-4], pages[:-3])
    np.testing.assert_array_equal([memory.offsets, memory.draws], pages[-3:-1])
    np.testing.assert_array_equal(memory.widest, pages[-1, 0])
    np.testing.assert_array_equal(memory.lengths, pages[-1, 2:, 0])
    np.testing.assert_array_equal(state.indices[:6], indices[:6])
    np.testing.assert_array_equal(state.indices[6, :4], indices[6, :4])


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="these hold Python 3.11's bytecode")
@pytest.mark.parametrize("algorithm", [*PAPER_ALGORITHMS, "NSGA-II"])
def test_an_optimizer_pickled_by_the_first_release_goes_on(algorithm, searches):
    path = FIRST / "files" / f"optimizer_{NUMBERS[algorithm]}.pickle"
    optimizer = pickle.loads(pickle.dumps(pickle.loads(path.read_bytes())))
    assert_finished(searches.advance(optimizer).result, searches)


def test_a_spent_optimizer_goes_on_with_a_larger_budget(searches, tmp_path):
    spent = pickle.loads((SECOND / "files/spent_optimizer.pickle").read_bytes())
    assert spent.done
    spent.save(tmp_path / "run.npz")
    for path in (tmp_path / "run.npz", SECOND / "files/spent_optimizer.npz"):
        optimizer = pc.Optimizer.load(path, max_evals=searches.BUDGET)
        assert_finished(searches.advance(optimizer).result, searches)


def test_a_result_that_a_callback_pickled_still_works_out_its_population(searches):
    assert_finished(pickle.loads((SECOND / "files/checkpoint.pickle").read_bytes()), searches)
