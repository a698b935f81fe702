"""The means that differ notably from the printed ones, and what can be shown about why."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.stats import fisher_exact

from prefcore.algorithms import get_algorithm
from prefcore.indicators import igd_plus
from prefcore.paper import agreement, design, printed
from prefcore.problems import get_problem
from prefcore.study import Plan, default_ref_point, replay
from prefcore.study.statistics import compare_sets
from prefcore.study.statistics.samples import ALPHA, interval, ratio, resampled
from prefcore.study.statistics.tidy import split_cells

SHIFT, NOISE = "shifted values scored", "within chance"
SEARCH, UNKNOWN = "in the search", "not established"
_EVEN_GAPS = 0.25
_FINDINGS = ["low", "high", "worst_share", "gaps", "cause", "shifted", "ruined", "implied"]
_CELL = ["algorithm", "problem", "n_obj", "solution_set"]

Floats = NDArray[np.float64]


def explain_differences(scores: pd.DataFrame, preset: str = "paper", seed: int = 0) -> pd.DataFrame:
    """List the means beyond `agreement.FACTOR` of the printed value, each with a ``cause``.

    `scores` holds the runs of RQ1, made with `preset` and `seed`. Also given: ``low`` and
    ``high``, the range of the mean that as many new runs would have; ``worst_share``, the part of
    the mean that the worst tenth of the runs make up; and ``gaps``, printed less ours for each of
    the three sets. If the cause is `SHIFT`, also the ``shifted`` mean, the runs that the
    shift ``ruined``, and the number of such runs ``implied`` by the printed mean.
    """
    pairs = agreement.pair_means(compare_sets(scores))
    gaps = (pairs["printed"] - pairs["ours"]).groupby([pairs[key] for key in _CELL[:3]]).agg(tuple)
    cells, samples = split_cells(scores)
    runs = dict(zip(cells[_CELL].itertuples(index=False, name=None), samples, strict=True))
    rows = []
    for pair in pairs[pairs["factor"] > agreement.FACTOR].to_dict("records"):
        cell = tuple(pair[key] for key in _CELL)
        sample = runs[cell]
        row = pair | dict(zip(("low", "high"), replication_range(sample), strict=True))
        row["worst_share"] = np.sort(sample)[-max(1, len(sample) // 10) :].sum() / sample.sum()
        row["gaps"] = gaps[cell[:3]]
        row["cause"] = diagnose(sample, pair["printed"], row["gaps"])
        if row["cause"] != NOISE and (cell[0], cell[3], preset) == ("g-NSGA-II", "POP", "paper"):
            shifted = shifted_scores(pair["problem"], pair["n_obj"], len(sample), seed)
            row |= shift_evidence(sample, shifted, pair["printed"])
        rows.append(row)
    return pd.DataFrame(rows, columns=[*pairs, *_FINDINGS])


def shift_evidence(sample: Floats, shifted: Floats, printed_mean: float) -> dict[str, Any]:
    """Return the findings that blame the shift for a printed mean, or none if it cannot be blamed.

    The shift ruins the score of a few runs. It is to blame if the number of such runs that gives
    the printed mean is, by Fisher's exact test, no different from the number seen here.
    """
    # A threshold of 1 lies well below the shift, and well above any score near the front.
    ruined = shifted - sample > 1
    if not ruined.any():
        return {}
    seen = int(ruined.sum())
    implied = design.RUNS * (printed_mean - shifted[~ruined].sum() / len(sample))
    implied /= shifted[ruined].mean()
    count = round(implied)
    if not 0 < count <= design.RUNS:
        return {}
    if fisher_exact([[seen, len(sample) - seen], [count, design.RUNS - count]]).pvalue < ALPHA:
        return {}
    return {"cause": SHIFT, "shifted": shifted.mean(), "ruined": seen, "implied": implied}


def diagnose(sample: Floats, printed_mean: float, gaps: tuple[float, ...]) -> str:
    """Name the cause of one difference, from the runs and from the gaps of all three sets."""
    low, high = replication_range(sample)
    if low - printed.ROUNDING <= printed_mean <= high + printed.ROUNDING:
        return NOISE
    even = np.ptp(gaps) <= _EVEN_GAPS * np.abs(gaps).min()
    return SEARCH if even else UNKNOWN


def replication_range(sample: Floats) -> tuple[float, float]:
    """Return a 95% range for the mean of as many new runs: both means are uncertain."""
    low, high = interval(ratio(resampled(sample), resampled(sample, stream=1)))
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
