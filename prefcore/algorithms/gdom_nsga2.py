"""g-NSGA-II (Molina et al., 2009): NSGA-II that prefers what is comparable to the wish."""

import numpy as np

from prefcore._kernels.compile import kernel
from prefcore._kernels.geometry import extent
from prefcore.algorithms.algorithm import Algorithm, Option
from prefcore.algorithms.operators.ranking import pareto_fronts
from prefcore.algorithms.operators.survival import contenders, crowding_by_front, keep
from prefcore.algorithms.state import State, by_name

OPTIONS = {
    "g_dominance": Option(True, "Let every flagged point beat every unflagged one.", paper=False),
    "shift": Option(5.0, "Without g_dominance, what is added to an unflagged point's values."),
}
OPTION = by_name(OPTIONS)


@kernel
def survive(state: State, n_children: int) -> None:
    """Run NSGA-II, tournaments included, on values in which unflagged points are shifted."""
    g_dominance, shift = state.options[OPTION.g_dominance], state.options[OPTION.shift]
    rows, F = contenders(state, n_children)
    # A shift past the whole range lets every flagged point dominate every unflagged one and
    # changes nothing within either group. That is g-dominance.
    step, unit = (2.0, extent(F)[1]) if g_dominance else (shift, state.scale)
    _shift_unflagged(F, state.ref_points[0], step, unit)
    fronts = pareto_fronts(F, state.pop_size)
    keep(state, n_children, rows, fronts, crowding_by_front(F, fronts))
    _shift_unflagged(state.judged[: state.pop_size], state.ref_points[0], step, unit)


@kernel(_nrt=False)
def _shift_unflagged(F: np.ndarray, ref_point: np.ndarray, step: float, unit: np.ndarray) -> None:
    """A point is flagged if it dominates the reference point or is dominated by it."""
    for f in F:
        better = worse = False
        for j in range(len(f)):
            better |= f[j] < ref_point[j]
            worse |= f[j] > ref_point[j]
        if better and worse:
            for j in range(len(f)):
                f[j] += step * unit[j]


ALGORITHM = Algorithm(
    "g-NSGA-II",
    survive,
    options=OPTIONS,
    slug="gdom-nsga2",
)
