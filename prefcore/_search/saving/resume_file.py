"""The file in which a search keeps its progress.

It is a NumPy ``.npz`` file without pickles. It has the search as it was when its open batch was
handed out, and the outcomes of that batch so far: see `as_arrays`. Version 1 lacks the names, the
log and the ids of earlier work.
"""

import json
import math
import os
from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any

import numpy as np

from prefcore._archive.in_run import LATER_SETTINGS, RUN_FORMAT, Arrays, read_any_archive, read_run
from prefcore._domain.rules import A_FUNCTION, described
from prefcore._inputs.names import Names
from prefcore._search.outcomes import as_tables
from prefcore._search.search import Search
from prefcore._search.settings import SearchSettings
from prefcore.algorithms.algorithm import Algorithm
from prefcore.algorithms.catalog import ALGORITHM_NAMES, get_algorithm
from prefcore.algorithms.state import State
from prefcore.archive import archive_from

FORMAT = RUN_FORMAT
Path = str | os.PathLike[str]


def as_arrays(search: Search) -> Arrays:
    """Return copies of all that a search needs to go on."""
    archive, n_obj = search.archive, search.archive.n_obj
    F, CV = as_tables(search.outcomes, n_obj, with_gaps=True)
    about = {
        "settings": _description(search),
        "algorithm_version": search.algorithm.version,
        "max_evals": None if search.max_evals == math.inf else search.max_evals - search.n_given,
        "n_given": search.n_given,
        "id_offset": search.id_offset,
        "exhausted_at": search.exhausted_at,
    }
    optional = {"log": search.log.as_bytes()} if search.log else {}
    if search.known:
        optional |= {f"known.{name}": part for name, part in search.known._asdict().items()}
        optional["batch.G"] = F[:, :0] if search.G is None else search.G[: len(F)].copy()
    return optional | {
        "about": json.dumps(about),
        "batch.CV": CV,
        "batch.F": F,
        "batch.X": search.X[: len(F)].copy(),
        "waiting": search.waiting.copy(),
        "seen": np.fromiter(search.whole.seen if search.whole else (), np.uint64),
        "given_ids": search.given_ids,
        "next_rescale": search.next_rescale,
        "archive.F": archive.F,
        "archive.X": search.X[:0] if (X := archive.X) is None else X,
        "archive.ids": archive.ids,
        "archive.n_added": archive.n_added,
        **{f"state.{name}": np.copy(part) for name, part in search.state._asdict().items()},
    }


def _description(search: Search) -> dict[str, Any]:
    as_text = {"algorithm": search.algorithm.name, "allowed": described(search.settings.allowed)}
    return vars(search.settings) | as_text | search.origin


def from_description(
    description: dict[str, Any], algorithm: Algorithm
) -> tuple[SearchSettings, dict[str, Any]]:
    """Split what a file says of a search into its settings and its origin."""
    origin: dict[str, Any] = LATER_SETTINGS | description | {"algorithm": algorithm}
    settings = {field.name: origin.pop(field.name) for field in fields(SearchSettings)}
    return SearchSettings(**settings), origin


def read_initial(initial: Any) -> Any:
    """Take a path for the archive in a search's file or in a saved archive."""
    is_path = isinstance(initial, str | os.PathLike)
    return archive_from(read_any_archive(initial)) if is_path else initial


def load(
    path: Path, max_evals: int | None, algorithm: Algorithm | None, allowed: Any = None
) -> Search:
    """Make the search of a file anew, and restore it."""
    arrays, about = read_run(path)
    name = about["settings"]["algorithm"]
    if algorithm is None and name not in ALGORITHM_NAMES:
        raise ValueError(
            f"{path} holds a search of {name!r}, which is not built in. Give that Algorithm as "
            "algorithm=."
        )
    settings, origin = from_description(about["settings"], get_algorithm(algorithm or name))
    if allowed is not None:
        settings = replace(settings, allowed=allowed)
    elif A_FUNCTION in settings.allowed:
        raise ValueError(
            f"{path} cannot hold the functions among its rules, {settings.allowed}. Give all the "
            "rules again as allowed=."
        )
    budget = about["max_evals"] if max_evals is None else max_evals
    search = Search(settings.checked(), budget, origin=origin)  # taken on trust, and written again
    restore(search, path, arrays, about)
    return search


def go_on(search: Search, path: Path) -> bool:
    """Restore the search if the file has one, and say so."""
    has_search = os.path.exists(path) and os.path.getsize(path) > 0  # tempfile makes empty ones
    if has_search:
        restore(search, path, *read_run(path))
    return has_search


def restore(search: Search, path: Path, arrays: Arrays, about: dict[str, Any]) -> None:
    """Put a search that has just begun where the file's was. Refuse if it is another search."""
    _require_same(search, path, about)
    finished = search.restore(_state_in(arrays, about, search, path), arrays, about)
    needed = int(finished.max(initial=-1)) + 1
    if search.remaining < needed:
        spent = search.archive.n_added + needed - search.n_given
        raise ValueError(
            f"max_evals is {search.max_evals - search.n_given:,}, but the search in {path} has "
            f"reached {spent:,} evaluations. Give at least that many."
        )


def _state_in(arrays: Arrays, about: dict[str, Any], search: Search, path: Path) -> State:
    """Return the file's state, in the layout of the algorithm's present version."""
    fresh, parts = search.state, {name: arrays[f"state.{name}"] for name in State._fields}
    parts["options"] = fresh.options  # equal, but for those that the file is too old for
    parts["pop_size"] = int(parts["pop_size"])  # a number, not an array
    state = State(**parts)
    if upgrade := _upgrade(search.algorithm, about):
        state = upgrade(state, fresh)
    pairs: Any = zip(state, fresh, strict=True)
    if any(np.shape(a) != np.shape(b) for a, b in pairs):  # kernels do not check their indices
        raise ValueError(f"{path} does not fit this {search.algorithm.name}. {_REMEDY}")
    return state


_REMEDY = (
    "To start a new search from its solutions, give this file as initial=, and resume another."
)


def _upgrade(algorithm: Algorithm, about: dict[str, Any]) -> Callable[[State, State], State] | None:
    version = about["algorithm_version"]
    return (algorithm.upgrades or {}).get(version) if version < algorithm.version else None


def _require_same(search: Search, path: Path, about: dict[str, Any]) -> None:
    algorithm = search.algorithm
    then, now = about["settings"], json.loads(json.dumps(_description(search)))
    # Only `optimize` knows the problem, and the file may be an `Optimizer`'s or be read by one.
    changes = {name: (then[name], now[name]) for name in now if name in then and name != "options"}
    for name in Names._fields:  # names may come or go, but not change places
        if None in changes[name]:
            del changes[name]
    if then["algorithm"] == now["algorithm"]:
        if not _upgrade(algorithm, about):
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
            f"{path} holds another search: {'; '.join(differences)}. Only max_evals, workers, "
            f"timeout, on_error and history may change. {_REMEDY}"
        )
