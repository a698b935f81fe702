"""Tell whether a user's code has changed, and make sure that what runs is what is on disk."""

import ast
import importlib
import importlib.util
import inspect
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType

from prefcore.study.identity import digest
from prefcore.study.lookup import described

_STANDARD_LIBRARY = Path(sysconfig.get_path("stdlib"))
_loaded: dict[Path, bytes] = {}


def code_version(module: ModuleType) -> int:
    """Hash a module and the user's other modules that it imports, without comments and layout.

    Modules whose files were edited since their import are loaded again first. Otherwise the old
    code's scores would be stored under the new code's hash.
    """
    stale = False
    for each, path in list(_with_imports(module, set())):
        source = path.read_bytes()
        known = _loaded.get(path)
        stale = stale or (source != known if known else not _runs(each, path, source))
        if stale:
            _reload(each)
        _loaded[path] = source
    return digest(sorted(_read(path.read_bytes())[0] for _, path in _with_imports(module, set())))


def _with_imports(module: ModuleType, seen: set[str]) -> Iterator[tuple[ModuleType, Path]]:
    """Yield each module and its file, after those that it imports."""
    seen.add(module.__name__)
    path = Path(getattr(module, "__file__", None) or "")
    if path.suffix != ".py" or not path.is_file():
        return
    for name in _read(path.read_bytes())[1]:
        with suppress(ImportError):
            other = sys.modules.get(importlib.util.resolve_name(name, module.__package__))
            if other and other.__name__ not in seen and _is_users(other):
                yield from _with_imports(other, seen)
    yield module, path


def _is_users(module: ModuleType) -> bool:
    path = Path(getattr(module, "__file__", None) or "")
    return not (
        module.__name__.partition(".")[0] in ("prefcore", "__main__")
        or {"site-packages", "dist-packages"} & set(path.parts)
        or path.is_relative_to(_STANDARD_LIBRARY)
    )


@lru_cache(maxsize=256)
def _read(source: bytes) -> tuple[str, list[str]]:
    """Return the code in one standard form, and the names of what it imports."""
    try:
        tree = ast.parse(source)
    except SyntaxError:  # loading it says where
        return source.hex(), []
    names = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            origin = "." * node.level + (node.module or "")
            names += [origin, *(origin + "." * bool(node.module) + a.name for a in node.names)]
        elif isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            node.body = node.body[ast.get_docstring(node) is not None :]
    return ast.unparse(tree), names


def _runs(module: ModuleType, path: Path, source: bytes) -> bool:
    """Say whether the functions that a module has in memory are those of this source."""
    # Any other loader may rewrite the code on its way in.
    if not _is_users(module) or type(module.__loader__) is not SourceFileLoader:
        return True
    try:
        written = list(_codes(compile(source, path, "exec", dont_inherit=True)))
    except SyntaxError:
        return False
    values = list(vars(module).values())
    values += [
        member for value in values if isinstance(value, type) for member in vars(value).values()
    ]
    functions = [getattr(value, "py_func", value) for value in values if callable(value)]
    return all(
        function.__code__ in written
        for function in filter(inspect.isfunction, functions)
        if function.__code__.co_filename == str(path)
    )


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _reload(module: ModuleType) -> None:
    # Python trusts its bytecode if an edit kept the file's size and came within a second.
    with suppress(OSError):
        Path(vars(module).get("__cached__") or "").unlink()
    try:
        importlib.reload(module)
    except Exception as error:
        raise ValueError(
            f"cannot import {module.__name__}: it raised {described(error)}"
        ) from error
