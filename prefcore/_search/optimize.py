"""One call to solve a problem."""

import os
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from prefcore._inputs.checks import as_count
from prefcore._inputs.warnings import OutcomeWarning, warn
from prefcore._search.autosave import Saver
from prefcore._search.compiled_loop import run_compiled
from prefcore._search.initial import start_from
from prefcore._search.progress import Report, progress_bar
from prefcore._search.python_loop import PythonLoop
from prefcore._search.result import Result
from prefcore._search.resume_file import read_initial
from prefcore._search.search import Search
from prefcore._search.settings import POP_SIZE, Default, SearchSettings, own_options
from prefcore.algorithms import Algorithm, get_algorithm
from prefcore.problems import BuiltinProblem
from prefcore.problems.user import Objectives, as_task


def optimize(
    problem: Any,
    ref_point: ArrayLike,
    algorithm: str | Algorithm = "R-NSGA-II",
    *,
    pop_size: int | Default[int] = POP_SIZE,
    max_evals: int = 50_000,
    seed: int = 0,
    preset: str = "standard",
    bounds: ArrayLike | None = None,
    vectorized: bool = False,
    constraints: Callable[[np.ndarray], ArrayLike] | bool | None = None,
    maximize: ArrayLike = False,
    normalize: bool = False,
    scale: ArrayLike | None = None,
    progress: bool | None = None,
    checkpoints: Iterable[int] = (),
    callback: Callable[[Result], object] | None = None,
    workers: int | None = None,
    resume: str | os.PathLike[str] | None = None,
    initial: Any = None,
    integer: ArrayLike | None = None,
    **options: Any,
) -> Result:
    """Search near a reference point, and keep every non-dominated solution on the way.

    Parameters
    ----------
    problem : BuiltinProblem, pymoo Problem or callable
        A function takes a decision vector and returns its objective values. An evaluation that
        returns NaN or infinity counts as spent and infeasible. A function compiled with numba
        runs inside the compiled loop, if its `constraints` are compiled too.
    ref_point : array_like of shape (n_obj,)
        The decision maker's wish, attainable or not. "auto" and R-NSGA-II take a list of them too.
    algorithm : str or Algorithm, default "R-NSGA-II"
        "auto" is the one to try first. It needs no `pop_size`, and takes the `k` and `radius` that
        you will select with. The others are "R-NSGA-II", "r-NSGA-II", "g-NSGA-II", "PBEA",
        "R-MEAD2", "MOEA/D-NUMS", and "NSGA-II", which ignores the reference point. Letter case
        matters.
    pop_size : int, default 100
        Population size, at least 4.
    max_evals : int, default 50_000
        Exactly this many evaluations are spent. A shorter run is the start of a longer one.
    seed : int, default 0
        Seed of all random choices.
    preset : {"standard", "paper"}, default "standard"
        "paper" runs the algorithms as Tanabe (2023) did, quirks included.
    bounds : list of (low, high), optional
        A (lower, upper) pair per variable. A function needs them.
    vectorized : bool, default False
        Whether the function takes and returns tables, one row per solution.
    constraints : callable or True, optional
        A function, called like `problem`, whose values are all at most 0 for a feasible
        solution. True says that `problem` itself returns the pair (objectives, constraints).
        Feasible solutions beat infeasible ones, and these are ranked by their summed violation.
    maximize : bool or list of bool, default False
        Which objectives are maximized. It applies to the reference point too.
    normalize : bool, default False
        Divide each objective by its range in the archive, in the search and in
        `Result.select`. Those ranges change as the search goes on, so prefer `scale`. "auto"
        spends some evaluations on the ends of the front, and takes the ranges from those.
    scale : array_like of shape (n_obj,), optional
        The unit of each objective, such as ``[200, 2]`` if 200 euros matter as much as 2 kg. The
        search is the one that the objectives divided by it would get, and `Result.select` uses it.
    progress : bool, optional
        Whether to show a progress bar. By default it appears after two seconds, in a terminal
        or a notebook.
    checkpoints : iterable of int
        Evaluation counts at which `callback` is called. They do not change the search.
    callback : callable, optional
        Gets the `Result` that a run would return if the checkpoint were its budget. The archive
        in it is the live one, so copy what you want to keep.
    workers : int, optional
        Evaluate each batch in this many processes, or on the backend that
        ``joblib.parallel_config`` names. -1 means all cores. The result is the same as without.
    resume : path, optional
        Keep the progress in this file, and go on from it if it exists. Only `max_evals` and
        `workers` may differ from the call that wrote it.
    initial : array_like of shape (n, n_var), Result, Archive, Solutions or path, optional
        Earlier work to start from. Decision vectors are evaluated first. Solutions that come with
        their values, also from a saved archive or a `resume` file, cost none of the budget.
    integer : True, list of bool, or list of int, optional
        Which variables are whole numbers: all, a flag for each, or their positions from 0.
    **options
        The algorithm's own settings, such as ``epsilon=0.01``.

    Returns
    -------
    Result

    Notes
    -----
    If the problem raises an exception, or on Ctrl-C, the exception passes on with what was found
    so far as its attribute ``partial_result``.

    Examples
    --------
    >>> def two_wishes(x):
    ...     return x[0] ** 2, (x[0] - 2) ** 2
    >>> result = optimize(two_wishes, [0, 0], bounds=[(-5, 5)], pop_size=20, max_evals=1000)
    >>> result.select(k=1).X.round(1)
    array([[1.]])
    """
    objectives = as_task(problem, bounds, vectorized, constraints)
    algorithm, max_evals = get_algorithm(algorithm), as_count(max_evals, "max_evals")
    scale, workers, resume, initial, integer = own_options(
        algorithm,
        options,
        scale=scale,
        workers=workers,
        resume=resume,
        initial=initial,
        integer=integer,
    )
    workers = _as_workers(workers)
    settings = SearchSettings(
        algorithm=algorithm,
        bounds=objectives.bounds,
        ref_point=ref_point,
        pop_size=pop_size,
        seed=seed,
        preset=preset,
        maximize=maximize,
        normalize=normalize,
        scale=scale,
        integer=objectives.integer if integer is None else integer,
        options=options,
    )
    search = Search(settings.checked(objectives.n_obj), max_evals, checkpoints, callback)
    search.origin |= objectives.about
    if initial is not None:
        start_from(search, read_initial(initial))
    saver = None if resume is None else Saver(resume, search)
    try:
        with progress_bar(algorithm.name, max_evals, progress) as report:
            report(search.result().n_evals if saver else 0)
            _spend_budget(search, objectives, report, workers, saver)
    except BaseException as error:
        vars(error)["partial_result"] = so_far = search.result()
        error.add_note(
            f"prefcore: the {so_far.n_evals:,} evaluations so far are in this exception's "
            "partial_result (at a prompt or in a notebook: sys.last_value.partial_result)."
        )
        raise
    if not len(search.archive):
        warn(
            f"No feasible solution was found in {max_evals:,} evaluations, so the archive is "
            f"empty. The least violation is {search.result().population.CV.min():.3g}: see "
            "result.population. Raise max_evals, or check the constraints (at most 0 is feasible).",
            OutcomeWarning,
        )
    return search.result()


def _spend_budget(
    search: Search, objectives: Objectives, report: Report, workers: int, saver: Saver | None
) -> None:
    """Take turns in Python for as long as that is needed, and in machine code where possible."""
    if isinstance(objectives.problem, BuiltinProblem):
        workers = 1  # it is evaluated sooner than it is sent to a worker
    with PythonLoop(search, objectives, report, workers, saver) as python:
        while search.remaining and (saver or workers > 1 or search.needs_python):
            python.turn()
        run_compiled(python)
        while search.remaining:
            python.turn()


def _as_workers(workers: Any) -> int:
    if workers == -1:
        from joblib import cpu_count

        return int(cpu_count())
    return 1 if workers is None else as_count(workers, "workers")
