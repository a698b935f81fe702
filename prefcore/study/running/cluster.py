"""Carry out jobs on a Dask cluster."""

import multiprocessing
import os
import threading
import uuid
from collections.abc import Sequence
from contextlib import ExitStack
from functools import partial
from itertools import islice
from typing import Any

from prefcore._workers.processes import Processes
from prefcore.study.running.progress import say
from prefcore.study.users_code.files import UsersFiles
from prefcore.study.users_code.jobs import Job, Outcomes, checked, new_processes, received

_JOBS_AT_THE_SCHEDULER = 2000
_IDLE_SECONDS = 5.0
# In a Dask worker: the process that waits for more jobs of one call, and what ends it.
_idle: dict[tuple[str, int], tuple[Processes, ExitStack]] = {}


def on_cluster(
    scheduler: str, progress: bool, files: UsersFiles | None, jobs: Sequence[Job]
) -> Outcomes:
    """Yield each job's outcome as soon as it is ready. Dask hands on a lost worker's jobs."""
    try:
        import distributed
        from distributed.comm import CommClosedError
    except ImportError:
        raise ValueError(
            'A scheduler needs Dask. Install it with: pip install "dask[distributed]"'
        ) from None
    contact = "scheduler_file" if scheduler.endswith(".json") else "address"
    if progress and contact == "scheduler_file" and not os.path.exists(scheduler):
        say(f"Waiting for a scheduler to write {scheduler}.")
    try:
        client = distributed.Client(**{contact: scheduler}, set_as_default=False)
    except OSError:
        raise ConnectionError(
            f"No Dask scheduler answers at {scheduler}. Start one, or check the address."
        ) from None
    with client:
        if progress and not client.nthreads():
            say("The scheduler has no workers yet. The runs start when one joins.")
        waiting, call = enumerate(jobs), uuid.uuid4().hex
        running = distributed.as_completed(loop=client.loop)

        def submit(count: int) -> None:
            for number, job in islice(waiting, count):
                sent = partial(_in_new_process, checked(job, files), call) if files else job
                # No arguments: Dask would search every nested tuple for tasks of its own.
                numbered = partial(_numbered, number, sent)
                running.add(client.submit(numbered, pure=False, priority=-number))

        submit(_JOBS_AT_THE_SCHEDULER)
        try:
            for future in running:
                number, outcome = future.result()
                yield number, received(outcome, jobs[number])
                submit(1)
        except (distributed.KilledWorker, distributed.CancelledError, CommClosedError) as error:
            raise ConnectionError(
                f"The cluster at {scheduler} lost its scheduler, or several workers in a row. "
                "Look at its logs."
            ) from error


def _numbered(number: int, job: Job) -> tuple[int, Any]:
    return number, job()


def _in_new_process(job: Job, call: str) -> Any:
    """A Dask worker outlives edits, so it leaves users' code to a process that serves one call."""
    key = (call, threading.get_ident())
    idle = _idle.pop(key, None)
    processes, stack = idle or _start()
    try:
        ((_, outcome),) = processes.outcomes([job])
        return outcome
    finally:
        # Nobody tells a worker that a study has ended, or was killed.
        _idle[key] = processes, stack
        timer = threading.Timer(_IDLE_SECONDS, _end_if_idle, [key])
        timer.daemon = True
        timer.start()


def _start() -> tuple[Processes, ExitStack]:
    # A daemon may start no process, for fear of orphans. Ours end when their parent does.
    multiprocessing.current_process().daemon = False
    stack = ExitStack()
    return stack.enter_context(new_processes(1)), stack


def _end_if_idle(key: tuple[str, int]) -> None:
    if idle := _idle.pop(key, None):
        idle[1].close()
