"""Ask a new process about users' code, unless nothing has changed since it last answered."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from prefcore._workers.processes import Processes
from prefcore.study import lookup
from prefcore.study.identity import canonical
from prefcore.study.users_code.files import UsersFiles, files_read
from prefcore.study.users_code.jobs import Reply, new_processes, received, watched
from prefcore.study.users_code.watching import watch

Value = TypeVar("Value")
_MOST_ANSWERS = 64


@dataclass(frozen=True)
class _Answer:
    value: Any
    files: UsersFiles
    listings: dict[Path, list[str]]
    saw_all: bool
    # Whether the process holds nothing but what importing the modules brings.
    is_unspoiled: bool

    def is_current(self) -> bool:
        has_same_names = all(_listing(folder) == names for folder, names in self.listings.items())
        return has_same_names and self.files.are_current()


class _Inquiry(ExitStack):
    """The questions of one plan. Those about the same modules share a process."""

    def __init__(self, folders: Sequence[str]) -> None:
        super().__init__()
        self.folders = folders
        self.files: UsersFiles | None = None
        self._open: tuple[list[str], Processes] | None = None

    def put(self, names: list[str], question: Callable[[], Any], folders: tuple[str, ...]) -> Reply:
        modules = [lookup.module_name(name) for name in names]
        if self._open and self._open[0] == modules:
            processes = self._open[1]
        else:
            self.close()
            processes = self.enter_context(new_processes(1))
        job = watched(partial(_answer, names, question, folders), folders)
        ((_, outcome),) = processes.outcomes([job])
        answer = received(outcome, f"Trying out {names[0]}")
        self._open = (modules, processes) if answer.is_unspoiled else None
        return Reply(answer, outcome.warned)

    def note(self, files: UsersFiles) -> None:
        self.files = self.files or UsersFiles(files.folders)
        self.files.folders = tuple(dict.fromkeys([*self.files.folders, *files.folders]))
        self.files.add(files)


_inquiry: ContextVar[_Inquiry | None] = ContextVar("inquiry", default=None)
_replies: dict[str, Reply] = {}


@contextmanager
def inquiry(folders: Sequence[str] = ()) -> Iterator[_Inquiry]:
    """Gather the `files` behind all answers within. Modules are looked for in `folders` first."""
    with _Inquiry(folders) as current:
        token = _inquiry.set(current)
        try:
            yield current
        finally:
            _inquiry.reset(token)


def ask(
    names: list[str], function: Callable[..., Value], *arguments: Any, evaluates: bool = False
) -> Value:
    """Return ``function(*arguments)``, from a new process if any of `names` is users' code.

    If it `evaluates` that code, its answer is kept only when all that it has read is known.
    """
    names = list(filter(lookup.is_users_name, names))
    if not names or watch.is_on:  # a new process already, whose module makes a plan itself
        return function(*arguments)
    with ExitStack() as stack:
        current = _inquiry.get() or stack.enter_context(inquiry())
        folders = tuple(dict.fromkeys([*current.folders, *lookup.folders_for(names)]))
        setting = [os.getcwd(), list(map(str, sys.path)), folders, dict(os.environ)]
        key = canonical([function.__module__, function.__name__, arguments, setting])
        reply = _replies.pop(key, None)
        if reply and reply.value.is_current():
            reply.show()
        else:
            reply = current.put(names, partial(function, *arguments), folders)
        if reply.value.saw_all or not evaluates:
            _replies[key] = reply
        for oldest in list(_replies)[:-_MOST_ANSWERS]:
            _replies.pop(oldest, None)
        current.note(reply.value.files)
    value: Value = reply.value.value
    return value


def forget_answers() -> None:
    _replies.clear()


def _answer(names: list[str], question: Callable[[], Any], folders: tuple[str, ...]) -> _Answer:
    for name in names:
        lookup.module_of(name)
    n_imported = len(watch.ran)
    value = question()
    listings = {folder: _listing(folder) for folder in list(watch.listed)}
    is_unspoiled = len(watch.ran) == n_imported
    return _Answer(value, files_read(folders), listings, watch.saw_all, is_unspoiled)


def _listing(folder: Path) -> list[str]:
    """Name its files. A new folder is most often a study's results."""
    with suppress(OSError), os.scandir(folder) as entries:
        return sorted(entry.name for entry in entries if entry.is_file())
    return []
