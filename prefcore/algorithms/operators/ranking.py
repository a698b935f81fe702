"""Sorting a population: into fronts, by crowding, by distance to a reference point."""

import numpy as np

from prefcore._kernels.compile import kernel
from prefcore._kernels.lanes import (
    WIDTH,
    by_objective,
    copy_row,
    filled,
    largest,
    leading_zeros,
    load,
    maximum,
    minimum,
    padded,
    smallest,
    sqrt,
    store,
    where,
)


@kernel
def counting(count: int, step: int) -> np.ndarray:
    """Return ``step * numpy.arange(count)``. That, and `numpy.zeros`, are slow to compile."""
    result = np.empty(count, np.int64)
    for i in range(count):
        result[i] = step * i
    return result


@kernel
def places(values: np.ndarray) -> np.ndarray:
    """Return each value's place in ascending order. The earlier wins a tie, and NaN is last.

    Counting smaller values has no branch to mispredict, which beats sorting at these sizes.

    Examples
    --------
    >>> places(np.array([0.7, 0.1, 0.7, 0.3]))
    array([2, 0, 3, 1])
    """
    table = padded(2, len(values), np.inf)  # the values, and how many are smaller than each
    for i in range(len(values)):
        table[0, i] = values[i] if values[i] < np.inf else np.inf
    for start in range(0, len(values), WIDTH):
        lanes, even, odd = load(table, 0, start), filled(0.0), filled(0.0)
        for i in range((len(values) + 1) // 2):  # two counts, so that neither waits for the other
            even = where(lanes > table[0, 2 * i], even + 1.0, even)
            odd = where(lanes > table[0, 2 * i + 1], odd + 1.0, odd)
        store(table, 1, start, even + odd)
    result, ties = np.empty(len(values), np.int64), counting(len(values), 0)
    for i in range(len(values)):
        smaller = np.uint64(table[1, i])
        result[i] = np.int64(smaller) + ties[smaller]
        ties[smaller] += 1
    return result


@kernel
def ascending(values: np.ndarray) -> np.ndarray:
    """Return the positions of the values in ascending order, like a stable `numpy.argsort`."""
    order = np.empty(len(values), np.int64)
    for i, place in enumerate(places(values)):
        order[place] = i
    return order


@kernel
def take(table: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Return ``table[rows]``. This compiles and runs several times faster than that does."""
    result = np.empty((len(rows), table.shape[1]))
    for i in range(len(rows)):
        copy_row(result, i, table, rows[i])
    return result


@kernel
def weighted_distances(F: np.ndarray, ref_point: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return sqrt(sum w ((f - z) / range)^2) for each row, with the ranges of `F`."""
    table, result = by_objective(F, np.nan), padded(1, len(F), 0.0)
    for j in range(F.shape[1]):
        low, high = filled(np.inf), filled(-np.inf)
        for start in range(0, len(F), WIDTH):
            low, high = minimum(load(table, j, start), low), maximum(load(table, j, start), high)
        span = largest(high) - smallest(low)
        for start in range(0, len(F), WIDTH):
            gap = (load(table, j, start) - ref_point[j]) / (span if span > 0 else 1.0)
            store(result, 0, start, load(result, 0, start) + weights[j] * gap * gap)
    for start in range(0, len(F), WIDTH):
        store(result, 0, start, sqrt(load(result, 0, start)))
    return result[0, : len(F)]


@kernel
def crowding(F: np.ndarray) -> np.ndarray:
    """Return NSGA-II's crowding distances, negated so that smaller is better."""
    result, column = np.zeros(len(F)), np.empty(len(F))
    for j in range(F.shape[1]):
        for i in range(len(F)):
            column[i] = F[i, j]
        order = ascending(column)
        span = column[order[-1]] - column[order[0]]
        result[order[0]] = result[order[-1]] = -np.inf
        if 0 < span < np.inf:
            for i in range(1, len(F) - 1):
                result[order[i]] -= (column[order[i + 1]] - column[order[i - 1]]) / span
    return result


@kernel
def pareto_fronts(F: np.ndarray, n_keep: int) -> list[np.ndarray]:
    """Sort rows into Pareto fronts, best first, until these hold at least `n_keep` rows."""
    return sort_into_fronts(F, np.empty(0), np.inf, n_keep, 0)


@kernel
def pareto_ranks(F: np.ndarray) -> np.ndarray:
    """Return the number of each row's Pareto front: 0 for the non-dominated, then 1, and so on.

    Examples
    --------
    >>> pareto_ranks(np.array([[2.0, 2.0], [0.0, 1.0], [1.0, 0.0], [3.0, 3.0]]))
    array([1, 0, 0, 2])
    """
    ranks = np.empty(len(F), np.int64)
    for rank, front in enumerate(pareto_fronts(F, len(F))):
        for row in front:
            ranks[row] = rank
    return ranks


@kernel
def sort_into_fronts(
    F: np.ndarray, cost: np.ndarray, margin: float, n_keep: int, n_settled: int
) -> list[np.ndarray]:
    """Sort into fronts where, if neither dominates, a cost lower by more than `margin` wins.

    That relation can have cycles. So a front is built in one pass: a candidate meets the members,
    newest first, evicts those that it beats, and is turned away by the first that beats it.
    The first `n_settled` rows are known not to beat each other. An infinite margin needs no costs.
    """
    beats, beaten_by = _relation(F, cost, margin, n_settled)
    waiting, n_waiting = counting(len(F), 1), len(F)
    front = np.empty(beats.shape[1], np.int64)  # one bit a row
    result = []
    while n_waiting > max(len(F) - n_keep, 0):
        for word in range(len(front)):
            front[word] = 0
        for i in range(n_waiting):
            row = waiting[i]
            for word in range(row >> 6 if row >= n_settled else -1, -1, -1):
                evicted, stoppers = beats[row, word], beaten_by[row, word] & front[word]
                if stoppers:
                    front[word] &= ~(evicted & (-1 << (63 - leading_zeros(stoppers))))
                    break
                front[word] &= ~evicted
            else:
                front[row >> 6] |= 1 << (row & 63)
        members, n_members, n_left = np.empty(n_waiting, np.int64), 0, 0
        for i in range(n_waiting):
            row = members[n_members] = waiting[n_left] = waiting[i]
            is_member = (front[row >> 6] >> (row & 63)) & 1
            n_members, n_left = n_members + is_member, n_left + 1 - is_member
        result.append(members[:n_members])
        n_waiting = n_left
    return result


@kernel
def _relation(
    F: np.ndarray, cost: np.ndarray, margin: float, first_row: int
) -> tuple[np.ndarray, np.ndarray]:
    """For each row, one bit an earlier row: which it beats, and which beat it.

    The bits of later rows, and the rows before `first_row`, mean nothing.
    """
    table, costs = by_objective(F, 0.0), padded(1, len(cost), 0.0)
    for row in range(len(cost)):
        costs[0, row] = cost[row]
    beats = np.empty((len(F), (len(F) + 63) // 64), np.int64)
    beaten_by = np.empty(beats.shape, np.int64)
    for row in range(first_row, len(F)):
        won = lost = 0  # the word that is being filled
        for start in range(0, row + 1, WIDTH):
            most = least = load(table, 0, start) - F[row, 0]
            for j in range(1, F.shape[1]):
                lead = load(table, j, start) - F[row, j]
                most, least = maximum(lead, most), minimum(lead, least)
            better, worse = most > 0.0, least < 0.0
            wins, losses = better & ~worse, worse & ~better
            if margin < np.inf:
                undecided, saving = ~(wins | losses), load(costs, 0, start) - cost[row]
                wins |= undecided & (saving > margin)
                losses |= undecided & (saving < -margin)
            if start & 63 == 0:
                won = lost = 0
            won, lost = won | wins << (start & 63), lost | losses << (start & 63)
            beats[row, start >> 6], beaten_by[row, start >> 6] = won, lost
    return beats, beaten_by
