"""Turn what users pass into plain arrays and numbers, or say what is wrong with it."""

import math
import numbers
from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def as_floats(values: Any, name: str) -> np.ndarray:
    """Return `values` as a C-ordered float64 array, which may share memory with them."""
    try:
        array = np.asarray(values)
        if array.dtype.kind in "cmM" or values is None:
            raise TypeError(f"got {'None' if values is None else array.dtype}")
        if array.dtype.hasobject and hasattr(values, "to_numpy"):  # pandas's own missing value
            array = values.astype(object).to_numpy(na_value=np.nan)
        if isinstance(values, np.ma.MaskedArray):
            array = np.ma.filled(values.astype(float), np.nan)
        # A read-only array would make numba compile every kernel a second time.
        return np.require(array, np.float64, ["C", "W", "A"])
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"{name} must hold only real numbers, in rows of equal length ({error}). "
            "Leave out text columns, and fill or drop missing values."
        ) from None


def as_violations(values: Any, name: str, n_rows: int) -> np.ndarray:
    """Return constraint values, with one row per solution wherever their shape allows that."""
    violations = as_floats(values, name)
    if np.asarray(values).dtype == bool:
        raise ValueError(
            f"{name} must be numbers, at most 0 where a solution is feasible, not True or False. "
            "For the constraint a <= b, give a - b."
        )
    if violations.ndim < 2 and n_rows in (1, violations.size):
        violations = violations.reshape(n_rows, -1)
    return violations


def require_finite(points: np.ndarray, name: str, among: np.ndarray | None = None) -> None:
    """Refuse NaN and infinity in the rows of `points` that the mask `among` marks."""
    if np.isfinite(points).all():
        return
    bad = ~np.isfinite(points).all(axis=1)
    rows = np.flatnonzero(bad if among is None else bad & among)
    if len(rows):
        others = f", and so do {len(rows) - 1} more" if len(rows) > 1 else ""
        raise ValueError(
            f"{name} has NaN or infinity in row {rows[0]} (counting from 0): "
            f"{points[rows[0]].tolist()}{others}. Drop or repair such rows first."
        )


def as_points(
    values: ArrayLike, name: str = "F", n_obj: int | None = None, *, finite: bool = True
) -> np.ndarray:
    """Return a table with one row a point. One flat point is accepted where `n_obj` is known."""
    points = as_floats(values, name)
    if points.ndim == 1 and n_obj is not None and len(points) in (0, n_obj):
        points = points.reshape(-1, n_obj)
    if points.ndim != 2 or points.shape[1] == 0 or n_obj not in (None, points.shape[1]):
        raise ValueError(
            f"{name} must have shape (n, {n_obj or 'n_obj'}), one row per solution and one column "
            f"per objective, but has shape {points.shape}. Reshape or transpose it."
        )
    if finite:
        require_finite(points, name)
    return points


def as_ref_points(values: ArrayLike, n_obj: int | None = None) -> np.ndarray:
    """Return one reference point, or a list of them, as a table."""
    points = np.atleast_2d(as_floats(values, "ref_point"))
    if points.ndim != 2 or points.size == 0:
        raise ValueError(
            "ref_point must be one value per objective, or a list of such points, but has shape "
            f"{points.shape}."
        )
    if n_obj not in (None, points.shape[1]):
        raise ValueError(
            f"ref_point has length {points.shape[1]}, but there are {n_obj} objectives. "
            "Give the reference point one value per objective."
        )
    if not np.isfinite(points).all():
        raise ValueError(f"ref_point must be finite, with no NaN or infinity: {points.tolist()}.")
    return points


def as_signs(maximize: ArrayLike, n_obj: int) -> np.ndarray:
    """Return the factors, 1 or -1, that turn every objective into one to minimize."""
    flags = np.asarray(maximize)
    if flags.dtype != bool or flags.shape not in ((), (n_obj,)):
        # [0, 1] could be flags or column numbers, so integers are refused.
        raise ValueError(
            f"maximize must be True, False or a list of {n_obj} of them, one an objective, "
            f"but is {maximize!r}."
        )
    return np.where(np.broadcast_to(flags, n_obj), -1.0, 1.0)


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _refusal(name: str | None, expected: str, value: Any, remedy: str = "") -> ValueError:
    """Without a `name`, the caller puts one in front, as a plan does with its keys."""
    fault = f"{name} must be {expected}, but is" if name else f"expected {expected}, got"
    return ValueError(f"{fault} {value!r}.{remedy}")


def as_count(value: Any, name: str | None = None, least: int = 1, most: float = math.inf) -> int:
    """Return a whole number from `least` to `most`. A float such as 5e4 will do."""
    if not (_is_number(value) and least <= value < math.inf and value == int(value)):
        raise _refusal(name, f"a whole number of at least {least}", value)
    if value > most:
        raise _refusal(name, f"at most {int(most):,}", value)
    return int(value)


def as_number(value: Any, name: str, least: float = 0.0, most: float = math.inf) -> float:
    """Return a number from `least` to `most`."""
    if not (_is_number(value) and least <= value <= most):
        limits = f"of at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
        sign = " It cannot be negative." if least == 0 and _is_number(value) and value < 0 else ""
        raise _refusal(name, f"a number {limits}", value, sign)
    return float(value)


def as_finite(value: Any, name: str | None = None) -> float:
    if not (_is_number(value) and math.isfinite(value)):
        raise _refusal(name, "a finite number", value)
    return float(value) + 0.0  # Also turns -0.0 into 0.0, so that both give one key.


def as_positive(value: Any, name: str | None = None) -> float:
    if as_finite(value, name) <= 0:
        raise _refusal(name, "a number above 0", value)
    return float(value)


def as_flag(value: Any, name: str | None = None) -> bool:
    """Return True or False, refusing look-alikes such as "no"."""
    if not isinstance(value, bool | np.bool_):
        raise _refusal(name, "True or False" if name else "true or false", value)
    return bool(value)
