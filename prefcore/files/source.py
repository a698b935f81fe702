"""From a path or a stream to a table. The content decides the format, never the extension."""

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import IO, Any

from prefcore._storage import check_growth, check_members, unpack
from prefcore.files.arrays import ParquetTable, damaged, open_archive, open_npy, undamaged
from prefcore.files.containers.matlab import open_mat
from prefcore.files.containers.named import open_npz
from prefcore.files.containers.records import open_json
from prefcore.files.containers.workbook import open_workbook
from prefcore.files.limits import MAX_PACKING, check_size
from prefcore.files.table import InputTable, ReadOptions, choose, quote
from prefcore.files.text import open_text

Source = str | os.PathLike[str] | IO[bytes]

_CHUNK = 2**20
_DECOMPRESSORS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    **{b"BZh%d" % level: bz2.open for level in range(1, 10)},
}
_ZIP, _PARQUET, _NPY, _MAT = b"PK\x03\x04", b"PAR1", b"\x93NUMPY", b"MATLAB 5.0 MAT"
# An object, a list of objects or lists, or a line that is one list. A header such as [kg] is none.
_JSON = re.compile(
    rb"(?:[\xef\xbb\xbf\xff\xfe\s]+|(?://|#|```).*)*+(\{|\[\s*[\[{\]]|\[\s*-?\d[^\]]*\]\s*(\[|$))"
)
# What comes along in a zip file, and holds no results.
_CLUTTER = re.compile(r"__MACOSX/.*|(.*/)?(\.[^/]*|(readme|licen[cs]e)[^/]*|thumbs\.db|)", re.I)

# Formats that are not read, each with the way to convert it.
# These are told by their first bytes alone.
_CERTAIN = {
    rb"\xd0\xcf\x11\xe0": (
        "an old (.xls) or password-protected workbook",
        "Save it as a plain .xlsx or .csv.",
    ),
    rb"MATLAB 7\.3": ("a MATLAB 7.3 file", "In MATLAB, save it again with the option '-v7'."),
    rb"\x89HDF": ("an HDF5 file", "Load it with h5py or pandas.read_hdf, and save it as .csv."),
    rb"CDF[\x01\x02\x05]": ("a NetCDF file", "Load it with xarray, and save it as .csv."),
    rb"SQLite format 3\0": (
        "an SQLite database",
        "Export the table as .csv. For Optuna, save study.trials_dataframe() with to_csv.",
    ),
    rb"\x80[\x02-\x05]": (
        "a Python pickle, which could run code when it is loaded",
        "If you trust it, load it in Python and save the values with numpy.savez(file, F=F).",
    ),
    rb"ARROW1\0|FEA1\0": (
        "a Feather file",
        "Load it with pandas.read_feather, and use to_parquet.",
    ),
    rb"RD[XA][23]\n|X\n\0\0\0": ("an R data file", "In R, load it and use write.csv."),
    rb"\x28\xb5\x2f\xfd": ("compressed with Zstandard", "Unpack it with `zstd -d`."),
    rb"7z\xbc\xaf": ("a 7-Zip archive", "Unpack it first."),
    rb"Rar!\x1a": ("a RAR archive", "Unpack it first."),
    rb".{257}ustar[\0 ]": ("a tar archive", "Unpack it with `tar -xf`."),
    rb"PK\x03\x04.{26}mimetype.{0,40}opendocument": (
        "an OpenDocument file (.ods)",
        "Save it as .xlsx or .csv.",
    ),
    rb"%PDF-": ("a PDF document", "Copy its table into a spreadsheet, and save that as .csv."),
    rb"\x89PNG|\xff\xd8\xff": ("an image", "Give the file of numbers that it was drawn from."),
    rb"\s*\+-[-+]+\r?\n\| +number \|": ("the table that Optuna's command prints", "Add `-f json`."),
    rb"# Created by Octave.*\n# name: .*\n# name: ": (
        "Octave's text format, with several variables",
        "In Octave, save it again with the option '-v7'.",
    ),
    rb"(---\s+)?- [\w:]+:\s[^\n]*\n {2}|(---\s+)?- - \S+\s*\n {2}- ": (
        "YAML",
        "Convert it to JSON. If Optuna's command wrote it, use `-f json`.",
    ),
}
# These are named only after reading them as a table has failed.
_LIKELY = {
    rb"\s*<(\?xml|!DOCTYPE|html|table)": (
        "XML or HTML",
        "Load it with pandas.read_xml or pandas.read_html, and save it with to_csv.",
    ),
    rb"\s*\+-[-+]+\r?\n\|": ("a table drawn with lines", "Save it as .csv."),
    rb"\s*\|[^\n]*\n\|[-:| ]+\r?\n": ("a Markdown table", "Save it as .csv."),
    rb"(---\s+)?(\w+:[^\n]*\n)+ *(- |\w+:\s)[^,;\t]*$": ("YAML", "Convert it to JSON."),
    rb".{0,400}\\begin\{tabular": ("a LaTeX table", "Save it as .csv."),
}


def open_table(source: Source, options: ReadOptions) -> InputTable:
    data = _stored_bytes(source)
    return _open(data, options, len(data))


def _open(data: bytes, options: ReadOptions, packed: int, is_zipped: bool = False) -> InputTable:
    """`packed` is the size of the outermost file, so that layers cannot multiply their growth."""
    data = _decompressed(data, packed)
    _refuse_by_name(data[: 2**20], _CERTAIN)
    if data.startswith(_ZIP):
        return _open_zip(data, options, packed, is_zipped)
    if data.startswith(_MAT):
        return open_mat(data, options.sheet, packed)
    if data.startswith(_NPY):
        return open_npy(data)
    if data.startswith(_PARQUET):
        return ParquetTable(data, packed)
    if _is_json(data) and not options.skip_rows:
        return open_json(data, options)
    try:
        return open_text(data, options)
    except ValueError:
        _refuse_by_name(data[: 2**10], _LIKELY)
        raise


def _refuse_by_name(head: bytes, formats: dict[bytes, tuple[str, str]]) -> None:
    """Raise an error that names the format, if it is one of those given."""
    head = head.removeprefix(b"\xef\xbb\xbf")
    for pattern, (name, advice) in formats.items():
        if re.match(pattern, head, re.DOTALL):
            raise ValueError(f"it is {name}, and is not read. {advice}")


def _is_json(data: bytes) -> bool:
    # Without the zeros, UTF-16 looks like ASCII.
    return _JSON.match(data[: 2**16].replace(b"\0", b"")) is not None


def _open_zip(data: bytes, options: ReadOptions, packed: int, is_zipped: bool) -> InputTable:
    with damaged("zip file"):
        package = zipfile.ZipFile(io.BytesIO(data))
    size = sum(member.file_size for member in package.infolist())
    check_size(size=size)
    check_growth(size, packed)
    names = package.namelist()
    if any(member.flag_bits & 1 for member in package.infolist()):
        raise ValueError("it is a zip file with a password. Unpack it first.")
    if "xl/workbook.bin" in names:
        raise ValueError("it is a binary workbook (.xlsb). Save it as .xlsx or .csv.")
    if any(name.startswith("xl/") for name in names):
        with damaged("workbook"):
            check_members(io.BytesIO(data), package)
        return open_workbook(data, options)
    if "[Content_Types].xml" in names:
        raise ValueError("it is an Office document but no workbook. Save its table as .xlsx.")
    if any(name.endswith("/data.pkl") for name in names):
        raise ValueError("it is a PyTorch file. Save the values with numpy.savez(file, F=F).")
    if {"format.npy", "version.npy"} <= set(names):
        return open_archive(data)
    if all(name.endswith(".npy") for name in names):
        return open_npz(data, options.sheet)
    if is_zipped:
        raise ValueError("it is a zip file inside a zip file. Unpack it first.")
    names = [name for name in names if not _CLUTTER.fullmatch(name)]
    if not names:
        raise ValueError("it is a zip file with no table in it. Check that it is the right file.")
    # With a single file, --sheet can only mean a sheet of that file.
    is_passed_on = len(names) == 1 and options.sheet != names[0]
    name = names[0] if is_passed_on else choose(names, options.sheet, "file")
    member = package.getinfo(name)
    check_growth(member.file_size, packed, MAX_PACKING)
    _measure(undamaged(unpack(io.BytesIO(data), member), "zip file"), len)
    with damaged("zip file"):
        content = package.read(member)
    inner_options = options if is_passed_on else replace(options, sheet=None)
    table = _open(content, inner_options, packed, is_zipped=True)
    table.notes.insert(0, f"Read {quote(name)} from the zip file.")
    return table


def read_bytes(source: Source) -> bytes:
    """Return the whole content, decompressed, if it is within the limits."""
    data = _stored_bytes(source)
    return _decompressed(data, len(data))


def _stored_bytes(source: Source) -> bytes:
    if isinstance(source, str | os.PathLike):
        with open(source, "rb") as file:
            check_size(size=os.fstat(file.fileno()).st_size)
            return _stored_bytes(file)
    if isinstance(source, io.TextIOBase):
        raise ValueError("it is open as text. Give its path, or open it with mode 'rb'.")
    buffer = io.BytesIO()
    _measure(iter(lambda: source.read(_CHUNK) or b"", b""), buffer.write)
    return buffer.getvalue()


def _decompressed(data: bytes, packed: int) -> bytes:
    for magic, decompress in _DECOMPRESSORS.items():
        if data.startswith(magic):
            # Measure first, so that a small file cannot fill the memory before it is refused.
            _measure(_chunks(decompress, data, packed), len)
            return decompress(io.BytesIO(data)).read()
    return data


def _chunks(decompress: Callable[..., Any], data: bytes, packed: int) -> Iterator[bytes]:
    file = io.BytesIO(data)
    stream = decompress(file)
    try:
        while chunk := stream.read(_CHUNK):
            yield chunk
            check_growth(stream.tell(), min(file.tell(), packed), MAX_PACKING)
    except (EOFError, OSError, lzma.LZMAError, zlib.error) as error:
        raise ValueError(
            f"it is compressed, and damaged or cut short ({error}). Copy it again."
        ) from None


def _measure(chunks: Iterable[bytes], consume: Callable[[bytes], object]) -> None:
    size = rows = line = 0
    is_text = True
    for chunk in chunks:
        if size == 0:
            # JSON's lines are not its rows: pandas writes a whole table on one.
            is_binary = chunk.startswith((_ZIP, _PARQUET, _NPY, _MAT, *_DECOMPRESSORS))
            is_text = not (is_binary or _is_json(chunk))
        size += len(chunk)
        if is_text:
            rows += chunk.count(b"\n") or chunk.count(b"\r")
            end = max(chunk.rfind(b"\n"), chunk.rfind(b"\r"))
            line = line + len(chunk) if end < 0 else len(chunk) - end
        check_size(rows=rows, size=size, line=line)
        consume(chunk)
