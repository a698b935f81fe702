"""The `prefcore` command.

Each subcommand is a module with `add_parser(subparsers)`, which sets a `handler`. Handlers import
what is slow to load themselves, so that one command does not pay for another.
"""

import argparse
import atexit
import gc
import os
import re
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from prefcore._version import __version__
from prefcore.cli._repeats import Once

__all__ = ["main"]

_MISTAKE = 2
_INTERRUPTED = 130
_PIPE_CLOSED = 141
# The library's messages name its arguments, where a user of the command needs flags.
_FLAGS = {
    "normalize=True": "--normalize",
    "hv_point=": "--hv-point",
    "keep_center=True": "--keep-center",
    "ref_point=": "--ref",
    "radius=": "--radius",
    "region=": "--region",
    "scale=": "--scale",
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, **settings)
        # A flag that names no action of its own would drop all but its last value in silence.
        self.register("action", None, Once)
        # argparse would take the value in `--ref -0.5,1e-3` for an unknown flag.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        self.exit(_MISTAKE, f"prefcore: error: {message} (see `{self.prog} --help`)\n")


def _build_parser() -> argparse.ArgumentParser:
    from prefcore.cli import prefpp, score, select, study, suggest

    parser = _Parser(prog="prefcore", description="Pick k good solutions near a reference point.")
    parser.add_argument("--version", action="version", version=f"prefcore {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in (select, suggest, score, prefpp, study):
        command.add_parser(subparsers)
    return parser


def _say(message: str) -> None:
    for argument, flag in _FLAGS.items():
        message = re.sub(rf"(?<= ){argument}(?=[ .]|$)", flag, message)
    print(f"prefcore: {message}", file=sys.stderr)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    _say(f"warning: {message}")


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename and error.strerror:
        return f"{error.filename}: {error.strerror}."
    if isinstance(error, MemoryError):
        return "out of memory. Use a smaller input, or a machine with more memory."
    return str(error)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the `prefcore` command.

    Parameters
    ----------
    argv
        The arguments after the program's name; by default, those of this process.

    Returns
    -------
    int
        The exit status: 0 on success, 2 after a mistake in the arguments or the input, 130 after
        Ctrl-C.

    Examples
    --------
    >>> main(["--version"])
    prefcore ...
    0
    """
    if argv is None:
        # Sweeping numba's many objects for garbage is a quarter of a short run, mostly at exit.
        gc.freeze()
        atexit.register(gc.freeze)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            try:
                arguments = _build_parser().parse_args(argv)
            except SystemExit as stop:
                return int(stop.code or 0)
            status = arguments.handler(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader has gone, as in `| head`. Keep Python's last flush from complaining too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except (ValueError, OSError, MemoryError) as error:
        _say(f"error: {_describe(error)}")
        return _MISTAKE
    except KeyboardInterrupt:
        _say("interrupted.")
        return _INTERRUPTED
    return status or 0
