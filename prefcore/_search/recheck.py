"""Hold solutions that came with their values to the constraints of a new search."""

from contextlib import ExitStack
from dataclasses import replace
from typing import Any

import numpy as np

from prefcore._inputs.warnings import warn
from prefcore._search.outcomes import summed_violations
from prefcore._search.policy import Policy
from prefcore._search.returned import constraint_table
from prefcore._workers.failures import Failure, attempt
from prefcore.algorithms.evaluations import widened
from prefcore.problems.user import Objectives
from prefcore.solutions import Solutions


def rechecked(
    earlier: Solutions, objectives: Objectives, policy: Policy, is_same: bool
) -> tuple[Solutions, np.ndarray]:
    """Return the rows with today's violations, and each constraint's values.

    If those cannot be had, warn unless the problem `is_same` object.
    """
    rows, values = np.flatnonzero(np.inf > earlier.CV), np.empty((len(earlier), 0))
    if not len(rows):
        return earlier, values
    if objectives.constraints_alone is None:
        if objectives.has_constraints and not is_same:
            warn_of_trust()
        return earlier, values
    parts = [rows] if objectives.vectorized else np.split(rows, len(rows))
    X = np.asarray(earlier.X)
    arguments = [X[part] if objectives.vectorized else X[part][0] for part in parts]
    CV = np.array(earlier.CV, float)
    with ExitStack() as stack:
        if policy.is_local:
            outcomes: Any = enumerate(attempt(objectives.constraints_alone, x) for x in arguments)
        else:
            workers: Any = stack.enter_context(policy.workers(objectives.constraints_alone))
            outcomes = workers.outcomes(arguments)
        for number, G in outcomes:
            count = len(parts[number])
            if not isinstance(G, Failure):
                table = constraint_table(G, count)
                CV[parts[number]] = summed_violations(table, count)
                if np.size(table) >= count:  # or else the whole call has failed
                    table = np.array(table, float).reshape(count, -1)
                    values = widened(values, max(values.shape[1], table.shape[1]))
                    values[parts[number], : table.shape[1]] = table
            elif count == 1 and isinstance(G.error, policy.skipped):
                CV[parts[number]] = np.inf
            else:
                place = f"x = {X[parts[number][0]].tolist()}" if count == 1 else "the rows"
                G.error.add_note(
                    f"prefcore: this happened in the constraints, at {place} of initial."
                )
                raise G.error
    return replace(earlier, CV=np.where(np.isnan(CV), np.inf, CV)), values


def warn_of_trust() -> None:
    warn(
        "The solutions in initial cannot be checked against the constraints without evaluating "
        "them again, so those that were feasible still count as feasible. If the constraints have "
        "changed, give only their decision vectors, such as initial=earlier.archive.X."
    )
