"""Keep compiled code on disk. Whatever goes wrong here costs a compilation and nothing else.

numba's own cache raises an error if no folder is writable, the disk is full or a file is cut short,
and it runs garbled machine code. Here each signature has one file, sealed with a checksum, and
there is no index that could fall out of step with the files.
"""

import hashlib
import logging
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult

from prefcore import _storage
from prefcore._kernels.code_files import cache_folders, short_digest

_SEAL_SIZE = hashlib.sha256().digest_size


class DiskCache(NullCache):
    """The compiled forms of one function. They hold for as long as `fingerprint` is the same."""

    _has_complained = False

    def __init__(self, function: Callable[..., Any], fingerprint: bytes) -> None:
        self._function, self._fingerprint = function, fingerprint
        self._source = Path(function.__code__.co_filename).absolute()

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Return what was saved for this signature, or None."""
        for path in self._paths(sig, target_context):
            with suppress(Exception):  # unpickling can raise anything, as when a class has moved
                content = path.read_bytes()
                if content[:_SEAL_SIZE] == self._seal(payload := content[_SEAL_SIZE:]):
                    saved_sig, reduced = pickle.loads(payload)
                    if saved_sig == sig:  # different types can have the same name
                        target_context.refresh()
                        return CompileResult._rebuild(target_context, *reduced)
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        """Write to the first folder that takes the file, over any stale or damaged one."""
        if cres.lifted or cres.library.has_dynamic_globals:  # it holds this process's addresses
            return
        payload = serialize.dumps((sig, cres._reduce()))
        for path in self._paths(sig, cres.target_context):
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                with _storage.atomic_write(path) as file:
                    file.write(self._seal(payload) + payload)
                return
            except OSError as error:
                failure = f"{path.parent} ({error.strerror})"
        if not DiskCache._has_complained:
            DiskCache._has_complained = True
            logging.getLogger("prefcore").warning(
                f"prefcore: cannot keep compiled code in {failure}, so the next process will "
                "compile again. Set NUMBA_CACHE_DIR to a folder that can be written to."
            )

    def _seal(self, payload: bytes) -> bytes:
        return hashlib.sha256(self._fingerprint + payload).digest()

    def _paths(self, sig: Any, target_context: Any) -> Iterator[Path]:
        """Yield the places for a file, in order of preference."""
        function = self._function
        cells = serialize.dumps([cell.cell_contents for cell in function.__closure__ or ()])
        platform = target_context.codegen().magic_tuple(), numba.__version__, sys.version
        variant = short_digest(function.__code__.co_firstlineno, cells, sig, platform)
        name = f"{self._source.stem}.{function.__name__.strip('<>')}.{variant}.code"
        return (folder / name for folder in cache_folders(self._source))
