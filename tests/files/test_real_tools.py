"""Files that Optuna and Platypus write here and now, checked against what those tools know."""

import io
import random
import sys
import warnings

import optuna
import optuna.cli
import platypus
import pytest
from optuna.storages.journal import JournalFileBackend, JournalStorage

from prefcore.files import read_solutions

pytestmark = pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")
COMPLETE = optuna.trial.TrialState.COMPLETE
HAS_NAMED_CONSTRAINTS = hasattr(optuna.Trial, "set_constraint")


def constraints(trial):
    if HAS_NAMED_CONSTRAINTS:
        return trial.constraints.values()
    return trial.system_attrs["constraints"]


def objective(trial):
    x = trial.suggest_float("x", 0, 1)
    trial.suggest_categorical("kind", ["cast, iron", "steel"])
    if trial.number % 7 == 0:
        raise RuntimeError("The solver failed.")
    if trial.number % 7 == 3:
        raise optuna.TrialPruned
    if trial.study.user_attrs["named"]:
        trial.set_constraint("max stress", 0.3 - x)
        if trial.number % 2:
            trial.set_constraint("2", x - 0.8)
    return x, (1 - x) ** 2


@pytest.fixture(scope="module", params=["named constraints", "metric names", "constraints_func"])
def study(request, tmp_path_factory):
    path = str(tmp_path_factory.mktemp("optuna") / "journal.log")
    named = request.param != "constraints_func"
    if named and not HAS_NAMED_CONSTRAINTS:
        pytest.skip("Optuna 4 has only constraints_func")
    options = {} if named else {"constraints_func": lambda t: (0.3 - t.params["x"], -1e-7)}
    with warnings.catch_warnings(action="ignore"):
        study = optuna.create_study(
            study_name="beam",
            storage=JournalStorage(JournalFileBackend(path)),
            directions=["minimize", "minimize"],
            sampler=optuna.samplers.NSGAIISampler(seed=1, population_size=8, **options),
        )
        study.set_user_attr("named", named)
        study.set_user_attr("path", path)
        if request.param == "metric names":
            study.set_metric_names(["mass", "cost"])
        study.optimize(objective, n_trials=20, catch=[RuntimeError])
    study.ask()
    return study


SAVERS = {
    "csv": lambda study, file: study.trials_dataframe().to_csv(file),
    "two headers": lambda study, file: study.trials_dataframe(multi_index=True).to_csv(file),
    "two headers, no index": lambda study, file: study.trials_dataframe(multi_index=True).to_csv(
        file, index=False, sep=";", decimal=","
    ),
    "xlsx": lambda study, file: study.trials_dataframe(multi_index=True).to_excel(file),
    "parquet": lambda study, file: study.trials_dataframe().to_parquet(file),
    **{
        orient: lambda study, file, orient=orient: study.trials_dataframe().to_json(
            file, orient=orient, double_precision=15, date_format="iso"
        )
        for orient in ("columns", "records", "split")
    },
}


@pytest.mark.parametrize("form", SAVERS)
def test_optunas_table_gives_exactly_its_feasible_complete_trials(study, form):
    file = io.BytesIO()
    SAVERS[form](study, file)
    solutions = read_solutions(io.BytesIO(file.getvalue()))
    complete = study.get_trials(states=[COMPLETE])
    feasible = [t for t in complete if all(value <= 0 for value in constraints(t))]
    assert 0 < len(feasible) < len(complete)
    assert solutions.to_frame().number.tolist() == [t.number for t in feasible]
    assert solutions.F.ravel() == pytest.approx([v for t in feasible for v in t.values], abs=1e-14)
    assert solutions.left_out == {
        "not COMPLETE": len(study.trials) - len(complete),
        "infeasible": len(complete) - len(feasible),
    }


def command(study, words, monkeypatch, capsys):
    where = ["--study-name", "beam", "--storage", study.user_attrs["path"]]
    monkeypatch.setattr(sys, "argv", ["optuna", *words.split(), *where])
    monkeypatch.setattr(optuna.cli, "_set_verbosity", lambda arguments: None)
    capsys.readouterr()
    assert optuna.cli.main() == 0
    return io.BytesIO(capsys.readouterr().out.encode())


@pytest.mark.parametrize("words", ["trials", "trials --flatten", "best-trials"])
def test_optunas_command_line(study, words, monkeypatch, capsys):
    solutions = read_solutions(command(study, f"{words} -f json", monkeypatch, capsys))
    trials = study.best_trials if "best" in words else study.get_trials(states=[COMPLETE])
    assert solutions.F.tolist() == [trial.values for trial in trials]
    assert any("export no constraints" in note for note in solutions.notes)


@pytest.mark.parametrize("form", ["table", "yaml"])
def test_optunas_other_outputs_are_refused_with_the_remedy(study, form, monkeypatch, capsys):
    with pytest.raises(ValueError, match="-f json"):
        read_solutions(command(study, f"trials -f {form}", monkeypatch, capsys), n_obj=2)


def test_optunas_journal_is_refused_with_the_remedy(study):
    with pytest.raises(ValueError, match=r"journal.*trials_dataframe"):
        read_solutions(study.user_attrs["path"])


class Beam(platypus.Problem):
    def __init__(self, rule, constraint):
        super().__init__(2, 2, 1)
        self.types[:] = platypus.Real(0, 1)
        self.directions[1] = platypus.Direction.MAXIMIZE
        self.constraints[:] = rule
        self.constraint = constraint

    def evaluate(self, solution):
        x, y = solution.variables
        solution.objectives[:] = x, x * y
        solution.constraints[:] = [self.constraint(y)]


def platypus_run(rule, constraint):
    state = random.getstate()
    random.seed(1)
    algorithm = platypus.NSGAII(Beam(rule, constraint), population_size=20)
    algorithm.run(20)
    random.setstate(state)
    feasible = [list(s.objectives) for s in algorithm.result if s.feasible]
    assert 0 < len(feasible) < 20
    return algorithm, feasible


@pytest.mark.parametrize("rule", ["<=0", ">=0", "< 0.25", "!=0", "==0"])
def test_a_platypus_algorithm_gives_directions_and_feasibility(rule, tmp_path):
    algorithm, feasible = platypus_run(rule, lambda y: round(2 * y - 1))
    platypus.save_json(tmp_path / "run.json", algorithm, indent=1)
    solutions = read_solutions(tmp_path / "run.json")
    assert (solutions.F.tolist(), solutions.maximize) == (feasible, (False, True))
    assert solutions.left_out == {"infeasible": 20 - len(feasible)}


def test_platypus_solutions_with_violations(tmp_path):
    algorithm, feasible = platypus_run("==0", lambda y: max(0.0, y - 0.5))
    platypus.save_json(tmp_path / "run.json", algorithm.result)
    solutions = read_solutions(tmp_path / "run.json")
    assert solutions.F.tolist() == feasible
    assert any('"constraints_0 == 0"' in note for note in solutions.notes)
    assert len(read_solutions(tmp_path / "run.json", where="constraints_0 >= 0")) == 20


def test_platypus_solutions_do_not_say_which_sign_is_feasible(tmp_path):
    algorithm, feasible = platypus_run("<=0", lambda y: y - 0.5)
    platypus.save_json(tmp_path / "run.json", algorithm.result)
    with pytest.warns(UserWarning, match='--where "constraints_0 <= 0"'):
        assert len(read_solutions(tmp_path / "run.json")) == 20
    assert read_solutions(tmp_path / "run.json", where="constraints_0 <= 0").F.tolist() == feasible


def test_platypus_with_variables_that_are_lists(tmp_path):
    problem = platypus.ZDT5()
    solutions = [platypus.RandomGenerator().generate(problem) for _ in range(3)]
    for solution in solutions:
        solution.evaluate()
    for save in (platypus.save_json, platypus.save_objectives):
        save(tmp_path / "run", solutions)
        found = read_solutions(tmp_path / "run").F
        assert found.tolist() == [list(solution.objectives) for solution in solutions]
