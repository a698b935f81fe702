"""Statistics on the tidy table of a study: marks, rankings and their uncertainty.

A *cell* is one combination of the columns in `KEYS`. Its runs are independent, and are what the
bootstrap resamples. Smaller scores are better, and a run that found
nothing feasible scores infinity.
"""

import warnings
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import stats

__all__ = ["compare", "compare_sets", "mark", "mean_bands", "rank", "winners"]

SCORE = "igd_plus_c"
INSTANCE = ("problem", "n_obj", "ref_point")
KEYS = ("algorithm", *INSTANCE, "pop_size", "evaluations", "radius", "solution_set")
SET_COLUMNS = {"POP": "pop", "UA-IDSS": "ua_idss", "UA-PP": "ua_pp"}
MARK_COLUMNS = {
    "idss_vs_pop": ("UA-IDSS", "POP"),
    "pp_vs_pop": ("UA-PP", "POP"),
    "pp_vs_idss": ("UA-PP", "UA-IDSS"),
}
_SAME_RUNS = ("solution_set", "evaluations", "radius")
ALPHA = 0.05
LEVEL = 0.95
RESAMPLES = 2000

Floats = NDArray[np.float64]


def mark(scores: ArrayLike, baseline: ArrayLike, alpha: float = ALPHA) -> str:
    """Compare two samples by the two-sided Wilcoxon rank-sum test, corrected for ties.

    Parameters
    ----------
    scores, baseline : array_like
        One score a run. Smaller is better.
    alpha : float
        The significance level.

    Returns
    -------
    str
        ``"+"`` if `scores` is significantly better, ``"-"`` if worse, else ``"~"``.

    Examples
    --------
    >>> mark([1, 2, 3, 4, 5], [6, 7, 8, 9, 10]), mark([1, 3, 5], [2, 4, 6])
    ('+', '~')
    """
    first, second = np.asarray(scores, dtype=float), np.asarray(baseline, dtype=float)
    if not (first.size and second.size) or np.isnan(first).any() or np.isnan(second).any():
        raise ValueError("Each sample needs at least one score, and no NaN.")
    test = stats.mannwhitneyu(first, second)
    if not test.pvalue < alpha:
        return "~"
    return "+" if test.statistic < first.size * second.size / 2 else "-"


def mean_bands(
    results: pd.DataFrame, *, level: float = LEVEL, resamples: int = RESAMPLES, seed: int = 0
) -> pd.DataFrame:
    """Return each cell's mean score with a percentile bootstrap interval.

    Parameters
    ----------
    results : DataFrame
        A study's table, or any subset of its rows and key columns that keeps the cells apart.
    level : float
        The confidence level.
    resamples, seed : int
        The size and the seed of the bootstrap.

    Returns
    -------
    DataFrame
        The key columns, then ``runs``, ``mean``, ``low`` and ``high``.

    Examples
    --------
    >>> results = pd.DataFrame({"pop_size": 8, "run": [0, 1, 2], "igd_plus_c": [1.0, 2.0, 6.0]})
    >>> mean_bands(results)
       pop_size  runs  mean  low  high
    0         8     3   3.0  1.0   6.0
    """
    cells, samples = split_cells(results)
    ends = [interval(resampled_means(sample, resamples, seed), level) for sample in samples]
    low, high = np.transpose(ends)
    means = [sample.mean() for sample in samples]
    return cells.assign(runs=[len(sample) for sample in samples], mean=means, low=low, high=high)


def compare(
    results: pd.DataFrame,
    of: str,
    baseline: Any,
    *,
    alpha: float = ALPHA,
    resamples: int = RESAMPLES,
    seed: int = 0,
) -> pd.DataFrame:
    """Compare each value of one key column with a baseline value, all else being equal.

    Solution sets, budgets and radii are scored on the same runs, so these are resampled in pairs.

    Parameters
    ----------
    results : DataFrame
        A study's table.
    of : str
        The key column whose values are compared, such as ``"algorithm"``.
    baseline : object
        The value that the others are held against.
    alpha : float
        The significance level of the marks.
    resamples, seed : int
        The size and the seed of the bootstrap.

    Returns
    -------
    DataFrame
        A row for each cell that has a baseline: its key columns, ``mean``, ``baseline_mean``,
        their ``ratio`` with its 95% interval ``low`` and ``high``, and the Wilcoxon ``mark``.

    Examples
    --------
    >>> results = pd.DataFrame(
    ...     {"algorithm": list("aaaabbbb"), "run": [0, 1, 2, 3] * 2, "igd_plus_c": range(1, 9)}
    ... )
    >>> compare(results, "algorithm", "a")[["algorithm", "ratio", "mark"]]
      algorithm  ratio mark
    0         b    2.6    -
    """
    rows = []
    for setting, samples in _contests(results, of):
        if baseline not in samples:
            continue
        base = samples.pop(baseline)
        base_means = resampled_means(base, resamples, seed, stream=0 if of in _SAME_RUNS else 1)
        for value, sample in samples.items():
            low, high = interval(ratio(resampled_means(sample, resamples, seed), base_means))
            means = {"mean": sample.mean(), "baseline_mean": base.mean()}
            spread = {"ratio": float(ratio(*means.values())), "low": low, "high": high}
            rows.append(
                setting | {of: value} | means | spread | {"mark": mark(sample, base, alpha)}
            )
    if not rows:
        raise ValueError(f"No cell can be compared with {of} = {baseline!r}: run it and another.")
    return pd.DataFrame(rows)


def compare_sets(results: pd.DataFrame, *, alpha: float = ALPHA) -> pd.DataFrame:
    """Compare POP, UA-IDSS and UA-PP as the paper's Table 2 does.

    Parameters
    ----------
    results : DataFrame
        A study's table. Each setting that has all three sets gives a row.
    alpha : float
        The significance level of the marks.

    Returns
    -------
    DataFrame
        The key columns, ``runs``, the means ``pop``, ``ua_idss`` and ``ua_pp``, and the marks
        ``idss_vs_pop``, ``pp_vs_pop`` and ``pp_vs_idss``.

    Examples
    --------
    >>> sets = np.repeat(["UA-PP", "UA-IDSS", "POP"], 4)
    >>> results = pd.DataFrame(
    ...     {"solution_set": sets, "run": [0, 1, 2, 3] * 3, "igd_plus_c": range(12)}
    ... )
    >>> compare_sets(results)
       runs  pop  ua_idss  ua_pp idss_vs_pop pp_vs_pop pp_vs_idss
    0     4  9.5      5.5    1.5           +         +          +
    """
    keys = [key for key in _keys(results) if key != "solution_set"]
    rows = []
    for setting, samples in _contests(results, "solution_set"):
        if samples.keys() >= SET_COLUMNS.keys():
            means = {column: samples[name].mean() for name, column in SET_COLUMNS.items()}
            marks = {c: mark(samples[a], samples[b], alpha) for c, (a, b) in MARK_COLUMNS.items()}
            rows.append(setting | {"runs": len(samples["POP"])} | means | marks)
    return pd.DataFrame(rows, columns=[*keys, "runs", *SET_COLUMNS.values(), *MARK_COLUMNS])


def rank(
    results: pd.DataFrame,
    of: str | Sequence[str] = "pop_size",
    over: str | Sequence[str] = "problem",
    *,
    resamples: int = RESAMPLES,
    seed: int = 0,
) -> pd.DataFrame:
    """Rank candidates by Friedman's average ranks, and count their wins in a bootstrap.

    On each problem the candidates are ranked by mean score, and the ranks are averaged. A tie goes
    to the smaller number, or to the name that comes first in `results`. A problem that lacks a
    candidate is left out, with a warning.

    Parameters
    ----------
    results : DataFrame
        A study's table. Each combination of the other key columns gets its own ranking.
    of : str or list of str
        The key columns that name a candidate.
    over : str or list of str
        The key columns that name a problem. Each reference point of a problem counts as one.
    resamples, seed : int
        The size and the seed of the bootstrap.

    Returns
    -------
    DataFrame
        A row for each candidate in each ranking: the key columns but `over`, then ``mean_rank``,
        ``place`` (1 is best) and ``wins``, the share of resamples in which it comes first.

    Examples
    --------
    >>> results = pd.DataFrame(
    ...     {"problem": "A", "pop_size": [8, 8, 20, 20], "run": [0, 1] * 2,
    ...      "igd_plus_c": [3, 4, 1, 2]}
    ... )
    >>> rank(results)
       pop_size  mean_rank  place  wins
    0         8        2.0      2   0.0
    1        20        1.0      1   1.0
    """
    of, over = _columns(results, of), _columns(results, over)
    if "problem" in over and "ref_point" in results and "ref_point" not in of + over:
        over.append("ref_point")
    cells, samples = split_cells(results, [*of, *over])
    by = [key for key in cells if key not in of + over]
    candidate, block = _group_ids(cells, of), _group_ids(cells, over)
    firsts: list[int] = []
    outcomes, left_out = [], 0
    for rows in _split(np.arange(len(cells)), _group_ids(cells, by)):
        _, first, column = np.unique(candidate[rows], return_index=True, return_inverse=True)
        blocks, line = np.unique(block[rows], return_inverse=True)
        grid = np.full((len(blocks), len(first)), -1)
        grid[line, column] = rows
        complete = (grid >= 0).all(axis=1)
        left_out += int((~complete).sum())
        if complete.any():
            firsts.extend(rows[first])
            outcomes.append(_friedman(grid[complete], samples, resamples, seed))
    if not outcomes:
        raise ValueError(f"No {' and '.join(over)} has every {' and '.join(of)}: finish the study.")
    if left_out:
        message = f"{left_out} incomplete blocks of {' and '.join(over)} are left out of the ranks."
        warnings.warn(message, stacklevel=2)
    mean_rank, place, wins = (np.concatenate(part) for part in zip(*outcomes, strict=True))
    ranked = cells.loc[firsts, by + of].reset_index(drop=True)
    return ranked.assign(mean_rank=mean_rank, place=place, wins=wins)


def winners(ranks: pd.DataFrame, of: str = "pop_size", *, level: float = LEVEL) -> pd.DataFrame:
    """Sum up each ranking of `rank` in one row.

    Parameters
    ----------
    ranks : DataFrame
        What `rank` returned.
    of : str
        The column that names a candidate.
    level : float
        The share of resamples that the contenders must cover.

    Returns
    -------
    DataFrame
        The other key columns, then ``best``, ``ranking`` (a tuple, best first), ``wins`` (the
        best's share of resamples) and ``contenders``: the best, and the most frequent other
        winners until `level` is covered.

    Examples
    --------
    >>> ranks = pd.DataFrame({"pop_size": [8, 20, 40], "place": [2, 1, 3], "wins": [0.3, 0.7, 0]})
    >>> winners(ranks)
       best      ranking  wins contenders
    0    20  (20, 8, 40)   0.7    (8, 20)
    """
    by = [key for key in _keys(ranks) if key != of]
    rows = []
    for positions in _split(np.arange(len(ranks)), _group_ids(ranks, by)):
        group = ranks.iloc[positions]
        names, wins = group[of].tolist(), group["wins"].to_numpy()
        order = np.argsort(group["place"].to_numpy())
        queue = [order[0], *(i for i in np.argsort(-wins, kind="stable") if i != order[0])]
        needed = int(np.searchsorted(np.cumsum(wins[queue]), level - 1e-9)) + 1
        summary = {
            "best": names[order[0]],
            "ranking": tuple(names[i] for i in order),
            "wins": wins[order[0]],
            "contenders": tuple(names[i] for i in sorted(queue[:needed])),
        }
        rows.append({key: group[key].iloc[0] for key in by} | summary)
    return pd.DataFrame(rows)


def split_cells(
    results: pd.DataFrame, extra_keys: Sequence[str] = ()
) -> tuple[pd.DataFrame, list[Floats]]:
    """Return the distinct cells, and for each its scores in the order of the runs."""
    _columns(results, ["run", SCORE])
    if results.empty:
        raise ValueError("The table of results has no rows: check the filter that made it.")
    keys = list(dict.fromkeys([*_keys(results), *extra_keys]))
    scores, runs = results[SCORE].to_numpy(dtype=float), results["run"].to_numpy()
    if np.isnan(scores).any():
        row = results.index[np.isnan(scores)][0]
        raise ValueError(f"{SCORE} is NaN in row {row}. Use infinity for a run that failed.")
    ids = _group_ids(results, keys)
    order = np.lexsort((runs, ids))
    same_cell = np.diff(ids[order]) == 0
    repeated = same_cell & (runs[order][1:] == runs[order][:-1])
    if repeated.any():
        row = results.iloc[order[repeated.argmax()]]
        cell = ", ".join(f"{key} = {row[key]}" for key in [*keys, "run"])
        raise ValueError(
            f"Two rows have {cell}. The table mixes settings: keep one, or give each its own"
            " name in the algorithm column."
        )
    starts = np.flatnonzero(~same_cell) + 1
    cells = results.iloc[order[np.r_[0, starts]]][keys].reset_index(drop=True)
    names = {key: object for key in keys if isinstance(cells[key].dtype, pd.CategoricalDtype)}
    return cells.astype(names), np.split(scores[order], starts)


def resampled_means(
    sample: Floats, resamples: int = RESAMPLES, seed: int = 0, stream: int = 0
) -> Floats:
    """Return bootstrap means. Samples that are held against each other need different streams."""
    counts = _resample_counts(len(sample), resamples, seed, stream)
    failed = np.isinf(sample)
    if failed.all():
        return np.full(resamples, np.inf)
    # Measured from the least score, equal scores give exactly equal means, so ties stay ties.
    least = sample.min()
    means = least + counts @ np.where(failed, 0, sample - least) / len(sample)
    if failed.any():
        means[counts[:, failed].any(axis=1)] = np.inf
    return means


def interval(values: Floats, level: float = LEVEL) -> tuple[float, float]:
    """Return the ends of the central share `level` of `values`, which may be infinite."""
    if not 0 < level < 1:
        raise ValueError(f"level must lie between 0 and 1, such as 0.95, not {level}.")
    ordered = np.sort(values)
    tail = int(len(ordered) * (1 - level) / 2)
    return float(ordered[tail]), float(ordered[-1 - tail])


def ratio(scores: ArrayLike, baseline: ArrayLike) -> Floats:
    """Divide, with 1 for equal values, also for two zeros or two infinities."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(np.equal(scores, baseline), 1.0, np.divide(scores, baseline))


@lru_cache(maxsize=256)
def _resample_counts(runs: int, resamples: int, seed: int, stream: int) -> Floats:
    if resamples < 1:
        raise ValueError(f"resamples must be at least 1, not {resamples}.")
    generator = np.random.default_rng([seed, stream])
    return generator.multinomial(runs, np.full(runs, 1 / runs), resamples).astype(float)


def _friedman(
    grid: NDArray[np.intp], samples: list[Floats], resamples: int, seed: int
) -> tuple[Floats, NDArray[np.intp], Floats]:
    """Return mean ranks, places and win shares. `grid` holds a sample's position by problem."""
    chosen = [samples[cell] for cell in grid.flat]
    observed = np.reshape([sample.mean() for sample in chosen], grid.shape)
    mean_rank = stats.rankdata(observed, axis=1).mean(axis=0)
    resampled = [resampled_means(s, resamples, seed, stream) for stream, s in enumerate(chosen)]
    means = np.reshape(resampled, (*grid.shape, resamples))
    # Rivals beaten less rivals lost to orders the candidates as rank sums do, without a sort.
    lead = np.zeros((grid.shape[1], resamples), dtype=int)
    for rival in range(grid.shape[1]):
        lead += (means < means[:, [rival]]).sum(axis=0) - (means > means[:, [rival]]).sum(axis=0)
    wins = np.bincount(lead.argmax(axis=0), minlength=grid.shape[1]) / resamples
    return mean_rank, stats.rankdata(mean_rank, method="ordinal").astype(np.intp), wins


def _contests(results: pd.DataFrame, of: str) -> list[tuple[dict[str, Any], dict[Any, Floats]]]:
    """Group the cells that differ in `of` alone: their shared setting, and a sample by value."""
    cells, samples = split_cells(results, _columns(results, of))
    by = [key for key in cells if key != of]
    records = cells.to_dict("records")
    return [
        ({key: records[rows[0]][key] for key in by}, {records[i][of]: samples[i] for i in rows})
        for rows in _split(np.arange(len(cells)), _group_ids(cells, by))
    ]


def _keys(frame: pd.DataFrame) -> list[str]:
    return [key for key in KEYS if key in frame]


def _columns(frame: pd.DataFrame, names: str | Sequence[str]) -> list[str]:
    names = [names] if isinstance(names, str) else list(names)
    for name in names:
        if name not in frame:
            raise ValueError(f"The table has no column {name!r}. It has {list(frame.columns)}.")
    return names


def _group_ids(frame: pd.DataFrame, keys: Sequence[str]) -> NDArray[np.intp]:
    """Number the combinations of `keys`: numbers ascending, names in order of appearance."""
    ids = np.zeros(len(frame), dtype=np.intp)
    for key in keys:
        numeric = pd.api.types.is_numeric_dtype(frame[key])
        codes, values = pd.factorize(frame[key], sort=numeric, use_na_sentinel=False)
        ids = ids * len(values) + codes
    return ids


def _split(values: NDArray[np.intp], ids: NDArray[np.intp]) -> list[NDArray[np.intp]]:
    order = np.argsort(ids, kind="stable")
    return np.split(values[order], np.flatnonzero(np.diff(ids[order])) + 1)
