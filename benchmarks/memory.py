"""Peak memory of the archive and of IDSS, against the size of their input."""

import tracemalloc
from collections.abc import Callable

import numpy as np

import prefcore as pc
from benchmarks.archive import feed
from benchmarks.timing import row
from benchmarks.workloads import evaluations


def peak_megabytes(call: Callable[[np.ndarray], object], F: np.ndarray) -> float:
    """NumPy and numba both report their arrays to tracemalloc."""
    call(F)
    tracemalloc.start()
    call(F)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def measure() -> list[dict]:
    rows = []
    for name, call in (("Archive", feed), ("IDSS", pc.idss)):
        for n_obj in (2, 4, 6):
            for count in (50_000, 500_000):
                F = evaluations(n_obj, count)
                F = F if call is feed else F[pc.non_dominated(F)]
                label = f"{name}, m = {n_obj}, {count:,} evaluations"
                rows.append(row(label, peak_megabytes(call, F), "input", F.nbytes / 1e6, unit="MB"))
    return rows
