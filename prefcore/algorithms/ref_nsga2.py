"""R-NSGA-II (Deb et al., 2006): within a front, nearer to a reference point is better."""

import numpy as np

from prefcore._kernels.compile import kernel
from prefcore._kernels.geometry import extent
from prefcore._kernels.lanes import WIDTH, absolute, load, padded, store
from prefcore._kernels.random import shuffle
from prefcore.algorithms.algorithm import WEIGHTED, Algorithm, Option
from prefcore.algorithms.operators.ranking import (
    counting,
    places,
    sort_into_fronts,
    take,
    weighted_distances,
)
from prefcore.algorithms.operators.survival import contenders, keep
from prefcore.algorithms.state import N_PARENTS, N_SETTLED, State, by_name

OPTIONS = {
    "epsilon": Option(
        0.001, "Clears a member if its differences from another, in ranges, sum to less than this."
    )
}
OPTION = by_name(OPTIONS)


@kernel
def survive(state: State, n_children: int) -> None:
    """Order each Pareto front by distance, and send near-duplicates to the end of the order."""
    rows, F = contenders(state, n_children)
    n_parents = 0
    for row in rows:
        n_parents += row < state.counts[N_PARENTS]
    parents_range = extent(F[:n_parents] if n_parents else F)[1]

    # The parents that came from the first front need not be compared with each other again.
    fronts = sort_into_fronts(F, np.empty(0), np.inf, state.pop_size, state.counts[N_SETTLED])
    state.counts[N_SETTLED] = min(len(fronts[0]), state.pop_size)
    fitness = padded(1, len(F), np.inf)[0, : len(F)]
    for front in fronts:
        members = take(F, front)
        cleared = clear(members, parents_range, state.options[OPTION.epsilon], state.random)
        # With several reference points, a member's best place counts.
        for ref_point in state.ref_points:
            place = places(weighted_distances(members, ref_point, state.weights))
            for i, row in enumerate(front):
                fitness[row] = min(fitness[row], float(place[i] + cleared[i] * len(F)))
    keep(state, n_children, rows, fronts, fitness)


@kernel
def clear(F: np.ndarray, span: np.ndarray, epsilon: float, random: np.ndarray) -> np.ndarray:
    """Visit the rows in random order. Each that is not yet cleared clears those within epsilon."""
    order = counting(len(F), 1)
    shuffle(random, order, len(F))
    table = padded(F.shape[1], len(F), np.inf)
    for j in range(F.shape[1]):
        for turn in range(len(F)):
            table[j, turn] = F[np.uint64(order[turn]), j]
        for start in range(0, len(F), WIDTH):
            store(table, j, start, load(table, j, start) / span[j])
    cleared, marks = np.empty(len(F), np.int64), counting(table.shape[1] // WIDTH, 0)
    for turn, row in enumerate(order):
        cleared[row], first = (marks[turn // WIDTH] >> (turn % WIDTH)) & 1, table[0, turn]
        if not cleared[row]:
            for block in range((turn + 1) // WIDTH, len(marks)):
                distance = absolute(load(table, 0, block * WIDTH) - first)
                if distance < epsilon:  # one objective rules out most blocks
                    for j in range(1, F.shape[1]):
                        distance += absolute(load(table, j, block * WIDTH) - table[j, turn])
                    marks[block] |= distance < epsilon
    return cleared


ALGORITHM = Algorithm(
    "R-NSGA-II",
    survive,
    options=OPTIONS,
    shared_options=WEIGHTED,
    slug="ref-nsga2",
    several_ref_points=True,
)
