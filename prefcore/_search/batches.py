"""A search's candidates, batch by batch, with room for outcomes that come late or in any order.

This is where every algorithm gets earlier work to start from, whole numbers, and a state that can
be saved between any two evaluations.
"""

import hashlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from prefcore._search.initial import as_initial, founders
from prefcore._search.integers import WholeNumbers
from prefcore._search.search import Search
from prefcore.algorithms.catalog import get_algorithm
from prefcore.algorithms.state import N_EVALS
from prefcore.problems.user import as_bounds
from prefcore.solutions import Solutions


class Batches:
    """`X`, `F` and `CV` hold the open batch. `CV` is NaN for a row that has no outcome yet.

    The batch is whole even if the budget ends within it, so that a larger budget can go on.
    """

    def __init__(self, search: Search) -> None:
        self.search, self.settings = search, dict[str, Any]()
        self.whole: WholeNumbers | None = None
        # Decision vectors of the user's, which take the place of the next candidates.
        self.waiting = self.X = np.empty((0, len(search.state.lower)))
        self.F, self.CV = np.empty((0, len(search.signs))), np.empty(0)

    @property
    def is_plain(self) -> bool:
        """Whether the search can go on without this class."""
        return not (self.whole or len(self.waiting) or len(self.X))

    @property
    def n_due(self) -> int:
        """How many rows of the open batch the budget covers."""
        return int(min(len(self.X), self.search.remaining))

    def unfinished(self) -> np.ndarray:
        """Return the rows of the open batch that await outcomes. Open one if there is none."""
        if not len(self.X):
            self.open(self.search.breed())
        return np.flatnonzero(np.isnan(self.CV[: self.n_due]))

    def note(self, rows: Any, F: ArrayLike, CV: ArrayLike) -> None:
        """Take checked outcomes. The violation comes last, as it marks a row as finished."""
        self.F[rows] = F
        self.CV[rows] = CV

    def close(self) -> None:
        """Tell the search the outcomes of the open batch."""
        due, X, self.X = self.n_due, self.X, self.X[:0]
        self.search.tell(X[:due], self.F[:due], self.CV[:due])

    def abandon(self) -> None:
        """Archive what is finished of the open batch. The search cannot go on after that."""
        finished = np.flatnonzero(~np.isnan(self.CV[: self.n_due]))
        self.search.record(self.X[finished], self.F[finished], self.CV[finished])
        self.X = self.X[:0]

    def start_from(self, earlier: Solutions) -> None:
        """Have vectors evaluated first, or put solutions in the archive and the population."""
        search, state, X = self.search, self.search.state, np.asarray(earlier.X)
        if self.whole:
            for x in X:
                self.whole.is_new(x)
        if np.isnan(earlier.CV).all():
            if len(earlier) > search.max_evals:
                raise ValueError(
                    f"initial has {len(earlier):,} decision vectors to evaluate, but max_evals is "
                    f"{search.max_evals:,}. Raise it, or give fewer."
                )
            self.waiting = X
            return
        candidates = search.breed()
        scale = None if search.normalize else state.scale
        rows = founders(earlier, len(candidates), state.ref_points, search.signs, scale)
        rest = np.setdiff1d(np.arange(len(earlier)), rows)
        search.count_as_given(len(earlier))
        search.record(X[rest], earlier.F[rest], earlier.CV[rest])
        state.counts[N_EVALS] = len(rest)
        self.waiting = X[rows]
        self.open(candidates)
        self.note(np.arange(len(rows)), earlier.F[rows], earlier.CV[rows])

    def open(self, candidates: np.ndarray) -> None:
        """Make a batch of what the search has just bred."""
        given, self.waiting = self.waiting[: len(candidates)], self.waiting[len(candidates) :]
        candidates[: len(given)] = given
        if self.whole:
            self.whole.round(candidates[len(given) :], self.search.state.random)
        self.F = np.full((len(candidates), self.F.shape[1]), np.nan)
        self.CV, self.X = np.full(len(candidates), np.nan), candidates.copy()


def own_options(algorithm: Any, options: dict[str, Any], **arguments: Any) -> list[Any]:
    """Return the arguments, but move to `options` those that are the algorithm's options too.

    A user's algorithm may have had an option of such a name before `optimize` had the argument.
    """
    for name in arguments.keys() & get_algorithm(algorithm).options.keys():
        if arguments[name] is not None:
            options[name], arguments[name] = arguments[name], None
    return list(arguments.values())


def begin(bounds: Any, *arguments: Any, initial: Any, integer: Any, **keys: Any) -> Batches:
    """Start a search, with the other arguments of `Search`."""
    lower, upper = as_bounds(bounds)
    box = np.column_stack([lower, upper])
    whole = WholeNumbers(integer, lower, upper)
    batches = Batches(search := Search(whole.bounds, *arguments, **keys))
    batches.whole = whole if len(whole.columns) else None
    start = None
    if initial is not None:
        earlier = as_initial(initial, box, whole.columns, search.signs)
        start = hashlib.sha256(np.append(np.asarray(earlier.X), earlier.CV).tobytes()).hexdigest()
        batches.start_from(earlier)
    # All that decides the course of the search, as plain data under the arguments' names.
    batches.settings = {
        "algorithm": search.algorithm.name,
        "bounds": box.tolist(),
        "ref_point": search.ref_point.tolist(),
        "pop_size": None if search.algorithm.self_sizing else search.state.pop_size,
        "seed": int(keys["seed"]),
        "preset": keys["preset"],
        "maximize": (search.signs < 0).tolist(),
        "normalize": search.normalize,
        "scale": None if keys["scale"] is None else np.asarray(search.scale).tolist(),
        "integer": whole.columns.tolist(),
        "initial": start,
        "options": search.settings,
    }
    return batches
