"""A search in progress: its state, its archive, its budget, and the batch that it waits for."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from prefcore._archive.in_run import Arrays, archived
from prefcore._inputs.checks import as_count
from prefcore._inputs.likely_mistakes import penalties
from prefcore._inputs.warnings import PenaltyWarning, warn
from prefcore._search.batch import OpenBatch
from prefcore._search.integers import WholeNumbers
from prefcore._search.log import Log
from prefcore._search.outcomes import OutcomeChecks, as_tables
from prefcore._search.result import Result
from prefcore._search.settings import SearchSettings
from prefcore._search.steps import Steps
from prefcore._storage import VersionedPickle
from prefcore.algorithms.evaluations import Evaluations
from prefcore.algorithms.state import FINDS_UNITS, N_EVALS, N_PARENTS, State, copied
from prefcore.archive import Archive, archive_from
from prefcore.problems.user import as_bounds
from prefcore.solutions import Solutions


class Search(OpenBatch, VersionedPickle):
    """The bookkeeping that `optimize` and `Optimizer` share. Its `settings` are checked ones.

    It goes batch by batch. `unfinished` opens one, whose candidates are then in `X`. Their
    `outcomes` are filled in, in any order, and `close` tells the algorithm. The batch is whole even
    if the budget ends within it, so that a larger budget can go on.
    """

    known: Evaluations | None = None  # for an algorithm that proposes from its evaluations
    # The archive's count at which all of a grid of whole numbers has been evaluated.
    exhausted_at: int | None = None
    # Solutions that came with their values keep these ids, in the order in which they are archived.
    given_ids = np.empty(0, np.int64)
    # How far the archive's count is ahead of the algorithm's, as earlier work has used more ids.
    id_offset = 0

    def __init__(
        self,
        settings: SearchSettings,
        max_evals: int | None,
        checkpoints: Iterable[int] = (),
        callback: Callable[[Result], object] | None = None,
        origin: dict[str, Any] | None = None,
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
        self.archive.names = settings.names
        self.checks = OutcomeChecks(len(self.signs))
        # What else a resume file must agree in: a hash of the earlier work, and the problem.
        self.origin: dict[str, Any] = {"initial": None} | (origin or {})
        self.n_given = 0  # the ids that cost nothing, such as those of earlier work
        rescales = settings.normalize and not self.algorithm.finds_units
        self.next_rescale = 1 if rescales else math.inf
        # `waiting` has the user's decision vectors, which take the place of the next candidates.
        self.waiting = self.X = np.empty((0, len(whole.bounds)))
        self.outcomes = []
        if self.algorithm.propose:
            self.known = Evaluations.none(len(whole.bounds), len(self.signs))

    def __getstate__(self) -> dict[str, Any]:
        """Leave the addresses of machine code out of copies and pickles."""
        return {name: part for name, part in super().__getstate__().items() if name != "_steps"}

    @cached_property
    def _steps(self) -> Steps:
        return Steps(self.state, self.algorithm)

    @cached_property
    def batch_size(self) -> int | None:
        """How many candidates are handed out at once, if that is not a whole generation."""
        return self.settings.options.get("batch_size") if self.algorithm.default_batch else None

    @property
    def remaining(self) -> float:
        """Evaluations left in the budget."""
        return self.max_evals - self.archive.table.n_added

    @property
    def until_next_duty(self) -> float:
        """Evaluations until `tell` has more to do than the compiled loop can."""
        checkpoint = self.checkpoints[-1] if self.checkpoints else math.inf
        rescale = self.next_rescale + self.id_offset
        return min(self.max_evals, checkpoint, rescale) - self.archive.n_added

    @property
    def needs_python(self) -> bool:
        """Whether the next batch needs more than the compiled loop does."""
        return bool(self.whole or len(self.waiting) or self.outcomes or self.log)

    def keep_log(self, with_history: bool) -> None:
        """Note why evaluations fail from now on, and perhaps each evaluation."""
        next_id = max(self.archive.n_added, self.n_given)
        self.log = self.log or Log(next_id)
        if with_history and self.log.history is None:
            self.log.history = []
            if unknown := next_id - self.n_given:
                warn(
                    f"This search began without history=True, so its history lacks the first "
                    f"{unknown:,} evaluations."
                )

    def breed(self) -> np.ndarray:
        """Return the algorithm's next candidates, as a view through which they may be changed."""
        state, propose = self.state, self.algorithm.propose
        if propose is None or self.known is None:
            return self._steps.ask(state)
        rules = [self.settings.rules] if self.settings.allowed else []
        self.known, X = propose(state, self.known, self.settings.integer, *rules)
        candidates = state.X[state.counts[N_PARENTS] :][: len(X)]
        candidates[:] = X
        return candidates

    def open(self, candidates: np.ndarray) -> None:
        """Make a batch of what `breed` has just returned."""
        count = len(candidates)
        if n_taken := min(len(self.waiting), count):
            if self.algorithm.never_repeats:  # let those give way that the user has given too
                is_given = np.isclose(candidates[:, None], self.waiting[:n_taken], 1e-12, 0)
                candidates[:] = candidates[np.argsort(~is_given.all(2).any(1), kind="stable")]
            candidates[:n_taken], self.waiting = self.waiting[:n_taken], self.waiting[n_taken:]
        if self.settings.allowed:  # its candidates are whole and new, and a nudge may break a rule
            if not count:
                self.end_at(self.archive.n_added)
        elif self.whole:
            insists = self.algorithm.never_repeats
            n_new = self.whole.round(candidates[n_taken:], self.state.random, insists)
            if insists and self.whole.is_exhausted and not len(self.waiting):
                self.end_at(self.archive.n_added + n_taken + n_new)
        if self.known:
            self.G = np.empty((count, 0))
        self.X, self.outcomes = candidates.copy(), [None] * count

    def correct(self, rows: Sequence[int], X: np.ndarray) -> None:
        """Put the designs that were really evaluated in the place of these candidates."""
        self.X[rows] = self.state.X[self.state.counts[N_PARENTS] + np.array(rows)] = X
        if self.whole:
            for x in X:
                self.whole.is_new(x)

    def end_at(self, n_added: int) -> None:
        """Cut the budget short, as there will be no point left to evaluate."""
        self.exhausted_at, self.max_evals = n_added, min(self.max_evals, n_added)

    def unfinished(self) -> Sequence[int]:
        """Return the rows of the open batch that await outcomes. Open one if there is none."""
        if is_new := not self.outcomes:
            self.open(self.breed())
        rows = range(int(min(len(self.outcomes), self.remaining)))
        return rows if is_new else [row for row in rows if self.outcomes[row] is None]

    def close(self) -> None:
        """Tell the algorithm the outcomes of the open batch, as far as the budget covers it."""
        due = int(min(len(self.outcomes), self.remaining))
        F, CV = as_tables(self.outcomes[:due], len(self.signs))
        self.outcomes = []
        self.tell(self.X[:due], F, CV)

    def abandon(self) -> None:
        """Archive what is finished of the open batch. The search cannot go on after that."""
        stop = max((row + 1 for row, outcome in enumerate(self.outcomes) if outcome), default=0)
        F, CV = as_tables(self.outcomes[:stop], len(self.signs), with_gaps=True)
        self.outcomes = []
        self.record(self.X[:stop], F, CV)  # with the gaps, so that ids are those of a resumed run
        self.n_given += int(np.isnan(CV).sum())

    def tell(self, X: np.ndarray, F: np.ndarray, CV: np.ndarray) -> None:
        """Take in the outcomes of the first of the candidates that were last bred."""
        state, table, count = self.state, self.archive.table, len(F)
        first, start = state.counts.item(N_PARENTS), table.n_added
        state.F[first : first + count] = minimized = F * self.signs
        state.CV[first : first + count] = CV
        while self.callback and self.checkpoints and self.checkpoints[-1] <= start + count:
            checkpoint = self.checkpoints.pop()
            cut = checkpoint - table.n_added
            self._append(X[:cut], minimized[:cut], CV[:cut])
            X, minimized, CV = X[cut:], minimized[cut:], CV[cut:]
            population = partial(self._population_after, copied(state), checkpoint - start)
            self.callback(self.result(population))
        self._append(X, minimized, CV)
        if self.known and self.G is not None:
            rows = slice(first, first + count)
            self._learn(start, self.X[:count], state.F[rows], self.G[:count], state.CV[rows])
        self._steps.tell(state, count)
        while self.checkpoints and self.callback and table.n_added == self.exhausted_at:
            self.checkpoints.pop()
            self.callback(self.result())
        if state.counts.item(N_EVALS) >= self.next_rescale:
            self._rescale()

    def record(self, X: np.ndarray, F: np.ndarray, CV: np.ndarray) -> None:
        """Put checked outcomes in the archive, and so count them against the budget."""
        if len(F):
            self._learn(self.archive.n_added, X, F * self.signs, X[:, :0], CV)
            self._append(X, F * self.signs, CV)

    def learn_from(self, earlier: Solutions, G: np.ndarray) -> None:
        """Show all earlier work to an algorithm that proposes, also what cannot be picked."""
        X, minimized = np.asarray(earlier.X), earlier.F * self.signs
        self._learn(self.n_given - len(X), X, minimized, G, earlier.CV)

    def archive_early(self, earlier: Solutions) -> None:
        """Archive the given rows of the open batch. Their twins stay out when it is closed."""
        table, X = self.archive.table, np.asarray(earlier.X)
        table.append(earlier.F * self.signs, X, earlier.CV == 0)
        table.set_ids(len(X), earlier.ids)
        table.n_added -= len(X)

    def _learn(
        self, first_id: int, X: np.ndarray, minimized: np.ndarray, G: np.ndarray, CV: np.ndarray
    ) -> None:
        if self.known:
            numbers = first_id - self.n_given + np.arange(len(X))
            is_new = (numbers >= 0) | (self.known.numbers >= 0).all()  # earlier work comes once
            self.known = self.known.joined(Evaluations(X, minimized, G, CV, numbers).take(is_new))

    def _append(self, X: np.ndarray, minimized: np.ndarray, CV: np.ndarray) -> None:
        table = self.archive.table
        first = table.n_added
        table.append(minimized, X, np.logical_not(CV))
        if first < self.n_given:
            table.set_ids(len(X), self.given_ids[first - self.id_offset :][: len(X)])
        if self.log:
            self.log.add(first, X, minimized * self.signs, CV)

    def evaluate_first(self, X: np.ndarray) -> None:
        """Let these decision vectors take the place of the next candidates."""
        self.waiting = X

    def take_given_ids(self, ids: np.ndarray, next_id: int) -> None:
        """Let the next rows keep these ids and cost nothing. Later ones count from `next_id`."""
        self._count_as_given(next_id)
        self.given_ids = ids.astype(np.int64)
        self.id_offset = self.archive.table.n_added = next_id - len(ids)

    def restore(self, state: State, arrays: Arrays, about: dict[str, Any]) -> np.ndarray:
        """Go to where a resume file of the same search is. Return its batch's finished rows."""
        self.state, self.archive = state, archive_from(archived(arrays, about))
        self.archive.names = self.settings.names
        self._count_as_given(about["n_given"])
        self.given_ids, self.id_offset = arrays["given_ids"], about["id_offset"]
        self.log = Log.from_bytes(arrays["log"]) if "log" in arrays else None
        self.next_rescale, self.waiting = float(arrays["next_rescale"]), arrays["waiting"]
        self.checkpoints = [each for each in self.checkpoints if each > self.archive.n_added]
        if self.whole:
            self.whole.seen = set(arrays["seen"].tolist())
        if self.known:
            self.known = Evaluations(*(arrays[f"known.{name}"] for name in Evaluations._fields))
            self.G = arrays["batch.G"]
        if (exhausted_at := about.get("exhausted_at")) is not None:
            self.end_at(exhausted_at)
        return self.reopen(*(arrays[f"batch.{name}"] for name in ("X", "F", "CV")))

    def _count_as_given(self, count: int) -> None:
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
            history=self.log.history if self.log else None,
        )
        result.n_evals = max(result.n_evals - self.n_given, 0)
        return result

    def warn_of_penalties(self) -> None:
        """Say if a value that stands for a failure has become the unit of an objective."""
        state, worst_seen = self.state, self.algorithm.worst_seen
        if state.counts[FINDS_UNITS] and worst_seen:
            worst = worst_seen(state) * self.signs
            for message in penalties(self.archive.F, worst, state.scale, self.settings.objectives):
                warn(message, PenaltyWarning)

    def _population(self, state: State) -> Solutions:
        rows = slice(state.counts[N_PARENTS])
        F = np.where(state.CV[rows, None] < np.inf, state.F[rows] * self.signs, np.nan)
        counted = state.ids[rows]
        ids, is_given = counted + self.id_offset, counted < len(self.given_ids)
        ids[is_given] = self.given_ids[counted[is_given]]
        X, CV = state.X[rows].copy(), state.CV[rows].copy()
        return Solutions(F, X, CV, ids, names=self.archive.names)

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
        spent = self.state.counts.item(N_EVALS)
        self.next_rescale = spent + max(self.state.pop_size, spent // 10)
