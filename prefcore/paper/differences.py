"""The means that differ notably from the printed ones, and what can be shown about why."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from prefcore.algorithms import get_algorithm
from prefcore.indicators import igd_plus
from prefcore.paper import agreement, design, printed
from prefcore.problems import get_problem
from prefcore.study import Plan, default_ref_point, replay
from prefcore.study.statistics import compare_sets, interval, ratio, resampled_means, split_cells

SHIFT, NOISE = "shifted values scored", "within chance"
SEARCH, UNKNOWN = "in the search", "not established"
_EVEN_GAPS = 0.25
_CELL = ["algorithm", "problem", "n_obj", "solution_set"]

Floats = NDArray[np.float64]


def explain_differences(scores: pd.DataFrame, preset: str = "paper", seed: int = 0) -> pd.DataFrame:
    """List the means beyond `agreement.FACTOR` of the printed value, each with a ``cause``.

    `scores` holds the runs of RQ1, made with `preset` and `seed`. Also given: ``low`` and
    ``high``, the range of the mean that as many new runs would have; ``worst_share``, the part of
    the mean that the worst tenth of the runs make up; and ``gaps``, printed less ours for each of
    the three sets. If the cause is `SHIFT`, ``shifted`` and the range are of the shifted scores.
    """
    pairs = agreement.pair_means(compare_sets(scores))
    gaps = (pairs["printed"] - pairs["ours"]).groupby([pairs[key] for key in _CELL[:3]]).agg(tuple)
    cells, samples = split_cells(scores)
    runs = dict(zip(cells[_CELL].itertuples(index=False, name=None), samples, strict=True))
    rows = []
    for pair in pairs[pairs["factor"] > agreement.FACTOR].to_dict("records"):
        cell = tuple(pair[key] for key in _CELL)
        sample, shifted = runs[cell], np.nan
        cause = diagnose(sample, pair["printed"], gaps[cell[:3]])
        if cause != NOISE and (cell[0], cell[3], preset) == ("g-NSGA-II", "POP", "paper"):
            rescored = shifted_scores(pair["problem"], pair["n_obj"], len(sample), seed)
            if _within_chance(rescored, pair["printed"]):
                cause, sample, shifted = SHIFT, rescored, rescored.mean()
        worst = np.sort(sample)[-max(1, len(sample) // 10) :].sum() / sample.sum()
        found = (*replication_range(sample), worst, gaps[cell[:3]], shifted, cause)
        rows.append((*pair.values(), *found))
    columns = [*pairs, "low", "high", "worst_share", "gaps", "shifted", "cause"]
    return pd.DataFrame(rows, columns=columns)


def diagnose(sample: Floats, printed_mean: float, gaps: tuple[float, ...]) -> str:
    """Name the cause of one difference, from the runs and from the gaps of all three sets."""
    if _within_chance(sample, printed_mean):
        return NOISE
    even = np.ptp(gaps) <= _EVEN_GAPS * np.abs(gaps).min()
    return SEARCH if even else UNKNOWN


def replication_range(sample: Floats) -> tuple[float, float]:
    """Return a 95% range for the mean of as many new runs: both means are uncertain."""
    low, high = interval(ratio(resampled_means(sample), resampled_means(sample, stream=1)))
    return sample.mean() * low, sample.mean() * high


def shifted_scores(problem: str, n_obj: int, runs: int, seed: int = 0) -> Floats:
    """Replay g-NSGA-II, and score its final populations on the values that it ranks them by."""
    point = np.array(default_ref_point(n_obj))
    targets = get_problem(problem, n_obj).roi_points(point, design.RADIUS)
    shift = get_algorithm("g-NSGA-II").settings("paper", {})["shift"]
    plan = Plan(
        algorithms="g-NSGA-II", preset="paper", problems=problem, n_obj=n_obj, runs=runs,
        solution_sets="POP", seed=seed,
    )  # fmt: skip
    populations = (replay(plan, run=run)["POP"] for run in range(runs))
    return np.array([igd_plus(shift_unflagged(F, point, shift), targets) for F in populations])


def shift_unflagged(F: Floats, ref_point: Floats, shift: float) -> Floats:
    """Add `shift` to each point that neither dominates the reference point nor is dominated."""
    flagged = (ref_point >= F).all(axis=1) | (ref_point <= F).all(axis=1)
    return F + shift * np.expand_dims(~flagged, axis=1)


def _within_chance(sample: Floats, printed_mean: float) -> bool:
    low, high = replication_range(sample)
    return low - printed.ROUNDING <= printed_mean <= high + printed.ROUNDING
