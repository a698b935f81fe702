"""What is special to "surrogate". `tests/search/` holds it to all that the other searches do."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import approx_fprime
from threadpoolctl import threadpool_limits

import prefcore as pc
from prefcore.algorithms.evaluations import Evaluations
from prefcore.algorithms.surrogate import memory
from prefcore.algorithms.surrogate.model import Model, Posterior
from prefcore.algorithms.surrogate.proposals import Goal, propose

pytestmark = pytest.mark.filterwarnings(
    "error", "ignore:An evaluation returned NaN", "ignore::prefcore.ScaleWarning"
)
# The front is the line between two centers, both far from the middle of the bounds.
A, B = np.array([0.2, 0.8, 0.3, 0.9]), np.array([0.8, 0.9, 0.1, 0.7])
TASK = {"ref_point": [0.2, 0.2], "bounds": [(0, 1)] * 4, "max_evals": 80, "k": 5, "history": True}


def bowls(x):
    return np.array([((x - A) ** 2).sum(), ((x - B) ** 2).sum()]) / ((A - B) ** 2).sum()


def solve(function=bowls, algorithm="surrogate", **changes):
    return pc.optimize(function, algorithm=algorithm, **TASK | changes)


def error(result, **selection):
    """Return how far the picks' true values are from the front, on which the roots add up to 1."""
    return max(np.sqrt(bowls(x)).sum() - 1 for x in result.select(**selection).X)


@given(st.integers(0, 99), st.integers(1, 4), st.integers(4, 15))
def test_the_gradient_is_that_of_the_misfit(seed, n_var, count):
    random = np.random.default_rng(seed)
    X, y, logs = random.random((count, n_var)), random.random(count), -random.random(n_var + 2)
    slow = approx_fprime(logs, lambda logs: Posterior(logs, X, y).misfit, 1e-6)
    np.testing.assert_allclose(Posterior(logs, X, y).gradient(), slow, atol=1e-4)


def test_a_model_fits_a_steep_function_and_doubts_what_is_far_from_its_data():
    X, others = np.random.default_rng(0).random((2, 40, 2))
    model = Model(X, np.exp(8 * X.sum(axis=1)))
    high = others[others.sum(axis=1) > 0.6]
    assert np.median(abs(np.log(model.bound(high, 0)) - 8 * high.sum(axis=1))) < 0.1
    wavy, places = Model(X, np.sin(5 * X[:, 0])), np.array([X[0], [3, 3]])
    near, far = wavy.bound(places, 1) - wavy.bound(places, -1)
    assert 0 <= 20 * near < far


def test_it_needs_far_fewer_evaluations_than_auto():
    assert 10 * error(solve()) < error(solve(algorithm="auto"))


@pytest.mark.slow
@pytest.mark.parametrize(
    "failed", [np.nan, (1e10, 1e10), (0.0, 1e30), (99, 99), (1.7e308, 1.7e308)]
)
@pytest.mark.parametrize("edge", [0.3, 0.75])  # the second leaves the first sample little
def test_it_keeps_away_from_failures_and_penalties(failed, edge):
    result = solve(lambda x: failed if x[1] < edge else bowls(x))
    assert (result.history.x2[40:] < edge).sum() < 12
    assert error(result, k=1) < 0.01


def test_it_goes_on_if_the_whole_first_sample_fails():
    result = solve(lambda x: bowls(x) if x[1] > 0.8 and x[3] > 0.6 else np.nan, max_evals=120)
    assert result.history.error[:4].notna().all() and error(result) < 0.02


def test_it_survives_noise():
    noise = np.random.default_rng(0)
    assert error(solve(lambda x: bowls(x) + noise.normal(0, 0.01, 2))) < 0.05


@pytest.mark.parametrize("told", [lambda g: [g, -1.0], lambda g: max(g, 0.0)])
def test_it_finds_the_edge_of_a_constraint(told):
    best = solve(constraints=lambda x: told(x[0] - 0.35)).select(1).X[0]
    assert 0.33 < best[0] <= 0.35


def test_it_serves_each_reference_point():
    wishes = np.array([[0.0, 0.6], [0.6, 0.0]])
    result = solve(ref_point=wishes, max_evals=120)
    for wish in wishes:
        assert np.linalg.norm(result.archive.F - wish, axis=1).min() < 0.07


def test_it_finds_the_ranges_of_the_front():
    result = solve(
        lambda x: bowls(x) * [1, 1000], ref_point=[0.2, 200], normalize=True, max_evals=120
    )
    np.testing.assert_allclose(result.scale, [1, 1000], rtol=0.15)


@pytest.mark.slow
def test_it_starts_afresh_when_it_stalls():
    def trap(x):  # a wide basin around the center, and a better one near an end
        height = min(1 + ((x - 0.5) ** 2).sum(), 60 * (x[1] - 0.95) ** 2)
        return height + x[0], height + 1 - x[0]

    results = [solve(trap, bounds=[(0, 1)] * 2, max_evals=300, seed=seed) for seed in range(4)]
    assert any(np.abs(each.history.x2[8:28] - 0.5).max() < 0.3 for each in results)
    assert all(each.select(1).F.sum() < 1.05 for each in results)


@pytest.mark.parametrize("algorithm", ["auto", "surrogate"])
@pytest.mark.parametrize("how", [{}, {"batch_size": 7}, {"initial": [[1, 1, 5], [0, 4, 5]]}])
def test_an_exhausted_grid_ends_the_run(algorithm, how, tmp_path):
    how = how | {"bounds": [(0, 6), (0, 4), (5, 5)], "integer": [0, 1], "resume": tmp_path / "run"}
    seen = []
    more = {"checkpoints": [10, 50, 80], "callback": lambda so_far: seen.append(so_far.n_evals)}
    for keys in (more, {"max_evals": 200}):
        with pytest.warns(match="search ended after 35 evaluations"):
            result = solve(lambda x: (x[0], x[1] - x[0]), algorithm, **how | keys)
        assert len(result.history) == len(result.history.drop_duplicates(["x1", "x2"])) == 35
    assert seen == [10, 35, 35]
    assert pc.Optimizer.load(tmp_path / "run", max_evals=500).done


def test_auto_repeats_no_point_of_a_large_grid():
    def plates(x):
        return x[0] / 99, 1 - x[0] / 99 + (x[1] / 99 - 0.4) ** 2

    history = solve(plates, "auto", bounds=[(0, 99)] * 2, integer=True, max_evals=2000).history
    assert len(history.drop_duplicates(["x1", "x2"])) == 2000


@settings(max_examples=10)
@given(st.integers(0, 99), st.integers(0, 30), st.integers(0, 3))
def test_proposals_follow_from_the_evaluations_the_pending_ones_and_the_seed(
    seed, count, n_pending
):
    X = np.random.default_rng(seed).random((count, 4))
    F = np.reshape([bowls(x) for x in X], (-1, 2))
    seen = Evaluations(X, F, X[:, :0], np.zeros(count), np.arange(count))
    units = {"units": np.ones(2), "finds_units": False, "grain": np.zeros(4)}
    goal = Goal(wishes=np.full((1, 2), 0.2), radius=0.1, seed=seed, snap=lambda X, _: X, **units)
    before, numbers = [part.copy() for part in seen], count + np.arange(4)
    first = propose(seen, X[:0], numbers, goal)
    with threadpool_limits(1):
        np.testing.assert_array_equal(propose(seen, X[:0], numbers, goal), first)
    beside = propose(seen, first[:n_pending], numbers, goal)
    assert (
        len(np.unique(np.vstack([X, first[:n_pending], beside]), axis=0)) == count + n_pending + 4
    )
    assert ((beside >= 0) & (beside <= 1)).all() and all(map(np.array_equal, before, seen))


@pytest.mark.slow
def test_what_it_remembers_does_not_grow_and_holds_the_best(monkeypatch):
    monkeypatch.setattr(memory, "_ERA", 40)
    monkeypatch.setattr(memory, "_KEPT", 20)
    optimizer = pc.Optimizer(algorithm="surrogate", **TASK | {"max_evals": 200})
    while not optimizer.done:
        optimizer.tell([bowls(x) for x in optimizer.ask()])
        assert len(optimizer._search.known.X) <= 64
    assert optimizer.result.select(1).X[0].tolist() in optimizer._search.known.X.tolist()


def test_earlier_work_saves_evaluations():
    wish = {"ref_point": [0.5, 0.0], "max_evals": 8}
    assert 10 * error(solve(**wish, initial=solve())) < error(solve(**wish))


def test_it_warns_of_too_many_variables():
    with warnings.catch_warnings(action="error"):
        pc.Optimizer([(0, 1)] * 30 + [(1, 1)], [0, 0], "surrogate")
    with pytest.warns(match="up to 30 variables"):
        pc.Optimizer([(0, 1)] * 31, [0, 0], "surrogate")


@pytest.mark.slow
def test_a_study_takes_it():
    from prefcore.study import Plan, get_results

    plan = Plan(
        algorithms=["surrogate", "auto"],
        problems="ZDT1",
        ref_points=[0.3, 0.3],
        n_obj=2,
        runs=1,
        checkpoints=[30, 60],
    )
    scores = get_results(plan, workers=1).set_index(["algorithm", "evaluations"]).igd_plus_c
    assert scores["surrogate", 60] < min(scores["surrogate", 30], scores["auto", 60])


@pytest.mark.slow
@pytest.mark.parametrize("told", [lambda fails: 1.0 * fails.any(), lambda fails: 2.0 * fails - 1])
def test_a_constraint_that_only_passes_or_fails_is_met_as_soon_as_by_chance(told):
    limit = {"constraints": lambda x: told(x[1:3] < [0.75, 0.8]), "max_evals": 60}
    with warnings.catch_warnings(action="ignore"):
        found = [(solve(**limit, seed=seed).history.CV == 0).to_numpy() for seed in range(8)]
    assert np.mean([np.append(each, True).argmax() for each in found]) < 20  # 5% of the box passes


@pytest.mark.parametrize("unit", [2.0**-60, 2.0**60])
def test_the_search_is_the_same_in_any_unit(unit):
    def run(unit):
        return solve(
            lambda x: unit * bowls(x),
            ref_point=[0.2 * unit] * 2,
            radius=0.1 * unit,
            constraints=lambda x: unit * (x[0] - 0.35),
            max_evals=24,
        ).history.filter(like="x")

    np.testing.assert_allclose(run(unit), run(1.0), atol=1e-6)


@pytest.mark.parametrize(("reach", "end", "integer"), [(1e5, 2, False), (1e7, 10, True)])
def test_it_closes_in_on_a_narrow_front(reach, end, integer):
    narrow = {"bounds": [(-reach, 1.3 * reach)], "integer": integer, "max_evals": 100}
    x = solve(lambda x: (x[0] ** 2, (x[0] - end) ** 2), **narrow).archive.X[:, 0]
    assert ((x >= 0) & (x <= end)).sum() >= 10
