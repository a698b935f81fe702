"""Describe what the installed prefcore offers: signatures, flags and notebook parameters."""

import argparse
import ast
import importlib
import inspect
import re

import nbformat

from prefcore import cli

# Named in the prose of the book, and in no module's `__all__`.
CONSTANTS = {
    "prefcore.algorithms.state": ["SIZE"],
    "prefcore.beyond.fronts": ["MAX_EVALS", "POP_SIZE", "ROUNDS", "RUNS"],
}


def describe(root):
    """Map each name to its parameters in order, each as "name", "name=default" or "*name..."."""
    pages = "".join(path.read_text(encoding="utf-8") for path in root.glob("book/api*.md"))
    library = _library(sorted(re.findall(r"automodule:: (\S+)", pages)))
    return dict([*library, *_flags(cli._build_parser()), *_notebooks(root / "notebooks")])


def _library(documented):
    for module in map(importlib.import_module, [*documented, *CONSTANTS]):
        for name in _offered(module):
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            yield path, _parameters(thing)
            for base in thing.__mro__ if inspect.isclass(thing) else ():
                members = vars(base) if base.__module__.startswith("prefcore") else ()
                for member in members:
                    if not member.startswith("_"):
                        yield f"{path}.{member}", _parameters(getattr(thing, member))


def _offered(module):
    """List the names that an API page shows of a module."""
    if listed := CONSTANTS.get(module.__name__) or getattr(module, "__all__", None):
        return listed
    return [
        name
        for name, thing in vars(module).items()
        if name[0] != "_" and getattr(thing, "__module__", None) == module.__name__
    ]


def _parameters(thing):
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        "*" * (each.kind >= each.KEYWORD_ONLY)
        + each.name
        + ("" if each.default is each.empty else f"={each.default!r}".partition(" at 0x")[0])
        for each in parameters
    ]


def _flags(parser):
    flags = []
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                yield from _flags(command)
        else:
            default = "" if action.required else f"={action.default!r}"
            names = [f"*{flag}" for flag in action.option_strings] or [action.dest]
            flags += [name + default for name in names]
    yield parser.prog, flags


def _notebooks(folder):
    for path in sorted(folder.glob("*.ipynb")):
        cells = nbformat.read(path, 4).cells
        (source,) = (cell.source for cell in cells if "parameters" in cell.metadata.get("tags", []))
        lines = ast.parse(source).body
        yield path.name, [f"*{line.targets[0].id}={ast.unparse(line.value)}" for line in lines]
