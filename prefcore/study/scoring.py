"""Carry out one run: search once, and draw and score solution sets at its checkpoints."""

import warnings
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

from prefcore import igd_plus, optimize
from prefcore.algorithms.result import Result
from prefcore.problems import get_problem
from prefcore.study.identity import SCORING_VERSION, Measure, Task
from prefcore.study.lookup import find_algorithm
from prefcore.study.solution_sets import Snapshot, set_function


def score(task: Task) -> np.ndarray:
    """Return IGD+-C for each measure of a task. An empty set scores infinity."""
    values = np.full(len(task.measures), np.nan, dtype=np.float32)

    def record(position: int, F: np.ndarray, snapshot: Snapshot) -> None:
        scale = snapshot.problem.scale
        values[position] = igd_plus(F / scale, snapshot.targets / scale) if len(F) else np.inf

    draw_sets(task, record)
    return values


def draw_sets(task: Task, receive: Callable[[int, np.ndarray, Snapshot], None]) -> None:
    """Run the search, and hand each measure's position, solution set and snapshot to `receive`."""
    _require_same_code(task)
    setup = task.setup
    problem = get_problem(setup.problem, setup.n_obj, scale=setup.scale)
    ref_points = _frozen(np.array(setup.ref_points))
    seed = setup.run_seed(task.run)
    due: dict[int, list[tuple[int, Measure]]] = defaultdict(list)
    for position, measure in enumerate(task.measures):
        due[measure.evaluations].append((position, measure))
    radii = {measure.radius for measure in task.measures}
    targets = {radius: _frozen(problem.roi_points(ref_points, radius)) for radius in radii}

    def at_checkpoint(result: Result) -> None:
        archive = _frozen(result.archive.F)
        for position, measure in due[result.n_evals]:
            snapshot = Snapshot(
                archive=archive,
                problem=problem,
                ref_points=ref_points,
                radius=measure.radius,
                evaluations=measure.evaluations,
                targets=targets[measure.radius],
                seed=measure.seed(seed),
                _result=result,
                scale=None if setup.scale is None else problem.scale,
            )
            draw = set_function(measure.rule.kind)
            F = draw(snapshot, **measure.rule.options) if len(archive) else archive
            receive(position, np.asarray(F, dtype=float), snapshot)

    options: dict[str, Any] = {"scale": setup.search_scale} | setup.settings
    with warnings.catch_warnings():
        # In a study, finding nothing feasible is an outcome and has a score.
        warnings.filterwarnings("ignore", "No feasible solution")
        optimize(
            problem,
            ref_points,
            find_algorithm(setup.algorithm),
            pop_size=setup.pop_size,
            max_evals=max(due),
            seed=seed,
            normalize=setup.normalize,
            checkpoints=sorted(due),
            callback=at_checkpoint,
            progress=False,
            **options,
        )


def _frozen(array: np.ndarray) -> np.ndarray:
    """Keep one solution set's function from changing what the next one sees."""
    array.flags.writeable = False
    return array


def _require_same_code(task: Task) -> None:
    """Refuse a task from another prefcore, as a worker on a cluster may be sent."""
    setup = task.setup
    rules = {measure.rule.kind: measure.rule.version for measure in task.measures}
    versions = [
        ("the scoring", setup.scoring_version, SCORING_VERSION),
        (setup.algorithm, setup.algorithm_version, find_algorithm(setup.algorithm).version),
        (setup.problem, setup.problem_version, get_problem(setup.problem, setup.n_obj).version),
        *(
            (kind, version, set_function(kind).__dict__["solution_set_version"])
            for kind, version in rules.items()
        ),
    ]
    for name, wanted, installed in versions:
        if wanted != installed:
            raise ValueError(
                f"The study needs version {wanted} of {name}, but this worker has version "
                f"{installed}. Install the same prefcore everywhere."
            )
