"""The numbers that the paper prints. They are the paper's results, not this project's.

Source: Ryoji Tanabe (2023), "On the Unbounded External Archive and Population Size in
Preference-based Evolutionary Multi-objective Optimization Using a Reference Point", GECCO '23,
doi:10.1145/3583131.3590511, and its supplement (arXiv:2304.03566).
"""

from importlib.resources import files

import pandas as pd

__all__ = ["best_sizes", "means", "rankings"]

# The paper prints four decimals, so a printed mean is this close to the one behind it.
ROUNDING = 0.00005


def means() -> pd.DataFrame:
    """Return the printed Tables 2 and S.1, in the columns of `compare_sets`.

    Examples
    --------
    >>> means().loc[5, ["algorithm", "problem", "pop", "pp_vs_pop"]].tolist()
    ['R-NSGA-II', 'DTLZ2', np.float64(0.0411), '+']
    """
    return _read("rq1_means.csv")


def rankings() -> pd.DataFrame:
    """Return the printed Tables 3 and S.2, in the columns of `winners`.

    Examples
    --------
    >>> rankings().loc[4, "ranking"]
    (200, 100, 300, 40, 400, 8, 20, 500)
    """
    table = _read("rq2_rankings.csv")
    return table.assign(ranking=[tuple(map(int, text.split("/"))) for text in table["ranking"]])


def best_sizes() -> pd.DataFrame:
    """Return the printed Tables 4 and S.3 to S.7, in the columns of `winners`.

    Examples
    --------
    >>> list(best_sizes())
    ['table', 'algorithm', 'n_obj', 'radius', 'evaluations', 'best']
    """
    return _read("rq3_best.csv")


def _read(name: str) -> pd.DataFrame:
    with files(__name__).joinpath(name).open("rb") as file:
        return pd.read_csv(file, dtype={"table": str}).rename(columns={"best_pop_size": "best"})
