"""Share jobs among workers through joblib, and take each outcome as soon as it is ready."""

import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, nullcontext
from functools import cache
from typing import Any

import joblib

Job = Callable[[], Any]
Outcomes = Generator[Any, None, None]


class Workers(joblib.Parallel):
    """Use it in a ``with`` block to keep the workers between calls of `outcomes`.

    Without a `backend` it takes that of ``joblib.parallel_config``, or else local processes.
    """

    def __init__(self, count: int | None, backend: str | None = None) -> None:
        super().__init__(
            count,
            backend=backend,
            batch_size=1,
            max_nbytes=None,
            return_as="generator_unordered",
            initializer=_follower(os.getpid()),
            # joblib keeps its workers until these change. Old ones may hold a module's namesake.
            initargs=(tuple(sys.path), os.getcwd()),
        )
        self._ready, self._has_started = threading.Semaphore(0), False

    def print_progress(self) -> None:
        """Wake `outcomes`. joblib calls this when a job is done, but itself only polls."""
        self._ready.release()

    def outcomes(self, jobs: Sequence[Job]) -> Outcomes:
        """Yield what each job returns, in the order in which they finish."""
        self._ready = ready = threading.Semaphore(0)
        try:
            with nullcontext() if self._has_started else _deaf_to_ctrl_c():
                finished = self(joblib.delayed(job)() for job in jobs)
            self._has_started = True
            with warnings.catch_warnings():
                # Compiling one algorithm after another looks like a leak to joblib, which then
                # replaces the worker between two jobs. Nothing is lost.
                warnings.filterwarnings("ignore", "A worker stopped while some jobs")
                for _ in jobs:
                    ready.acquire(timeout=0.5)  # a failure wakes nobody
                    yield next(finished)
                yield from finished
        except BrokenExecutor:
            raise ChildProcessError(
                "A worker process died, perhaps for lack of memory. Try fewer workers."
            ) from None


@cache
def _follower(parent: int) -> Callable[..., None]:
    # Nested, so that it is sent as code and a worker need not import prefcore to start.
    def follow_parent(*_: Any) -> None:
        """Leave Ctrl-C to the parent process, and do not outlive it if it is killed."""
        signal.signal(signal.SIGINT, signal.SIG_IGN)

        def watch() -> None:
            while os.getppid() == parent:
                time.sleep(1)
            os._exit(1)

        # On Windows a virtual environment's launcher may stand between the two.
        if os.name == "posix":
            threading.Thread(target=watch, daemon=True).start()

    return follow_parent


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """Start workers so, or Ctrl-C during their imports prints a traceback from each."""
    previous = signal.getsignal(signal.SIGINT)
    if previous is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
