"""Find out which candidate each row of a told table is about, by the variables in it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from prefcore._inputs.warnings import warn
from prefcore._search.initial import faults
from prefcore._search.returned import named_rows
from prefcore._search.settings import SearchSettings

_SAME = 1e-9  # as a share of a variable's range: a spreadsheet keeps fewer digits than we do
_REMEDY = "To go on from any table of experiments, use prefcore.suggest."


def match(
    F: Any, batch: np.ndarray, rows: Sequence[int], settings: SearchSettings
) -> tuple[list[int], np.ndarray] | None:
    """Return which of the batch's asked `rows` each told row is, and the design that was run.

    Return None if the table has no variables to go by.
    """
    if (told := _variables_in(F, len(rows), settings)) is None:
        if _is_shuffled(F):
            warn(
                "The table's rows seem to have been sorted, but are taken in the order of ask. "
                "Call sort_index(), or name the variables in bounds and keep them in the table."
            )
        return None
    order, asked = np.arange(len(rows)), batch[list(rows)]
    width = np.ptp(settings.bounds, axis=1)
    width[width == 0] = 1
    if (np.abs(told - asked) > _SAME * width).any():
        from scipy.optimize import linear_sum_assignment

        squares = [np.subtract.outer(a, b) ** 2 for a, b in zip(told.T, asked.T, strict=True)]
        misfits = sum(np.nan_to_num(each) / w**2 for each, w in zip(squares, width, strict=True))
        moves = np.abs(np.subtract.outer(order, order))  # rows that fit equally well stay in order
        order = linear_sum_assignment(np.sqrt(misfits) + 1e-3 * _SAME * moves)[1]
    differs = np.abs(told - asked[order]) > _SAME * width
    run = np.where(differs, told, asked[order])
    is_changed = differs.any(axis=1)
    if np.isnan(told[is_changed]).any():
        raise ValueError(
            "The table has other settings than ask gave, and lacks some of the variables, so its "
            f"rows cannot be matched. Give all of {settings.variables}. {_REMEDY}"
        )
    for fault, where in faults(run[is_changed], settings).items():
        for row in np.flatnonzero(is_changed)[where.any(axis=1)][:1]:
            raise ValueError(
                f"Row {row} of the table (counting from 0) has {run[row].tolist()} for "
                f"{settings.variables}, and something in that is {fault}. {_REMEDY}"
            )
    return [rows[place] for place in order.tolist()], run


def in_order_of(F: Any, G: Any) -> Any:
    """Align the constraints with the objectives, if both have the same labels for their rows."""
    if hasattr(F, "iloc") and hasattr(G, "iloc") and F.index.is_unique:
        has_same_rows = len(F) == len(G) and F.index.isin(G.index).all()
        return G.loc[F.index] if has_same_rows else G
    return G


def _variables_in(F: Any, count: int, settings: SearchSettings) -> np.ndarray | None:
    """Return the told settings, with NaN where there is none, or None if there are none at all."""
    names, objectives = settings.variables or [], settings.objectives
    rows = named_rows(F, count, objectives) if names and objectives else None
    if not rows:
        return None
    # A name that is also an objective's stands for what was measured.
    keys = [None if name in (objectives or ()) else name for name in names]
    told = np.array([[_number(row, key) for key in keys] for row in rows])
    return None if np.isnan(told).all() else told


def _number(row: Any, key: str | None) -> float:
    try:
        return float(row.get(key))
    except (AttributeError, TypeError, ValueError):  # a failed row, a missing name, or a remark
        return np.nan


def _is_shuffled(F: Any) -> bool:
    if not (hasattr(F, "iloc") and F.ndim == 2 and F.index.dtype.kind == "i"):
        return False
    return not F.index.is_monotonic_increasing and sorted(F.index) == list(range(len(F)))
