"""Excel workbooks."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from prefcore.files.arrays import damaged
from prefcore.files.grid import Grid, used_width
from prefcore.files.limits import check_size
from prefcore.files.lists import count_numbers
from prefcore.files.table import SAMPLE_ROWS, InputTable, ReadOptions, Record, choose, quote

_EXCEL_ROWS = 1_048_576


def open_workbook(data: bytes, options: ReadOptions) -> InputTable:
    import openpyxl

    with _reading():
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        sheets = [Worksheet(sheet, options) for sheet in book.worksheets]
    found = sheets if options.sheet else [sheet for sheet in sheets if sheet.has_table()]
    titled = {sheet.title: sheet for sheet in found or sheets[:1]}
    table = titled[choose(list(titled), options.sheet, "sheet")]
    if len(sheets) > 1:
        table.notes.append(f"Read the sheet {quote(table.title)}.")
    table.read_all()
    table.find_layout(options.header)
    return table


@contextmanager
def _reading() -> Iterator[None]:
    with damaged("workbook"), warnings.catch_warnings():
        # They are about styles and extensions, which do not touch the values.
        warnings.filterwarnings("ignore", module="openpyxl")
        yield


class Worksheet(Grid):
    def __init__(self, sheet: Any, options: ReadOptions) -> None:
        super().__init__()
        self.title, self.visible = sheet.title, sheet.sheet_state == "visible"
        # The size that a sheet declares is often wrong.
        sheet.reset_dimensions()
        self._unread = enumerate(sheet.iter_rows(values_only=True), 1)
        self._read: list[Record] = []
        self._options, self._n_cells = options, 0

    def records(self) -> Iterator[Record]:
        return iter(self._read)

    def read_all(self) -> None:
        while self._read_more():
            pass
        width = max((len(row) for _, row in self._read), default=0)
        check_size(size=8 * width * len(self._read))
        for _, row in self._read:
            row += [None] * (width - len(row))

    def _read_more(self) -> bool:
        with _reading():
            rows = list(islice(self._unread, SAMPLE_ROWS))
        for place, cells in rows:
            self._n_cells += len(cells)
            check_size(size=8 * self._n_cells)
            if place > _EXCEL_ROWS:
                raise ValueError(f"it is past Excel's limit of {_EXCEL_ROWS:,} rows. Use .csv.")
            row = list(cells[: used_width(list(cells))])
            is_comment = self._options.comments and len(row) == 1 and str(row[0])[:2] == "# "
            if row and place > self._options.skip_rows and not is_comment:
                self._read.append((place, row))
        return bool(rows)

    def has_table(self) -> bool:
        self._read_more()
        return self.visible and any(count_numbers(row) > 1 for _, row in self._read)
