"""How "auto" makes children, and what it learns from the ones that succeed.

There are three moves. One changes a single variable, often by a length that has worked before. One
is the differential step of JADE (Zhang and Sanderson, 2009). One is a random step whose shape
adapts as in the (1+1)-CMA-ES (Igel, Suttorp and Hansen, 2006). The last two follow variables that
interact.
"""

import math

import numpy as np

from prefcore._kernels.compile import kernel
from prefcore._kernels.lanes import copy_row
from prefcore._kernels.random import below, uniform
from prefcore.algorithms.state import N_PARENTS, SCOPE, State

MEMORY = 100
# State.tables has a page for each group of members, and then three that they share.
OFFSETS, DRAWS, NOTES = -3, -2, -1
NORMAL, PAST, SHAPE = 0, 1, 1 + MEMORY  # the first rows of the parts of a group's page
WIDEST, YIELDS, LENGTHS = 0, 1, 2  # the same for the notes
# Rows of State.indices: three with an entry per solution, two per group, and two lists.
GROUP, PARENT, MOVE, START, N_PAST, FREE, TALLY = range(7)
N_FREE, N_LENGTHS = range(2)
# The moves and the other parts. A study switches one off by its bit in State.counts[SCOPE].
SINGLE, DIFFERENTIAL, SHAPED, REUSE, MIX, GROWTH, LEAD, WIDE, TURNING = range(9)

# A shape of n by n entries takes some n * n successes to learn, and as many operations a step.
MOST_SHAPED_VARIABLES = 300
FIRST_STEP = 0.1


@kernel(_nrt=False)
def uses(off: int, part: int) -> bool:
    """Say whether a part is switched on, as all are outside a study of the parts."""
    return not off >> part & 1


@kernel(_nrt=False)
def breed(state: State) -> int:
    """Make a child for each member of a region, rounded up to a multiple of four."""
    X, lower, upper, random = state.X, state.lower, state.upper, state.random
    indices, fitness, off = state.indices, state.fitness, state.counts[SCOPE]
    notes, draws, starts = state.tables[NOTES], state.tables[DRAWS], indices[START]
    size, n_regions = state.counts[N_PARENTS], len(state.ref_points)
    n_near, count = starts[n_regions], (starts[n_regions] + 3) // 4 * 4
    alone, together = notes[YIELDS, 0], notes[YIELDS, 1]
    single_share = 0.62 + 0.25 * (alone - together) / (alone + together + 0.001) * uses(off, MIX)
    for child in range(size, size + count):
        if size > n_near and uniform(random) < 1 / 3:
            group, share = indices[GROUP, _scout(state.F, indices, n_near, size, random)], 0.4
        else:
            group, share = indices[GROUP, below(random, n_near)], single_share
        first, stop, page = starts[group], starts[group + 1], state.tables[group]
        parent = _better(fitness, first, stop, random)
        if uniform(random) < 0.12:
            parent = first
        copy_row(X, child, X, parent)
        x, n_past = X[child], min(indices[N_PAST, group], MEMORY if group < n_regions else 12)
        can_shape = group < n_regions and len(x) <= MOST_SHAPED_VARIABLES and uses(off, SHAPED)
        can_differ = n_past > 0 and uses(off, DIFFERENTIAL)
        if (uniform(random) < share and uses(off, SINGLE)) or not (can_shape or can_differ):
            move = SINGLE
            # A scout keeps more of its own variables, because its mate is far from its end.
            rate = 0.5 if group < n_regions else 0.6 * uniform(random)
            if uniform(random) < 0.5:
                mate = below(random, n_near)
                for j in range(len(x)):
                    x[j] = X[mate, j] if uniform(random) < rate else x[j]
            j = indices[FREE, below(random, indices[TALLY, N_FREE])]
            span, n_lengths = upper[j] - lower[j], indices[TALLY, N_LENGTHS] * uses(off, REUSE)
            step = _step((x[j] - lower[j]) / span if span else 0.0, notes, n_lengths, random)
            x[j] += step * span
            draws[child - size, 0] = abs(step)
        elif (uniform(random) < 0.4 and can_shape) or not can_differ:
            move = SHAPED
            for j in range(len(x)):
                draws[child - size, j] = _bell(random)
            for j in range(len(x)):
                x[j] += dot(page[SHAPE + j], draws[child - size], len(x)) * (upper[j] - lower[j])
        else:
            move = DIFFERENTIAL
            good, other = _better(fitness, first, stop, random), first + below(random, stop - first)
            past = page[PAST + (indices[N_PAST, group] - 1 - below(random, n_past)) % MEMORY]
            factor = 0.4 + 0.6 * uniform(random)
            for j in range(len(x)):
                x[j] += factor * (X[good, j] - x[j] + X[other, j] - past[j])
        indices[PARENT, child], indices[MOVE, child] = parent, move
        for j in range(len(x)):
            if not lower[j] <= x[j] <= upper[j]:
                bound = lower[j] if x[j] < lower[j] else upper[j]
                back = 0.0 if uniform(random) < 0.3 else uniform(random)
                x[j] = bound + back * (X[parent, j] - bound)
    return count


@kernel(_nrt=False)
def _scout(F: np.ndarray, indices: np.ndarray, first: int, stop: int, random: np.ndarray) -> int:
    """Draw a scout, or half of the time the leading scout that sets the range of some objective."""
    row = first + below(random, stop - first)
    if uniform(random) < 0.5:
        row, j = first, below(random, F.shape[1])
        for other in range(first, stop):
            if other == indices[START, indices[GROUP, other]] and F[other, j] > F[row, j]:
                row = other
    return row


@kernel(_nrt=False)
def _better(fitness: np.ndarray, first: int, stop: int, random: np.ndarray) -> int:
    a, b = first + below(random, stop - first), first + below(random, stop - first)
    return b if fitness[b] < fitness[a] else a


@kernel(_nrt=False)
def _bell(random: np.ndarray) -> float:
    """Draw from nearly a standard normal distribution, without its logarithm."""
    return 2 * (uniform(random) + uniform(random) + uniform(random)) - 3


@kernel(_nrt=False)
def _step(place: float, notes: np.ndarray, n_lengths: int, random: np.ndarray) -> float:
    """Draw a step for a variable that is at `place` in [0, 1]."""
    if uniform(random) < 0.4 and n_lengths:
        length = notes[LENGTHS + below(random, min(n_lengths, MEMORY)), 0]
        return length * (1 + 0.02 * _bell(random)) * (1 if uniform(random) < 0.5 else -1)
    if uniform(random) < 0.35:
        return uniform(random) - place
    return _bell(random) * 0.3 * math.exp(-3 * uniform(random))


@kernel(_nrt=False)
def learn(
    tables: np.ndarray, indices: np.ndarray, gains: np.ndarray, first: int, n_var: int, regions: int
) -> None:
    """Learn from the children, which start at row `first`, and from what each of them gained."""
    notes = tables[NOTES]
    for child in range(first, len(gains)):
        group, move = indices[GROUP, indices[PARENT, child]], indices[MOVE, child]
        gain, draw = gains[child], tables[DRAWS, child - first]
        if group < regions:
            kind = 0 if move == SINGLE else 1
            notes[YIELDS, kind] += (min(gain, 1.0) - notes[YIELDS, kind]) / 300
        if move == SINGLE and gain > 0.3:
            notes[LENGTHS + indices[TALLY, N_LENGTHS] % MEMORY, 0] = draw[0]
            indices[TALLY, N_LENGTHS] += 1
        if move == SHAPED:
            _reshape(tables[group], draw, n_var, gain > 0)


@kernel(_nrt=False)
def _reshape(page: np.ndarray, draw: np.ndarray, n: int, succeeded: bool) -> None:
    """Stretch the shape along a step that succeeded, and size it so that one in ten does."""
    rate, squared = min(4 / (n * n + 6), 0.3) * succeeded, dot(draw, draw, n)
    factor = math.exp((succeeded - 0.1) * 2 / n) * math.sqrt(1 - rate)
    stretch, size = (math.sqrt(1 + rate * squared / (1 - rate)) - 1) / squared, 0.0
    for j in range(n):
        row = page[SHAPE + j]
        along = stretch * dot(row, draw, n)
        for k in range(n):
            row[k] = factor * (row[k] + along * draw[k])
        size += abs(row[j]) / n
    if not 1e-7 < size < 1:
        for j in range(n):
            for k in range(n):
                page[SHAPE + j, k] = FIRST_STEP * (j == k)


@kernel(_nrt=False)
def dot(a: np.ndarray, b: np.ndarray, length: int) -> float:
    """Return the product of the first entries of two vectors, the same on every processor."""
    total = 0.0
    for j in range(length):
        total += a[j] * b[j]
    return total
