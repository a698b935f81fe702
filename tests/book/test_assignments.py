"""The assignments' content: what earns points, and what students get to see."""

import contextlib
import io
import zipfile

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest
from otter.test_files import ExceptionTestFile

NAMES = ["1_archive", "2_indicators", "3_postprocessor", "4_population"]

# An assignment, the question that must lose points, and a plausible slip in its solution.
SLIPS = [
    ("1_archive", "q1", "np.all(a <= b) and np.any(a < b)", "np.all(a < b)"),
    ("1_archive", "q1", "np.all(a <= b) and np.any(a < b)", "np.all(a <= b)"),
    ("1_archive", "q2", "if not repeated and", "if"),
    ("1_archive", "q2", "for other in F)", "for other in F[:i])"),
    ("1_archive", "q3", "archive[~evicted]", "archive"),
    ("1_archive", "q3", "np.all(point <= archive,", "np.all(point < archive,"),
    ("1_archive", "q4", "sum(any(dominates(rival", "sum(sum(dominates(rival"),
    ("2_indicators", "q1", "offsets, axis=2).min(axis=1)", "offsets, axis=2).min(axis=0)"),
    ("2_indicators", "q2", "F[None, :, :] - front[:, None, :], 0", "front[:, None] - F[None], 0"),
    ("2_indicators", "q3", "axis=1) < radius", "axis=1) <= radius"),
    ("2_indicators", "q3", "norm(front - center,", "norm(front - ref_point,"),
    ("2_indicators", "q4", "np.array([0.2, 0.0])", "np.array([0.0, 0.2])"),
    ("2_indicators", "q4", "np.array([0.2, 0.0])", "np.array([0.2, -0.2])"),
    ("2_indicators", "q5", "{name: igd_plus(F, front)", "{name: igd(F, front)"),
    ("3_postprocessor", "q1", '"euclidean").min()', '"euclidean").mean()'),
    ("3_postprocessor", "q2", "np.argmax(left)", "np.argmin(left)"),
    ("3_postprocessor", "q3", "F / np.where(spans > 0, spans, 1)", "F"),
    ("3_postprocessor", "q3", "np.where(spans > 0, spans, 1)", "spans"),
    ("3_postprocessor", "q3", "range(iterations)", "range(0)"),
    ("3_postprocessor", "q4", "np.argsort(to_center)[:k]", "candidates"),
    ("3_postprocessor", "q4", "to_center <= radius", "to_center < radius"),
    ("3_postprocessor", "q4", "norm(archive - center,", "norm(archive - ref_point,"),
    ("3_postprocessor", "q4", "return candidates[idss(", "return np.arange(999)[idss("),
    ("4_population", "q1", "pc.igd_plus(chosen.F", "pc.igd_plus(result.population.F"),
    ("4_population", "q2", "ref_point, *run))", "ref_point, *run[:2], 0))"),
    ("4_population", "q3", "test.statistic < 0", "np.mean(scores) < np.mean(baseline)"),
    ("4_population", "q3", "test.pvalue >= 0.05", "test.pvalue / 2 >= 0.05"),
    ("4_population", "q4", '.rank(method="average").mean(axis=1)', ".mean(axis=1).rank()"),
    ("4_population", "q4", 'aggfunc="mean"', 'aggfunc="median"'),
]


def work_through(handouts, name, *, student="ada", slip=None, until=None):
    """Run the solution in this process. Return its variables and each question's test results."""
    with zipfile.ZipFile(handouts / "graders" / f"{name}.zip") as grader:
        sources = [grader.read(path).decode() for path in grader.namelist() if "tests/" in path]
    tests = {test.name: test for test in map(ExceptionTestFile.from_string, sources)}
    cells = nbformat.read(handouts / "solutions" / f"{name}.ipynb", 4).cells
    code = [cell.source for cell in cells if cell.cell_type == "code"][1:]
    code = [source.replace("type your id here", student) for source in code]
    if slip:
        assert "".join(code).count(slip[0]) == 1
        code = [source.replace(*slip) for source in code]
    variables = {}
    with contextlib.redirect_stdout(io.StringIO()), np.errstate(all="ignore"):
        for source in code:
            if not source.startswith("grader.check"):
                exec(source, variables)
                continue
            question = source.split('"')[1]
            tests[question].run(variables)
            if question == until:
                break
    plt.close("all")
    return variables, tests


@pytest.mark.slow
@pytest.mark.parametrize(("name", "question", "right", "wrong"), SLIPS)
def test_a_plausible_slip_loses_points(handouts, name, question, right, wrong):
    _, tests = work_through(handouts, name, slip=(right, wrong), until=question)
    assert tests[question].test_case_results
    assert tests[question].score < tests[question].possible


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "data"), list(zip(NAMES, ["stream", "front", "archive", "ref_point"], strict=True))
)
def test_each_student_has_their_own_instance_and_can_solve_it(handouts, name, data):
    instances = []
    for student in ["ada", " ADA ", "20260017"]:
        variables, tests = work_through(handouts, name, student=student)
        assert [test.summary() for test in tests.values() if not test.passed_all] == []
        instances.append(variables[data])
    assert np.array_equal(instances[0], instances[1])
    assert not np.array_equal(instances[0], instances[2])


def test_students_get_no_solution_and_no_hidden_test(handouts, secrets):
    def contents(folder):
        notebooks = [nbformat.read(path, 4) for path in sorted((handouts / folder).iterdir())]
        assert len(notebooks) == len(NAMES)
        texts = [cell.source for notebook in notebooks for cell in notebook.cells]
        texts += [str(notebook.metadata) for notebook in notebooks]
        return "".join("".join(texts).split())

    solutions, student = contents("solutions"), contents("student")
    assert len(secrets) > 50
    assert [secret for secret in secrets if secret not in solutions] == []
    assert [secret for secret in secrets if secret in student] == []


@pytest.mark.parametrize("name", NAMES)
def test_rubric_gives_the_points_that_are_graded(root, name):
    cells = nbformat.read(root / "assignments" / f"{name}.ipynb", 4).cells
    questions = [cell.source.split() for cell in cells if cell.source.startswith("# BEGIN QUES")]
    points = {words[4]: int(words[6]) for words in questions}
    assert sum(points.values()) == 20
    for question, value in points.items():
        assert f"| {question} | {value} |" in cells[1].source
