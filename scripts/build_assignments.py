"""Write the student notebooks, the graders and the worked solutions from assignments/."""

import argparse
import json
import shutil
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def build(master: Path, out: Path) -> None:
    """Split one master notebook into the three folders under `out`."""
    try:
        import nbformat
        from otter.assign import main as assign
    except ImportError:
        raise SystemExit('This needs otter-grader: pip install ".[grading]"') from None

    # Beside the output, since otter needs a relative path from the master to its result.
    with tempfile.TemporaryDirectory(dir=out) as folder:
        copy = shutil.copy(master, folder)
        key = Path(folder, "answer_key")
        shutil.copytree(master.parent / key.name, key, ignore=shutil.ignore_patterns("__pycache__"))
        assign(copy, folder, no_run_tests=True)
        (grader,) = Path(folder, "autograder").glob("*.zip")
        student = Path(folder, "student", master.name)
        # With this, scripts/grade.py tells the handout's use of prefcore from the student's.
        cells = [
            cell.source for cell in nbformat.read(student, 4).cells if cell.cell_type == "code"
        ]
        with zipfile.ZipFile(grader, "a") as archive:
            archive.writestr("handout.json", json.dumps(cells))
        for source, target in [
            (student, out / "student" / master.name),
            (Path(folder, "autograder", master.name), out / "solutions" / master.name),
            (grader, out / "graders" / f"{master.stem}.zip"),
            # The checks in a solution include the hidden tests, which import the key.
            *((path, out / "solutions" / key.name / path.name) for path in key.glob("*.py")),
        ]:
            target.parent.mkdir(exist_ok=True)
            source.replace(target)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--out", type=Path, default=ROOT / "_build/assignments", help="default: _build/assignments"
    )
    out = parser.parse_args().out.resolve()
    out.mkdir(parents=True, exist_ok=True)
    for master in sorted(ROOT.glob("assignments/*.ipynb")):
        build(master, out)
    print(f"Hand out {out / 'student'}. Keep graders and solutions, beside it, to yourself.")


if __name__ == "__main__":
    main()
