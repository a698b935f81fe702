"""r-NSGA-II (Ben Said et al., 2010): NSGA-II with r-dominance in the sorting."""

from prefcore._kernels.compile import kernel
from prefcore.algorithms.algorithm import WEIGHTED, Algorithm, Option
from prefcore.algorithms.operators.ranking import sort_into_fronts, weighted_distances
from prefcore.algorithms.operators.survival import contenders, crowding_by_front, keep
from prefcore.algorithms.state import State, by_name

OPTIONS = {
    "delta": Option(0.2, "Share of the range of distances that counts as clearly nearer.", most=1)
}
OPTION = by_name(OPTIONS)


@kernel
def survive(state: State, n_children: int) -> None:
    """Where neither of two dominates, the one that is clearly nearer to the wish wins."""
    rows, F = contenders(state, n_children)
    distance = weighted_distances(F, state.ref_points[0], state.weights)
    margin = state.options[OPTION.delta] * (distance.max() - distance.min())
    fronts = sort_into_fronts(F, distance, margin, state.pop_size, 0)
    keep(state, n_children, rows, fronts, crowding_by_front(F, fronts))


ALGORITHM = Algorithm(
    "r-NSGA-II",
    survive,
    options=OPTIONS,
    shared_options=WEIGHTED,
    slug="rdom-nsga2",
)
