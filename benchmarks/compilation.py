"""A process that has to compile an algorithm, against the same process once that is cached."""

import os
import subprocess
import sys
import tempfile
import time

from benchmarks.timing import row
from prefcore.algorithms import PAPER_ALGORITHMS

SCRIPT = (
    "import sys, prefcore as pc;"
    "pc.optimize(pc.dtlz(2, 4), [0.4, 0.3, 0.2, 0.1], sys.argv[1]).select()"
)


def elapsed(algorithm: str, cache: str) -> float:
    start = time.perf_counter()
    environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
    command = [sys.executable, "-c", SCRIPT, algorithm]
    subprocess.run(command, env=environment, check=True, capture_output=True)
    return time.perf_counter() - start


def measure() -> list[dict]:
    rows = []
    for algorithm in PAPER_ALGORITHMS:
        with tempfile.TemporaryDirectory() as cache:
            first, second = elapsed(algorithm, cache), elapsed(algorithm, cache)
        rows.append(row(f"{algorithm}, first process", first, "second process", second))
    return rows
