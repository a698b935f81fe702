"""Who survives in "auto": a growing set of targets ahead of the region, with one member for each.

Each reference point has a group of members. Under ``normalize=True``, so has each end of the front,
and those members are called scouts.
"""

import numpy as np

from prefcore._kernels import lanes
from prefcore._kernels.compile import kernel
from prefcore._kernels.lanes import WIDTH, filled, load, maximum, minimum, padded
from prefcore.algorithms.auto import broad
from prefcore.algorithms.auto.memory import BROAD, GROWTH, REMEMBERED, TURNING, memory_of, uses
from prefcore.algorithms.auto.moves import learn
from prefcore.algorithms.auto.plane import aim, find_center, turn
from prefcore.algorithms.auto.repeats import note
from prefcore.algorithms.auto.sizes import (
    EVALS_PER_MEMBER,
    FIRST_MEMBERS,
    MOST_SCOUTS,
    MOST_SCOUTS_PER_END,
    OPTION,
    is_wide,
    most_members,
)
from prefcore.algorithms.auto.units import in_units, rescale, widen
from prefcore.algorithms.operators.ranking import counting, take
from prefcore.algorithms.operators.survival import move_to_front
from prefcore.algorithms.state import FINDS_UNITS, N_EVALS, N_PARENTS, SIZE, State

# Weights of the sum in `_claim`. An end that is best in one objective tolerates the least.
_REGION_WEIGHT, _BEST_IN_ONE_WEIGHT, _BEST_IN_OTHERS_WEIGHT = 0.001, 1e-5, 0.005

# Added to a distance, these put the feasible first, then the least violation, and repeats last.
_VIOLATION, _FAILURE, _REPEAT = 1e200, 1e300, 1e301
# Rows of the work table. SPENT is infinite once a solution is taken, and IS_CHILD for a child.
DISTANCE, PENALTY, SPENT, IS_CHILD, GAIN = range(5)


@kernel
def survive(state: State, n_children: int) -> None:
    """Lay out each group's targets, and let each target take the best solution that is left."""
    memory, counts, F = memory_of(state), state.counts, state.F
    n_parents, starts, off = counts[N_PARENTS], memory.starts, memory.off[0]
    count, n_obj = n_parents + n_children, F.shape[1]
    n_regions, n_groups = len(state.ref_points), len(memory.normals)
    most = most_members(state.options[OPTION.k], n_regions)
    grown = counts[N_EVALS] // EVALS_PER_MEMBER // n_regions if uses(off, GROWTH) else most
    for group in range(n_groups):
        if group < n_regions:
            members = min(FIRST_MEMBERS + grown, most)
        else:
            members = min(max(MOST_SCOUTS // (n_groups - n_regions), 1), MOST_SCOUTS_PER_END)
        starts[group + 1] = min(starts[group] + members, count)
    size = counts[SIZE] = starts[n_groups]
    if counts[FINDS_UNITS]:
        widen(memory.widest, state.scale, F, state.CV, state.ideal, count)

    G, work = padded(n_obj, count, 0.0), padded(5, count, np.inf)
    targets, winners, vectors = np.empty((size, n_obj)), counting(size, 0), np.empty((3, n_obj))
    penalties, gains = work[PENALTY], work[GAIN, :count]
    _handicap(work, F, state.CV, n_parents, count)
    for group in range(n_groups):
        first, stop, normal = starts[group], starts[group + 1], memory.normals[group]
        if group < n_regions:
            in_units(G, F, state.ref_points[group], state.scale, state.scale, count)
            center, reach = find_center(G, penalties, n_parents or count)
            reach, weight = min(reach, state.options[OPTION.radius]), _REGION_WEIGHT
            aim(targets[first:stop], G, center, normal, reach, memory.offsets, off)
        else:
            in_units(G, F, state.ideal, memory.widest, state.scale, count)
            # The first ends are best in one objective, and the others in all objectives but one.
            end = group - n_regions
            reach, weight = 1.0, _BEST_IN_ONE_WEIGHT if end < n_obj else _BEST_IN_OTHERS_WEIGHT
            for slot in range(first, stop):
                for j in range(n_obj):
                    targets[slot, j] = 0.0 if (j == end % n_obj) == (end < n_obj) else np.inf
        for slot in range(first, stop):
            row, distance, gain = _claim(G, targets[slot], weight, work)
            winners[slot], gains[row] = row, gain / reach if gain > 0 else 0.0
            # As a parent, a group's first member always wins, and a wide one always loses.
            loses = group < n_regions and is_wide(slot - first, off)
            state.fitness[row] = -np.inf if slot == first else np.inf if loses else distance
        if group < n_regions and uses(off, TURNING):
            turn(normal, G, penalties, winners[first:stop], vectors, off)

    for row in range(n_parents, count):  # the search may have rounded or replaced what was bred
        note(memory.seen, memory.n_seen, state.X[row])
    if n_parents and memory.move[n_parents] == BROAD:
        broad.steer(state, count, penalties, work[DISTANCE], gains)
    elif n_parents:
        learn(memory, gains, n_parents, len(state.lower), n_regions)
    for row in range(n_parents or count):
        if work[SPENT, row] < np.inf:  # differential steps point away from members that have left
            group = memory.group[row]
            for j in range(len(state.lower)):
                memory.past[group, memory.n_past[group] % REMEMBERED, j] = state.X[row, j]
            memory.n_past[group] += 1
    move_to_front(state, winners, take(state.X, winners), take(F, winners), work[DISTANCE])
    for group in range(n_groups):
        for row in range(starts[group], starts[group + 1]):
            memory.group[row] = group
    if counts[FINDS_UNITS]:
        rescale(state.scale, F, state.CV, memory, size, n_regions)


@kernel(_nrt=False)
def _handicap(work: np.ndarray, F: np.ndarray, CV: np.ndarray, n_parents: int, count: int) -> None:
    """Penalize violations, and the older of two equal solutions, so that a plateau is crossed."""
    for row in range(count):
        work[PENALTY, row] = min(CV[row] * _VIOLATION, _FAILURE)
        work[IS_CHILD, row] = 0.0 if row < n_parents else np.inf
        work[SPENT, row] = work[GAIN, row] = 0.0
        for older in range(row):
            if F[older, 0] == F[row, 0] and CV[older] == CV[row]:
                is_equal = True
                for j in range(F.shape[1]):
                    is_equal &= F[older, j] == F[row, j]
                if is_equal:
                    work[SPENT, older] = _REPEAT


@kernel(_nrt=False)
def _claim(
    G: np.ndarray, target: np.ndarray, weight: float, work: np.ndarray
) -> tuple[int, float, float]:
    """Take the nearest solution left. Return it, its distance, and its lead on the best parent.

    The distance is that of IGD+, and negative beyond the target. With `weight` times the sum of the
    objectives added, it never prefers a dominated solution.
    """
    least = before = filled(np.inf)
    for start in range(0, G.shape[1], WIDTH):
        squares, total, worst = filled(0.0), filled(0.0), filled(-np.inf)
        for j in range(len(G)):
            gap = load(G, j, start) - target[j]
            squares += maximum(gap, 0.0) * maximum(gap, 0.0)
            total, worst = total + load(G, j, start), maximum(worst, gap)
        distance = lanes.sqrt(squares) + minimum(worst, 0.0) + weight * total
        distance += load(work, PENALTY, start)
        before = minimum(before, distance + load(work, IS_CHILD, start))
        distance += load(work, SPENT, start)
        least = minimum(least, distance)
        lanes.store(work, DISTANCE, start, distance)
    best, nearest = 0, lanes.smallest(least)
    for start in range(0, G.shape[1], WIDTH):
        hits = load(work, DISTANCE, start) == nearest
        if hits:  # the youngest wins a tie
            best = start + 63 - lanes.leading_zeros(hits)
    work[SPENT, best] = np.inf
    return best, nearest, lanes.smallest(before) - nearest
