"""Cells that hold a list of numbers, such as [1.2], (0.1, 0.7) or NumPy's [1. 2.]."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from prefcore.files.numbers import Unreadable, is_number
from prefcore.files.table import Block, InputTable, Row, count, fold, quote

_TYPE = r"(?:np\.|numpy\.)?(?:array|tensor|u?int\d+|float\d+)(?=\()"
_LIST = re.compile(rf"\s*(?:{_TYPE})?[(\[].*[)\]]\s*", re.DOTALL)
_TYPES = re.compile(rf"{_TYPE}|,\s*dtype=[\w.]+")
# Accountants write a negative number so.
_NO_TUPLE = re.compile(r"\s*\((?:[^,]*|\d{1,3}(?:,\d{3})+(?:\.\d+)?)\)\s*")
_NO_BRACKETS = str.maketrans("()[]", "    ")
# Longer lists are decision vectors, and would only slow the reading down.
_MOST_ITEMS, _MOST_CHARACTERS = 200, 10_000


def items_of(cell: Any) -> list[Any] | None:
    """Return the numbers of a list, stored or printed, and None for any other cell."""
    if isinstance(cell, str):
        if "]" not in cell and ")" not in cell:
            return None
        is_list = len(cell) <= _MOST_CHARACTERS and _LIST.fullmatch(cell)
        return _parsed(cell) if is_list and not _NO_TUPLE.fullmatch(cell) else None
    if not isinstance(cell, list | tuple | np.ndarray):
        return None
    items: list[Any] = []
    for item in cell:
        inner = [item] if item is None or is_number(item) else items_of(item)
        if inner is None:
            return None
        items += inner
    return items or None


def _parsed(cell: str) -> list[Any] | None:
    text = _TYPES.sub("", cell).strip()
    depths = list(accumulate(1 if b in "([" else -1 for b in re.findall(r"[][()]", text)))
    if depths.count(0) != 1 or depths[-1]:
        return None  # Several lists, as in a line that is split at the wrong separator.
    inner = text.translate(_NO_BRACKETS).strip().removesuffix(",")
    parts = inner.split(",") if "," in inner else inner.replace(";", " ").split()
    try:
        return [_item(part.strip()) for part in parts] or None
    except ValueError:
        return None


def _item(text: str) -> float | None:
    if text in ("None", "null"):
        return None
    # A whole number stays exact, if a float can stand for it at all.
    return int(text) if text.removeprefix("-").isdecimal() and len(text) < 300 else float(text)


def count_numbers(row: Row) -> int:
    """Count the numbers in a row, with those in its lists."""
    return sum(is_number(cell) or len(items_of(cell) or ()) for cell in row)


def lists_as_numbers(rows: list[Row]) -> list[Row]:
    """Put a number in place of the lists that are needed to tell rows of data from names."""
    lengths: dict[int, dict[int, int]] = defaultdict(dict)
    for i, row in enumerate(rows):
        for j, items in enumerate(map(items_of, row)):
            if items:
                lengths[j][i] = len(items)
    if not lengths:
        return rows
    n_plain = Counter(j for row in rows for j, cell in enumerate(row) if is_number(cell))
    plain = {j for j, number in n_plain.items() if number >= len(lengths.get(j, ()))}
    masked = [list(row) for row in rows]
    for j, by_row in lengths.items():
        if j in plain:
            # Here a longer list belongs to a title, and a lone [1] is a unit.
            single = [i for i, length in by_row.items() if length == 1]
            needed = [] if [rows[i][j] for i in single] == ["[1]"] else single
        else:
            needed = list(by_row) if len(plain) < 2 else []
        for i in needed:
            masked[i][j] = "0.5"
    return masked


def unpack_lists(table: InputTable) -> InputTable:
    """Return the table with a further column for each item of its lists, if it has any."""
    lengths = {}
    for j in range(table.width):
        cells = [row[j] for row in table.sample]
        found = Counter(len(items) for items in map(items_of, cells) if items)
        if found:
            found[1] += sum(map(is_number, cells))
            [(lengths[j], _)] = found.most_common(1)
    lengths = {j: length for j, length in lengths.items() if length <= _MOST_ITEMS}
    return Unpacked(table, lengths) if lengths else table


class Unpacked(InputTable):
    """A table, followed by columns such as fitness_0 and fitness_1, which are never written."""

    def __init__(self, table: InputTable, lengths: dict[int, int]) -> None:
        self._table, self._lengths = table, lengths
        self.notes, self.unit, self.header = table.notes, table.unit, table.header
        self.short_names = table.short_names
        items = [(j, i) for j, length in lengths.items() for i in range(length)]
        self._origins = dict(enumerate(items, table.width))
        self.width, self.spare = table.width + len(items), table.spare + len(items)
        taken = set(map(fold, table.names))
        self._names = list(table.names)
        for j, i in items:
            name = f"{table.label(j)}_{i}"
            self._names.append(f"{table.label(j)}[{i}]" if fold(name) in taken else name)
        self.sample = [
            row + [item for j in lengths for item in self._split(row[j], j)] for row in table.sample
        ]

    @property
    def names(self) -> list[str]:
        return self._names

    def label(self, column: int) -> str:
        origin = self.origin(column)
        return super().label(origin if self._lengths.get(origin) == 1 else column)

    def origin(self, column: int) -> int:
        return self._origins[column][0] if column in self._origins else column

    def items(self, column: int) -> list[int]:
        return [k for k, (j, _) in self._origins.items() if j == column] or [column]

    def _split(self, cell: Any, column: int) -> Row:
        length, items = self._lengths[column], items_of(cell)
        if items is None and not is_number(cell):
            return [cell] * length
        items = items or [cell]
        if len(items) == length:
            return items
        name = quote(self._table.label(column))
        return [Unreadable(f"has {count(len(items), 'number')} in {name}, not {length}")] * length

    def scan(self, columns: Sequence[int]) -> Iterator[Block]:
        stored = list(dict.fromkeys(map(self.origin, columns)))
        needed = {self.origin(k) for k in columns if k in self._origins}
        for places, block in self._table.scan(stored):
            cells = dict(zip(stored, block, strict=True))
            for j in needed:
                rows = [self._split(cell, j) for cell in cells[j]]
                cells |= {k: [row[i] for row in rows] for i, k in enumerate(self.items(j))}
            yield places, [cells[k] for k in columns]

    def fetch(self, places: Sequence[int]) -> list[Row]:
        return self._table.fetch(places)
