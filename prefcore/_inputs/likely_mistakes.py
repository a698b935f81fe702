"""Signs of a mistyped number or a wrong unit, each as a sentence for a warning."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from prefcore._inputs.preference import ObjectiveTable, Preference
from prefcore._inputs.warnings import ScaleWarning, warn
from prefcore._kernels.geometry import extent


def warn_of_mistakes(
    table: ObjectiveTable,
    kept: np.ndarray,
    preference: Preference,
    *,
    is_by_range: bool,
    is_measured: bool,
) -> None:
    """Warn about a selection from the non-dominated rows `kept`.

    `is_by_range` says that its method took their ranges as units, whatever units were given, and
    `is_measured` that any distance counted at all.
    """
    wishes = preference.wishes * table.signs
    for message in far_values(table.source, table.points, wishes, table.signs, table.scale):
        warn(message, ScaleWarning)
    findings = outliers(table.source, table.points, kept)
    if table.normalize or is_by_range:
        remedy = "" if is_by_range else " Otherwise, give scale= in place of normalize=True."
        for finding in findings if is_measured else ():
            message = f"The ranges serve as units, but {finding}. If that is a mistake, correct it."
            warn(message + remedy, ScaleWarning)
    elif table.scale is None:
        for message in unequal_ranges(table.minimized(kept)):
            causes = "".join(f" Note that {finding}." for finding in findings)
            warn(message + causes, ScaleWarning)
    if preference.region == "dominance":
        for message in _empty_regions(table.minimized(kept), wishes, table.signs):
            warn(message)


def _objective(table: Any, j: int) -> str:
    return repr(table.columns[j]) if hasattr(table, "columns") else f"objective {j + 1}"


def _row(table: Any, row: int) -> str:
    return table.name_row(row) if hasattr(table, "name_row") else f"row {row} (counting from 0)"


def _bounds(points: np.ndarray) -> tuple[list[float], list[float]]:
    """Return the least and greatest values, as Python's floats, which overflow in silence."""
    return extent(points)[0].tolist(), (-extent(-points)[0]).tolist()


def unequal_ranges(front: np.ndarray) -> Iterator[str]:
    """Say if raw distances all but ignore an objective. A constant one distorts none."""
    ranges = [high - low for low, high in zip(*_bounds(front), strict=True) if high > low]
    if ranges and max(ranges) > 10 * min(ranges):
        yield (
            f"The objectives' ranges differ more than tenfold ({min(ranges):.3g} to "
            f"{max(ranges):.3g}), so the widest one decides every distance. Use radius= with a "
            "tolerance per objective, in its own unit, or scale= with a unit per objective. "
            "If you know neither, normalize=True takes the units from the rows' ranges."
        )


def outliers(table: Any, points: np.ndarray, kept: np.ndarray) -> Iterator[str]:
    """Say which of the non-dominated rows, `kept`, make most of an objective's range."""
    for j, values in enumerate(points.T):
        rows, share = _apart(values[kept])
        rows = kept[rows]
        if not share and len(kept) < len(points):
            # A value that is far too good hides the rows that would show it up.
            rows, share = _apart(values)
        if share and np.isin(rows, kept).all():
            which = " and ".join(f"{values[row]:g} in {_row(table, row)}" for row in rows)
            verb = "makes" if len(rows) == 1 else "make"
            yield f"{which} {verb} {share:.0%} of the range of {_objective(table, j)}"


def _apart(values: np.ndarray) -> tuple[np.ndarray, float]:
    """Return up to three rows at one end that make most of the range, and their share of it."""
    n = len(values)
    order = np.arange(n)
    if n > 8:  # only the ends matter
        order = np.argpartition(values, [3, n - 4])[[0, 1, 2, 3, -4, -3, -2, -1]]
    order = order[np.argsort(values[order], kind="stable")]
    halves = values[order] / 2
    span = float(halves[-1] - halves[0])
    for count in range(1, min(3, max(1, n // 5)) + 1) if n > 2 and span else ():
        for rows, gap in (
            (order[-count:], halves[-count] - halves[-count - 1]),
            (order[:count], halves[count] - halves[count - 1]),
        ):
            # Few rows leave wide gaps by chance. The power is that chance, for uniform values.
            share = float(gap) / span
            is_rare = share > (0.6 if count == 1 else 0.8) and (1 - share) ** (n - 2) < 0.002
            if is_rare and (share < 1 or len(np.unique(values)) > 2):
                return np.sort(rows), share
    return order[:0], 0.0


def penalties(
    front: np.ndarray, worst: np.ndarray, units: np.ndarray, names: list[str] | None
) -> Iterator[str]:
    """Say which `units` come from values far beyond the rest, in `front` or the `worst` seen."""
    for j in range(front.shape[1] if len(front) else 0):
        values = np.unique(np.append(front[:, j], worst[j]))
        values = values[::-1] if worst[j] <= np.median(values) else values
        spans = np.abs(values - values[0])
        # Two good values may be close by chance, so the jump must come after three at least.
        jumps = np.flatnonzero(spans[3:] > 100 * spans[2:-1]) + 3
        if len(jumps) and units[j] > 10 * spans[jumps[-1] - 1]:
            name = repr(names[j]) if names else f"objective {j + 1}"
            rest = np.sort(values[[0, jumps[-1] - 1]])
            yield (
                f"The value {values[jumps[-1]]:g} of {name} has set that objective's unit, though "
                f"the other non-dominated values lie from {rest[0]:.3g} to {rest[1]:.3g}. If it "
                "stands for a failure, return NaN instead. Otherwise, give scale= in place of "
                "normalize=True."
            )


def far_values(
    table: Any, points: np.ndarray, wishes: np.ndarray, signs: np.ndarray, scale: np.ndarray | None
) -> Iterator[str]:
    """Say which reference values look as if they were in another unit than their objective."""
    lows, highs = _bounds(points)
    for wish in wishes:
        # Zero, or next to it in every objective, is a way to say "as little as possible".
        is_origin = (np.abs(wish) <= 0.1 * np.maximum(np.abs(lows), np.abs(highs))).all()
        for j, (value, low, high) in enumerate(zip(wish.tolist(), lows, highs, strict=True)):
            is_modest = (value > high) == (signs[j] > 0)
            if value == 0 or low == high or low <= value <= high or (is_origin and not is_modest):
                continue
            edge = low if value < low else high
            gap, width = abs(value - edge), max(high - low, 0 if scale is None else float(scale[j]))
            is_far = gap > 3 * width and gap > max(abs(value), abs(edge)) / 2
            # A thousandth of the rows' values may lie within one range of them.
            is_fraction = edge != 0 and 0 < value / edge < (0.2 if is_modest else 0.02)
            if is_far or is_fraction:
                yield (
                    f"The reference value {value:g} for {_objective(table, j)} lies far outside "
                    f"the rows' values, {low:g} to {high:g}. Check its unit, and the order of "
                    "the values."
                )


def _empty_regions(front: np.ndarray, wishes: np.ndarray, signs: np.ndarray) -> Iterator[str]:
    """Say which reference points neither dominate, equal, nor are dominated by a minimized row."""
    for wish in wishes:
        if not ((front <= wish * signs).all(axis=1) | (front >= wish * signs).all(axis=1)).any():
            yield (
                f"No row dominates the reference point {wish.tolist()} or is dominated by it, so "
                "its region is empty, and only nearby rows can stand in. The other regions are "
                "never empty."
            )
