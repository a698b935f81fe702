"""How close computed results come to the printed ones."""

import numpy as np
import pandas as pd
from scipy.stats import kendalltau

from prefcore.paper import printed
from prefcore.study.statistics.comparisons import MARK_COLUMNS, SET_COLUMNS

FACTOR = 1.5
ALL = "all"


_INSTANCE = ["algorithm", "problem", "n_obj"]
_RANKING = ["algorithm", "n_obj", "evaluations"]


def pair_means(sets: pd.DataFrame) -> pd.DataFrame:
    """Put each mean of `compare_sets` beside the printed one, with the factor between them."""
    pairs = _pair(sets, {column: name for name, column in SET_COLUMNS.items()}, "solution_set")
    ratio = pairs["ours"] / pairs["printed"]
    return pairs.assign(factor=np.maximum(ratio, 1 / ratio))


def pair_marks(sets: pd.DataFrame) -> pd.DataFrame:
    """Put each mark of `compare_sets` beside the printed one."""
    return _pair(sets, {column: column for column in MARK_COLUMNS}, "comparison")


def rq1_agreement(sets: pd.DataFrame) -> pd.DataFrame:
    """Count close means and equal marks for each algorithm, and for all of them in a last row."""
    means, marks = pair_means(sets), pair_marks(sets)
    rows = []
    for name in [*means["algorithm"].unique(), ALL]:
        factors, signs = _of(means, name)["factor"], _of(marks, name)
        row = {
            "algorithm": name,
            "cases": len(factors),
            "close": int((factors <= FACTOR).sum()),
            "median_factor": float(factors.median()),
            "equal_marks": int((signs["ours"] == signs["printed"]).sum()),
        }
        rows.append(row)
    return pd.DataFrame(rows)


def pair_rankings(best: pd.DataFrame, others: pd.DataFrame | None = None) -> pd.DataFrame:
    """Compare each ranking of `winners` with the printed one, or with that of `others`."""
    others = printed.rankings() if others is None else others
    pairs = best.merge(
        others[[*_RANKING, "best", "ranking"]], on=_RANKING, suffixes=("", "_other"), validate="1:1"
    )
    rows = list(pairs.itertuples())
    return pairs.assign(
        tau=[_tau(row.ranking, row.ranking_other) for row in rows],
        top_three=[row.best_other in row.ranking[:3] for row in rows],
        contender=[row.best_other in row.contenders for row in rows],
        same_best=pairs["best"] == pairs["best_other"],
    )


def rq2_agreement(best: pd.DataFrame, others: pd.DataFrame | None = None) -> pd.DataFrame:
    """Sum up `pair_rankings` for each algorithm, and for all of them in a last row."""
    pairs = pair_rankings(best, others)
    rows = []
    for name in [*pairs["algorithm"].unique(), ALL]:
        part = _of(pairs, name)
        counts = {key: int(part[key].sum()) for key in ("top_three", "contender", "same_best")}
        rows.append({"algorithm": name, "cases": len(part), "tau": part["tau"].mean()} | counts)
    return pd.DataFrame(rows)


def _pair(sets: pd.DataFrame, names: dict[str, str], label: str) -> pd.DataFrame:
    def long(table: pd.DataFrame, value: str) -> pd.DataFrame:
        wide = table[[*_INSTANCE, *names]].rename(columns=names)
        return wide.melt(_INSTANCE, var_name=label, value_name=value, ignore_index=False)

    ours = long(sets, "ours").sort_index(kind="stable")
    return ours.merge(long(printed.means(), "printed"), on=[*_INSTANCE, label], validate="1:1")


def _of(pairs: pd.DataFrame, name: str) -> pd.DataFrame:
    return pairs if name == ALL else pairs[pairs["algorithm"] == name]


def _tau(ranking: tuple[int, ...], other: tuple[int, ...]) -> float:
    if sorted(ranking) != sorted(other):
        raise ValueError(f"Rankings of different sizes cannot be compared: {ranking} and {other}.")
    return float(kendalltau(range(len(ranking)), [other.index(size) for size in ranking]).statistic)
