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
from prefcore.algorithms.auto import broad
from prefcore.algorithms.auto.memory import (
    DIFFERENTIAL,
    MOST_SHAPED_VARIABLES,
    REMEMBERED,
    REUSE,
    SHAPED,
    SINGLE,
    Memory,
    memory_of,
    uses,
)
from prefcore.algorithms.auto.repeats import MOST_DRAWS, note
from prefcore.algorithms.auto.sizes import BATCH as BATCH
from prefcore.algorithms.auto.sizes import in_batches
from prefcore.algorithms.auto.vectors import bell, dot
from prefcore.algorithms.state import N_PARENTS, State

# Whose child it is.
_SCOUT_SHARE = 1 / 3  # finding the units must leave most evaluations to the regions
_LEADER_SHARE = 0.12  # a group's first member matters most, so it gets these besides its wins

# Which move it makes.
_SINGLE_SHARE, _SCOUT_SINGLE_SHARE = 0.7, 0.4
_SHAPED_SHARE = 0.4  # of the moves that change all variables; the rest are differential

# A one-variable move.
_MATING_SHARE = 0.5  # these first take variables from a mate, to pass on what it has found
_MATE_RATE = 0.5
_MOST_SCOUT_MATE_RATE = 0.6  # a scout keeps more of its own, as its mate is far from its end
_REUSE_SHARE, _REUSE_JITTER = 0.4, 0.02  # a length that left one local optimum may leave others
_REUSABLE_GAIN = 0.3  # in radii: a smaller gain comes from fine tuning, and does not repeat
_JUMP_SHARE = 0.35  # of the new steps, these land anywhere within the bounds
_LONGEST_STEP, _STEP_SPREAD = 0.3, 3  # the others vary by e to this power, to suit any stage

# A differential move.
_LEAST_FACTOR, _FACTOR_SPREAD = 0.4, 0.6  # drawn for each child, so that none has to be tuned
_SCOUT_PAST = 12  # scouts move fast, so older members say little about where they are

# A shaped move. Its steps are shares of each variable's range.
FIRST_STEP = 0.1
_SHORTEST_STEP = 1e-7  # a shape that has shrunk to this, or outgrown the bounds, starts afresh
_SUCCESS_RATE = 0.1  # the steps grow while more than this share succeeds
_MOST_LEARNING_RATE = 0.3  # with few variables, one success would otherwise decide the shape

_ON_BOUND_SHARE = 0.3  # of the steps past a bound, these end on it: many optima lie there
_PROGRESS_SPAN = 300  # children over which the gains are averaged, as most gain nothing


@kernel(_nrt=False)
def breed(state: State) -> int:
    """Make a child for each member of a region, or a generation of the broad search."""
    X, lower, upper, random = state.X, state.lower, state.upper, state.random
    memory, fitness = memory_of(state), state.fitness
    starts, off = memory.starts, memory.off[0]
    size, n_regions = state.counts[N_PARENTS], len(state.ref_points)
    if broad.is_due(memory):
        return broad.breed(memory, X, size, lower, upper, random)
    n_near = starts[n_regions]
    count = in_batches(n_near, memory.batch_size[0])
    memory.pause[0] -= count
    child, n_draws = size, 0
    while child < size + count:
        if size > n_near and uniform(random) < _SCOUT_SHARE:
            group = memory.group[_scout(state.F, memory, n_near, size, random)]
            single_share = _SCOUT_SINGLE_SHARE
        else:
            group = memory.group[below(random, n_near)]
            single_share = _SINGLE_SHARE
        first, stop, is_scout = starts[group], starts[group + 1], group >= n_regions
        parent = _better(fitness, first, stop, random)
        if uniform(random) < _LEADER_SHARE:
            parent = first
        copy_row(X, child, X, parent)
        x, draw = X[child], memory.draws[child - size]
        n_past = min(memory.n_past[group], _SCOUT_PAST if is_scout else REMEMBERED)
        can_shape = not is_scout and len(x) <= MOST_SHAPED_VARIABLES and uses(off, SHAPED)
        can_differ = n_past > 0 and uses(off, DIFFERENTIAL)
        if (uniform(random) < single_share and uses(off, SINGLE)) or not (can_shape or can_differ):
            move = SINGLE
            rate = _MOST_SCOUT_MATE_RATE * uniform(random) if is_scout else _MATE_RATE
            if uniform(random) < _MATING_SHARE:
                mate = below(random, n_near)
                for j in range(len(x)):
                    x[j] = X[mate, j] if uniform(random) < rate else x[j]
            j = memory.free[below(random, memory.n_free[0])]
            span, n_lengths = upper[j] - lower[j], memory.n_lengths[0] * uses(off, REUSE)
            place = (x[j] - lower[j]) / span if span else 0.0
            step = _step(place, memory.lengths, n_lengths, random)
            x[j] += step * span
            draw[0] = abs(step)
        elif (uniform(random) < _SHAPED_SHARE and can_shape) or not can_differ:
            move = SHAPED
            for j in range(len(x)):
                draw[j] = bell(random)
            for j in range(len(x)):
                x[j] += dot(memory.shapes[group, j], draw, len(x)) * (upper[j] - lower[j])
        else:
            move = DIFFERENTIAL
            good, other = _better(fitness, first, stop, random), first + below(random, stop - first)
            gone = (memory.n_past[group] - 1 - below(random, n_past)) % REMEMBERED
            factor = _LEAST_FACTOR + _FACTOR_SPREAD * uniform(random)
            for j in range(len(x)):
                x[j] += factor * (X[good, j] - x[j] + X[other, j] - memory.past[group, gone, j])
        memory.parent[child], memory.move[child] = parent, move
        for j in range(len(x)):
            if not lower[j] <= x[j] <= upper[j]:
                bound = lower[j] if x[j] < lower[j] else upper[j]
                back = 0.0 if uniform(random) < _ON_BOUND_SHARE else uniform(random)
                x[j] = bound + back * (X[parent, j] - bound)
        n_draws += 1
        if note(memory.seen, memory.n_seen, x) or n_draws == MOST_DRAWS:
            child, n_draws = child + 1, 0
    return count


@kernel(_nrt=False)
def _scout(F: np.ndarray, memory: Memory, first: int, stop: int, random: np.ndarray) -> int:
    """Draw a scout, or half of the time the leading scout that sets the range of some objective."""
    row = first + below(random, stop - first)
    if uniform(random) < 0.5:
        row, j = first, below(random, F.shape[1])
        for other in range(first, stop):
            if other == memory.starts[memory.group[other]] and F[other, j] > F[row, j]:
                row = other
    return row


@kernel(_nrt=False)
def _better(fitness: np.ndarray, first: int, stop: int, random: np.ndarray) -> int:
    a, b = first + below(random, stop - first), first + below(random, stop - first)
    return b if fitness[b] < fitness[a] else a


@kernel(_nrt=False)
def _step(place: float, lengths: np.ndarray, n_lengths: int, random: np.ndarray) -> float:
    """Draw a step for a variable that is at `place` in [0, 1]."""
    if uniform(random) < _REUSE_SHARE and n_lengths:
        length = lengths[below(random, min(n_lengths, REMEMBERED))]
        return length * (1 + _REUSE_JITTER * bell(random)) * (1 if uniform(random) < 0.5 else -1)
    if uniform(random) < _JUMP_SHARE:
        return uniform(random) - place
    return bell(random) * _LONGEST_STEP * math.exp(-_STEP_SPREAD * uniform(random))


@kernel(_nrt=False)
def learn(memory: Memory, gains: np.ndarray, first: int, n_var: int, n_regions: int) -> None:
    """Learn from the children, which start at row `first`, and from what each of them gained."""
    for child in range(first, len(gains)):
        group, move = memory.group[memory.parent[child]], memory.move[child]
        gain, draw = gains[child], memory.draws[child - first]
        if group < n_regions:
            memory.progress[0] += (min(gain, 1.0) - memory.progress[0]) / _PROGRESS_SPAN
        if move == SINGLE and gain > _REUSABLE_GAIN:
            memory.lengths[memory.n_lengths[0] % REMEMBERED] = draw[0]
            memory.n_lengths[0] += 1
        if move == SHAPED:
            _reshape(memory.shapes[group], draw, n_var, gain > 0)


@kernel(_nrt=False)
def _reshape(shape: np.ndarray, draw: np.ndarray, n: int, succeeded: bool) -> None:
    """Stretch the shape along a step that succeeded, and size it by how many do."""
    rate, squared = min(4 / (n * n + 6), _MOST_LEARNING_RATE) * succeeded, dot(draw, draw, n)
    factor = math.exp((succeeded - _SUCCESS_RATE) * 2 / n) * math.sqrt(1 - rate)
    stretch, size = (math.sqrt(1 + rate * squared / (1 - rate)) - 1) / squared, 0.0
    for j in range(n):
        row = shape[j]
        along = stretch * dot(row, draw, n)
        for k in range(n):
            row[k] = factor * (row[k] + along * draw[k])
        size += abs(row[j]) / n
    if not _SHORTEST_STEP < size < 1:
        for j in range(n):
            for k in range(n):
                shape[j, k] = FIRST_STEP * (j == k)
