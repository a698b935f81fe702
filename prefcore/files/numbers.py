"""Which cells are numbers, and what they are worth under a decimal point or a decimal comma."""

import math
import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from prefcore.files.table import InputTable, quote

SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|DIV/0!|VALUE!|REF!|NUM!|NULL!|NAME\?)")
_NO_VALUE = re.compile(r"[+-]?(nan|inf|infinity|∞)|n/?a|<na>|null|none|missing|-|\?", re.I)
_INFINITE = re.compile(r"[+-]?inf(inity)?", re.I)
_REMARK = re.compile(r"\s+#.*")
_CURRENCY = r"(?:US|[ACR])?\$|[€£¥₹₩₽₺₪]|USD|EUR|GBP|CHF|JPY|CNY|INR"
_UNIT = re.compile(rf"%|{_CURRENCY}")
# A sign may stand on either side of a currency, and accountants write parentheses for a minus.
_AMOUNT = re.compile(rf"([+-]?)(?:{_CURRENCY})\s*(.+)|(.*?[\d.])\s*(?:%|{_CURRENCY})")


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
# From here on, several whole numbers share a float.
MAX_EXACT = 2**53
_MARK_NAMES = {".": "point", ",": "comma"}


class Unreadable(str):
    """Stands for a cell that cannot be used whatever it holds. Its text says why."""


def _tidy(cell: str) -> str:
    """Return a cell without its padding, its remark, and its currency or percent sign."""
    text = _REMARK.sub("", cell) if "#" in cell else cell
    text = text.strip().replace("−", "-").replace("．", ".")
    if len(text) > 60 or not _UNIT.search(text):
        return text
    if "%" not in text and text[-1] == ")" and text.count("(") == 1:
        text = "-" + text[:-1].replace("(", "")
    match = _AMOUNT.fullmatch(text)
    return "".join(match.groups("")) if match else text


def unit_of(cell: Any) -> str:
    """Return the currency or percent sign of an amount, and "" for any other cell."""
    match = _UNIT.search(cell.partition("#")[0]) if isinstance(cell, str) else None
    return match[0] if match and is_number(cell) else ""


def marks_that_fit(cell: str) -> list[str]:
    text = _tidy(cell)
    marks = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(text)]
    # Where these signs lead an amount, as in $1,200, a comma separates thousands.
    return ["."] if len(marks) == 2 and re.search(r"[$£¥₹].*,", cell) else marks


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
        return float(text) if _INFINITE.fullmatch(text) else math.nan
    return float(text.translate(_TO_PYTHON[mark]))


def to_exact(cell: Any, mark: str) -> Decimal:
    """Return the value of a cell that is a number, with all its digits."""
    if isinstance(cell, str):
        return Decimal(_tidy(cell).translate(_TO_PYTHON[mark]))
    return Decimal(cell.item() if isinstance(cell, np.generic) else cell)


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
    if isinstance(cell, str) and marks_that_fit(cell) not in ([], [mark], [".", ","]):
        raise ValueError(
            f"{where} holds {quote(cell)}, but the file is read with a decimal "
            f"{_MARK_NAMES[mark]}. Use one decimal mark throughout, or set --decimal."
        )


class Units:
    """Watches a column of amounts: dropping their signs is safe only if they share one."""

    def __init__(self, table: InputTable, column: int, mark: str) -> None:
        self._table, self._label, self._mark = table, quote(table.label(column)), mark
        self._first: dict[str, tuple[int, str]] = {}
        self._has_percent = any(unit_of(row[column]) == "%" for row in table.sample)

    def check(self, places: Sequence[int], cells: Any) -> None:
        if isinstance(cells, np.ndarray):
            return
        try:
            text = "".join(cells)
        except TypeError:
            text = "".join(map(str, cells))
        # The search is slow, and plain numbers have none of these characters.
        signs = text.encode(errors="replace").translate(None, b"0123456789+-.,eE ")
        if not self._has_percent and not (signs and _UNIT.search(text)):
            return
        for place, cell in zip(places, cells, strict=True):
            unit = unit_of(cell)
            if unit == "%":
                self._has_percent = True
            elif not unit and self._has_percent and 0 < abs(to_number(cell, self._mark)) <= 1:
                unit = "fraction"
            if unit:
                self._first.setdefault(unit, (place, cell))
        if len(self._first) > 1:
            shown = [f"{quote(c)} on {self._table.unit} {at}" for at, c in self._first.values()]
            raise ValueError(
                f"the column {self._label} mixes units: {shown[0]} and {shown[1]}. Convert its "
                "values to one unit."
            )

    def notes(self) -> list[str]:
        return [
            f"Read the amounts in {self._label} as plain numbers: {quote(cell)} is "
            f"{to_number(cell, self._mark):.15g}."
            for _, cell in self._first.values()
        ]


def find_decimal_mark(table: InputTable, columns: Sequence[int]) -> str:
    """Return the mark shown by the first number that can be read in only one way."""
    doubt = None
    for place, cell in _marked_cells(table, columns):
        marks = marks_that_fit(cell)
        if len(marks) == 1:
            return marks[0]
        # Money seldom has three decimals, so the point in 1.200 € is in doubt too.
        if marks and doubt is None and ("," in cell or unit_of(cell) not in ("", "%")):
            doubt = (
                f"{'comma' if ',' in cell else 'point'} in {quote(cell)} on {table.unit} {place}"
            )
    # Dates such as 1.5.2024 fit neither mark, so the other columns can speak too.
    hints = {
        marks[0]
        for row in table.sample
        for cell in row
        if isinstance(cell, str) and len(marks := marks_that_fit(cell)) == 1
    }
    if len(hints) == 1:
        return hints.pop()
    if doubt is not None:
        raise ValueError(
            f"the {doubt} may be a decimal mark or separate thousands. Say which with "
            "--decimal comma or --decimal point."
        )
    return "."


def _marked_cells(table: InputTable, columns: Sequence[int]) -> Iterator[tuple[int, str]]:
    for places, block in table.scan(columns):
        for cells in block:
            if not isinstance(cells, np.ndarray):
                for place, cell in zip(places, cells, strict=True):
                    if isinstance(cell, str) and ("," in cell or "." in cell):
                        yield place, cell
