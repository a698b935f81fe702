"""A search on a pymoo problem, against pymoo's own R-NSGA-II on it."""

from functools import partial

from pymoo.problems import get_problem

import prefcore as pc
from benchmarks.timing import best_of, row
from benchmarks.workloads import pymoo_seconds
from prefcore.study.planning.ref_points import default_ref_point


def measure() -> list[dict]:
    rows, problem = [], get_problem("dtlz2", n_var=13, n_obj=4)
    for algorithm, most in {"R-NSGA-II": 1, "MOEA/D-NUMS": None}.items():
        run = partial(pc.optimize, problem, default_ref_point(4), algorithm, progress=False)
        name = f"{algorithm}, pymoo's DTLZ2"
        rows.append(row(name, best_of(run, 3), "pymoo RNSGA2", pymoo_seconds(100), most))
    return rows
