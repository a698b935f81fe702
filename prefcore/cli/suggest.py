"""`prefcore suggest`: the next designs, from a file of the experiments so far."""

import argparse
import re
from typing import TYPE_CHECKING, Any

import numpy as np

from prefcore.cli import _shared
from prefcore.cli._messages import tell
from prefcore.cli._repeats import ByName, Columns

if TYPE_CHECKING:
    from prefcore._experiments.task import Task
    from prefcore.files.table import InputTable


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "suggest",
        help="propose the next experiments, from a table of those so far",
        description="Propose new designs near a reference point. They go to standard output in "
        "the columns of FILE, which stays as it is. Leave the results of a running experiment "
        'blank, and write "failed" for a design that does not work.',
        epilog="example: prefcore suggest results.xlsx --bounds temp=40:140,hours=1:8 "
        "--ref yield=90,cost=20 --maximize yield --radius yield=5,cost=2 -n 8 -o next.xlsx",
    )
    add = parser.add_argument
    add("file", metavar="FILE", help="the experiments, one a row, or only a header; - is stdin")
    ranges: dict[str, Any] = {"action": "extend", "nargs": "+", "metavar": "NAME=LOW:HIGH"}
    add("--bounds", type=_ranges, required=True, **ranges, help="each variable and its range")
    wishes: dict[str, Any] = {"action": "append", "metavar": "NAME=Z,..."}
    add("--ref", type=_shared.wish, required=True, **wishes, help="the values that you wish for")
    add("--maximize", action=Columns, metavar="COLS", default=(), help="where larger is better")
    add("-n", type=_shared.at_least(1), default=4, help="designs to propose (default: %(default)s)")
    add("--integer", action=Columns, metavar="COLS", default=(), help="the whole-number variables")
    grids: dict[str, Any] = {"action": ByName, "default": {}, "metavar": "NAME=STEP,..."}
    add("--step", type=_shared.values, **grids, help="a grid, counted from the lower bound")
    rule = 'a linear rule that no design breaks, such as "a + b == 100"; repeat it for several'
    add("--allowed", action="append", metavar="RULE", help=rule)
    limit = 'a limit on a measured column, such as "impurity <= 3"; repeat it for several'
    add("--where", action="append", default=[], metavar="LIMIT", help=limit)
    _shared.add_output_flags(parser)
    add("--explain", action="store_true", help="add columns with what is expected of each design")
    _shared.add_unit_flags(parser)
    _shared.add_format_flags(parser)
    parser.set_defaults(handler=_suggest)


def _ranges(text: str) -> list[tuple[str, list[float]]]:
    """Parse `temp=40:140,hours=1:8`. A name may hold anything but `=`."""
    number = r"\s*[-+−]?(?:\d+(?:[.,]\d+)?\.?|\.\d+)(?:[eE][-+]?\d+)?\s*"
    one = rf"\s*([^=]*[^=\s])\s*=({number}):({number})(?:[,;]|$)"
    # In 0:1,000 the comma could be a decimal mark or separate thousands.
    if not re.fullmatch(f"(?:{one})+", text) or re.search(r"\d,\d{3}(?!\d)", text):
        raise argparse.ArgumentTypeError(
            f"{text!r} does not give a name and a range, as in temp=40:140 or conc=0.5:2"
        )
    found = re.findall(one, text)
    return [(name.strip("\"'"), _shared.point(f"{low};{high}")) for name, low, high in found]


def _suggest(arguments: argparse.Namespace) -> None:
    from prefcore.files.writing import Excerpt

    _shared.check_table_output(arguments)
    arguments.bounds = [pair for part in arguments.bounds for pair in part]
    if not all(isinstance(ref, dict) for ref in arguments.ref):
        raise ValueError("--ref must name the objectives' columns, as in --ref yield=90,cost=20.")
    try:
        table = _table(arguments)
        task = _task(table, arguments)
    except ValueError as error:
        raise ValueError(f"{arguments.file}: {error}") from None
    designs = task.next_designs(arguments.n)
    rows: list[list[Any]] = [[None] * table.width for _ in designs]
    for row, design in zip(rows, designs.tolist(), strict=True):
        for j, value in zip(task.variable_columns, design, strict=True):
            row[j] = int(value) if value.is_integer() and abs(value) < 1e15 else value
    excerpt = Excerpt(table, rows, ".")
    finished = np.count_nonzero(~(task.is_spare | task.is_running | task.has_failed))
    tell(
        f"Rows read: {finished} with results, {task.is_running.sum()} running, "
        f"{task.has_failed.sum()} failed",
        *table.notes,
    )
    _show_expectations(task, designs, excerpt, arguments.explain)
    _shared.write(excerpt, arguments)


def _table(arguments: argparse.Namespace) -> "InputTable":
    from prefcore._experiments.sheet import MemoryTable
    from prefcore.files.lists import unpack_lists
    from prefcore.files.source import open_table
    from prefcore.files.table import NoRows, ReadOptions
    from prefcore.files.where import limited_name

    flags = ("delimiter", "encoding", "header", "skip_rows", "comments", "sheet")
    options = ReadOptions(**{name: getattr(arguments, name) for name in flags})
    try:
        return unpack_lists(open_table(_shared.source(arguments.file), options))
    except NoRows as error:
        named = [*dict(arguments.bounds), *arguments.ref[0], *map(limited_name, arguments.where)]
        return MemoryTable(error.names or list(dict.fromkeys(named)), [], [])


def _task(table: "InputTable", arguments: argparse.Namespace) -> "Task":
    from prefcore._experiments.task import Task
    from prefcore.files.columns import locate, resolve
    from prefcore.files.numbers import find_decimal_mark
    from prefcore.files.reader import decimal_mark
    from prefcore.files.where import parse_limit

    variables = locate(table, [name for name, _ in arguments.bounds], "--bounds")
    objectives = locate(table, list(arguments.ref[0]), "--ref")
    if (len(variables), len(objectives)) != (len(arguments.bounds), len(arguments.ref[0])):
        raise ValueError("a name in --bounds or --ref stands for a list. Name each of its items.")
    # A column goes by the name that the user typed first, so that --allowed can use the same.
    names = dict(zip(objectives, arguments.ref[0], strict=True))
    names |= dict(zip(variables, dict(arguments.bounds), strict=True))

    def renamed(flag: str, given: Any) -> Any:
        if flag in ("--maximize", "--integer"):
            return [names.get(j, table.label(j)) for j in resolve(table, given, flag)]
        if isinstance(given, list) and objectives != sorted(objectives):
            raise ValueError(f"{flag} could follow --ref or the columns. Name its values too.")
        if not isinstance(given, dict):
            return given
        named = (names.get(j, table.label(j)) for j in locate(table, list(given), flag))
        return dict(zip(named, given.values(), strict=False))

    limits = [parse_limit(text, table) for text in arguments.where]
    numeric = [*names, *(limit.column for limit in limits if limit.is_numeric)]
    by_name = ("maximize", "integer", "scale", "radius", "step")
    return Task(
        table,
        decimal_mark(arguments.decimal) or find_decimal_mark(table, numeric),
        {name: j for j, name in names.items()},
        limits,
        ref_point=[renamed("--ref", ref) for ref in arguments.ref],
        bounds=dict(arguments.bounds),
        **{name: renamed(f"--{name}", getattr(arguments, name)) for name in by_name},
        **{name: getattr(arguments, name) for name in ("normalize", "allowed", "seed")},
    )


def _show_expectations(task: "Task", designs: np.ndarray, excerpt: Any, explains: bool) -> None:
    from prefcore.cli._noise import rounded

    names = [name if name.isprintable() else repr(name) for name in excerpt.labels]
    hopes: list[list[str]] = [[] for _ in designs]
    for j in task.measured_columns:
        mean, deviation = task.expected(designs, j)
        for row in np.flatnonzero(~np.isnan(mean)):
            doubt = 0 if deviation[row] < 1e-4 * abs(mean[row]) else deviation[row]
            hopes[row].append(f"{names[j]}={mean[row]:.4g} ± {doubt:.2g}")
        if explains:
            excerpt.append(f"{excerpt.labels[j]}_expected", rounded(mean, deviation))
            excerpt.append(f"{excerpt.labels[j]}_expected_sd", rounded(deviation, deviation))
    if not any(hopes):
        tell(f"Designs: {len(designs)}. There are too few results to say what to expect of them.")
        return
    tell(f"Designs: {len(designs)}, with what is expected of each ± one standard deviation")
    for design, expected in zip(designs, hopes, strict=True):
        settings = (
            f"{names[j]}={x:.6g}" for j, x in zip(task.variable_columns, design, strict=True)
        )
        tell(f"  {', '.join(settings)}: {', '.join(expected)}")
