"""Hash a user's module and the user's other modules that it needs, without comments and layout."""

import ast
import importlib.util
import os
import sys
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import chain
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from prefcore.study.identity import digest
from prefcore.study.lookup import is_users_name, module_of
from prefcore.study.users_code.watching import is_users_file, watch

_IMPORTS_BY_NAME = ("import_module", "__import__")


class CodeVersion(NamedTuple):
    """Two hashes, because the scores of earlier releases were stored under the first alone.

    `used` has one for each module, with the imports that have run. `nearby` is of whatever else may
    run, if there is any: the packages around them, and imports that have not been reached.
    """

    used: list[int]
    nearby: int | None


class _File(NamedTuple):
    path: Path
    package: str


def code_version(modules: Sequence[ModuleType]) -> CodeVersion:
    """Hash modules that this process has imported, after it has tried them out."""
    roots = [_file_of(module) for module in modules]
    ran = {path for path, _ in watch.ran}
    used = [_reached(root, among=ran) for root in roots]
    packages = [file for module in modules for file in _packages_around(module.__name__)]
    around = _reached(packages)
    # No import statement names these. They came through importlib, runpy or a pickle.
    unnamed = ran.difference(around, *used)
    used[0] |= unnamed
    possible = _reached([*chain.from_iterable(roots), *map(_with_package, unnamed)])
    nearby = (possible | around).difference(*used)
    return CodeVersion([_hash(paths) for paths in used], _hash(nearby) if nearby else None)


def whole_version(name: str) -> int | None:
    """Hash all the code behind ``"module:name"``, if it is the user's."""
    return digest(code_version([module_of(name)])) if is_users_name(name) else None


def source_hash(source: bytes) -> int:
    return digest(_read(source)[0])


def _hash(paths: Iterable[Path]) -> int:
    return digest(sorted(_read(watch.source_of(path))[0] for path in paths))


def _reached(files: Iterable[_File], among: Collection[Path] | None = None) -> set[Path]:
    """Follow imports from these files: those to files `among` some, or else all that may run."""
    waiting, seen = list(files), set()
    while waiting:
        file = waiting.pop()
        if file.path in seen:
            continue
        seen.add(file.path)
        for name in _imports(file):
            if among is None:
                waiting += [*_packages_around(name), *_users_file(name)]
            else:
                waiting += [other for other in _users_file(name) if other.path in among]
    return seen


def _imports(file: _File) -> Iterator[str]:
    for name in _read(watch.source_of(file.path))[1]:
        with suppress(ImportError):
            yield importlib.util.resolve_name(name, file.package)


def _packages_around(name: str) -> Iterator[_File]:
    while name := name.rpartition(".")[0]:
        yield from _users_file(name)


def _with_package(path: Path) -> _File:
    for name, module in list(sys.modules.items()):
        if name.rpartition(".")[2] in (path.stem, path.parent.name):
            for file in _file_of(module):
                if file.path == path:
                    return file
    return _File(path, "")


def _file_of(module: ModuleType) -> list[_File]:
    """Return its source file, if it has one."""
    attributes = getattr(module, "__dict__", {})
    path = Path(os.path.abspath(attributes.get("__file__") or ""))
    is_source = path.suffix == ".py" and path.is_file()
    return [_File(path, attributes.get("__package__") or "")] if is_source else []


def _users_file(name: str) -> list[_File]:
    """Return the source of a module if it is the user's, and import nothing to find it."""
    if not watch.is_on or name.partition(".")[0] in ("prefcore", "__main__"):
        return []
    files = _file_of(sys.modules[name]) if name in sys.modules else _not_imported(name)
    return [file for file in files if is_users_file(file.path)]


def _not_imported(name: str) -> list[_File]:
    top, *inner = name.split(".")
    try:
        spec = importlib.util.find_spec(top)
    except (ImportError, ValueError):
        return []
    if spec is None:
        return []
    places = [Path(folder, *inner) for folder in spec.submodule_search_locations or ()]
    candidates = [_File(place / "__init__.py", name) for place in places]
    if inner:
        package = name.rpartition(".")[0]
        candidates += [_File(place.with_suffix(".py"), package) for place in places]
    elif spec.origin and spec.origin.endswith(".py"):
        candidates.append(_File(Path(spec.origin), ""))
    found = [file for file in candidates if os.path.isfile(file.path)]
    return [file._replace(path=Path(os.path.abspath(file.path))) for file in found[:1]]


@lru_cache(maxsize=4096)
def _read(source: bytes) -> tuple[str, list[str]]:
    """Return the code in one standard form, and the names of what it may import."""
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):  # loading it says where
        return source.hex(), []
    names, texts = [], []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            origin = "." * node.level + (node.module or "")
            names += [origin, *(origin + "." * bool(node.module) + a.name for a in node.names)]
        elif isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            node.body = node.body[ast.get_docstring(node) is not None :]
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            texts.append(node.value)
    code = ast.unparse(tree)
    if any(word in code for word in _IMPORTS_BY_NAME):
        names += filter(_is_module_name, texts)
    return code, names


def _is_module_name(text: str) -> bool:
    return all(part.isidentifier() for part in text.lstrip(".").split("."))
