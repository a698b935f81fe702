"""Workers that are new processes on this machine, each with a pipe of its own.

joblib's loky starts them, since it does not run a user's script again as multiprocessing would.
The pools of loky and Pebble do not serve: one death breaks all of the first, and the second waits
for ever for a worker that exits with status 0, as Fortran's STOP does.
"""

import math
import os
import signal
import sys
import threading
import uuid
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import wait
from time import monotonic
from typing import Any, Self

import cloudpickle
from joblib import cpu_count
from joblib.externals.loky.backend import get_context

from prefcore._inputs.warnings import warn
from prefcore._workers import failures, remote
from prefcore._workers.edits import edited
from prefcore._workers.failures import Failure
from prefcore._workers.programs import Guard, Marks, end_programs
from prefcore._workers.sending import AsCode, pickled

# The number of each argument, with the function's value or a `Failure`.
Outcomes = Generator[tuple[int, Any], None, None]

_THREAD_POOLS = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA", "NUMEXPR")
_POLL_SECONDS = 0.2  # a dead worker's pipe stays open while a fork of it lives
_PARTING_SECONDS = 5.0  # for an idle worker to close the user's files, and run `atexit`


class Processes:
    """Up to `count` workers. The end of the ``with`` block ends them, and what they started."""

    def __init__(
        self, function: Callable[[Any], Any], count: int, timeout: float | None = None
    ) -> None:
        self._function, self._count, self._timeout = pickled(function), count, timeout
        self._workers: list[_Worker] = []
        self._guard: Guard | None = None
        self._waiting: deque[tuple[int, Any]] = deque()
        self._edited: set[str] = set()
        self._may_be_edited = True
        share = str(max(cpu_count() // count, 1))
        limits = [f"{pool}_NUM_THREADS" for pool in _THREAD_POOLS] + ["VECLIB_MAXIMUM_THREADS"]
        # One worker is there for the time limit, and has the machine to itself.
        self._environment = {name: share for name in limits if count > 1 and name not in os.environ}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        try:
            idle = [worker for worker in self._workers if worker.is_idle]
            for worker in idle:
                worker.connection.close()
            deadline = monotonic() + _PARTING_SECONDS
            for worker in idle:
                worker.process.join(max(deadline - monotonic(), 0))
        finally:
            self._end(self._workers)
            if self._guard:
                self._guard.dismiss()

    def outcomes(self, arguments: Sequence[Any]) -> Outcomes:
        """Yield outcomes as they finish."""
        waiting = self._waiting = deque(enumerate(arguments))
        self._end([worker for worker in self._workers if worker.is_busy or worker.is_dead])
        while waiting or any(worker.is_busy for worker in self._workers):
            self._start(min(self._count, len(waiting) + sum(w.is_busy for w in self._workers)))
            for worker in self._workers:
                if worker.is_idle and waiting:
                    worker.begin(*waiting.popleft(), self._timeout)
            for worker in self._wait():
                number, outcome = worker.number, self._outcome_of(worker)
                if number is not None:
                    yield number, outcome
                elif not worker.has_loaded:
                    self._note_loading(worker, outcome)

    def wind_down(self) -> None:
        """Start no further call. The outcomes of those in flight still come."""
        self._waiting.clear()

    def _start(self, count: int) -> None:
        first_new = len(self._workers)
        while len(self._workers) < count:
            self._guard = self._guard or Guard()
            self._workers.append(_Worker(self._environment))
            self._guard.watch(_marks(self._workers))
        for worker in self._workers[first_new:]:  # only now, as a large function blocks the pipe
            worker.send(self._function)
            self._may_be_edited = True

    def _wait(self) -> list["_Worker"]:
        """Return the workers that have answered, died or run out of time."""
        patience = min(_POLL_SECONDS, *(w.deadline - monotonic() for w in self._workers))
        heard = wait([worker.connection for worker in self._workers], max(patience, 0))
        now = monotonic()
        return [w for w in self._workers if w.connection in heard or w.deadline <= now or w.is_dead]

    def _outcome_of(self, worker: "_Worker") -> Any:
        is_late = worker.deadline <= monotonic()
        worker.number, worker.deadline = None, math.inf
        with suppress(EOFError, OSError):
            if worker.connection.poll():
                return failures.unpacked(worker.connection.recv_bytes())
        if is_late and self._timeout and not worker.is_dead:
            self._end([worker])
            return failures.timed_out(self._timeout)
        worker.process.join(_POLL_SECONDS)
        self._end([worker])
        return failures.exited(worker.process.exitcode)

    def _note_loading(self, worker: "_Worker", modules: Any) -> None:
        if isinstance(modules, Failure):
            modules.error.add_note(
                "prefcore: this happened while a worker loaded the function, before it was called. "
                "A new Python process must be able to import the modules that it comes from."
            )
            raise modules.error
        worker.has_loaded = True
        if self._may_be_edited:
            self._may_be_edited = False
            for name in sorted(set(edited(modules)) - self._edited):
                self._edited.add(name)
                warn(
                    f"The file of the module {name} was edited after its import. New workers run "
                    "it as it is now, and this process as it was. Reload it, or restart Python."
                )

    def _end(self, workers: list["_Worker"]) -> None:
        if not workers:
            return
        end_programs(_marks(workers))
        for worker in workers:
            worker.connection.close()
            worker.process.join(_POLL_SECONDS)
        self._workers = [worker for worker in self._workers if worker not in workers]
        if self._guard:
            self._guard.watch(_marks(self._workers))


class _Worker:
    """A process, and the number of the argument that it is busy with."""

    def __init__(self, environment: dict[str, str]) -> None:
        context = get_context("loky")
        self.mark = f"PREFCORE_WORKER_{uuid.uuid4().hex.upper()}"
        self.number: int | None = None
        self.deadline, self.has_loaded = math.inf, False
        self.connection, theirs = context.Pipe()
        path = [entry or os.getcwd() for entry in sys.path]
        self.process = context.Process(
            target=AsCode(remote.serve), args=(theirs, path), env=environment | {self.mark: "1"}
        )
        with theirs, _deaf_to_ctrl_c():
            self.process.start()

    @property
    def is_busy(self) -> bool:
        return self.number is not None

    @property
    def is_idle(self) -> bool:
        return self.has_loaded and not self.is_busy

    @property
    def is_dead(self) -> bool:
        return not self.process.is_alive()

    def begin(self, number: int, argument: Any, timeout: float | None) -> None:
        self.number = number
        self.send(cloudpickle.dumps(argument))
        self.deadline = monotonic() + (timeout or math.inf)

    def send(self, message: bytes) -> None:
        with suppress(OSError):  # its death shows when the answer is due
            self.connection.send_bytes(message)


def _marks(workers: list[_Worker]) -> Marks:
    return {worker.mark: worker.process.pid for worker in workers}


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """Start a worker so, or Ctrl-C during its imports prints a traceback."""
    previous = signal.getsignal(signal.SIGINT)
    if previous is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
