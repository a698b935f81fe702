"""Each quick way to evaluate gives the search, and the complaints, of the plain one."""

import pickle

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.constraints.as_obj import ConstraintsAsObjective
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.problems import get_problem

import prefcore as pc
from prefcore._search import compiled_loop
from prefcore._search.outcomes import plain_outcome
from prefcore.problems import compiled

RUN = {"ref_point": [0.3, 0.3], "pop_size": 20, "max_evals": 333}
BOX = [(0, 1)] * 3
both_kinds = pytest.mark.parametrize("algorithm", ["R-NSGA-II", "MOEA/D-NUMS"])
slow = pytest.mark.notebooks
pytestmark = pytest.mark.filterwarnings("ignore::prefcore.ScaleWarning")


def assert_same(a, b):
    assert a.n_evals == b.n_evals
    for part in ("F", "X", "ids"):
        np.testing.assert_array_equal(getattr(a.archive, part), getattr(b.archive, part))
    for part in ("F", "X", "CV", "ids"):
        np.testing.assert_array_equal(getattr(a.population, part), getattr(b.population, part))


def tradeoff(x):
    return x[0], 1 - x[0] + x[1]


@given(st.lists(st.floats(-1e6, 1e6), max_size=20))
def test_the_quick_violation_is_numpys_to_the_last_bit(g):
    assert plain_outcome((1, 2.0), g, 2) == ((1, 2.0), np.maximum([g], 0.0).sum(axis=1)[0])


@pytest.mark.parametrize(
    ("f", "g"),
    [((1, 2, 3), None), ((1, 2j), None), ((1, np.nan), None), ({1, 2}, None), ((1, 2), [True])],
)
def test_an_unusual_outcome_is_left_to_the_full_checks(f, g):
    assert plain_outcome(f, g, 2) is None


@both_kinds
def test_a_reused_buffer_and_a_spoiled_argument_are_harmless(algorithm):
    buffer = np.empty(2)

    def thrifty(x):
        buffer[:] = tradeoff(x)
        x[:] = 9
        return buffer

    for limit in (None, lambda x: x[2] - 0.5):
        options = {"algorithm": algorithm, "bounds": BOX, "constraints": limit, **RUN}
        assert_same(pc.optimize(thrifty, **options), pc.optimize(tradeoff, **options))


def test_an_optimizer_goes_on_after_pickling():
    optimizer = pc.Optimizer(BOX, algorithm="MOEA/D-NUMS", **RUN)
    while not optimizer.done:
        optimizer.tell([tradeoff(x) for x in optimizer.ask()])
        if optimizer.result.n_evals == 50:
            optimizer = pickle.loads(pickle.dumps(optimizer))
    assert_same(optimizer.result, pc.optimize(tradeoff, algorithm="MOEA/D-NUMS", bounds=BOX, **RUN))


@pytest.fixture
def compiled_turns(monkeypatch):
    """List the turns in the compiled loop, which a busy machine must not talk the driver out of."""
    turns, turn = [], compiled_loop._turn
    monkeypatch.setattr(compiled_loop, "_STRETCH_SECONDS", 1e6)
    monkeypatch.setattr(compiled_loop, "_turn", lambda *a: (turns.append(a), turn(*a)))
    return turns


@numba.njit
def patchy(x):
    f = x[0], (np.nan if 0.4 < x[0] < 0.45 else 1 - x[0] + x[1])
    x[:] = 9
    return f


@numba.njit
def as_array(x):
    return np.array([x[0], 1 - x[0] + x[1]])


@numba.njit
def many_limits(x):
    return np.arange(1, 150) / 7 * (x[2] - 0.1 * x[1])


@numba.njit
def paired(x):
    return [x[0], 1 - x[0] + x[1]], (x[2] - 0.3, int(x[1] > 0.5))


@numba.njit("float64(float64[:])")
def one_limit(x):
    return np.inf if x[2] > 0.9 else x[2] - 0.2


@both_kinds
@pytest.mark.filterwarnings("ignore:An evaluation returned NaN")
@pytest.mark.parametrize(
    ("function", "limits"),
    [
        (patchy, None),
        pytest.param(as_array, many_limits, marks=slow),
        pytest.param(as_array, one_limit, marks=slow),
        pytest.param(paired, True, marks=slow),
    ],
)
def test_a_compiled_function_gives_the_search_of_its_python_twin(
    algorithm, function, limits, compiled_turns
):
    def run(function, limits):
        seen = []
        options = {"maximize": [True, False], "normalize": True, "checkpoints": [7, 55, 333]}
        options |= {"callback": lambda so_far: seen.append(so_far.population.CV.tolist())}
        result = pc.optimize(
            function, algorithm=algorithm, bounds=BOX, constraints=limits, **options, **RUN
        )
        return result, seen

    plain, plain_seen = run(function.py_func, getattr(limits, "py_func", limits))
    assert not compiled_turns
    quick, quick_seen = run(function, limits)
    assert compiled_turns
    assert_same(plain, quick)
    assert plain_seen == quick_seen
    compilations = compiled.as_kernel.cache_info().misses
    run(function, limits)
    assert compiled.as_kernel.cache_info().misses == compilations


@numba.njit
def troubled(x):
    """Go wrong near a bound that only a search comes to, in the way that x[2] says."""
    if x[1] < 1e-3 and x[2] == 0:
        raise ZeroDivisionError("too near")
    if x[1] < 1e-3:
        return [1.0, 2.0, 3.0] if x[2] == 1 else [np.nan, 0.0]
    return [x[0], 1 - x[0] + x[1]]


@both_kinds
@pytest.mark.parametrize(("way", "kind"), [(0, ZeroDivisionError), (1, ValueError)])
def test_a_compiled_function_fails_as_its_python_twin(algorithm, way, kind, compiled_turns):
    options = RUN | {"algorithm": algorithm, "bounds": [*BOX[:2], (way, way)], "max_evals": 5000}
    errors = []
    for function in (troubled, troubled.py_func):
        with pytest.raises(kind) as caught:
            pc.optimize(function, **options)
        errors.append(caught.value)
    assert compiled_turns
    assert str(errors[0]) == str(errors[1])
    assert_same(errors[0].partial_result, errors[1].partial_result)
    # With a budget that ends just before it, the fatal evaluation is never made.
    survived = errors[0].partial_result.n_evals
    assert pc.optimize(troubled, **options | {"max_evals": survived}).n_evals == survived


def test_a_nan_in_the_compiled_loop_is_warned_of_once(compiled_turns):
    with pytest.warns(RuntimeWarning, match="NaN") as caught:
        pc.optimize(troubled, bounds=[*BOX[:2], (2, 2)], **RUN | {"max_evals": 5000})
    assert len(caught) == 1
    assert compiled_turns


def test_python_takes_over_where_the_compiled_loop_cannot_serve(compiled_turns, monkeypatch):
    options = {"bounds": BOX, "constraints": lambda x: x[2] - 0.5, **RUN}
    assert_same(pc.optimize(as_array, **options), pc.optimize(tradeoff, **options))
    monkeypatch.setattr(compiled_loop, "_STRETCH_SECONDS", 0)  # every function is too slow now
    assert pc.optimize(as_array, bounds=BOX, **RUN).n_evals == 333
    assert not compiled_turns


class OneByOne(ElementwiseProblem):
    def __init__(self, fatal=None, **options):
        super().__init__(n_var=3, n_obj=2, n_ieq_constr=1, n_eq_constr=1, xl=0, xu=1, **options)
        self.calls, self.fatal = 0, fatal

    def _evaluate(self, x, out):
        self.calls += 1
        if self.calls == self.fatal:
            raise KeyboardInterrupt
        out["F"], out["G"], out["H"] = list(tradeoff(x)), x[2] - 0.5, [max(x[1] - 0.5, 0)]


class Centered(OneByOne):
    def do(self, X, *args, **kwargs):
        out = super().do(X, *args, **kwargs)
        return out | {"F": out["F"] + X.mean()}


class Doubled(OneByOne):
    def evaluate(self, X, return_values_of):
        F, G, H = super().evaluate(X, return_values_of=return_values_of)
        return 2 * F, G, H


class Holed(Problem):
    def _evaluate(self, X, out):
        out["F"] = [X[:, 0], np.where(X[:, 0] < 0.3, np.nan, 1 - X[:, 0])]


def halve(X, out):
    out["F"] /= 2


@both_kinds
@pytest.mark.parametrize(
    "problem",
    [
        get_problem("bnh"),
        get_problem("dtlz2", n_obj=2),
        OneByOne(),
        OneByOne(callback=halve),
        OneByOne(elementwise_runner=lambda f, X: [f(x) for x in X[::-1]]),
        Centered(),
        Doubled(),
        Holed(2, 2, xl=0, xu=1, replace_nan_values_by=5),
    ],
)
def test_a_pymoo_problem_gets_the_values_of_its_own_evaluate(algorithm, problem):
    optimizer = pc.Optimizer(np.transpose(problem.bounds()), algorithm=algorithm, **RUN)
    while not optimizer.done:
        F, G, H = problem.evaluate(optimizer.ask(), return_values_of=["F", "G", "H"])
        optimizer.tell(F, np.column_stack([G, abs(H) - 1e-4]))
    assert_same(pc.optimize(problem, algorithm=algorithm, **RUN), optimizer.result)


@pytest.mark.parametrize("options", [{}, {"callback": halve}])
@pytest.mark.parametrize("wrapped", [False, True])
def test_an_interrupted_elementwise_problem_keeps_what_was_finished(options, wrapped):
    problem = OneByOne(fatal=100, **options)
    problem = ConstraintsAsObjective(problem) if wrapped else problem
    with pytest.raises(KeyboardInterrupt) as caught:
        pc.optimize(problem, [0] * problem.n_obj)
    assert caught.value.partial_result.n_evals == 99


@pytest.mark.parametrize("inner", [get_problem("bnh"), OneByOne(), OneByOne(callback=halve)])
def test_constraints_as_an_objective(inner):
    problem = ConstraintsAsObjective(inner)
    archive = pc.optimize(problem, **RUN | {"ref_point": [0, 1, 1]}).archive
    out = problem.evaluate(archive.X, return_values_of=["F", "G", "H"], return_as_dictionary=True)
    np.testing.assert_array_equal(archive.F, out["F"])


@both_kinds
def test_the_least_violation_is_infeasible_in_a_search_too(algorithm):
    options = {"bounds": BOX, "constraints": lambda x: 5e-324 * float(x[0] < 0.5), **RUN}
    assert pc.optimize(tradeoff, algorithm=algorithm, **options).archive.X[:, 0].min() >= 0.5


def test_a_reused_list_is_harmless():
    kept = []

    def thrifty(x):
        kept[:] = tradeoff(x)
        return kept

    assert_same(pc.optimize(thrifty, bounds=BOX, **RUN), pc.optimize(tradeoff, bounds=BOX, **RUN))


def test_a_function_can_end_the_search_with_stop_iteration():
    allowed = iter(range(50))
    with pytest.raises(StopIteration) as caught:
        pc.optimize(lambda x: (next(allowed), x[0]), bounds=BOX, **RUN)
    assert caught.value.partial_result.n_evals == 50
