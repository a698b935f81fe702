"""Each algorithm with its archive, against pymoo's R-NSGA-II without one."""

from functools import partial

import prefcore as pc
from benchmarks.timing import best_of, row
from benchmarks.workloads import pymoo_seconds
from prefcore.algorithms import PAPER_ALGORITHMS
from prefcore.study.planning.ref_points import default_ref_point

LEAST_SPEEDUP = {20: 50, 100: 50, 500: 30}  # twice this for R-NSGA-II itself


def measure() -> list[dict]:
    rows = []
    for algorithm in PAPER_ALGORITHMS:
        for pop_size, speedup in LEAST_SPEEDUP.items():
            run = partial(
                pc.optimize,
                pc.dtlz(2, 4),
                default_ref_point(4),
                algorithm,
                pop_size=pop_size,
                progress=False,
            )
            # The slower preset counts. optimize returns with the archive up to date.
            ours = max(best_of(partial(run, preset=preset)) for preset in ("paper", "standard"))
            most = 1 / (2 * speedup if algorithm == "R-NSGA-II" else speedup)
            name = f"{algorithm}, population {pop_size}"
            rows.append(row(name, ours, "pymoo RNSGA2", pymoo_seconds(pop_size), most))
    run = partial(pc.optimize, pc.dtlz(2, 4), default_ref_point(4), "auto", progress=False)
    return [*rows, row("auto", best_of(run), "pymoo RNSGA2", pymoo_seconds(100), most=1 / 60)]
