"""Keep a second search from a resume file that one is using."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from prefcore._inputs.warnings import warn
from prefcore._storage import PathLike, beside


@contextmanager
def locked(path: PathLike) -> Iterator[None]:
    """Hold the file's lock, which the system releases if this process is killed."""
    from filelock import FileLock, Timeout

    target = Path(os.path.realpath(path))
    if not target.name or not target.parent.is_dir():  # writing will say what is wrong
        yield
        return
    lock = FileLock(beside(target, "lock"), timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise RuntimeError(
            f"{path} is in use by another search that is still running. Wait for that one, stop "
            "it, or give this one a file of its own."
        ) from None
    except NotImplementedError:
        warn(f"The file system of {path} has no locks. Take care that no other search uses it.")
    except OSError:  # a folder that cannot be written to has nothing to protect
        pass
    try:
        if lock.is_locked:
            for draft in target.parent.glob(beside(target, "*.tmp").name):  # of a killed run
                with suppress(OSError):
                    draft.unlink()
        yield
    finally:
        if lock.is_locked:
            with suppress(OSError):
                os.unlink(lock.lock_file)
            lock.release()
