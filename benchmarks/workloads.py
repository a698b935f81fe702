"""The inputs and the peer that several benchmarks share."""

from functools import cache, partial

import numpy as np

import prefcore as pc
from benchmarks.timing import best_of
from prefcore.study.planning.ref_points import default_ref_point


@cache
def evaluations(n_obj: int, count: int = 50_000) -> np.ndarray:
    """Return every objective vector of one run of R-NSGA-II on DTLZ2, in order."""
    problem, batches = pc.dtlz(2, n_obj), []
    optimizer = pc.Optimizer([(0, 1)] * problem.n_var, default_ref_point(n_obj), max_evals=count)
    while not optimizer.done:
        batches.append(problem.evaluate(optimizer.ask()))
        optimizer.tell(batches[-1])
    return np.concatenate(batches)


@cache
def pymoo_seconds(pop_size: int) -> float:
    """Time pymoo's R-NSGA-II on 50,000 evaluations of DTLZ2 with four objectives."""
    from pymoo.algorithms.moo.rnsga2 import RNSGA2
    from pymoo.optimize import minimize
    from pymoo.problems import get_problem

    def run() -> None:
        algorithm = RNSGA2(np.array([default_ref_point(4)]), pop_size=pop_size, epsilon=0.001)
        minimize(get_problem("dtlz2", n_var=13, n_obj=4), algorithm, ("n_eval", 50_000), seed=0)

    return best_of(run, 2)


def front(shape: str, n_obj: int, count: int) -> np.ndarray:
    """Return mutually non-dominated rows in random order, on a "spherical" or "linear" front."""
    points = np.random.default_rng(0).dirichlet(np.ones(n_obj), count)
    return {"linear": points, "spherical": np.sqrt(points)}[shape]


def select_seconds(F: np.ndarray, repeats: int = 5) -> float:
    """Time the whole of `select`, with its defaults and a wish in the middle of the rows."""
    return best_of(partial(pc.select, F, F.mean(axis=0)), repeats)
