"""The algorithms, and the parts from which to build another."""

from prefcore._kernels.compile import kernel
from prefcore.algorithms.algorithm import Algorithm, Option
from prefcore.algorithms.catalog import ALGORITHM_NAMES, PAPER_ALGORITHMS, get_algorithm
from prefcore.algorithms.operators.ranking import pareto_ranks
from prefcore.algorithms.operators.survival import contenders, keep_fittest
from prefcore.algorithms.operators.variation import random_uniform
from prefcore.algorithms.state import SHARED, State, by_name
from prefcore.algorithms.weights.energy import energy_weights

__all__ = [
    "ALGORITHM_NAMES",
    "PAPER_ALGORITHMS",
    "SHARED",
    "Algorithm",
    "Option",
    "State",
    "by_name",
    "contenders",
    "energy_weights",
    "get_algorithm",
    "keep_fittest",
    "kernel",
    "pareto_ranks",
    "random_uniform",
]
