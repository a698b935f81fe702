"""IDSS on a whole archive, against computing as many distances as its iterations need."""

from functools import partial

from scipy.spatial.distance import cdist

import prefcore as pc
from benchmarks.timing import best_of, row
from benchmarks.workloads import evaluations


def measure() -> list[dict]:
    rows = []
    for count in (50_000, 500_000):
        for n_obj in (2, 3, 4, 6):
            F = evaluations(n_obj, count)
            pool = F[pc.non_dominated(F)]
            rows.append(
                row(
                    f"m = {n_obj}, pool of {len(pool):,}",
                    best_of(partial(pc.idss, pool), 30),
                    "cdist, 10,000 by 100",
                    best_of(partial(cdist, F[:10_000], F[:100]), 30),
                    most=1 if count == 50_000 else None,
                )
            )
    return rows
