import math
import pickle
import subprocess
import sys
import threading

import numpy as np
import optuna
import pytest
from hypothesis import given
from hypothesis import strategies as st
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

from prefcore.optuna import ReferencePointSampler, select
from prefcore.optuna._space import Space

pytestmark = pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")
WISH = [-0.4, 0.4]


def mixed(trial):
    """At best, gain and cost are -x and 1 - x."""
    x = trial.suggest_float("x", 0, 1)
    rate = trial.suggest_float("rate", 1e-6, 1, log=True)
    width = trial.suggest_int("width", 1, 512, log=True)
    depth = trial.suggest_int("depth", 0, 20, step=2)
    kind = trial.suggest_categorical("kind", ["a", None, 3])
    trial.suggest_float("fixed", 1, 1)
    waste = (
        (math.log10(rate) + 5) ** 2 / 9 + math.log2(width / 8) ** 2 / 20 + (depth - 14) ** 2 / 200
    )
    return -x, 1 - x + waste + 0.3 * (kind is not None)


def run(objective=mixed, n_trials=70, sampler=None, **keys):
    sampler = sampler or ReferencePointSampler(WISH, seed=0)
    study = optuna.create_study(directions=["maximize", "minimize"], sampler=sampler)
    study.optimize(objective, n_trials=n_trials, catch=[ZeroDivisionError], **keys)
    return study


def waste(study):
    [trial] = select(study, WISH, k=1)
    return trial.values[1] - trial.values[0] - 1


@pytest.mark.slow
def test_it_follows_the_directions_through_logs_whole_numbers_and_categories():
    study = run()
    [best] = select(study, WISH, k=1)
    assert best.params["kind"] is None and abs(best.params["x"] - 0.5) < 0.1
    assert waste(study) < 0.03 < waste(run(sampler=optuna.samplers.RandomSampler(0)))
    assert len({tuple(trial.params.values()) for trial in study.trials}) == 70


def test_a_seed_repeats_the_trials_also_after_a_pickle():
    study = pickle.loads(pickle.dumps(run(n_trials=9)))
    study.optimize(mixed, n_trials=5)
    assert [t.params for t in study.trials] == [t.params for t in run(n_trials=14).trials]
    unseeded = [run(n_trials=1, sampler=ReferencePointSampler(WISH)) for _ in range(2)]
    assert unseeded[0].trials[0].params != unseeded[1].trials[0].params


@pytest.mark.slow
@pytest.mark.parametrize(
    "how", ["raise", "nan", "inf", "prune", "constraint", "early raise", "early prune"]
)
def test_it_keeps_away_from_trials_that_fail_or_are_infeasible(how):
    if how == "constraint" and not hasattr(optuna.Trial, "set_constraint"):
        pytest.skip("Optuna 4 has only constraints_func")

    def fragile(trial):
        x = trial.suggest_float("x", 0, 1)
        if x < 0.7 and how.startswith("early"):
            raise ZeroDivisionError if how == "early raise" else optuna.TrialPruned
        y = trial.suggest_float("y", 0, 1)
        if how == "constraint":
            trial.set_constraint("wall", 0.7 - x)
        elif x < 0.7 and how in ("raise", "prune"):
            raise ZeroDivisionError if how == "raise" else optuna.TrialPruned
        elif x < 0.7:
            return 0, float(how)
        return -x, 1 - x + (y - 0.8) ** 2

    study = run(fragile, 50)
    assert 0.7 <= select(study, WISH, k=1)[0].params["x"] < 0.75
    assert sum(trial.params["x"] < 0.6 for trial in study.trials[25:]) < 8


def test_parameters_may_come_and_go_and_a_small_grid_does_not_hang():
    def conditional(trial):
        if trial.number == 5:
            raise ZeroDivisionError
        kind = trial.suggest_categorical("kind", ["a", "b"])
        return trial.suggest_int("n", 0, 1), trial.suggest_float(kind, 0, 1)

    assert len(select(run(conditional, 20), WISH, k=1)) == 1


def test_running_trials_are_not_repeated():
    study = run(lambda trial: (trial.suggest_int("n", 0, 30),) * 2, 6)
    asked = [study.ask().suggest_int("n", 0, 30) for _ in range(8)]
    assert len({*asked, *(trial.params["n"] for trial in study.trials)}) == 14


@pytest.mark.parametrize("way", ["threads", "batches"])
def test_trials_that_have_not_asked_for_all_their_parameters_are_not_repeated(way):
    def values(a, b):
        return -a / 9, 1 - a / 9 + (b - 3) ** 2 / 20

    def objective(trial):
        a = trial.suggest_int("a", 0, 9)
        if trial.number >= 4:
            all_have_asked.wait(60)
        return values(a, trial.suggest_int("b", 0, 9))

    all_have_asked, study = threading.Barrier(4), run(objective, 4)
    if way == "threads":
        study.optimize(objective, n_trials=24, n_jobs=4)
    for _ in range(6 * (way == "batches")):
        trials = [study.ask() for _ in range(4)]
        columns = [[trial.suggest_int(name, 0, 9) for trial in trials] for name in "ab"]
        for trial, a, b in zip(trials, *columns, strict=True):
            study.tell(trial, values(a, b))
    assert len({tuple(trial.params.values()) for trial in study.trials[4:]}) == 24


@pytest.mark.parametrize("first_high", [1, 6])
def test_it_follows_a_range_that_has_changed(first_high):
    def up_to(high):
        def objective(trial):
            x = np.array([trial.suggest_float(f"x{i}", 0, high) for i in range(3)])
            return -((x - 1.3) ** 2).sum(), ((x - 1.5) ** 2).sum()

        return objective

    study = run(up_to(first_high), 12, ReferencePointSampler([0, 0], seed=0))
    study.optimize(up_to(2), n_trials=24)
    assert np.median([np.hypot(*trial.values) for trial in study.trials[-8:]]) < 0.2


def test_a_range_that_follows_another_parameter_is_drawn_at_random():
    def nested(trial):
        x = trial.suggest_float("x", 0, 1)
        return -x, 1 - x + 0 * trial.suggest_float("y", 0, x)

    study = run(nested, 20)
    assert list(study.sampler.infer_relative_search_space(study, study.trials[-1])) == ["x"]


def on_a_line(trial):
    x = trial.suggest_float("x", 0, 1)
    return -x, 1 - x


@pytest.mark.parametrize("units", [{"scale": [1, 9]}, {"radius": [0.01, 0.09]}])
def test_the_units_decide_where_it_looks(units):
    sampler = ReferencePointSampler([0, 0], seed=0, **{"radius": 0.01} | units)
    late = [trial.params["x"] for trial in run(on_a_line, 20, sampler).trials[12:]]
    assert np.median(late) < 0.1  # in equal units it is 0.5


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_constraints_may_be_given_as_in_optuna_4():
    sampler = ReferencePointSampler(WISH, seed=0, constraints_func=lambda t: [0.7 - t.params["x"]])
    study = run(on_a_line, 20, sampler)
    assert 0.7 <= select(study, WISH, k=1)[0].params["x"] < 0.72
    assert min(trial.params["x"] for trial in study.best_trials) >= 0.7


def test_names_and_tolerances():
    preference = {"radius": {"cost": 0.1, "gain": 0.1}}
    wish = {"cost": 0.4, "gain": -0.4}
    sampler = ReferencePointSampler(wish, seed=0, **preference)
    study = optuna.create_study(directions=["maximize", "minimize"], sampler=sampler)
    with pytest.raises(ValueError, match="set_metric_names"):
        study.ask()
    study.set_metric_names(["gain", "cost"])
    study.optimize(mixed, n_trials=15)
    assert select(study, wish, k=2, **preference) == select(study, WISH, k=2, radius=[0.1, 0.1])


def test_mistakes_are_refused_before_a_trial_is_spent():
    with pytest.raises(ValueError, match="ref_point"):
        run(pytest.fail, sampler=ReferencePointSampler([1, 2, 3]))
    with pytest.raises(ValueError, match="one objective"):
        optuna.create_study(sampler=ReferencePointSampler([1, 2])).ask()
    with pytest.raises(ValueError, match="nothing to select"):
        select(run(n_trials=0), WISH)


@given(
    st.sampled_from(
        [
            FloatDistribution(1e-8, 3, log=True),
            FloatDistribution(-1, 0.8, step=0.3),
            IntDistribution(1, 1000, log=True),
            IntDistribution(-5, 7, step=3),
            CategoricalDistribution([None, "a", 0.5]),
        ]
    ),
    st.floats(0, 1),
)
def test_every_point_is_a_valid_parameter_that_maps_back_to_it(distribution, place):
    space, random = Space({"p": distribution}), np.random.default_rng(0)
    [point] = space.snap(np.full((1, len(space.grain)), place), random)
    trial = optuna.trial.create_trial(  # which checks the value against its distribution
        params=space.parameters(point), distributions={"p": distribution}, value=0
    )
    np.testing.assert_allclose(space.point(trial.params, seed=0), point, atol=1e-9)


@pytest.mark.slow
def test_two_processes_share_a_sqlite_study(tmp_path):
    storage = f"sqlite:///{tmp_path / 'study.db'}"
    study = optuna.create_study(
        study_name="s", storage=storage, directions=["maximize", "minimize"]
    )
    script = f"""
import os, pathlib, time, optuna
from prefcore.optuna import ReferencePointSampler
def objective(trial):
    trial.set_user_attr("process", os.getpid())
    x, y = trial.suggest_float("x", 0, 1), trial.suggest_float("y", 0, 1)
    return -x, 1 - x + (y - 0.8) ** 2
sampler = ReferencePointSampler({WISH}, seed=0)
study = optuna.load_study(study_name="s", storage={storage!r}, sampler=sampler)
pathlib.Path(f"ready {{os.getpid()}}").touch()
while len(list(pathlib.Path().glob("ready*"))) < 2:
    time.sleep(0.01)
study.optimize(objective, n_trials=15)
"""
    processes = [subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path) for _ in range(2)]
    assert [process.wait(200) for process in processes] == [0, 0]
    trials = study.trials
    assert len({tuple(trial.params.values()) for trial in trials}) == 30
    assert len({trial.user_attrs["process"] for trial in trials[:15]}) == 2
    assert waste(study) < 0.01
