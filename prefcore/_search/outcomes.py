"""Recognize the usual outcome of one evaluation, a few finite numbers, without NumPy's overhead.

Nothing is refused here. Whatever is unusual goes on to the full checks of `Search.as_outcomes`.
"""

from math import hypot, inf
from typing import Any

import numpy as np

_REALS = frozenset({float, int, np.float64, np.float32, np.int64})
_SEQUENCES = (tuple, list)
# NumPy adds this many numbers, or more, in an order of its own, which shows in the last bit.
_PAIRWISE_FROM = 8


def plain_outcome(f: Any, g: Any, n_obj: int) -> tuple[Any, float] | None:
    """Return the objective values and the total violation, or None if they need a closer look."""
    if type(f) is not tuple and type(f) is not list:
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
    if type(values) in _SEQUENCES and len(values) == 1:
        row = values[0]
        if type(row) in _SEQUENCES or type(row) is np.ndarray:
            return row
    return values
