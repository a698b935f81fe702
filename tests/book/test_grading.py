"""scripts/grade.py, run as an instructor runs it."""

import csv
import shutil

import nbformat
import psutil
import pytest

pytestmark = pytest.mark.slow


@pytest.fixture
def inbox(tmp_path):
    (tmp_path / "submissions").mkdir()
    return tmp_path / "submissions"


@pytest.fixture
def grade(script, handouts, inbox):
    def run(name, *options):
        out = inbox.parent / "grades.csv"
        grader = handouts / "graders" / f"{name}.zip"
        done = script("grade.py", grader, inbox, "--out", out, *options)
        assert done.returncode == 0, done.stderr
        with out.open(encoding="utf-8-sig", newline="") as file:
            return {row["submission"]: row for row in csv.DictReader(file)}

    return run


def hand_in(handouts, name, path, student, *edits):
    """Fill in the student version with the solution's answers, then apply the edits."""
    notebook, solution = (
        nbformat.read(handouts / folder / f"{name}.ipynb", 4) for folder in ("student", "solutions")
    )
    answers = {cell.id: cell.source for cell in solution.cells}
    for cell in notebook.cells:
        cell.source = answers.get(cell.id, cell.source)
        for old, new in [("type your id here", student), *edits]:
            cell.source = cell.source.replace(old, new)
    notebook.metadata.kernelspec.name = "a-kernel-on-their-laptop"
    path.parent.mkdir(exist_ok=True)
    nbformat.write(notebook, path)


@pytest.mark.parametrize(
    ("name", "possible"),
    [
        ("1_archive", "16"),
        ("2_indicators", "16"),
        ("3_postprocessor", "16"),
        ("4_population", "12"),
    ],
)
def test_solution_earns_full_marks_and_blank_none(handouts, inbox, grade, name, possible):
    hand_in(handouts, name, inbox / "solved.ipynb", "grace")
    shutil.copy(handouts / "student" / f"{name}.ipynb", inbox / "blank.ipynb")
    rows = grade(name)
    summary = {file: (row["status"], row["total"], row["possible"]) for file, row in rows.items()}
    assert summary == {
        "blank.ipynb": ("graded", "0", possible),
        "solved.ipynb": ("graded", possible, possible),
    }
    assert rows["blank.ipynb"]["notes"] == "no student id"
    assert (rows["solved.ipynb"]["student_id"], rows["solved.ipynb"]["notes"]) == ("grace", "")


def test_bad_submissions_get_their_row_and_do_not_stop_the_others(handouts, inbox, grade):
    start = "import zlib\n"
    dies = (start, "import os; os._exit(1)\n")
    raises = ("n_beaten = count_beaten(bounded, stream)", "n_beaten = 1 / 0")
    hand_in(handouts, "1_archive", inbox / "a.ipynb", "=1+1", dies)
    (inbox / "b.ipynb").write_text("{ cut off")
    (inbox / "c.pdf").write_bytes(b"%PDF\xff")
    hand_in(handouts, "2_indicators", inbox / "d.ipynb", "Twin")
    hand_in(handouts, "1_archive", inbox / "Zoë K" / "copy (1).ipynb", "twin", raises)
    hand_in(handouts, "1_archive", inbox / ".ipynb_checkpoints" / "a.ipynb", "old")
    rows = grade("1_archive")
    assert {file: (row["status"], row["total"]) for file, row in rows.items()} == {
        "a.ipynb": ("crashed", "0"),
        "b.ipynb": ("unreadable", "0"),
        "c.pdf": ("unreadable", "0"),
        "d.ipynb": ("wrong assignment", "0"),
        "Zoë K/copy (1).ipynb": ("graded", "14"),
    }
    assert rows["a.ipynb"]["student_id"] == "'=1+1"
    assert rows["Zoë K/copy (1).ipynb"]["notes"] == "id used more than once"


def test_endless_submission_is_stopped(handouts, inbox, grade, tmp_path):
    pid_file = tmp_path / "kernel.pid"
    record = (
        f"import os, pathlib, time; pathlib.Path({str(pid_file)!r}).write_text(str(os.getpid()))"
    )
    endless = ("import zlib\n", f"{record}\nwhile True: time.sleep(1)\n")
    hand_in(handouts, "1_archive", inbox / "a.ipynb", "ada", endless)
    (inbox / "b.txt").write_text("sorry")
    rows = grade("1_archive", "--timeout", 25)
    assert [row["status"] for row in rows.values()] == ["timeout", "unreadable"]
    kernel = int(pid_file.read_text())
    assert not psutil.pid_exists(kernel) or psutil.Process(kernel).status() == psutil.STATUS_ZOMBIE


def test_mistaken_arguments_are_named(script, handouts, inbox):
    done = script("grade.py", handouts / "student" / "1_archive.ipynb", inbox)
    assert done.returncode == 2 and "is not a grader" in done.stderr
    done = script("grade.py", handouts / "graders" / "1_archive.zip", inbox)
    assert done.returncode == 2 and "not a folder with submissions" in done.stderr
