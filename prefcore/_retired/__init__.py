"""Retired modules. Today's book and library use nothing here, so you need not read it.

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

from prefcore._retired.moved import MOVED


class _OldPaths:
    """Find a module of prefcore here. Python asks only after it has looked everywhere else."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        top, *parts = name.split(".")
        if top != "prefcore":
            return None
        if new_path := MOVED.get(".".join(parts)):
            return ModuleSpec(name, _Forwarding(f"prefcore.{new_path}"))
        spec = PathFinder.find_spec(name, [str(Path(__file__).parent.joinpath(*parts[:-1]))])
        # A folder without __init__.py only holds the retired part of a current package.
        if spec is None or spec.origin is None:
            return None
        message = f"{name} is retired. It keeps working, but the book's notebooks replace it."
        warnings.warn(message, PendingDeprecationWarning, stacklevel=2)
        return spec


class _Forwarding(Loader):
    """Load a module that looks each of its names up in another."""

    def __init__(self, target: str) -> None:
        self._target = target

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(getattr, import_module(self._target))


def keep_old_paths() -> None:
    """Let the retired modules be imported under the names that they were released with."""
    sys.meta_path.append(_OldPaths())
