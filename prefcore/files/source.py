"""From a path or a stream to a table. The content decides the format, never the extension."""

import gzip
import io
import lzma
import os
import zlib
from collections.abc import Callable
from typing import IO, Any

from prefcore.files.limits import check_size
from prefcore.files.table import ReadOptions, Table
from prefcore.files.text import open_text

Source = str | os.PathLike[str] | IO[bytes]

_CHUNK = 2**20
_DECOMPRESSORS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
}
_ZIP, _PARQUET, _NPY, _OLD_EXCEL = b"PK\x03\x04", b"PAR1", b"\x93NUMPY", b"\xd0\xcf\x11\xe0"


def open_table(source: Source, options: ReadOptions) -> Table:
    data = read_bytes(source)
    if data.startswith(_OLD_EXCEL):
        raise ValueError(
            "it is an old (.xls) or password-protected workbook. Save it as a plain .xlsx or .csv."
        )
    if data.startswith(_ZIP):
        from prefcore.files.workbook import open_zip

        return open_zip(data, options)
    if data.startswith((_PARQUET, _NPY)):
        from prefcore.files.arrays import ParquetTable, open_npy

        return open_npy(data) if data.startswith(_NPY) else ParquetTable(data)
    return open_text(data, options)


def read_bytes(source: Source) -> bytes:
    """Return the whole content, decompressed, if it is within the limits."""
    if isinstance(source, str | os.PathLike):
        with open(source, "rb") as file:
            check_size(size=os.fstat(file.fileno()).st_size)
            return read_bytes(file)
    if isinstance(source, io.TextIOBase):
        raise ValueError("it is open as text. Give its path, or open it with mode 'rb'.")
    buffer = io.BytesIO()
    _measure(source, buffer.write)
    data = buffer.getvalue()
    for magic, decompress in _DECOMPRESSORS.items():
        if data.startswith(magic):
            try:
                # Measure first, so that a small file cannot fill the memory before it is refused.
                _measure(decompress(io.BytesIO(data)), len)
                return decompress(io.BytesIO(data)).read()
            except (EOFError, OSError, lzma.LZMAError, zlib.error) as error:
                raise ValueError(
                    f"it is compressed, and damaged or cut short ({error}). Copy it again."
                ) from None
    return data


def _measure(stream: IO[bytes], consume: Callable[[bytes], object]) -> None:
    size = rows = line = 0
    is_text = True
    while chunk := stream.read(_CHUNK):
        if size == 0:
            is_text = not chunk.startswith((_ZIP, _PARQUET, _NPY, *_DECOMPRESSORS))
        size += len(chunk)
        if is_text:
            rows += chunk.count(b"\n") or chunk.count(b"\r")
            end = max(chunk.rfind(b"\n"), chunk.rfind(b"\r"))
            line = line + len(chunk) if end < 0 else len(chunk) - end
        check_size(rows=rows, size=size, line=line)
        consume(chunk)
