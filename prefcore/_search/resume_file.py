"""The file in which a search keeps its progress.

Version 1 is a NumPy ``.npz`` file without pickles. It has the search as it was when its open batch
was handed out, and the outcomes of that batch so far: see `as_arrays`.
"""

import json
import math
import os
from typing import Any

import numpy as np

from prefcore._search.batches import Batches, begin
from prefcore._storage import NpzFormat
from prefcore.algorithms.algorithm import Algorithm
from prefcore.algorithms.catalog import ALGORITHM_NAMES
from prefcore.algorithms.state import State
from prefcore.archive import Archive

FORMAT = NpzFormat("prefcore-run", 1, "Give a file that resume= or Optimizer.save wrote.")
Arrays = dict[str, Any]
Path = str | os.PathLike[str]


def as_arrays(batches: Batches) -> Arrays:
    """Return copies of all that a search needs to go on."""
    search, archive = batches.search, batches.search.archive
    about = {
        "settings": batches.settings,
        "algorithm_version": search.algorithm.version,
        "max_evals": None if search.max_evals == math.inf else search.max_evals - search.n_given,
        "n_given": search.n_given,
    }
    return {
        "about": json.dumps(about),
        "batch.CV": batches.CV.copy(),  # before F, which another thread fills in first
        "batch.F": batches.F.copy(),
        "batch.X": batches.X.copy(),
        "waiting": batches.waiting.copy(),
        "seen": np.fromiter(batches.whole.seen if batches.whole else (), np.uint64),
        "next_rescale": search._next_rescale,
        "archive.F": archive.F,
        "archive.X": batches.X[:0] if (X := archive.X) is None else X,
        "archive.ids": archive.ids,
        "archive.n_added": archive.n_added,
        **{f"state.{name}": np.copy(part) for name, part in search.state._asdict().items()},
    }


def read(path: Path) -> tuple[Arrays, dict[str, Any]]:
    """Return a file's arrays, and what it says about the search."""
    arrays = FORMAT.read(path, required=["about"])
    return arrays, json.loads(str(arrays["about"]))


def archive_in(arrays: Arrays, about: dict[str, Any]) -> Archive:
    F, X, ids, n_added = (arrays[f"archive.{name}"] for name in ("F", "X", "ids", "n_added"))
    return Archive._from_parts(F, X, ids, np.array(about["settings"]["maximize"]), int(n_added))


def read_initial(initial: Any) -> Any:
    """Take a path for the archive in a search's file or in a saved archive."""
    if not isinstance(initial, str | os.PathLike):
        return initial
    try:
        arrays, about = read(initial)
    except ValueError:
        return Archive.load(initial)
    archive, finished = archive_in(arrays, about), ~np.isnan(arrays["batch.CV"])
    if len(arrays["batch.X"]):
        archive.add(*(arrays[f"batch.{name}"][finished] for name in ("F", "X", "CV")))
    return archive


def load(path: Path, max_evals: int | None, algorithm: Algorithm | None) -> Batches:
    """Make the search of a file anew, and restore it."""
    arrays, about = read(path)
    settings = about["settings"]
    if algorithm is None and settings["algorithm"] not in ALGORITHM_NAMES:
        raise ValueError(
            f"{path} holds a search of {settings['algorithm']!r}, which is not built in. Give that "
            "Algorithm as algorithm=."
        )
    names = ("pop_size", "seed", "preset", "maximize", "normalize", "scale", "integer", "options")
    batches = begin(
        settings["bounds"],
        settings["ref_point"],
        algorithm or settings["algorithm"],
        max_evals=about["max_evals"] if max_evals is None else max_evals,
        initial=None,
        **{name: settings[name] for name in names},
    )
    # What the file says of the start and the problem is taken on trust, and written again.
    batches.settings = settings | batches.settings | {"initial": settings["initial"]}
    restore(batches, path, arrays, about)
    return batches


def restore(batches: Batches, path: Path, arrays: Arrays, about: dict[str, Any]) -> None:
    """Put a search that has just begun where the file's was. Refuse if it is another search."""
    search = batches.search
    _require_same(batches, path, about)
    state = {name: arrays[f"state.{name}"] for name in State._fields}
    for name, part in search.state._asdict().items():
        if np.shape(part) != state[name].shape:  # kernels do not check their indices
            raise ValueError(f"{path} does not fit this {search.algorithm.name}. {_REMEDY}")
    state["pop_size"] = search.state.pop_size  # a number, not an array
    search.state = State(**state)
    search.archive = archive_in(arrays, about)
    search.count_as_given(about["n_given"] - search.n_given)
    search._next_rescale = float(arrays["next_rescale"])
    search.checkpoints = [each for each in search.checkpoints if each > search.archive.n_added]
    batches.X, batches.F, batches.CV = (arrays[f"batch.{name}"] for name in ("X", "F", "CV"))
    batches.waiting = arrays["waiting"]
    if batches.whole:
        batches.whole.seen = set(arrays["seen"].tolist())
    finished = np.flatnonzero(~np.isnan(batches.CV[: len(batches.X)]))
    needed = int(finished.max(initial=-1)) + 1
    if search.remaining < needed:
        spent = search.archive.n_added + needed - search.n_given
        raise ValueError(
            f"max_evals is {search.max_evals - search.n_given:,}, but the search in {path} has "
            f"reached {spent:,} evaluations. Give at least that many."
        )


_REMEDY = (
    "To start a new search from its solutions, give this file as initial=, and resume another."
)


def _require_same(batches: Batches, path: Path, about: dict[str, Any]) -> None:
    algorithm = batches.search.algorithm
    then, now = about["settings"], json.loads(json.dumps(batches.settings))
    # Only `optimize` knows the problem, and the file may be an `Optimizer`'s or be read by one.
    changes = {name: (then[name], now[name]) for name in now if name in then and name != "options"}
    if then["algorithm"] == now["algorithm"]:
        changes["the algorithm's version"] = (about["algorithm_version"], algorithm.version)
        for name, option in {**algorithm.options, **algorithm.shared_options}.items():
            changes[name] = (then["options"].get(name, option.neutral), now["options"][name])
    differences = [
        f"{name} differs" if name == "initial" else f"{name} was {old!r} and is {new!r}"
        for name, (old, new) in changes.items()
        if old != new
    ]
    if differences:
        raise ValueError(
            f"{path} holds another search: {'; '.join(differences)}. Only max_evals and workers "
            f"may change. {_REMEDY}"
        )
