"""What runs inside a worker. It is sent as code, so that a worker need not import prefcore."""

import multiprocessing
import os
import pickle
import signal
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import cloudpickle

cloudpickle.register_pickle_by_value(sys.modules[__name__])

_FUNCTIONS_KEPT = 3


def serve(connection: Any, path: list[str]) -> None:
    """Load the function that comes first, and answer each argument after it until the pipe ends."""
    if os.name == "posix":
        os.setsid()  # whatever the function starts can be found by this session
        signal.signal(signal.SIGINT, signal.default_int_handler)
        os.set_inheritable(connection.fileno(), False)
    sys.path[:] = path
    loaded = []

    def load(sent: bytes) -> list[str]:
        loaded.append(pickle.loads(sent))
        return list(sys.modules)

    def call(sent: bytes) -> Any:
        return loaded[0](pickle.loads(sent))

    with suppress(EOFError, OSError):
        while True:
            connection.send_bytes(answer(call if loaded else load, connection.recv_bytes()))


def on_backend(key: str) -> Callable[[bytes, Any], bytes]:
    """Return what to call in a worker that is not ours, and that may serve several searches."""

    def call(function: bytes, argument: Any) -> Any:
        loaded = vars(multiprocessing.current_process()).setdefault("prefcore_functions", {})
        if (known := loaded.get(key)) is None:
            for older in list(loaded)[:-_FUNCTIONS_KEPT]:
                loaded.pop(older, None)
            known = loaded.setdefault(key, pickle.loads(function))
        return known(argument)

    # Nested, or Dask would send it by name.
    return lambda function, argument: answer(partial(call, function), argument)


def answer(function: Callable[[Any], Any], argument: Any) -> bytes:
    """Call the function. Pickle whether it returned, and the value or the exception's parts."""
    try:
        reply = cloudpickle.dumps((True, function(argument)))
    except BaseException as error:
        reply = pickle.dumps((False, _taken_apart(error)))
    for stream in (sys.stdout, sys.stderr):  # the worker may be killed during its next call
        with suppress(Exception):
            stream.flush()
    return reply


def _taken_apart(error: BaseException) -> dict[str, Any]:
    """Pickle an exception in several ways, since many do not survive the usual one."""

    def pickled(value: Any) -> bytes | None:
        with suppress(Exception):
            return cloudpickle.dumps(value)
        return None

    frames = error.__traceback__
    while frames and frames.tb_next and frames.tb_frame.f_globals.get("__name__") == __name__:
        frames = frames.tb_next
    return {
        "whole": pickled(error),
        "type": pickled(type(error)),
        "args": pickled(error.args),
        "attributes": {name: pickled(value) for name, value in vars(error).items()},
        "name": type(error).__name__,
        "message": str(error),
        "traceback": "".join(traceback.format_exception(type(error), error, frames)),
    }
