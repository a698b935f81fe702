"""Compute tasks in batches: in this process, on this machine's cores, or on a Dask cluster."""

import functools
import os
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager, nullcontext
from itertools import islice
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pyarrow as pa

from prefcore._search.workers import Job, Outcomes, Workers
from prefcore._words import listing
from prefcore.study import _checks as check
from prefcore.study.lookup import described, folders, look_in
from prefcore.study.planning.cells import Task
from prefcore.study.problems.pooling import LongRun
from prefcore.study.running.estimates import duration, estimated_seconds, evaluating, preparing
from prefcore.study.running.progress import Progress, forecast, say
from prefcore.study.running.scoring import find_regions, score
from prefcore.study.storage.provenance import provenance
from prefcore.study.storage.store import batch_table

# What an interruption can cost each worker, against the number of files.
_BATCH_SECONDS = 3.0
_LEAST_BATCHES = 16
# For less work than this, starting other processes takes longer than it saves.
_WORTH_A_WORKER_SECONDS = 4.0
_BATCHES_AT_THE_SCHEDULER = 2000


def computed(
    tasks: Sequence[Task],
    workers: int | None,
    scheduler: str | None,
    progress: bool,
    fronts: Sequence[Path] = (),
) -> Generator[pa.Table, None, None]:
    """Estimate the time, then yield the rows of each batch as soon as it is ready.

    Fronts that must be pooled come first, and are kept in the folders `fronts` and in the cache.
    """
    seconds = sum(map(estimated_seconds, tasks))
    batches = _in_batches(tasks)
    if scheduler is None:
        workers = min(local_workers(workers, seconds), len(batches))

    def share(jobs: Sequence[Job]) -> Outcomes:
        sent = [functools.partial(_do, number, job, folders()) for number, job in enumerate(jobs)]
        return (
            _on_cluster(sent, scheduler, progress) if scheduler else _on_this_machine(sent, workers)
        )

    def pool(runs: list[LongRun]) -> Outcomes:
        if progress:
            say(f"First, {pooling_forecast(runs)}")
        return share(runs)

    if progress:
        say(forecast(len(tasks), seconds, workers, preparing(tasks)))
    instances = dict.fromkeys(task.instance for task in tasks)
    for instance in instances:
        instance.pool(fronts, pool)
    find_regions(tasks)
    if workers != 1:
        light = {instance: instance.for_workers() for instance in instances}
        batches = [[task._replace(instance=light[task.instance]) for task in b] for b in batches]
    outcomes = share([functools.partial(compute_batch, batch) for batch in batches])
    with closing(Progress(seconds, len(tasks), progress)) as bar, closing(outcomes):
        for number, (values, source) in outcomes:
            batch = batches[number]
            yield batch_table(batch, values, source)
            bar.advance(len(batch), sum(map(estimated_seconds, batch)))


def pooling_forecast(runs: Sequence[LongRun]) -> str:
    """Describe the long runs that are still missing of some fronts."""
    seconds = sum(evaluating(run.problem, run.max_evals, 100) for run in runs)
    names = listing(dict.fromkeys(run.problem.entry["label"] for run in runs))
    return (
        f"{len(runs)} long runs to pool a reference front for {names}, once: roughly "
        f"{duration(seconds)} of one core."
    )


def _in_batches(tasks: Sequence[Task]) -> list[list[Task]]:
    """Group consecutive tasks into batches of a few seconds, or less in a small study."""
    costs = [estimated_seconds(task) for task in tasks]
    limit = min(_BATCH_SECONDS, sum(costs) / _LEAST_BATCHES)
    batches: list[list[Task]] = []
    load = np.inf
    for task, cost in zip(tasks, costs, strict=True):
        if load + cost > limit:
            batches.append([])
            load = 0.0
        batches[-1].append(task)
        load += cost
    return batches


def check_resources(workers: int | None, scheduler: str | None) -> None:
    if workers is not None:
        with check.blame("workers"):
            check.whole(check.plain(workers))
        if scheduler is not None:
            raise ValueError("Give workers or scheduler, not both: a cluster has its own workers.")


def local_workers(workers: int | None, seconds: float) -> int:
    """Return `workers` if it is given, or else every core that so much work can use."""
    worthwhile = max(1, int(seconds / _WORTH_A_WORKER_SECONDS))
    return int(workers or min(joblib.cpu_count(), worthwhile))


def compute_batch(tasks: Sequence[Task]) -> tuple[np.ndarray, str]:
    """Return the values, in the order of the tasks and their measures, and where they come from."""
    values = []
    for task in tasks:
        with _blame(f"Run {task.run} of {task.setup}", bool(task.instance.own)):
            values.append(score(task))
    return np.concatenate(values), provenance()


def _do(number: int, job: Job, module_folders: Sequence[str]) -> tuple[int, Any]:
    look_in(module_folders)
    with _blame(str(job), True) if isinstance(job, LongRun) else nullcontext():
        return number, job()


@contextmanager
def _blame(run: str, has_users_code: bool) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{run} failed: {error}") from error
    except Exception as error:
        if not has_users_code:
            raise
        raise ValueError(f"{run} failed: {described(error)}") from error


def _on_this_machine(jobs: Sequence[Job], workers: int | None) -> Outcomes:
    """Yield each job's outcome as soon as it is ready."""
    if workers == 1:
        yield from (job() for job in jobs)
        return
    yield from Workers(workers, "loky").outcomes(jobs)


def _on_cluster(jobs: Sequence[Job], scheduler: str, progress: bool) -> Outcomes:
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
        waiting = enumerate(jobs)
        running = distributed.as_completed(loop=client.loop)

        def submit(count: int) -> None:
            for number, job in islice(waiting, count):
                # No arguments: Dask would search every nested tuple for tasks of its own.
                running.add(client.submit(job, pure=False, priority=-number))

        submit(_BATCHES_AT_THE_SCHEDULER)
        try:
            for future in running:
                yield future.result()
                submit(1)
        except (distributed.KilledWorker, distributed.CancelledError, CommClosedError) as error:
            raise ConnectionError(
                f"The cluster at {scheduler} lost its scheduler, or several workers in a row. "
                "Look at its logs."
            ) from error
