"""Keep a running search's file up to date, also while an evaluation takes hours."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Any, Self

from prefcore._inputs.warnings import warn
from prefcore._search import resume_file
from prefcore._search.search import Search

_INTERVAL_SECONDS = 0.4
# After an evaluation this slow, saving at once costs little and needs no second thread, which a
# simulator that holds Python's lock would stall.
_SLOW_SECONDS = 0.1


class Saver:
    """Restores the search if the file exists. In its ``with`` block, a thread saves new outcomes.

    Any change to the search but a new outcome belongs in a `changing` block.
    """

    def __init__(self, path: Any, search: Search) -> None:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f'resume must name a file, such as "run.npz", but is {path!r}.')
        # A simulator may change the current folder.
        self._path, self._search = os.path.abspath(path), search
        if os.path.exists(path) and os.path.getsize(path):  # tempfile makes empty ones
            resume_file.restore(search, path, *resume_file.read(path))
        else:  # find out now, and not after hours, that it cannot be written
            resume_file.FORMAT.write(path, resume_file.as_arrays(search))
        self._lock, self._stop = threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._is_behind = self._is_slow = self._has_warned = False
        self._last_outcome = monotonic()

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._thread.join()
        self.save()

    def noted(self, is_local: bool) -> None:
        """Learn that the open batch has a new outcome, from this process or from a worker."""
        self._is_behind = True
        self._is_slow |= is_local and monotonic() - self._last_outcome > _SLOW_SECONDS
        if self._is_slow:
            self.save()
        self._last_outcome = monotonic()

    def save(self) -> None:
        with self._lock:
            if not self._is_behind:
                return
            self._is_behind = False
            try:
                resume_file.FORMAT.write(self._path, resume_file.as_arrays(self._search))
            except OSError as error:
                # Stopping would lose more than going on, and the disk may have room again later.
                self._is_behind, self._has_warned, has_warned = True, True, self._has_warned
                if not has_warned:
                    warn(f"{error} The search goes on, and keeps trying to save its progress.")
            except BaseException:
                self._is_behind = True
                raise

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Keep the thread from saving half a change, also if the change is interrupted."""
        with self._lock:
            try:
                yield
            except BaseException:
                self._is_behind = False
                raise
        self._last_outcome = monotonic()

    def _watch(self) -> None:
        while not self._stop.wait(_INTERVAL_SECONDS):
            self.save()
