"""Search near a reference point from within Optuna, and pick trials near it.

It needs the ``optuna`` extra. Storage, pruning, stopping rules and dashboards stay Optuna's.
"""

import secrets
import zlib
from collections.abc import Callable, Sequence
from copy import deepcopy
from functools import cached_property
from threading import Lock
from typing import Any

import numpy as np

try:
    from optuna.distributions import BaseDistribution
    from optuna.samplers import BaseSampler, NSGAIISampler
    from optuna.study import Study, StudyDirection
    from optuna.trial import FrozenTrial, TrialState
except ImportError as error:
    raise ImportError('prefcore.optuna needs Optuna: pip install "optuna>=4"') from error

from prefcore import selection
from prefcore._inputs.checks import as_count, as_ref_points
from prefcore._inputs.names import PerObjective, in_order, names_in
from prefcore._inputs.units import as_units
from prefcore.algorithms.evaluations import Evaluations
from prefcore.algorithms.surrogate import memory, warn_of_size
from prefcore.algorithms.surrogate.proposals import Goal, propose
from prefcore.optuna._space import Space, latest_ranges

__all__ = ["ReferencePointSampler", "select"]

_ONE_AT_A_TIME = Lock()  # a proposal must know of the one before, also under n_jobs


class ReferencePointSampler(BaseSampler):
    """Propose trials with ``"surrogate"``, near a reference point.

    The directions come from the study, and the constraints from ``trial.set_constraint``. It learns
    to keep away from trials that failed or were pruned, and it repeats none that is running.

    Parameters
    ----------
    ref_point : array_like of shape (n_obj,) or (n_ref_points, n_obj), or dict
        The values that you wish for. A dict goes by the study's ``set_metric_names``.
    radius : float, or one tolerance per objective, default 0.1
        The size of the region of interest, as in `prefcore.select`.
    scale : array_like of shape (n_obj,) or dict, optional
        The unit of each objective. Without one, distances are in raw units.
    seed : int, optional
        With a seed, one process repeats its trials exactly. Several processes may share one seed.
    constraints_func : callable, optional
        For Optuna 4, which has no ``set_constraint``. As in its own samplers, the function gets a
        finished trial and returns values that are all at most 0 if the trial is feasible.

    Notes
    -----
    A parameter that only some completed trials have is drawn at random, and so is one whose range
    keeps changing. After you change a range, the trials that lie within it still count.

    Examples
    --------
    >>> import optuna
    >>> def objective(trial):
    ...     x = trial.suggest_float("x", -5, 5)
    ...     return x**2, (x - 2) ** 2
    >>> sampler = ReferencePointSampler([0.0, 0.0], seed=0)
    >>> study = optuna.create_study(directions=["minimize"] * 2, sampler=sampler)
    >>> study.optimize(objective, n_trials=20)
    >>> round(select(study, [0.0, 0.0], k=1)[0].params["x"], 1)
    1.0
    """

    _keeper_of_constraints: BaseSampler | None = None

    def __init__(
        self,
        ref_point: PerObjective,
        *,
        radius: PerObjective = 0.1,
        scale: PerObjective | None = None,
        seed: int | None = None,
        constraints_func: Callable[[FrozenTrial], Sequence[float]] | None = None,
    ) -> None:
        self._preference = deepcopy({"ref_point": ref_point, "radius": radius, "scale": scale})
        self._seed = secrets.randbits(63) if seed is None else as_count(seed, "seed", 0)
        self._has_seen_size = False
        if constraints_func is not None:  # Optuna's own sampler stores them where its tools look
            self._keeper_of_constraints = NSGAIISampler(constraints_func=constraints_func)

    @cached_property
    def _proposed(self) -> dict[tuple[str, int], dict[str, Any]]:
        """By study and trial. A trial's own record lacks what it has not asked for yet."""
        return {}

    def after_trial(
        self, study: Study, trial: FrozenTrial, state: TrialState, values: Sequence[float] | None
    ) -> None:
        """Store the values of `constraints_func`."""
        if self._keeper_of_constraints:
            self._keeper_of_constraints.after_trial(study, trial, state, values)

    def before_trial(self, study: Study, trial: FrozenTrial) -> None:
        """Refuse a preference that does not fit the study, before any trial is spent on it."""
        self._checked(study)

    def infer_relative_search_space(
        self, study: Study, trial: FrozenTrial
    ) -> dict[str, BaseDistribution]:
        """Return the parameters that all completed trials share, and that have a choice."""
        shared = latest_ranges(study.get_trials(deepcopy=False))
        return {name: each for name, each in shared.items() if not each.single()}

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        """Propose the values of those parameters together."""
        if not search_space:
            return {}
        if not self._has_seen_size:
            self._has_seen_size = True
            warn_of_size(len(search_space))
        with _ONE_AT_A_TIME:
            proposal = self._proposal(study, trial.number, Space(search_space))
            self._proposed[study.study_name, trial.number] = proposal
        return proposal.copy()

    def _proposal(self, study: Study, number: int, space: Space) -> dict[str, Any]:
        wishes, radius, units = self._checked(study)
        finished, points, running = [], [], []
        for trial in study.get_trials(deepcopy=False):
            known = self._proposed.get((study.study_name, trial.number), {}) | trial.params
            if trial.number == number or not space.fits(known):
                continue
            if trial.state.is_finished():
                # What a failed trial never asked for cannot have mattered, so any value will do.
                finished.append(trial)
                points.append(space.point(known, seed=trial.number))
            elif trial.state == TrialState.RUNNING:
                running.append(space.point(known, seed=trial.number))
        X, pending = (np.reshape(rows, (-1, len(space.grain))) for rows in (points, running))
        seen = memory.trimmed(_evaluations(study, finished, X), wishes, units)
        goal = Goal(
            wishes=wishes,
            radius=radius,
            units=units,
            finds_units=False,
            seed=self._seed,
            grain=space.grain,
            snap=space.snap,
        )
        # Two processes may see the same trials at the same moment, but never the same number.
        [point] = propose(seen, pending, np.array([number]), goal)
        return space.parameters(point)

    def sample_independent(
        self,
        study: Study,
        trial: FrozenTrial,
        param_name: str,
        param_distribution: BaseDistribution,
    ) -> Any:
        """Draw at random, as for the first trial, which has yet to reveal the parameters."""
        random = np.random.default_rng([self._seed, trial.number, zlib.crc32(param_name.encode())])
        space = Space({param_name: param_distribution})
        return space.parameters(random.random(len(space.grain)))[param_name]

    def _checked(self, study: Study) -> tuple[np.ndarray, float, np.ndarray]:
        """Return the minimized reference points, the radius and the units."""
        n_obj = len(study.directions)
        if n_obj < 2:
            raise ValueError("This study has one objective. Create it with two or more directions.")
        ref_point, radius, scale = in_order(_names(study, self._preference), **self._preference)
        radius, scale = as_units(radius, scale, False, n_obj)
        wishes = as_ref_points(ref_point, n_obj) * _signs(study)
        return wishes, radius, np.ones(n_obj) if scale is None else scale


def select(
    study: Study, ref_point: PerObjective, k: int = 100, **keywords: Any
) -> list[FrozenTrial]:
    """Pick `k` completed, feasible trials near a reference point, whichever sampler made them.

    Parameters
    ----------
    study : optuna.Study
        Its directions say which objectives are maximized.
    ref_point : array_like or dict
        A dict goes by the study's ``set_metric_names``.
    k : int, default 100
    **keywords
        The other arguments of `prefcore.select`, such as `radius` and `scale`.

    Returns
    -------
    list of optuna.trial.FrozenTrial

    Examples
    --------
    >>> import optuna
    >>> study = optuna.create_study(directions=["maximize", "minimize"])
    >>> for values in [(0.90, 10), (0.95, 50), (0.94, 60), (0.99, 900)]:
    ...     study.add_trial(optuna.trial.create_trial(values=values))
    >>> [trial.number for trial in select(study, [0.96, 40], k=1, scale=[0.01, 10])]
    [1]
    """
    completed = study.get_trials(states=[TrialState.COMPLETE])
    _, violations = _constraints(completed)
    trials = [
        trial
        for trial, violation in zip(completed, violations, strict=True)
        if violation == 0 and np.isfinite(trial.values).all()
    ]
    if not trials:
        raise ValueError(
            f"There is nothing to select: of {len(completed):,} completed trials, none is feasible "
            "and has finite values. Run more trials, or check the constraints."
        )
    named: dict[str, Any] = {
        name: keywords[name] for name in ("radius", "scale") if name in keywords
    }
    named["ref_point"] = ref_point
    keywords |= dict(zip(named, in_order(_names(study, named), **named), strict=True))
    F = np.array([trial.values for trial in trials])
    return [trials[row] for row in selection.select(F, k=k, maximize=_signs(study) < 0, **keywords)]


def _names(study: Study, arguments: dict[str, Any]) -> list[str] | None:
    if study.metric_names is None and any(names_in(v, name) for name, v in arguments.items()):
        raise ValueError("To go by name, first name the objectives: study.set_metric_names([...]).")
    return study.metric_names


def _signs(study: Study) -> np.ndarray:
    return np.array([-1.0 if each == StudyDirection.MAXIMIZE else 1.0 for each in study.directions])


def _constraints(trials: Sequence[FrozenTrial]) -> tuple[np.ndarray, np.ndarray]:
    """Return a column for each constraint, with NaN where a trial did not set it, and their sum."""
    rows = [_constraints_of(trial) for trial in trials]
    names = sorted({name for row in rows for name in row})
    G = np.reshape(
        [[row.get(name, np.nan) for name in names] for row in rows], (len(rows), len(names))
    )
    return G, np.nansum(np.maximum(G, 0), axis=1)


def _constraints_of(trial: FrozenTrial) -> dict[str, float]:
    if hasattr(trial, "constraints"):  # since Optuna 5
        return trial.constraints
    return {str(j): value for j, value in enumerate(trial.system_attrs.get("constraints") or ())}


def _evaluations(study: Study, trials: Sequence[FrozenTrial], X: np.ndarray) -> Evaluations:
    signs = _signs(study)
    F = np.full((len(trials), len(signs)), np.nan)
    for row, trial in enumerate(trials):
        if trial.state == TrialState.COMPLETE:
            F[row] = trial.values * signs
    G, CV = _constraints(trials)
    CV[~np.isfinite(F).all(axis=1)] = np.inf
    return Evaluations(X, F, G, CV, np.array([t.number for t in trials], int))
