"""Built-in test problems, with their fronts and regions of interest."""

from prefcore.problems.builtin import EVALUATE as EVALUATE
from prefcore.problems.builtin import BuiltinProblem
from prefcore.problems.catalog import PROBLEM_NAMES, dtlz, get_problem

__all__ = ["PROBLEM_NAMES", "BuiltinProblem", "dtlz", "get_problem"]
