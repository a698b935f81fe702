"""The archive, read at every checkpoint, against one batch filter of all the rows."""

from functools import partial
from itertools import pairwise

import moocore
import numpy as np

import prefcore as pc
from benchmarks.timing import best_of, row
from benchmarks.workloads import evaluations


def feed(F: np.ndarray) -> np.ndarray:
    """Feed the paper's 59 checkpoints, stretched to the length of `F`."""
    stops = np.array([*range(0, 1000, 100), *range(1000, 50_001, 1000)]) * (len(F) // 50_000)
    archive = pc.Archive(F.shape[1])
    for start, stop in pairwise(stops):
        archive.add(F[start:stop])
        len(archive)  # no row may be left waiting at a checkpoint
    return archive.ids


def measure() -> list[dict]:
    rows = []
    for count, repeats in ((50_000, 7), (500_000, 2)):
        for n_obj in (2, 3, 4, 6):
            F = evaluations(n_obj, count)
            ids = feed(F)
            if not np.array_equal(ids, np.flatnonzero(moocore.is_nondominated(F))):
                raise AssertionError(f"The archive and moocore disagree at m = {n_obj}.")
            rows.append(
                row(
                    f"m = {n_obj}, {len(ids):,} of {count:,} kept",
                    best_of(partial(feed, F), repeats),
                    "moocore.is_nondominated",
                    best_of(partial(moocore.is_nondominated, F), repeats),
                    most=None if count > 50_000 else 3 if n_obj <= 3 else 1,
                )
            )
    return rows
