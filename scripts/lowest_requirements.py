"""Print requirements.txt with each of the library's dependencies at its lowest allowed version."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
# The tested versions of these are too new for the lowest numba and matplotlib.
COMPANIONS = {"llvmlite": "", "pyparsing": "<3.3"}


def main() -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    needed = project["dependencies"] + project["optional-dependencies"]["optuna"]
    floors = dict(re.split("[>=,]+", each)[:2] for each in needed)
    lowered = COMPANIONS | {name: f"=={floor}" for name, floor in floors.items()}
    for line in (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines():
        name = line.partition("==")[0].lower()
        print(name + lowered[name] if name in lowered else line)


if __name__ == "__main__":
    main()
