"""Read the files that `prefcore score` compares, with their objectives in one order."""

import argparse
import io
import warnings
from collections.abc import Callable
from contextlib import suppress
from itertools import compress
from typing import TYPE_CHECKING, Any

from prefcore.cli import _shared

if TYPE_CHECKING:
    from prefcore.files import SolutionFile


def read_sets(
    arguments: argparse.Namespace,
) -> tuple[dict[str, "SolutionFile"], dict[str, Any]]:
    """Return the files by name, and the library's arguments."""
    names = arguments.file
    if "-" in names and arguments.front == "-":
        raise ValueError("FILE and --front cannot both be standard input. Name a file for one.")
    if repeated := [name for i, name in enumerate(names) if name in names[:i]]:
        raise ValueError(f"{repeated[0]} is given twice. Name each file once.")
    files: dict[str, SolutionFile] = {}
    for name in names:
        try:
            if files:
                files[name] = _read_like(files[names[0]], name, arguments)
            else:
                files[name], options = _shared.read_with_options(_changed(arguments, file=name))
        except ValueError as error:
            if len(names) == 1 or name in str(error):
                raise
            raise ValueError(f"{name}: {error}") from None
    return files, options


def _read_like(first: "SolutionFile", name: str, arguments: argparse.Namespace) -> "SolutionFile":
    from prefcore.files.columns import ColumnError

    source, n_obj = _rereadable(name), len(first.objectives)
    if _has_names(first):
        maximized = list(compress(first.objectives, first.maximize))
        with suppress(ColumnError):
            flags = _changed(arguments, objectives=first.objectives, maximize=maximized)
            return _shared.read(source(), flags, n_obj)
    file = _shared.read(source(), arguments, n_obj)
    ours, theirs = list(first.objectives), list(file.objectives)
    if _has_names(first) and _has_names(file):
        if any(a != b and a in theirs for a, b in zip(ours, theirs, strict=True)):
            raise ValueError(
                f"{name} has the objectives {theirs}, but the first file has {ours}. Give the "
                "columns the same names in all files."
            )
        warnings.warn(f"In {name}, {theirs} are taken for {ours}, in this order.", stacklevel=1)
    if file.maximize != first.maximize:
        raise ValueError(
            f"--maximize picks other objectives in {name} than in the first file. Give the files "
            "the same columns."
        )
    return file


def read_front(arguments: argparse.Namespace, solutions: "SolutionFile") -> "SolutionFile":
    from prefcore.files import read_solutions
    from prefcore.files.columns import ColumnError

    source, n_obj = _rereadable(arguments.front), len(solutions.objectives)

    def read(objectives: Any) -> "SolutionFile":
        try:
            return read_solutions(
                source(), objectives, n_obj=n_obj, drop_invalid=arguments.drop_invalid
            )
        except ColumnError:
            raise
        except ValueError:
            # Flags meant for FILE could misread the front, so they apply only where it needs them.
            unset = dict.fromkeys(("where", "ref", "radius", "scale"))
            flags = _changed(arguments, objectives=objectives, maximize=(), **unset)
            return _shared.read(source(), flags, n_obj)

    # The same names in another order must not swap the objectives.
    if arguments.front_objectives is None and _has_names(solutions):
        with suppress(ColumnError):
            return read(solutions.objectives)
    try:
        return read(arguments.front_objectives)
    except ColumnError as error:
        raise ValueError(str(error).replace("--objectives", "--front-objectives")) from None


def _has_names(file: "SolutionFile") -> bool:
    return not any(map(str.isdecimal, file.objectives))


def _changed(arguments: argparse.Namespace, **flags: Any) -> argparse.Namespace:
    return argparse.Namespace(**vars(arguments) | flags)


def _rereadable(name: str) -> Callable[[], Any]:
    """Return what gives the file anew for each try, although a pipe can be read only once."""
    piped = _shared.source(name).read() if name == "-" else None
    return lambda: name if piped is None else io.BytesIO(piped)
