"""Spend a budget one outcome at a time: on several workers, and with the progress in a file."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, nullcontext
from functools import partial
from typing import Any

import numpy as np

from prefcore._inputs.warnings import warn
from prefcore._search.autosave import Saver
from prefcore._search.batches import Batches
from prefcore._search.outcomes import plain_outcome
from prefcore.problems.user import Objectives


def drive_batches(
    batches: Batches,
    objectives: Objectives,
    report: Callable[[int], Any],
    workers: int,
    saver: Saver | None,
) -> None:
    """Take turns until the budget is spent, or nothing is left that quicker turns could not do."""
    search, n_obj = batches.search, len(batches.search.signs)
    changing: Any = saver.changing if saver else nullcontext
    with ExitStack() as stack:
        evaluator = _Evaluator(objectives, workers, stack)
        stack.callback(batches.abandon)  # each finished evaluation may have taken hours
        if saver:
            stack.enter_context(saver)
            stack.callback(saver.save)
        while search.remaining and (saver or workers > 1 or not batches.is_plain):
            with changing():
                rows = batches.unfinished()
            if workers > 1 and len(batches.X) == 1:
                evaluator.warn_of_single(search.algorithm.name)
            for part, F, G in evaluator.outcomes(batches.X, rows):
                if objectives.vectorized:
                    batches.note(part, *search.as_outcomes(F, G, len(part)))
                else:
                    batches.note(part[0], *plain_outcome(F, G, n_obj) or search.one_outcome(F, G))
                if saver:
                    saver.noted(is_local=workers == 1 or len(rows) == 1)
                report(len(part))
            # The file must have the last batch as it is now, for a larger budget to complete it.
            if saver and search.until_next_duty <= len(batches.X):
                saver.save()
            with changing():
                batches.close()


class _Evaluator:
    def __init__(self, objectives: Objectives, workers: int, stack: ExitStack) -> None:
        self._objectives, self._count, self._stack = objectives, workers, stack
        self._workers: Any = None
        self._has_warned = False

    def outcomes(self, X: np.ndarray, rows: np.ndarray) -> Iterator[tuple[np.ndarray, Any, Any]]:
        """Yield some of the rows at a time, with what the problem returned for them."""
        evaluate, vectorized = self._objectives.evaluate, self._objectives.vectorized
        if not len(rows):
            return

        # Nested, so that it is sent as code and a worker need not import prefcore.
        def job(part: np.ndarray, given: np.ndarray) -> tuple[np.ndarray, Any, Any]:
            return part, *evaluate(given)

        parts = np.array_split(rows, min(self._count, len(rows))) if vectorized else rows[:, None]
        jobs = [partial(job, part, X[part if vectorized else part[0]]) for part in parts]
        if self._count == 1 or len(jobs) == 1:
            yield from (each() for each in jobs)
            return
        if self._workers is None:
            from prefcore._search.workers import Workers

            self._workers = self._stack.enter_context(Workers(self._count))
        with closing(self._workers.outcomes(jobs)) as outcomes:
            yield from outcomes

    def warn_of_single(self, algorithm: str) -> None:
        if not self._has_warned:
            self._has_warned = True
            warn(
                f"{algorithm} makes one candidate at a time after its first population, so further "
                'workers have nothing to do. Choose another algorithm, such as "auto".'
            )
