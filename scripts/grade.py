"""Grade a folder of submitted notebooks into a CSV file.

This runs the students' code with your rights and in no sandbox.
"""

import argparse
import ast
import contextlib
import csv
import inspect
import io
import json
import os
import subprocess
import sys
import tempfile
import zipfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import nbformat
import psutil
from library_calls import library_calls, statements
from otter.test_files import ExceptionTestFile

from prefcore._storage import atomic_write

PLACEHOLDER = "type your id here"
# A grader built by prefcore 0.1.0 holds no handout. These are the names that its handouts compute
# with prefcore, or ask the students to.
OPEN_WITHOUT_HANDOUT = {
    "3_postprocessor": {
        "targets",
        "spread_rows",
        "preferred_rows",
        "spread_score",
        "preferred_score",
    },
    "4_population": {"problems", "score_run", "results"},
}


@dataclass
class Grader:
    path: Path
    assignment: str
    possible: dict[str, float]
    # For each question, the names that its tests take from the notebook.
    answers: dict[str, set[str]]
    handout: list[str]


@dataclass
class Grade:
    submission: str
    status: str = "graded"
    student_id: str = ""
    points: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def code_cells(notebook: nbformat.NotebookNode) -> list[str]:
    return [cell.source for cell in notebook.cells if cell.cell_type == "code"]


def read_grader(path: Path) -> Grader:
    with zipfile.ZipFile(path) as archive:
        name = json.loads(archive.read("otter_config.json"))["assignment_name"]
        files = {file: archive.read(file) for file in archive.namelist()}
    sources = [source.decode() for file, source in files.items() if file.startswith("tests/")]
    grader = Grader(path, name, {}, {}, json.loads(files.get("handout.json", "[]")))
    for test in sorted(map(ExceptionTestFile.from_string, sources), key=lambda test: test.name):
        grader.possible[test.name] = round(test.possible, 2)
        hidden = [inspect.signature(case.body.test_func) for case in test.test_cases if case.hidden]
        grader.answers[test.name] = {name for signature in hidden for name in signature.parameters}
    return grader


def student_ids(cells: list[str]) -> list[str]:
    """Return the ids that the cells spell out, in order."""
    ids = []
    for statement in statements(cells):
        match statement:
            case (
                ast.Assign(targets=[ast.Name("STUDENT_ID")], value=ast.Constant(value))
                | ast.AnnAssign(target=ast.Name("STUDENT_ID"), value=ast.Constant(value))
            ):
                ids.append(str(value).strip())
    return [found for found in ids if found not in ("", PLACEHOLDER)]


def read_over(cells: list[str], label: str, grader: Grader) -> Grade:
    """Return a row without points: whose it is, and what the instructor should look at."""
    ids = student_ids(cells)
    grade = Grade(label, student_id=ids[-1] if ids else "")
    if not ids:
        grade.notes.append("no student id")
    if len({found.lower() for found in ids}) > 1:
        grade.notes.append("more than one id")
    exempt = () if grader.handout else OPEN_WITHOUT_HANDOUT.get(grader.assignment, ())
    for question, names in library_calls(cells, grader.answers, grader.handout, exempt).items():
        grade.notes.append(f"{question} uses {', '.join(names)}")
    return grade


def stop(process: subprocess.Popen) -> None:
    """End a grader and all that it started. The kernel has a process group of its own."""
    for member in [*psutil.Process(process.pid).children(recursive=True), process]:
        with contextlib.suppress(psutil.NoSuchProcess):
            member.kill()
    process.wait()


def run_otter(notebook: Path, grader: Path, student_id: str, timeout: float) -> dict[str, float]:
    """Return the points of each question, or none if the kernel died."""
    folder = notebook.parent
    environment = {
        **os.environ,
        # This environment's kernel, and a temporary folder that goes even after a timeout.
        "JUPYTER_PATH": str(Path(sys.prefix, "share", "jupyter")),
        "TMPDIR": str(folder),
        # The hidden tests take the rules of the id in the CSV, whichever the notebook ran with.
        "PREFCORE_STUDENT_ID": json.dumps(student_id) if student_id else "",
    }
    process = subprocess.Popen(
        [sys.executable, "-m", "otter", "run", "-a", grader.resolve(), notebook],
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    try:
        process.wait(timeout)
    finally:
        if process.poll() is None:
            stop(process)
    if process.returncode:
        return {}
    tests = json.loads((folder / "results.json").read_text(encoding="utf-8"))["tests"]
    return {test["name"]: test["score"] for test in tests if "score" in test}


def grade_one(path: Path, label: str, grader: Grader, timeout: float) -> Grade:
    assignment = grader.assignment
    try:
        notebook = nbformat.read(path, as_version=4)
        named = notebook.metadata.get("otter", {}).get("assignment_name", assignment)
        grade = read_over(code_cells(notebook), label, grader)
    except Exception:  # nbformat has no one exception for a file that is not a notebook.
        return Grade(label, "unreadable", notes=["not a Jupyter notebook"])
    if named != assignment:
        return Grade(label, "wrong assignment", grade.student_id, notes=[f"this is {named}"])

    # The student's own kernel may not exist here, and some editors drop otter's metadata.
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    notebook.metadata.otter = {"assignment_name": assignment}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        # Whatever it was handed in as, the notebook opens itself by its original name.
        copy = Path(folder, f"{assignment}.ipynb")
        copy.write_text(json.dumps(notebook), encoding="utf-8")
        try:
            grade.points = run_otter(copy, grader.path, grade.student_id, timeout)
        except subprocess.TimeoutExpired:
            grade.status = "timeout"
            grade.notes.append(f"stopped after {timeout:g} s")
        else:
            grade.status = "graded" if grade.points else "crashed"
    return grade


def as_csv(grades: list[Grade], possible: dict[str, float]) -> str:
    def text(value: str) -> str:
        # A spreadsheet would take this for a formula.
        return "'" + value if value.startswith(("=", "+", "-", "@", "\t", "\r")) else value

    uses = Counter(grade.student_id.lower() for grade in grades if grade.student_id)
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(["submission", "student_id", "status", *possible, "total", "possible", "notes"])
    for grade in grades:
        shared = ["id used more than once"] if uses[grade.student_id.lower()] > 1 else []
        points = [grade.points.get(question, 0) for question in possible]
        numbers = [f"{round(x, 2):g}" for x in (*points, sum(points), sum(possible.values()))]
        who = [text(grade.submission), text(grade.student_id)]
        writer.writerow([*who, grade.status, *numbers, text("; ".join(grade.notes + shared))])
    return buffer.getvalue()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "grader", type=Path, help="such as _build/assignments/graders/1_archive.zip"
    )
    parser.add_argument("submissions", type=Path, help="a folder; subfolders are searched too")
    parser.add_argument("--out", type=Path, default=Path("grades.csv"), help="default: grades.csv")
    parser.add_argument(
        "--timeout", type=float, default=300, help="seconds for each submission (default: 300)"
    )
    args = parser.parse_args()
    try:
        grader = read_grader(args.grader)
    except (OSError, KeyError, zipfile.BadZipFile):
        parser.error(f"{args.grader} is not a grader. `make assignments` writes them.")
    if args.out.is_dir() or not args.out.parent.is_dir():
        parser.error(f"--out must name a file in a folder that exists, not {args.out}.")
    names = [
        path.relative_to(args.submissions)
        for path in sorted(args.submissions.rglob("*"))
        if path.is_file() and path.resolve() != args.out.resolve()
    ]
    # Hidden files are the editors' own: checkpoints, logs and the like.
    names = [name for name in names if not any(part.startswith(".") for part in name.parts)]
    if not names:
        parser.error(f"{args.submissions} is not a folder with submissions in it.")

    grades = []
    for name in names:
        path, label = args.submissions / name, name.as_posix()
        grades.append(grade_one(path, label, grader, args.timeout))
        print(f"{len(grades)} of {len(names)}: {label}: {grades[-1].status}", flush=True)
        # After each one, so that an interruption keeps the rows so far.
        with atomic_write(args.out) as file:
            file.write(as_csv(grades, grader.possible).encode("utf-8-sig"))
    print(f"Wrote {args.out}. The written answers are still to be marked.")


if __name__ == "__main__":
    main()
