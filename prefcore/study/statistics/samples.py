"""Compare two samples of scores: by how much they differ, and whether by more than chance.

The indicator says which direction is better. A run that found nothing feasible has the worst
score, which may be infinite.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats

from prefcore.study.identity import DEFAULT_INDICATOR
from prefcore.study.indicators import find_indicator

ALPHA = 0.05
LEVEL = 0.95
RESAMPLES = 2000
# A resample holds only the runs that there are. With fewer it misses so much of their spread
# that two runs name more near-certain winners than 31 do.
FEWEST_TO_RESAMPLE = 10

Floats = NDArray[np.float64]
Statistic = str | Callable[..., Any]

_STATISTICS: dict[str, Any] = {"mean": np.mean, "median": np.median, "min": np.min, "max": np.max}
_CORRECTIONS = (None, "none", "holm")


class Difference(NamedTuple):
    """What `compare_samples` finds.

    Attributes
    ----------
    ratio : float
        The statistic of the scores divided by that of the baseline. Below 1 is better, unless
        larger scores are. It is NaN if either is negative, where a ratio would mislead.
    low, high : float
        The ends of the ratio's 95% bootstrap interval.
    p_value : float
        That of the two-sided test.
    sign : str
        ``"+"`` if the test's ranks favor the scores, else ``"-"``.
    draws : ndarray
        The ratio in each resample.

    Examples
    --------
    >>> compare_samples([1, 2, 3], [4, 5, 6]).sign
    '+'
    """

    ratio: float
    low: float
    high: float
    p_value: float
    sign: str
    draws: Floats


def compare_samples(
    scores: ArrayLike,
    baseline: ArrayLike,
    *,
    paired: bool = False,
    statistic: Statistic = "mean",
    test: str = "rank-sum",
    resamples: int = RESAMPLES,
    seed: int = 0,
    indicator: str = DEFAULT_INDICATOR,
) -> Difference:
    """Compare two samples. Every ratio, interval and mark in prefcore comes from here.

    Parameters
    ----------
    scores, baseline : array_like
        One score per run.
    paired : bool
        Whether the two scores at each position come from the same run. The bootstrap then draws
        them together. The signed-rank test implies it.
    statistic : {"mean", "median", "min", "max"} or callable
        What sums up a sample. A function must take ``axis``, as `scipy.stats.gmean` does.
    test : {"rank-sum", "signed-rank"}
        Wilcoxon's test for independent samples, which the paper uses, or his test for pairs. That
        one ranks the logarithms of the pairs' ratios, since scores span orders of magnitude. If
        a score is negative, it ranks their differences.
    resamples, seed : int
        The size and the seed of the bootstrap.
    indicator : str
        What the scores are values of, such as "hv_z". It decides which direction is better.

    Returns
    -------
    Difference

    Examples
    --------
    A small gain in every run shows only if the runs are paired.

    >>> before = np.array([1.0, 2, 4, 8, 16, 32])
    >>> round(compare_samples(0.75 * before, before).p_value, 2)
    0.7
    >>> paired = compare_samples(0.75 * before, before, test="signed-rank")
    >>> paired.ratio, paired.p_value, paired.sign
    (0.75, 0.03125, '+')
    """
    check_analysis(statistic, test)
    first, second = np.asarray(scores, dtype=float), np.asarray(baseline, dtype=float)
    if not (first.size and second.size) or np.isnan(first).any() or np.isnan(second).any():
        raise ValueError("Each sample needs at least one score, and no NaN.")
    paired = paired or test == "signed-rank"
    if paired and first.shape != second.shape:
        raise ValueError(
            f"Paired samples need the same runs, but these have {first.size} and {second.size}."
            " Keep the runs that both have."
        )
    draws = ratio(*resampled_pair(first, second, paired, statistic, resamples, seed))
    # The tests ask whether the first sample is the smaller.
    p_value, is_better = _TESTS[test](*(first, second)[:: orientation(indicator)])
    observed = float(ratio(summarize(first, statistic), summarize(second, statistic)))
    return Difference(observed, *interval(draws), p_value, "+" if is_better else "-", draws)


def orientation(indicator: str) -> int:
    """Return the factor, 1 or -1, after which smaller values of an indicator are better."""
    return -1 if find_indicator(indicator).larger_is_better else 1


def corrected(p_values: ArrayLike, correction: str | None = "holm") -> Floats:
    """Raise p-values to allow for the number of tests.

    Holm's method multiplies the smallest of n p-values by n, the next by n - 1, and so on. The
    chance of even one false finding among all n tests is then at most the significance level.

    Parameters
    ----------
    p_values : array_like of shape (n,)
    correction : {"holm", None}
        None, as in the paper, leaves them as they are.

    Returns
    -------
    ndarray of shape (n,)

    Examples
    --------
    >>> corrected([0.04, 0.01, 0.03])
    array([0.06, 0.03, 0.06])
    """
    check_analysis(correction=correction)
    values = np.array(p_values, dtype=float)
    if correction == "holm":
        order = values.argsort()
        values[order] = np.maximum.accumulate(values[order] * np.arange(len(order), 0, -1))
    return values.clip(max=1)


def can_detect(
    runs: int,
    test: str = "rank-sum",
    correction: str | None = None,
    n_tests: int = 1,
    alpha: float = ALPHA,
) -> bool:
    """Tell whether even the clearest difference would be significant with so few runs.

    If not, a lack of significant differences says nothing.

    Parameters
    ----------
    runs : int
        The size of each sample.
    test, correction : str
        As in `compare_samples` and `corrected`.
    n_tests : int
        The number of tests that are corrected together.
    alpha : float
        The significance level.

    Examples
    --------
    >>> can_detect(3), can_detect(4), can_detect(5, "signed-rank"), can_detect(6, "signed-rank")
    (False, True, False, True)
    """
    scores = np.arange(1.0, runs + 1)
    least = compare_samples(scores, scores + runs, test=test, resamples=1).p_value
    return bool(corrected([least] * max(n_tests, 1), correction)[0] < alpha)


def check_analysis(
    statistic: Statistic = "mean", test: str = "rank-sum", correction: str | None = None
) -> None:
    """Refuse an unknown statistic, test or correction, as a notebook does before it runs anything.

    Examples
    --------
    >>> check_analysis(test="t-test")
    Traceback (most recent call last):
    ValueError: test: expected 'rank-sum' or 'signed-rank', got 't-test'.
    """
    for name, value, allowed in (
        ("statistic", "mean" if callable(statistic) else statistic, [*_STATISTICS]),
        ("test", test, [*_TESTS]),
        ("correction", correction, _CORRECTIONS),
    ):
        if value not in allowed:
            raise ValueError(f"{name}: expected {' or '.join(map(repr, allowed))}, got {value!r}.")


def name_of(statistic: Statistic) -> str:
    """Name a statistic for a caption."""
    return statistic if isinstance(statistic, str) else getattr(statistic, "__name__", "statistic")


def summarize(samples: Floats, statistic: Statistic) -> Any:
    """Apply a statistic along the last axis."""
    return (_STATISTICS[statistic] if isinstance(statistic, str) else statistic)(samples, axis=-1)


def resampled(
    sample: Floats,
    statistic: Statistic = "mean",
    resamples: int = RESAMPLES,
    seed: int = 0,
    stream: int = 0,
) -> Floats:
    """Return the statistic of each resample. Independent samples need different streams."""
    counts = _resample_counts(len(sample), resamples, seed, stream)
    if statistic != "mean":
        drawn = np.repeat(np.tile(sample, resamples), counts.ravel())
        return summarize(drawn.reshape(counts.shape), statistic)
    failed = np.isinf(sample)
    if failed.all():
        return np.full(resamples, sample[0])
    # Measured from the least score, equal scores give exactly equal means, so ties stay ties.
    # Dividing last keeps the ties of unlike samples too, which a count such as PR often has.
    least = sample[~failed].min()
    means = (least * len(sample) + counts @ np.where(failed, 0, sample - least)) / len(sample)
    if failed.any():
        means[counts[:, failed].any(axis=1)] = sample[failed][0]
    return means


def resampled_pair(
    first: Floats, second: Floats, paired: bool, statistic: Statistic, resamples: int, seed: int
) -> tuple[Floats, Floats]:
    """Resample two samples, with the same runs drawn from both if they are `paired`."""
    return (
        resampled(first, statistic, resamples, seed),
        resampled(second, statistic, resamples, seed, stream=0 if paired else 1),
    )


def interval(values: Floats, level: float = LEVEL) -> tuple[float, float]:
    """Return the ends of the central share `level` of `values`, which may be infinite."""
    if not 0 < level < 1:
        raise ValueError(f"level must lie between 0 and 1, such as 0.95, not {level}.")
    if np.isnan(values).any():
        return np.nan, np.nan
    ordered = np.sort(values)
    tail = int(len(ordered) * (1 - level) / 2)
    return float(ordered[tail]), float(ordered[-1 - tail])


def ratio(scores: ArrayLike, baseline: ArrayLike) -> Floats:
    """Divide, with 1 for equal values, also for two zeros or two infinities. Negatives give NaN."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = np.where(np.equal(scores, baseline), 1.0, np.divide(scores, baseline))
    return np.where(np.minimum(scores, baseline) < 0, np.nan, ratios)


def difference(scores: ArrayLike, baseline: ArrayLike) -> Floats:
    """Subtract, with 0 for equal values, also for two infinities."""
    with np.errstate(invalid="ignore"):
        return np.where(np.equal(scores, baseline), 0.0, np.subtract(scores, baseline))


@lru_cache(maxsize=1024)
def _resample_counts(runs: int, resamples: int, seed: int, stream: int) -> np.ndarray:
    """Return how often each resample holds each run."""
    if resamples < 1:
        raise ValueError(f"resamples must be at least 1, not {resamples}.")
    counts = np.random.default_rng([seed, stream]).multinomial(runs, [1 / runs] * runs, resamples)
    return counts.astype(np.min_scalar_type(runs))


def _rank_sum(scores: Floats, baseline: Floats) -> tuple[float, bool]:
    found = stats.mannwhitneyu(scores, baseline)
    return float(found.pvalue), found.statistic < scores.size * baseline.size / 2


def _signed_rank(scores: Floats, baseline: Floats) -> tuple[float, bool]:
    with np.errstate(divide="ignore"):
        changes = np.log(ratio(scores, baseline)).clip(-700, 700)
    if np.isnan(changes).any():
        changes = np.nan_to_num(difference(scores, baseline))
    changes = changes[changes != 0]
    if not len(changes):
        return 1.0, False
    found = stats.wilcoxon(changes, method="exact" if len(changes) <= 50 else "asymptotic")
    return float(found.pvalue), (np.sign(changes) * stats.rankdata(abs(changes))).sum() < 0


_TESTS = {"rank-sum": _rank_sum, "signed-rank": _signed_rank}
