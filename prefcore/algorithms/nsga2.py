"""NSGA-II (Deb et al., 2002). It ignores the reference point, and so serves as a control."""

from prefcore._kernels.compile import kernel
from prefcore.algorithms.algorithm import Algorithm
from prefcore.algorithms.operators.ranking import pareto_fronts
from prefcore.algorithms.operators.survival import contenders, crowding_by_front, keep
from prefcore.algorithms.state import State


@kernel
def survive(state: State, n_children: int) -> None:
    """Keep the best Pareto fronts, and the least crowded of the one that does not fit."""
    rows, F = contenders(state, n_children)
    fronts = pareto_fronts(F, state.pop_size)
    keep(state, n_children, rows, fronts, crowding_by_front(F, fronts))


ALGORITHM = Algorithm("NSGA-II", survive, slug="nsga2", several_ref_points=True)
