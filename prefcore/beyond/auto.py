"""What the chapter on "auto" tries it on: the tuned instances, and those set aside beforehand."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from prefcore.algorithms import Option, State, auto
from prefcore.algorithms.auto import memory
from prefcore.beyond.problems import ref_point_on
from prefcore.study import Snapshot, Variant, solution_set

__all__ = ["PARTS", "TUNED", "UNTOUCHED", "as_parts", "as_selected", "without"]

# Each entry is a problem and a reference point in its raw units. None is `ref_point_on`.
TUNED = (
    ("ZDT1", [0.3, 0.3]),
    ("ZDT2", [0.6, 0.4]),
    ("ZDT3", [0.3, 0.0]),
    ("ZDT4", [0.6, 0.4]),
    ("WFG4", [1.0, 1.2, 1.2]),
    ("WFG6", [1.0, 1.2, 1.2]),
    ("WFG9", [1.0, 1.2, 1.2]),
    ("DTLZ5", [0.5, 0.3, 0.2]),
    ("DTLZ7", None),
    ("convex-DTLZ2", [0.5, 0.3, 0.2]),
    ("rotated-DTLZ2", [0.5, 0.3, 0.2]),
    ("welded-beam", None),
    ("car-side-impact", None),
    ("water-resource", None),
)
UNTOUCHED = (
    ("ZDT6", [0.5, 0.4]),
    ("WFG1", [0.8, 1.2]),
    ("WFG2", [0.4, 0.8, 3.0]),
    ("WFG3", [1.4, 2.4]),  # dominated
    ("WFG5", [0.6, 2.4, 2.4]),
    ("WFG7", [1.2, 2.4, 3.6, 4.8, 6.0]),  # dominated
    ("WFG8", [1.2, 1.6]),
    ("linked-DTLZ2", [0.3, 0.7]),
    ("linked-DTLZ2", [0.7, 0.8, 0.6]),  # dominated
    ("valley-DTLZ2", [0.2, 0.5, 0.4]),
    ("fenced-DTLZ2", [0.4, 0.2, 0.6]),
    ("long-DTLZ2", [0.4, 0.7]),
    ("short-DTLZ3", [0.9, 0.7]),  # dominated
    ("DTLZ1", [0.02, 0.03, 0.04, 0.05, 0.02, 0.03, 0.04, 0.05]),
    ("DTLZ2", [0.3, 0.3, 0.3, 0.2, 0.2, 0.2, 0.2, 0.1, 0.1, 0.1]),
    ("DTLZ2", [-0.2, 0.5, 0.9]),  # its region is cut by the front's edge
)
PARTS = {
    "growth": memory.GROWTH,
    "lead of the targets": memory.LEAD,
    "wide targets": memory.WIDE,
    "turning": memory.TURNING,
    "one-variable moves": memory.SINGLE,
    "reuse of lengths": memory.REUSE,
    "differential moves": memory.DIFFERENTIAL,
    "shaped moves": memory.SHAPED,
    "broad search": memory.BROAD,
}
# Parts that "auto" no longer has, by the number that they had. Switching one off changes nothing.
_DROPPED = {"adaptive mix": 4}


def as_parts(instances: Sequence[Any]) -> list[dict[str, Any]]:
    """Turn pairs of a problem and a reference point, as in `TUNED`, into the `parts` of a plan.

    Examples
    --------
    >>> as_parts(TUNED[:1])
    [{'problems': 'ZDT1', 'n_obj': 2, 'ref_points': [0.3, 0.3]}]
    """
    pairs = [(name, point or ref_point_on(name, 3)) for name, point in instances]
    return [{"problems": name, "n_obj": len(z), "ref_points": list(z)} for name, z in pairs]


def without(part: str) -> Variant:
    """Return "auto" with one of `PARTS` switched off, for a plan.

    It also takes "adaptive mix", which an earlier version had. That is "auto" as it is.

    Examples
    --------
    >>> without("turning").label
    'without turning'
    """
    numbers = PARTS | _DROPPED
    if part not in numbers:
        raise ValueError(f'"auto" has no part {part!r}. Choose from {", ".join(PARTS)}.')
    return Variant(f"without {part}", f"{__name__}:_REDUCED", options={"part": numbers[part]})


def _switch_off(state: State) -> State:
    state = auto.prepare(state)
    memory.views(state).off[0] = 1 << int(state.options[-1])
    return state


_REDUCED = replace(
    auto.ALGORITHM,
    options={**auto.ALGORITHM.options, "part": Option(0, "Which part is switched off.")},
    prepare=_switch_off,
)


@solution_set(version=1)
def as_selected(snapshot: Snapshot, k: int, iterations: int) -> np.ndarray:
    """Return what `Result.select` gives a user: the selection in the units of the search.

    Examples
    --------
    >>> from prefcore.study import Plan
    >>> Plan(algorithms="auto", solution_sets="prefcore.beyond.auto:as_selected").n_runs
    124
    """
    chosen = snapshot._result.select(k, snapshot.radius, iterations=iterations, seed=snapshot.seed)
    return chosen.F * np.where(snapshot.problem.maximize, -1, 1)
