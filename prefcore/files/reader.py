"""The reader's public face: a file of results as an array, and its rows back out."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import IO, TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from prefcore.files.columns import (
    ColumnError,
    Columns,
    find_objectives,
    resolve,
    resolve_objectives,
)
from prefcore.files.lists import unpack_lists
from prefcore.files.numbers import find_decimal_mark
from prefcore.files.producers import recognize
from prefcore.files.source import Source, open_table
from prefcore.files.table import InputTable, ReadOptions, count, quote
from prefcore.files.unused_columns import warn_of_suspects
from prefcore.files.values import read_values
from prefcore.files.where import parse_limit
from prefcore.files.writing import Excerpt, check_distinct, write_excerpt

if TYPE_CHECKING:
    import pandas as pd

_DECIMAL_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}


@dataclass(frozen=True, eq=False)
class SolutionFile:
    r"""The solutions in a file, as returned by `read_solutions`.

    Attributes
    ----------
    F : ndarray of shape (n, n_obj)
        The objective values of the usable rows, in the file's order and with the file's signs.
    objectives : tuple of str
        The names of the objectives' columns.
    maximize : tuple of bool
        For each objective, whether the caller or the file says that it is maximized.
    lines : ndarray of shape (n,)
        Where each row of `F` is in the file: its line or row number, from 1.
    n_read : int
        The number of data rows, with those that were left out.
    notes : tuple of str
        What was left out or assumed, in sentences.
    left_out : dict of str to int
        The number of rows left out for each reason, such as ``"infeasible"``, ``"not COMPLETE"``
        or ``'not meeting "grade >= 80"'``. A row counts under the first reason that applies.

    Examples
    --------
    >>> import io
    >>> results = read_solutions(io.BytesIO(b"name,cost,mass\na,1,4\n\nb,2,3\n"))
    >>> results.objectives, results.lines
    (('cost', 'mass'), array([2, 4]))
    """

    F: np.ndarray = field(repr=False)
    objectives: tuple[str, ...]
    maximize: tuple[bool, ...]
    lines: np.ndarray = field(repr=False)
    n_read: int
    notes: tuple[str, ...]
    _table: InputTable = field(repr=False)
    _mark: str = field(repr=False)
    _path: str | None = field(repr=False)
    left_out: dict[str, int] = field(default_factory=dict)
    _columns: Sequence[int] = field(default=(), repr=False)

    def __len__(self) -> int:
        return len(self.F)

    def _excerpt(self, rows: ArrayLike | None) -> Excerpt:
        chosen = self.lines if rows is None else self.lines[np.asarray(rows)].reshape(-1)
        places, order = np.unique(chosen, return_inverse=True)
        fetched = self._table.fetch(places.tolist())
        return Excerpt(self._table, [fetched[i] for i in order], self._mark)

    def to_frame(self, rows: ArrayLike | None = None) -> "pd.DataFrame":
        r"""Return rows with all their columns. Columns that hold only numbers become numeric.

        Parameters
        ----------
        rows
            Positions in `F`, as `prefcore.select` returns them. By default, all.

        Examples
        --------
        >>> import io
        >>> read_solutions(io.BytesIO(b"name;cost;mass\na;1,5;4\nb;2,5;3\n")).to_frame([1])
          name  cost  mass
        0    b   2.5     3
        """
        return self._excerpt(rows).to_frame()

    def write(
        self,
        target: str | os.PathLike[str] | IO[bytes],
        rows: ArrayLike | None = None,
        *,
        extra: Mapping[str, ArrayLike] | None = None,
        verbatim: bool = False,
    ) -> int:
        r"""Write rows with all their columns, under a header if the input had one.

        Parameters
        ----------
        target
            A path, which may not be the input's, or a binary stream. The extensions ``.tsv``,
            ``.xlsx`` and ``.parquet`` choose those formats; anything else gets CSV in UTF-8.
        rows
            Positions in `F`, as `prefcore.select` returns them. By default, all.
        extra
            Columns to append, by name, with one value for each row written. With these, the
            output always has a header.
        verbatim
            In a CSV or TSV file, text that a spreadsheet would run as a formula gets a leading
            apostrophe, unless this is true. A stream is always written verbatim.

        Returns
        -------
        int
            The number of cells that got an apostrophe.

        Examples
        --------
        >>> import io
        >>> output = io.BytesIO()
        >>> read_solutions(io.BytesIO(b"1.50 4\n2.50 3\n")).write(output, [0])
        0
        >>> output.getvalue()
        b'1.50,4\n'
        """
        if self._path and isinstance(target, str | os.PathLike):
            check_distinct(target, self._path)
        excerpt = self._excerpt(rows)
        for name, values in (extra or {}).items():
            excerpt.append(name, values)
        return write_excerpt(excerpt, target, verbatim)


def read_solutions(
    source: Source,
    objectives: Columns | None = None,
    *,
    n_obj: int | None = None,
    maximize: Columns = (),
    where: str | Sequence[str] | None = None,
    drop_invalid: bool = False,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    skip_rows: int = 0,
    comments: bool = True,
    sheet: str | None = None,
) -> SolutionFile:
    r"""Read evaluated solutions from text, JSON, ``.xlsx``, Parquet, NumPy or MATLAB files.

    The content decides the format, and gzip, xz, bzip2 or zip compression is undone. Where a file
    can be read in more than one way, the error names the command-line flag that settles it; the
    argument here has the same name (``--drop-invalid`` is `drop_invalid`).

    Parameters
    ----------
    source
        A path or a binary stream.
    objectives
        The objectives' columns, by name or by number from 1. Needed only if the file leaves doubt.
        Where digits could be either, write ``"name:2"`` or ``"position:2"``. A column of lists,
        such as ``(0.1, 0.7)``, stands for all their items.
    n_obj
        The number of objectives to expect.
    maximize
        The columns of the objectives that are maximized, given like `objectives`.
    where
        One or more limits that a row must meet, each a column, a comparison, and a number or a
        word: ``"grade >= 80"``, ``"material != steel"``. Rows that do not are left out.
    drop_invalid
        Leave out rows with a blank, NaN, infinite or unreadable objective instead of refusing.
    delimiter
        One character, or ``"comma"``, ``"semicolon"``, ``"tab"`` or ``"space"``.
    decimal
        ``"point"`` or ``"comma"``.
    encoding
        The encoding of a text file, such as ``"cp1251"``.
    header
        Whether the first row, after `skip_rows`, names the columns.
    skip_rows
        The number of lines to ignore at the top.
    comments
        Whether lines that begin with ``#``, ``%`` or ``//`` are skipped.
    sheet
        The name, or number from 1, of a workbook's sheet, of a file in a zip file, or of the
        objectives' array in a ``.npz``, ``.mat`` or JSON file.

    Returns
    -------
    SolutionFile

    Raises
    ------
    ValueError
        If the file is ambiguous, damaged or too large, or an objective is invalid.

    Warns
    -----
    UserWarning
        If a column that no limit names looks like a constraint or a status that some rows fail,
        or if a column's number is also another column's name.

    Examples
    --------
    >>> import io
    >>> file = io.BytesIO(b"run;Cost;Mass\n1;2,5;40\n2;3,5;30\n")
    >>> read_solutions(file, ["cost", "mass"]).F
    array([[ 2.5, 40. ],
           [ 3.5, 30. ]])
    """
    given_mark = decimal_mark(decimal)
    if skip_rows < 0:
        raise ValueError(f"--skip-rows must be 0 or more, not {skip_rows}.")
    path = os.fspath(source) if isinstance(source, str | os.PathLike) else None
    options = ReadOptions(
        delimiter, encoding, header, skip_rows, comments, None if sheet is None else str(sheet)
    )
    try:
        stored = open_table(source, options)
        if not stored.sample:
            raise ValueError("it has no rows.")
        table = unpack_lists(stored)
        texts = [where] if isinstance(where, str) else where or []
        limits = [parse_limit(text, table) for text in texts]
        declared = recognize(stored, {table.origin(limit.column) for limit in limits})
        if objectives is None:
            found = declared.objectives or find_objectives(stored, table, n_obj)
            columns = [item for j in found for item in table.items(j)]
        else:
            columns = resolve_objectives(table, objectives, n_obj)
        _check_count(table, columns, n_obj)
        maximized = _maximized(table, columns, maximize)
        maximized += [item for j in declared.maximized for item in table.items(j)]
        numeric = [*columns, *(limit.column for limit in limits if limit.is_numeric)]
        mark = given_mark or find_decimal_mark(table, numeric)
        filters = declared.filters + [limit.to_filter(table, mark) for limit in limits]
        F, lines, left_out = read_values(table, columns, filters, mark, drop_invalid)
        used = [*columns, *(rule.column for rule in filters)]
        warn_of_suspects(stored, set(map(table.origin, used)), lines, mark)
    except ValueError as error:
        kind = ColumnError if isinstance(error, ColumnError) else ValueError
        raise kind(f"{path or 'The input'}: {error}") from None
    if mark == ",":
        table.notes.append("Read with a decimal comma.")
    return SolutionFile(
        F,
        tuple(map(table.label, columns)),
        tuple(j in maximized for j in columns),
        lines,
        len(F) + sum(left_out.values()),
        tuple(table.notes),
        table,
        mark,
        path and os.path.abspath(path),
        left_out,
        columns,
    )


def decimal_mark(decimal: str | None) -> str | None:
    if decimal is not None and decimal not in _DECIMAL_MARKS:
        raise ValueError(f"--decimal must be point or comma, not {decimal!r}.")
    return decimal and _DECIMAL_MARKS[decimal]


def _check_count(table: InputTable, columns: Sequence[int], n_obj: int | None) -> None:
    if not columns:
        raise ColumnError("--objectives names no column.")
    if n_obj not in (None, len(columns)):
        labels = ", ".join(quote(table.label(j)) for j in columns)
        raise ColumnError(
            f"it has {count(len(columns), 'objective')} ({labels}) where {n_obj} are expected. "
            "Give the reference point one value for each, or choose with --objectives."
        )


def _maximized(table: InputTable, objectives: Sequence[int], maximize: Columns) -> list[int]:
    columns = resolve(table, maximize, "--maximize")
    for j in columns:
        if j not in objectives:
            raise ValueError(
                f"--maximize names {quote(table.label(j))}, which is not an objective. Numbers "
                f"count the file's columns, and the objectives are "
                f"{', '.join(str(k + 1) for k in objectives)}."
            )
    return columns
