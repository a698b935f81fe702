"""The units of a study's work: a cell of the plan, and one run of it."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from prefcore.study.identity import Measure, Setup
from prefcore.study.problems.instances import Instance


@dataclass
class Combination:
    """A labelled set-up, and for each (set label, evaluations, radius) its measure and runs."""

    label: str
    problem: str
    pop_size: int
    setup: Setup
    instance: Instance
    rows: dict[tuple[str, int, float], tuple[Measure, int]] = field(default_factory=dict)

    @property
    def runs(self) -> int:
        return max(runs for _, runs in self.rows.values())

    @property
    def columns(self) -> dict[str, Any]:
        """What the table of results says of this cell."""
        setup = self.setup
        return {
            "algorithm": self.label,
            "problem": self.problem,
            "n_obj": setup.n_obj,
            "ref_point": setup.ref_point_label,
            "pop_size": self.pop_size,
        }


class Task(NamedTuple):
    """One search, and the values wanted of it."""

    setup: Setup
    instance: Instance
    run: int
    measures: tuple[Measure, ...]

    def __str__(self) -> str:
        return f"Run {self.run} of {self.setup}"
