"""The search "auto": a growing set of targets ahead of the region, with one member for each.

Each reference point has a group of members. Under ``normalize=True``, so has each end of the front,
and those members are called scouts. `prefcore.textbook_auto` is the plain twin.
"""

import math
from functools import lru_cache

import numpy as np

from prefcore._kernels import lanes
from prefcore._kernels.compile import kernel
from prefcore._kernels.lanes import WIDTH, filled, load, maximum, minimum, padded
from prefcore.algorithms.algorithm import BATCH_SIZE, SELECTION, Algorithm
from prefcore.algorithms.auto.memory import (
    GROWTH,
    LEAD,
    MOST_SHAPED_VARIABLES,
    REMEMBERED,
    TURNING,
    WIDE,
    Memory,
    memory_of,
    uses,
    views,
    with_memory,
)
from prefcore.algorithms.auto.moves import BATCH, FIRST_STEP, breed, dot, learn
from prefcore.algorithms.operators.ranking import counting, take
from prefcore.algorithms.operators.survival import move_to_front
from prefcore.algorithms.state import (
    FINDS_UNITS,
    N_EVALS,
    N_PARENTS,
    SIZE,
    State,
    by_name,
    empty_rows,
)

OPTIONS = {**SELECTION, "batch_size": BATCH_SIZE}
OPTION = by_name(OPTIONS)

# The comments say what each constant is for. The values come from tuning: see the chapter.
_SAMPLE_SURPLUS, _LARGEST_SAMPLE = 10, 100  # the first sample has so many more than the variables
_FIRST_MEMBERS = 4  # few members converge quickly
_EVALS_PER_MEMBER = 300  # and more are added, to cover the region
_FEWEST_NEAR = 32  # even for a small k, since members are also each other's mates
_MOST_NEAR = 400  # the cost of survival grows with the square of the members
_MOST_SCOUTS, _MOST_SCOUTS_PER_END = 48, 16

# Lengths are in units of the reach: the radius, or less while the members are closer together.
_LEAD = 1.25  # targets lie ahead of the front, so that progress counts beside position
_NEAR_WIDTH = 0.9  # just inside the region, so that their members will be selected
_WIDE_EVERY, _WIDE_WIDTH = 5, 3  # some targets lie outside it, in case the center is still wrong
_WIDE_PER_GAP = 1.25  # and the more so, the farther the center is from the reference point

# Weights of the sum in `_claim`. An end that is best in one objective tolerates the least.
_REGION_WEIGHT, _BEST_IN_ONE_WEIGHT, _BEST_IN_OTHERS_WEIGHT = 0.001, 1e-5, 0.005
_TURNING_RATE = 0.1  # one generation's members give a noisy normal
_FLAT = 0.03  # members that are this thick, relative to their spread, halve that rate
_RESCALING_RATE = 0.3  # targets would jump if the units did

# Added to a distance, these put the feasible first, then the least violation, and repeats last.
_FAR, _VIOLATION, _FAILURE, _REPEAT = 1e75, 1e200, 1e300, 1e301
# Rows of the work table. SPENT is infinite once a solution is taken, and IS_CHILD for a child.
DISTANCE, PENALTY, SPENT, IS_CHILD, GAIN = range(5)


def prepare(state: State) -> State:
    """Make room for the largest population, and set the size of the first sample."""
    n_var, (n_regions, n_obj) = len(state.lower), state.ref_points.shape
    n_ends = (2 * n_obj if n_obj > 2 else 2) * state.counts.item(FINDS_UNITS)
    n_scouts = max(_MOST_SCOUTS, n_ends) if n_ends else 0
    most = _most_members(state.options[OPTION.k], n_regions)
    given = state.options[OPTION.batch_size :]  # an Algorithm from an old pickle lacks this option
    batch_size = int(np.nan_to_num(given[0])) if len(given) else 0
    batch = batch_size or BATCH
    state.counts[SIZE] = math.ceil(min(n_var + _SAMPLE_SURPLUS, _LARGEST_SAMPLE) / batch) * batch
    size = max(most * n_regions + batch - 1 + n_scouts, state.counts.item(SIZE), _LARGEST_SAMPLE)
    state = with_memory(state._replace(**empty_rows(size, n_var, n_obj)), n_regions + n_ends, size)

    memory, free = views(state), np.flatnonzero(state.upper > state.lower)
    memory.normals[:n_regions, :n_obj] = n_obj**-0.5
    if n_var <= MOST_SHAPED_VARIABLES:
        memory.shapes[:, :n_var, :n_var] = FIRST_STEP * np.eye(n_var)
    memory.offsets[:most, 1:n_obj] = offsets(n_obj - 1, most)
    memory.free[: len(free)], memory.n_free[0] = free, len(free)
    memory.batch_size[0] = batch_size
    return state


@kernel(_nrt=False)
def _most_members(k: float, n_regions: int) -> int:
    """Size a region's group so that, without the wide members, it has as many as are selected."""
    n_near = max(min(int(k), _MOST_NEAR) // n_regions, _FEWEST_NEAR)
    return n_near * _WIDE_EVERY // (_WIDE_EVERY - 1)


@lru_cache(maxsize=32)
def offsets(dimensions: int, count: int) -> np.ndarray:
    """Return points in the unit ball, each as far as can be from its center and the earlier."""
    # Unlike NumPy's newer generators, this one promises the same numbers in every release.
    sample = np.random.RandomState(0).standard_normal((10 * count, dimensions + 2))
    sample = sample[:, :dimensions] / np.linalg.norm(sample, axis=1, keepdims=True)
    gaps, chosen = np.linalg.norm(sample, axis=1), []
    for _ in range(count):
        chosen.append(sample[gaps.argmax()])
        gaps = np.minimum(gaps, np.linalg.norm(sample - chosen[-1], axis=1))
    return np.array(chosen)


@kernel
def survive(state: State, n_children: int) -> None:
    """Lay out each group's targets, and let each target take the best solution that is left."""
    memory, counts, F = memory_of(state), state.counts, state.F
    n_parents, starts, off = counts[N_PARENTS], memory.starts, memory.off[0]
    count, n_obj = n_parents + n_children, F.shape[1]
    n_regions, n_groups = len(state.ref_points), len(memory.normals)
    most = _most_members(state.options[OPTION.k], n_regions)
    grown = counts[N_EVALS] // _EVALS_PER_MEMBER // n_regions if uses(off, GROWTH) else most
    for group in range(n_groups):
        if group < n_regions:
            members = min(_FIRST_MEMBERS + grown, most)
        else:
            members = min(max(_MOST_SCOUTS // (n_groups - n_regions), 1), _MOST_SCOUTS_PER_END)
        starts[group + 1] = min(starts[group] + members, count)
    size = counts[SIZE] = starts[n_groups]
    if counts[FINDS_UNITS]:
        _widen(memory.widest, state.scale, F, state.CV, state.ideal, count)

    G, work = padded(n_obj, count, 0.0), padded(5, count, np.inf)
    targets, winners, vectors = np.empty((size, n_obj)), counting(size, 0), np.empty((3, n_obj))
    penalties, gains = work[PENALTY], work[GAIN, :count]
    _handicap(work, F, state.CV, n_parents, count)
    for group in range(n_groups):
        first, stop, normal = starts[group], starts[group + 1], memory.normals[group]
        if group < n_regions:
            _in_units(G, F, state.ref_points[group], state.scale, state.scale, count)
            center, reach = _center(G, penalties, n_parents or count)
            reach, weight = min(reach, state.options[OPTION.radius]), _REGION_WEIGHT
            _aim(targets[first:stop], G, center, normal, reach, memory.offsets, off)
        else:
            _in_units(G, F, state.ideal, memory.widest, state.scale, count)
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
            is_wide = group < n_regions and _is_wide(slot - first, off)
            state.fitness[row] = -np.inf if slot == first else np.inf if is_wide else distance
        if group < n_regions and uses(off, TURNING):
            _turn(normal, G, penalties, winners[first:stop], vectors, off)

    if n_parents:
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
        _rescale(state.scale, F, state.CV, memory, size, n_regions)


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
def _in_units(
    G: np.ndarray,
    F: np.ndarray,
    origin: np.ndarray,
    units: np.ndarray,
    fallback: np.ndarray,
    count: int,
) -> None:
    """Fill `G` with a column per solution."""
    for j in range(len(G)):
        for row in range(count):
            G[j, row] = min(max((F[row, j] - origin[j]) / (units[j] or fallback[j]), -_FAR), _FAR)


@kernel(_nrt=False)
def _center(G: np.ndarray, penalties: np.ndarray, count: int) -> tuple[int, float]:
    """Return the non-dominated member nearest to the origin, and how far the others reach."""
    center, least, reach = 0, np.inf, 0.0
    for row in range(count):
        squared = penalties[row]
        for j in range(len(G)):
            squared += G[j, row] * G[j, row]
        if squared < least and not _is_dominated(G, penalties, row, count):
            center, least = row, squared
    for row in range(count):
        squared = 0.0
        for j in range(len(G)):
            squared += (G[j, row] - G[j, center]) * (G[j, row] - G[j, center])
        reach = reach if penalties[row] else max(reach, squared)
    return center, math.sqrt(reach)


@kernel(_nrt=False)
def _is_dominated(G: np.ndarray, penalties: np.ndarray, row: int, count: int) -> bool:
    for other in range(count):
        no_worse, better = penalties[other] <= penalties[row], False
        for j in range(len(G)):
            no_worse &= G[j, other] <= G[j, row]
            better |= G[j, other] < G[j, row]
        if no_worse and better:
            return True
    return False


@kernel(_nrt=False)
def _is_wide(slot: int, off: int) -> bool:
    return slot % _WIDE_EVERY == _WIDE_EVERY - 1 and uses(off, WIDE)


@kernel(_nrt=False)
def _aim(
    targets: np.ndarray,
    G: np.ndarray,
    center: int,
    normal: np.ndarray,
    reach: float,
    offsets: np.ndarray,
    off: int,
) -> None:
    """Aim at the origin, at its foot on a plane ahead of the center, and across that plane."""
    n_obj, lead, height, squared = len(G), _LEAD * reach * uses(off, LEAD), 0.0, 0.0
    for j in range(n_obj):
        height += G[j, center] * normal[j]
        squared += G[j, center] * G[j, center]
    n_near = n_wide = 0
    for slot in range(len(targets)):
        if _is_wide(slot, off):
            offset, width = (
                offsets[n_wide],
                _WIDE_WIDTH * reach + _WIDE_PER_GAP * math.sqrt(squared),
            )
            n_wide += 1
        else:
            offset, width = offsets[n_near], _NEAR_WIDTH * reach
            n_near += slot > 1
        # An offset's first entry is 0, so this reflection lays it at right angles to the normal.
        tilt = dot(offset, normal, n_obj) / (1 + normal[0])
        for j in range(n_obj):
            across = width * (offset[j] - tilt * (normal[j] + (j == 0)))
            place = G[j, center] + across if slot > 1 else height * normal[j]
            targets[slot, j] = place - lead * normal[j] if slot else 0.0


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


@kernel(_nrt=False)
def _turn(
    normal: np.ndarray,
    G: np.ndarray,
    penalties: np.ndarray,
    members: np.ndarray,
    vectors: np.ndarray,
    off: int,
) -> None:
    """Turn the normal toward the direction in which the region's members are spread the least."""
    n_obj, count, mean, flattest, pull = len(G), 0, vectors[0], vectors[1], vectors[2]
    for j in range(n_obj):
        mean[j], flattest[j] = 0.0, normal[j]
    for slot in range(2, len(members)):
        if not _is_wide(slot, off):
            if penalties[members[slot]]:
                return
            count += 1
            for j in range(n_obj):
                mean[j] += (G[j, members[slot]] - mean[j]) / count
    if count <= n_obj:
        return
    for _ in range(3 * n_obj):
        spread = thickness = 0.0
        for j in range(n_obj):
            pull[j] = 0.0
        for slot in range(2, len(members)):
            if not _is_wide(slot, off):
                height = 0.0
                for j in range(n_obj):
                    gap = G[j, members[slot]] - mean[j]
                    height, spread = height + gap * flattest[j], spread + gap * gap
                thickness += height * height
                for j in range(n_obj):
                    pull[j] += height * (G[j, members[slot]] - mean[j])
        if not spread:
            return
        for j in range(n_obj):
            flattest[j] = max(flattest[j] - pull[j] / spread, 0.0) + 1e-9
        _make_unit(flattest, n_obj)
    # Members that do not lie flat say little about the front.
    doubt = thickness / spread * (n_obj - 1) / _FLAT
    for j in range(n_obj):
        normal[j] += _TURNING_RATE / (1 + doubt * doubt) * (flattest[j] - normal[j])
    _make_unit(normal, n_obj)


@kernel(_nrt=False)
def _make_unit(vector: np.ndarray, length: int) -> None:
    norm = math.sqrt(dot(vector, vector, length))
    for j in range(length):
        vector[j] /= norm


@kernel(_nrt=False)
def _widen(
    widest: np.ndarray,
    scale: np.ndarray,
    F: np.ndarray,
    CV: np.ndarray,
    ideal: np.ndarray,
    count: int,
) -> None:
    """Keep the widest ranges ever seen. In units that could shrink, scouts would lose an end."""
    for j in range(len(scale)):
        is_first = widest[j] == 0
        for row in range(count):
            widest[j] = widest[j] if CV[row] else max(widest[j], min(F[row, j] - ideal[j], 1e308))
        if is_first and widest[j]:
            scale[j] = widest[j]


@kernel(_nrt=False)
def _rescale(
    scale: np.ndarray, F: np.ndarray, CV: np.ndarray, memory: Memory, size: int, regions: int
) -> None:
    """Move the units toward the ranges of the groups' leading members."""
    for j in range(len(scale)):
        low, high = np.inf, -np.inf
        for row in range(size):
            group = memory.group[row]
            if CV[row] == 0 and row - memory.starts[group] <= (group < regions):
                low, high = min(low, F[row, j]), max(high, F[row, j])
        if 0 < high - low < np.inf:
            scale[j] += _RESCALING_RATE * (high - low - scale[j])


ALGORITHM = Algorithm(
    "auto",
    survive,
    breed,
    options=OPTIONS,
    shared_options={},
    prepare=prepare,
    slug="auto",
    several_ref_points=True,
    self_sizing=True,
    finds_units=True,
)
