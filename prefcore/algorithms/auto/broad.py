"""The broad search, which "auto" starts when its children have stopped gaining.

It is an evolution strategy with matrix adaptation (Beyer and Sendhoff, 2017), from a random point
and with long steps. It follows the better half of each generation, whether or not they beat the
members, and so it sees the trend of a rugged problem and not the nearest basin. Its children
compete for the targets like any others: if it finds a better basin, the members move there.
"""

import math

import numpy as np

from prefcore._kernels.compile import kernel
from prefcore._kernels.random import uniform
from prefcore.algorithms.auto.memory import BROAD, MOST_SHAPED_VARIABLES, Memory, memory_of, uses
from prefcore.algorithms.auto.repeats import MOST_DRAWS, note
from prefcore.algorithms.auto.sizes import in_batches
from prefcore.algorithms.auto.units import clipped
from prefcore.algorithms.auto.vectors import bell, dot
from prefcore.algorithms.state import N_PARENTS, State

_STALL = 0.0003  # a mean gain per child, in reaches, below which the search has stalled
FIRST_PAUSE = 600  # that mean starts at 0, and says nothing before so many children
_CHILDREN = 20  # more would see the trend better, but leave time for fewer starts
_ORDINARY_PER_BROAD = 0.5  # the members go on meanwhile, in case the stall was none
_MARGIN = 0.1  # it starts this far within the bounds, or many of its children would lie on them

# Steps are shares of each variable's range.
_FIRST_STEP, _LONGEST_STEP = 0.2, 0.4
_LAST_STEP = 0.003  # by then it has chosen a basin, and the members do the rest
_MOST_GROWTH = 0.3  # of the step's logarithm, in one generation
_PATIENCE = 25  # generations without progress, as on a plateau, after which it ends too
_SUM_WEIGHT = 0.001  # as in the distance to a target


@kernel(_nrt=False)
def is_due(memory: Memory) -> bool:
    """Say whether the next generation is the broad search's."""
    has_stalled = memory.progress[0] < _STALL
    is_wanted = has_stalled or memory.n_spent[0] > 0
    return is_wanted and memory.pause[0] <= 0 and uses(memory.off[0], BROAD)


@kernel(_nrt=False)
def breed(
    memory: Memory,
    X: np.ndarray,
    first: int,
    lower: np.ndarray,
    upper: np.ndarray,
    random: np.ndarray,
) -> int:
    """Draw a generation around the mean, into the rows from `first` on. Return its size."""
    n_var, count = len(lower), in_batches(_CHILDREN, memory.batch_size[0])
    is_shaped = n_var <= MOST_SHAPED_VARIABLES
    if not memory.n_spent[0]:
        memory.step[0], memory.record[0] = _FIRST_STEP, np.inf
        memory.n_idle[0] = memory.pause[0] = 0
        for j in range(n_var):
            place = _MARGIN + (1 - 2 * _MARGIN) * uniform(random)
            memory.mean[j], memory.path[j] = lower[j] + place * (upper[j] - lower[j]), 0.0
            for k in range(n_var * is_shaped):
                memory.spread[j, k] = j == k
    for child in range(first, first + count):
        x, draw = X[child], memory.draws[child - first]
        memory.move[child] = BROAD
        for _ in range(MOST_DRAWS):
            for j in range(n_var):
                draw[j] = bell(random)
            for j in range(n_var):
                shaped = dot(memory.spread[j], draw, n_var) if is_shaped else draw[j]
                step = memory.step[0] * shaped * (upper[j] - lower[j])
                x[j] = min(max(memory.mean[j] + step, lower[j]), upper[j])
            if note(memory.seen, memory.n_seen, x):
                break
    return count


@kernel(_nrt=False)
def steer(
    state: State, stop: int, penalties: np.ndarray, distances: np.ndarray, weights: np.ndarray
) -> None:
    """Learn from the generation that ends at row `stop`. The last two arrays are overwritten."""
    memory, first, n_regions = memory_of(state), state.counts[N_PARENTS], len(state.ref_points)
    wish = state.ref_points[memory.n_searches[0] % n_regions]  # the reference points take turns
    for row in range(first, stop):
        distances[row] = penalties[row] + _distance(state.F[row], wish, state.scale)
    median = _weigh(distances, weights, first, stop)
    length = _adapt(memory, state.X, weights, first, stop)

    memory.n_spent[0] += stop - first
    memory.n_idle[0] = 0 if median < memory.record[0] else memory.n_idle[0] + 1
    memory.record[0] = min(memory.record[0], median)
    memory.pause[0] += int(_ORDINARY_PER_BROAD * (stop - first))
    if length < _LAST_STEP or memory.n_idle[0] > _PATIENCE:
        # Ever longer pauses, so that a problem that is solved loses an ever smaller share.
        memory.pause[0] = memory.n_spent[0] * (1 + memory.n_searches[0] // n_regions)
        memory.n_spent[0] = 0
        memory.n_searches[0] += 1


@kernel(_nrt=False)
def _distance(f: np.ndarray, wish: np.ndarray, scale: np.ndarray) -> float:
    """Return the distance by which the target at the reference point takes its member."""
    squares, total, worst = 0.0, 0.0, -np.inf
    for j in range(len(f)):
        gap = clipped((f[j] - wish[j]) / scale[j])
        squares += max(gap, 0.0) * max(gap, 0.0)
        total, worst = total + gap, max(worst, gap)
    return math.sqrt(squares) + min(worst, 0.0) + _SUM_WEIGHT * total


@kernel(_nrt=False)
def _weigh(distances: np.ndarray, weights: np.ndarray, first: int, stop: int) -> float:
    """Give the better half weights that fall with the rank and sum to 1. Return the median."""
    half, total, median = max((stop - first) // 2, 1), 0.0, np.inf
    for row in range(first, stop):
        rank = 1
        for other in range(first, stop):
            is_tie = distances[other] == distances[row]
            rank += other < row if is_tie else distances[other] < distances[row]
        weights[row] = math.log((half + 0.5) / rank) if rank <= half else 0.0
        total += weights[row]
        if rank == half:
            median = distances[row]
    for row in range(first, stop):
        weights[row] /= total
    return median


@kernel(_nrt=False)
def _adapt(memory: Memory, X: np.ndarray, weights: np.ndarray, first: int, stop: int) -> float:
    """Move the mean, and adapt the steps. Return their typical length in one variable."""
    n_var, path, draws, squared_weights = X.shape[1], memory.path, memory.draws, 0.0
    for row in range(first, stop):
        squared_weights += weights[row] * weights[row]
    n_counted = 1 / squared_weights  # so many equal weights would average as well
    path_rate = (n_counted + 2) / (n_counted + n_var + 5)
    path_gain = math.sqrt(n_counted * path_rate * (2 - path_rate))
    for j in range(n_var):
        mean = drift = 0.0
        for row in range(first, stop):
            mean += weights[row] * X[row, j]
            drift += weights[row] * draws[row - first, j]
        memory.mean[j], path[j] = mean, (1 - path_rate) * path[j] + path_gain * drift
    # A path that is longer than a random one means that longer steps would have got there sooner.
    growth = min(path_rate / 2 * (dot(path, path, n_var) / n_var - 1), _MOST_GROWTH)
    memory.step[0] = min(memory.step[0] * math.exp(growth), _LONGEST_STEP)
    if n_var > MOST_SHAPED_VARIABLES:
        return memory.step[0]

    rate = min((n_counted - 2 + 1 / n_counted) / ((n_var + 2) * (n_var + 2) + n_counted), 0.5)
    squares = 0.0
    for j in range(n_var):
        new, old = memory.spread[j], memory.spare
        for k in range(n_var):
            old[k], new[k] = new[k], (1 - rate) * new[k]
        for row in range(first, stop):
            if weights[row]:
                along = rate * weights[row] * dot(old, draws[row - first], n_var)
                for k in range(n_var):
                    new[k] += along * draws[row - first, k]
        squares += dot(new, new, n_var)
    return memory.step[0] * math.sqrt(squares / n_var)
