"""The one way in which prefcore compiles a function."""

import logging
import os
import shutil
from collections.abc import Callable
from functools import partial, wraps
from pathlib import Path
from typing import Any, NoReturn

import numba
from numba.core import event

from prefcore._kernels.code_files import cache_folders, fingerprint_of

# The accelerator extends classes that any release of numba may change. Add a release only after
# the tests have passed with it.
TESTED_NUMBA = ("0.68.",)
_WANTS_PLAIN = os.environ.get("PREFCORE_PLAIN_NUMBA", "0") not in ("", "0")
IS_ACCELERATED = numba.__version__.startswith(TESTED_NUMBA) and not _WANTS_PLAIN
if IS_ACCELERATED:
    from prefcore._kernels.accelerator import accelerated

_config: Any = numba.config


def kernel(function: Callable[..., Any] | None = None, /, **options: Any) -> Any:
    """Compile `function` with numba on its first call, and keep the machine code on disk.

    There is no `fastmath`: it would let a search take different turns on different processors.
    Keyword arguments go to `numba.njit`.

    Examples
    --------
    >>> @kernel
    ... def double(x):
    ...     return 2 * x
    >>> double(21)
    42
    """
    if function is None:
        return partial(kernel, **options)
    is_built_in = function.__module__.startswith("prefcore.")
    if _config.DISABLE_JIT:
        return _refusing(function) if is_built_in else function
    options = {"error_model": "numpy"} | options
    if IS_ACCELERATED:
        compiled = accelerated(function, options, is_built_in)
    else:
        compiled = _plain(function, options)
    if is_built_in:  # numba would pickle the code, which a later release could not run
        compiled.__reduce_ex__ = lambda protocol: function.__qualname__
    return compiled


def _plain(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """Use numba's own cache. It misses changes in other files, so it gets a folder per version."""
    options.pop("_nrt", None)  # numba does not document it, and it only saves time
    source, fingerprint = Path(function.__code__.co_filename), fingerprint_of(function)
    for parent in cache_folders(source) if fingerprint else ():
        folder, usual = parent / f"{source.stem}.{fingerprint.hex()[:16]}.numba", _config.CACHE_DIR
        # Two releases of numba would reuse each other's file names, which races between processes.
        _config.CACHE_DIR = str(folder / numba.__version__)
        try:
            compiled = numba.njit(cache=True, **options)(function)
        except RuntimeError:  # numba can write nowhere
            continue
        finally:
            _config.CACHE_DIR = usual
        if Path(compiled.stats.cache_path).is_relative_to(folder):
            for stale in set(parent.glob(f"{source.stem}.*.numba")) - {folder}:
                shutil.rmtree(stale, ignore_errors=True)
            return compiled
    return numba.njit(**options)(function)


def _refusing(function: Callable[..., Any]) -> Callable[..., NoReturn]:
    @wraps(function)
    def refuse(*arguments: Any, **keywords: Any) -> NoReturn:
        raise RuntimeError(
            "prefcore's kernels use vector instructions that only exist in compiled code, so "
            "unset NUMBA_DISABLE_JIT."
        )

    return refuse


class _CompilationNotice(event.Listener):
    """Explain the pause, once a process. Loading from the cache does not raise this event."""

    # A page of the book would show the notice, also that of a study's worker.
    told = bool(os.environ.get("PREFCORE_BOOK_BUILD"))

    def on_start(self, started: event.Event) -> None:
        if not self.told and started.data["dispatcher"].py_func.__module__.startswith("prefcore."):
            self.told = True
            logging.getLogger("prefcore").warning(
                "prefcore: compiling for this machine. It takes some seconds, once per "
                "installation."
            )

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _CompilationNotice())
