"""Statistics on the tidy table of a study: marks, rankings and their uncertainty.

A *cell* is one combination of the key columns, which are all but ``run`` and the score. Its runs
are independent, and are what the bootstrap resamples. With fewer than `FEWEST_TO_RESAMPLE` runs,
intervals come out too narrow and winners too certain. Smaller scores are better, and a run that
found nothing feasible scores infinity.
"""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import stats

from prefcore.study.samples import (
    ALPHA,
    FEWEST_TO_RESAMPLE,
    LEVEL,
    RESAMPLES,
    Difference,
    Floats,
    Statistic,
    can_detect,
    check_analysis,
    compare_samples,
    corrected,
    interval,
    resampled,
    summarize,
)
from prefcore.study.tidy import contests, group_ids, keys_in, require_columns, split_by, split_cells

__all__ = [
    "FEWEST_TO_RESAMPLE",
    "Difference",
    "can_detect",
    "check_analysis",
    "compare",
    "compare_samples",
    "compare_sets",
    "corrected",
    "mark",
    "mean_bands",
    "pool",
    "rank",
    "winners",
]

SET_COLUMNS = {"POP": "pop", "UA-IDSS": "ua_idss", "UA-PP": "ua_pp"}
MARK_COLUMNS = {
    "idss_vs_pop": ("UA-IDSS", "POP"),
    "pp_vs_pop": ("UA-PP", "POP"),
    "pp_vs_idss": ("UA-PP", "UA-IDSS"),
}
_SAME_RUNS = ("solution_set", "evaluations", "radius")


def mark(scores: ArrayLike, baseline: ArrayLike, alpha: float = ALPHA) -> str:
    """Compare two samples by the two-sided Wilcoxon rank-sum test, corrected for ties.

    Parameters
    ----------
    scores, baseline : array_like
        One score per run. Smaller is better.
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
    found = compare_samples(scores, baseline, resamples=1)
    return found.sign if found.p_value < alpha else "~"


def mean_bands(
    results: pd.DataFrame,
    *,
    level: float = LEVEL,
    resamples: int = RESAMPLES,
    seed: int = 0,
    statistic: Statistic = "mean",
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
    statistic : str or callable
        What takes the place of the mean, as in `compare_samples`.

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
    check_analysis(statistic)
    cells, samples = split_cells(results)
    ends = [interval(resampled(sample, statistic, resamples, seed), level) for sample in samples]
    low, high = np.transpose(ends)
    means = [summarize(sample, statistic) for sample in samples]
    return cells.assign(runs=[len(sample) for sample in samples], mean=means, low=low, high=high)


def compare(
    results: pd.DataFrame,
    of: str,
    baseline: Any,
    *,
    alpha: float = ALPHA,
    resamples: int = RESAMPLES,
    seed: int = 0,
    statistic: Statistic = "mean",
    test: str = "rank-sum",
    correction: str | None = None,
    draws: bool = False,
) -> pd.DataFrame:
    """Compare each value of one key column with a baseline value, all else being equal.

    Solution sets, budgets and radii are scored on the same runs, so these are resampled in pairs.
    The test that uses those pairs is ``"signed-rank"``; the default is the paper's.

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
    statistic, test : str
        As in `compare_samples`. The columns of means then hold that statistic.
    correction : {None, "holm"}
        The correction for the number of tests, which are all those of this call.
    draws : bool
        Add a column with the ratio in each resample, which `pool` needs.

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
    rows, differences = [], []
    for setting, samples in contests(results, of):
        if baseline not in samples:
            continue
        base = samples.pop(baseline)
        for value, sample in samples.items():
            found = _compare_runs(sample, base, of in _SAME_RUNS, statistic, test, resamples, seed)
            mean, baseline_mean = (summarize(s.to_numpy(), statistic) for s in (sample, base))
            spread = {"ratio": found.ratio, "low": found.low, "high": found.high}
            rows.append(
                setting | {of: value, "mean": mean, "baseline_mean": baseline_mean} | spread
            )
            differences.append(found)
    if not rows:
        raise ValueError(f"No cell can be compared with {of} = {baseline!r}: run it and another.")
    table = pd.DataFrame(rows).assign(mark=_marks(differences, correction, alpha))
    return table.assign(draws=[found.draws for found in differences]) if draws else table


def pool(comparison: pd.DataFrame, by: str | Sequence[str]) -> pd.DataFrame:
    """Sum up many cases of a comparison: the geometric mean of their ratios, and their marks.

    The interval measures the luck of the runs on these very cases, and not that of other problems.

    Parameters
    ----------
    comparison : DataFrame
        Rows of what `compare` returned with ``draws=True``.
    by : str or list of str
        The columns to keep apart. All other differences are pooled.

    Returns
    -------
    DataFrame
        Indexed by `by`: ``ratio`` with its 95% interval ``low`` and ``high``, and how many of the
        ``cases`` are significantly ``better`` and ``worse``.

    Examples
    --------
    >>> results = pd.DataFrame(
    ...     {"problem": list("PPQQ"), "algorithm": list("abab"), "run": 0,
    ...      "igd_plus_c": [1, 2, 1, 8]}
    ... )
    >>> pool(compare(results, "algorithm", "a", draws=True), "algorithm")[["ratio", "cases"]]
               ratio  cases
    algorithm
    b            4.0      2
    """
    if "draws" not in comparison:
        raise ValueError("pool needs the column 'draws'. Call compare with draws=True.")

    def pooled(cases: pd.DataFrame) -> dict[str, Any]:
        with np.errstate(divide="ignore", invalid="ignore"):
            overall = np.exp(np.log(cases["ratio"].to_numpy(float)).mean())
            low, high = interval(np.exp(np.log(np.stack(cases["draws"].tolist())).mean(axis=0)))
        better, worse = ((cases["mark"] == sign).sum() for sign in "+-")
        return {"ratio": overall, "low": low, "high": high, "better": better, "worse": worse}

    groups = comparison.groupby(require_columns(comparison, by), sort=False)
    sizes = groups.size()
    columns = ["ratio", "low", "high", "better", "worse"]
    table = pd.DataFrame([pooled(cases) for _, cases in groups], sizes.index, columns)
    return table.assign(cases=sizes)


def compare_sets(
    results: pd.DataFrame,
    *,
    alpha: float = ALPHA,
    statistic: Statistic = "mean",
    test: str = "rank-sum",
    correction: str | None = None,
) -> pd.DataFrame:
    """Compare POP, UA-IDSS and UA-PP as the paper's Table 2 does.

    Parameters
    ----------
    results : DataFrame
        A study's table. Each setting that has all three sets gives a row.
    alpha : float
        The significance level of the marks.
    statistic, test : str
        As in `compare_samples`. The columns of means then hold that statistic.
    correction : {None, "holm"}
        The correction for the number of tests, which are all those of this call.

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
    keys = [key for key in keys_in(results) if key != "solution_set"]
    check_analysis(statistic, test, correction)
    rows, differences = [], []
    for setting, samples in contests(results, "solution_set"):
        if samples.keys() >= SET_COLUMNS.keys():
            means = [summarize(samples[name].to_numpy(), statistic) for name in SET_COLUMNS]
            rows.append([*setting.values(), len(samples["POP"]), *means])
            differences += [
                _compare_runs(samples[first], samples[second], True, statistic, test, 1, 0)
                for first, second in MARK_COLUMNS.values()
            ]
    table = pd.DataFrame(rows, columns=[*keys, "runs", *SET_COLUMNS.values()])
    marks = np.reshape(_marks(differences, correction, alpha), (-1, len(MARK_COLUMNS)))
    return table.assign(**dict(zip(MARK_COLUMNS, marks.T, strict=True)))


def rank(
    results: pd.DataFrame,
    of: str | Sequence[str] = "pop_size",
    over: str | Sequence[str] = "problem",
    *,
    resamples: int = RESAMPLES,
    seed: int = 0,
    statistic: Statistic = "mean",
    fewest_runs: int = 1,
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
    statistic : str or callable
        What takes the place of the mean score, as in `compare_samples`.
    fewest_runs : int
        A ranking with fewer runs in a cell gets NaN for ``wins``. The book passes
        `FEWEST_TO_RESAMPLE`.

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
    check_analysis(statistic)
    of, over = require_columns(results, of), require_columns(results, over)
    if "problem" in over and "ref_point" in results and "ref_point" not in of + over:
        over.append("ref_point")
    cells, samples = split_cells(results, [*of, *over])
    by = [key for key in cells if key not in of + over]
    candidate, block = group_ids(cells, of), group_ids(cells, over)
    firsts: list[int] = []
    outcomes, left_out = [], 0
    for rows in split_by(np.arange(len(cells)), group_ids(cells, by)):
        _, first, column = np.unique(candidate[rows], return_index=True, return_inverse=True)
        blocks, line = np.unique(block[rows], return_inverse=True)
        grid = np.full((len(blocks), len(first)), -1)
        grid[line, column] = rows
        complete = (grid >= 0).all(axis=1)
        left_out += int((~complete).sum())
        if complete.any():
            firsts.extend(rows[first])
            outcomes.append(
                _friedman(grid[complete], samples, statistic, fewest_runs, resamples, seed)
            )
    if not outcomes:
        raise ValueError(f"No {' and '.join(over)} has every {' and '.join(of)}: finish the study.")
    if left_out:
        message = f"{left_out} incomplete blocks of {' and '.join(over)} are left out of the ranks."
        warnings.warn(message, stacklevel=2)
    mean_rank, place, wins = (np.concatenate(part) for part in zip(*outcomes, strict=True))
    ranked = cells.loc[firsts, by + of].reset_index(drop=True)
    return ranked.assign(mean_rank=mean_rank, place=place, wins=wins)


def winners(
    ranks: pd.DataFrame, of: str = "pop_size", *, level: float = LEVEL, ties: bool = False
) -> pd.DataFrame:
    """Sum up each ranking of `rank` in one row.

    Parameters
    ----------
    ranks : DataFrame
        What `rank` returned.
    of : str
        The column that names a candidate.
    level : float
        The share of resamples that the contenders must cover.
    ties : bool
        Add a column ``tied``: the other candidates with the best's average rank.

    Returns
    -------
    DataFrame
        The other key columns, then ``best``, ``ranking`` (a tuple, best first), ``wins`` (the
        best's share of resamples) and ``contenders``: the best, and the most frequent other
        winners until `level` is covered. Without shares of wins, all candidates contend.

    Examples
    --------
    >>> ranks = pd.DataFrame({"pop_size": [8, 20, 40], "place": [2, 1, 3], "wins": [0.3, 0.7, 0]})
    >>> winners(ranks)
       best      ranking  wins contenders
    0    20  (20, 8, 40)   0.7    (8, 20)
    """
    by = [key for key in keys_in(ranks) if key != of]
    rows = []
    for positions in split_by(np.arange(len(ranks)), group_ids(ranks, by)):
        group = ranks.iloc[positions]
        names, wins = group[of].tolist(), group["wins"].to_numpy()
        order = np.argsort(group["place"].to_numpy())
        queue = [order[0], *(i for i in np.argsort(-wins, kind="stable") if i != order[0])]
        needed = int(np.searchsorted(np.cumsum(wins[queue]), level - 1e-9)) + 1
        if np.isnan(wins).any():
            needed = len(queue)
        summary = {
            "best": names[order[0]],
            "ranking": tuple(names[i] for i in order),
            "wins": wins[order[0]],
            "contenders": tuple(names[i] for i in sorted(queue[:needed])),
        }
        if ties:
            mean_rank = group["mean_rank"].to_numpy()[order]
            summary["tied"] = tuple(names[i] for i in order[mean_rank == mean_rank[0]][1:])
        rows.append({key: group[key].iloc[0] for key in by} | summary)
    return pd.DataFrame(rows)


def _friedman(
    grid: NDArray[np.intp],
    samples: list[Floats],
    statistic: Statistic,
    fewest_runs: int,
    resamples: int,
    seed: int,
) -> tuple[Floats, NDArray[np.intp], Floats]:
    """Return mean ranks, places and win shares. `grid` holds a sample's position by problem."""
    chosen = [samples[cell] for cell in grid.flat]
    observed = np.reshape([summarize(sample, statistic) for sample in chosen], grid.shape)
    mean_rank = stats.rankdata(observed, axis=1).mean(axis=0)
    place = stats.rankdata(mean_rank, method="ordinal").astype(np.intp)
    if min(map(len, chosen)) < fewest_runs:
        return mean_rank, place, np.full(len(place), np.nan)
    drawn = [resampled(s, statistic, resamples, seed, stream) for stream, s in enumerate(chosen)]
    means = np.reshape(drawn, (*grid.shape, resamples))
    # Rivals beaten less rivals lost to orders the candidates as rank sums do, without a sort.
    lead = np.zeros((grid.shape[1], resamples), dtype=int)
    for rival in range(grid.shape[1]):
        lead += (means < means[:, [rival]]).sum(axis=0) - (means > means[:, [rival]]).sum(axis=0)
    wins = np.bincount(lead.argmax(axis=0), minlength=grid.shape[1]) / resamples
    return mean_rank, place, wins


def _compare_runs(
    sample: pd.Series,
    base: pd.Series,
    same_searches: bool,
    statistic: Statistic,
    test: str,
    resamples: int,
    seed: int,
) -> Difference:
    """Compare scores that are indexed by run. An unfinished study may lack some of the pairs."""
    same_runs = sample.index.equals(base.index)
    if test == "signed-rank" and not same_runs:
        raise ValueError(
            "The signed-rank test needs the same runs in both cells: finish the study."
        )
    paired = same_searches and same_runs
    return compare_samples(
        sample, base, paired=paired, statistic=statistic, test=test, resamples=resamples, seed=seed
    )


def _marks(differences: list[Difference], correction: str | None, alpha: float) -> list[str]:
    p_values = corrected([found.p_value for found in differences], correction)
    return [d.sign if p < alpha else "~" for d, p in zip(differences, p_values, strict=True)]
