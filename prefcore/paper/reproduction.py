"""The paper's study, held against what the paper prints."""

from functools import cached_property

import pandas as pd

from prefcore.paper import agreement, claims, design, printed
from prefcore.study.statistics import compare_sets, rank, winners
from prefcore.study.verdicts import tally

__all__ = ["Reproduction"]


class Reproduction:
    """Verdicts on the paper's claims, and agreement with its numbers. Each is computed once.

    Parameters
    ----------
    results : DataFrame
        The results of the paper's plan, for all or some of its algorithms and runs.

    Examples
    --------
    >>> import prefcore.paper
    >>> results = prefcore.paper.results()
    >>> Reproduction(results[results["algorithm"] == "PBEA"]).rq1_agreement["cases"].tolist()
    [60, 60]
    """

    def __init__(self, results: pd.DataFrame) -> None:
        self._results = results[results["evaluations"].isin(design.RADIUS_CHECKPOINTS)]

    @cached_property
    def sets(self) -> pd.DataFrame:
        """The means and marks of RQ1, from `compare_sets`."""
        return compare_sets(self.final_scores)

    @cached_property
    def final_scores(self) -> pd.DataFrame:
        """The rows of the results that RQ1 uses."""
        rows = self._results
        at_the_end = (rows["evaluations"] == design.MAX_EVALS) & (rows["radius"] == design.RADIUS)
        return rows[at_the_end & (rows["pop_size"] == design.RQ1_POP_SIZE)]

    @cached_property
    def best_sizes(self) -> pd.DataFrame:
        """The rankings of RQ3, from `winners`."""
        return winners(rank(self._contests))

    @cached_property
    def rankings(self) -> pd.DataFrame:
        """The rankings of RQ2, which are those at the paper's usual radius."""
        return self.best_sizes[self.best_sizes["radius"] == design.RADIUS]

    @cached_property
    def verdicts(self) -> pd.DataFrame:
        """The verdict on each claim, from `judge`, with its ``question``."""
        return _judge_all(self.sets, self.rankings, self.best_sizes)

    @cached_property
    def printed_verdicts(self) -> pd.DataFrame:
        """The verdicts of the same rules on the paper's tables, for the same algorithms."""
        # The tables by radius print only the winner, but every size took part.
        best_sizes = printed.best_sizes()
        best_sizes["ranking"] = [tuple(design.POP_SIZES)] * len(best_sizes)
        tables = printed.means(), printed.rankings(), best_sizes
        return _judge_all(*(t[t["algorithm"].isin(self.sets["algorithm"])] for t in tables))

    @cached_property
    def rq1_agreement(self) -> pd.DataFrame:
        """Close means, their median factor and equal marks, for each algorithm and for all."""
        return agreement.rq1_agreement(self.sets)

    @cached_property
    def rq2_agreement(self) -> pd.DataFrame:
        """Kendall's tau and where the printed best comes, for each algorithm and for all."""
        return agreement.rq2_agreement(self.rankings)

    @cached_property
    def split_half_agreement(self) -> pd.Series | None:
        """The last row of `rq2_agreement`, between the odd and the even runs, if there are both."""
        rows = self._contests[self._contests["radius"] == design.RADIUS]
        halves = [winners(rank(half)) for _, half in rows.groupby(rows["run"] % 2)]
        return agreement.rq2_agreement(*halves).iloc[-1] if len(halves) == 2 else None

    def summary(self) -> str:
        """Return the outcome in a paragraph of Markdown."""
        means, ranks = self.rq1_agreement.iloc[-1], self.rq2_agreement.iloc[-1]
        return (
            f"Of the paper's {len(self.verdicts)} claims, **{tally(self.verdicts)}**."
            f" Of {means['cases']} mean scores, {means['close']} are within a factor of"
            f" {agreement.FACTOR} of the printed value, and {means['equal_marks']} of"
            f" {means['cases']} significance marks are equal. The rankings of population sizes are"
            f" compared by Kendall's τ, which averages {ranks['tau']:.2f}; they name the printed"
            f" best size in {ranks['same_best']} of {ranks['cases']} cases."
        )

    @cached_property
    def _contests(self) -> pd.DataFrame:
        rows = self._results
        return rows[(rows["solution_set"] == "UA-PP") & rows["n_obj"].isin(design.RQ2_N_OBJ)]


def _judge_all(*evidence: pd.DataFrame) -> pd.DataFrame:
    verdicts = [
        claims.judge(question, table).assign(question=question)
        for question, table in zip(claims.QUESTIONS, evidence, strict=True)
    ]
    return pd.concat(verdicts, ignore_index=True)
