"""Where a kernel's machine code is kept, and for which sources it holds."""

import hashlib
import sys
from collections.abc import Callable, Iterator
from functools import cache
from inspect import ismodule
from pathlib import Path
from typing import Any

import numba
from numba.extending import is_jitted

from prefcore._storage import cache_dir


def cache_folders(source: Path) -> Iterator[Path]:
    """Yield the places for a file's machine code, in order of preference."""
    folder = source.absolute().parent
    own_name = f"{folder.name}_{short_digest(str(folder))}"
    if chosen := numba.config.CACHE_DIR:  # type: ignore[attr-defined]
        yield Path(chosen, own_name)
    else:
        yield folder / "__pycache__"
        yield cache_dir() / "compiled" / own_name


def fingerprint_of(function: Callable[..., Any]) -> bytes:
    """Hash a kernel's file and the files that are built into it.

    A function typed into a notebook or a prompt has no file, and gets no bytes.
    """
    source, module = Path(function.__code__.co_filename), function.__module__
    if module == "__main__" or not source.is_file():
        return b""
    # Our own files do not change while a process runs, but a user's may be edited and reloaded.
    digest = _digest_once if module.startswith("prefcore.") else _imports_digest
    return hashlib.sha256(source.read_bytes() + digest(module)).digest()


def imported_modules(module: str) -> set[str]:
    """Name the modules whose kernels, or parts of prefcore, `module` uses, also indirectly."""
    seen, waiting = {module}, [module]
    while waiting:
        for value in list(getattr(sys.modules.get(waiting.pop()), "__dict__", {}).values()):
            origin = str(getattr(value, "__name__" if ismodule(value) else "__module__", ""))
            if origin not in seen and (origin.startswith("prefcore.") or is_jitted(value)):
                seen.add(origin)
                waiting.append(origin)
    return seen - {module}


def _imports_digest(module: str) -> bytes:
    files = (getattr(sys.modules.get(name), "__file__", None) for name in imported_modules(module))
    contents = (Path(file).read_bytes() for file in sorted(filter(None, files)))
    return hashlib.sha256(b"".join(contents)).digest()


_digest_once = cache(_imports_digest)


def short_digest(*values: Any) -> str:
    return hashlib.sha256(ascii(values).encode()).hexdigest()[:16]
