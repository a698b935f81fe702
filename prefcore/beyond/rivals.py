"""The stored scores of other libraries' searches, which are too slow for a plan of 31 runs.

``python -m prefcore.beyond.rivals`` recomputes those on the paper's instances.
"""

from itertools import product
from math import comb
from pathlib import Path

import numpy as np
import pandas as pd

import prefcore as pc
from prefcore._storage import atomic_write
from prefcore.paper.design import PROBLEMS, RQ2_N_OBJ
from prefcore.problems import get_problem
from prefcore.study import default_ref_point

__all__ = ["outside_scores", "rival_run", "rival_scores"]

_FILE = Path(__file__).with_name("rivals.csv")
_RUNS, _BUDGETS = 11, (1_000, 5_000, 10_000)


def rival_run(
    algorithm: str, problem: str, n_obj: int, run: int, budgets: tuple[int, ...] = _BUDGETS
) -> pd.DataFrame:
    """Run pymoo's "R-NSGA-II" or "R-NSGA-III" once, with its defaults and about 100 members.

    At each budget, the population ("POP") and the selection from all evaluations ("UA-PP") are
    scored. The population is that of the generation in which the budget runs out.

    Examples
    --------
    >>> rival_run("R-NSGA-II", "DTLZ2", 2, run=0, budgets=(200,)).solution_set.tolist()
    ['POP', 'UA-PP']
    """
    from pymoo.algorithms.moo.rnsga2 import RNSGA2
    from pymoo.algorithms.moo.rnsga3 import RNSGA3
    from pymoo.problems import get_problem as pymoo_problem

    ours, z = get_problem(problem, n_obj), np.array([default_ref_point(n_obj)])
    # R-NSGA-III needs the size of a simplex lattice.
    sizes = [comb(steps + n_obj - 1, steps) for steps in range(1, 100)]
    lattice = min(sizes, key=lambda size: abs(size - 100))
    search = {"R-NSGA-II": RNSGA2(z, pop_size=100), "R-NSGA-III": RNSGA3(z, lattice)}[algorithm]
    theirs = pymoo_problem(problem.lower(), n_var=ours.n_var, n_obj=n_obj)
    search.setup(theirs, termination=("n_eval", max(budgets)), seed=run)
    seen, rows = np.empty((0, n_obj)), []
    for budget in sorted(budgets):
        while len(seen) < budget:
            children = search.evaluator.eval(theirs, search.ask())
            seen = np.vstack([seen, children.get("F")])
            search.tell(children)
        chosen = seen[pc.select(seen[:budget], z, scale=ours.scale, seed=run)]
        for name, F in {"POP": search.pop.get("F"), "UA-PP": chosen}.items():
            score = pc.igd_plus(F, ours.roi_points(z))
            rows.append((f"pymoo's {algorithm}", problem, n_obj, run, budget, name, score))
    columns = ["algorithm", "problem", "n_obj", "run", "evaluations", "solution_set", "igd_plus_c"]
    return pd.DataFrame(rows, columns=columns)


def rival_scores() -> pd.DataFrame:
    """Return the stored values of `rival_run`, for the paper's 12 instances.

    Examples
    --------
    >>> rival_scores().run.nunique()
    11
    """
    return pd.read_csv(_FILE)


def outside_scores() -> pd.DataFrame:
    """Return the scores of our searches and of other tools, on problems that we did not write.

    There is a row for each run and budget. `study` is "few" or "many" evaluations, or "unseen" for
    problems that share nothing with those for tuning. `part` is "tuning" or "set aside". `seconds`
    is the CPU time for each evaluation, in "unseen" alone. ``make outside`` recomputes them.

    Examples
    --------
    >>> list(outside_scores())
    ['study', 'part', 'problem', 'method', 'run', 'evaluations', 'igd_plus', 'seconds']
    """
    return pd.read_csv(_FILE.with_name("outside.csv"))


if __name__ == "__main__":
    cells = product(("R-NSGA-II", "R-NSGA-III"), PROBLEMS, RQ2_N_OBJ, range(_RUNS))
    table = pd.concat(rival_run(*cell) for cell in cells)
    with atomic_write(_FILE) as file:
        file.write(table.to_csv(index=False, float_format="%.6g", lineterminator="\n").encode())
