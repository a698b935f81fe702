"""Rows that are equal in every objective, exactly or practically."""

import numpy as np


def repeats(points: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """Return pairs of a row that is not among the distinct rows `kept`, and the one it equals."""
    others = np.delete(np.arange(len(points)), kept)
    for values in points.T:  # cheap, and it leaves few rows to sort
        others = others[np.isin(values[others], values[kept])]
        kept = kept[np.isin(values[kept], values[others])]
    rows = np.concatenate([kept, others])
    _, first, group = np.unique(points[rows], axis=0, return_index=True, return_inverse=True)
    equal = first[group.ravel()[len(kept) :]]
    return np.column_stack([others, rows[equal]])[equal < len(kept)]


def with_ties(rows: np.ndarray, ties: np.ndarray) -> np.ndarray:
    """Add to `rows` their equals, from the pairs of `repeats`."""
    return np.sort(np.concatenate([rows, ties[np.isin(ties[:, 1], rows), 0]]))


@np.errstate(all="ignore")
def near_repeats(points: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Return pairs of `rows` that differ, but by no more than rounding could explain."""
    size = np.abs(points).max(axis=0)
    points = points / np.where(size > 0, size, 1)
    span = np.ptp(points, axis=0)
    # Along a skew direction, such rows are neighbors.
    rows = rows[np.argsort(points[rows] @ np.sqrt(np.arange(len(span)) + np.pi), kind="stable")]
    before, after = points[rows[:-1]], points[rows[1:]]
    gaps, values = np.abs(after - before), np.abs(after)
    limits = np.maximum(1e-6 * np.minimum(span, values), 1e-12 * values + 1e-15)
    is_near = (gaps <= limits).all(axis=1) & gaps.any(axis=1)
    return np.sort(np.column_stack([rows[:-1], rows[1:]])[is_near])
