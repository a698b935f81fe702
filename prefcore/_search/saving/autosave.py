"""Keep a running search's file up to date, also while an evaluation takes hours."""

import os
import threading
from collections.abc import Callable
from time import monotonic
from typing import Any, Self

from prefcore._inputs.warnings import warn
from prefcore._search.saving import resume_file
from prefcore._search.search import Search
from prefcore._storage import PathLike

_INTERVAL_SECONDS = 0.4
# After an evaluation this slow, saving at once costs little and needs no second thread, which a
# simulator that holds Python's lock would stall.
_SLOW_SECONDS = 0.1
_PROMPT_SAVES = 3  # that outcome and the next ones, as another slow evaluation may follow them


class Saver:
    """In its ``with`` block, a thread saves new outcomes.

    Any change to the search but a new outcome must be made through `changing`.
    """

    def __init__(self, path: PathLike, search: Search) -> None:
        # A simulator may change the current folder.
        self._path, self._search = os.path.abspath(path), search
        self._lock, self._stop = threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._is_behind = self._has_warned = False
        self._n_prompt_saves, self._last_outcome = 0, monotonic()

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
        if is_local and monotonic() - self._last_outcome > _SLOW_SECONDS:
            self._n_prompt_saves = _PROMPT_SAVES
        if self._n_prompt_saves:
            self._n_prompt_saves -= 1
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

    def changing(self, change: Callable[[], Any]) -> Any:
        """Keep the thread from saving half a change, also if the change is interrupted."""
        with self._lock:
            try:
                value = change()
            except BaseException:
                self._is_behind = False
                raise
        self._last_outcome = monotonic()
        return value

    def _watch(self) -> None:
        while not self._stop.wait(_INTERVAL_SECONDS):
            self.save()
