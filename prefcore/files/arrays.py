"""Formats whose columns have types: NumPy arrays, saved archives and Parquet."""

import io
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import accumulate
from typing import Any, TypeVar

import numpy as np

from prefcore._archive.in_run import read_any_archive
from prefcore._inputs.names import distinct
from prefcore._storage import check_growth, npy_layout
from prefcore.files.limits import check_size
from prefcore.files.table import SAMPLE_ROWS, Block, InputTable, Row

T = TypeVar("T")

_SMALL_FILE = 2**20


@contextmanager
def damaged(kind: str) -> Iterator[None]:
    """Other libraries' parsers fail in many ways on a broken file; the user needs one message."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        reason = " ".join(str(error).split())[:150] or type(error).__name__
        raise ValueError(f"it is a damaged {kind} ({reason}). Save or copy it again.") from error


def undamaged(parts: Iterable[T], kind: str) -> Iterator[T]:
    """`damaged` for a parser that yields, and not for the loop that takes its parts."""
    with damaged(kind):
        yield from parts


class ArrayTable(InputTable):
    def __init__(self, columns: list[np.ndarray], header: list[str] | None) -> None:
        super().__init__()
        self._columns = [c.astype(str) if c.dtype.kind == "S" else c for c in columns]
        self.header, self.width = header, len(columns)
        self.sample = self.fetch(range(1, min(len(columns[0]), SAMPLE_ROWS) + 1))

    def scan(self, columns: Sequence[int]) -> Iterator[Block]:
        chosen = [self._columns[j] for j in columns]
        places = range(1, len(chosen[0]) + 1)
        yield places, [cells if cells.dtype.kind in "iuf" else cells.tolist() for cells in chosen]

    def fetch(self, places: Sequence[int]) -> list[Row]:
        return [[_plain(column[place - 1]) for column in self._columns] for place in places]


def _plain(value: Any) -> Any:
    # A narrow float keeps its type, so that it prints as 0.1 and not as 0.10000000149011612.
    is_numpy = isinstance(value, np.generic | np.ndarray) and not isinstance(value, np.floating)
    return value.tolist() if is_numpy else value


def load_npy(data: bytes) -> np.ndarray | None:
    """Return the array, or None for pickled objects, which could run code."""
    with damaged(".npy file"):
        _, dtype = npy_layout(data)
        return None if dtype.hasobject else np.load(io.BytesIO(data), allow_pickle=False)


def open_npy(data: bytes) -> InputTable:
    array = load_npy(data)
    if array is None:
        raise ValueError("it holds pickled objects, which are not loaded. Save an array of floats.")
    names = array.dtype.names
    if array.ndim != (1 if names else 2) or not array.size or array.dtype.kind == "c":
        raise ValueError(
            f"it holds {array.dtype} of shape {array.shape}. Save real numbers with one row for "
            "each solution and one column for each objective."
        )
    check_size(rows=len(array), columns=len(names) if names else array.shape[1])
    if names:
        return ArrayTable([array[name] for name in names], list(names))
    return ArrayTable(list(array.T), None)


def open_archive(data: bytes) -> InputTable:
    """Open a saved archive, or the one in a search's file."""
    F, X, ids, maximize, _, names = read_any_archive("it", data)
    columns = [] if X is None else list(X.T)
    objectives, variables = names.columns(F.shape[1], len(columns))
    *_, id = distinct([*objectives, *variables, "id"])
    table = ArrayTable([ids, *columns, *F.T], [id, *variables, *objectives])
    if names.objectives:  # f1, f2, ... are found by their names
        table.objectives = range(1 + len(columns), table.width)
    table.maximized = (1 + len(columns) + np.flatnonzero(maximize)).tolist()
    return table


class ParquetTable(InputTable):
    def __init__(self, data: bytes, packed: int) -> None:
        import pyarrow as pa
        import pyarrow.parquet as pq

        super().__init__()
        with damaged("Parquet file"):
            self._file = pq.ParquetFile(pa.BufferReader(data))
            about = self._file.metadata
            groups = [about.row_group(i) for i in range(about.num_row_groups)]
            size = sum(group.total_byte_size for group in groups)
        check_size(rows=about.num_rows, columns=about.num_columns, size=size)
        for unpacked in accumulate(undamaged(_sizes_of_values(data, about), "Parquet file")):
            check_growth(max(size, unpacked), packed)
        self._fields = self._file.schema_arrow.names
        # pandas gives this name to an index that has none.
        self.header = ["" if name == "__index_level_0__" else name for name in self._fields]
        self.width = len(self._fields)
        self.sample = self.fetch(range(1, min(about.num_rows, SAMPLE_ROWS) + 1))

    def _batches(self) -> Iterator[tuple[range, Any]]:
        first = 1
        with damaged("Parquet file"):
            for batch in self._file.iter_batches(8192):
                yield range(first, first + len(batch)), batch
                first += len(batch)

    def scan(self, columns: Sequence[int]) -> Iterator[Block]:
        for places, batch in self._batches():
            yield places, [_cells(batch.column(j)) for j in columns]

    def fetch(self, places: Sequence[int]) -> list[Row]:
        wanted = np.asarray(places, dtype=int)
        rows: list[Row] = []
        for span, batch in self._batches():
            if len(rows) == len(wanted):
                break
            part = batch.take(wanted[(wanted >= span.start) & (wanted < span.stop)] - span.start)
            rows += map(list, zip(*map(_values, part.columns), strict=True))
        return rows


def _sizes_of_values(data: bytes, about: Any) -> Iterator[int]:
    """Yield the bytes that the values will take. In the file, a run of equal ones takes a few."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    columns = [about.schema.column(j) for j in range(about.num_columns)]
    for i in range(about.num_row_groups):
        group = about.row_group(i)
        yield sum(group.column(j).num_values * max(c.length, 8) for j, c in enumerate(columns))
    texts = [c.path for c in columns if c.physical_type == "BYTE_ARRAY" and c.path == c.name]
    # The length of text is known only from reading it, which would slow a large file down.
    if not texts or len(data) > _SMALL_FILE:
        return
    file = pq.ParquetFile(pa.BufferReader(data), read_dictionary=texts)
    for batch in file.iter_batches(columns=texts):
        for column in batch.columns:
            if pa.types.is_dictionary(column.type):
                lengths = np.array([len(text) for text in column.dictionary.to_pylist()], int)
                yield int(lengths[column.indices.drop_null().to_numpy()].sum())


def _cells(column: Any) -> Any:
    from pyarrow import types

    # With a gap, whole numbers would become floats, which round the long ones.
    if types.is_floating(column.type) or (types.is_integer(column.type) and not column.null_count):
        return column.to_numpy(zero_copy_only=False)
    return column.to_pylist()


def _values(column: Any) -> list[Any]:
    values = column.to_pylist()
    if str(column.type) == "float":
        return [None if value is None else np.float32(value) for value in values]
    return values
