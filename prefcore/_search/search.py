"""A search in progress: its state, its archive, its budget and its checkpoints."""

import math
from collections.abc import Callable, Iterable
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from prefcore._inputs.checks import (
    as_count,
    as_flag,
    as_floats,
    as_ref_points,
    as_signs,
    as_violations,
)
from prefcore._inputs.units import as_units
from prefcore._inputs.warnings import warn
from prefcore._search import steps
from prefcore._search.defaults import POP_SIZE
from prefcore._search.outcomes import only_row, plain_outcome
from prefcore._search.result import Result
from prefcore.algorithms.algorithm import Algorithm
from prefcore.algorithms.catalog import get_algorithm
from prefcore.algorithms.state import FINDS_UNITS, N_EVALS, N_PARENTS, State, copied, new_state
from prefcore.archive import Archive
from prefcore.problems.user import as_bounds
from prefcore.solutions import Solutions


class Search:
    """The bookkeeping that `optimize` and `Optimizer` share."""

    # These are the values for pickles that are older than the attributes.
    scale: np.ndarray | None = None
    n_given = 0  # solutions that came with their values: they are in the archive, but cost nothing

    def __init__(
        self,
        bounds: Any,
        ref_point: ArrayLike,
        algorithm: str | Algorithm,
        *,
        pop_size: int,
        max_evals: int | None,
        seed: int,
        preset: str,
        maximize: ArrayLike,
        normalize: bool,
        scale: ArrayLike | None,
        options: dict[str, Any],
        n_obj: int | None = None,
        checkpoints: Iterable[int] = (),
        callback: Callable[[Result], object] | None = None,
    ) -> None:
        self.algorithm = get_algorithm(algorithm)
        self.settings = self.algorithm.settings(preset, options)
        ref_points = as_ref_points(ref_point, n_obj)
        if ref_points.shape[1] < 2:
            raise ValueError("ref_point must have one value per objective, and at least two.")
        if len(ref_points) > 1 and not self.algorithm.several_ref_points:
            raise ValueError(
                f"{self.algorithm.name} takes one reference point, but got {len(ref_points)}. "
                'Use R-NSGA-II or "auto", which take several, or run once for each point.'
            )
        self.ref_point = np.array(ref_point, float)
        self.signs = as_signs(maximize, ref_points.shape[1])
        self.normalize = as_flag(normalize, "normalize")
        radius = self.settings["radius"] if self.algorithm.self_sizing else 0.0
        radius, self.scale = as_units(radius, scale, normalize, len(self.signs))
        if self.algorithm.self_sizing:
            if pop_size is not POP_SIZE and pop_size is not None:
                warn(f"{self.algorithm.name} sizes its own population, so pop_size has no effect.")
            pop_size = POP_SIZE
        self.max_evals = math.inf if max_evals is None else as_count(max_evals, "max_evals")
        self.checkpoints = sorted({as_count(b, "a checkpoint") for b in checkpoints}, reverse=True)
        if self.checkpoints and (callback is None or self.checkpoints[0] > self.max_evals):
            raise ValueError("checkpoints need a callback, and must not exceed max_evals.")
        if callback is not None and not self.checkpoints:
            raise ValueError("callback needs checkpoints, such as range(1000, max_evals, 1000).")
        self.callback = callback
        self.archive = Archive(len(self.signs), self.signs < 0)
        state = new_state(
            *as_bounds(bounds),
            ref_points * self.signs,
            as_count(pop_size, "pop_size", 4),
            self.settings | ({"radius": radius} if self.algorithm.self_sizing else {}),
            list(self.algorithm.options),
            seed,
        )
        if self.scale is not None:
            state.scale[:] = self.scale
        elif self.normalize:  # until there are ranges, the wish is all that is known of the units
            np.copyto(state.scale, abs(ref_points[0]), where=ref_points[0] != 0)
        finds_units = state.counts[FINDS_UNITS] = self.normalize and self.algorithm.finds_units
        self.state = self.algorithm.prepare(state) if self.algorithm.prepare else state
        self._next_rescale = 1 if self.normalize and not finds_units else math.inf
        self._warned_of_failure = False

    def __getstate__(self) -> dict[str, Any]:
        """Leave the addresses of machine code out of copies and pickles."""
        return {name: value for name, value in vars(self).items() if name != "_steps"}

    def __setstate__(self, attributes: dict[str, Any]) -> None:
        """Give an older pickle the counters that it lacks."""
        vars(self).update(attributes)
        if len(counts := self.state.counts) <= FINDS_UNITS:
            self.state = self.state._replace(counts=np.append(counts, [self.state.pop_size, 0]))

    @cached_property
    def _steps(self) -> steps.Steps:
        return steps.Steps(self.state, self.algorithm)

    @property
    def remaining(self) -> float:
        """Evaluations left in the budget."""
        return self.max_evals - self.archive._n_added

    @property
    def until_next_duty(self) -> float:
        """Evaluations until `tell` has more to do than the compiled loop can."""
        checkpoint = self.checkpoints[-1] if self.checkpoints else math.inf
        return min(self.max_evals, checkpoint, self._next_rescale) - self.archive.n_added

    def ask(self) -> np.ndarray:
        """Return the next batch of candidates, cut to the budget."""
        first, count = self._steps.ask(self.state)
        if count > 1:
            count = int(min(count, self.remaining))
        return self.state.X[first : first + count].copy()

    def breed(self) -> np.ndarray:
        """Return the whole next batch, as a view through which it may be changed."""
        first, count = self._steps.ask(self.state)
        return self.state.X[first : first + count]

    def count_as_given(self, count: int) -> None:
        """Leave so many of the archive's rows out of the budget and the checkpoints."""
        self.n_given, self.max_evals = self.n_given + count, self.max_evals + count
        self.checkpoints = [each + count for each in self.checkpoints]

    def one_outcome(self, f: Any, g: Any) -> tuple[list[float], float]:
        """Check what a function returned for one candidate."""
        if isinstance(f, float) and not np.isfinite(f):  # one NaN for the whole evaluation
            f = np.full(self.archive.n_obj, f)
        F, CV = self.as_outcomes(f, g, 1)
        return F[0].tolist(), CV.item()

    def as_outcomes(self, F: Any, G: Any, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Check a user's values, and return F and the total violation, infinite for a failure."""
        if F is None or isinstance(F, dict):
            raise ValueError(f"The objective values must be a list or array of numbers, not {F!r}.")
        values, n_obj = as_floats(F, "The objective values"), len(self.signs)
        values = values.reshape(1, -1) if count == 1 and values.ndim < 2 else values
        limits = np.zeros((count, 0)) if G is None else as_violations(G, "Constraints", count)
        if values.shape != (count, n_obj):
            raise self.shape_error(values.shape, count)
        if limits.ndim != 2 or len(limits) != count:
            raise ValueError(
                f"The constraint values have shape {limits.shape}, but need a row for each of "
                f"{count} candidates. Join columns with numpy.column_stack."
            )
        violation = np.maximum(limits, 0.0).sum(axis=1)
        if not np.isfinite(values).all() or np.isnan(violation).any():
            violation[np.isnan(violation) | ~np.isfinite(values).all(axis=1)] = np.inf
            self.warn_of_failure()
        return values, violation

    def shape_error(self, shape: tuple[int, ...], count: int) -> ValueError:
        """Return the error for objective values that do not fit `count` candidates."""
        return ValueError(
            f"The objective values have shape {shape}, but need a row for each of {count} "
            f"candidates and a column for each of the {len(self.signs)} values of ref_point. "
            "Correct ref_point, or join columns with numpy.column_stack."
        )

    def warn_of_failure(self) -> None:
        """Say, once in a run, that an evaluation has failed."""
        if not self._warned_of_failure:
            self._warned_of_failure = True
            warn(
                "An evaluation returned NaN or infinity. Such evaluations count as spent and "
                "infeasible. This is the only warning about them in this run."
            )

    def tell(self, X: np.ndarray, F: np.ndarray, CV: np.ndarray) -> None:
        """Take in the outcomes of the batch that was last asked for."""
        state, rows, start = self.state, self._children(len(F)), self.archive.n_added
        # Kernels never see a NaN. A failed row is known by its violation.
        state.F[rows] = np.where(CV[:, None] < np.inf, F * self.signs, 0.0)
        state.CV[rows] = CV
        done = 0
        while self.callback and self.checkpoints and self.checkpoints[-1] <= start + len(F):
            cut = self.checkpoints.pop() - start
            self.record(X[done:cut], F[done:cut], CV[done:cut])
            done = cut
            self.callback(self.result(partial(self._population_after, copied(state), cut)))
        self.record(X[done:], F[done:], CV[done:])
        self._select_survivors(len(F))

    def tell_values(self, X: np.ndarray, F: Any, G: Any) -> None:
        """Check a user's table of values for the batch that was last asked for, and take it in."""
        if len(X) == 1 and (plain := plain_outcome(only_row(F), only_row(G), len(self.signs))):
            self.tell_one(X[0], *plain)
        else:
            self.tell(X, *self.as_outcomes(F, G, len(X)))

    def tell_one(self, x: np.ndarray, f: ArrayLike, violation: float) -> None:
        """Take in a batch of one, without the operations on tables that would cost the most."""
        state, checkpoints = self.state, self.checkpoints
        if violation == math.inf or (checkpoints and checkpoints[-1] <= self.archive.n_added + 1):
            self.tell(x[None], np.array([f], float), np.array([violation]))
            return
        row = state.counts.item(N_PARENTS)
        minimized = state.F[row]
        minimized[:], state.CV[row] = f, violation
        if self._maximizes:
            minimized *= self.signs
        self.archive._append_one(minimized, x, violation == 0)
        self._select_survivors(1)

    @cached_property
    def _maximizes(self) -> bool:
        return bool((self.signs < 0).any())

    def record(self, X: np.ndarray, F: np.ndarray, CV: np.ndarray) -> None:
        """Put checked outcomes in the archive, and so count them against the budget."""
        if len(F):
            self.archive._append(F, X, CV == 0)

    def _select_survivors(self, n_children: int) -> None:
        self._steps.tell(self.state, n_children)
        if self.normalize and self.state.counts[N_EVALS] >= self._next_rescale:
            self._rescale()

    def result(self, population: Callable[[], Solutions] | None = None) -> Result:
        """Return what has been found so far."""
        result = Result(
            self.archive,
            population or self._population(self.state),
            self.ref_point.copy(),
            self.algorithm.name,
            dict(self.settings),
            self.normalize,
            self.state.scale.copy() if self.state.counts[FINDS_UNITS] else self.scale,
            self.algorithm.self_sizing,
        )
        result.n_evals = max(result.n_evals - self.n_given, 0)
        return result

    def _children(self, count: int) -> slice:
        return slice(self.state.counts[N_PARENTS], self.state.counts[N_PARENTS] + count)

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
        self._next_rescale = spent + max(self.state.pop_size, spent // 10)
