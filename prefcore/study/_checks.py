"""Read the lists and tables of a plan, with errors that name the key at fault."""

import difflib
import os
import sys
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

from prefcore._inputs.checks import as_count

Item = TypeVar("Item")


@contextmanager
def blame(key: str) -> Iterator[None]:
    """Put `key` in front of any complaint about a value."""
    try:
        yield
    except (TypeError, ValueError) as error:
        raise ValueError(f"{key}: {error}") from error.__cause__


def plain(value: Any) -> Any:
    """Copy a value into the lists, dicts and scalars that JSON and TOML have."""
    if is_dataclass(value) and not isinstance(value, type):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "columns") and hasattr(value, "to_numpy"):
        value = value.to_numpy()
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if value is None or isinstance(value, str | int | float):
        return value
    if callable(value) or hasattr(value, "evaluate"):
        return _import_name(value)
    raise ValueError(f"expected a number, a text, a list or a table, got {value!r}.")


def _import_name(code: Any) -> str:
    module, name = getattr(code, "__module__", ""), getattr(code, "__name__", "")
    if module != "__main__" and getattr(sys.modules.get(module), name, None) is code:
        return f"{module}:{name}"
    raise ValueError(
        f"workers could not import {code!r}. Give its name, or put it at the top level of a file, "
        'such as my_module.py, and name it as "my_module:name".'
    )


def listed(value: Any) -> list[Any]:
    """Let a bare value stand for a list of one, and None for an empty list."""
    value = plain(value)
    return value if isinstance(value, list) else [] if value is None else [value]


def table(value: Any, keys: Collection[str] | None = None) -> dict[str, Any]:
    """Return a table without its None entries, which stand for defaults."""
    if not isinstance(value, Mapping):
        raise ValueError(f"expected a table of keys and values, got {value!r}.")
    for key in value:
        if keys is not None and key not in keys:
            close = difflib.get_close_matches(str(key), list(keys), n=1)
            hint = f"Did you mean {close[0]!r}? " if close else ""
            raise ValueError(
                f"unknown key {key!r}. {hint}The keys are: {', '.join(keys) or 'none'}."
            )
    return {key: item for key, item in value.items() if item is not None}


def each(value: Any, check: Callable[[Any], Item]) -> list[Item]:
    """Check every entry of a list; a bare value stands for a list of one."""
    items = [check(item) for item in (value if isinstance(value, list) else [value])]
    if not items:
        raise ValueError("the list is empty. Give at least one entry, or leave the key out.")
    return items


def whole(value: Any, least: int = 1, most: int = 2**63 - 1) -> int:
    """Return a count that a stored column can hold."""
    return as_count(value, None, least, most)


def text(value: Any) -> str:
    if not isinstance(value, str) or not value.strip():
        raise ValueError(f"expected a name, got {value!r}.")
    return value


def one_of(value: Any, choices: Collection[str]) -> str:
    if text(value) not in choices:
        raise ValueError(f"expected one of {', '.join(choices)}, got {value!r}.")
    return value
