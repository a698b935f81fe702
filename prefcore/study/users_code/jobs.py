"""Carry out jobs in new processes, and bring back what users' code prints and warns of."""

import multiprocessing.process
import operator
import sys
import tempfile
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass, field
from functools import cache, partial
from typing import IO, Any

from prefcore._inputs.warnings import warn
from prefcore._workers.failures import Failure
from prefcore._workers.processes import Processes
from prefcore.study.lookup import look_in
from prefcore.study.users_code.files import UsersFiles
from prefcore.study.users_code.watching import watch

# Its `str` says what it does, for an error.
Job = Callable[[], Any]
# The number of each job with its value, in the order in which they finish.
Outcomes = Generator[tuple[int, Any], None, None]
Share = Callable[[Sequence[Job]], Outcomes]

_shown_warnings: dict[Any, Any] = {}


@dataclass
class Reply:
    """A job's value, with what the user is to see of it."""

    value: Any = None
    warned: list[tuple[str, type[Warning], str, int]] = field(default_factory=list)
    printed: tuple[str, ...] = ()

    def show(self) -> None:
        for text, stream in zip(self.printed, (sys.stdout, sys.stderr), strict=False):
            if text:
                print(text, end="", file=stream)
        for message, category, file, line in self.warned:
            if file == multiprocessing.process.__file__:  # ours, which found no caller to point at
                warn(message, category)
            else:
                warnings.warn_explicit(message, category, file, line, registry=_shown_warnings)


@contextmanager
def local_processes(count: int, files: UsersFiles | None) -> Iterator[Share]:
    """Offer `count` workers. A single one is this process, unless there is users' code to run."""
    # A module that runs a study when it is imported would start processes without end.
    if watch.is_on or (count == 1 and files is None):
        yield lambda jobs: ((number, job()) for number, job in enumerate(jobs))
        return
    with new_processes(count) as processes:
        yield partial(_shared, processes, files)


def one_by_one(jobs: Sequence[Job], files: UsersFiles | None) -> Outcomes:
    with local_processes(1, files) as share:
        yield from share(jobs)


def new_processes(count: int) -> Processes:
    return Processes(operator.call, count)


def checked(job: Job, files: UsersFiles | None) -> Job:
    """Wrap a job for a new process, which must run no other code than that in `files`."""
    return job if files is None else watched(partial(_then_check, job, files), files.folders)


def watched(job: Job, folders: Sequence[str]) -> Job:
    """Wrap a job for a new process, so that it gives a `Reply`."""
    # A notebook's streams are not those that a new process inherits.
    keeps_output = sys.stdout is not sys.__stdout__ or sys.stderr is not sys.__stderr__
    return partial(_reply_to, job, folders, keeps_output)


def received(outcome: Any, job: object) -> Any:
    """Return the value of a job that was sent away, or raise its error."""
    if isinstance(outcome, Reply):
        outcome.show()
        return outcome.value
    if not isinstance(outcome, Failure):
        return outcome
    if reply := vars(outcome.error).pop("prefcore_reply", None):
        reply.show()
    if isinstance(outcome.error, ChildProcessError):
        raise ChildProcessError(
            f"{job} did not finish. {outcome.error} Look for a crash in your own code, or use "
            "fewer workers if memory is short."
        ) from None
    raise outcome.error


def _shared(processes: Processes, files: UsersFiles | None, jobs: Sequence[Job]) -> Outcomes:
    """Raise the first error only when the jobs in flight have given their values."""
    failures = []
    for number, outcome in processes.outcomes([checked(job, files) for job in jobs]):
        if isinstance(outcome, Failure):
            failures.append((outcome, jobs[number]))
            processes.wind_down()
        else:
            yield number, received(outcome, jobs[number])
    if failures:
        received(*failures[0])


def _then_check(job: Job, files: UsersFiles) -> Any:
    value = job()
    files.require_to_have_run()
    return value


def _reply_to(job: Job, folders: Sequence[str], keeps_output: bool) -> Reply:
    look_in(folders)
    watch.start()
    reply = Reply()
    try:
        with _noting_warnings(reply), _noting_output(reply, keeps_output):
            reply.value = job()
    except BaseException as error:
        vars(error)["prefcore_reply"] = reply
        raise
    return reply


@contextmanager
def _noting_warnings(reply: Reply) -> Iterator[None]:
    """Keep every warning, so that the filters of the user's own process decide."""
    with warnings.catch_warnings(record=True, action="default") as caught:
        try:
            yield
        finally:
            notes = [(str(w.message), _common(w.category), w.filename, w.lineno) for w in caught]
            reply.warned = list(dict.fromkeys(notes))


def _common(category: type[Warning]) -> type[Warning]:
    """Return the nearest class that can be unpickled without the user's module."""
    packages = ("builtins", "numba", "numpy", "prefcore", "scipy")
    kinds = [kind for kind in category.__mro__ if issubclass(kind, Warning)]
    return next(kind for kind in kinds if kind.__module__.partition(".")[0] in packages)


@contextmanager
def _noting_output(reply: Reply, is_wanted: bool) -> Iterator[None]:
    if not is_wanted:
        yield
        return
    output, errors = _streams()
    try:
        with redirect_stdout(output), redirect_stderr(errors):
            yield
    finally:
        reply.printed = (_drained(output), _drained(errors))


@cache
def _streams() -> list[IO[str]]:
    """Real files that stay open, since a logger may keep one, and a program may be given one."""
    return [tempfile.TemporaryFile("a+", encoding="utf-8", errors="replace") for _ in range(2)]


def _drained(stream: IO[str]) -> str:
    stream.seek(0)
    text = stream.read()
    stream.seek(0)
    stream.truncate()
    return text
