"""Print requirements.txt with each of the library's dependencies at its lowest allowed version."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
# The lowered packages choose their own versions of these.
FOLLOWERS = {"llvmlite", "python-dateutil"}


def main() -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    floors = dict(re.split("[>=,]+", each)[:2] for each in project["dependencies"])
    for line in (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines():
        name = line.partition("==")[0].lower()
        if name not in FOLLOWERS:
            print(f"{name}=={floors[name]}" if name in floors else line)


if __name__ == "__main__":
    main()
