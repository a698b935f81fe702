"""How much better one thing is than another, over many cases, and the verdicts drawn from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from prefcore.study.statistics import compare
from prefcore.study.statistics.comparisons import pool_cases
from prefcore.study.verdicts import UNTESTED, Standard

# With fewer runs the signed-rank test can find nothing, so no claim is judged.
FEWEST_RUNS = 6
# A score within this factor of another counts as about the same.
CLOSE = 1.25


def contrast(
    results: pd.DataFrame, of: str, baseline: Any, *, paired: bool = False
) -> pd.DataFrame:
    """Call `compare`, with no rows if nothing can be compared."""
    if results[of].nunique() < 2 or baseline not in results[of].unique():
        return results.head(0).assign(ratio=[], low=[], high=[], draws=[], mark=[])
    return compare(results, of, baseline, test="signed-rank" if paired else "rank-sum", draws=True)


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
        return cls(**pool_cases(contrasts), cases=len(contrasts))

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
        else:
            verdict = standard.verdict(agreeing / cases)
        rows.append((number, finding.statement, verdict, evidence, str(standard)))
    return pd.DataFrame(rows, columns=["claim", "statement", "verdict", "evidence", "standard"])
