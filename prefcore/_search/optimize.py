"""One call to solve a problem."""

import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from prefcore._inputs.checks import as_count, as_flag
from prefcore._inputs.names import PerObjective
from prefcore._inputs.warnings import OutcomeWarning, warn
from prefcore._search.compiled_loop import run_compiled
from prefcore._search.initial import earlier_work, start_from
from prefcore._search.policy import Policy, as_policy
from prefcore._search.progress import progress_bar
from prefcore._search.python_loop import PythonLoop
from prefcore._search.recheck import rechecked
from prefcore._search.result import Result
from prefcore._search.saving import resume_file
from prefcore._search.saving.autosave import Saver
from prefcore._search.saving.lock import locked
from prefcore._search.search import Search
from prefcore._search.settings import NO_HISTORY, POP_SIZE, Default, SearchSettings, own_options
from prefcore.algorithms import Algorithm, get_algorithm
from prefcore.problems import BuiltinProblem
from prefcore.problems.user import Objectives, as_task

_RAISE = Default("raise")


def optimize(
    problem: Any,
    ref_point: PerObjective,
    algorithm: str | Algorithm = "R-NSGA-II",
    *,
    pop_size: int | Default[int] = POP_SIZE,
    max_evals: int = 50_000,
    seed: int = 0,
    preset: str = "standard",
    bounds: ArrayLike | Mapping[str, Any] | None = None,
    vectorized: bool = False,
    constraints: Callable[[Any], Any] | bool | None = None,
    maximize: PerObjective = False,
    normalize: bool = False,
    scale: PerObjective | None = None,
    progress: bool | None = None,
    checkpoints: Iterable[int] = (),
    callback: Callable[[Result], object] | None = None,
    workers: int | None = None,
    resume: str | os.PathLike[str] | None = None,
    initial: Any = None,
    integer: ArrayLike | None = None,
    timeout: float | None = None,
    on_error: str | Default[str] = _RAISE,
    history: bool | Default[bool] = NO_HISTORY,
    allowed: Any = None,
    **options: Any,
) -> Result:
    """Search near a reference point, and keep every non-dominated solution on the way.

    Parameters
    ----------
    problem : BuiltinProblem, pymoo Problem or callable
        A function takes a decision vector and returns its objective values. An evaluation that
        returns NaN or infinity counts as spent and infeasible. A function compiled with numba
        runs inside the compiled loop, if its `constraints` are compiled too.
    ref_point : array_like of shape (n_obj,), or dict
        The decision maker's wish, attainable or not. "auto", "surrogate" and R-NSGA-II take a list
        of them too. A dict names the objectives. The function may then return a dict, whose other
        keys go into the history, and `maximize`, `scale` and `radius` may go by name.
    algorithm : str or Algorithm, default "R-NSGA-II"
        Try "surrogate" for up to 1,000 evaluations, and "auto" for more. They need no `pop_size`,
        and take the `k` and `radius` that you will select with, and a `batch_size` for many
        workers. The others are "R-NSGA-II", "r-NSGA-II", "g-NSGA-II", "PBEA", "R-MEAD2",
        "MOEA/D-NUMS", and three that ignore the reference point: "NSGA-II", "IBEA" and "MOEA/D".
        Letter case matters.
    pop_size : int, default 100
        Population size, at least 4.
    max_evals : int, default 50_000
        Exactly this many evaluations are spent. A shorter run is the start of a longer one. "auto"
        and "surrogate" repeat no point, and so end early if a grid of whole numbers is exhausted.
    seed : int, default 0
        Seed of all random choices.
    preset : {"standard", "paper"}, default "standard"
        "paper" runs the algorithms as Tanabe (2023) did, quirks included.
    bounds : list or dict of (low, high), optional
        A (lower, upper) pair per variable. A function needs them. A dict names the variables: the
        function then gets a dict, and `integer` and `initial` may go by name.
    vectorized : bool, default False
        Whether the function takes and returns tables, one row per solution.
    constraints : callable or True, optional
        A function, called like `problem`, whose values are all at most 0 for a feasible
        solution. True says that `problem` itself returns the pair (objectives, constraints).
        Feasible solutions beat infeasible ones, and these are ranked by their summed violation.
        A constraint does not keep a point from being evaluated: `allowed` does.
    maximize : bool or list of bool, default False
        Which objectives are maximized. It applies to the reference point too.
    normalize : bool, default False
        Divide each objective by its range in the archive, in the search and in
        `Result.select`. Those ranges change as the search goes on, so prefer `scale`. "auto"
        and "surrogate" spend some evaluations on the ends of the front, and take those ranges.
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
        Keep the progress in this file, and go on from it if it exists. Only `max_evals`,
        `workers`, `timeout`, `on_error` and `history` may differ from the call that wrote it.
    initial : array_like of shape (n, n_var), Result, Archive, Solutions or path, optional
        Earlier work to start from. Decision vectors are evaluated first. Solutions that come with
        their values, also from a saved archive or a `resume` file, cost none of the budget and
        keep their ids. A `constraints` function is called for each of them. Those that today's
        bounds or rules forbid are never picked, though "surrogate" learns from them.
    integer : True, list of bool, or list of int, optional
        Which variables are whole numbers: all, a flag for each, or their positions from 0.
    timeout : float, optional
        The most seconds for one evaluation, which then runs in a worker process. At that limit it
        is stopped, with the programs that it started, and has failed.
    on_error : {"raise", "skip"}, default "raise"
        With "skip", an exception, a dead worker or a time limit counts as NaN does, and one warning
        sums up the failures. If the whole first batch fails, its error is raised all the same.
    history : bool, default False
        Whether to keep every evaluation, for `Result.history`.
    allowed : str, callable, or a list of them, optional
        Rules on the variables that no evaluation breaks, for "surrogate" alone. A text is a linear
        rule, such as ``"a + b + c == 100"``, in which variables without names are x1, x2, ... A
        function gets one design, returns True or False, and is called very often.
    **options
        The algorithm's own settings, such as ``epsilon=0.01``.

    Returns
    -------
    Result

    Notes
    -----
    If the problem raises an exception, or on Ctrl-C, the exception passes on with what was found
    so far as its attribute ``partial_result``. A note on the exception names the point.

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
    scale, workers, resume, initial, integer, timeout, on_error, history, allowed = own_options(
        algorithm,
        options,
        scale=scale,
        workers=workers,
        resume=resume,
        initial=initial,
        integer=integer,
        timeout=timeout,
        on_error=on_error,
        history=history,
        allowed=allowed,
    )
    policy = as_policy(workers, timeout, on_error)
    if isinstance(problem, BuiltinProblem):
        policy = Policy(skips=policy.skips)  # it is evaluated sooner than it is sent to a worker
    keeps_history = history is not None and as_flag(history, "history")
    if not isinstance(resume, str | os.PathLike | None):
        raise TypeError(f'resume must name a file, such as "run.npz", but is {resume!r}.')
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
        allowed=allowed,
    ).checked(objectives.n_obj)
    settings = _with_own_whole_numbers(settings, objectives)
    objectives = objectives.with_dicts(settings.integer)
    search = Search(settings, max_evals, checkpoints, callback, objectives.about)
    earlier, next_id = (None, 0) if initial is None else earlier_work(search, initial)

    with nullcontext() if resume is None else locked(resume):
        is_resumed = resume is not None and resume_file.go_on(search, resume)
        if earlier is not None and not is_resumed:
            is_same = getattr(initial, "found_for", None) is problem
            earlier, G = rechecked(earlier, objectives, policy, is_same)
            start_from(search, earlier, next_id, G)
        if keeps_history or policy.skips:
            search.keep_log(keeps_history)
        if policy.skips:
            search.checks.keep_quiet()
        if resume is not None and not is_resumed:  # find out now if it cannot be written
            resume_file.FORMAT.write(resume, resume_file.as_arrays(search))
        saver = None if resume is None else Saver(resume, search)
        _spend_budget(search, objectives, policy, saver, progress)

    result = search.result()
    result.found_for = problem if objectives.has_constraints else None
    _warn_of_outcome(search, result, policy)
    return result


def _with_own_whole_numbers(settings: SearchSettings, objectives: Objectives) -> SearchSettings:
    """A pymoo problem would cut off the fraction, and so evaluate another point than is stored."""
    own = np.flatnonzero(objectives.integer or ()).tolist()
    if not (left_out := sorted(set(own) - set(settings.integer))):
        return settings
    warn(
        f"integer leaves out the variables {left_out} (counting from 0), which this pymoo problem "
        "declares as whole numbers. They stay whole. To free them, change the problem."
    )
    return replace(settings, integer=sorted([*settings.integer, *left_out]))


def _spend_budget(
    search: Search, objectives: Objectives, policy: Policy, saver: Saver | None, progress: Any
) -> None:
    """Take turns in Python for as long as that is needed, and in machine code where possible."""
    budget = int(search.max_evals - search.n_given)
    try:
        with (
            progress_bar(search.algorithm.name, budget, progress) as report,
            PythonLoop(search, objectives, report, policy, saver) as python,
        ):
            report(search.result().n_evals if saver else 0)
            while search.remaining and (saver or not policy.is_local or search.needs_python):
                python.turn()
            run_compiled(python)
            while search.remaining:
                python.turn()
    except BaseException as error:
        vars(error)["partial_result"] = so_far = search.result()
        error.add_note(
            f"prefcore: the {so_far.n_evals:,} evaluations so far are in this exception's "
            "partial_result (at a prompt or in a notebook: sys.last_value.partial_result)."
        )
        raise


def _warn_of_outcome(search: Search, result: Result, policy: Policy) -> None:
    log = search.log
    if log and log.failures and (policy.skips or log.has_errors):
        warn(log.summary(search.archive.n_added), OutcomeWarning)
    if not len(search.archive):
        warn(
            f"No feasible solution was found in {result.n_evals:,} evaluations, so the archive is "
            f"empty. The least violation is {result.population.CV.min():.3g}: see "
            "result.population. Raise max_evals, or check the constraints (at most 0 is feasible).",
            OutcomeWarning,
        )
    if search.exhausted_at == search.archive.n_added:
        cause = "Every point of the whole-number grid has been evaluated"
        if search.settings.allowed:
            cause = "No further point was found that keeps the rules"
        warn(f"{cause}, so the search ended after {result.n_evals:,} evaluations.", OutcomeWarning)
    search.warn_of_penalties()
