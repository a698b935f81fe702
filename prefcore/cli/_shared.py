"""Flags and steps that the commands which read a file of solutions have in common."""

import argparse
import math
import os
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from prefcore.cli._messages import tell
from prefcore.cli._repeats import ByName, Columns, Switch

if TYPE_CHECKING:
    from prefcore.files import SolutionFile
    from prefcore.files.writing import Excerpt

_READING = ("drop_invalid", "delimiter", "decimal", "encoding", "header", "skip_rows", "comments")

# One number per objective: in their order, or by their names.
Values = list[float] | dict[str, float]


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


def values(text: str) -> Values:
    """Parse a point, or `cost=1800,mass=17`. A name may hold anything but `=`."""
    if "=" not in text:
        return point(text)
    mark = ";" if re.search(r"=[^=]*\d\s*;[^=]*=", text) else ","
    pair = rf"\s*([^=]*[^=\s])\s*=([^={mark}]+)(?:{mark}|$)"
    with suppress(argparse.ArgumentTypeError):
        pairs = re.findall(pair, text) if re.fullmatch(f"(?:{pair})+", text) else []
        named = {name.strip("\"'"): point(f"{value};0")[0] for name, value in pairs}
        if pairs and len(named) == len(pairs):
            return named
    raise argparse.ArgumentTypeError(
        f"{text!r} does not give each name once, with a finite number and no unit, as in "
        "cost=1800,mass=17"
    )


def wish(text: str) -> Values:
    """Parse values, of which any may be a percentage: 93% is 93, as it is in a file."""
    return values(re.sub(r"(?<=\d)\s?%(?=\s*[,;]|\s*$)", "", text))


def radius(text: str) -> float | Values:
    return values(text) if re.search(r"[=,;]|\d\s+\S", text) else at_least(0, float)(text)


def at_least(least: int, kind: type = int) -> Callable[[str], Any]:
    def parse(text: str) -> Any:
        with suppress(ValueError):
            if least <= kind(text) < math.inf:
                return kind(text)
        noun = "whole number" if kind is int else "number"
        raise argparse.ArgumentTypeError(f"must be a {noun}, {least} or more, not {text!r}")

    return parse


def add_region_flags(parser: argparse.ArgumentParser, several_files: bool = False) -> None:
    from prefcore._inputs.preference import REGIONS

    add = parser.add_argument
    count: dict[str, Any] = {"nargs": "+"} if several_files else {}
    add("file", metavar="FILE", **count, help="the solutions, one a row; - is stdin")
    add(
        "--ref",
        type=wish,
        action="append",
        metavar="Z1,Z2,...",
        help="the reference point, in the file's units: 1800,17 or cost=1800,mass=17; repeat the "
        "flag for several points, or leave it out to use the whole front",
    )
    add(
        "--maximize",
        action=Columns,
        metavar="COLS",
        default=(),
        help="the objectives where larger is better",
    )
    add(
        "--region",
        choices=REGIONS,
        default="closest",
        help="the region of interest, or ROI: around the row closest to the reference point "
        "(default); around the row with the least worst shortfall, which meets the wish if any "
        "does; or all rows that dominate the point or are dominated by it",
    )
    add_unit_flags(parser)


def add_unit_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "units (if those of the objectives differ, give one of these)"
    ).add_argument
    add(
        "--radius",
        type=radius,
        action=ByName,
        default=0.1,
        metavar="R|T1,T2,...",
        help="a tolerance per objective, in its own unit: cost=200,mass=2 means within 200 euros "
        "and 2 kg of the center; or one number, the ROI's radius (default: %(default)s)",
    )
    add(
        "--scale",
        type=values,
        action=ByName,
        metavar="S1,S2,...",
        help="what counts as one unit of each objective, for distances and the radius",
    )
    add(
        "--normalize",
        action="store_true",
        help="if you know neither: take the front's ranges as the scale, which one extreme row "
        "can distort",
    )


def add_output_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--seed", type=at_least(0), default=0, metavar="N", help="(default: %(default)s)")
    add("-o", "--output", metavar="OUT", default="-", help="a .csv, .tsv, .xlsx or .parquet file")
    add("--verbatim", action="store_true", help="in OUT, put no apostrophe before text like =A1")


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--where",
        action="append",
        metavar="LIMIT",
        help='use only the rows that meet a limit, such as "grade >= 80" or "material != steel"; '
        "repeat the flag for several",
    )
    add = add_format_flags(parser).add_argument
    add(
        "--objectives",
        action=Columns,
        metavar="COLS",
        help="columns by name or number from 1: cost,mass or 2,3",
    )
    add("--drop-invalid", action="store_true", help="leave out rows with a blank, NaN or infinity")


def add_format_flags(parser: argparse.ArgumentParser) -> Any:
    group = parser.add_argument_group("reading the file (needed only where it leaves doubt)")
    add = group.add_argument
    add("--delimiter", metavar="SEP", help="comma, semicolon, tab, space, or one character")
    add("--decimal", metavar="MARK", help="point or comma")
    add("--encoding", metavar="NAME", help="the code page of a text file, such as cp1251")
    add("--header", action=Switch, help="the first row names the columns")
    add("--skip-rows", type=at_least(0), default=0, metavar="N", help="ignore the first N lines")
    add("--no-comments", dest="comments", action="store_false", help="read # lines as rows")
    add("--sheet", help="a workbook's sheet, by name or number from 1")
    return group


def count_objectives(ref_points: list[Values] | None) -> int | None:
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
        _names(arguments) if arguments.objectives is None else arguments.objectives,
        n_obj=n_obj,
        where=arguments.where,
        maximize=getattr(arguments, "maximize", ()),
        sheet=arguments.sheet,
        **{name: getattr(arguments, name) for name in _READING},
    )


def _names(arguments: argparse.Namespace) -> list[str] | None:
    """Return the names in the reference point, which say what the objectives are."""
    flags = vars(arguments)
    given = flags.get("ref") or [flags.get("hv_point"), flags.get("radius"), flags.get("scale")]
    return next((list(each) for each in given if isinstance(each, dict)), None)


def read_with_options(
    arguments: argparse.Namespace, may_leave_open: bool = False
) -> tuple["SolutionFile", dict[str, Any]]:
    """Read FILE, and turn the flags of `add_region_flags` into the library's arguments."""
    from prefcore._inputs.preference import as_wished_units
    from prefcore.files.columns import ColumnError

    refs = arguments.ref or []
    # With --objectives, a name that --ref lacks is reported as such.
    is_settled = isinstance(arguments.objectives, str)
    corner = vars(arguments).get("hv_point") or []
    points = refs or [corner] * (len(corner) > 1)  # one number stands for all objectives
    counted = [point for point in points if isinstance(point, list) or not is_settled]
    try:
        solutions = read(source(arguments.file), arguments, count_objectives(counted))
    except ColumnError as error:
        asker = "--objectives" if arguments.objectives else "--ref" if refs else "a flag"
        raise ColumnError(str(error).replace("--objectives asks", f"{asker} asks")) from None
    is_open = np.full(len(solutions.objectives), may_leave_open)
    wishes = [in_order(ref, "--ref", solutions, arguments, is_open) for ref in refs]
    is_open &= [value is None for value in wishes[0]] if wishes else False
    options = {
        "ref_point": wishes or None,
        "radius": in_order(arguments.radius, "--radius", solutions, arguments, is_open),
        "scale": in_order(arguments.scale, "--scale", solutions, arguments, is_open),
        "normalize": arguments.normalize,
        "maximize": solutions.maximize,
        "region": arguments.region,
    }
    as_wished_units(options["radius"], options["scale"], arguments.normalize, is_open)
    return solutions, options


def in_order(
    given: Any,
    flag: str,
    solutions: "SolutionFile",
    arguments: argparse.Namespace,
    may_lack: Any = False,
) -> Any:
    """Return a flag's values in the order of the objectives, with None for those it `may_lack`."""
    from prefcore.files.columns import resolve

    table, objectives = solutions._table, list(solutions.objectives)
    if isinstance(given, list) and arguments.objectives is None and (names := _names(arguments)):
        columns = resolve(table, names, flag)
        if columns != sorted(columns):
            raise ValueError(
                f"{flag} could follow the order of the names, or that of the file's columns. "
                f"Name its values too, as in {flag} {names[0]}={given[0]:g},..."
            )
    if not isinstance(given, dict):
        return given
    labels = [table.label(j) for j in resolve(table, list(given), flag)]
    is_covered = (np.isin(objectives, labels) | may_lack).all() and set(labels) <= set(objectives)
    if not is_covered or len(set(labels)) < len(labels):
        raise ValueError(
            f"{flag} names {labels}, but the objectives are {objectives}. Give one value for each."
        )
    by_label = dict(zip(labels, given.values(), strict=True))
    return [by_label.get(name) for name in objectives]


def check_table_output(arguments: argparse.Namespace) -> None:
    from prefcore.files.writing import check_format

    if arguments.output != "-":
        check_output(arguments.output, arguments.file)
        check_format(arguments.output)


def write(excerpt: "Excerpt", arguments: argparse.Namespace) -> None:
    from prefcore.files.writing import write_excerpt

    target = sys.stdout.buffer if arguments.output == "-" else arguments.output
    if count := write_excerpt(excerpt, target, arguments.verbatim):
        tell(
            f"Cells kept as text: {count}, with an apostrophe in front, or a spreadsheet would run "
            "them as formulas. --verbatim writes them as they are."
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
