"""The file format of a saved archive.

Version 1 is an uncompressed NumPy ``.npz`` file with the arrays ``format`` ("prefcore-archive"),
``version``, ``F``, ``ids``, ``maximize``, ``n_added`` and, if the archive has them, ``X``.
"""

from typing import NamedTuple

import numpy as np

from prefcore._storage import NpzFormat, PathLike

_FORMAT = NpzFormat("prefcore-archive", 1, "Give a file that Archive.save wrote.")


class ArchiveParts(NamedTuple):
    """All that is stored of an archive."""

    F: np.ndarray
    X: np.ndarray | None
    ids: np.ndarray
    maximize: np.ndarray
    n_added: int


def write_archive(path: PathLike, parts: ArchiveParts) -> None:
    arrays = parts._asdict()
    if (X := arrays.pop("X")) is not None:
        arrays["X"] = _as_plain_array(X) if X.dtype.hasobject else X
    _FORMAT.write(path, arrays)


def _as_plain_array(X: np.ndarray) -> np.ndarray:
    plain = np.array(X.tolist()) if X.size else X.astype(float)
    if plain.dtype.hasobject or plain.tolist() != X.tolist():
        raise ValueError(
            "X holds Python objects, or text beside numbers, which only a pickle could store. "
            "Encode the decision vectors as numbers, or keep them elsewhere and use archive.ids."
        )
    return plain


def read_archive(path: PathLike, content: bytes | None = None) -> ArchiveParts:
    parts = _FORMAT.read(path, ["F", "ids", "maximize", "n_added"], content)
    F, ids, maximize, n_added = parts["F"], parts["ids"], parts["maximize"], parts["n_added"]
    X = parts.get("X")
    if (
        (ids.ndim, maximize.ndim, n_added.ndim) != (1, 1, 0)
        or F.shape != (len(ids), len(maximize))
        or (X is not None and X.shape[:1] != ids.shape)
        or any(part.dtype.kind not in "biuf" for part in (F, ids, maximize, n_added))
    ):
        raise _FORMAT.damaged(path, "its arrays do not fit together")
    return ArchiveParts(F, X, ids, maximize, int(n_added))
