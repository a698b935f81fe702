"""Studies: many seeded runs, scored by indicators, stored, and never computed twice."""

from prefcore.study.indicators import find_indicator, study_indicator
from prefcore.study.planning.expansion import paper_checkpoints
from prefcore.study.planning.plan import Plan, Variant
from prefcore.study.planning.ref_points import default_ref_point
from prefcore.study.problems.entries import study_problem
from prefcore.study.running.replay import replay
from prefcore.study.running.runner import get_results, read_results, run_study
from prefcore.study.solution_sets import Snapshot, SolutionSet, solution_set

__all__ = [
    "Plan",
    "Snapshot",
    "SolutionSet",
    "Variant",
    "default_ref_point",
    "find_indicator",
    "get_results",
    "paper_checkpoints",
    "read_results",
    "replay",
    "run_study",
    "solution_set",
    "study_indicator",
    "study_problem",
]
