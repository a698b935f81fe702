"""`prefcore score`: the indicators of a file of solutions against a front."""

import argparse
import io
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from prefcore.cli import _shared

if TYPE_CHECKING:
    from prefcore.files import SolutionFile


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "score",
        help="compute IGD, IGD+, IGD-C and IGD+-C of a file of solutions",
        description="Score all rows of a file against a front; smaller is better. IGD and IGD+ "
        "use the whole front. With --ref, IGD-C and IGD+-C use its region of interest.",
        epilog="example: prefcore score chosen.csv --front front.csv --ref 0.6,0.4",
    )
    _shared.add_region_flags(parser, required=False)
    against = parser.add_mutually_exclusive_group(required=True)
    against.add_argument("--front", metavar="FILE", help="points on the true or best known front")
    against.add_argument("--problem", metavar="NAME", help="a built-in problem, such as DTLZ2")
    parser.add_argument(
        "--front-objectives", metavar="COLS", help="the front's columns, if their names differ"
    )
    _shared.add_reading_flags(parser)
    parser.set_defaults(handler=_score)


def _score(arguments: argparse.Namespace) -> None:
    n_obj = _shared.count_objectives(arguments.ref)
    scores = (_against_file if arguments.problem is None else _against_problem)(arguments, n_obj)
    print("indicator,value", *(f"{name},{value!r}" for name, value in scores.items()), sep="\n")


def _against_file(arguments: argparse.Namespace, n_obj: int | None) -> dict[str, float]:
    import prefcore as pc
    from prefcore.region import extent

    if arguments.file == arguments.front == "-":
        raise ValueError("FILE and --front cannot both be standard input. Name a file for one.")
    solutions = _shared.read(_shared.source(arguments.file), arguments, n_obj)
    front_file = _read_front(arguments, solutions)
    _shared.tell(
        *_shared.describe_file(solutions),
        f"Front: {len(front_file)} points ({', '.join(front_file.objectives)})",
        *front_file.notes,
    )
    F, front, maximize = solutions.F, front_file.F, solutions.maximize
    scale = extent(front)[1] if arguments.normalize else 1.0
    scores = {
        "IGD": pc.igd(F / scale, front / scale, maximize=maximize),
        "IGD+": pc.igd_plus(F / scale, front / scale, maximize=maximize),
    }
    if arguments.ref:
        for name, indicator in (("IGD-C", pc.igd_c), ("IGD+-C", pc.igd_plus_c)):
            scores[name] = indicator(
                F,
                front,
                arguments.ref,
                arguments.radius,
                maximize=maximize,
                normalize=arguments.normalize,
            )
    return scores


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
            return _shared.read(file(), argparse.Namespace(**flags), n_obj)

    # The same names in another order must not swap the objectives.
    if arguments.front_objectives is None and not any(map(str.isdecimal, solutions.objectives)):
        with suppress(ColumnError):
            return read(solutions.objectives)
    try:
        return read(arguments.front_objectives)
    except ColumnError as error:
        raise ValueError(str(error).replace("--objectives", "--front-objectives")) from None


def _against_problem(arguments: argparse.Namespace, n_obj: int | None) -> dict[str, float]:
    import numpy as np

    import prefcore as pc
    from prefcore.problems import get_problem

    if arguments.maximize or arguments.normalize or arguments.front_objectives:
        raise ValueError(
            "a built-in problem is minimized and has its own scale. Leave out --maximize, "
            "--normalize and --front-objectives, or use --front."
        )
    solutions = _shared.read(_shared.source(arguments.file), arguments, n_obj)
    problem = get_problem(arguments.problem, len(solutions.objectives))
    targets = {"": problem.front()}
    if arguments.ref:
        regions = [problem.roi_points(ref_point, arguments.radius) for ref_point in arguments.ref]
        targets["-C"] = np.concatenate(regions)
    _shared.tell(*_shared.describe_file(solutions))
    indicators: dict[str, Callable[..., float]] = {"IGD": pc.igd, "IGD+": pc.igd_plus}
    return {
        name + suffix: indicator(solutions.F / problem.scale, points / problem.scale)
        for suffix, points in targets.items()
        for name, indicator in indicators.items()
    }
