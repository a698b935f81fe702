"""Our full-scale run of the paper's plan, which ships with the package."""

from pathlib import Path

import pandas as pd

from prefcore.paper.design import plan
from prefcore.study.storage.matching import PlanValues
from prefcore.study.storage.shipped import shipped_rows

FOLDER = Path(__file__).with_name("results")


def results() -> pd.DataFrame:
    """Return the stored results of the paper's whole plan. Nothing is computed.

    Returns
    -------
    DataFrame
        One row a value, with the columns of `prefcore.study.run_study`.

    Examples
    --------
    >>> table = results()
    >>> table[["algorithm", "problem", "n_obj", "pop_size", "run"]].drop_duplicates().shape[0]
    19344
    """
    values = PlanValues(plan())
    values.fill(shipped_rows(FOLDER))
    values.require_complete(FOLDER)
    return values.frame()
