"""The one way in which prefcore compiles a function."""

import hashlib
import logging
import sys
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba
from numba.core import event

from prefcore._kernels.accelerator.cache import DiskCache
from prefcore._kernels.accelerator.linking import Kernel
from prefcore._kernels.accelerator.parts import PartCache

_log = logging.getLogger("prefcore")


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
    options = {"error_model": "numpy"} | options
    source, module = Path(function.__code__.co_filename), function.__module__
    # A user's kernel may print, recurse or run in parallel, so it gets all of numba's steps.
    is_ours = module.startswith("prefcore.") and not numba.config.DISABLE_JIT  # type: ignore[attr-defined]
    compiled: Any
    compiled = Kernel(function, {}, options) if is_ours else numba.njit(**options)(function)
    # A function typed into a notebook or a prompt has no file to keep its machine code beside.
    if module != "__main__" and source.is_file():
        # The code of an imported kernel is built in, so a change in its file must miss the cache.
        fingerprint = hashlib.sha256(source.read_bytes() + _imports_digest(module)).digest()
        compiled._cache = DiskCache(function, fingerprint)
        if is_ours:
            compiled.parts._cache = PartCache(function, fingerprint)
    return compiled


@cache
def _imports_digest(module: str) -> bytes:
    """Fingerprint the sources of all prefcore modules that `module` takes names from."""
    seen, waiting = {module}, [module]
    while waiting:
        for value in list(getattr(sys.modules.get(waiting.pop()), "__dict__", {}).values()):
            origin = getattr(value, "__module__", None)
            if isinstance(origin, str) and origin.startswith("prefcore.") and origin not in seen:
                seen.add(origin)
                waiting.append(origin)
    digest = hashlib.sha256()
    for name in sorted(seen - {module}):
        digest.update(Path(sys.modules[name].__file__ or "").read_bytes())
    return digest.digest()


class _CompilationNotice(event.Listener):
    """Explain the pause, once a process. Loading from the cache does not raise this event."""

    told = False

    def on_start(self, started: event.Event) -> None:
        if not self.told and started.data["dispatcher"].py_func.__module__.startswith("prefcore."):
            self.told = True
            _log.warning(
                "prefcore: compiling for this machine. It takes some seconds, once per "
                "installation."
            )

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _CompilationNotice())
