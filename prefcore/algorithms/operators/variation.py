"""Tournaments, simulated binary crossover (SBX) and polynomial mutation, as in NSGA-II."""

import numpy as np

from prefcore._kernels.compile import kernel
from prefcore._kernels.lanes import copy_row, lowest_bit
from prefcore._kernels.random import bits, shuffle, uniform
from prefcore.algorithms.state import SHARED, State


@kernel
def random_uniform(state: State) -> float:
    """Draw a number from [0, 1), from the stream that the run's seed started.

    Examples
    --------
    >>> import prefcore as pc
    >>> from prefcore.algorithms import Algorithm, contenders, keep_fittest
    >>> def survive(state, n_children):
    ...     rows, F = contenders(state, n_children)
    ...     lots = np.array([random_uniform(state) for row in rows])
    ...     keep_fittest(state, n_children, rows, lots)
    >>> pc.optimize(pc.dtlz(2), [0, 0, 0], Algorithm("drift", survive), max_evals=300).n_evals
    300
    """
    return uniform(state.random)


@kernel
def breed_by_tournament(state: State) -> int:
    """Make as many children as there are parents, each parent entering two tournaments."""
    draws, spare = np.empty((2, state.pop_size), np.int64), np.empty((1, len(state.lower)))
    _mate(state, draws, spare)
    return state.pop_size


@kernel(_nrt=False)
def _mate(state: State, draws: np.ndarray, spare: np.ndarray) -> None:
    """`spare` takes the last pair's second child if the population's size is odd."""
    size = state.pop_size
    X, lower, upper, random = state.X, state.lower, state.upper, state.random
    crossover_prob = state.variation[SHARED.crossover_prob]
    crossover_eta = state.variation[SHARED.crossover_eta]
    mutation_prob = state.variation[SHARED.mutation_prob]
    mutation_eta = state.variation[SHARED.mutation_eta]
    for row in range(size):
        draws[0, row] = draws[1, row] = row
    shuffle(random, draws[0], size)
    shuffle(random, draws[1], size)
    for pair in range((size + 1) // 2):
        draw, at = draws[pair % 2], pair // 2 * 4
        # Counting from the end wraps around where the size is no multiple of four.
        mother = _tournament(state, draw[at - size], draw[at + 1 - size])
        father = _tournament(state, draw[at + 2 - size], draw[at + 3 - size])
        row = size + 2 * pair
        table, next_row = (X, row + 1) if row + 1 < len(X) else (spare, 0)
        copy_row(X, row, X, mother)
        copy_row(table, next_row, X, father)
        first, second = X[row], table[next_row]
        if uniform(random) < crossover_prob:
            cross(first, second, lower, upper, crossover_eta, random)
        mutate(first, lower, upper, mutation_prob, mutation_eta, random)
        mutate(second, lower, upper, mutation_prob, mutation_eta, random)


@kernel(_nrt=False, forceinline=True)
def _tournament(state: State, a: int, b: int) -> int:
    """Decide by violation, then Pareto dominance, then fitness, then a coin."""
    if state.CV[a] != state.CV[b]:
        return a if state.CV[a] < state.CV[b] else b
    if state.CV[a] == 0:
        a_better = b_better = False
        for j in range(state.judged.shape[1]):
            a_better |= state.judged[a, j] < state.judged[b, j]
            b_better |= state.judged[b, j] < state.judged[a, j]
        if a_better != b_better:
            return a if a_better else b
        if state.fitness[a] != state.fitness[b]:
            return a if state.fitness[a] < state.fitness[b] else b
    return a if uniform(state.random) < 0.5 else b


@kernel(_nrt=False, forceinline=True)
def cross(
    first: np.ndarray,
    second: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    eta: float,
    random: np.ndarray,
) -> None:
    """Turn copies of two parents into their children by bounded SBX."""
    # A bound this many half-gaps away cuts off less of the spread than a float can show.
    far = 2.0 ** (54 / (eta + 1))
    for start in range(0, len(first), 32):
        coins = np.int64(bits(random))  # two a variable: whether to cross, whether to swap
        chosen = coins & ((1 << min(32, len(first) - start)) - 1)
        while chosen:
            offset = lowest_bit(chosen)
            chosen &= chosen - 1
            j = start + offset
            low, high = min(first[j], second[j]), max(first[j], second[j])
            if high - low <= 1e-14 * (upper[j] - lower[j]):
                continue
            middle, half, u = (low + high) / 2, (high - low) / 2, uniform(random)
            room_below, room_above = (middle - lower[j]) / half, (upper[j] - middle) / half
            down = up = _spread(u, room_below, far, eta)
            if min(room_below, room_above) < far:
                up = _spread(u, room_above, far, eta)
            low, high = max(middle - down * half, lower[j]), min(middle + up * half, upper[j])
            first[j], second[j] = (high, low) if (coins >> (32 + offset)) & 1 else (low, high)


@kernel(_nrt=False)
def _spread(u: float, room: float, far: float, eta: float) -> float:
    """Invert the distribution of SBX's spread factor, cut off at `room`."""
    area = u * (2.0 if room >= far else 2.0 - room ** -(eta + 1))
    return (area if area <= 1 else 1 / (2 - area)) ** (1 / (eta + 1))


@kernel(_nrt=False, forceinline=True)
def mutate(
    x: np.ndarray, lower: np.ndarray, upper: np.ndarray, prob: float, eta: float, random: np.ndarray
) -> None:
    """Apply bounded polynomial mutation in place."""
    for j in range(len(x)):
        if uniform(random) < prob and upper[j] > lower[j]:
            span, u = upper[j] - lower[j], 2 * uniform(random)
            # Half of the steps go down and half up, each within the room on its side.
            sign, room = (-1.0, x[j] - lower[j]) if u <= 1 else (1.0, upper[j] - x[j])
            u = min(u, 2 - u)
            step = 1 - (u + (1 - u) * (1 - room / span) ** (eta + 1)) ** (1 / (eta + 1))
            x[j] = min(max(x[j] + sign * step * span, lower[j]), upper[j])
