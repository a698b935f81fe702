"""A rough model of how long runs take. It sizes batches and estimates; it changes no value."""

from prefcore.study.identity import Task


def estimated_seconds(task: Task) -> float:
    """Estimate a task's time on one core, from microseconds fitted to runs of the paper's plan."""
    setup = task.setup
    evaluations = max(measure.evaluations for measure in task.measures)
    search = evaluations * (0.15 + 0.2 * setup.n_obj + 0.0007 * setup.pop_size)
    selections = sum(
        150 + 0.0006 * measure.rule.options.get("k", 0) * measure.rule.options.get("iterations", 0)
        for measure in task.measures
    )
    return 1e-6 * (1000 + search + selections)


def duration(seconds: float) -> str:
    """Write a length of time in the largest unit that suits it.

    Examples
    --------
    >>> duration(4.2), duration(600), duration(9000)
    ('4 s', '10 min', '2.5 h')
    """
    if seconds < 120:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"
