"""Studies: many seeded runs, scored by IGD+-C, stored, and never computed twice."""

from prefcore.study.cells import paper_checkpoints
from prefcore.study.plan import Plan, Variant
from prefcore.study.ref_points import default_ref_point
from prefcore.study.replaying import replay
from prefcore.study.runner import get_results, read_results, run_study
from prefcore.study.solution_sets import Snapshot, SolutionSet, solution_set

__all__ = [
    "Plan",
    "Snapshot",
    "SolutionSet",
    "Variant",
    "default_ref_point",
    "get_results",
    "paper_checkpoints",
    "read_results",
    "replay",
    "run_study",
    "solution_set",
]
