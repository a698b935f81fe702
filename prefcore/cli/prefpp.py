"""`prefcore prefpp`: the flags and files of Ryoji Tanabe's program of that name."""

import argparse
import sys
from typing import Any

from prefcore.cli import _messages, _shared


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "prefpp",
        help="select, with the flags and files of the paper's own program",
        description="Stand in for Ryoji Tanabe's prefpp. Writes the chosen objective vectors, "
        "comma-separated, with no header.",
    )
    add = parser.add_argument
    whole, real = _shared.at_least(1), _shared.at_least(0, float)
    add("-res_file_path", required=True, metavar="F", help="all objective vectors, one a line")
    add("-pp_file_path", required=True, metavar="OUT", help="where the chosen vectors go")
    add("-pref_point_file_path", required=True, metavar="Z", help="a file of the reference point")
    add("-n_obj", type=whole, metavar="M", help="(default: the length of the reference point)")
    add("-pset_size", type=whole, default=100, metavar="K", help="(default: %(default)s)")
    add("-roi_radius", type=real, default=0.1, metavar="R", help="(default: %(default)s)")
    add("--seed", type=_shared.at_least(0), default=0, metavar="N", help="(default: %(default)s)")
    ours = "as for select; the original has no such flag"
    add("--scale", type=_shared.point, metavar="S1,S2,...", help=ours)
    add("--normalize", action="store_true", help=ours)
    _shared.add_reading_flags(parser)
    parser.set_defaults(handler=_prefpp)


def _prefpp(arguments: argparse.Namespace) -> None:
    from prefcore import explain_selection
    from prefcore.files.writing import save

    output, k = arguments.pp_file_path, arguments.pset_size
    if output != "-":
        _shared.check_output(output, arguments.res_file_path, arguments.pref_point_file_path)
    ref_point = _read_ref_point(arguments.pref_point_file_path, arguments.n_obj)
    solutions = _shared.read(_shared.source(arguments.res_file_path), arguments, len(ref_point))
    options = {"k": k, "radius": arguments.roi_radius, "maximize": solutions.maximize}
    options |= {name: getattr(arguments, name) for name in ("scale", "normalize", "seed")}
    selection = explain_selection(_messages.NamedRows(solutions), ref_point, **options)
    _messages.tell(*_messages.describe_selection(solutions, selection, options))
    text = "".join(",".join(map(repr, f)) + "\n" for f in solutions.F[selection.rows].tolist())
    if output == "-":
        sys.stdout.write(text)
    else:
        save(output, text.encode())


def _read_ref_point(path: str, n_obj: int | None) -> list[float]:
    from prefcore.files.encoding import find_encoding
    from prefcore.files.source import read_bytes

    try:
        data = read_bytes(path)
        lines = [line.partition("#")[0] for line in data.decode(find_encoding(data)).splitlines()]
        lines = [line.strip(" \t,;") for line in lines if line.strip(" \t,;")]
        # With one value to a line, a comma can only be a decimal mark.
        values = _shared.point(";".join(lines))
    except argparse.ArgumentTypeError:
        raise ValueError(
            f"{path} is not a reference point. Write one finite number for each objective, one to "
            "a line."
        ) from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    if n_obj not in (None, len(values)):
        raise ValueError(f"-n_obj is {n_obj}, but the point in {path} has length {len(values)}.")
    return values
