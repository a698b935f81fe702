"""A search in progress: its state, its archive, its budget, and the batch that it waits for."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from prefcore._inputs.checks import as_count
from prefcore._search.integers import WholeNumbers
from prefcore._search.outcomes import Outcome, OutcomeChecks, as_tables, only_row, plain_outcome
from prefcore._search.result import Result
from prefcore._search.settings import SearchSettings
from prefcore._search.steps import Steps
from prefcore._storage import VersionedPickle
from prefcore.algorithms.state import FINDS_UNITS, N_EVALS, N_PARENTS, State, copied
from prefcore.archive import Archive
from prefcore.problems.user import as_bounds
from prefcore.solutions import Solutions


class Search(VersionedPickle):
    """The bookkeeping that `optimize` and `Optimizer` share. Its `settings` are checked ones.

    It goes batch by batch. `unfinished` opens one, whose candidates are then in `X`. Their
    `outcomes` are filled in, in any order, and `close` tells the algorithm. The batch is whole even
    if the budget ends within it, so that a larger budget can go on.
    """

    def __init__(
        self,
        settings: SearchSettings,
        max_evals: int | None,
        checkpoints: Iterable[int] = (),
        callback: Callable[[Result], object] | None = None,
    ) -> None:
        self.settings, self.algorithm, self.signs = settings, settings.algorithm, settings.signs
        self.max_evals = math.inf if max_evals is None else as_count(max_evals, "max_evals")
        self.checkpoints = sorted({as_count(b, "a checkpoint") for b in checkpoints}, reverse=True)
        if self.checkpoints and (callback is None or self.checkpoints[0] > self.max_evals):
            raise ValueError("checkpoints need a callback, and must not exceed max_evals.")
        if callback is not None and not self.checkpoints:
            raise ValueError("callback needs checkpoints, such as range(1000, max_evals, 1000).")
        self.callback = callback
        whole = WholeNumbers(settings.integer, *as_bounds(settings.bounds))
        self.whole = whole if settings.integer else None
        self.state = settings.first_state(whole.bounds)
        self.archive = Archive(len(self.signs), settings.maximize)
        self.checks = OutcomeChecks(len(self.signs))
        # What else a resume file must agree in: a hash of the earlier work, and the problem.
        self.origin: dict[str, Any] = {"initial": None}
        self.n_given = 0  # solutions that came with their values: archived, but free of cost
        rescales = settings.normalize and not self.algorithm.finds_units
        self.next_rescale = 1 if rescales else math.inf
        # `waiting` has the user's decision vectors, which take the place of the next candidates.
        self.waiting = self.X = np.empty((0, len(whole.bounds)))
        self.outcomes: list[Outcome | None] = []

    def __getstate__(self) -> dict[str, Any]:
        """Leave the addresses of machine code out of copies and pickles."""
        return {name: part for name, part in super().__getstate__().items() if name != "_steps"}

    @cached_property
    def _steps(self) -> Steps:
        return Steps(self.state, self.algorithm)

    @property
    def remaining(self) -> float:
        """Evaluations left in the budget."""
        return self.max_evals - self.archive.table.n_added

    @property
    def until_next_duty(self) -> float:
        """Evaluations until `tell` has more to do than the compiled loop can."""
        checkpoint = self.checkpoints[-1] if self.checkpoints else math.inf
        return min(self.max_evals, checkpoint, self.next_rescale) - self.archive.n_added

    @property
    def needs_python(self) -> bool:
        """Whether the next candidates are other than those that the algorithm will breed."""
        return bool(self.whole or len(self.waiting) or self.outcomes)

    def breed(self) -> np.ndarray:
        """Return the algorithm's next candidates, as a view through which they may be changed."""
        return self._steps.ask(self.state)

    def open(self, candidates: np.ndarray) -> None:
        """Make a batch of what `breed` has just returned."""
        count = len(candidates)
        if n_taken := min(len(self.waiting), count):
            candidates[:n_taken], self.waiting = self.waiting[:n_taken], self.waiting[n_taken:]
        if self.whole:
            self.whole.round(candidates[n_taken:], self.state.random)
        self.X, self.outcomes = candidates.copy(), [None] * count

    def unfinished(self) -> Sequence[int]:
        """Return the rows of the open batch that await outcomes. Open one if there is none."""
        if is_new := not self.outcomes:
            self.open(self.breed())
        rows = range(int(min(len(self.outcomes), self.remaining)))
        return rows if is_new else [row for row in rows if self.outcomes[row] is None]

    def note_row(self, row: int, f: Any, g: Any) -> int:
        """Check what a problem returned for one row, and fill in its outcome. Return 1."""
        self.outcomes[row] = plain_outcome(f, g, len(self.signs)) or self.checks.row(f, g)
        return 1

    def note_table(self, rows: Sequence[int], F: Any, G: Any) -> int:
        """Do the same for several rows, and return their number."""
        n_obj = len(self.signs)
        if len(rows) == 1 and (outcome := plain_outcome(only_row(F), only_row(G), n_obj)):
            self.outcomes[rows[0]] = outcome
        else:
            self.note(rows, *self.checks.table(F, G, len(rows)))
        return len(rows)

    def note(self, rows: Iterable[int], F: np.ndarray, CV: np.ndarray) -> None:
        """Fill in outcomes that need no check."""
        for row, f, violation in zip(rows, F.tolist(), CV.tolist(), strict=True):
            self.outcomes[row] = f, violation

    def close(self) -> None:
        """Tell the algorithm the outcomes of the open batch, as far as the budget covers it."""
        due = int(min(len(self.outcomes), self.remaining))
        F, CV = as_tables(self.outcomes[:due], len(self.signs))
        self.outcomes = []
        self.tell(self.X[:due], F, CV)

    def abandon(self) -> None:
        """Archive what is finished of the open batch. The search cannot go on after that."""
        rows = [row for row, outcome in enumerate(self.outcomes) if outcome]
        F, CV = as_tables([self.outcomes[row] for row in rows], len(self.signs))
        self.outcomes = []
        self.record(self.X[rows], F, CV)

    def tell(self, X: np.ndarray, F: np.ndarray, CV: np.ndarray) -> None:
        """Take in the outcomes of the first of the candidates that were last bred."""
        state, table, count = self.state, self.archive.table, len(F)
        first, start = state.counts.item(N_PARENTS), table.n_added
        state.F[first : first + count] = minimized = F * self.signs
        state.CV[first : first + count] = CV
        while self.callback and self.checkpoints and self.checkpoints[-1] <= start + count:
            checkpoint = self.checkpoints.pop()
            cut = checkpoint - table.n_added
            table.append(minimized[:cut], X[:cut], CV[:cut] == 0)
            X, minimized, CV = X[cut:], minimized[cut:], CV[cut:]
            population = partial(self._population_after, copied(state), checkpoint - start)
            self.callback(self.result(population))
        table.append(minimized, X, np.logical_not(CV))
        self._steps.tell(state, count)
        if state.counts.item(N_EVALS) >= self.next_rescale:
            self._rescale()

    def record(self, X: np.ndarray, F: np.ndarray, CV: np.ndarray) -> None:
        """Put checked outcomes in the archive, and so count them against the budget."""
        if len(F):
            self.archive.table.append(F * self.signs, X, CV == 0)

    def count_as_given(self, count: int) -> None:
        """Leave so many of the archive's rows out of the budget and the checkpoints."""
        self.n_given, self.max_evals = self.n_given + count, self.max_evals + count
        self.checkpoints = [each + count for each in self.checkpoints]

    def result(self, population: Callable[[], Solutions] | None = None) -> Result:
        """Return what has been found so far."""
        settings, state = self.settings, self.state
        result = Result(
            archive=self.archive,
            population=population or self._population(state),
            ref_point=np.array(settings.ref_point),
            algorithm=self.algorithm.name,
            settings=dict(settings.options),
            normalize=settings.normalize,
            scale=state.scale.copy() if state.counts[FINDS_UNITS] else settings.units[1],
            self_sizing=self.algorithm.self_sizing,
        )
        result.n_evals = max(result.n_evals - self.n_given, 0)
        return result

    def _population(self, state: State) -> Solutions:
        rows = slice(state.counts[N_PARENTS])
        F = np.where(state.CV[rows, None] < np.inf, state.F[rows] * self.signs, np.nan)
        return Solutions(F, state.X[rows].copy(), state.CV[rows].copy(), state.ids[rows].copy())

    def _population_after(self, state: State, n_children: int) -> Solutions:
        """Return the population that a run would end with if its budget ran out here."""
        self._steps.tell(state, n_children)
        return self._population(state)

    def _rescale(self) -> None:
        """Take each objective's unit from the archive or, where that has no range, the parents."""
        parents = self._population(self.state)
        for F in (parents.F[np.inf > parents.CV], self.archive.F):
            if len(F):
                span = np.ptp(F, axis=0)
                np.copyto(self.state.scale, span, where=(span > 0) & (span < np.inf))
        # Ever more rarely, so that the subproblems settle.
        spent = self.archive.n_added
        self.next_rescale = spent + max(self.state.pop_size, spent // 10)
