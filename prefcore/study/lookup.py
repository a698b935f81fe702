"""Find what a plan names, in the same way in every worker."""

import importlib
import os
import sys
from collections.abc import Collection, Iterable
from pathlib import Path
from types import ModuleType
from typing import Any

from prefcore.algorithms import ALGORITHM_NAMES, Algorithm, get_algorithm
from prefcore.study.users_code.watching import is_users_file, watch

# Where modules that are not on the path may lie: beside a plan's file, or where the command ran.
_folders: list[str] = []
# Where they were looked for before, in case this process has gone to another folder since.
_earlier: list[str] = []


def look_in(folders: Iterable[str | os.PathLike[str]]) -> None:
    """Search these folders too, and before those that were named earlier."""
    _folders[:] = dict.fromkeys([*map(os.path.abspath, folders), *_folders])


def folders_for(names: Iterable[str]) -> tuple[str, ...]:
    """Return what another process needs for `look_in`, to find the modules of these names."""
    _earlier[:] = dict.fromkeys([os.getcwd(), *_earlier])
    imported_from = []
    for module in map(module_name, names):
        top = sys.modules.get(module.partition(".")[0])
        if (file := getattr(top, "__file__", None)) and is_users_file(path := Path(file)):
            imported_from.append(str(path.parents[path.stem == "__init__"]))
    return (*_folders, *_earlier, *imported_from)


def is_users_name(name: str) -> bool:
    """Say whether a name in a plan stands for code in a file that a user may edit."""
    module = module_name(name)
    if ":" not in name or module == "pymoo" or module.partition(".")[0] in ("prefcore", "__main__"):
        return False
    return module not in sys.modules or hasattr(sys.modules[module], "__file__")


def module_name(name: str) -> str:
    return name.partition(":")[0].removesuffix(".py")


def imported(name: str, built_in: Collection[str]) -> Any:
    """Import ``"module:attribute"``, which is how a plan names anything that is not built in."""
    module, _, attribute = name.partition(":")
    if not attribute or module == "__main__":
        raise ValueError(
            f"expected one of {', '.join(built_in)} (letter case matters), or 'module:name' with "
            f"a module that workers can import, got {name!r}."
        )
    try:
        return getattr(module_of(name), attribute)
    except AttributeError as error:
        raise ValueError(f"cannot import {name!r} ({error}). Check the name.") from None


def module_of(name: str) -> ModuleType:
    """Import the module of ``"module:attribute"``."""
    wanted = module_name(name)
    try:
        if wanted not in sys.modules:
            _put_on_path(wanted.partition(".")[0])
        module = importlib.import_module(wanted)
    except ImportError as error:
        remedy = "Is it on PYTHONPATH, in the current folder, or beside the plan's file?"
        raise ValueError(f"cannot import {name!r} ({error}). {remedy}") from None
    except (Exception, SystemExit) as error:
        raise ValueError(f"cannot import {name!r}: its module raised {described(error)}") from error
    if is_users_name(name):
        watch.note_named(module)
    return module


def described(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"


def _put_on_path(top: str) -> None:
    importlib.invalidate_caches()  # a notebook may have written the file a moment ago
    for folder in [*_folders, os.getcwd()]:
        if Path(folder, f"{top}.py").is_file() or Path(folder, top).is_dir():
            sys.path += [] if folder in sys.path else [folder]
            return


def find_algorithm(name: str) -> Algorithm:
    if name in ALGORITHM_NAMES:
        return get_algorithm(name)
    algorithm = imported(name, ALGORITHM_NAMES)
    if not isinstance(algorithm, Algorithm):
        raise ValueError(f"{name!r} is not a prefcore.algorithms.Algorithm.")
    return algorithm
