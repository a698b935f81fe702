"""The archive inside the file that a search keeps. `_search/saving/` has the rest of it."""

import io
import json
import zipfile
from contextlib import suppress
from typing import Any

import numpy as np

from prefcore._archive.file import ArchiveParts, fitting, read_archive
from prefcore._inputs.names import Names
from prefcore._storage import NpzFormat, PathLike

RUN_FORMAT = NpzFormat("prefcore-run", 2, "Give a file that resume= or Optimizer.save wrote.")
Arrays = dict[str, Any]
# What an older file means by not having these.
LATER_SETTINGS: dict[str, Any] = Names()._asdict() | {"allowed": []}


def read_run(path: PathLike, content: bytes | None = None) -> tuple[Arrays, dict[str, Any]]:
    """Return a file's arrays and what it says about the search, as today's version has them."""
    arrays = RUN_FORMAT.read(path, ["about"], content)
    try:
        about = json.loads(str(arrays["about"]))
        about["settings"] = LATER_SETTINGS | about["settings"]
    except (ValueError, KeyError, TypeError):
        raise RUN_FORMAT.damaged(path, "its settings are unreadable") from None
    return {"given_ids": np.empty(0, np.int64)} | arrays, {"id_offset": 0} | about


def archived(arrays: Arrays, about: dict[str, Any]) -> ArchiveParts:
    """Return the archive as it was when the open batch began."""
    F, X, ids, n_added = (arrays[f"archive.{name}"] for name in ("F", "X", "ids", "n_added"))
    settings = about["settings"]
    names = Names(settings["objectives"], settings["variables"])
    return ArchiveParts(F, X, ids, np.array(settings["maximize"]), int(n_added), names)


def read_any_archive(path: PathLike, content: bytes | None = None) -> ArchiveParts:
    """Read a saved archive, or a search's with the feasible rows of its open batch."""
    if not _is_run(path, content):
        return read_archive(path, content)
    arrays, about = read_run(path, content)
    try:
        parts = fitting(archived(arrays, about), RUN_FORMAT, path)
        CV = arrays["batch.CV"]
        ids = parts.n_added + np.arange(len(CV))
        given_ids = arrays["given_ids"][parts.n_added - about["id_offset"] :][: len(CV)]
        ids[: len(given_ids)] = given_ids
        is_new = (CV == 0) & ~np.isin(ids, parts.ids)  # earlier work is in both
        F, X, ids = (
            np.concatenate([earlier, latest[is_new]])
            for earlier, latest in zip(
                parts, (arrays["batch.F"], arrays["batch.X"], ids), strict=False
            )
        )
    except (KeyError, IndexError, TypeError):
        raise RUN_FORMAT.damaged(path, "its arrays do not fit together") from None
    n_finished = int(np.flatnonzero(~np.isnan(CV)).max(initial=-1)) + 1
    return parts._replace(F=F, X=X, ids=ids, n_added=parts.n_added + n_finished)


def _is_run(path: PathLike, content: bytes | None) -> bool:
    with (
        suppress(Exception),  # whatever is wrong with it, reading it as an archive will say
        zipfile.ZipFile(path if content is None else io.BytesIO(content)) as members,
    ):
        return "about.npy" in members.namelist()
    return False
