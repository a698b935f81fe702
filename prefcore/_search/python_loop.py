"""Evaluate a search's batches from Python: here or on workers, and with the progress in a file."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing, nullcontext
from functools import partial
from typing import Any, Self

import numpy as np

from prefcore._inputs.warnings import warn
from prefcore._search.autosave import Saver
from prefcore._search.progress import Report
from prefcore._search.search import Search
from prefcore.problems.user import Objectives


class PythonLoop(ExitStack):
    """Take turns in its ``with`` block. However that ends, no finished evaluation is lost."""

    def __init__(
        self,
        search: Search,
        objectives: Objectives,
        report: Report,
        n_workers: int,
        saver: Saver | None,
    ) -> None:
        super().__init__()
        self.search, self.objectives, self.report = search, objectives, report
        self._n_workers, self._saver = n_workers, saver
        self._changing: Callable[[], Any] = saver.changing if saver else nullcontext
        self._workers: Any = None
        self._has_warned = False

    def __enter__(self) -> Self:
        self.callback(self.search.abandon)  # each finished evaluation may have taken hours
        if self._saver:
            self.enter_context(self._saver)
        return self

    def turn(self) -> None:
        """Evaluate what is left of a batch, and tell the algorithm."""
        search, vectorized = self.search, self.objectives.vectorized
        with self._changing():
            rows = search.unfinished()
        X = search.X.copy()  # a problem may write to its argument
        # A part is what the problem gets in one call: a row, or a list of rows.
        parts: Sequence[Any] = self._tables(rows) if vectorized else rows
        note = search.note_table if vectorized else search.note_row
        if self._n_workers > 1 and len(parts) > 1:
            with closing(self._on_workers(X, parts)) as outcomes:
                for part, F, G in outcomes:
                    self._finished(note(part, F, G), is_local=False)
        else:
            self._warn_of_idle_workers()
            evaluate = self.objectives.evaluate
            finished = self._finished if self._saver else self.report
            for part in parts:
                F, G = evaluate(X[part])
                finished(note(part, F, G))
        # The file must have the last batch as it is now, for a larger budget to complete it.
        if self._saver and search.until_next_duty <= len(search.X):
            self._saver.save()
        with self._changing():
            search.close()

    def _tables(self, rows: Sequence[int]) -> list[np.ndarray]:
        count = min(self._n_workers, len(rows))
        return np.array_split(rows, count) if count > 1 else [np.array([*rows])] * count

    def _finished(self, count: int, is_local: bool = True) -> None:
        if self._saver:
            self._saver.noted(is_local)
        self.report(count)

    def _on_workers(self, X: np.ndarray, parts: Sequence[Any]) -> Any:
        evaluate = self.objectives.evaluate

        # Nested, so that it is sent as code and a worker need not import prefcore.
        def job(part: Any, given: np.ndarray) -> tuple[Any, Any, Any]:
            return part, *evaluate(given)

        if self._workers is None:
            from prefcore._search.workers import Workers

            self._workers = self.enter_context(Workers(self._n_workers))
        return self._workers.outcomes([partial(job, part, X[part]) for part in parts])

    def _warn_of_idle_workers(self) -> None:
        if self._n_workers > 1 and len(self.search.X) == 1 and not self._has_warned:
            self._has_warned = True
            warn(
                f"{self.search.algorithm.name} makes one candidate at a time after its first "
                "population, so further workers have nothing to do. Choose another algorithm, "
                'such as "auto".'
            )
