import moocore
import numpy as np
import pytest

import prefcore as pc
from prefcore.beyond import fronts, sets
from prefcore.beyond.centers import fitted_front, mean_of_nearest
from prefcore.problems import engineering, get_problem
from prefcore.study import Snapshot


def snapshot_of(problem, archive, ref_points, evaluations=0):
    points = np.atleast_2d(ref_points).astype(float)
    targets = problem.roi_points(points)
    return Snapshot(archive, problem, points, 0.1, evaluations, targets, 7, None)


def noisy_front(problem, seed, size=6000):
    stretch = 1 + np.random.default_rng(seed).exponential(0.02, (size, 1))
    return moocore.filter_dominated(problem.front(size) * stretch)


@pytest.mark.parametrize("number", [1, 2])
def test_fit_finds_the_center_better_than_the_nearest_member(number):
    problem, wish = pc.dtlz(number, 3), np.array([0.5, 0.3, 0.2]) * (0.8 if number == 1 else 1)
    errors = []
    for seed in range(8):
        archive = noisy_front(problem, seed)
        nearest = archive[np.linalg.norm(archive - wish, axis=1).argmin()]
        estimates = np.array([nearest, fitted_front(archive, wish, 0.1)])
        errors.append(np.linalg.norm(estimates - problem.roi_center(wish), axis=1))
    paper, fitted = np.mean(errors, axis=0)
    assert fitted < 0.01 and fitted < paper / 3


def test_mean_passes_over_unconverged_members_beside_an_attained_wish():
    archive = np.array([[0.3, 0.3], [0.29, 0.31], [0.1, 0.56], [0.56, 0.1]])
    np.testing.assert_allclose(mean_of_nearest(archive, np.array([0.9, 0.9])), [0.295, 0.305])
    stray = np.array([[0.3, 0.3, 0.3], [0.5, 0.5, 0.29]])
    np.testing.assert_allclose(mean_of_nearest(stray, np.full(3, 0.5)), stray[0])


@pytest.mark.parametrize("size", [1, 3, 40])
def test_fit_falls_back_on_a_small_archive(size):
    archive, wish = pc.dtlz(2, 4).front(size), np.full(4, 0.2)
    np.testing.assert_array_equal(fitted_front(archive, wish, 0.1), mean_of_nearest(archive, wish))


@pytest.mark.parametrize("method", ["idss", "farthest", "greedy-igd+"])
@pytest.mark.parametrize("k", [10, 900])
def test_a_given_center_selects_as_the_library_does_around_it(method, k):
    problem, wish = get_problem("SDTLZ2", 2), [0.6, 4.0]
    archive = np.vstack([problem.front(2000), problem.roi_center(wish)])
    rows = pc.select(archive / [1, 10], [0.6, 0.4], k, method=method, iterations=500, seed=7)
    for center in ("nearest", "true"):
        chosen = sets.in_true_units(snapshot_of(problem, archive, wish), k, 500, method, center)
        assert sorted(map(tuple, chosen)) == sorted(map(tuple, archive[rows]))


def test_oracle_lies_between_the_whole_archive_and_every_other_selection():
    problem = pc.dtlz(2, 3)
    snapshot = snapshot_of(problem, noisy_front(problem, 0), [0.5, 0.3, 0.2])
    others = [sets.in_true_units(snapshot, 15, 2000, center=center) for center in sets.CENTERS]
    chosen = [snapshot.archive, sets.oracle(snapshot, 15), *others]
    whole, oracle, *rest = (pc.igd_plus(F, snapshot.targets) for F in chosen)
    assert {len(F) for F in chosen[1:]} == {15} and whole < oracle < min(rest)


def test_unknown_center_is_refused():
    problem = pc.dtlz(2, 2)
    with pytest.raises(ValueError, match="center must be one of"):
        sets.in_true_units(snapshot_of(problem, problem.front(), [0.6, 0.4]), 5, 0, center="best")


def test_separate_searches_spend_exactly_the_budget_and_serve_each_point(monkeypatch):
    spent = []

    def counting(*arguments, **settings):
        result = pc.optimize(*arguments, **settings)
        spent.append(result.n_evals)
        return result

    monkeypatch.setattr(sets, "optimize", counting)
    problem, points = pc.dtlz(2, 2), [[0.8, 0.2], [0.2, 0.8]]
    chosen = sets.separate_searches(
        snapshot_of(problem, problem.front(1), points, 8001), 10, 100, "PBEA", 1, 20
    )
    near = np.linalg.norm(chosen[:, None] - problem.roi_center(points), axis=2) < 0.2
    assert spent == [4000, 4001] and near.sum(axis=0).tolist() == [5, 5]


def test_a_small_pool_is_repeatable_and_close_to_the_shipped_front():
    problem = get_problem("car-side-impact")
    first, again = (
        fronts.pool_front(problem, 200, runs=2, max_evals=5000, rounds=50) for _ in range(2)
    )
    np.testing.assert_array_equal(first, again)
    F = problem.evaluate(first)
    assert len(F) == 200 and not problem.violation(first).any() and moocore.is_nondominated(F).all()
    assert pc.igd_plus(F / problem.scale, problem.front() / problem.scale) < 0.04


def test_written_fronts_are_what_the_problems_read(tmp_path, monkeypatch):
    monkeypatch.setattr(fronts, "SIZES", dict.fromkeys(fronts.SIZES, 20))
    monkeypatch.setattr(engineering, "FRONTS_FILE", tmp_path / "fronts.npz")
    fronts.write_fronts(tmp_path / "fronts.npz", runs=1, max_evals=2000, rounds=4)
    for name in fronts.SIZES:
        problem = engineering.make(name)
        assert len(problem.front()) == 20 and not problem.violation(problem.designs).any()
