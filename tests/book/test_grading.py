"""scripts/grade.py, run as an instructor runs it, and the notes that it writes."""

import csv
import io
import shutil
import subprocess
import sys
import tarfile

import nbformat
import psutil
import pytest

RELEASE = "979b2a1"
SEARCH = "def search(F, k, order, step):\n    "

# Cells added to the handout of assignment 3, and the notes that they must bring.
CELLS_AND_NOTES = [
    ([SEARCH + "return pc.idss(F, k)"], ["q3 uses prefcore.idss"]),
    (["import prefcore as lib", SEARCH + "return lib.idss(F, k)"], ["q3 uses prefcore.idss"]),
    (["from prefcore import idss as f", SEARCH + "return f(F, k)"], ["q3 uses prefcore.idss"]),
    (["from prefcore.textbook import idss as search"], ["q3 uses prefcore.textbook.idss"]),
    (
        ["import prefcore.textbook", "search = prefcore.textbook.idss"],
        ["q3 uses prefcore.textbook.idss"],
    ),
    (
        [SEARCH + "from prefcore import textbook as t\n    return t.idss(F, k)"],
        ["q3 uses prefcore.textbook.idss"],
    ),
    (
        [SEARCH + "return helper(F)", "f = pc.idss\ndef helper(F): return [f(x) for x in F]"],
        ["q3 uses prefcore.idss"],
    ),
    (["f = {}\nf['a'] = pc.idss", SEARCH + "return f['a'](F)"], ["q3 uses prefcore.idss"]),
    (["def search(F, k, order, step, pc=pc): return pc.idss(F, k)"], ["q3 uses prefcore"]),
    ([SEARCH + "return getattr(pc, 'idss')(F, k)"], ["q3 uses prefcore"]),
    ([SEARCH + "return __import__('prefcore').idss(F, k)"], ["q3 uses prefcore"]),
    (["%%time\n!ls\n" + SEARCH + "return pc.idss(F, k)"], ["q3 uses prefcore.idss"]),
    (
        ["from prefcore.textbook import *", SEARCH + "return idss(F, k)"],
        ["q3 uses prefcore.textbook.idss"],
    ),
    (
        [
            "import moocore as m\nevenness = lambda F: m.hypervolume(F, ref=1) + m.igd(F, F)",
            "from pymoo.util.nds import non_dominated_sorting as s\nswap = s.NonDominatedSorting",
        ],
        [
            "q1 uses moocore.hypervolume, moocore.igd",
            "q2 uses pymoo.util.nds.non_dominated_sorting.NonDominatedSorting",
        ],
    ),
    (["from answer_key.postprocessor import swap"], ["q2 uses answer_key.postprocessor.swap"]),
    # An argument is not the answer of the same name, and a later answer is not blamed.
    (
        ["evenness = pc.igd", "def swap(F, s, n, evenness): return evenness(F)"],
        ["q1 uses prefcore.igd"],
    ),
    (["evenness = pc.igd", SEARCH + "return evenness(F)"], ["q1 uses prefcore.igd"]),
    # None of these is an answer's use of a library.
    (["rows = pc.idss(archive, 10)", SEARCH + "rows = order[:k]\n    return rows"], []),
    (["assert sorted(search(archive, 5, [], swap)) != list(pc.idss(archive, 5))"], []),
    ([SEARCH + "# unlike pc.idss(F, k)\n    return 'pc.idss'"], []),
    ([SEARCH + "pc = F.mean(axis=0)\n    return pc.argsort()"], []),
    ([SEARCH + "return picks, targets"], []),
    (["from prefcore.textbook import *", SEARCH + "return sorted(order)"], []),
    (["search = pc.idss("], []),
]


@pytest.fixture
def inbox(tmp_path):
    (tmp_path / "submissions").mkdir()
    return tmp_path / "submissions"


@pytest.fixture
def grade(script, handouts, inbox):
    def run(name, *options, built=handouts):
        out = inbox.parent / "grades.csv"
        done = script("grade.py", built / "graders" / f"{name}.zip", inbox, "--out", out, *options)
        assert done.returncode == 0, done.stderr
        with out.open(encoding="utf-8-sig", newline="") as file:
            return {row["submission"]: row for row in csv.DictReader(file)}

    return run


@pytest.fixture(scope="module")
def read_over(load):
    """Return the row, without points, of one of the built notebooks with some cells added."""
    grading = load("scripts", "grade")

    def run(built, folder, name, *cells):
        own = grading.code_cells(nbformat.read(built / folder / f"{name}.ipynb", 4))
        grader = grading.read_grader(built / "graders" / f"{name}.zip")
        return grading.read_over([*own, *cells], "", grader)

    return run


@pytest.fixture(scope="module")
def released(root, tmp_path_factory):
    """What `make assignments` wrote in the release."""
    command = ["git", "archive", RELEASE, "assignments", "scripts"]
    packed = shutil.which("git") and subprocess.run(command, cwd=root, capture_output=True).stdout
    if not packed:
        pytest.skip("this copy has no history")
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(fileobj=io.BytesIO(packed)) as files:
        for member in filter(tarfile.TarInfo.isfile, files):
            (folder / member.name).parent.mkdir(exist_ok=True)
            (folder / member.name).write_bytes(files.extractfile(member).read())
    subprocess.run([sys.executable, folder / "scripts/build_assignments.py"], check=True)
    return folder / "_build/assignments"


def hand_in(handouts, name, path, student, *edits):
    """Fill in the student version with the solution's answers, then apply the edits."""
    notebook, solution = (
        nbformat.read(handouts / folder / f"{name}.ipynb", 4) for folder in ("student", "solutions")
    )
    answers = {cell.id: cell.source for cell in solution.cells}
    for cell in notebook.cells:
        cell.source = answers.get(cell.id, cell.source).replace("type your id here", student)
    for old, new in edits:
        (cell,) = (cell for cell in notebook.cells if old in cell.source)
        cell.source = cell.source.replace(old, new)
    notebook.metadata.kernelspec.name = "a-kernel-on-their-laptop"
    path.parent.mkdir(exist_ok=True)
    nbformat.write(notebook, path)


def marks(row):
    return [float(row[question]) for question in ("q1", "q2", "q3", "q4")]


@pytest.mark.parametrize(("cells", "notes"), CELLS_AND_NOTES)
def test_notes_name_the_library_calls_of_the_answers(read_over, handouts, cells, notes):
    row = read_over(handouts, "student", "3_postprocessor", 'STUDENT_ID = "ada"', *cells)
    assert row.notes == notes


@pytest.mark.parametrize("name", ["1_archive", "2_indicators", "3_postprocessor", "4_population"])
def test_the_solution_brings_no_note(read_over, handouts, name):
    assert read_over(handouts, "solutions", name, 'STUDENT_ID = "ada"').notes == []


@pytest.mark.parametrize(
    ("cells", "student", "notes"),
    [
        (["STUDENT_ID = 20260017  # mine"], "20260017", []),
        (['STUDENT_ID: str = " O\'Brien#2 "'], "O'Brien#2", []),
        (['STUDENT_ID = "ada"', 'STUDENT_ID = "ADA"'], "ADA", []),
        (['STUDENT_ID = "ada"', 'STUDENT_ID = "grace"'], "grace", ["more than one id"]),
        (['STUDENT_ID = ""', '# STUDENT_ID = "ada"'], "", ["no student id"]),
    ],
)
def test_the_id_is_read_as_python_reads_it(read_over, handouts, cells, student, notes):
    row = read_over(handouts, "student", "1_archive", *cells)
    assert (row.student_id, row.notes) == (student, notes)


@pytest.mark.notebooks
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
    hand_in(handouts, name, inbox / "solved.ipynb", "Zoë")
    shutil.copy(handouts / "student" / f"{name}.ipynb", inbox / "blank.ipynb")
    rows = grade(name)
    summary = {file: (row["status"], row["total"], row["possible"]) for file, row in rows.items()}
    assert summary == {
        "blank.ipynb": ("graded", "0", possible),
        "solved.ipynb": ("graded", possible, possible),
    }
    assert rows["blank.ipynb"]["notes"] == "no student id"
    assert (rows["solved.ipynb"]["student_id"], rows["solved.ipynb"]["notes"]) == ("Zoë", "")


@pytest.mark.notebooks
def test_borrowed_answers_earn_nothing_and_a_broken_one_costs_itself(handouts, inbox, grade, load):
    name = "3_postprocessor"
    draw = load("assignments", "answer_key.marking").draw
    questions = load("assignments", "answer_key.postprocessor").QUESTIONS.values()
    neighbor = next(
        other
        for other in map(str, range(99))
        if all(draw(other, each.choices) != draw("ada", each.choices) for each in questions)
    )
    # The neighbor's whole notebook, with the own id only where the last cell runs.
    renamed = ("def my_step(", 'STUDENT_ID = "ada"\ndef my_step(')
    hand_in(handouts, name, inbox / "copied.ipynb", neighbor, renamed)
    calls = [
        (SEARCH, SEARCH + "return pc.idss(F, k)\n    "),
        (
            "radius, thin):\n",
            "radius, thin):\n    return pc.select(archive, ref_point, k, radius)\n",
        ),
    ]
    hand_in(handouts, name, inbox / "library.ipynb", "grace", *calls)
    hand_in(handouts, name, inbox / "typo.ipynb", "alan", ("def evenness(F):", "def evenness(F)"))
    assert {file: (marks(row), row["notes"]) for file, row in grade(name).items()} == {
        "copied.ipynb": ([0, 0, 0, 0], "more than one id"),
        "library.ipynb": ([4, 4, 0, 0], "q3 uses prefcore.idss; q4 uses prefcore.select"),
        "typo.ipynb": ([0, 4, 4, 4], ""),
    }


@pytest.mark.notebooks
def test_a_released_grader_still_grades(released, inbox, grade):
    name = "3_postprocessor"
    start = "def idss(F, k, rng, iterations=500):\n"
    hand_in(released, name, inbox / "solved.ipynb", "ada")
    hand_in(released, name, inbox / "call.ipynb", "alan", (start, f"{start}    pc.idss(F, k)\n"))
    rows = grade(name, built=released)
    assert list(rows["solved.ipynb"]) == [
        *("submission", "student_id", "status", "q1", "q2", "q3", "q4", "q5"),
        *("total", "possible", "notes"),
    ]
    assert {file: (row["total"], row["notes"]) for file, row in rows.items()} == {
        "call.ipynb": ("16", "q3 uses prefcore.idss"),
        "solved.ipynb": ("16", ""),
    }


@pytest.mark.notebooks
@pytest.mark.parametrize(
    ("name", "cell", "note"),
    [
        ("1_archive", "from moocore import f as update", "q3 uses moocore.f"),
        ("2_indicators", "from prefcore import igd", "q1 uses prefcore.igd"),
        ("3_postprocessor", "postprocess = pc.select", "q4 uses prefcore.select"),
        (
            "4_population",
            "mark = pc.study.statistics.mark",
            "q3 uses prefcore.study.statistics.mark",
        ),
    ],
)
def test_notes_spare_what_a_released_handout_allows(read_over, released, name, cell, note):
    assert read_over(released, "solutions", name, 'STUDENT_ID = "ada"').notes == []
    assert read_over(released, "solutions", name, 'STUDENT_ID = "ada"', cell).notes == [note]


@pytest.mark.notebooks
def test_bad_submissions_get_their_row_and_do_not_stop_the_others(handouts, inbox, grade):
    dies = ("import hashlib\n", "import os; os._exit(1)\n")
    raises = ("def beats(a, b):\n", "def beats(a, b):\n    1 / 0\n")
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
        "Zoë K/copy (1).ipynb": ("graded", "12"),
    }
    assert rows["a.ipynb"]["student_id"] == "'=1+1"
    assert rows["Zoë K/copy (1).ipynb"]["notes"] == "id used more than once"


@pytest.mark.notebooks
def test_endless_submission_is_stopped(handouts, inbox, grade, tmp_path):
    pid_file = tmp_path / "kernel.pid"
    record = (
        f"import os, pathlib, time; pathlib.Path({str(pid_file)!r}).write_text(str(os.getpid()))"
    )
    endless = ("import hashlib\n", f"{record}\nwhile True: time.sleep(1)\n")
    hand_in(handouts, "1_archive", inbox / "a.ipynb", "ada", endless)
    (inbox / "b.txt").write_text("sorry")
    rows = grade("1_archive", "--timeout", 25)
    assert [row["status"] for row in rows.values()] == ["timeout", "unreadable"]
    kernel = int(pid_file.read_text())
    assert not psutil.pid_exists(kernel) or psutil.Process(kernel).status() == psutil.STATUS_ZOMBIE


@pytest.mark.notebooks
def test_build_writes_the_three_folders(script, handouts, tmp_path):
    def files(folder):
        return sorted(path.relative_to(folder) for path in folder.rglob("*"))

    done = script("build_assignments.py", "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    assert files(tmp_path) == files(handouts)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["graders", "solutions", "student"]


def test_mistaken_arguments_are_named(load, handouts, inbox, monkeypatch, capsys):
    for grader, message in [
        ("student/1_archive.ipynb", "is not a grader"),
        ("graders/1_archive.zip", "not a folder with submissions"),
    ]:
        monkeypatch.setattr(sys, "argv", ["grade.py", str(handouts / grader), str(inbox)])
        with pytest.raises(SystemExit, match="2"):
            load("scripts", "grade").main()
        assert message in capsys.readouterr().err
