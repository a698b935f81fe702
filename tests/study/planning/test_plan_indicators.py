"""Further indicators in a plan, and options that algorithms get after their runs were stored."""

import numpy as np
import pandas as pd
import pytest

from prefcore.indicators import score_sets
from prefcore.study import Variant, find_indicator, read_results, replay, run_study

OF_ONE_SET = ["masf", "med", "igd_c", "igd_a", "igd_p", "hv_z", "pr", "pmod"]
SCORES = """
    import numpy as np
    from prefcore.study import study_indicator

    def size(F):
        return len(F)

    @study_indicator(larger_is_better=True, label="near")
    def near(F, ref_point, radius, targets, front):
        assert len(front) == 1000 and np.ptp(targets[:, 0]) < 2 * radius
        return -np.linalg.norm(F - ref_point, axis=1).min()

    def undefined(F):
        return np.nan

    def failing(F):
        return F[99]

    def greedy(F, weights):
        return 0
"""


def run(plan, folder="out"):
    return run_study(plan, folder, workers=1, progress=False)


@pytest.mark.parametrize(
    ("problem", "wish"),
    [("DTLZ2", [0.6, 0.4]), ("DTLZ1", [0.6, 0.4]), ("SDTLZ2", [0.5, 3, 20])],
)
def test_each_column_is_what_score_sets_gives_on_a_dense_front(small, tmp_path, problem, wish):
    keys = {"problems": problem, "ref_points": wish, "scale": "problem", "max_evals": 8000}
    plan = small(**keys, runs=1, k=20, indicators=OF_ONE_SET)
    row, made = run(plan, tmp_path).iloc[0], plan.problem(problem)
    F, front = replay(plan)["UA-PP"] / made.scale, made.front(50_000) / made.scale
    expected = score_sets([F], wish / made.scale, front=front)
    assert row.index[-9:].tolist() == ["igd_plus_c", *OF_ONE_SET]
    for name in OF_ONE_SET:
        assert row[name] == pytest.approx(expected[name][0], rel=0.03), name


def test_the_achievement_region_is_centered_with_many_objectives_too(small):
    wish = np.array([0.3, 0.2, 0.15, 0.13, 0.12, 0.1])
    instance = small(n_obj=6).expansion.cells[0].instance
    step = np.roots([6, 2 * wish.sum(), wish @ wish - 1]).max()  # along the diagonal to the sphere
    assert np.linalg.norm(instance.given("roi_a", 0.01).mean(axis=0) - wish - step) < 0.002


def test_an_indicator_adds_a_column_and_changes_no_other(small, searches, tmp_path):
    before = run(small(), tmp_path)
    after = run(small(indicators="hv_z"), tmp_path)
    pd.testing.assert_frame_equal(after.drop(columns="hv_z"), before)
    assert {measure.indicator for task in searches[3:] for measure in task.measures} == {"hv_z"}
    pd.testing.assert_frame_equal(read_results(tmp_path), after)
    pd.testing.assert_frame_equal(run(small(indicators="igd_plus_c"), tmp_path), before)


def test_indicators_of_your_own(write, small, searches):
    write("scores", SCORES)
    names = ["scores:size", "scores:near", "scores:undefined"]
    table = run(small(indicators=names))
    nearest = np.linalg.norm(replay(small())["UA-PP"] - [0.6, 0.4], axis=1).min()
    assert table.loc[0, names].tolist() == pytest.approx([5, -nearest, np.inf])
    assert [find_indicator(name).larger_is_better for name in names] == [False, True, False]
    assert [find_indicator(name).label for name in names] == ["size", "near", "undefined"]
    run(small(indicators=names))
    assert len(searches) == 3
    write("scores", SCORES.replace("len(F)\n", "-len(F)\n"))
    assert run(small(indicators=names))["scores:size"].tolist() == [-5] * 3
    with pytest.raises(ValueError, match=r"Run 0 .* scores:failing raised IndexError"):
        run(small(indicators="scores:failing"))


def test_an_empty_set_gets_the_worst_score(write, small):
    write("scores", SCORES)
    write("walled", "def f(x):\n    return (x[0], 1 - x[0]), [1.0]")
    front = np.column_stack([np.linspace(0, 1, 200), np.linspace(1, 0, 200)])
    problem = {"problem": "walled:f", "bounds": [[0, 1]], "constraints": True, "front": front}
    names = ["masf", "hv_z", "pr", "scores:near"]
    table = run(small(problems=problem, ref_points=[0.2, 0.2], indicators=names, max_evals=40))
    assert table.loc[0, names].tolist() == [np.inf, 0, 0, -np.inf]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"indicators": "HVz"}, "indicators: expected one of .*hv_z"),
        ({"indicators": "r_hv"}, "r_hv compares several sets"),
        ({"indicators": "scores:greedy"}, "asks for weights"),
        ({"indicators": "absent:f"}, "cannot import"),
        ({"indicators": "masf", "ref_points": [[[0, 1], [1, 0]]]}, "one reference point"),
    ],
)
def test_a_mistake_is_refused(write, small, keys, message):
    write("scores", SCORES)
    with pytest.raises(ValueError, match=message):
        small(**keys)


ALGORITHM = """
    from dataclasses import replace
    from prefcore.algorithms import Option, get_algorithm

    BASE = get_algorithm("PBEA")
    ALGORITHM = replace(BASE, name="grown", options={**BASE.options, NEW})
"""


@pytest.mark.parametrize(
    ("option", "options", "is_reused"),
    [
        ("Option(0.5, '')", {}, True),
        ("Option(None, '')", {}, True),
        ("Option(0.5, '')", {"step": 0.5}, True),
        ("Option(0.5, '')", {"step": 0.7}, False),
        ("Option(0.5, '')", {"kappa": 0.7}, False),
        ("Option(0.5, '', before=0.0)", {}, False),
        ("Option(0.5, '', before=0.0)", {"step": 0}, True),
    ],
)
def test_a_new_option_retires_no_run_at_its_old_behavior(
    write, small, searches, option, options, is_reused
):
    write("grown", ALGORITHM.replace("NEW", ""))
    table = run(small(algorithms="grown:ALGORITHM"))
    write("grown", ALGORITHM.replace("NEW", f"'step': {option}"))
    if "before" not in option:
        pd.testing.assert_frame_equal(read_results("out"), table)
    run(small(algorithms=Variant("grown", "grown:ALGORITHM", options=options)))
    assert len(searches) == (3 if is_reused else 6)
