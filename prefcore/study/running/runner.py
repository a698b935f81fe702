"""Get a plan's results: reuse what is stored, and compute and store the rest."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import filelock
import pandas as pd
import pyarrow as pa

from prefcore._storage import cache_dir
from prefcore.study.planning.plan import Plan, follow_edits
from prefcore.study.running.estimates import estimated_seconds, preparing
from prefcore.study.running.execution import (
    check_resources,
    computed,
    local_workers,
    pooling_forecast,
)
from prefcore.study.running.progress import forecast, say
from prefcore.study.storage.matching import PlanValues
from prefcore.study.storage.shipped import shipped_folders, shipped_rows
from prefcore.study.storage.store import Cache, Store

Folder = str | os.PathLike[str]


def run_study(
    plan: Plan,
    out: Folder,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    reuse: bool | Sequence[Folder] = False,
    progress: bool = True,
) -> pd.DataFrame:
    """Run a plan into a folder. Only what the folder lacks is computed, so a second call resumes.

    Parameters
    ----------
    plan : Plan
    out : path
        The study's folder. While another process works in it, this one waits.
    workers : int, optional
        The number of processes. By default every core that the work can keep busy.
    scheduler : str, optional
        The address of a Dask scheduler, or its ``.json`` scheduler file. Its workers do the runs.
    reuse : bool or list of path, default False
        Copy values in from the results that ship with prefcore (True), or from other folders.
    progress : bool, default True
        Show a time estimate and a progress bar on standard error.

    Returns
    -------
    DataFrame
        One row a value, in the order of the plan, with the columns ``algorithm, problem, n_obj,
        ref_point, pop_size, run, evaluations, radius, solution_set, igd_plus_c``, and one for each
        of the plan's `indicators`. A solution set with no feasible member gets the worst score. If
        a reference front is pooled, the column ``front`` says in which rows.

    Examples
    --------
    >>> import tempfile
    >>> plan = Plan(algorithms="R-NSGA-II", problems="DTLZ2", runs=3, checkpoints=[200, 400])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     run_study(plan, folder, progress=False).shape
    (6, 10)
    """
    values = _values_of(plan)
    check_resources(workers, scheduler)
    sources = _reusable_rows(reuse)
    store = Store(out)
    use_fronts_of([out, *_folders(reuse)], plan)
    store.create()
    with _turn(store.folder, progress):
        stored = store.read()
        store.write_plan(plan)
        unused = int((values.slots(stored) < 0).sum())
        if progress and unused:
            say(
                f"{out} holds {unused:,} values that are not this plan's (other runs, settings or "
                "versions). They are kept, and not used."
            )
        values.fill(stored)
        del stored
        for rows in sources:
            if (used := values.fill(rows)).num_rows:
                store.append(used, plan)
        _complete(plan, values, store, workers, scheduler, progress, [store.fronts])
        _tidy(store)
    return values.frame()


def get_results(
    plan: Plan,
    *,
    compute: bool = True,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Return a plan's results, without a folder to look after. This is what the notebooks call.

    Values come from the results that ship with prefcore, from the study folders listed in the
    environment variable ``PREFCORE_RESULTS``, and from the user's cache (``PREFCORE_CACHE``).
    The rest are computed, after a time estimate, and cached.

    Parameters
    ----------
    plan : Plan
    compute : bool, default True
        If False, compute nothing, and return only the rows that are stored already.
    workers, scheduler, progress
        As in `run_study`.

    Returns
    -------
    DataFrame
        As from `run_study`.

    Examples
    --------
    >>> plan = Plan(algorithms="PBEA", problems="DTLZ2", pop_sizes=20, runs=2, max_evals=500)
    >>> get_results(plan, progress=False)[["algorithm", "ref_point", "run", "solution_set"]]
      algorithm   ref_point  run solution_set
    0      PBEA  (0.6, 0.4)    0        UA-PP
    1      PBEA  (0.6, 0.4)    1        UA-PP
    """
    values = _values_of(plan)
    check_resources(workers, scheduler)
    listed = [name for name in os.environ.get("PREFCORE_RESULTS", "").split(os.pathsep) if name]
    use_fronts_of([*_folders(True), *listed], plan)
    _fill(values, _reusable_rows(True))
    _fill(values, _reusable_rows(listed))
    if values.n_missing:
        # No lock: one notebook need not wait for another, and equal rows do no harm.
        cache = Cache(cache_dir() / "studies")
        values.fill(cache.read())
        if compute and values.n_missing:
            cache.create()
            _complete(plan, values, cache, workers, scheduler, progress, [])
            _tidy(cache)
    return values.frame()


def read_results(folder: Folder, *, partial: bool = False) -> pd.DataFrame:
    """Read the results of the plan that was last run into a folder.

    It needs no code of your own problems and indicators, and returns the scores of them as they
    were then. To find out whether they have changed since, run the plan again.

    If the folder has only scores of an earlier version of "auto", it returns those, says so, and
    names the version in the table's ``attrs["earlier_versions"]``. It never mixes two versions.

    Parameters
    ----------
    folder : path
    partial : bool, default False
        Return what there is of an unfinished study, which is otherwise an error.

    Returns
    -------
    DataFrame
        As from `run_study`.

    Examples
    --------
    >>> import tempfile
    >>> plan = Plan(algorithms="R-NSGA-II", problems="DTLZ2", runs=2, max_evals=300)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     run_study(plan, folder, progress=False).equals(read_results(folder))
    True
    """
    store = Store(folder)
    values = PlanValues(store.read_plan(as_run=True))
    values.fill(rows := store.read())
    earlier: dict[str, int] = {}
    if values.n_missing:
        values.accept_earlier_weights()
        earlier = values.accept_earlier_versions(rows)
        values.fill(rows)
    if not partial:
        values.require_complete(folder)
    results = values.frame()
    for name, version in earlier.items():
        results.attrs["earlier_versions"] = earlier
        say(
            f"The scores of {name} in {folder} are those of its version {version}, and today's "
            "searches differently. Run the study again to compute today's."
        )
    return results


def preview(
    plan: Plan, out: Folder, workers: int | None, scheduler: str | None, reuse: bool
) -> str:
    """Say what `run_study` would compute, and write nothing."""
    check_resources(workers, scheduler)
    values = PlanValues(plan)
    _fill(values, [Store(out).read(), *_reusable_rows(reuse)])
    size = f"The plan has {plan.n_runs:,} runs and {plan.n_values:,} values."
    if not (tasks := values.missing_tasks()):
        return f"{size} Nothing is left to compute."
    seconds = sum(map(estimated_seconds, tasks))
    cores = None if scheduler else local_workers(workers, seconds)
    text = f"{size} {forecast(len(tasks), seconds, cores, preparing(tasks))}"
    instances = dict.fromkeys(task.instance for task in tasks)
    runs = {run.key: run for instance in instances for run in instance.long_runs}.values()
    places = [Store(each).fronts for each in (out, *_folders(reuse), cache_dir())]
    missing = [run for run in runs if run.read(places) is None]
    return f"{text} Before them come {pooling_forecast(missing)}" if missing else text


def use_fronts_of(folders: Sequence[Folder], plan: Plan) -> None:
    """Have new runs scored against the same pooled fronts as the values in these folders."""
    for instance in {cell.instance for cell in plan.expansion.cells}:
        instance.sources = [Store(folder).fronts for folder in folders]


def _folders(reuse: bool | Sequence[Folder]) -> Sequence[Folder]:
    if reuse is True:
        return list(shipped_folders().values())
    return [reuse] if isinstance(reuse, str | os.PathLike) else reuse or []


def _reusable_rows(reuse: bool | Sequence[Folder]) -> Iterator[pa.Table]:
    """Check the folders now, and read each only when its rows are asked for."""
    if reuse is True:
        return map(shipped_rows, shipped_folders().values())
    stores = [Store(folder) for folder in _folders(reuse)]
    for store in stores:
        store.require_study()
    return map(Store.read, stores)


def _values_of(plan: Plan) -> PlanValues:
    if not isinstance(plan, Plan):
        raise TypeError(
            f"plan must be a Plan, not {type(plan).__name__}. Use Plan(...), Plan.load(path) or "
            "prefcore.paper.plan()."
        )
    follow_edits(plan)
    return PlanValues(plan)


def _fill(values: PlanValues, sources: Iterable[pa.Table]) -> None:
    for rows in sources:
        values.fill(rows)
        if not values.n_missing:
            return


def _complete(
    plan: Plan,
    values: PlanValues,
    store: Store,
    workers: int | None,
    scheduler: str | None,
    progress: bool,
    fronts: list[Path],
) -> None:
    if tasks := values.missing_tasks():
        with closing(computed(tasks, workers, scheduler, progress, fronts)) as batches:
            for rows in batches:
                store.append(rows, plan)
                values.fill(rows)
        if edited := plan.expansion.files and plan.expansion.files.edited():
            raise ValueError(
                f"{edited[0]} was edited while the study ran. The scores are stored for the code "
                "as it was. Make the plan again, and run it, for those of the code as it is."
            )


def _tidy(store: Store) -> None:
    # Every value is stored by now, so a disk too full for the merged file is no failure.
    with suppress(OSError):
        store.compact()


@contextmanager
def _turn(folder: Path, progress: bool) -> Iterator[None]:
    """Wait for the folder. The system frees the lock of a killed process."""
    lock = filelock.FileLock(folder / ".lock")
    try:
        lock.acquire(timeout=0)
    except filelock.Timeout:
        if progress:
            say(f"Another process is working in {folder}. Waiting for it to finish.")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()
