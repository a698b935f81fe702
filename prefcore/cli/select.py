"""`prefcore select`: pick k rows of a file near a reference point."""

import argparse
import io
import os
import sys
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from prefcore.cli import _shared

if TYPE_CHECKING:
    from prefcore import Selection
    from prefcore.files import SolutionFile

_PLOT_FORMATS = (".png", ".pdf", ".svg", ".jpg", ".jpeg")


def add_parser(subparsers: Any) -> None:
    from prefcore.subsets import SUBSET_METHODS

    parser = subparsers.add_parser(
        "select",
        help="pick k solutions from a file, near a reference point",
        description="Pick k non-dominated rows that represent the region around a reference point. "
        "They go to standard output as CSV, and a short account goes to standard error.",
        epilog="example: prefcore select designs.csv --ref 0.6,0.4 -k 10 --objectives cost,mass",
    )
    _shared.add_region_flags(parser, required=True)
    add = parser.add_argument
    add("-k", type=_shared.at_least(1), default=100, help="rows to pick (default: %(default)s)")
    add(
        "--method",
        choices=list(SUBSET_METHODS),
        default="idss",
        help="how a crowded region is thinned (default: %(default)s)",
    )
    add("--seed", type=_shared.at_least(0), default=0, metavar="N", help="(default: %(default)s)")
    add("-o", "--output", metavar="OUT", default="-", help="a .csv, .tsv, .xlsx or .parquet file")
    add("--plot", metavar="PNG", help="draw the choice into a .png, .pdf or .svg file")
    _shared.add_reading_flags(parser)
    parser.set_defaults(handler=_select)


def _select(arguments: argparse.Namespace) -> None:
    from prefcore import explain_selection

    _check_outputs(arguments)
    n_obj = _shared.count_objectives(arguments.ref)
    solutions = _shared.read(_shared.source(arguments.file), arguments, n_obj)
    selection = explain_selection(
        solutions.F,
        arguments.ref,
        arguments.k,
        arguments.radius,
        maximize=solutions.maximize,
        normalize=arguments.normalize,
        method=arguments.method,
        seed=arguments.seed,
    )
    if arguments.plot is not None:
        _plot(solutions, selection, arguments)
    _shared.tell(
        *_shared.describe_file(solutions), *_shared.describe_selection(selection, arguments.k)
    )
    target = sys.stdout.buffer if arguments.output == "-" else arguments.output
    solutions.write(target, selection.rows)


def _check_outputs(arguments: argparse.Namespace) -> None:
    from prefcore.files.writing import check_format

    if arguments.output != "-":
        _shared.check_output(arguments.output, arguments.file)
        check_format(arguments.output)
    if arguments.plot is not None:
        _shared.check_output(arguments.plot, arguments.file)
        if Path(arguments.plot).suffix.lower() not in _PLOT_FORMATS:
            raise ValueError(f"--plot needs a name that ends in one of {', '.join(_PLOT_FORMATS)}.")
        if os.path.realpath(arguments.plot) == os.path.realpath(arguments.output):
            raise ValueError("-o and --plot name the same file. Give each its own.")


def _plot(solutions: "SolutionFile", selection: "Selection", arguments: argparse.Namespace) -> None:
    import matplotlib

    matplotlib.use("agg")
    import matplotlib.pyplot as plt

    from prefcore.files.writing import save
    from prefcore.plots.solutions import plot_selection

    figure = plot_selection(
        solutions.F,
        selection.rows,
        arguments.ref,
        labels=solutions.objectives,
        maximize=solutions.maximize,
    )
    image = io.BytesIO()
    with warnings.catch_warnings(record=True) as caught:
        figure.savefig(image, format=Path(arguments.plot).suffix[1:].lower(), dpi=150)
    plt.close(figure)
    save(arguments.plot, image.getvalue())
    # matplotlib warns once for each letter that its font lacks.
    if caught:
        warnings.warn(f"in the plot: {caught[0].message}", stacklevel=1)
