"""The mean cost of a run of the paper's plan, against one run of pymoo's R-NSGA-II."""

import tempfile
import time

import numpy as np

from benchmarks.timing import row
from benchmarks.workloads import pymoo_seconds
from prefcore import paper
from prefcore.study.planning.cells import Task
from prefcore.study.running.execution import computed
from prefcore.study.running.scoring import score
from prefcore.study.storage.matching import PlanValues
from prefcore.study.storage.store import Store

SAMPLE = 200


def _warm_up(task: Task) -> None:
    """Load the task's kernels, weights and regions, which a study does once a process."""
    one_a_radius = {each.radius: each._replace(evaluations=1000) for each in task.measures}
    score(task._replace(measures=tuple(one_a_radius.values())))


def measure() -> list[dict]:
    plan = paper.plan()
    values = PlanValues(plan)
    tasks = values.missing_tasks()
    sample = [tasks[i] for i in np.random.default_rng(0).choice(len(tasks), SAMPLE, replace=False)]
    for task in sample:
        _warm_up(task)
    with tempfile.TemporaryDirectory() as folder:
        store = Store(folder)
        store.create()
        start = time.process_time()
        for rows in computed(sample, workers=1, scheduler=None, progress=False):
            store.append(rows, plan)
            values.fill(rows)
        seconds = (time.process_time() - start) / SAMPLE
    return [
        row(
            f"One run, mean of {SAMPLE} random ones",
            seconds,
            "pymoo RNSGA2, population 100",
            pymoo_seconds(100),
            most=1 / 30,
        )
    ]
