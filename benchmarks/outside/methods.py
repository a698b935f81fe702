"""Each method spends a budget on a task, through a function that records its evaluations.

The single-objective methods minimize the distance that IGD+ uses, to the reference point and in the
true units. BoTorch is told the region, and Optuna's multi-objective GP nothing of the wish. All
methods get each constraint's value. The peers start at the center of the bounds.
Their first steps and population size are the best of a few that were tried on the tuning functions.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from time import process_time
from typing import Any

import numpy as np

import prefcore as pc
from benchmarks.outside.problems import RADIUS, K, Task


class BudgetSpent(Exception):
    """Ends a peer's run at exactly its budget."""


class Recorder:
    """A task that counts and keeps its evaluations."""

    def __init__(self, task: Task, budget: int) -> None:
        self.task, self.budget, self.n_var = task, budget, len(task.bounds)
        self.F: list[np.ndarray] = []
        self.is_feasible: list[bool] = []
        self.cpu_times: list[float] = []
        self._known: dict[bytes, Any] = {}

    def evaluate(self, x: np.ndarray) -> tuple[np.ndarray, Any]:
        if len(self.F) == self.budget:
            raise BudgetSpent
        f, g = self.task.evaluate(x)
        self.F.append(f)
        self.cpu_times.append(process_time())
        self.is_feasible.append(g is None or bool((g <= 0).all()))
        return f, g

    def in_cube(self, u: np.ndarray) -> tuple[np.ndarray, Any]:
        """Evaluate a point of the unit cube. A peer that asks for it again is not charged."""
        if (key := np.asarray(u, float).tobytes()) not in self._known:
            lower, upper = self.task.bounds.T
            self._known[key] = self.evaluate(lower + np.clip(u, 0, 1) * (upper - lower))
        return self._known[key]

    def gaps(self, u: np.ndarray) -> np.ndarray:
        return (self.in_cube(u)[0] - self.task.ref_point) / self.task.scale

    def distance(self, u: np.ndarray) -> float:
        gaps = self.gaps(u)
        return float(np.linalg.norm(np.maximum(gaps, 0)) + min(gaps.max(), 0) + 0.001 * gaps.sum())


def ours(algorithm: str, recorder: Recorder, seed: int, **keys: Any) -> None:
    task = recorder.task
    pc.optimize(
        recorder.evaluate,
        task.ref_point,
        algorithm,
        bounds=task.bounds,
        constraints=True,
        scale=task.scale,
        max_evals=recorder.budget,
        seed=seed,
        progress=False,
        **keys,
    )


def cobyqa(recorder: Recorder, seed: int, first_radius: float = 0.45) -> None:
    """Start near the center, and anywhere after each convergence."""
    from scipy.optimize import NonlinearConstraint, minimize

    random, n_var = np.random.default_rng(seed), recorder.n_var
    limits = NonlinearConstraint(lambda u: recorder.in_cube(u)[1], -np.inf, 0)
    start = random.uniform(0.45, 0.55, n_var)
    while True:
        minimize(
            recorder.distance,
            start,
            method="COBYQA",
            bounds=[(0, 1)] * n_var,
            constraints=[limits] if recorder.task.n_constraints else [],
            options={"initial_tr_radius": first_radius, "final_tr_radius": 1e-4},
        )
        start = random.random(n_var)


def cma_es(recorder: Recorder, seed: int, first_step: float = 0.1) -> None:
    """Rank the feasible points first, and the others by their violation."""
    import cma

    def ranked(u: np.ndarray) -> float:
        g = recorder.in_cube(u)[1]
        violation = 0.0 if g is None else np.maximum(g, 0).sum()
        return 1e6 + float(violation) if violation else recorder.distance(u)

    center = np.full(recorder.n_var, 0.5)
    recorder.in_cube(center)
    options = {"seed": seed + 1, "verbose": -9, "bounds": [0, 1]}
    search = cma.CMAEvolutionStrategy(center, first_step, options)
    while True:
        asked = search.ask()
        search.tell(asked, [ranked(u) for u in asked])


def optuna_sampler(
    name: str, recorder: Recorder, seed: int, on_objectives: bool = False, **keys: Any
) -> None:
    """Minimize the distance or, with `on_objectives`, the objectives. It then takes no wish."""
    import optuna

    def objective(trial: optuna.Trial) -> list[float]:
        u = np.array([trial.suggest_float(f"u{j}", 0, 1) for j in range(recorder.n_var)])
        for j in range(recorder.task.n_constraints):
            trial.set_constraint(f"g{j}", float(recorder.in_cube(u)[1][j]))
        return recorder.gaps(u).tolist() if on_objectives else [recorder.distance(u)]

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(
        directions=["minimize"] * (len(recorder.task.scale) if on_objectives else 1),
        sampler=getattr(optuna.samplers, name)(seed=seed, **keys),
    )
    study.enqueue_trial({f"u{j}": 0.5 for j in range(recorder.n_var)})
    study.optimize(objective, n_trials=2 * recorder.budget)


def pymoo_rnsga2(recorder: Recorder, seed: int, pop_size: int = 10) -> None:
    from pymoo.algorithms.moo.rnsga2 import RNSGA2
    from pymoo.core.problem import ElementwiseProblem
    from pymoo.optimize import minimize

    task = recorder.task

    class InUnits(ElementwiseProblem):
        def _evaluate(self, u: np.ndarray, out: dict[str, Any]) -> None:
            f, g = recorder.in_cube(u)
            out["F"] = f / task.scale
            if g is not None:
                out["G"] = g

    first = np.random.default_rng(seed).random((pop_size, recorder.n_var))
    first[0] = 0.5
    wish = np.array([task.ref_point / task.scale])
    sizes = {"n_var": recorder.n_var, "n_obj": len(task.scale), "n_ieq_constr": task.n_constraints}
    problem = InUnits(**sizes, xl=0, xu=1)
    search = RNSGA2(wish, pop_size=pop_size, sampling=first, normalization="no")
    minimize(problem, search, ("n_eval", 2 * recorder.budget), seed=seed)


def botorch_nehvi(recorder: Recorder, seed: int) -> None:
    from benchmarks.outside.nehvi import search

    def outcomes(u: np.ndarray) -> np.ndarray:
        g = recorder.in_cube(u)[1]
        return np.append(recorder.gaps(u), [] if g is None else g)

    search(outcomes, recorder.n_var, len(recorder.task.scale), RADIUS, seed)


_OPTUNA_GP = partial(optuna_sampler, "GPSampler", deterministic_objective=True)
METHODS: dict[str, Callable[[Recorder, int], None]] = {
    "surrogate": partial(ours, "surrogate", k=K, radius=RADIUS),
    "auto": partial(ours, "auto", k=K, radius=RADIUS),
    "R-NSGA-II": partial(ours, "R-NSGA-II", pop_size=100),
    "COBYQA": cobyqa,
    "CMA-ES": cma_es,
    "Optuna's TPE": partial(optuna_sampler, "TPESampler", multivariate=True),
    "Optuna's GP": _OPTUNA_GP,
    "Optuna's multi-objective GP": partial(_OPTUNA_GP, on_objectives=True),
    "pymoo's R-NSGA-II": pymoo_rnsga2,
    "BoTorch's qLogNEHVI": botorch_nehvi,
}


def scores(method: Callable, task: Task, seed: int, budgets: tuple[int, ...]) -> dict[str, list]:
    """Run once, and put the evaluations up to each budget through the same selection.

    `seconds` is the CPU time from one evaluation to the next. The functions add next to nothing.
    """
    recorder = Recorder(task, max(budgets))
    with suppress(BudgetSpent):
        method(recorder, seed)
    F, is_feasible = np.array(recorder.F), np.array(recorder.is_feasible)
    return {
        "igd_plus": [task.score(F[:budget][is_feasible[:budget]], seed) for budget in budgets],
        "seconds": [np.diff(recorder.cpu_times[:budget]).mean() for budget in budgets],
    }
