"""`prefcore select`: pick k rows of a file near a reference point."""

import argparse
import io
import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from prefcore.cli import _messages, _shared
from prefcore.cli._repeats import Columns

if TYPE_CHECKING:
    from prefcore import Selection
    from prefcore.files import SolutionFile

_PLOT_FORMATS = (".png", ".pdf", ".svg", ".jpg", ".jpeg")
_PAGE_FORMATS = (".html", ".htm")
_CHOICES = ("k", "keep_center", "keep_ties", "method", "seed")


def add_parser(subparsers: Any) -> None:
    from prefcore.subsets import SUBSET_METHODS

    parser = subparsers.add_parser(
        "select",
        help="pick k solutions from a file, near a reference point",
        description="Pick k non-dominated rows that represent the region around a reference point. "
        "They go to standard output as CSV, and a short summary goes to standard error.",
        epilog="example: prefcore select designs.csv --ref cost=1800,mass=17 "
        "--radius cost=200,mass=2 -k 5",
    )
    _shared.add_region_flags(parser)
    add = parser.add_argument
    add(
        "-k",
        type=_shared.at_least(1),
        default=100,
        help="rows to pick (default: 100, with --page 5)",
    )
    add("--keep-center", action="store_true", help="make sure of the row at the ROI's center")
    add("--keep-ties", action="store_true", help="also write the rows that equal a chosen one")
    add(
        "--method",
        choices=list(SUBSET_METHODS),
        default="idss",
        help="how a crowded region is thinned (default: %(default)s)",
    )
    add(
        "--estimate-from",
        action=Columns,
        metavar="COLS",
        help="for noisy measurements: pick by a model's estimates from these variables, and judge "
        "--where on the safe side",
    )
    _shared.add_output_flags(parser)
    add("--explain", action="store_true", help="add columns: distances, in the ROI, meets the wish")
    add("--plot", metavar="PNG", help="draw the choice into a .png, .pdf or .svg file")
    add(
        "--page", metavar="HTML", help="write a page on which a person changes the wish and chooses"
    )
    _shared.add_reading_flags(parser)
    parser.set_defaults(handler=_select)


def _select(arguments: argparse.Namespace) -> None:
    from prefcore import explain_selection
    from prefcore.cli import _noise

    _check_outputs(arguments)
    if arguments.ref is None and arguments.page is None and arguments.explain:
        raise ValueError("--explain tells how rows stand to a reference point. Give --ref.")
    limits = arguments.where or []
    if arguments.estimate_from is not None:
        arguments.where = [text for text in limits if not _noise.is_inequality(text)]
    solutions, options = _shared.read_with_options(arguments, may_leave_open=True)
    estimated = None
    if arguments.estimate_from is not None:
        estimated = _noise.Estimated(solutions, arguments.estimate_from, limits)
        solutions = estimated.solutions
    options |= {name: getattr(arguments, name) for name in _CHOICES}
    if arguments.page is not None:
        from prefcore.cli import _page

        options = _page.start(solutions, options, arguments)
    selection = explain_selection(_messages.NamedRows(solutions), **options)
    if arguments.plot is not None:
        _plot(solutions, selection, options["ref_point"], arguments.plot)
    _messages.tell(*_messages.describe_selection(solutions, selection, options))
    if arguments.page is not None:
        _page.write(solutions, options, arguments)
    excerpt = solutions._excerpt(selection.rows)
    if estimated:
        estimated.put_into(excerpt, selection.rows)
    else:
        _noise.warn_of_replicates(solutions, selection.rows, limits)
    for name, values in _explanation(selection).items() if arguments.explain else ():
        excerpt.append(name, values)
    _shared.write(excerpt, arguments)


def _explanation(selection: "Selection") -> dict[str, Any]:
    return {
        "distance_to_ref": [float(f"{each:.6g}") for each in selection.distance_to_ref],
        "distance_to_center": [float(f"{each:.6g}") for each in selection.distance_to_center],
        "inside_roi": np.isin(selection.rows, selection.in_roi),
        "meets_wish": np.isin(selection.rows, selection.meets_wish),
    }


def _check_outputs(arguments: argparse.Namespace) -> None:
    _shared.check_table_output(arguments)
    if Path(arguments.output).suffix.lower() in _PAGE_FORMATS:
        warnings.warn(
            f"{arguments.output} will hold CSV. For a web page, use --page.", stacklevel=1
        )
    if arguments.page is not None:
        _shared.check_output(arguments.page, arguments.file)
        if Path(arguments.page).suffix.lower() not in _PAGE_FORMATS:
            raise ValueError("--page needs a name that ends in .html.")
        if os.path.realpath(arguments.page) == os.path.realpath(arguments.output):
            raise ValueError("-o and --page name the same file. Give each its own.")
        if arguments.estimate_from is not None:
            raise ValueError(
                "a page cannot judge limits on the safe side, as --estimate-from does. Write the "
                "estimates with -o and a large -k, and make the page from that file."
            )
    if arguments.plot is not None:
        _shared.check_output(arguments.plot, arguments.file)
        if Path(arguments.plot).suffix.lower() not in _PLOT_FORMATS:
            raise ValueError(f"--plot needs a name that ends in one of {', '.join(_PLOT_FORMATS)}.")
        if os.path.realpath(arguments.plot) == os.path.realpath(arguments.output):
            raise ValueError("-o and --plot name the same file. Give each its own.")


def _plot(solutions: "SolutionFile", selection: "Selection", ref_points: Any, path: str) -> None:
    import matplotlib

    matplotlib.use("agg")
    import matplotlib.pyplot as plt

    from prefcore.files.writing import save
    from prefcore.plots.solutions import plot_selection
    from prefcore.plots.style import PICK_COLORS

    rows = selection.rows
    is_few = len(rows) <= len(PICK_COLORS)  # naming a row takes a pass over the file
    names = list(map(_messages.NamedRows(solutions).name_row, rows)) if is_few else None
    figure = plot_selection(
        solutions.F,
        selection.rows,
        ref_points,
        labels=solutions.objectives,
        maximize=solutions.maximize,
        names=names,
    )
    image = io.BytesIO()
    with warnings.catch_warnings(record=True) as caught:
        figure.savefig(image, format=Path(path).suffix[1:].lower(), dpi=150)
    plt.close(figure)
    save(path, image.getvalue())
    # matplotlib warns once for each letter that its font lacks.
    if caught:
        warnings.warn(f"in the plot: {caught[0].message}", stacklevel=1)
