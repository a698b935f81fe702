"""`prefcore score`: the indicators of a file of solutions against a front."""

import argparse
import io
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from prefcore._inputs.doubts import far_values, outliers
from prefcore._warnings import ScaleWarning
from prefcore.cli import _account, _shared

if TYPE_CHECKING:
    from prefcore.files import SolutionFile

_SUFFIXES = {"closest": "C", "achievement": "A", "dominance": "P"}


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "score",
        help="compute IGD, IGD+, IGD-C and IGD+-C of a file of solutions",
        description="Score all rows of a file against a front; smaller is better. IGD and IGD+ "
        "use the whole front. With --ref, IGD-C and IGD+-C use its region of interest.",
        epilog="example: prefcore score chosen.csv --front front.csv --ref 0.6,0.4",
    )
    _shared.add_region_flags(parser)
    against = parser.add_mutually_exclusive_group(required=True)
    against.add_argument("--front", metavar="FILE", help="points on the true or best known front")
    against.add_argument("--problem", metavar="NAME", help="a built-in problem, such as DTLZ2")
    parser.add_argument(
        "--front-objectives", metavar="COLS", help="the front's columns, if their names differ"
    )
    _shared.add_reading_flags(parser)
    parser.set_defaults(handler=_score)


def _score(arguments: argparse.Namespace) -> None:
    if arguments.ref is None and arguments.region != "closest":
        raise ValueError("--region needs a reference point. Give --ref.")
    scores = (_against_file if arguments.problem is None else _against_problem)(arguments)
    print("indicator,value", *(f"{name},{value!r}" for name, value in scores.items()), sep="\n")


def _against_file(arguments: argparse.Namespace) -> dict[str, float]:
    import prefcore as pc
    from prefcore._inputs.units import as_units
    from prefcore._kernels.geometry import extent

    if arguments.file == arguments.front == "-":
        raise ValueError("FILE and --front cannot both be standard input. Name a file for one.")
    solutions, options = _shared.read_with_options(arguments)
    front_file = _read_front(arguments, solutions)
    _account.tell(
        *_account.describe_file(solutions),
        f"Front: {len(front_file)} points ({', '.join(front_file.objectives)})",
        *front_file.notes,
        _account.describe_units(solutions, options, extent(front_file.F)[1]),
    )
    F, front = solutions.F, front_file.F
    _, scale = as_units(options["radius"], options["scale"], arguments.normalize, F.shape[1])
    _warn_of_doubts(front_file, options, scale)
    whole: dict[str, Any] = {
        "maximize": solutions.maximize,
        "scale": scale,
        "normalize": arguments.normalize,
    }
    scores = {
        "IGD": pc.igd(F, front, **whole),
        "IGD+": pc.igd_plus(F, front, **whole),
    }
    return scores | (_in_region(solutions, front, options) if arguments.ref else {})


def _warn_of_doubts(front: "SolutionFile", options: dict[str, Any], scale: Any) -> None:
    table, signs = _account.NamedRows(front), np.where(options["maximize"], -1, 1)
    wishes = np.array(options["ref_point"] or [])
    doubts = list(far_values(table, front.F, wishes, signs, scale))
    if options["normalize"]:
        findings = outliers(table, front.F, np.arange(len(front)))
        doubts += [f"In the front, {each}. Give --scale, not --normalize." for each in findings]
    for doubt in doubts:
        warnings.warn(doubt, ScaleWarning, stacklevel=1)


def _in_region(solutions: "SolutionFile", front: Any, options: dict[str, Any]) -> dict[str, float]:
    from prefcore import igd_c, igd_plus_c

    suffix = _SUFFIXES[options["region"]]
    return {
        f"IGD-{suffix}": igd_c(solutions.F, front, **options),
        f"IGD+-{suffix}": igd_plus_c(solutions.F, front, **options),
    }


def _read_front(arguments: argparse.Namespace, solutions: "SolutionFile") -> "SolutionFile":
    from prefcore.files import read_solutions
    from prefcore.files.columns import ColumnError

    piped = _shared.source("-").read() if arguments.front == "-" else None
    n_obj = len(solutions.objectives)

    def file() -> Any:
        return arguments.front if piped is None else io.BytesIO(piped)

    def read(objectives: Any) -> "SolutionFile":
        try:
            return read_solutions(
                file(), objectives, n_obj=n_obj, drop_invalid=arguments.drop_invalid
            )
        except ColumnError:
            raise
        except ValueError:
            # Flags meant for FILE could misread the front, so they apply only where it needs them.
            flags = {**vars(arguments), "objectives": objectives, "maximize": ()}
            flags |= dict.fromkeys(("where", "ref", "radius", "scale"))
            return _shared.read(file(), argparse.Namespace(**flags), n_obj)

    # The same names in another order must not swap the objectives.
    if arguments.front_objectives is None and not any(map(str.isdecimal, solutions.objectives)):
        with suppress(ColumnError):
            return read(solutions.objectives)
    try:
        return read(arguments.front_objectives)
    except ColumnError as error:
        raise ValueError(str(error).replace("--objectives", "--front-objectives")) from None


def _against_problem(arguments: argparse.Namespace) -> dict[str, float]:
    import prefcore as pc
    from prefcore.problems import get_problem

    has_units = arguments.normalize or arguments.scale or not isinstance(arguments.radius, float)
    if arguments.maximize or has_units or arguments.front_objectives:
        raise ValueError(
            "a built-in problem is minimized and has its own scale. Leave out --maximize, "
            "--scale, --normalize, tolerances and --front-objectives, or use --front."
        )
    solutions, options = _shared.read_with_options(arguments)
    problem = get_problem(arguments.problem, len(solutions.objectives))
    targets = {"": problem.front()}
    if arguments.ref and arguments.region == "closest":
        regions = [problem.roi_points(wish, arguments.radius) for wish in options["ref_point"]]
        targets["-C"] = np.concatenate(regions)
    _account.tell(*_account.describe_file(solutions))
    indicators: dict[str, Callable[..., float]] = {"IGD": pc.igd, "IGD+": pc.igd_plus}
    scores = {
        name + suffix: indicator(solutions.F / problem.scale, points / problem.scale)
        for suffix, points in targets.items()
        for name, indicator in indicators.items()
    }
    if arguments.region != "closest":
        scores |= _in_region(solutions, targets[""], options | {"scale": problem.scale})
    return scores
