"""R-MEAD2 (Mohammadi et al., 2014): decomposition whose weights follow the best member."""

import numpy as np

from prefcore._kernels.compile import kernel
from prefcore._kernels.random import uniform
from prefcore.algorithms.algorithm import Algorithm, Option
from prefcore.algorithms.operators.survival import improves, nearest_parent, replace
from prefcore.algorithms.state import N_PARENTS, State, by_name

OPTIONS = {
    "width": Option(0.05, "Half the side of the box that weights are drawn from.", paper=2.0),
    "positive_weights": Option(True, "Draw no negative weights.", paper=False),
}
OPTION = by_name(OPTIONS)


def prepare(state: State) -> State:
    """Make room for one weight vector per member."""
    return state._replace(tables=np.zeros((1, state.pop_size, len(state.ideal))))


@kernel
def survive(state: State, n_children: int) -> None:
    """Let child i challenge parent i, then draw all weights around those of the nearest member."""
    weights = state.tables[0]
    if state.counts[N_PARENTS] == 0:
        _draw(weights, np.full(weights.shape[1], 0.5), 0.5, 0.0, state.random)
        return
    for parent in range(n_children):
        child = state.pop_size + parent
        new = _tchebycheff(state.F[child], weights[parent], state.ideal, state.scale)
        old = _tchebycheff(state.F[parent], weights[parent], state.ideal, state.scale)
        if improves(state, child, parent, new, old):
            replace(state, parent, child)
    center = weights[nearest_parent(state)].copy()
    floor = 0.0 if state.options[OPTION.positive_weights] else -np.inf
    _draw(weights, center, state.options[OPTION.width], floor, state.random)


@kernel(_nrt=False)
def _tchebycheff(f: np.ndarray, w: np.ndarray, ideal: np.ndarray, scale: np.ndarray) -> float:
    worst = 0.0
    for j in range(len(f)):
        worst = max(worst, abs(f[j] - ideal[j]) / (scale[j] * (w[j] if w[j] >= 1e-7 else 1e-6)))
    return worst


@kernel(_nrt=False)
def _draw(
    weights: np.ndarray, center: np.ndarray, width: float, floor: float, random: np.ndarray
) -> None:
    for w in weights:
        total = 0.0
        for j in range(len(w)):
            low = max(center[j] - width, floor)
            w[j] = low + uniform(random) * (center[j] + width - low)
            total += w[j]
        for j in range(len(w)):
            w[j] = w[j] / total if total != 0 else 1 / len(w)


ALGORITHM = Algorithm(
    "R-MEAD2",
    survive,
    prepare=prepare,
    options=OPTIONS,
    slug="rmead2",
)
