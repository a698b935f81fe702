import os
import subprocess
import sys

SCRIPT = """
import numba, numpy as np
from prefcore._kernels.geometry import extent

points = np.eye(2)
extent.parts.compile((numba.typeof(points),))
print(extent(points)[1])
"""


def test_a_process_that_translated_a_kernel_itself_can_load_anothers_machine_code(tmp_path):
    """Two processes that start at once do this, and give the kernel the same inner name."""
    for _ in range(2):
        done = subprocess.run(
            [sys.executable, "-c", SCRIPT],
            env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)},
            capture_output=True,
            text=True,
        )
        assert done.stdout == "[1. 1.]\n", done.stderr
        parts = list(tmp_path.rglob("*.part"))
        assert parts
        for path in parts:
            path.unlink()
