"""The inner loop of iterative distance-based subset selection."""

from typing import NamedTuple

import numpy as np

from prefcore._kernels.compile import kernel
from prefcore._kernels.geometry import extent
from prefcore._kernels.interruptible import spans
from prefcore._kernels.lanes import (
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
from prefcore._kernels.random import below, shuffle


class _Work(NamedTuple):
    pool: np.ndarray
    order: np.ndarray  # rows of the pool: the members, then the rest
    low: np.ndarray
    span: np.ndarray
    members: np.ndarray  # a column for each, in shares of the span
    bounds: np.ndarray  # of a pair's two bounds, at least one is at most their distance
    gaps: np.ndarray  # from the point that was last measured to each member
    scratch: np.ndarray


def spread_evenly(pool: np.ndarray, k: int, iterations: int, random: np.ndarray) -> np.ndarray:
    """Run IDSS with one pass over the members an iteration. All distances are squared.

    Only the removal of an end of the closest pair can raise the uniformity. So what happens
    depends on how many members the newcomer crowds, by being nearer than the uniformity: with two
    or more it goes, with one that member goes, and with none an end of the closest pair goes.
    """
    order = np.arange(len(pool))
    shuffle(random, order, k)
    if k == 1:
        return order[:1].copy()
    low, span = extent(pool)
    members = padded(len(low), k, np.inf)
    bounds, gaps = padded(1, k, np.inf), padded(1, k, np.inf)
    work = _Work(pool, order, low, span, members, bounds, gaps, np.empty((3, len(low))))
    for start, stop in spans(k, members.size):
        closest = _admit(work, start, stop)
    drawn = k + below(random, len(pool) - k)
    for start, stop in spans(iterations, members.size):
        closest, drawn = _iterate(work, closest, drawn, k, stop - start, random)
    return order[:k].copy()


@kernel(_nrt=False)
def _admit(work: _Work, start: int, stop: int) -> tuple[int, int, float]:
    """Fill the slots from `start` to `stop`, and return the closest pair so far."""
    newcomer = work.scratch[0]
    for slot in range(start, stop):
        _fetch(work, slot, newcomer)
        work.bounds[0, slot] = _measure(work.members, newcomer, work.gaps, 0.0)[2]
        _place(work.members, slot, newcomer)
    return _closest_pair(work)


@kernel(_nrt=False)
def _iterate(
    work: _Work,
    closest: tuple[int, int, float],
    next_drawn: int,
    k: int,
    iterations: int,
    random: np.ndarray,
) -> tuple[tuple[int, int, float], int]:
    """Try some newcomers. Return the closest pair and the next newcomer, to go on from."""
    first, second, uniformity = closest
    order, members, gaps = work.order, work.members, work.gaps
    newcomer, upcoming = work.scratch[0], work.scratch[1]
    # Each newcomer is fetched an iteration ahead, so that nobody waits for the memory.
    _fetch(work, next_drawn, upcoming)
    for _ in range(iterations):
        for j in range(len(newcomer)):
            newcomer[j] = upcoming[j]
        drawn, next_drawn = next_drawn, k + below(random, len(order) - k)
        _fetch(work, next_drawn, upcoming)
        n_crowded, leaver, nearest = _measure(members, newcomer, gaps, uniformity)
        if n_crowded > 1:
            continue
        if n_crowded == 0:
            # The end whose next neighbor is nearer is never the worse one to remove.
            to_first, to_second = gaps[0, first], gaps[0, second]
            to_first = min(to_first, _neighbor(work, first, second)[1])
            to_second = min(to_second, _neighbor(work, second, first)[1])
            leaver = first if to_first <= to_second else second
        _place(members, leaver, newcomer)
        work.bounds[0, leaver] = nearest
        order[leaver], order[drawn] = order[drawn], order[leaver]
        if next_drawn == drawn:
            _fetch(work, drawn, upcoming)
        if leaver in (first, second):
            first, second, uniformity = _closest_pair(work)
    return (first, second, uniformity), next_drawn


@kernel(_nrt=False, forceinline=True)
def _fetch(work: _Work, place: int, point: np.ndarray) -> None:
    row = work.order[place]
    for j in range(len(point)):
        share = (work.pool[row, j] - work.low[j]) / work.span[j]
        point[j] = share if share <= 1 else 1.0  # not NaN, even if the range overflows


@kernel(_nrt=False, forceinline=True)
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
def _neighbor(work: _Work, slot: int, skip: int) -> tuple[int, float]:
    """Return the member nearest to the one in `slot`, other than `skip`, and its distance."""
    members, gaps, point = work.members, work.gaps, work.scratch[2]
    for j in range(len(point)):
        point[j] = members[j, slot]
    _measure(members, point, gaps, 0.0)
    gaps[0, slot] = gaps[0, skip] = np.inf
    other = argmin(gaps, 0)
    return other, gaps[0, other]


@kernel(_nrt=False)
def _closest_pair(work: _Work) -> tuple[int, int, float]:
    """Correct the smallest bound until it proves to be a true distance."""
    while True:
        slot = argmin(work.bounds, 0)
        other, distance = _neighbor(work, slot, slot)
        if not distance > work.bounds[0, slot]:
            return min(slot, other), max(slot, other), distance
        work.bounds[0, slot] = distance
