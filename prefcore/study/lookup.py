"""Find what a plan names, in the same way in every worker."""

import importlib
from collections.abc import Collection
from typing import Any

from prefcore.algorithms import ALGORITHM_NAMES, Algorithm, get_algorithm


def imported(name: str, built_in: Collection[str]) -> Any:
    """Import ``"module:attribute"``, which is how a plan names anything that is not built in."""
    module, _, attribute = name.partition(":")
    if not attribute or module == "__main__":
        raise ValueError(
            f"expected one of {', '.join(built_in)} (letter case matters), or 'module:name' with "
            f"a module that workers can import, got {name!r}."
        )
    try:
        return getattr(importlib.import_module(module), attribute)
    except (ImportError, AttributeError) as error:
        raise ValueError(f"cannot import {name!r} ({error}). Is it on PYTHONPATH?") from None


def find_algorithm(name: str) -> Algorithm:
    if name in ALGORITHM_NAMES:
        return get_algorithm(name)
    algorithm = imported(name, ALGORITHM_NAMES)
    if not isinstance(algorithm, Algorithm):
        raise ValueError(f"{name!r} is not a prefcore.algorithms.Algorithm.")
    return algorithm
