"""End workers, and every program that they have started.

Run as a script, this is the guard: it outlives a run that is killed, and ends that run's workers.
"""

import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from typing import Any

# A worker's process id, by the name of an environment variable that only it and its programs have.
Marks = dict[str, int]

_GRACE_SECONDS = 1.0  # to hand back a license, say, before SIGKILL


def end_programs(marks: Marks) -> None:
    """Ask the workers and their programs to end, and kill those that do not."""
    import psutil

    asked: set[Any] = set()
    start = time.monotonic()
    while marks and (running := list(filter(_is_running, dict.fromkeys([*_found(marks), *asked])))):
        waited = time.monotonic() - start
        for process in running:
            with suppress(psutil.Error):
                if waited > _GRACE_SECONDS:
                    process.kill()
                elif process not in asked:
                    process.terminate()
        asked.update(running)
        if waited > 2 * _GRACE_SECONDS:  # what is left waits for a disk, or is another user's
            return
        time.sleep(0.005)


def _found(marks: Marks) -> list[Any]:
    """List the workers first, so that none reacts to the end of its program by starting another.

    A program may leave its worker's session, clear its environment or lose its parent, and is found
    unless it does all three.
    """
    import psutil

    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            is_in_session = os.name == "posix" and os.getsid(process.pid) in marks.values()
            if is_in_session or not marks.keys().isdisjoint(process.environ()):
                found += [process, *process.children(recursive=True)]
    return sorted(found, key=lambda process: process.pid not in marks.values())


def _is_running(process: Any) -> bool:
    import psutil

    with suppress(psutil.Error):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Guard:
    """A small process that waits for this one to end. A worker stuck in C code could not."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", __file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,
        )

    def watch(self, marks: Marks) -> None:
        """Name all the workers that there are now."""
        assert self._process.stdin
        with suppress(OSError):  # a run can do without its guard
            self._process.stdin.write(f"{json.dumps(marks)}\n".encode())

    def dismiss(self) -> None:
        self._process.kill()
        self._process.communicate()


if __name__ == "__main__":
    latest = "{}"
    for line in sys.stdin:
        latest = line
    end_programs(json.loads(latest))
