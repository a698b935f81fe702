"""What workers gain on a function that sleeps, by the wall clock, their start included."""

import tempfile
import time
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

import prefcore as pc
from benchmarks.timing import row

# Evaluations, and the seconds that each sleeps.
WORKLOADS = ((200, 0.25), (500, 0.05))
WORKLOAD_OF_SIXTEEN = (640, 0.25)


def elapsed(algorithm: str, max_evals: int, seconds: float, **keys: Any) -> float:
    def sleeping(x: np.ndarray) -> tuple[float, float]:
        time.sleep(seconds)
        return x[0], 1 - x[0] + x[1]

    keys |= {"max_evals": max_evals, "progress": False}
    start = time.perf_counter()
    pc.optimize(sleeping, [0.5, 0.5], algorithm, bounds=[(0, 1)] * 10, **keys)
    return time.perf_counter() - start


def compared(
    algorithm: str, count: int, seconds: float, workers: int, speedup: float, **keys: Any
) -> dict:
    elapsed(algorithm, count, 0.0, **keys)  # compiles
    alone = elapsed(algorithm, count, seconds, **keys)
    with tempfile.TemporaryDirectory() as folder:
        resume = Path(folder, "run.npz")
        shared = elapsed(algorithm, count, seconds, workers=workers, resume=resume, **keys)
    settings = "".join(f" with {name}={value}" for name, value in keys.items())
    name = f"{algorithm}{settings}, {count} evaluations of {seconds:g} s on {workers} workers"
    return row(name, shared, "no workers", alone, 1 / speedup)


def measure() -> list[dict]:
    rows = [
        compared(algorithm, *workload, workers=4, speedup=3.5)
        for algorithm, workload in product(("R-NSGA-II", "auto"), WORKLOADS)
    ]
    return [*rows, compared("auto", *WORKLOAD_OF_SIXTEEN, workers=16, speedup=12, batch_size=16)]
