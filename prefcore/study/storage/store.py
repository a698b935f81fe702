"""A study's folder: `plan.json`, and Parquet files in `values/`.

A file appears whole or not at all and is never changed, and readers take the first of equal rows.
So any number of processes can read and write one folder, and any of them can be killed.
"""

import json
import os
import re
import time
import uuid
import zlib
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from prefcore._storage import atomic_write
from prefcore.study import _checks as check
from prefcore.study.identity import DEFAULT_INDICATOR, canonical, digest
from prefcore.study.lookup import look_in
from prefcore.study.planning.cells import Task
from prefcore.study.planning.plan import Plan, plan_as_run

FORMAT_VERSION = 2
PLAN_FILE = "plan.json"
_TEXT = pa.dictionary(pa.int32(), pa.string())
SCHEMA = pa.schema(
    {
        "setup": _TEXT,
        "run": pa.int32(),
        "selection": _TEXT,
        "radius": pa.float64(),
        "evaluations": pa.int64(),
        "indicator": _TEXT,
        "value": pa.float32(),
        "provenance": _TEXT,
    }
)
_IDENTITY = SCHEMA.names[:6]
_ABANDONED_AFTER_SECONDS = 3600
# Parquet's own checksums leave out its headers. Ours is of the whole file, with this in its place.
_BLANK_CHECKSUM = b"prefcore-crc32:--------"
_CHECKSUM = re.compile(rb".*(prefcore-crc32:[0-9a-f]{8})", re.DOTALL)


def batch_table(tasks: Sequence[Task], values: np.ndarray, provenance: str) -> pa.Table:
    """Lay out the values of some tasks as stored rows."""
    rows = [
        (task.setup.key, task.run, each.rule.key, each.radius, each.evaluations, each.indicator)
        for task in tasks
        for each in task.measures
    ]
    columns = [*zip(*rows, strict=True), values, [provenance] * len(rows)]
    return pa.table(dict(zip(SCHEMA.names, columns, strict=True)), schema=SCHEMA)


def joined(tables: Iterable[pa.Table]) -> pa.Table:
    """Concatenate tables, so that each column is one array with one dictionary."""
    return pa.concat_tables([SCHEMA.empty_table(), *tables]).unify_dictionaries().combine_chunks()


def coded(table: pa.Table, column: str) -> tuple[np.ndarray, list[str]]:
    """Return a text column as a code for each row, and the text of each code."""
    array = table[column].combine_chunks()
    return array.indices.to_numpy(), array.dictionary.to_pylist()


class Store:
    """The files of one study folder."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder)
        self._values, self.fronts = self.folder / "values", self.folder / "fronts"

    def create(self) -> None:
        if self.folder.exists() and not self.folder.is_dir():
            raise NotADirectoryError(f"{self.folder} is a file. A study needs a folder.")
        self._values.mkdir(parents=True, exist_ok=True)

    def require_study(self) -> None:
        if not (self.folder / PLAN_FILE).is_file():
            raise FileNotFoundError(
                f"{self.folder} is not a study folder: it has no {PLAN_FILE}. "
                "Name the folder that was given to `prefcore study run` as --out."
            )

    def read_plan(self, *, as_run: bool = False) -> Plan:
        """Make the plan again. `as_run` trusts its record of users' problems and indicators."""
        self.require_study()
        path = self.folder / PLAN_FILE
        keys = _read_plan_file(path)
        if "as_run" in keys:  # the modules that it names may have been put beside it
            look_in([self.folder])
        with check.blame(str(path)):
            if as_run and "as_run" in keys:
                return plan_as_run(keys)
            return Plan.from_dict(keys)

    def write_plan(self, plan: Plan) -> None:
        path = self.folder / PLAN_FILE
        if path.exists() and not _is_saved_plan(path):
            raise FileExistsError(
                f"{path} is not a study's plan, or is damaged. Move it away, or choose another "
                "folder."
            )
        record = plan.expansion.record
        keys = plan.to_dict() | ({"as_run": record} if record else {})
        keys["checksum"] = _plan_checksum(json.loads(json.dumps(keys)))
        with atomic_write(path) as file:
            file.write(json.dumps(keys, indent=1).encode() + b"\n")

    def read(self) -> pa.Table:
        """Return every stored row, of whatever plan."""
        return joined(table for table, _ in self._read_files().values())

    def append(self, table: pa.Table, plan: Plan) -> None:
        try:
            self._write(table, [_without_fronts(plan.to_dict())], compression_level=1)
        except OSError as error:
            raise OSError(
                f"Cannot write to {self.folder}: {error.strerror or error}. What is stored there "
                "is intact: mend this, and the same command goes on from it."
            ) from error

    def compact(self) -> None:
        """Merge the files into one, and clear away the drafts of killed processes."""
        files = self._read_files()
        if len(files) > 1:
            plans = {canonical(plan): plan for _, plans in files.values() for plan in plans}
            merged = _in_order(joined(table for table, _ in files.values()))
            self._write(merged, list(plans.values()), compression_level=9)
            _remove(files)
        for draft in self._values.glob(".*.tmp"):
            with suppress(FileNotFoundError):
                if time.time() - draft.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                    draft.unlink()

    def replace(self, table: pa.Table, plan: Plan) -> None:
        """Make `table` and `plan` all that the folder holds, in as few bytes as possible."""
        self.create()
        self.write_plan(plan)
        earlier = self._paths()
        self._write(_in_order(table), [_without_fronts(plan.to_dict())], compression_level=19)
        _remove(earlier)

    def _paths(self) -> list[Path]:
        return sorted(self._values.glob("[!.]*.parquet"))

    def _read_files(self) -> dict[Path, tuple[pa.Table, list[Any]]]:
        files: dict[Path, tuple[pa.Table, list[Any]]] = {}
        while True:
            try:
                for path in self._paths():
                    if path not in files:
                        files[path] = _read_file(path)
                return files
            except FileNotFoundError:
                # Unless it is a broken link, another process has merged it into a new file.
                if path.is_symlink():
                    raise

    def _write(self, table: pa.Table, plans: list[Any], compression_level: int) -> None:
        about = {"format_version": FORMAT_VERSION, "plans": plans}
        metadata = {"prefcore": canonical(about), "prefcore_checksum": _BLANK_CHECKSUM}
        content = pa.BufferOutputStream()
        pq.write_table(
            table.replace_schema_metadata(metadata),
            content,
            compression="zstd",
            compression_level=compression_level,
            use_dictionary=[name for name in SCHEMA.names if name != "value"],
            use_byte_stream_split=["value"],
            write_statistics=False,
            write_page_checksum=True,
            row_group_size=1 << 24,
        )
        before, _, after = content.getvalue().to_pybytes().rpartition(_BLANK_CHECKSUM)
        with atomic_write(self._values / f"{uuid.uuid4().hex}.parquet") as file:
            file.writelines([before, _file_checksum(before, after), after])
        _sync_folder(self._values)


class Cache(Store):
    """A store of what can be computed again, so that its failures cost nothing but time."""

    def create(self) -> None:
        with suppress(OSError):
            super().create()

    def append(self, table: pa.Table, plan: Plan) -> None:
        with suppress(OSError):
            super().append(table, plan)

    def _read_files(self) -> dict[Path, tuple[pa.Table, list[Any]]]:
        files = {}
        with suppress(OSError):
            for path in self._paths():
                with suppress(OSError, ValueError):
                    files[path] = _read_file(path)
        return files


def _without_fronts(keys: Any) -> Any:
    """Leave a front's points to plan.json, or every batch's file would repeat them."""
    if isinstance(keys, list):
        return [_without_fronts(each) for each in keys]
    if not isinstance(keys, dict):
        return keys
    return {
        key: f"{len(value)} points"
        if key == "front" and isinstance(value, list)
        else _without_fronts(value)
        for key, value in keys.items()
    }


def _is_saved_plan(path: Path) -> bool:
    try:
        return {"format_version", "parts"} <= set(json.loads(path.read_bytes()))
    except (TypeError, ValueError):
        return False


def _plan_checksum(keys: Any) -> str:
    return f"{digest(keys):016x}"


def _read_plan_file(path: Path) -> dict[str, Any]:
    with suppress(ValueError):
        if isinstance(keys := json.loads(path.read_bytes()), dict):
            # The first release wrote no checksum.
            checksum = keys.pop("checksum", None)
            if checksum in (None, _plan_checksum(keys)):
                return keys
    raise ValueError(
        f"{path} is damaged, or was edited. Move it away, and run the study into this folder "
        "again: the stored values are kept."
    )


def _file_checksum(before: bytes, after: bytes) -> bytes:
    return _BLANK_CHECKSUM.rstrip(b"-") + b"%08x" % zlib.crc32(after, zlib.crc32(before))


def _read_file(path: Path) -> tuple[pa.Table, list[Any]]:
    content = path.read_bytes()
    remedy = "Move it away; running the study again computes what is then missing."
    damaged = ValueError(f"{path} is damaged, or is not a file of a study. {remedy}")
    found = _CHECKSUM.match(content)
    if found and found[1] != _file_checksum(content[: found.start(1)], content[found.end(1) :]):
        raise damaged
    try:
        file = pq.ParquetFile(pa.BufferReader(content), page_checksum_verification=True)
        table = file.read(use_threads=False)
        about = json.loads(table.schema.metadata[b"prefcore"])
        version, plans = about["format_version"], list(about["plans"])
        table.validate(full=True)
        if len(table) != file.metadata.num_rows or any(each.null_count for each in table.columns):
            raise damaged
    except (pa.ArrowException, OSError, LookupError, TypeError, ValueError):
        raise damaged from None
    if version not in (1, FORMAT_VERSION):
        raise ValueError(
            f"{path} has format version {version}, and this prefcore reads versions up to "
            f"{FORMAT_VERSION}. Use the prefcore that wrote it, or another folder."
        )
    if version == 1 and DEFAULT_INDICATOR in table.schema.names:
        table = _from_version_1(table)
    if not table.schema.equals(SCHEMA):
        raise ValueError(f"{path} does not have the columns of a study. {remedy}")
    return table.replace_schema_metadata(), plans


def _from_version_1(table: pa.Table) -> pa.Table:
    """Version 1 knew one indicator, and named the column of values after it."""
    names = pa.DictionaryArray.from_arrays(np.zeros(len(table), np.int32), [DEFAULT_INDICATOR])
    columns = ["value" if name == DEFAULT_INDICATOR else name for name in table.column_names]
    return table.rename_columns(columns).add_column(5, "indicator", names)


def _in_order(table: pa.Table) -> pa.Table:
    """Sort rows so that they compress well, and keep the first of equal ones."""
    identity = pd.DataFrame(
        {
            name: coded(table, name)[0] if SCHEMA.field(name).type == _TEXT else table[name]
            for name in _IDENTITY
        }
    )
    return table.take(identity.drop_duplicates().sort_values(_IDENTITY).index.to_numpy())


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        path.unlink(missing_ok=True)


def _sync_folder(folder: Path) -> None:
    # A merged file must be on the disk by name before its sources go. Windows cannot do this.
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
