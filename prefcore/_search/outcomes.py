"""Check what a user's problem returned, and sum its constraints into one violation."""

from collections.abc import Sequence
from itertools import chain
from math import hypot, inf, nan
from typing import Any

import numpy as np

from prefcore._inputs.checks import as_floats, as_violations
from prefcore._inputs.warnings import OutcomeWarning, warn

# The objective values and the violation of one candidate.
Outcome = tuple[Sequence[float], float]

_REALS = frozenset({float, int, np.float64, np.float32, np.int64})
_SEQUENCES = (tuple, list)
# NumPy adds this many numbers, or more, in an order of its own, which shows in the last bit.
_PAIRWISE_FROM = 8


class OutcomeChecks:
    """The checks of one run, which warns of failed evaluations only once."""

    def __init__(self, n_obj: int) -> None:
        self._n_obj, self._has_warned = n_obj, False

    def keep_quiet(self) -> None:
        """Leave failed evaluations to a summary."""
        self._has_warned = True

    def row(self, f: Any, g: Any) -> Outcome:
        """Check what a function returned for one candidate."""
        F, CV = self.table(f, g, 1)
        return F[0].tolist(), CV.item()

    def table(self, F: Any, G: Any, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the values of `count` candidates, and violations that are infinite on failure."""
        if F is None or isinstance(F, dict):
            raise ValueError(
                f"The objective values must be a list or array of numbers, not {F!r}."
                + " To return a dict, give ref_point as a dict." * (F is not None)
            )
        values = as_floats(F, "The objective values")
        if values.size == 1 and not np.isfinite(values).any():  # one NaN for the whole call
            values, G = np.full((count, self._n_obj), values.item()), None
        values = values.reshape(1, -1) if count == 1 and values.ndim < 2 else values
        if values.shape != (count, self._n_obj):
            raise self.shape_error(values.shape, count)
        violation = np.zeros(count) if G is None else summed_violations(G, count)
        if not np.isfinite(values).all() or (G is not None and np.isnan(violation).any()):
            violation[np.isnan(violation) | ~np.isfinite(values).all(axis=1)] = np.inf
            self.warn_of_failure()
        return values, violation

    def shape_error(self, shape: tuple[int, ...], count: int) -> ValueError:
        """Return the error for objective values that do not fit `count` candidates."""
        return ValueError(
            f"The objective values have shape {shape}, but need a row for each of {count} "
            f"candidates and a column for each of the {self._n_obj} values of ref_point. "
            "Correct ref_point, or join columns with numpy.column_stack."
        )

    def warn_of_failure(self) -> None:
        if not self._has_warned:
            self._has_warned = True
            warn(
                "An evaluation returned NaN or infinity. Such evaluations count as spent and "
                "infeasible. This is the only warning about them in this run.",
                OutcomeWarning,
            )


def as_tables(
    outcomes: list[Any], n_obj: int, with_gaps: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Turn outcomes into F and CV. A gap, which is None, becomes NaN in both."""
    if with_gaps:
        outcomes = [outcome or ((nan,) * n_obj, nan) for outcome in outcomes]
    values, violations = zip(*outcomes, strict=True) if outcomes else ((), ())
    F = np.fromiter(chain.from_iterable(values), float, len(values) * n_obj)
    return F.reshape(-1, n_obj), np.array(violations, float)


def summed_violations(G: Any, count: int) -> np.ndarray:
    limits = as_violations(G, "Constraints", count)
    if limits.ndim != 2 or len(limits) != count:
        raise ValueError(
            f"The constraint values have shape {limits.shape}, but need a row for each of "
            f"{count} candidates. Join columns with numpy.column_stack."
        )
    return np.maximum(limits, 0.0).sum(axis=1)


def plain_outcome(f: Any, g: Any, n_obj: int) -> Outcome | None:
    """Recognize the usual outcome, a few finite numbers, without NumPy's overhead, or else None."""
    if type(f) is list:
        f = tuple(f)  # the function may fill the same list again
    elif type(f) is not tuple:
        if type(f) is not np.ndarray or f.dtype.kind != "f" or f.ndim != 1:
            return None
        f = f.tolist()
    for value in f:  # for a few values, a loop is quicker than any call
        if type(value) not in _REALS:
            return None
    if len(f) != n_obj or not hypot(*f) < inf:  # the quickest test for NaN and infinity
        return None
    if g is None:
        return f, 0.0
    if type(g) is np.ndarray and g.dtype.kind == "f":
        g = g.tolist()
    if type(g) not in _SEQUENCES:
        g = (g,)
    if not (_REALS.issuperset(map(type, g)) and hypot(*g) < inf):
        return None
    if len(g) >= _PAIRWISE_FROM:
        return f, float(np.maximum(np.array(g, float), 0.0).sum())
    violation = 0.0
    for value in g:
        if value > 0:
            violation += float(value)
    return f, violation


def only_row(values: Any) -> Any:
    """Return the row of a table that has just one, and anything else as it is."""
    if type(values) is np.ndarray and values.dtype.kind == "f":
        values = values.tolist()
    is_table = type(values) in _SEQUENCES and len(values) == 1
    return values[0] if is_table and type(values[0]) in (*_SEQUENCES, np.ndarray) else values
