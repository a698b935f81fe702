"""Retired modules. Today's book and library use nothing here, so you need not read it.

They stay because notebooks downloaded from a released book import them, and pickles name them.
This folder mirrors the package: ``pages/sets.py`` here is imported as ``prefcore.pages.sets``.
To retire a module, move it to the same path below this folder.
"""

import sys
import warnings
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType


class _OldPaths:
    """Find a module of prefcore here. Python asks only after it has looked everywhere else."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        top, *parts = name.split(".")
        if top != "prefcore":
            return None
        spec = PathFinder.find_spec(name, [str(Path(__file__).parent.joinpath(*parts[:-1]))])
        # A folder without __init__.py only holds the retired part of a current package.
        if spec is None or spec.origin is None:
            return None
        # A private module is asked for by a pickle, whose owner has nothing to change.
        if not parts[-1].startswith("_"):
            message = f"{name} is retired. It keeps working, but the book's notebooks replace it."
            warnings.warn(message, PendingDeprecationWarning, stacklevel=2)
        return spec


def keep_old_paths() -> None:
    """Let the retired modules be imported under the names that they were released with."""
    sys.meta_path.append(_OldPaths())
