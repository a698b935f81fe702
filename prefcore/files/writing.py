"""Write chosen rows as CSV, TSV, a workbook or Parquet."""

import csv
import io
import math
import os
import re
from datetime import date, time, timedelta
from decimal import Decimal
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from prefcore._storage import PathLike, atomic_write
from prefcore.files.grid import used_width
from prefcore.files.numbers import MAX_EXACT, is_blank, is_missing, is_number, to_number, unit_of
from prefcore.files.table import InputTable, Row

if TYPE_CHECKING:
    import pandas as pd

# Formats that a name would promise and that are not written.
_NOT_WRITTEN = re.compile(r"\.(xls|ods|np[yz]|jsonl?|mat|gz|xz|bz2|zip)")
# Leading zeros, a plus sign or more digits than a spreadsheet keeps make a code, not a quantity.
_CODE = re.compile(r"0\d+|\+\d+|-?\d{16,}|\d+[dDeE]\d+")
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_EXCEL_CELL = 32_767


class Excerpt:
    """Some rows of a table, ready to be written."""

    def __init__(self, table: InputTable, rows: list[Row], mark: str) -> None:
        width = max([table.width - table.spare, *map(used_width, rows)])
        self.rows = [row[:width] for row in rows]
        self.header = [table.header[:width]] if table.header else []
        self.labels = [table.label(j) for j in range(width)]
        self.mark = mark
        # Only in a text file is a number's type unknown: elsewhere, text was meant as text.
        self.is_untyped = table.unit == "line"

    def append(self, name: str, values: ArrayLike) -> None:
        cells = np.asarray(values)
        if cells.shape != (len(self.rows),):
            raise ValueError(
                f"extra[{name!r}] has shape {cells.shape}. Give one value for each of the "
                f"{len(self.rows)} rows that are written."
            )
        # A column of the input keeps its name, even if it came from an earlier run.
        while name in self.labels:
            name += "_"
        self.header = [[*(self.header[0] if self.header else self.labels), name]]
        self.labels = [*self.labels, name]
        self.rows = [[*row, cell] for row, cell in zip(self.rows, cells.tolist(), strict=True)]

    def place_of(self, table: InputTable, column: int, values: ArrayLike) -> int:
        """Return where a column is. The items of a list are in none, so append their `values`."""
        if table.origin(column) == column:
            return column
        self.append(table.label(column), values)
        return len(self.labels) - 1

    def typed_rows(self) -> list[Row]:
        """Return the rows, with numbers in place of text in columns that hold nothing else."""
        rows = [list(row) for row in self.rows]
        for j in range(len(self.labels)):
            if all(is_blank(row[j]) or self._is_quantity(row[j]) for row in rows):
                for row in rows:
                    row[j] = self._number(row[j]) if isinstance(row[j], str) else row[j]
        return rows

    def _is_quantity(self, cell: Any) -> bool:
        return (
            self.is_untyped
            and isinstance(cell, str)
            and not (_CODE.fullmatch(cell) or unit_of(cell) or _is_long(cell, self.mark))
            and math.isfinite(to_number(cell, self.mark))
        )

    def _number(self, cell: str) -> float | None:
        if is_blank(cell):
            return None
        return int(cell) if cell.removeprefix("-").isdecimal() else to_number(cell, self.mark)

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        rows = self.typed_rows()
        frame = pd.DataFrame(rows, columns=self.labels)
        for j, cells in enumerate(zip(*rows, strict=True)):
            # Beside a gap or a fraction, pandas makes floats of whole numbers.
            if frame.dtypes.iloc[j].kind == "f" and any(map(_is_long, cells)):
                frame.isetitem(j, pd.Series(cells, dtype=object))
        return frame


def _is_long(cell: Any, mark: str = ".") -> bool:
    """Is this a number written out in more digits than a float keeps?"""
    if isinstance(cell, str):
        return "e" not in cell.lower() and abs(to_number(cell, mark)) >= MAX_EXACT
    return isinstance(cell, int | Decimal) and abs(float(cell)) >= MAX_EXACT


def check_distinct(output: PathLike, source: PathLike | int) -> None:
    """Refuse an output that is the input, by whatever link. `source` may be a file descriptor."""
    try:
        same = os.path.isfile(output) and os.path.samefile(output, source)
    except OSError:
        return
    if same:
        raise ValueError(f"{output} is the input, and would be overwritten. Choose another name.")


def check_format(path: PathLike) -> None:
    if _NOT_WRITTEN.fullmatch(suffix := Path(path).suffix.lower()):
        raise ValueError(f"Cannot write {suffix} files. Use .csv, .tsv, .xlsx or .parquet.")


def save(path: PathLike, content: bytes) -> None:
    with atomic_write(path) as file:
        file.write(content)


def write_excerpt(excerpt: Excerpt, target: PathLike | IO[bytes], verbatim: bool) -> int:
    """Write the rows, and return how many cells were kept from running as formulas."""
    rows = [["" if c is None else str(c) for c in row] for row in excerpt.header + excerpt.rows]
    if not isinstance(target, str | os.PathLike):
        target.write(_delimited(rows, ","))
        return 0
    check_format(target)
    suffix = Path(target).suffix.lower()
    if suffix in (".xlsx", ".parquet"):
        save(target, _workbook(excerpt) if suffix == ".xlsx" else _parquet(excerpt))
        return 0
    safe = rows if verbatim else [list(map(_protected, row)) for row in rows]
    save(target, _delimited(safe, "\t" if suffix == ".tsv" else ","))
    return sum(a != b for pair in zip(rows, safe, strict=True) for a, b in zip(*pair, strict=True))


def as_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    # A lone + or - is a mark, and no formula.
    return f"'{text}" if len(text) > 1 and text[0] in "=+-@\t\r" else text


def _protected(cell: str) -> str:
    # A number may carry a remark after a #, which could be anything.
    return cell if (is_number(cell) and "#" not in cell) or is_missing(cell) else as_text(cell)


def _delimited(rows: list[list[str]], delimiter: str) -> bytes:
    lines = []
    for row in rows:
        # The writer quotes a cell for the line-end characters that it uses, so give it both.
        line = io.StringIO()
        csv.writer(line, delimiter=delimiter).writerow(row)
        lines.append(line.getvalue().removesuffix("\r\n") + "\n")
    return "".join(lines).encode()


def _parquet(excerpt: Excerpt) -> bytes:
    frame = excerpt.to_frame()
    repeated = frame.columns.duplicated()
    frame.columns = [f"{n} ({j + 1})" if repeated[j] else n for j, n in enumerate(frame.columns)]
    for name in frame.columns[frame.dtypes == "object"]:
        cells = frame[name].dropna()
        kinds = set(map(type, cells))
        if kinds == {int} and -(2**63) <= min(cells) <= max(cells) < 2**63:
            frame[name] = frame[name].astype("Int64")
        elif len(kinds) > 1 or kinds == {int}:
            frame[name] = frame[name].map(str, na_action="ignore")
    return frame.to_parquet(index=False)


def _workbook(excerpt: Excerpt) -> bytes:
    import openpyxl

    book = openpyxl.Workbook()
    for i, row in enumerate(excerpt.header + excerpt.typed_rows(), 1):
        for j, value in enumerate(row, 1):
            if value is not None:
                _set_cell(book.active.cell(i, j), value)
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def _set_cell(cell: Any, value: Any) -> None:
    if isinstance(value, bool | date | time | timedelta) and not getattr(value, "tzinfo", None):
        cell.value = value
        return
    text = _NOT_IN_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", str(value))
    if len(text) > _EXCEL_CELL:
        raise ValueError(f"A cell is longer than Excel's {_EXCEL_CELL:,} characters. Write .csv.")
    is_quantity = not isinstance(value, str) and is_number(value) and math.isfinite(value)
    # With the type set by hand, =1+1 is no formula, and a float keeps all its digits.
    cell.value = text
    cell.data_type = "n" if is_quantity and not (_CODE.fullmatch(text) or _is_long(value)) else "s"
