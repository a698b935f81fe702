"""The file format of a saved archive.

Version 1 is an uncompressed NumPy ``.npz`` file with the arrays ``format`` ("prefcore-archive"),
``version``, ``F``, ``ids``, ``maximize``, ``n_added`` and, if the archive has them, ``X``.
"""

import os
import zipfile
from typing import Any

import numpy as np

from prefcore._storage import atomic_write

_FORMAT = "prefcore-archive"
_VERSION = 1


def write_archive(
    path: str | os.PathLike[str],
    F: np.ndarray,
    X: np.ndarray | None,
    ids: np.ndarray,
    maximize: np.ndarray,
    n_added: int,
) -> None:
    """Write an archive's parts."""
    parts: dict[str, Any] = {"F": F, "ids": ids, "maximize": maximize, "n_added": n_added}
    if X is not None:
        parts["X"] = _as_plain_array(X) if X.dtype.hasobject else X
    with atomic_write(path) as file:
        np.savez(file, format=_FORMAT, version=_VERSION, **parts)


def _as_plain_array(X: np.ndarray) -> np.ndarray:
    plain = np.array(X.tolist()) if X.size else X.astype(float)
    if plain.dtype.hasobject or plain.tolist() != X.tolist():
        raise ValueError(
            "X holds Python objects, or text beside numbers, which only a pickle could store. "
            "Encode the decision vectors as numbers, or keep them elsewhere and use archive.ids."
        )
    return plain


def read_archive(
    path: str | os.PathLike[str],
) -> tuple[np.ndarray, np.ndarray | None, np.ndarray, np.ndarray, int]:
    """Return F, X, ids, maximize and n_added."""
    with open(path, "rb") as file:
        try:
            parts = np.lib.npyio.NpzFile(file, allow_pickle=False)
            if str(parts["format"]) != _FORMAT:
                raise ValueError("another format")
            version = int(parts["version"])
            if version <= _VERSION:
                F, ids, maximize = parts["F"], parts["ids"], parts["maximize"]
                if ids.ndim != 1 or F.shape != (len(ids), len(maximize)):
                    raise ValueError("its arrays do not fit together")
                return F, parts.get("X"), ids, maximize, int(parts["n_added"])
        except (zipfile.BadZipFile, KeyError, ValueError, TypeError, EOFError) as error:
            raise ValueError(
                f"{path} is not a prefcore archive, or is damaged ({error}). "
                "Give a file that Archive.save wrote."
            ) from None
    raise ValueError(
        f"{path} has format version {version}, and this prefcore reads up to version {_VERSION}. "
        "Upgrade prefcore."
    )
