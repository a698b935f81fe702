"""Retired modules. Today's book and library use nothing here, except to read old pickles.

They stay because notebooks downloaded from a released book import them, and pickles name them.
This folder mirrors the package: ``pages/sets.py`` here is imported as ``prefcore.pages.sets``.
To retire a module, move it to the same path below this folder. A module that lives on under
another path gets a line in ``moved.py``.
"""

import sys
import warnings
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType

from prefcore._retired.moved import GONE, MOVED


class _OldPaths:
    """Find a module of prefcore here. Python asks only after it has looked everywhere else."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        top, *parts = name.split(".")
        if top != "prefcore":
            return None
        if (old_path := ".".join(parts)) in MOVED or old_path in GONE:
            return ModuleSpec(name, _StandIn())
        spec = PathFinder.find_spec(name, [str(Path(__file__).parent.joinpath(*parts[:-1]))])
        # A folder without __init__.py only holds the retired part of a current package.
        if spec is None or spec.origin is None:
            return None
        message = f"{name} is retired. It keeps working, but the book's notebooks replace it."
        warnings.warn(message, PendingDeprecationWarning, stacklevel=2)
        return spec


class _StandIn(Loader):
    """Fill a module with the classes that are gone, and look up its other names at its new path."""

    def exec_module(self, module: ModuleType) -> None:
        old_path = module.__name__.removeprefix("prefcore.")
        vars(module).update(dict.fromkeys(GONE.get(old_path, ()), _Remains))
        if old_path in MOVED:
            today = import_module(f"prefcore.{MOVED[old_path]}")
            vars(module)["__getattr__"] = partial(getattr, today)


class _Remains:
    """Holds the attributes of any unpickled object, and drops the items of a named tuple."""

    def __new__(cls, *items: object) -> "_Remains":
        return super().__new__(cls)


def keep_old_paths() -> None:
    """Let the retired modules be imported under the names that they were released with."""
    sys.meta_path.append(_OldPaths())
