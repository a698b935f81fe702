"""Where a kernel's machine code is kept, and for which sources it holds."""

import hashlib
import sys
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numba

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
    """Hash a kernel's file and the files of prefcore that are built into it.

    A function typed into a notebook or a prompt has no file, and gets no bytes.
    """
    source, module = Path(function.__code__.co_filename), function.__module__
    if module == "__main__" or not source.is_file():
        return b""
    return hashlib.sha256(source.read_bytes() + _imports_digest(module)).digest()


def imported_modules(module: str) -> set[str]:
    """Name the modules of prefcore whose functions or classes `module` uses, however indirectly."""
    seen, waiting = {module}, [module]
    while waiting:
        for value in list(getattr(sys.modules.get(waiting.pop()), "__dict__", {}).values()):
            origin = getattr(value, "__name__" if type(value) is ModuleType else "__module__", None)
            if isinstance(origin, str) and origin.startswith("prefcore.") and origin not in seen:
                seen.add(origin)
                waiting.append(origin)
    return seen - {module}


@cache
def _imports_digest(module: str) -> bytes:
    digest = hashlib.sha256()
    for name in sorted(imported_modules(module)):
        digest.update(Path(sys.modules[name].__file__ or "").read_bytes())
    return digest.digest()


def short_digest(*values: Any) -> str:
    return hashlib.sha256(ascii(values).encode()).hexdigest()[:16]
