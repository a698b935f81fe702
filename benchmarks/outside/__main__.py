"""Compute the scores that are missing, and store them all for the book. It resumes if stopped."""

import argparse
import os
import warnings
from itertools import product
from pathlib import Path

import pandas as pd

from benchmarks.outside.methods import METHODS, scores
from benchmarks.outside.problems import (
    ALL_OF_COCO,
    ENGINEERING,
    FOLDER,
    SOME_OF_COCO,
    UNSEEN,
    is_for_tuning,
    task,
)
from prefcore._storage import atomic_write
from prefcore._workers.failures import Failure
from prefcore._workers.processes import Processes
from prefcore.algorithms import ALGORITHM_NAMES, get_algorithm

STORED = Path(__file__).parents[2] / "prefcore" / "beyond" / "outside.csv"
FEW_EVALUATIONS, SMALL, TO_1000 = [*SOME_OF_COCO, *ENGINEERING], (50, 100, 200), (500, 1000)
QUICK = ("COBYQA", "CMA-ES", "Optuna's TPE", "pymoo's R-NSGA-II", "auto", "surrogate")
# The exact hypervolume of a whole front takes Optuna too long with that problem's five objectives.
UP_TO_THREE = [name for name in UNSEEN if name != "water-resource"]
# A study, a method, its problems, its budgets and its number of runs.
PLAN = [
    ("unseen", "BoTorch's qLogNEHVI", UNSEEN, (50, 100), 3),
    ("unseen", "Optuna's multi-objective GP", UP_TO_THREE, (50, 100), 2),
    ("unseen", "Optuna's GP", UNSEEN, (50, 100), 2),
    *(("unseen", method, UNSEEN, (50, 100), 11) for method in QUICK),
    ("few", "surrogate", FEW_EVALUATIONS, SMALL + TO_1000, 5),
    ("few", "auto", FEW_EVALUATIONS, SMALL + TO_1000, 5),
    ("few", "COBYQA", FEW_EVALUATIONS, SMALL + TO_1000, 5),
    ("few", "CMA-ES", FEW_EVALUATIONS, SMALL + TO_1000, 5),
    ("few", "pymoo's R-NSGA-II", FEW_EVALUATIONS, SMALL + TO_1000, 5),
    ("few", "Optuna's TPE", FEW_EVALUATIONS, SMALL, 5),
    ("few", "Optuna's GP", FEW_EVALUATIONS, SMALL, 3),  # by far the slowest
    ("many", "auto", ALL_OF_COCO, (1000, 10_000), 11),
    ("many", "R-NSGA-II", ALL_OF_COCO, (1000, 10_000), 11),
]
Run = tuple[str, str, str, int, tuple[int, ...]]


def file_of(run: Run) -> Path:
    study, method, problem, seed, _ = run
    version = get_algorithm(method).version if method in ALGORITHM_NAMES else ""
    return FOLDER / f"{study} {method} {version}".strip() / f"{problem} {seed}.csv"


def compute(run: Run) -> None:
    study, method, problem, seed, budgets = run
    with warnings.catch_warnings(action="ignore"):
        values = scores(METHODS[method], task(problem), seed, budgets)
    if study != "unseen":
        del values["seconds"]
    part = "tuning" if is_for_tuning(problem) else "set aside"
    rows = {"study": study, "part": part, "problem": problem, "method": method, "run": seed}
    write(file_of(run), pd.DataFrame(rows | {"evaluations": budgets} | values))


def write(path: Path, table: pd.DataFrame) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with atomic_write(path) as file:
        file.write(table.to_csv(index=False, float_format="%.5g", lineterminator="\n").encode())


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.outside", description=__doc__)
    parser.add_argument("methods", nargs="*", help="compute only these, and store nothing")
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    arguments = parser.parse_args()
    if unknown := set(arguments.methods) - set(METHODS):
        parser.error(f"no method {', '.join(unknown)}. Choose from {', '.join(METHODS)}.")
    runs = [
        (study, method, problem, seed, budgets)
        for study, method, problems, budgets, n_runs in PLAN
        for seed, problem in product(range(n_runs), problems)
        if method in (arguments.methods or METHODS)
    ]
    missing = [run for run in runs if not file_of(run).exists()]
    os.environ |= {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}
    with Processes(compute, arguments.workers) as workers:
        for count, (number, outcome) in enumerate(workers.outcomes(missing), 1):
            if isinstance(outcome, Failure):
                raise outcome.error
            print(f"{count} of {len(missing)}:", *missing[number][1:4], flush=True)
    if not arguments.methods:
        write(STORED, pd.concat(pd.read_csv(file_of(run)) for run in runs))


if __name__ == "__main__":
    main()
