"""Which cells are numbers, and what they are worth under a decimal point or a decimal comma."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from prefcore.files.table import Table, quote

SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|DIV/0!|VALUE!|REF!|NUM!|NULL!|NAME\?)")
_NO_VALUE = re.compile(r"[+-]?(nan|inf|infinity|∞)|n/?a|<na>|null|none|missing|-|\?", re.I)
_REMARK = re.compile(r"\s+#.*")


def _number_pattern(mark: str, separator: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{separator}'’\u00a0\u202f]\d{{3}})+"
    return re.compile(
        rf"[+-]?(?:(?:\d+|{grouped})(?:[{mark}]\d+|\.)?|[{mark}]\d+)(?:\.?[eEdD][+-]?\d+)?"
    )


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_TO_PYTHON = {
    mark: str.maketrans(mark + "dD", ".ee", separator + "'’\u00a0\u202f")
    for mark, separator in (".,", ",.")
}
_MARK_NAMES = {".": "point", ",": "comma"}


class Unreadable(str):
    """Stands for a cell that cannot be used whatever it holds. Its text says why."""


def _tidy(cell: str) -> str:
    return (
        (_REMARK.sub("", cell) if "#" in cell else cell)
        .strip()
        .replace("−", "-")
        .replace("．", ".")
    )


def _marks_that_fit(cell: str) -> list[str]:
    text = _tidy(cell)
    return [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(text)]


def is_number(cell: Any) -> bool:
    if isinstance(cell, str):
        text = _tidy(cell)
        return bool(_NUMBER["."].fullmatch(text) or _NUMBER[","].fullmatch(text))
    return isinstance(cell, int | float | Decimal | np.number) and not isinstance(cell, bool)


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def is_missing(cell: Any) -> bool:
    """Is this what a program writes in place of a number, such as NaN or #N/A?"""
    return isinstance(cell, str) and bool(
        _NO_VALUE.fullmatch(cell.strip()) or SPREADSHEET_ERROR.fullmatch(cell.strip())
    )


def to_number(cell: Any, mark: str) -> float:
    """Return the value of a cell, or NaN if it has none."""
    if not isinstance(cell, str):
        return float(cell) if is_number(cell) else math.nan
    text = _tidy(cell)
    if not _NUMBER[mark].fullmatch(text):
        return math.nan
    return float(text.translate(_TO_PYTHON[mark]))


def to_numbers(cells: Any, mark: str) -> np.ndarray:
    """`to_number` for a whole column, fast when every cell is plain."""
    if isinstance(cells, np.ndarray):
        return cells.astype(float)
    try:
        text = "\0".join(cells)
        # `float` would take 1_000, and would misread 1.000 where the mark is a comma.
        if "_" not in text and (mark == "." or "." not in text):
            plain = cells if mark == "." else text.replace(",", ".").split("\0")
            if len(plain) == len(cells):
                return np.fromiter(map(float, plain), float, len(cells))
    except (TypeError, ValueError):
        pass
    return np.array([to_number(cell, mark) for cell in cells], dtype=float)


def check_mark(cell: Any, mark: str, where: str) -> None:
    """Refuse a number written with the other decimal mark: dropping it would lose good data."""
    if isinstance(cell, str) and _marks_that_fit(cell) not in ([], [mark], [".", ","]):
        raise ValueError(
            f"{where} holds {quote(cell)}, but the file is read with a decimal "
            f"{_MARK_NAMES[mark]}. Use one decimal mark throughout, or set --decimal."
        )


def find_decimal_mark(table: Table, columns: Sequence[int]) -> str:
    """Return the mark shown by the first number that can be read in only one way."""
    doubt = None
    for place, cell in _marked_cells(table, columns):
        marks = _marks_that_fit(cell)
        if len(marks) == 1:
            return marks[0]
        if marks and "," in cell and doubt is None:
            doubt = f"{quote(cell)} on {table.unit} {place}"
    # Dates such as 1.5.2024 fit neither mark, so the other columns can speak too.
    hints = {
        marks[0]
        for row in table.sample
        for cell in row
        if isinstance(cell, str) and len(marks := _marks_that_fit(cell)) == 1
    }
    if doubt is not None and len(hints) != 1:
        raise ValueError(
            f"the comma in {doubt} may be a decimal mark or separate thousands. Say which with "
            "--decimal comma or --decimal point."
        )
    return hints.pop() if len(hints) == 1 else "."


def _marked_cells(table: Table, columns: Sequence[int]) -> Iterator[tuple[int, str]]:
    for places, block in table.scan(columns):
        for cells in block:
            if not isinstance(cells, np.ndarray):
                yield from _with_mark(zip(places, cells, strict=True))


def _with_mark(cells: Iterable[tuple[int, Any]]) -> Iterator[tuple[int, str]]:
    return (
        (place, cell)
        for place, cell in cells
        if isinstance(cell, str) and ("," in cell or "." in cell)
    )
