"""Give a user's numba function the form of a built-in problem's kernel."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numba
import numpy as np
from numba import literal_unroll, types
from numba.core.errors import NumbaError
from numba.extending import is_jitted

from prefcore.problems.builtin import EVALUATE

# The kernel's `parameters` are its notes to and from the caller: the evaluations left in the
# budget, whether one has failed, and the number of objective values if that was wrong.
ALLOWED, FAILED, LENGTH = range(3)

_REAL = (types.Float, types.Integer)


class WrongLengthError(Exception):
    """The function returned too many or too few objective values."""


@lru_cache(maxsize=256)
def as_kernel(function: Any, constraints: Any) -> Any:
    """Return a kernel of the signature `EVALUATE`, or None if only Python can call these.

    It is compiled once for each pair of arguments, and does what `OutcomeChecks.row` does.
    """
    try:
        both = _joined(function, constraints)
        if both is None:
            return None
        evaluate = _kernel_around(both)
        evaluate.compile(EVALUATE.args)
    except NumbaError:  # such as a function in object mode
        return None
    return evaluate


def _jit(function: Callable[..., Any]) -> Any:
    # This is compiled in each process, so it must not set off the notice "once per installation".
    function.__module__ = "prefcore"
    return numba.njit(function)


def _joined(function: Any, constraints: Any) -> Any:
    """Return a compiled function from x to the objective values and the total violation."""
    returned = _return_type(function)
    if constraints is True:
        if not (isinstance(returned, types.BaseTuple) and len(returned) == 2):
            return None
        f_type, g_type = returned.types  # type: ignore[attr-defined]
        read_f, read_g = _reader(f_type), _reader(g_type, or_number=True)

        def paired(x: np.ndarray) -> tuple[Any, float]:
            f, g = function(x.copy())
            return read_f(f), _violation(read_g(g))

        return _jit(paired) if read_f and read_g else None
    if not (read_f := _reader(returned)):
        return None
    if not constraints:
        return _jit(lambda x: (read_f(function(x.copy())), 0.0))
    if not (read_g := _reader(_return_type(constraints), or_number=True)):
        return None
    return _jit(lambda x: (read_f(function(x.copy())), _violation(read_g(constraints(x.copy())))))


def _kernel_around(both: Any) -> Any:
    def evaluate(x: np.ndarray, f: np.ndarray, notes: np.ndarray) -> float:
        violation = np.inf
        if notes[ALLOWED] > 0:  # the loop finishes its batch even where the budget ends
            notes[ALLOWED] -= 1
            values, violation = both(x)
            if len(values) != len(f):
                notes[LENGTH] = len(values)
                raise WrongLengthError
            for j in range(len(f)):
                f[j] = values[j]
                if not np.isfinite(f[j]):
                    violation = np.nan
            if np.isnan(violation):
                notes[FAILED], violation = 1, np.inf
        return violation

    return _jit(evaluate)


def _return_type(function: Any) -> Any:
    if not is_jitted(function):
        return None
    signature = function.typingctx.resolve_function_type(
        numba.typeof(function), EVALUATE.args[:1], {}
    )
    return signature and signature.return_type


def _reader(kind: Any, or_number: bool = False) -> Any:
    """Return a compiled function that makes values of this type indexable, if they are numbers."""
    if isinstance(kind, _REAL):
        return _from_number if or_number else None
    if isinstance(kind, types.Array) and kind.ndim != 1:
        return None
    if isinstance(kind, types.Array | types.List | types.ListType | types.UniTuple):
        return _as_given if isinstance(kind.dtype, _REAL) else None
    if isinstance(kind, types.Tuple) and len(kind) and all(isinstance(t, _REAL) for t in kind):
        return _from_mixed_tuple
    return None


@_jit
def _as_given(values: Any) -> Any:
    return values


@_jit
def _from_number(value: float) -> tuple[float]:
    return (value,)


@_jit
def _from_mixed_tuple(values: Any) -> np.ndarray:
    floats, j = np.empty(len(values)), 0
    for value in literal_unroll(values):
        floats[j] = value
        j += 1  # noqa: SIM113 (numba cannot enumerate mixed types)
    return floats


@_jit
def _violation(values: Any) -> float:
    return _sum_of_excess(values, 0, len(values))


@_jit
def _excess(value: float) -> float:
    return 0.0 if value <= 0 else np.float64(value)  # NaN stays


@_jit
def _sum_of_excess(values: Any, start: int, stop: int) -> float:
    """Add in the order of NumPy's pairwise sum, so that the last bit is the Python path's too."""
    count, total = stop - start, 0.0
    if count > 128:
        middle = start + count // 16 * 8
        return _sum_of_excess(values, start, middle) + _sum_of_excess(values, middle, stop)
    rest = stop - count % 8
    if count >= 8:
        s = np.zeros(8)
        for i in range(start, rest):
            s[(i - start) % 8] += _excess(values[i])
        total = ((s[0] + s[1]) + (s[2] + s[3])) + ((s[4] + s[5]) + (s[6] + s[7]))
    for i in range(rest, stop):
        total += _excess(values[i])
    return total
