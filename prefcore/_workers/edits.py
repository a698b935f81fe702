"""Notice that a user's file was edited after its import, so that a new process would differ."""

import inspect
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType

_STANDARD_LIBRARY = Path(sysconfig.get_path("stdlib"))


def edited(names: Iterable[str]) -> list[str]:
    """Return those of these modules whose functions here are not the ones in their files."""
    return [
        name for name in names if name in sys.modules and not has_current_code(sys.modules[name])
    ]


def is_users(module: ModuleType) -> bool:
    path = Path(getattr(module, "__file__", None) or "")
    return not (
        module.__name__.partition(".")[0] in ("prefcore", "__main__")
        or {"site-packages", "dist-packages"} & set(path.parts)
        or path.is_relative_to(_STANDARD_LIBRARY)
    )


def has_current_code(module: ModuleType) -> bool:
    """Say whether the functions that a module has in memory are those of its file."""
    # Any other loader may rewrite the code on its way in.
    if type(getattr(module, "__loader__", None)) is not SourceFileLoader or not is_users(module):
        return True
    path = module.__file__ or ""
    try:
        written = list(_codes(compile(Path(path).read_bytes(), path, "exec", dont_inherit=True)))
    except (OSError, SyntaxError):
        return False
    values = list(vars(module).values())
    values += [
        member for value in values if isinstance(value, type) for member in vars(value).values()
    ]
    functions = [getattr(value, "py_func", value) for value in values if callable(value)]
    return all(
        _unplaced(function.__code__) in written
        for function in filter(inspect.isfunction, functions)
        if function.__code__.co_filename == path
    )


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield _unplaced(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _unplaced(code: CodeType) -> CodeType:
    """Drop the line numbers, which a new comment would change."""
    constants = [_unplaced(each) if isinstance(each, CodeType) else each for each in code.co_consts]
    return code.replace(co_firstlineno=1, co_linetable=b"", co_consts=tuple(constants))
