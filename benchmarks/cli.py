"""The whole `prefcore prefpp` process, against a process that only imports numba and pandas."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.timing import row
from benchmarks.workloads import evaluations

PEER = "import numba, pandas"
PREFPP = (
    "-m prefcore prefpp -res_file_path run.csv -pp_file_path chosen.csv "
    "-pref_point_file_path z.csv -n_obj 2 -pset_size 100 -roi_radius 0.1"
)
REPEATS = 7


def write_inputs(folder: Path) -> None:
    """Write files like the paper's samples: all 50,000 evaluations of R-NSGA-II on DTLZ2."""
    np.savetxt(folder / "run.csv", evaluations(2), fmt="%.6f")
    np.savetxt(folder / "z.csv", [0.6, 0.4])


def measure() -> list[dict]:
    with tempfile.TemporaryDirectory() as folder:
        write_inputs(Path(folder))
        # An empty cache of compiled code is what a new installation has.
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(Path(folder, "compiled"))}

        def elapsed(*arguments: str) -> float:
            start = time.perf_counter()
            command = [sys.executable, *arguments]
            subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
            return time.perf_counter() - start

        first = elapsed(*PREFPP.split())
        pairs = [(elapsed(*PREFPP.split()), elapsed("-c", PEER)) for _ in range(REPEATS)]
    warm, peer = map(min, zip(*pairs, strict=True))
    return [
        row("Warm", warm, PEER, peer, most=2),
        row("First call", first, PEER, peer, most=None),
    ]
