"""Small searches that once gave a wrong answer, or none, and looked sure of it."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Integer, Real

import prefcore as pc
from prefcore.algorithms import ALGORITHM_NAMES, get_algorithm
from prefcore.plots.solutions import plot_selection

pytestmark = pytest.mark.filterwarnings("error")
TASK = {"ref_point": [0.2, 0.8], "algorithm": "auto", "bounds": [(0, 1)] * 2, "max_evals": 60}


def line(x):
    return x[0], 1 - x[0] + x[1]


def solve(function=line, **changes):
    return pc.optimize(function, **TASK | changes)


@pytest.mark.slow
@pytest.mark.parametrize(
    "how",
    [
        {"constraints": lambda x: 0.5 - x[0]},
        {"constraints": lambda x: {"wall": 0.5 - x[0]}, "workers": 2},
        {"constraints": lambda X: 0.5 - X[:, 0], "vectorized": True},
    ],
)
def test_earlier_solutions_are_checked_against_a_new_constraint(how, tmp_path):
    first, function = solve(resume=tmp_path / "first.npz"), lambda x: np.transpose(line(x.T))
    assert (first.archive.X[:, 0] < 0.5).any()
    for initial in (first, first.select(5), tmp_path / "first.npz"):
        second = solve(function, initial=initial, **how)
        assert (second.archive.X[:, 0] >= 0.5).all() and second.n_evals == 60


def test_a_resumed_search_does_not_check_them_again(tmp_path):
    calls = []
    how = {"initial": solve(), "constraints": lambda x: calls.append(x) or 0.5 - x[0]}
    solve(**how, resume=tmp_path / "run.npz")
    calls.clear()
    solve(**how, resume=tmp_path / "run.npz", max_evals=70)
    assert len(calls) == 10


def test_constraints_that_cannot_be_checked_get_a_warning():
    def limited(least):
        return lambda x: (line(x), least - x[0])

    loose = limited(0.1)
    first = solve(loose, constraints=True)
    solve(loose, constraints=True, initial=first)
    for initial in (first, solve()):
        with pytest.warns(match="cannot be checked against the constraints"):
            solve(limited(0.5), constraints=True, initial=initial)
    optimizer = pc.Optimizer(**TASK, initial=first)
    with pytest.warns(match="cannot be checked against the constraints"):
        optimizer.tell(*zip(*map(limited(0.5), optimizer.ask()), strict=True))


@pytest.mark.parametrize("penalty", [1e10, 9999])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("zone", "max_evals"), [((0, 0.05), 2000), ((0.7, 1), 60)])
def test_a_penalty_that_sets_the_units_is_named(penalty, sign, zone, max_evals):
    def penalized(failed):
        return lambda x: (x[0], sign * (failed if zone[0] <= x[0] <= zone[1] else line(x)[1]))

    how = {"normalize": True, "maximize": [False, sign < 0], "max_evals": max_evals}
    with pytest.warns(pc.ScaleWarning) as caught:
        solve(penalized(penalty), **how)
    assert f"The value {sign * penalty:g} of objective 2" in str(caught[0].message)
    solve(penalized(2.0), **how)


def test_tell_with_the_candidates_first_is_not_taken_in_silence():
    optimizer = pc.Optimizer(**TASK)
    X = optimizer.ask()
    with pytest.warns(match=r"no X: call tell\(F\)"):
        optimizer.tell(X.tolist(), [line(x) for x in X])
    optimizer = pc.Optimizer(**TASK | {"bounds": [(0, 1)] * 3})
    X = optimizer.ask()
    with pytest.raises(ValueError, match=r"no X: call tell\(F\)"):
        optimizer.tell(X, [line(x) for x in X])
    optimizer.tell([line(x) for x in X], X - 2)


@pytest.mark.slow
@given(st.sampled_from(ALGORITHM_NAMES), st.lists(st.integers(1, 90), min_size=2, max_size=3))
def test_a_design_keeps_its_id_and_new_ones_count_on(algorithm, budgets):
    how = {"algorithm": algorithm, "history": True} | (
        {} if algorithm in ("auto", "surrogate") else {"pop_size": 8}
    )
    result, evaluated = None, []
    for seed, budget in enumerate(budgets):
        result = solve(**how, max_evals=budget, seed=seed, initial=result)
        assert result.history.id.tolist() == [len(evaluated) + i for i in range(budget)]
        evaluated += result.history[["x1", "x2"]].to_numpy().tolist()
        for part in (result.archive, result.population):
            assert part.X.tolist() == [evaluated[i] for i in part.ids]


def test_ids_also_last_through_files_and_the_compiled_loop(tmp_path):
    def by_id(result):
        return dict(zip(result.archive.ids.tolist(), result.archive.X.tolist(), strict=True))

    task = (pc.dtlz(2, 2), [0.6, 0.4])
    first = pc.optimize(*task, max_evals=500)
    first.archive.save(tmp_path / "archive.npz")
    how = {"initial": tmp_path / "archive.npz", "normalize": True}
    second = pc.optimize(*task, **how, max_evals=300)
    old = {i: x for i, x in by_id(second).items() if i < 500}
    assert old and old.items() <= by_id(first).items() and max(by_id(second)) in range(700, 800)
    for budget in (1, 300):
        resumed = pc.optimize(*task, **how, max_evals=budget, resume=tmp_path / "run.npz")
        third = pc.optimize(*task, initial=tmp_path / "run.npz", max_evals=1)
        known = by_id(resumed)
        assert all(known.get(i) == x or i == 500 + budget for i, x in by_id(third).items())
    assert by_id(resumed) == by_id(second)
    np.testing.assert_array_equal(resumed.population.ids, second.population.ids)


@pytest.mark.parametrize(
    "failed", [np.nan, np.inf, np.float32("nan"), [np.nan], np.full(2, np.nan), (np.nan, None)]
)
def test_one_nan_stands_for_objectives_and_constraints(failed):
    with pytest.warns(match="returned NaN") as caught:
        result = solve(lambda x: failed if x[0] > 0.8 else (line(x), [-1]), constraints=True)
    assert (result.n_evals, len(caught)) == (60, 1) and result.archive.X[:, 0].max() <= 0.8


def test_a_plot_with_other_directions_than_the_selection_warns():
    result = solve(lambda x: (x[0] ** 0.5, x[0]), maximize=[True, False], k=3)
    with pytest.warns(match="3 are dominated.*maximize=") as caught:
        plot_selection(result.archive.F, result.select().F, [0.8, 0.5])
    assert caught[0].filename == __file__
    legend = [text.get_text() for text in result.plot().legends[0].get_texts()]
    names = [f"id {each}" for each in result.select().ids]
    assert legend == [f"non-dominated ({len(result.archive)})", *names, "reference point"]


@pytest.mark.parametrize("integer", [[0], False])
@pytest.mark.parametrize("is_mixed", [False, True])
def test_what_is_stored_is_what_was_evaluated(integer, is_mixed):
    class Plates(ElementwiseProblem):
        def _evaluate(self, x, out):
            out["F"] = list(line(list(x.values()) if is_mixed else x))

    variables = {"a": Real(bounds=(0, 5)), "b": Integer(bounds=(0, 5))}
    keys = {"vars": variables} if is_mixed else {"n_var": 2, "xl": 0, "xu": 5, "vtype": int}
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = solve(Plates(n_obj=2, **keys), bounds=None, integer=integer, history=True)
    assert "They stay whole" in str(caught[0].message)
    history = result.history
    np.testing.assert_array_equal(history[["f1", "f2"]].T, line([history.x1, history.x2]))


def test_a_wrapped_auto_behaves_as_auto():
    auto = get_algorithm("auto")
    wrapped = replace(auto, name="mine", prepare=lambda state: auto.prepare(state))
    optimizer = pc.Optimizer([(0, 3)] * 2, [0.5, 0.5], wrapped, batch_size=3, integer=True)
    asked = []
    while not optimizer.done:
        asked.append(optimizer.ask())
        optimizer.tell(asked[-1])
    assert max(map(len, asked)) == 3
    assert len(np.unique(np.vstack(asked), axis=0)) == optimizer.result.n_evals == 16
