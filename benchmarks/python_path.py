"""What a search costs per evaluation, against one call of a trivial function."""

from functools import partial

import numba
import numpy as np

import prefcore as pc
from benchmarks.timing import best_of, row

EVALS, BOUNDS, WISH = 50_000, [(0, 1)] * 10, [0.5, 0.5]
MOST_CALLS = {"R-NSGA-II": 8, "MOEA/D-NUMS": 60}


def trivial(x: np.ndarray) -> tuple[float, float]:
    return x[0], 1 - x[0] + x[1]


def trivial_rows(X: np.ndarray) -> np.ndarray:
    return np.column_stack(trivial(X.T))


def call_only() -> None:
    x = np.full(len(BOUNDS), 0.5)
    for _ in range(EVALS):
        trivial(x)


def ask_and_tell(algorithm: str) -> None:
    optimizer = pc.Optimizer(BOUNDS, WISH, algorithm, max_evals=EVALS)
    while not optimizer.done:
        optimizer.tell([trivial(x) for x in optimizer.ask()])
    len(optimizer.result.archive)  # as optimize does, bring the archive up to date


def measure() -> list[dict]:
    rows, compiled = [], numba.njit(trivial)
    for algorithm, most in MOST_CALLS.items():
        solve = partial(pc.optimize, ref_point=WISH, algorithm=algorithm, progress=False)
        solve = partial(solve, bounds=BOUNDS, max_evals=EVALS)
        runs = {
            "function": partial(solve, trivial),
            "ask and tell": partial(ask_and_tell, algorithm),
            "vectorized function": partial(solve, trivial_rows, vectorized=True),
            "compiled function": partial(solve, compiled),
        }
        for name, run in runs.items():
            # Taking turns exposes both to the same changes in the processor's speed.
            pairs = [(best_of(run, 1), best_of(call_only, 3)) for _ in range(9)]
            total, call = (1e6 * np.min(pairs, axis=0) / EVALS).tolist()
            ours = total - call if name in ("function", "ask and tell") else total
            target = most if name == "function" else None
            rows.append(row(f"{algorithm}, {name}", ours, "one call", call, target, "µs"))
    return rows
