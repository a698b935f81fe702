"""Inside a new process: make users' code come from its source, and note all that it reads."""

import importlib.util
import os
import sys
import sysconfig
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType
from typing import Any

_NOT_USERS = (Path(sysconfig.get_path("stdlib")), Path(__file__).parents[2])
# The machine code of numba and of `kernel`. Both miss an edited constant in another file.
_MACHINE_CODE = (".nbc", ".code")
# After these, something may read files without telling Python.
_OUT_OF_SIGHT = frozenset(
    {
        "ctypes.dlopen",
        "os.fork",
        "os.posix_spawn",
        "os.spawn",
        "os.system",
        "socket.connect",
        "sqlite3.connect",
        "subprocess.Popen",
    }
)
# Compiled libraries that read no data behind Python's back. numba brings in the last two.
_IN_SIGHT = {"moocore", "numba", "numpy", "pandas", "pymoo", "scipy", *sys.stdlib_module_names}
_IN_SIGHT |= {"_cffi_backend", "charset_normalizer"}
# These do, but are loaded anyway, so that only the user's source shows their use.
_LOADED_ANYWAY = (b"cffi", b"pyarrow")

Stamp = tuple[int, ...] | None


@dataclass
class Watch:
    """What users' code has done in this process."""

    ran: set[tuple[Path, bytes]] = field(default_factory=set)
    # Each file as it was first run or hashed, whatever has become of it since.
    sources: dict[Path, bytes] = field(default_factory=dict)
    opened: dict[Path, Stamp] = field(default_factory=dict)
    listed: set[Path] = field(default_factory=set)
    saw_all: bool = True
    is_on: bool = False

    def start(self) -> None:
        if not self.is_on:
            self.is_on = True
            sys.addaudithook(_hear)

    def note_run(self, path: Path, source: bytes) -> None:
        self.ran.add((path, source))
        self.sources.setdefault(path, source)
        if any(name in source for name in _LOADED_ANYWAY):
            self.saw_all = False

    def note_named(self, module: ModuleType) -> None:
        """Count a module that a plan names as the user's, even if it is installed."""
        path = Path(os.path.abspath(module.__file__ or ""))
        if self.is_on and path.suffix == ".py" and path not in self.sources:
            self.note_run(path, path.read_bytes())

    def source_of(self, path: Path) -> bytes:
        if not self.is_on:
            return path.read_bytes()
        if path not in self.sources:
            self.sources[path] = path.read_bytes()
        return self.sources[path]


watch = Watch()


def is_users_file(path: Path) -> bool:
    is_installed = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return not is_installed and not any(map(path.is_relative_to, _NOT_USERS))


def stamp(path: Path) -> Stamp:
    """Return what changes when a file is written to, or None if there is no such file."""
    with suppress(OSError, ValueError):
        status = path.stat()
        return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino
    return None


def _hear(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "compile":
        source, path = arguments[0], _users_path(arguments[1])
        if path and isinstance(source, bytes) and _is_content(source, path):
            watch.note_run(path, source)
    elif event == "open":
        if path := _users_path(arguments[0]):
            _hear_of_opening(path, flags=arguments[2])
    elif event in ("os.listdir", "os.scandir"):
        if path := _users_path(arguments[0] or "."):
            watch.listed.add(path)
    elif event == "import":
        name, compiled_file = arguments[:2]
        if compiled_file and name.partition(".")[0] not in _IN_SIGHT:
            watch.saw_all = False
    elif event in _OUT_OF_SIGHT and arguments[:1] != ("lscpu",):  # which NumPy 2.0 runs on import
        watch.saw_all = False


def _is_content(source: bytes, path: Path) -> bool:
    """Tell a file's own text from what numba, or a template engine, compiles under its name."""
    is_first_run = path.suffix == ".py" and path in watch.opened and path not in watch.sources
    if is_first_run and stamp(path) != watch.opened[path]:  # edited a moment after it was read
        return True
    with suppress(OSError, ValueError):
        return path.read_bytes() == source
    return False


def _hear_of_opening(path: Path, flags: int) -> None:
    if _is_compiled_from_users(path):
        # Whoever keeps such a cache compiles the source when a file of it is missing.
        raise FileNotFoundError(f"A study does not use {path}, which may be out of date.")
    is_input = not flags & os.O_WRONLY and "__pycache__" not in path.parts
    if is_input and path not in watch.opened and not os.path.isdir(path):
        watch.opened[path] = stamp(path)


def _is_compiled_from_users(path: Path) -> bool:
    if path.suffix == ".pyc":  # Python trusts it after an edit of equal size within a second
        with suppress(ValueError):
            return is_users_file(Path(importlib.util.source_from_cache(str(path))))
    if path.suffix in _MACHINE_CODE and len(path.suffixes) > 2:
        return any(path.name.startswith(f"{source.stem}.") for source in watch.sources)
    return False


def _users_path(name: Any) -> Path | None:
    if not isinstance(name, str | bytes | os.PathLike):
        return None
    path = Path(os.path.abspath(os.fsdecode(name)))
    return path if is_users_file(path) else None
