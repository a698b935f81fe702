"""Flags and steps that the commands which read a file of solutions have in common."""

import argparse
import math
import os
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from prefcore import Selection
    from prefcore.files import SolutionFile

_READING = ("drop_invalid", "delimiter", "decimal", "encoding", "header", "skip_rows", "comments")


def point(text: str) -> list[float]:
    """Parse `0.6,0.4`. Between semicolons, commas are decimal marks: `0,6;0,4`."""
    inner = text.strip().strip("()[]").replace("−", "-").strip()
    if ";" in inner:
        parts = inner.replace(",", ".").split(";")
    elif re.search(r"\d,\d", inner) and re.search(r"\d\s+[-\d]", inner):
        parts = []  # Decimal commas between spaces, or two kinds of separator.
    else:
        parts = re.split(r"\s*,\s*|\s+", inner)
    with suppress(ValueError):
        values = [float(part) for part in parts]
        if values and all(map(math.isfinite, values)):
            return values
    raise argparse.ArgumentTypeError(
        f"{text!r} is not a point. Give one finite number for each objective, as in 0.6,0.4"
    )


def at_least(least: int, kind: type = int) -> Callable[[str], Any]:
    def parse(text: str) -> Any:
        with suppress(ValueError):
            if least <= kind(text) < math.inf:
                return kind(text)
        noun = "whole number" if kind is int else "number"
        raise argparse.ArgumentTypeError(f"must be a {noun}, {least} or more, not {text!r}")

    return parse


def add_region_flags(parser: argparse.ArgumentParser, *, required: bool) -> None:
    parser.add_argument("file", metavar="FILE", help="the solutions, one a row; - is stdin")
    parser.add_argument(
        "--ref",
        type=point,
        action="append",
        required=required,
        metavar="Z1,Z2,...",
        help="the reference point, in the file's units; repeat the flag for several points",
    )
    parser.add_argument(
        "--radius",
        type=at_least(0, float),
        default=0.1,
        help="radius of the region of interest, or ROI (default: %(default)s)",
    )
    parser.add_argument(
        "--maximize", metavar="COLS", default=(), help="the objectives where larger is better"
    )
    parser.add_argument(
        "--normalize",
        action="store_true",
        help="measure distances and the radius as fractions of each objective's range",
    )


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading the file (needed only where it leaves doubt)")
    add = group.add_argument
    add("--objectives", metavar="COLS", help="columns by name or number from 1: cost,mass or 2,3")
    add("--drop-invalid", action="store_true", help="leave out rows with a blank, NaN or infinity")
    add("--delimiter", metavar="SEP", help="comma, semicolon, tab, space, or one character")
    add("--decimal", metavar="MARK", help="point or comma")
    add("--encoding", metavar="NAME", help="the code page of a text file, such as cp1251")
    add("--header", action=argparse.BooleanOptionalAction, help="the first row names the columns")
    add("--skip-rows", type=at_least(0), default=0, metavar="N", help="ignore the first N lines")
    add("--no-comments", dest="comments", action="store_false", help="read # lines as rows")
    add("--sheet", help="a workbook's sheet, by name or number from 1")


def count_objectives(ref_points: list[list[float]] | None) -> int | None:
    lengths = sorted({len(ref_point) for ref_point in ref_points or []})
    if len(lengths) > 1:
        raise ValueError(
            f"the reference points have {' and '.join(map(str, lengths))} values. Give each --ref "
            "one value for each objective."
        )
    return lengths[0] if lengths else None


def source(name: str) -> Any:
    if name != "-":
        return name
    if sys.stdin is None or sys.stdin.isatty():
        raise ValueError("- stands for standard input, but nothing is piped in. Name a file.")
    return sys.stdin.buffer


def read(file: Any, arguments: argparse.Namespace, n_obj: int | None) -> "SolutionFile":
    from prefcore.files import read_solutions

    return read_solutions(
        file,
        arguments.objectives,
        n_obj=n_obj,
        maximize=getattr(arguments, "maximize", ()),
        sheet=arguments.sheet,
        **{name: getattr(arguments, name) for name in _READING},
    )


def check_output(path: str, *inputs: str) -> None:
    """Refuse, before any work is done, a path that cannot or must not be written."""
    from prefcore.files.writing import check_distinct

    if os.path.isdir(path or "."):
        raise ValueError(f"Cannot write {path!r}: it is a folder. Give the name of a file.")
    folder = os.path.dirname(path) or "."
    if not os.path.isdir(folder):
        raise ValueError(f"Cannot write {path}: its folder does not exist. Create it first.")
    if not os.access(path if os.path.exists(path) else folder, os.W_OK):
        raise ValueError(f"Cannot write {path}: permission denied. Choose another place.")
    for name in inputs:
        check_distinct(path, 0 if name == "-" else name)


def tell(*lines: str) -> None:
    print(*lines, sep="\n", file=sys.stderr)


def describe_file(solutions: "SolutionFile") -> list[str]:
    objectives = ", ".join(
        f"{name if name.isprintable() else repr(name)} ({'max' if maximized else 'min'})"
        for name, maximized in zip(solutions.objectives, solutions.maximize, strict=True)
    )
    return [f"Rows read: {solutions.n_read}", *solutions.notes, f"Objectives: {objectives}"]


def describe_selection(selection: "Selection", k: int) -> list[str]:
    outside = len(set(selection.rows.tolist()) - set(selection.in_roi.tolist()))
    if outside:
        origin = f"with {outside} added from outside the ROI, the nearest to its center"
    else:
        origin = "none added from outside the ROI"
    shortfall = " (all that are non-dominated)" if len(selection.rows) < k else ""
    return [
        f"Non-dominated: {len(selection.non_dominated)}",
        f"Inside the ROI: {len(selection.in_roi)}",
        f"Chosen: {len(selection.rows)}{shortfall}, {origin}",
    ]
