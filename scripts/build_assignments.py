"""Write the student notebooks, the graders and the worked solutions from assignments/."""

import argparse
import shutil
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def build(master: Path, out: Path) -> None:
    """Split one master notebook into the three folders under `out`."""
    try:
        from otter.assign import main as assign
    except ImportError:
        raise SystemExit('This needs otter-grader: pip install ".[grading]"') from None

    # Beside the output, since otter needs a relative path from the master to its result.
    with tempfile.TemporaryDirectory(dir=out) as folder:
        copy = shutil.copy(master, folder)
        assign(copy, folder, no_run_tests=True)
        (grader,) = Path(folder, "autograder").glob("*.zip")
        for source, target in [
            (Path(folder, "student", master.name), out / "student" / master.name),
            (Path(folder, "autograder", master.name), out / "solutions" / master.name),
            (grader, out / "graders" / f"{master.stem}.zip"),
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
