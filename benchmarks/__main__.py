"""Run benchmarks on one thread, print them, and store them for the book's benchmark page."""

import argparse
import importlib
import json
import os
import platform
import re
from importlib.metadata import version
from pathlib import Path

NAMES = (
    "algorithms",
    "python_path",
    "pymoo_problem",
    "workers",
    "surrogate",
    "suggest",
    "first_run",
    "compilation",
    "archive",
    "archive_growth",
    "selection",
    "growth",
    "idss",
    "hypervolume",
    "interrupts",
    "memory",
    "study",
    "cli",
    "choice_page",
)
STORED = Path(__file__).parents[1] / "prefcore" / "benchmarks.json"


def machine() -> str:
    info = Path("/proc/cpuinfo")
    text = info.read_text() if info.exists() else ""
    model = re.search(r"model name\s*: (.*)", text)
    processor = model[1] if model else platform.processor() or platform.machine()
    lanes = " with AVX-512" if "avx512f" in text else ""
    peers = ", ".join(f"{name} {version(name)}" for name in ("numba", "pymoo", "moocore", "scipy"))
    return f"{processor}{lanes}, {platform.system()}, Python {platform.python_version()}, {peers}"


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(NAMES)} (default: all)")
    names = parser.parse_args().names or NAMES
    if unknown := set(names) - set(NAMES):
        parser.error(f"no benchmark {', '.join(unknown)}. Choose from {', '.join(NAMES)}.")
    for library in ("OMP", "OPENBLAS", "MKL"):  # before NumPy is loaded
        os.environ[f"{library}_NUM_THREADS"] = "1"
    from prefcore._storage import atomic_write

    stored = json.loads(STORED.read_text()) if STORED.exists() else {"version": 1, "groups": {}}
    for name in names:
        rows = importlib.import_module(f"benchmarks.{name}").measure()
        for row in rows:
            ratio = row["ours"] / row["theirs"]
            verdict = "" if row["most"] is None else "met" if ratio <= row["most"] else "MISSED"
            print(
                f"{name}: {row['name']}: {row['ours']:.3g} {row['unit']} / {row['theirs']:.3g} "
                f"({row['peer']}) = {ratio:.3g} {verdict}",
                flush=True,
            )
        stored["groups"][name] = {"machine": machine(), "rows": rows}
        with atomic_write(STORED) as file:
            file.write(json.dumps(stored, indent=1).encode() + b"\n")


if __name__ == "__main__":
    main()
