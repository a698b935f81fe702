"""Headers of two rows, as pandas writes a MultiIndex and people merge cells in a spreadsheet."""

from collections import Counter
from itertools import accumulate, zip_longest

from prefcore.files.numbers import is_missing, is_number, to_number


def join_levels(upper: list[str], lower: list[str], after: list[str]) -> list[str] | None:
    """Return names such as cost_mean, if neither row could name the columns without the other."""
    if any(map(is_number, upper)) or not any(lower):
        return None
    # A spreadsheet may have turned the names 0 and 1 into 0.0 and 1.0.
    lower = [f"{to_number(x.replace(',', '.'), '.'):g}" if is_number(x) else x for x in lower]
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    # A merged cell has its text in its first column, and reaches as far as the names below it.
    filled = list(accumulate(pairs, lambda a, b: (b[0] or (a[0] if a[1] and b[1] else ""), b[1])))
    groups: dict[str, list[str]] = {}
    for above, below in filled:
        groups.setdefault(above, []).append(below)
    unnamed = groups.pop("", [])
    names = ["_".join(filter(None, pair)) for pair in filled]
    if max(map(len, groups.values()), default=0) < 2 or _repeats(names):
        return None
    if len(groups) < 2 and not _repeats(upper):
        return None  # A title.
    # Numbers are names only where they count a group's columns.
    others = [below for group in groups.values() if not _counts(group) for below in group]
    if any(is_number(below) or is_missing(below) for below in others + unnamed):
        return None
    gaps = [j for j, (above, below) in enumerate(pairs) if above and not below]
    if any(map(is_number, lower)):
        # The point (0, 1) under the header "f,f" has no gap where the next row has a number.
        has_gap = any(is_number(cell) for j, cell in enumerate(after) if j in gaps)
        return names if has_gap or (len(groups) > 1 and not any(others)) else None
    # A first cell over an empty one may be a title over a column of row numbers.
    return names if any(gaps) or (gaps and _repeats(upper)) or _repeats(lower) else None


def _repeats(names: list[str]) -> bool:
    return max(Counter(filter(None, names)).values(), default=0) > 1


def _counts(group: list[str]) -> bool:
    return any(set(group) == {str(first + i) for i in range(len(group))} for first in (0, 1))
