"""The README's example in a new installation, against a process that does its job with pymoo."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

from benchmarks.timing import row

OURS = """
import sys
import prefcore as pc

result = pc.optimize(pc.dtlz(2, n_obj=3), [0.5, 0.3, 0.2], sys.argv[1])
print(result.select(k=10).F)
"""
# pymoo is spared the archive and the selection.
PYMOO = """
import numpy as np
from pymoo.algorithms.moo.rnsga2 import RNSGA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem

algorithm = RNSGA2(np.array([[0.5, 0.3, 0.2]]), pop_size=100, epsilon=0.001)
problem = get_problem("dtlz2", n_var=12, n_obj=3)
print(minimize(problem, algorithm, ("n_eval", 50_000), seed=0).F)
"""
ALGORITHMS = ("R-NSGA-II", "auto")


def cold_seconds(script: str, *arguments: str, **variables: str) -> float:
    """Time a whole process by the clock, with nothing compiled beforehand."""
    with tempfile.TemporaryDirectory() as cache:
        environment = {**os.environ, "NUMBA_CACHE_DIR": cache, **variables}
        command = [sys.executable, "-c", script, *arguments]
        start = time.perf_counter()
        subprocess.run(command, env=environment, check=True, capture_output=True)
        return time.perf_counter() - start


def measure() -> list[dict]:
    # Taking turns exposes all to the same changes in the processor's speed.
    rounds = [
        [
            cold_seconds(PYMOO),
            *(cold_seconds(OURS, name) for name in ALGORITHMS),
            cold_seconds(OURS, "auto", PREFCORE_PLAIN_NUMBA="1"),
        ]
        for _ in range(3)
    ]
    theirs, *ours, plain = map(statistics.median, zip(*rounds, strict=True))
    rows = [
        row(f"{name}, first process", seconds, "pymoo RNSGA2", theirs, 2)
        for name, seconds in zip(ALGORITHMS, ours, strict=True)
    ]
    return [*rows, row("auto, first process with plain numba", plain, "pymoo RNSGA2", theirs)]
