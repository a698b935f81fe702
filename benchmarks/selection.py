"""The whole of `select` on a million rows, against moocore's filter alone."""

import time
from collections.abc import Iterator

import moocore
import numpy as np

import prefcore as pc
from benchmarks.timing import row
from benchmarks.workloads import front, select_seconds

COUNT = 1_000_000


def cases() -> Iterator[tuple[str, np.ndarray, float | None]]:
    for n_obj in (3, 4, 5, 6):
        for shape in ("spherical", "linear"):
            yield f"{shape} front", front(shape, n_obj, COUNT), 1
    random = np.random.default_rng(0)
    for n_obj in (3, 4):
        F = front("spherical", n_obj, COUNT)
        yield "sorted front", F[F[:, 0].argsort()], None
        yield "five copies of each row", random.permutation(np.tile(F[: COUNT // 5], (5, 1))), None
        yield "front rounded to two digits", F.round(2), None
        yield "mostly dominated", random.random(F.shape), None


def measure() -> list[dict]:
    rows = []
    for name, F, most in cases():
        times: list[float] = []
        while len(times) < 5 and sum(times) < 3:  # a call of many seconds needs no repeat
            start = time.process_time()
            marks = moocore.is_nondominated(F)
            times.append(time.process_time() - start)
        label = f"m = {F.shape[1]}, {name}"
        if not np.array_equal(pc.non_dominated(F), np.flatnonzero(marks)):
            raise AssertionError(f"The filter and moocore disagree at {label}.")
        rows.append(row(label, select_seconds(F), "moocore.is_nondominated", min(times), most))
    return rows
