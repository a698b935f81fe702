"""Headers of two rows, as pandas writes a MultiIndex and people merge cells in a spreadsheet."""

from collections import Counter
from itertools import accumulate, groupby, zip_longest

from prefcore.files.numbers import is_missing, is_number


def join_levels(upper: list[str], lower: list[str]) -> list[str] | None:
    """Return names such as cost_mean, if neither row could name the columns without the other."""
    if any(map(is_number, upper)) or not any(lower):
        return None
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    # A merged cell has its text in its first column, and reaches as far as the names below it.
    filled = list(accumulate(pairs, lambda a, b: (b[0] or (a[0] if a[1] and b[1] else ""), b[1])))
    groups = [
        [below for _, below in group]
        for above, group in groupby(filled, key=lambda pair: pair[0])
        if above
    ]
    names = ["_".join(filter(None, pair)) for pair in filled]
    if max(map(len, groups), default=0) < 2 or _repeats(names):
        return None
    if len(groups) < 2 and not _repeats(upper):
        return None  # A title.
    counted = [group for group in groups if group in (_count(0, group), _count(1, group))]
    others = [below for group in groups if group not in counted for below in group]
    if any(is_number(below) or is_missing(below) for below in others + lower[: upper[0] == ""]):
        return None
    if counted and len(groups) < 2 and all(lower):
        return None  # The point (0, 1) under the header "f,f".
    # A first cell over an empty one may be a title over a column of row numbers.
    has_gaps = any(above and not below for above, below in pairs[not _repeats(upper) :])
    return names if has_gaps or _repeats(lower) or len(counted) == len(groups) else None


def _repeats(names: list[str]) -> bool:
    return max(Counter(filter(None, names)).values(), default=0) > 1


def _count(first: int, group: list[str]) -> list[str]:
    return [str(first + i) for i in range(len(group))]
