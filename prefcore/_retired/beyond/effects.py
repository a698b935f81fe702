"""How much better one thing is than another, over many cases, and the verdicts drawn from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from prefcore.paper.claims import FAILS, HOLDS, PARTLY, UNTESTED, Standard
from prefcore.study.statistics import ALPHA, interval, mark, ratio, resampled_means, split_cells

# With fewer runs the signed-rank test can find nothing, so no claim is judged.
FEWEST_RUNS = 6
# A score within this factor of another counts as about the same.
CLOSE = 1.25


def contrast(
    results: pd.DataFrame, of: str, baseline: Any, *, paired: bool = False
) -> pd.DataFrame:
    """Hold each cell against the one that differs only in having `baseline` in the column `of`.

    Returns the key columns, the ``ratio`` of the means with its 95% interval ``low`` to ``high``,
    its bootstrap ``draws``, and a ``mark``. `paired` is for sets drawn from one search: runs are
    then resampled together, and the test is Wilcoxon's signed-rank test.

    Examples
    --------
    >>> scores = [1.0, 2, 4, 8, 16, 32]
    >>> results = pd.DataFrame(
    ...     {"solution_set": ["a"] * 6 + ["b"] * 6, "run": [*range(6)] * 2,
    ...      "igd_plus_c": scores + [0.75 * score for score in scores]}
    ... )
    >>> contrast(results, "solution_set", "a", paired=True)[["ratio", "low", "high", "mark"]]
       ratio   low  high mark
    0   0.75  0.75  0.75    +
    """
    cells, samples = split_cells(results)
    case = cells.groupby([key for key in cells if key != of] or np.zeros(len(cells))).ngroup()
    bases = {case[row]: row for row in cells.index[cells[of] == baseline]}
    rows = []
    for row, cell in enumerate(cells.to_dict("records")):
        base_row = bases.get(case[row], row)
        if base_row == row:
            continue
        sample, base = samples[row], samples[base_row]
        draws = ratio(
            resampled_means(sample, stream=base_row if paired else row),
            resampled_means(base, stream=base_row),
        )
        low, high = interval(draws)
        found = {"ratio": float(ratio(sample.mean(), base.mean())), "low": low, "high": high}
        sign = (_paired_mark if paired else mark)(sample, base)
        rows.append(cell | found | {"draws": draws, "mark": sign})
    return pd.DataFrame(rows, columns=[*cells, "ratio", "low", "high", "draws", "mark"])


@dataclass(frozen=True)
class Effect:
    """The geometric mean of the ratios of independent cases, and a count of their marks."""

    ratio: float
    low: float
    high: float
    better: int
    worse: int
    cases: int

    @classmethod
    def of(cls, contrasts: pd.DataFrame) -> "Effect":
        """Pool rows of `contrast`. They must come from different searches."""
        with np.errstate(divide="ignore", invalid="ignore"):
            pooled = float(np.exp(np.log(contrasts["ratio"].to_numpy(float)).mean()))
            draws = np.exp(np.log(np.stack(contrasts["draws"].tolist())).mean(axis=0))
        better, worse = (int((contrasts["mark"] == sign).sum()) for sign in "+-")
        return cls(pooled, *interval(draws), better, worse, len(contrasts))

    def __str__(self) -> str:
        return f"{factor(self.ratio)} (95% interval {factor(self.low)} to {factor(self.high)})"


def factor(value: float) -> str:
    """Write a ratio with as many digits as it deserves.

    Examples
    --------
    >>> [factor(value) for value in (0.01234, 0.996, 12.34, 1234.5, float("inf"))]
    ['0.012', '1.00', '12', '1,234', '∞']
    """
    if not np.isfinite(value):
        return "∞" if value > 0 else "undefined"
    return f"{value:,.0f}" if value >= 10 else f"{value:.2f}" if value >= 0.1 else f"{value:.2g}"


@dataclass(frozen=True)
class Finding:
    """A statement, whether each case agrees, and a sentence with {} in the place of "3 of 4"."""

    statement: str
    standard: Standard
    cases: Sequence[bool] | pd.Series
    sentence: str


def verdicts(findings: Sequence[Finding], runs: int) -> pd.DataFrame:
    """Judge findings by the standards, and in the form, of `prefcore.paper.claims.judge`."""
    rows = []
    for number, finding in enumerate(findings, start=1):
        agreeing, cases, standard = int(sum(finding.cases)), len(finding.cases), finding.standard
        evidence = finding.sentence.format(f"{agreeing} of {cases}")
        if runs < FEWEST_RUNS:
            verdict, evidence = UNTESTED, f"A verdict needs at least {FEWEST_RUNS} runs."
        elif not cases:
            verdict, evidence = UNTESTED, "These settings hold no case of it."
        elif standard.holds(agreeing / cases):
            verdict = HOLDS
        else:
            verdict = PARTLY if standard.partly(agreeing / cases) else FAILS
        rows.append((number, finding.statement, verdict, evidence, standard.text))
    return pd.DataFrame(rows, columns=["claim", "statement", "verdict", "evidence", "standard"])


def _paired_mark(sample: np.ndarray, base: np.ndarray) -> str:
    with np.errstate(divide="ignore"):
        changes = np.log(ratio(sample, base)).clip(-700, 700)
    changes = changes[changes != 0]
    if len(changes) < FEWEST_RUNS or stats.wilcoxon(changes, method="exact").pvalue >= ALPHA:
        return "~"
    return "+" if (np.sign(changes) * stats.rankdata(abs(changes))).sum() < 0 else "-"
