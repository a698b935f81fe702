"""Which edits of a user's algorithm, solution set or package retire stored scores."""

import pickle
from pathlib import Path

import pandas as pd
import pytest

from prefcore.study import find_indicator, read_results, run_study

OWN = """
    from dataclasses import replace
    from prefcore.algorithms import get_algorithm
    from prefcore.study import solution_set, study_indicator, study_problem

    SIZE = 1
    ALGORITHM = replace(get_algorithm("PBEA"), name="own")

    @solution_set(version=1)
    def first(snapshot):
        return snapshot.archive[:SIZE]

    @study_indicator(larger_is_better=SIZE > 1)
    def size(F):
        return len(F)

    @study_problem(bounds=[(0, 1)] * 2)
    def line(x):
        return x[0], 1 - x[0] + x[1]
"""
KINDS = [{"algorithms": "own:ALGORITHM"}, {"solution_sets": "own:first"}]


def run(plan):
    return run_study(plan, "out", workers=1, progress=False)


@pytest.mark.parametrize("keys", KINDS)
def test_an_edit_retires_the_runs_without_a_new_version(write, small, searches, keys):
    write("own", OWN)
    table = run(small(**keys))
    write("own", OWN + "    # a comment")
    run(small(**keys))
    assert len(searches) == 3
    write("own", OWN.replace("SIZE = 1", "SIZE = 2"))
    pd.testing.assert_frame_equal(read_results("out"), table)
    run(small(**keys))
    assert len(searches) == 6


@pytest.mark.parametrize("keys", KINDS)
def test_runs_that_were_stored_without_a_hash_are_found(write, small, searches, monkeypatch, keys):
    write("own", OWN)
    with monkeypatch.context() as patch:
        patch.setattr("prefcore.study.planning.expansion._recorded_code", lambda *_: None)
        table = run(small(**keys))
    pd.testing.assert_frame_equal(read_results("out"), table)
    pd.testing.assert_frame_equal(run(small(**keys)), table)
    assert len(searches) == 3


def test_the_package_around_a_problem_retires_its_runs_and_its_pooled_front(write, small, searches):
    Path("pack").mkdir()
    write("pack/own", OWN)
    problem = {"problem": "pack.own:line", "pool_evals": 2000}
    for edits, source in enumerate(["SIZE = 1", "SIZE = 2"], start=1):
        write("pack/__init__", source)
        run(small(problems=problem, ref_points=[0.5, 0.5], runs=1))
        assert len(searches) == edits and len(list(Path("out/fronts").iterdir())) == 8 * edits


def test_an_indicator_has_the_direction_in_its_file(write):
    for size in (1, 2):
        write("own", OWN.replace("SIZE = 1", f"SIZE = {size}"))
        assert find_indicator("own:size").larger_is_better == (size > 1)


def test_a_pickled_plan_finds_its_scores_without_its_module(write, small):
    write("own", OWN)
    plan = small(solution_sets="own:first")
    table, stored = run(plan), pickle.dumps(plan)
    Path("own.py").unlink()
    pd.testing.assert_frame_equal(run(pickle.loads(stored)), table)


def test_a_study_whose_code_was_edited_meanwhile_keeps_its_scores_but_says_so(write, small):
    editing = "open('own.py', 'a').write('SIZE = 2\\n')\n        return snapshot"
    write("own", OWN.replace("return snapshot", editing))
    with pytest.raises(ValueError, match=r"own\.py was edited while the study ran"):
        run(small(solution_sets="own:first", runs=1))
    assert len(read_results("out")) == 1
