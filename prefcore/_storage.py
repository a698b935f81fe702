"""Where files go, how they get there whole, and how damage to them is noticed."""

import hashlib
import io
import os
import stat
import tempfile
import uuid
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

PathLike = str | os.PathLike[str]
PICKLE_VERSION = 1


class VersionedPickle:
    """Put a version into a class's pickles, and bring older ones up to date when they are read."""

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"pickle_version": PICKLE_VERSION}

    def __setstate__(self, attributes: dict[str, Any]) -> None:
        version = attributes.pop("pickle_version", 0)
        if version > PICKLE_VERSION:
            raise ValueError(
                f"This {type(self).__name__} was pickled in format version {version}, and this "
                f"prefcore reads up to version {PICKLE_VERSION}. Upgrade prefcore."
            )
        if version < PICKLE_VERSION:
            from prefcore._retired.pickles import upgraded

            attributes = upgraded(self, attributes)
        vars(self).update(attributes)


@contextmanager
def atomic_write(path: PathLike) -> Iterator[BinaryIO]:
    """Open a binary file that takes the place of `path` only once it is complete.

    It keeps the permissions of the file that it replaces, and a failure names `path`.
    """
    target = Path(os.path.realpath(path))
    draft = beside(target, f"{uuid.uuid4().hex[:16]}.tmp") if target.name else target
    if not target.parent.is_dir():
        raise FileNotFoundError(f"Cannot write {path}: its folder does not exist. Create it first.")
    try:
        earlier = os.stat(path) if os.path.exists(path) else None
        if earlier and not stat.S_ISREG(earlier.st_mode):
            # A pipe or a device, such as /dev/stdout, must be written to and not replaced.
            with open(path, "wb") as file:
                yield file
        else:
            with _replacing(target, draft, earlier) as replacement:
                yield replacement
    except OSError as error:
        if error.errno is None or error.filename not in (None, draft, str(draft)):
            raise
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None


def beside(target: Path, ending: str) -> Path:
    """Name a hidden file that belongs to `target`, and is short however long its name is."""
    owner = hashlib.sha256(os.fsencode(target.name)).hexdigest()[:16]
    return target.with_name(f".{owner}.{ending}")


@contextmanager
def _replacing(target: Path, draft: Path, earlier: os.stat_result | None) -> Iterator[BinaryIO]:
    # The draft of a private file must be private from its first byte.
    mode = 0o600 if earlier else 0o666
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if earlier:
            # Only root may give a file away, and some file systems have no owners or modes.
            for owner in (-1, earlier.st_uid) if hasattr(os, "chown") else ():
                with suppress(OSError):
                    os.chown(draft, owner, earlier.st_gid)
            with suppress(OSError):
                draft.chmod(stat.S_IMODE(earlier.st_mode))
        os.replace(draft, target)
    finally:
        with suppress(OSError):
            draft.unlink()


@dataclass(frozen=True)
class NpzFormat:
    """A kind of ``.npz`` file: plain arrays, beside the arrays ``format`` and ``version``."""

    name: str
    version: int
    remedy: str = "Restore a copy."

    def write(self, path: PathLike, arrays: Mapping[str, Any]) -> None:
        """Write the arrays atomically. What would need a pickle raises `ValueError`."""
        parts: dict[str, Any] = {name: np.asarray(value) for name, value in arrays.items()}
        if objects := [name for name, part in parts.items() if part.dtype.hasobject]:
            raise ValueError(f"Cannot write {path}: {objects[0]} holds objects. Give it numbers.")
        with atomic_write(path) as file:
            np.savez(file, format=self.name, version=self.version, **parts)

    def read(
        self, path: PathLike, required: Iterable[str] = (), content: bytes | None = None
    ) -> dict[str, np.ndarray]:
        """Return all arrays exactly as written, or raise a `ValueError` that names the file.

        If its `content` is at hand already, `path` is only what messages call it.
        """
        with open(path, "rb") if content is None else io.BytesIO(content) as file:
            try:
                arrays = {
                    name: np.lib.format.read_array(io.BytesIO(data))
                    for name, data in npz_members(file)
                }
                name, version = str(arrays.get("format")), int(arrays.get("version", 0))
            except MemoryError:
                raise
            except Exception as error:  # zipfile and its codecs raise a dozen kinds
                raise self.damaged(path, str(error)[:150] or "it ends early") from None
        if name != self.name or version < 1:
            raise self.damaged(path, "another format")
        if version > self.version:
            raise ValueError(
                f"{path} has format version {version}, and this prefcore reads up to version "
                f"{self.version}. Upgrade prefcore."
            )
        if missing := [each for each in required if each not in arrays]:
            raise self.damaged(path, f"it lacks {missing[0]}")
        return arrays

    def damaged(self, path: PathLike, cause: str) -> ValueError:
        """Make the error for a file that is not what it should be."""
        kind = self.name.replace("-", " ")
        return ValueError(f"{path} is not a {kind}, or is damaged ({cause}). {self.remedy}")


def npz_members(file: BinaryIO) -> Iterator[tuple[str, bytes]]:
    """Yield each array's name and bytes, read to the end: only then is its checksum compared."""
    with zipfile.ZipFile(file) as members:
        names = members.namelist()
        # A damaged entry of the directory can swallow the next ones, and zipfile does not count.
        file.seek(max(file.seek(0, os.SEEK_END) - 2**17, 0))
        end_record = file.read().rpartition(b"PK\x05\x06")[2]
        if int.from_bytes(end_record[6:8], "little") not in (len(names), 0xFFFF):
            raise ValueError("its list of arrays is incomplete")
        for name in names:
            yield name.removesuffix(".npy"), members.read(name)


def cache_dir() -> Path:
    """Return the folder for what can be computed again: `PREFCORE_CACHE`, or the user's cache.

    If that cannot be made, a private temporary folder stands in. Writing to either can still fail,
    which must cost the caller nothing but time.
    """
    from platformdirs import user_cache_dir

    folder = Path(os.environ.get("PREFCORE_CACHE") or user_cache_dir("prefcore"))
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        return folder
    with suppress(OSError, AttributeError):  # Windows has no getuid
        spare = Path(tempfile.gettempdir(), f"prefcore-cache-{os.getuid()}")
        spare.mkdir(mode=0o700, exist_ok=True)
        # Someone else may have made it first, and filled it.
        found = spare.lstat()
        if found.st_uid == os.getuid() and found.st_mode & 0o170077 == stat.S_IFDIR:
            return spare
    return folder
