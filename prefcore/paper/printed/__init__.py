"""The numbers that the paper prints. They are the paper's results, not this project's.

Source: Ryoji Tanabe (2023), "On the Unbounded External Archive and Population Size in
Preference-based Evolutionary Multi-objective Optimization Using a Reference Point", GECCO '23,
doi:10.1145/3583131.3590511, and its supplement (arXiv:2304.03566).

Given a plan, each function returns only the rows that the plan repeats with the paper's settings.
Its seed and its number of runs may differ.
"""

from importlib.resources import files

import pandas as pd

from prefcore.paper import design
from prefcore.paper.matching import repeated
from prefcore.study import Plan

__all__ = ["ROUNDING", "best_sizes", "means", "rankings"]

# The paper prints four decimals, so a printed mean is this close to the one behind it.
ROUNDING = 0.00005
_CONTEST = {"problem": design.PROBLEMS, "pop_size": design.POP_SIZES, "solution_set": ["UA-PP"]}


def means(plan: Plan | None = None) -> pd.DataFrame:
    """Return the printed Tables 2 and S.1, in the columns of `compare_sets`.

    Examples
    --------
    >>> means().loc[5, ["algorithm", "problem", "pop", "pp_vs_pop"]].tolist()
    ['R-NSGA-II', 'DTLZ2', np.float64(0.0411), '+']
    >>> keys = {"algorithms": "PBEA", "solution_sets": ["POP", "UA-IDSS", "UA-PP"]}
    >>> len(means(Plan(**keys))), len(means(Plan(**keys, k=10)))
    (4, 0)
    """
    return repeated(
        _read("rq1_means.csv"),
        plan,
        pop_size=[design.RQ1_POP_SIZE],
        solution_set=design.RQ1_SETS,
        evaluations=[design.MAX_EVALS],
        radius=[design.RADIUS],
    )


def rankings(plan: Plan | None = None) -> pd.DataFrame:
    """Return the printed Tables 3 and S.2, in the columns of `winners`.

    Examples
    --------
    >>> rankings().loc[4, "ranking"]
    (200, 100, 300, 40, 400, 8, 20, 500)
    """
    table = repeated(_read("rq2_rankings.csv"), plan, **_CONTEST, radius=[design.RADIUS])
    return table.assign(ranking=[tuple(map(int, text.split("/"))) for text in table["ranking"]])


def best_sizes(plan: Plan | None = None) -> pd.DataFrame:
    """Return the printed Tables 4 and S.3 to S.7, in the columns of `winners`.

    Examples
    --------
    >>> list(best_sizes())
    ['table', 'algorithm', 'n_obj', 'radius', 'evaluations', 'best']
    """
    return repeated(_read("rq3_best.csv"), plan, **_CONTEST)


def _read(name: str) -> pd.DataFrame:
    with files(__name__).joinpath(name).open("rb") as file:
        return pd.read_csv(file, dtype={"table": str}).rename(columns={"best_pop_size": "best"})
