"""A table of experiments, from a file or a DataFrame, in which results may be missing or failed."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from prefcore._inputs.warnings import warn
from prefcore.files.numbers import (
    Units,
    Unreadable,
    check_mark,
    is_blank,
    is_missing,
    is_number,
    to_numbers,
)
from prefcore.files.table import SAMPLE_ROWS, Block, InputTable, Row, quote
from prefcore.files.where import COMPARISONS, Limit, word

FAILED = "failed"
_IF_NO_RESULT = f'or nothing if it is yet to come, or "{FAILED}" if the design does not work'


class MemoryTable(InputTable):
    """Rows that are in memory already. `places` say what the user calls each."""

    def __init__(self, names: Sequence[str], rows: list[Row], places: Sequence[Any]) -> None:
        super().__init__()
        self.header, self.width = list(names), len(names)
        self._rows, self._places, self.sample = rows, places, rows[:SAMPLE_ROWS]

    def scan(self, columns: Sequence[int]) -> Iterator[Block]:
        yield self._places, [[row[j] for row in self._rows] for j in columns]

    def fetch(self, places: Sequence[int]) -> list[Row]:
        return [self._rows[self._places.index(place)] for place in places]


def as_frame(table: Any) -> Any:
    import pandas as pd

    if isinstance(table, str | os.PathLike):
        raise TypeError(f"table must be a DataFrame. Read {table} with pandas first.")
    return pd.DataFrame(table).copy()


def from_frame(frame: Any) -> MemoryTable:
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return MemoryTable(list(map(str, frame.columns)), rows, frame.index.tolist())


def column_named(table: InputTable, name: Any) -> int:
    if (count := table.names.count(str(name))) != 1:
        raise ValueError(
            f"The table has {count or 'no'} columns named {name!r}, and needs one. Its columns are "
            f"{table.names}."
        )
    return table.names.index(str(name))


@dataclass(frozen=True)
class Column:
    """The cells of one column, and their rows' places."""

    table: InputTable
    number: int
    mark: str
    places: list[Any]
    cells: list[Any]

    @cached_property
    def is_empty(self) -> np.ndarray:
        """Mark blanks, and what programs write for them, such as NaN."""
        is_empty = np.array([is_blank(c) or is_missing(c) or c != c for c in self.cells], bool)
        return is_empty & ~self.has_failed

    @cached_property
    def has_failed(self) -> np.ndarray:
        is_marked = np.array([word(cell) == FAILED for cell in self.cells], bool)
        return is_marked | np.isinf(to_numbers(self.cells, self.mark))

    @cached_property
    def is_text(self) -> bool:
        """Go by most cells: a model may be called 7, and a number may be mistyped."""
        n_words = int((~self.is_empty & ~self.has_failed).sum())
        return 2 * sum(is_number(cell) and cell == cell for cell in self.cells) < n_words

    def results(self) -> np.ndarray:
        """Return the numbers, with NaN for those that are yet to come or have failed."""
        values = self._numbers(self.is_empty | self.has_failed, _IF_NO_RESULT)
        return np.where(self.has_failed, np.nan, values)

    def settings(self, is_spare: np.ndarray) -> np.ndarray:
        """Return the numbers, which only a spare row may lack."""
        return self._numbers(is_spare, "or delete the row")

    def excess(self, limit: Limit) -> np.ndarray:
        """Return by how much each row breaks the limit. Equality can only pass (-1) or fail (1)."""
        compare = COMPARISONS[limit.sign]
        if not limit.is_numeric:
            passes = np.array([compare(word(cell), word(limit.value)) for cell in self.cells], bool)
            if not self.is_empty.all() and not passes[~self.is_empty].any():
                warn(f"No row meets {limit.text!r} so far. Check its spelling.")
            return np.where(self.is_empty, np.nan, 1 - 2 * passes)
        values, bound = self.results(), float(limit.bound(self.table, self.mark))
        passes = compare(values, bound)
        if limit.sign in ("==", "!="):
            return np.where(np.isnan(values), np.nan, 1 - 2 * passes)
        excess = side_of(limit) * (values - bound)
        return np.where((excess == 0) & ~passes, 1e-100, excess)  # on the edge of a "<"

    def _numbers(self, may_lack: np.ndarray, otherwise: str) -> np.ndarray:
        Units(self.table, self.number, self.mark).check(self.places, self.cells)
        values = to_numbers(self.cells, self.mark)
        for row in np.flatnonzero(~np.isfinite(values) & ~may_lack)[:1]:
            place, cell = f"{self.table.unit} {self.places[row]!r}", self.cells[row]
            check_mark(cell, self.mark, place)
            if isinstance(cell, Unreadable):
                raise ValueError(f"{place} {cell}. Correct it, or delete it.")
            raise ValueError(
                f"In {place}, {quote(self.table.label(self.number))} is "
                f"{'blank' if is_blank(cell) else quote(cell)}. Write a number there, {otherwise}."
            )
        return values


def side_of(limit: Limit) -> int:
    """Return 1 if large values break the limit, and -1 if small ones do."""
    return 1 if "<" in limit.sign else -1


def read_columns(
    table: InputTable, numbers: Sequence[int], mark: str, only: np.ndarray | None = None
) -> dict[int, Column]:
    """Read these columns, in all rows or `only` in those at some places."""
    columns = {j: Column(table, j, mark, [], []) for j in numbers}
    for places, block in table.scan(list(columns)):
        is_kept = np.ones(len(places), bool) if only is None else np.isin(places, only)
        for column, cells in zip(columns.values(), block, strict=True):
            column.places.extend(compress(places, is_kept))
            column.cells.extend(compress(cells, is_kept))
    return columns
