"""Look at the solution sets behind a stored value."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from prefcore._inputs.checks import as_positive
from prefcore.study import _checks as check
from prefcore.study.planning.cells import Task
from prefcore.study.planning.plan import Plan, follow_edits
from prefcore.study.running.scoring import draw_sets
from prefcore.study.users_code.jobs import one_by_one


def replay(
    plan: Plan,
    run: int = 0,
    *,
    evaluations: int | None = None,
    radius: float | None = None,
    where: dict[str, Any] | None = None,
) -> dict[str, np.ndarray]:
    """Repeat one run, and return the very solution sets that the study scores.

    Parameters
    ----------
    plan : Plan
        With one algorithm, problem, reference point and population size, unless `where` says
        which.
    run : int, default 0
        The run's number, as in the ``run`` column.
    evaluations : int, optional
        The checkpoint. By default the plan's last.
    radius : float, optional
        By default the plan's first.
    where : dict, optional
        Values of the columns ``algorithm``, ``problem``, ``n_obj``, ``ref_point`` and
        ``pop_size``. Other keys are ignored, so a row of the results will do.

    Returns
    -------
    dict
        The objective vectors of each solution set of the plan, by label.

    Examples
    --------
    >>> plan = Plan(
    ...     algorithms="PBEA", problems="DTLZ2", max_evals=2000, k=5, solution_sets=["POP", "UA-PP"]
    ... )
    >>> {label: F.shape for label, F in replay(plan, run=3).items()}
    {'POP': (100, 2), 'UA-PP': (5, 2)}
    """
    follow_edits(plan)
    given = {} if where is None else dict(where)
    cells = [
        cell
        for cell in plan.expansion.cells
        if all(given.get(key, value) == value for key, value in cell.columns.items())
    ]
    if len(cells) > 1:  # an algorithm that is told the radius has a search for each
        first = next(iter(cells[0].rows))[2] if radius is None else radius
        fitting = [cell for cell in cells if any(name[2] == first for name in cell.rows)]
        cells = fitting if all(cell.columns == cells[0].columns for cell in cells) else cells
    if len(cells) != 1:
        raise ValueError(
            f"replay repeats one run, but the plan has {len(cells)} combinations of algorithm, "
            "problem, reference point and population size to choose from. Give it a plan with one, "
            "or name one in `where`."
        )
    (cell,) = cells
    with check.blame("run"):
        run = check.whole(check.plain(run), 0)
    measures = [measure for measure, _ in cell.rows.values()]
    with check.blame("evaluations"):
        last = max(measure.evaluations for measure in measures)
        evaluations = last if evaluations is None else check.whole(check.plain(evaluations))
    with check.blame("radius"):
        radius = measures[0].radius if radius is None else as_positive(radius)
    wanted = {
        label: measure._replace(evaluations=evaluations, radius=radius)
        for (label, _, _), (measure, _) in cell.rows.items()
    }
    task = Task(cell.setup, cell.instance, run, tuple(wanted.values()))
    cell.instance.points("targets", radius)  # here, so that the plan keeps a pooled front
    ((_, sets),) = one_by_one([_Replay(task)], cell.instance.files)
    signs = cell.instance.signs
    return {label: sets[position] * signs for position, label in enumerate(wanted)}


@dataclass(frozen=True)
class _Replay:
    task: Task

    def __call__(self) -> dict[int, np.ndarray]:
        sets: dict[int, np.ndarray] = {}
        draw_sets(self.task, lambda position, F, _: sets.update({position: F}))
        return sets

    def __str__(self) -> str:
        return str(self.task)
