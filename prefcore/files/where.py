"""Limits on rows, such as `grade >= 80`. They are parsed, and never run as code."""

import operator
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from prefcore._inputs.warnings import warn
from prefcore.files.columns import locate
from prefcore.files.lists import items_of
from prefcore.files.numbers import (
    MAX_EXACT,
    is_number,
    marks_that_fit,
    to_exact,
    to_number,
    to_numbers,
    unit_of,
)
from prefcore.files.table import InputTable, quote, quote_some

COMPARISONS = {
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
}
_SPELLINGS = {"=": "==", "<>": "!=", "~=": "!=", "≠": "!=", "≤": "<=", "≥": ">="}
_SIGN = r"[!~]=|[<>=≤≥≠]"
# Either side may be in quotes, and must be if it holds a comparison's sign.
_SIDE = rf"""\s*("[^"]*"|'[^']*'|`[^`]*`|(?:(?!{_SIGN}).)*)\s*"""
_LIMIT = re.compile(_SIDE + f"({'|'.join([*COMPARISONS, *_SPELLINGS])})" + _SIDE)
_LIST = re.compile(r"\[.*\]|\(.*,.*\)", re.DOTALL)
LISTED_NUMBER = re.compile(r"(?<![\w.])[+-]?(?:\d+\.?\d*(?:[eE][+-]?\d+)?|inf|nan)")


@dataclass(frozen=True)
class RowFilter:
    """`verdicts` maps a column's cells to 1 (keep), 0 (leave out) or NaN (no number to judge)."""

    column: int
    verdicts: Callable[[Any, str], np.ndarray]
    reason: str


def word(cell: Any) -> str:
    """Return a cell as it is compared: letter case, padding and a closing period do not count."""
    text = "" if cell is None else unicodedata.normalize("NFKC", str(cell))
    return text.strip().casefold().removesuffix(".")


def comparing(sign: str, bound: float | Decimal) -> Callable[[Any, str], np.ndarray]:
    """Judge numbers. A cell that holds a list, as Optuna's constraints do, passes if all do."""
    compare, rounded = COMPARISONS[sign], float(bound)
    # A float may have been printed as 1e23, which is not quite its value, but never in full digits.
    is_in_digits = Decimal(bound).as_tuple().exponent == 0

    def verdicts(cells: Any, mark: str) -> np.ndarray:
        values = to_numbers(cells, mark)
        if isinstance(cells, np.ndarray) and cells.dtype.kind == "f":
            values = cells  # In its own precision, a narrow 0.1 meets "<= 0.1".
        passes = np.where(np.isnan(values), np.nan, compare(values, rounded))
        for i in np.flatnonzero(values == rounded) if abs(rounded) >= MAX_EXACT else ():
            is_float = isinstance(cells[i], float | np.floating)
            if is_number(cells[i]) and (is_in_digits or not is_float):
                passes[i] = compare(to_exact(cells[i], mark), bound)
        for i in np.flatnonzero(np.isnan(values)):
            if items := _listed(cells[i]):
                # NaN compares as it does in Python, where it only differs.
                judged = np.nan_to_num(verdicts(items, "."), nan=sign == "!=")
                passes[i] = judged.all()
        return passes

    return verdicts


def _listed(cell: Any) -> list[Any]:
    if items := items_of(cell):
        return [item for item in items if item is not None]
    text = word(cell)
    return list(map(float, LISTED_NUMBER.findall(text))) if _LIST.fullmatch(text) else []


@dataclass(frozen=True)
class Limit:
    """A column, a comparison, and a number or a word."""

    text: str
    column: int
    sign: str
    value: str
    is_numeric: bool

    def to_filter(self, table: InputTable, mark: str) -> RowFilter:
        reason = f'not meeting "{self.text}"'
        if self.is_numeric:
            return RowFilter(self.column, comparing(self.sign, self.bound(table, mark)), reason)
        wanted, compare = word(self.value), COMPARISONS[self.sign]
        if wanted and not any(
            wanted in map(word, cells) for _, (cells,) in table.scan([self.column])
        ):
            held = dict.fromkeys(word(row[self.column]) for row in table.sample)
            message = (
                f"--where {self.text!r}: no row holds {quote(self.value)}. The column begins with "
                f"{quote_some(held)}."
            )
            if self.sign == "==":
                raise ValueError(message)
            warn(message, UserWarning)
        return RowFilter(
            self.column,
            lambda cells, _: np.array([compare(word(cell), wanted) for cell in cells], float),
            reason,
        )

    def bound(self, table: InputTable, mark: str) -> Decimal:
        marks = marks_that_fit(self.value)
        bound = to_number(self.value, marks[0])
        if mark == "," and bound != to_number(self.value, marks[-1]):
            raise ValueError(
                f"--where {self.text!r}: beside the file's decimal commas, {self.value} can be "
                "read in two ways. Write it without a thousands separator, or with four decimals."
            )
        cells = [row[self.column] for row in table.sample if is_number(row[self.column])]
        units, unit = set(map(unit_of, cells)) - {""}, unit_of(self.value)
        sizes = np.abs(to_numbers(cells, mark))
        if unit and units and unit not in units:
            raise ValueError(
                f"--where {self.text!r}: the column is in {min(units)}. Give the limit in that too."
            )
        if unit == "%" and not units and bound and cells and sizes.max() <= 1:
            raise ValueError(
                f"--where {self.text!r}: the column has no % signs, and may hold fractions. "
                f"Write {bound / 100:g} if it does, and {bound:g} if not."
            )
        if "%" in units and not unit and 0 < abs(bound) < 1 < sizes.min():
            warn(
                f"--where {self.text!r} means {bound:g}%, below all of the column's first values. "
                f"Did you mean {100 * bound:g}%?",
                UserWarning,
            )
        return to_exact(self.value, marks[0])


def split_limit(text: str) -> tuple[str, str, str, str]:
    """Return a limit on one line, and then its name, its comparison and its value."""
    text = " ".join(str(text).splitlines()).strip()
    match = _LIMIT.fullmatch(text)
    name, sign, value = (part.strip() for part in match.groups()) if match else ("", "", "")
    if not name or not value:
        raise ValueError(
            f"--where {text!r} is not a column, a comparison ({' '.join(COMPARISONS)}) and a "
            'number or a word. Write it as in --where "grade >= 80", with the quotes, and repeat '
            "the flag for each limit."
        )
    return text, name, _SPELLINGS.get(sign, sign), value


def limited_name(text: str) -> str:
    return _unquoted(split_limit(text)[1])


def parse_limit(text: str, table: InputTable) -> Limit:
    """Split a limit into its three parts, and find its column."""
    text, name, sign, value = split_limit(text)
    is_numeric = is_number(value)
    if not is_numeric and sign not in ("==", "!="):
        raise ValueError(
            f"--where {text!r}: {sign} needs a number on its right, and {quote(value)} is not one. "
            "Words are compared with == or !=."
        )
    key = f"name:{name[1:-1]}" if _unquoted(name) != name and name[1:-1].isdecimal() else name
    column, *others = locate(table, [_unquoted(key)], "--where")
    if others:
        raise ValueError(
            f"--where {text!r}: {quote(name)} is a list. Give a limit for each of its items, from "
            f"{quote(table.label(column))} to {quote(table.label(others[-1]))}."
        )
    return Limit(text, column, sign, _unquoted(value), is_numeric)


def _unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "\"'`" else text
