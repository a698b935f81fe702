"""Describe what the installed prefcore offers: signatures, flags and notebook parameters."""

import argparse
import ast
import importlib
import inspect

import nbformat

from prefcore import cli

MODULES = [
    *("", ".algorithms", ".cli", ".files", ".problems", ".pymoo", ".report", ".tables"),
    *(".study", ".study.statistics"),
    *(".paper", ".paper.claims", ".paper.printed", ".paper.reproduction"),
    *(".plots.curves", ".plots.ranks", ".plots.ratios", ".plots.sets", ".plots.solutions"),
]


def describe(notebooks):
    """Map each name to its parameters in order, each as "name", "name=default" or "*name..."."""
    return dict([*_library(), *_flags(cli._build_parser()), *_notebooks(notebooks)])


def _library():
    for suffix in MODULES:
        module = importlib.import_module(f"prefcore{suffix}")
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            yield path, _parameters(thing)
            for base in thing.__mro__ if inspect.isclass(thing) else ():
                members = vars(base) if base.__module__.startswith("prefcore") else ()
                for member in members:
                    if not member.startswith("_"):
                        yield f"{path}.{member}", _parameters(getattr(thing, member))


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
