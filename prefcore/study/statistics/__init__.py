"""Statistics on the tidy table of a study: marks, rankings and their uncertainty.

A *cell* is one combination of the key columns, which are all but ``run`` and the score. Its runs
are independent, and are what the bootstrap resamples. With fewer than `FEWEST_TO_RESAMPLE` runs,
intervals come out too narrow and winners too certain. A run that found nothing feasible has the
worst score.

`indicator` names the column of scores, and marks and ranks follow its direction. Means and ratios
stay in its own values. For tables and figures to read, a result has the column ``indicator`` unless
that is IGD+-C, and the column ``front`` if the study has pooled fronts.
"""

from prefcore.study.statistics.comparisons import compare, compare_sets, mark, mean_bands, pool
from prefcore.study.statistics.rankings import rank, winners
from prefcore.study.statistics.samples import (
    FEWEST_TO_RESAMPLE,
    Difference,
    can_detect,
    check_analysis,
    compare_samples,
    corrected,
)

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
