import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, minimize

import prefcore as pc
from prefcore._domain.domain import Domain
from prefcore._domain.rules import as_rules

pytestmark = pytest.mark.filterwarnings("error")
SHARES = dict.fromkeys("abc", (0, 100))
TASK = {"ref_point": [0, 0], "algorithm": "surrogate", "bounds": SHARES, "max_evals": 24}
MIXTURE = ["a + b + c == 100", "a + 0.5*b <= 45"]


def blend(x):
    return ((x["a"] - 60) / 50) ** 2, ((x["b"] - 40) / 50) ** 2


def evaluated(**changes):
    return pc.optimize(blend, **TASK | changes, history=True).history


@pytest.mark.parametrize("integer", [None, ["a"], True])
def test_no_evaluation_breaks_a_rule_and_the_best_is_on_its_edge(integer):
    rows = evaluated(allowed=[*MIXTURE, lambda x: x["c"] >= 20], integer=integer)
    np.testing.assert_allclose(rows.a + rows.b + rows.c, 100, atol=1e-9, rtol=0)
    assert (rows.a + 0.5 * rows.b <= 45).all() and (rows.c >= 20).all()
    assert not rows.duplicated(["a", "b", "c"]).any()
    assert (rows.a + 0.5 * rows.b)[rows[["f1", "f2"]].max(axis=1).idxmin()] > 44


@settings(max_examples=15)
@given(st.integers(0, 9999), st.integers(2, 6), st.booleans())
def test_any_rules_that_one_design_keeps_are_kept_by_all(seed, n_var, on_grid):
    random, names = np.random.default_rng(seed), [f"v{j}" for j in range(n_var)]
    A, inside = random.integers(-3, 4, (3, n_var)), random.integers(1, 20, n_var)
    b = A @ inside + [0, 1, 4]
    sums = [" + ".join(f"{a}*{name}" for a, name in zip(row, names, strict=True)) for row in A]
    rules = [
        f"{left} {sign} {right}"
        for left, sign, right in zip(sums, ["==", "<", "<="], b, strict=True)
    ]
    bounds = dict.fromkeys(names, (0, 20))
    X = pc.Optimizer(bounds, [0, 0], "surrogate", allowed=rules, integer=on_grid, seed=seed).ask()
    excess = X @ A.T - b
    assert len(X) and (abs(excess[:, 0]) < 1e-8).all()
    assert (excess[:, 1] < 0).all() and (excess[:, 2] <= 0).all()


@given(st.integers(0, 99))
def test_the_projection_is_the_one_that_a_general_solver_finds(seed):
    random, rules = np.random.default_rng(seed), ["x1 + x2 + x3 == 1", "x1 - 2*x2 <= 0.1"]
    domain = Domain(np.zeros(3), np.ones(3), np.zeros(3), as_rules(rules, None, 3, []))
    point = random.random(3)
    walls = [LinearConstraint([1, 1, 1], 1, 1), LinearConstraint([1, -2, 0], ub=0.1)]
    slow = minimize(
        lambda x: ((x - point) ** 2).sum(), point, bounds=[(0, 1)] * 3, constraints=walls, tol=1e-12
    )
    np.testing.assert_allclose(domain.snap(point[None], random)[0], slow.x, atol=1e-5)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("a = 2*(e - 1)", [[1, -2, 0, -2]]),
        ("1e-1 ≤ a/4 < 3", [[-0.25, 0, 0, -0.1], [0.25, 0, 0, 3]]),
        ("a (°C) - a*2 >= -`e`", [[2, -1, -1, 0]]),
    ],
)
def test_a_text_becomes_its_coefficients(text, rows):
    rules = as_rules([text], ["a", "e", "a (°C)"], 3, [])
    np.testing.assert_allclose(np.column_stack([rules.A, rules.b]), rows)


@pytest.mark.parametrize(
    ("allowed", "message"),
    [
        *(
            (text, "not a linear")
            for text in ["a*b <= 1", "a", "a != 1", "a <= 0,5", "a/0 < 1", ""]
        ),
        *((text, "not a linear") for text in ["print(1) < a", "a <= 1 # b", "a < 1 and b < 1"]),
        pytest.param("a" + "+a" * 9999 + "<1", "not a linear", id="long"),
        ("purity >= 9", "names 'purity'"),
        (["a + b <= 10", "a >= 20"], "hold together"),
        ("a + b + c == 301", "hold together"),
        (lambda x: x["a"] > 100, "hold together"),
        (lambda x: x["a"] - 5, "True or False"),
        (7, "allowed must be"),
    ],
)
def test_a_bad_rule_is_refused_before_any_evaluation(allowed, message):
    with pytest.raises((ValueError, TypeError), match=message):
        pc.optimize(pytest.fail, **TASK, allowed=allowed)


@pytest.mark.parametrize("algorithm", ["auto", "R-NSGA-II"])
def test_other_algorithms_name_the_remedy(algorithm):
    with pytest.raises(ValueError, match='Use "surrogate"'):
        pc.Optimizer(SHARES, [0, 0], algorithm, allowed=MIXTURE)


@pytest.mark.slow
@pytest.mark.parametrize("count", [7, 8])
def test_a_search_ends_when_the_rules_leave_no_point(count):
    few = {"allowed": [f"a + b == {count - 1}", "c == 3"], "integer": True}
    with pytest.warns(match=f"keeps the rules.* after {count} "):
        assert sorted(evaluated(**few).a) == list(range(count))
    optimizer = pc.Optimizer(**TASK, **few)
    while not optimizer.done:
        optimizer.tell(optimizer.ask()[:, :2])
    assert optimizer.result.n_evals == count


def test_earlier_work_that_breaks_a_rule_is_neither_evaluated_nor_picked():
    with pytest.raises(ValueError, match=r"row 1 .* not allowed"):
        evaluated(allowed=MIXTURE, initial=[[0, 0, 100], [50, 50, 0]])
    with pytest.warns(match="only inform the models"):
        result = pc.optimize(blend, **TASK, allowed="a <= 30", initial=pc.optimize(blend, **TASK))
    assert result.archive.X[:, 0].max() <= 30


def test_the_rules_are_saved_with_the_search(tmp_path):
    path, whole = tmp_path / "run.npz", evaluated(allowed=MIXTURE)
    evaluated(allowed=MIXTURE, max_evals=10, resume=path)
    for other in (None, MIXTURE[0]):
        with pytest.raises(ValueError, match="allowed was"):
            evaluated(allowed=other, resume=path)
    loaded = pickle.loads(pickle.dumps(pc.Optimizer.load(path, max_evals=24)))
    np.testing.assert_array_equal(loaded.ask(), whole[list(SHARES)][10:12])
    assert evaluated(allowed=MIXTURE, resume=path).equals(whole)

    pc.Optimizer(**TASK, allowed=lambda x: x["a"] < 5).save(path)
    with pytest.raises(ValueError, match="again as allowed="):
        pc.Optimizer.load(path)
    assert (pc.Optimizer.load(path, allowed=lambda x: x["a"] < 5).ask()[:, 0] < 5).all()
