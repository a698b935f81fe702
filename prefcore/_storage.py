"""Where files go, and how they get there whole."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Open a binary file that takes the place of `path` only once it is complete."""
    target = Path(path).resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError(f"Cannot write {path}: its folder does not exist. Create it first.")
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with open(draft, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def cache_dir() -> Path:
    """Return the folder for what can be computed again: `PREFCORE_CACHE`, or the user's cache."""
    from platformdirs import user_cache_dir

    folder = Path(os.environ.get("PREFCORE_CACHE") or user_cache_dir("prefcore"))
    folder.mkdir(parents=True, exist_ok=True)
    return folder
