"""The inner loop of iterative distance-based subset selection."""

import numpy as np

from prefcore._compile import kernel
from prefcore._lanes import (
    WIDTH,
    argmin,
    bit_count,
    filled,
    load,
    lowest_bit,
    minimum,
    padded,
    smallest,
    store,
    where,
)
from prefcore._random import below, shuffle


@kernel
def spread_evenly(pool: np.ndarray, k: int, iterations: int, random: np.ndarray) -> np.ndarray:
    """Run IDSS with one pass over the members an iteration. All distances are squared.

    Only the removal of an end of the closest pair can raise the uniformity. So what happens
    depends on how many members the newcomer crowds, by being nearer than the uniformity: with two
    or more it goes, with one that member goes, and with none an end of the closest pair goes.
    """
    order = np.arange(len(pool))  # the members, then the rest
    shuffle(random, order, k)
    if k == 1:
        return order[:1].copy()
    members = padded(pool.shape[1], k, np.inf)
    # For each pair of members, at least one of their two bounds is at most their distance.
    bounds, gaps = padded(1, k, np.inf), padded(1, k, np.inf)
    for slot in range(k):
        bounds[0, slot] = _measure(members, pool[order[slot]], gaps, 0.0)[2]
        _place(members, slot, pool[order[slot]])
    first, second, uniformity = _closest_pair(members, pool, order, bounds, gaps)

    for _ in range(iterations):
        drawn = k + below(random, len(pool) - k)
        newcomer = pool[order[drawn]]
        n_crowded, leaver, nearest = _measure(members, newcomer, gaps, uniformity)
        if n_crowded > 1:
            continue
        if n_crowded == 0:
            # The end whose next neighbour is nearer is never the worse one to remove.
            to_first, to_second = gaps[0, first], gaps[0, second]
            to_first = min(to_first, _neighbor(members, pool[order[first]], gaps, first, second)[1])
            to_second = min(
                to_second, _neighbor(members, pool[order[second]], gaps, first, second)[1]
            )
            leaver = first if to_first <= to_second else second
        _place(members, leaver, newcomer)
        bounds[0, leaver] = nearest
        order[leaver], order[drawn] = order[drawn], order[leaver]
        if leaver in (first, second):
            first, second, uniformity = _closest_pair(members, pool, order, bounds, gaps)
    return order[:k].copy()


@kernel(_nrt=False)
def _place(members: np.ndarray, slot: int, point: np.ndarray) -> None:
    for j in range(len(point)):
        members[j, slot] = point[j]


@kernel(_nrt=False, forceinline=True)
def _measure(
    members: np.ndarray, point: np.ndarray, gaps: np.ndarray, limit: float
) -> tuple[int, int, float]:
    """Write the members' distances from `point` to `gaps`.

    Returns how many are below `limit`, the slot of that one if there is just one, and the least
    of the other distances.
    """
    n_crowded = slot = 0
    nearest = filled(np.inf)
    for start in range(0, members.shape[1], WIDTH):
        squared = filled(0.0)
        for j in range(len(point)):
            gap = load(members, j, start) - point[j]
            squared += gap * gap
        store(gaps, 0, start, squared)
        crowded = squared < limit
        n_crowded += bit_count(crowded)
        slot = start + lowest_bit(crowded) if crowded else slot
        nearest = minimum(nearest, where(crowded, np.inf, squared))
    return n_crowded, slot, smallest(nearest)


@kernel(_nrt=False)
def _neighbor(
    members: np.ndarray, point: np.ndarray, gaps: np.ndarray, skip: int, skip_too: int
) -> tuple[int, float]:
    _measure(members, point, gaps, 0.0)
    gaps[0, skip] = gaps[0, skip_too] = np.inf
    slot = argmin(gaps, 0)
    return slot, gaps[0, slot]


@kernel(_nrt=False)
def _closest_pair(
    members: np.ndarray, pool: np.ndarray, order: np.ndarray, bounds: np.ndarray, gaps: np.ndarray
) -> tuple[int, int, float]:
    """Correct the smallest bound until it proves to be a true distance."""
    while True:
        slot = argmin(bounds, 0)
        other, distance = _neighbor(members, pool[order[slot]], gaps, slot, slot)
        if not distance > bounds[0, slot]:
            return min(slot, other), max(slot, other), distance
        bounds[0, slot] = distance
