"""The file format of a saved archive.

Version 1 is an uncompressed NumPy ``.npz`` file with the arrays ``format`` ("prefcore-archive"),
``version``, ``F``, ``ids``, ``maximize``, ``n_added`` and, if the archive has them, ``X`` and
the names ``objectives`` and ``variables``. With ``are_labels``, those came from added tables.
"""

from typing import Any, NamedTuple

import numpy as np

from prefcore._inputs.names import Labels, Names
from prefcore._storage import NpzFormat, PathLike

_FORMAT = NpzFormat("prefcore-archive", 1, "Give a file that Archive.save wrote.")


class ArchiveParts(NamedTuple):
    """All that is stored of an archive."""

    F: np.ndarray
    X: np.ndarray | None
    ids: np.ndarray
    maximize: np.ndarray
    n_added: int
    names: Names = Names()


def write_archive(path: PathLike, parts: ArchiveParts) -> None:
    arrays = parts._asdict()
    arrays |= {kind: names for kind, names in arrays.pop("names")._asdict().items() if names}
    if isinstance(parts.names, Labels):
        arrays["are_labels"] = True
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
    arrays = _FORMAT.read(path, ["F", "ids", "maximize", "n_added"], content)
    given = [arrays[kind].tolist() if kind in arrays else None for kind in Names._fields]
    names = Labels(*given) if "are_labels" in arrays else Names(*given)
    stored: list[Any] = [arrays.get(name) for name in ArchiveParts._fields[:-1]]
    return fitting(ArchiveParts(*stored)._replace(names=names), _FORMAT, path)


def fitting(parts: ArchiveParts, kind: NpzFormat, path: PathLike) -> ArchiveParts:
    """Return the parts of a file, unless they contradict each other."""
    F, X, ids, maximize, n_added, names = parts
    widths = (F.shape[1:], () if X is None else X.shape[1:])
    if (
        (ids.ndim, maximize.ndim, np.ndim(n_added)) != (1, 1, 0)
        or F.shape != (len(ids), len(maximize))
        or (X is not None and X.shape[:1] != ids.shape)
        or any(np.asarray(part).dtype.kind not in "biuf" for part in (F, ids, maximize, n_added))
        or any(
            each and width not in ((), np.shape(each))
            for each, width in zip(names, widths, strict=True)
        )
    ):
        raise kind.damaged(path, "its arrays do not fit together")
    return parts._replace(n_added=int(n_added))
