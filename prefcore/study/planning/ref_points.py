"""Which reference points a plan gives to which problem."""

from collections.abc import Collection
from typing import Any

from prefcore._inputs.checks import as_finite
from prefcore.study import _checks as check
from prefcore.study.identity import Points

PAPER_PROBLEMS = ("DTLZ1", "DTLZ2", "DTLZ3", "DTLZ4")
_PAPER_POINTS = {
    2: (0.6, 0.4),
    3: (0.5, 0.3, 0.2),
    4: (0.4, 0.3, 0.2, 0.1),
    5: (0.3, 0.25, 0.2, 0.15, 0.1),
    6: (0.3, 0.2, 0.15, 0.13, 0.12, 0.1),
}


def default_ref_point(n_obj: int) -> tuple[float, ...]:
    """Return the reference point that a plan uses on DTLZ1 to DTLZ4 unless it is given one.

    Parameters
    ----------
    n_obj : int
        The number of objectives.

    Returns
    -------
    tuple of float
        The paper's point for two to six objectives. Beyond that, entries that fall linearly and
        sum to 1 (to six decimals), as the paper's do for four objectives.

    Examples
    --------
    >>> default_ref_point(3)
    (0.5, 0.3, 0.2)
    >>> default_ref_point(7)[:2]
    (0.25, 0.214286)
    """
    with check.blame("n_obj"):
        n_obj = check.whole(check.plain(n_obj), 2)
    total = n_obj * (n_obj + 1) / 2
    return _PAPER_POINTS.get(n_obj) or tuple(round(i / total, 6) for i in range(n_obj, 0, -1))


class RefPoints:
    """The `ref_points` of a plan: a list of entries, or a table of lists by problem or n_obj."""

    def __init__(self, value: Any, names: Collection[str]) -> None:
        self.listed: list[Points] = []
        self.by_key: dict[str, list[Points]] = {}
        if isinstance(value, dict):
            for key, entries in check.table(value).items():
                with check.blame(key):
                    self.by_key[key] = _keyed_entries(key, entries, names)
        elif value not in (None, []):
            self.listed = _entries(value)

    def lengths(self) -> list[int]:
        """The numbers of objectives that are not tied to one problem."""
        listed = {len(entry[0]) for entry in self.listed}
        return sorted(listed | {int(key) for key in self.by_key if key.isdecimal()})

    def for_instance(self, problem: str, n_obj: int) -> list[Points]:
        entries = self.by_key.get(problem) or self.by_key.get(str(n_obj)) or self.listed
        fitting = [entry for entry in entries if len(entry[0]) == n_obj]
        if fitting:
            return fitting
        if problem in PAPER_PROBLEMS and problem not in self.by_key:
            return [(default_ref_point(n_obj),)]
        raise ValueError(f"{problem} needs a reference point with {n_obj} entries. Give one.")


def _keyed_entries(key: str, value: Any, names: Collection[str]) -> list[Points]:
    entries = _entries(value)
    if not key.isdecimal():
        if key not in names:
            raise ValueError(f"expected a number of objectives or one of {', '.join(names)}.")
    elif any(len(entry[0]) != int(key) for entry in entries):
        raise ValueError(f"expected points with {key} entries, got {value}.")
    return entries


def _is_nested(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(item, list) for item in value)


def _entries(value: Any) -> list[Points]:
    return check.each(value, _entry) if _is_nested(value) else [_entry(value)]


def _entry(value: Any) -> Points:
    points = check.each(value, _point) if _is_nested(value) else [_point(value)]
    if len({len(point) for point in points}) > 1:
        raise ValueError(f"points that are pursued together need one length, got {value}.")
    return tuple(points)


def _point(value: Any) -> tuple[float, ...]:
    if not isinstance(value, list) or len(value) < 2:
        raise ValueError(f"expected a point such as [0.6, 0.4], got {value!r}.")
    return tuple(check.each(value, as_finite))
