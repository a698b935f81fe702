"""Users' problems in plans: what is scored, what is reused, and what stops a plan early."""

import sys
import urllib.request
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import prefcore as pc
from prefcore.study import Plan, get_results, read_results, replay, run_study
from prefcore.study.problems import pooling
from prefcore.study.running.runner import preview
from prefcore.study.running.verification import verify

# The front is the line from (0, 1) to (1, 0), at x[1] = 0.3.
LINE = """
    import numpy as np
    from prefcore.study import study_problem

    t = np.linspace(0, 1, 501)

    @study_problem(bounds=[(0, 1)] * 2, front=np.column_stack([t, 1 - t]))
    def line(x):
        return x[0], 1 - x[0] + (x[1] - 0.3) ** 2

    def bare(x):
        return line(x)

    @study_problem(
        bounds=[(0, 1)] * 2,
        maximize=[False, True],
        scale=[1, 64],
        front=np.column_stack([t, -64 * (1 - t)]),
    )
    def mirrored(x):
        return x[0], -64 * line(x)[1]
"""
FRONT = np.column_stack([np.linspace(0, 1, 501), np.linspace(1, 0, 501)])
BARE = {"problem": "mine:bare", "bounds": [[0, 1], [0, 1]]}
WISH = [0.3, 0.5]


@pytest.fixture
def plan(write, small):
    write("mine", LINE)
    return lambda problems="mine:line", **keys: small(
        **{"problems": problems, "ref_points": WISH, "runs": 2} | keys
    )


def run(plan, folder="out", **keys):
    return run_study(plan, folder, **{"workers": 1, "progress": False} | keys)


def test_a_score_is_that_of_the_set_against_the_given_front(plan):
    table = run(plan())
    assert table.problem.tolist() == ["mine:line"] * 2 and "front" not in table
    F = replay(plan(), run=1)["UA-PP"]
    assert table.igd_plus_c[1] == pytest.approx(pc.igd_plus_c(F, FRONT, WISH), rel=1e-6)
    assert plan().front_note == ""


def test_directions_and_units_reach_the_search_the_selection_and_the_score(plan, monkeypatch):
    monkeypatch.setattr("prefcore.study.identity.Setup.run_seed", lambda _, run: run)
    keys = {
        "solution_sets": ["POP", "POP-PP", "UA-IDSS", "UA-PP"],
        "indicators": ["masf", "med", "igd_a", "igd_p", "hv_z", "pr", "pmod"],
    }
    plain, mirrored = plan(**keys), plan("mine:mirrored", ref_points=[0.3, -32], **keys)
    scores = slice("igd_plus_c", None)
    pd.testing.assert_frame_equal(run(mirrored).loc[:, scores], run(plain).loc[:, scores])
    np.testing.assert_array_equal(replay(mirrored)["UA-PP"], replay(plain)["UA-PP"] * [1, -64])
    assert mirrored.problem("mine:mirrored").roi_center([0.3, -32]) == pytest.approx([0.4, -38.4])


def test_constraints_of_each_form_give_the_same_runs(write, plan, monkeypatch):
    monkeypatch.setattr("prefcore.study.identity.Setup.run_seed", lambda _, run: run)
    source = """
        import numpy as np
        from pymoo.core.problem import ElementwiseProblem
        from mine import line

        def limit(x):
            return [0.45 - x[0]]

        def both(x):
            return line(x), limit(x)

        def rows(X):
            return np.column_stack(line(X.T)), np.column_stack(limit(X.T))

        class Limited(ElementwiseProblem):
            def __init__(self, n_var=2):
                super().__init__(n_var=n_var, n_obj=2, n_ieq_constr=1, xl=0, xu=1)

            def _evaluate(self, x, out):
                out["F"], out["G"] = map(list, both(x))

        made = Limited()
    """
    write("limited", source)
    forms = [
        BARE | {"constraints": "limited:limit"},
        BARE | {"problem": "limited:both", "constraints": True},
        BARE | {"problem": "limited:rows", "constraints": True, "vectorized": True},
        {"problem": "limited:Limited", "arguments": {"n_var": 2}},
        {"problem": "limited:made"},
    ]
    sets = [replay(plan(form | {"front": FRONT[225:]}))["UA-PP"] for form in forms]
    assert sets[0][:, 0].min() >= 0.45
    for F in sets[1:]:
        np.testing.assert_allclose(F, sets[0])


@pytest.mark.parametrize(
    ("old", "new", "is_reused"),
    [
        ("    t = np", "    # a comment\n\n    t = np", True),
        ("x[1] - 0.3", "x[1] - 0.4", False),
        ("x[0], 1 - x[0]", "x[0], (x[0] == 0.5) + 1 - x[0]", False),  # no trial hits this
        ("0, 1, 501", "0, 1, 502", False),
        ("[(0, 1)] * 2, front", "[(0, 1), (0, 2)], front", False),
    ],
)
def test_an_edit_of_the_module(write, plan, searches, old, new, is_reused):
    run(plan())
    write("mine", LINE.replace(old, new))
    run(plan())
    assert len(searches) == (2 if is_reused else 4)


def test_a_raised_version_retires_the_runs(plan, searches):
    for version, n_searches in [(1, 2), (1, 2), (2, 4)]:
        run(plan(BARE | {"front": FRONT, "version": version}, max_evals=40))
        assert len(searches) == n_searches


def test_one_nan_is_a_failed_evaluation_with_constraints_too(write, plan):
    source = """
        def f(x):
            return ((x[0], 1 - x[0] + x[1]), [x[1] - 0.9, -1]) if LIMIT else float("nan")
    """
    entry = BARE | {"problem": "failing:f", "constraints": True, "front": FRONT}
    for limit in ("x[0] < 0.5", "x[0] > 0.5", "x[0] < 0.2"):
        write("failing", source.replace("LIMIT", limit))
        assert np.isfinite(run(plan(entry)).igd_plus_c).all()


def test_a_toml_plan_finds_its_files_and_notices_another_front(write, searches):
    Path("far").mkdir()
    write("far/beside", LINE)
    Path("far/plan.toml").write_text(
        'algorithms = "PBEA"\nruns = 1\nmax_evals = 200\nref_points = { line = [0.3, 0.5] }\n'
        '[[problems]]\nproblem = "beside:bare"\nlabel = "line"\nbounds = [[0, 1], [0, 1]]\n'
        'front = "front.csv"\n'
    )
    for front, n_searches in [(FRONT, 1), (FRONT, 1), (FRONT[::2], 2)]:
        pd.DataFrame(front, columns=["cost", "mass"]).to_csv("far/front.csv", index=False)
        assert run(Plan.load("far/plan.toml")).problem.tolist() == ["line"]
        assert len(searches) == n_searches


def test_a_folder_is_read_without_the_module_but_not_verified(write, plan):
    table = run(plan())
    assert verify("out", progress=False).passed
    write("mine", LINE.replace("0.3)", "0.7)"))
    assert not verify("out", progress=False).passed
    Path("mine.py").unlink()
    pd.testing.assert_frame_equal(read_results("out"), table)


def test_a_front_is_pooled_once_and_every_row_says_so(plan, monkeypatch, capsys):
    calls, call = [], pooling.LongRun.__call__
    monkeypatch.setattr(pooling.LongRun, "__call__", lambda run: calls.append(run) or call(run))
    entry = BARE | {"pool_evals": 3000}
    assert "long runs to pool" in preview(plan(entry), "out", 1, None, False) and not calls
    table = run(plan([entry, "mine:line"]), progress=True)
    assert "long runs to pool a reference front for mine:bare" in capsys.readouterr().err
    assert table.front.tolist() == ["pooled", "pooled", "known", "known"]
    assert f"pooled from {len(calls)} separate runs of 3,000" in plan(entry).front_note
    F = replay(plan(entry))["UA-PP"]
    assert table.igd_plus_c[0] == pytest.approx(pc.igd_plus_c(F, FRONT, WISH), rel=0.05)
    count = len(calls)
    get_results(plan(entry, algorithms="PBEA"), progress=False)
    monkeypatch.setenv("PREFCORE_CACHE", "another cache")
    run(plan(entry, runs=3))
    assert len(calls) == count
    next(Path("out/fronts").iterdir()).write_bytes(b"damaged")
    monkeypatch.setenv("PREFCORE_CACHE", "a third cache")
    assert run(plan(entry, runs=4)).igd_plus_c[0] == table.igd_plus_c[0]
    assert len(calls) == count + 1


def test_too_few_points_in_the_region_stop_the_plan_before_any_run(plan, searches):
    with pytest.raises(ValueError, match=r"Only 3 of the 21 points .* mine:bare .* larger radius"):
        run(plan(["mine:line", BARE | {"front": FRONT[::25]}]))
    assert not searches


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return 1 / 0", "ZeroDivisionError.* x = "),
        ("return x[5], x[0]", "IndexError"),
        ("return np.nan, 1", "NaN or infinity at all"),
        ("return x[0]", "one objective"),
        ("return 'a', 'b'", "only real numbers"),
        ("pass", "only real numbers"),
        ("return [1] * (2 + (x[0] > 0.5))", "now more and now fewer"),
        ("return np.random.default_rng().random(2)", "Seed its random numbers"),
        ("return 1 +", "cannot import .*SyntaxError"),
    ],
)
def test_a_function_that_fails_stops_the_plan_by_name(write, plan, body, message):
    write("faulty", f"import numpy as np\ndef f(x):\n    {body}")
    with pytest.raises(ValueError, match=f"problems: faulty:f: .*{message}"):
        plan(BARE | {"problem": "faulty:f"})


def test_a_function_that_fails_later_is_named_too(write, plan):
    write("late", "def f(x):\n    return x[0], 1 - x[0] + {True: x[1]}[x[1] > 1e-3]")
    with pytest.raises(ValueError, match=r"Run 0 of R-NSGA-II on late:f .* KeyError"):
        run(plan(BARE | {"problem": "late:f", "front": FRONT}, max_evals=3000))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"ref_points": None}, "ref_points: mine:line needs a reference point with 2"),
        ({"problems": "absent:f"}, "problems: absent:f: cannot import .*No module named"),
        ({"problems": "mine:absent"}, "cannot import 'mine:absent'"),
        ({"problems": "mine:bare"}, "mine:bare: a function needs bounds"),
        ({"problems": "mine:t"}, "mine:t: problem must be"),
        ({"problems": lambda x: x}, "problems: workers could not import"),
        ({"problems": "pymoo:zdt99"}, "pymoo:zdt99: pymoo cannot make it"),
        ({"problems": "pymoo:wfg4"}, "pymoo:wfg4: pymoo cannot make it .*n_var"),
        ({"problems": "pymoo:sphere"}, "one objective"),
        ({"problems": "pymoo:zdt1(10)"}, "plain values by name"),
        ({"problems": BARE | {"bonds": 1}}, "Did you mean 'bounds'"),
        ({"problems": BARE | {"label": "DTLZ2"}}, "DTLZ2 is a built-in problem"),
        ({"problems": {"problem": "DTLZ2", "front": [[0, 1]]}}, "takes no keys"),
        ({"problems": BARE | {"front": "absent.csv"}}, "front: there is no file absent.csv"),
        ({"problems": BARE | {"front": [[1, 2, 3]]}}, r"front: .*shape \(n, 2\)"),
        ({"problems": BARE | {"scale": [1, 0]}}, "scale"),
        ({"problems": [BARE, BARE | {"scale": [1, 2]}]}, "stands for two different problems"),
    ],
)
def test_a_mistake_stops_the_plan_by_name(plan, keys, message):
    with pytest.raises(ValueError, match=message):
        plan(**keys)


def test_a_front_with_the_wrong_signs_and_unequal_units_are_doubted(plan):
    with pytest.warns(RuntimeWarning, match="dominate 100% of its front"):
        plan(BARE | {"front": FRONT + 2})
    with pytest.warns(pc.ScaleWarning, match="ranges are 1, 64"):
        plan("mine:mirrored", scale=[1, 1]).problem("mine:mirrored")


def test_the_problem_says_whether_its_objectives_are_free_and_not_its_name(write, plan):
    source = """
        def DTLZ_like(x):
            return x

        def free(x, n_obj):
            return [x[0] * j for j in range(n_obj)]
    """
    write("names", source)
    fixed, free = (BARE | {"problem": f"names:{name}"} for name in ("DTLZ_like", "free"))
    made = plan([fixed, free, "pymoo:zdt1", "pymoo:dtlz2"], ref_points=[WISH, [1, 1, 1]])
    assert [cell.setup.n_obj for cell in made.expansion.cells] == [2, 2, 3, 2, 2, 3]


def test_a_function_of_a_module_stands_for_its_name(plan):
    sys.path.append(str(Path.cwd()))
    assert plan(__import__("mine").line).to_dict() == plan().to_dict()


@pytest.mark.parametrize(
    ("name", "wish", "distance"),
    [
        ("zdt1(n_var=5)", [0.2, 0.4], lambda F: F[:, 1] - 1 + F[:, 0] ** 0.5),
        ("dtlz2", [0.5, 0.3, 0.2], lambda F: (F**2).sum(axis=1) - 1),
        ("wfg4(n_var=6)", [1.2, 1.6], lambda F: ((F / [2, 4]) ** 2).sum(axis=1) - 1),
    ],
)
def test_pymoos_own_fronts_are_true_and_dense(plan, name, wish, distance):
    made = plan(f"pymoo:{name}", ref_points=wish)
    targets = made.problem(f"pymoo:{name}").roi_points(wish)
    assert len(targets) > 100 and np.abs(distance(targets)).max() < 1e-6
    assert np.isfinite(run(made).igd_plus_c).all() and not made.front_note


def test_a_front_that_pymoo_would_download_is_pooled(plan, monkeypatch):
    asked = []
    monkeypatch.setattr(urllib.request, "urlretrieve", lambda *arguments: asked.append(arguments))
    assert "pooled" in plan("pymoo:kursawe").front_note and not asked
