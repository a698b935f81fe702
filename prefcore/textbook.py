"""The methods in plain NumPy, as the papers state them: slow, and short enough to read.

The chapters on the ideas show these functions beside their formulas, and the tests hold the
compiled code to them. They take NumPy arrays with one solution per row, minimize every objective,
and check nothing. Where two distances are exactly equal, the compiled code may break the tie in
another way.
"""

from collections.abc import Callable, Iterator
from math import comb
from typing import Any

import numpy as np
from numpy import ndarray as Array
from numpy.linalg import norm

__all__ = [
    "achievement",
    "cleared",
    "crowding_distance",
    "dominates",
    "draw_weights",
    "fill",
    "flagged",
    "g_dominance",
    "gaps",
    "idss",
    "igd",
    "igd_plus",
    "igd_plus_c",
    "nearest",
    "non_dominated",
    "nums_weights",
    "one_pass_fronts",
    "pbea_survivors",
    "r_dominance",
    "random_numbers",
    "ranges",
    "rmead2_step",
    "roi",
    "roi_achievement",
    "roi_dominance",
    "select",
    "shuffled",
    "sort_into_fronts",
    "update_archive",
    "weighted_distance",
]


# Dominance and the archive


def dominates(a: Array, b: Array) -> Any:
    """Say whether a is nowhere worse than b, and somewhere better.

    Either may hold many rows. ``dominates(F[:, None], F)`` is the table of all pairs.

    Examples
    --------
    >>> dominates(np.array([1, 2]), np.array([[1, 3], [1, 2], [0, 9]]))
    array([ True, False, False])
    """
    return (a <= b).all(axis=-1) & (a < b).any(axis=-1)


def non_dominated(F: Array) -> Array:
    """Return the rows that no other row dominates, and no earlier row equals.

    Examples
    --------
    >>> non_dominated(np.array([[1, 3], [2, 4], [3, 1], [1, 3]]))
    array([0, 2])
    """
    is_beaten = [dominates(F, f).any() for f in F]
    is_repeat = [(F[:i] == f).all(axis=1).any() for i, f in enumerate(F)]
    return np.flatnonzero(~np.logical_or(is_beaten, is_repeat))


def update_archive(archive: Array, f: Array) -> Array:
    """Return the archive after it has been offered the solution f.

    Examples
    --------
    >>> update_archive(np.array([[1, 8], [5, 6]]), np.array([3, 4])).tolist()
    [[1, 8], [3, 4]]
    """
    if (archive <= f).all(axis=1).any():  # a member dominates f, or equals it
        return archive
    return np.vstack([archive[~dominates(f, archive)], f])


# The region of interest and the indicators


def nearest(F: Array, z: Array) -> int:
    """Return the row of F that is nearest to z.

    Examples
    --------
    >>> nearest(np.array([[0, 1], [1, 0]]), np.array([0.6, 0.4]))
    1
    """
    return int(norm(F - z, axis=1).argmin())


def roi(front: Array, z: Array, radius: float) -> Array:
    """Return the rows of the front that lie in the region of interest.

    This is equation (1) of Tanabe (2023).

    Examples
    --------
    >>> roi(np.array([[0, 1], [0.45, 0.55], [0.5, 0.5]]), np.array([0.4, 0.4]), 0.1)
    array([1, 2])
    """
    center = front[nearest(front, z)]
    distance = norm(front - center, axis=1)
    return np.flatnonzero((distance < radius) | (distance == 0))  # the center is always in


def roi_achievement(front: Array, z: Array, radius: float) -> Array:
    """Return the rows around the one whose worst shortfall from z is least.

    This is ROI-A of Tanabe and Li (arXiv:2301.12148), with equal weights.

    Examples
    --------
    >>> roi_achievement(np.array([[3, 41], [3.4, 20], [9, 10]]), np.array([4, 40]), 0.1)
    array([1])
    """
    center = front[(front - z).max(axis=1).argmin()]
    return np.flatnonzero(norm(front - center, axis=1) <= radius)


def roi_dominance(front: Array, z: Array) -> Array:
    """Return the rows that z dominates or, if there are none, those that dominate z.

    This is ROI-P of Tanabe and Li (arXiv:2301.12148). It can be empty.

    Examples
    --------
    >>> roi_dominance(np.array([[0, 3], [1, 2], [2, 1]]), np.array([1, 0]))
    array([1, 2])
    """
    behind = dominates(z, front)
    return np.flatnonzero(behind if behind.any() else dominates(front, z))


def igd(F: Array, S: Array) -> float:
    """Return the mean distance from a point of S to the nearest solution in F.

    Examples
    --------
    >>> igd(np.array([[0, 1]]), np.array([[0, 1], [3, 5]]))
    2.5
    """
    return float(np.mean([norm(F - s, axis=1).min() for s in S]))


def igd_plus(F: Array, S: Array) -> float:
    """Return IGD, counting only the objectives in which a solution is worse.

    Examples
    --------
    >>> igd_plus(np.array([[0, 1]]), np.array([[0, 1], [1, 0]]))
    0.5
    """
    return float(np.mean([norm(np.maximum(F - s, 0), axis=1).min() for s in S]))


def igd_plus_c(F: Array, S: Array, z: Array, radius: float) -> float:
    """Return IGD+ against the points of S that lie in the region of interest.

    Examples
    --------
    >>> igd_plus_c(np.array([[0.5, 0.25]]), np.eye(2), np.array([0.9, 0.1]), 0.1)
    0.25
    """
    return igd_plus(F, S[roi(S, z, radius)])


# Small tools


def random_numbers(seed: int) -> Iterator[float]:
    """Yield the numbers from [0, 1) that the compiled code draws for this seed (SplitMix64).

    Examples
    --------
    >>> round(next(random_numbers(0)), 3)
    0.023
    """
    state = int(np.random.SeedSequence(seed).generate_state(1, np.uint64)[0])
    while True:
        state = (state + 0x9E3779B97F4A7C15) % 2**64
        mixed = (state ^ state >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EB % 2**64
        yield ((mixed ^ mixed >> 31) >> 11) / 2**53


def shuffled(count: int, k: int, random: Iterator[float]) -> list[int]:
    """Return the numbers below count, with a random k of them in front.

    Examples
    --------
    >>> shuffled(5, 2, iter([0.9, 0.3]))
    [4, 2, 1, 3, 0]
    """
    order = list(range(count))
    for i in range(k):
        j = i + int(next(random) * (count - i))
        order[i], order[j] = order[j], order[i]
    return order


def ranges(F: Array) -> Array:
    """Return the range of each objective, or 1 where all rows are equal.

    Examples
    --------
    >>> ranges(np.array([[1, 7], [4, 7]]))
    array([3, 1])
    """
    span = np.ptp(F, axis=0)
    return np.where(span > 0, span, 1)


# Choosing k solutions


def gaps(F: Array) -> list[float]:
    """Return the distances between all pairs, sorted. The first is the uniformity.

    Examples
    --------
    >>> gaps(np.array([[0, 0], [3, 4], [3, 0]]))
    [3.0, 4.0, 5.0]
    """
    i, j = np.triu_indices(len(F), 1)
    return sorted(norm(F[i] - F[j], axis=1).tolist())


def idss(F: Array, k: int, iterations: int = 10_000, seed: int = 0) -> Array:
    """Return k evenly spread rows of F.

    This is Algorithm 1 of Tanabe (2023). It takes the same steps as `prefcore.idss`, but
    measures about ``k**3 / 2`` distances in each, so keep `k` and `iterations` small.

    Examples
    --------
    >>> idss(np.array([[t, 10 - t] for t in range(11)]), 3, iterations=200)
    array([ 0,  5, 10])
    """
    if len(F) <= k:
        return np.arange(len(F))
    F, random = (F - F.min(axis=0)) / ranges(F), random_numbers(seed)
    order = shuffled(len(F), k, random)
    members, others = order[:k], order[k:]
    for _ in range(iterations if k > 1 else 0):  # one member has no gap to widen
        drawn = int(next(random) * len(others))
        trial = [*members, others[drawn]]
        left = [gaps(F[trial[:i] + trial[i + 1 :]]) for i in range(k + 1)]
        # Leave the highest uniformity. On a tie, keep the newcomer, then widen the next gap.
        worst = max(range(k + 1), key=lambda i: (left[i][0], i < k, left[i]))
        if worst < k:
            members[worst], others[drawn] = others[drawn], members[worst]
    return np.sort(members)


def select(
    archive: Array, z: Array, k: int, radius: float, thin: Callable[[Array, int], Array] = idss
) -> Array:
    """Return k rows of the archive that represent the region around z.

    This is Algorithm 2 of Tanabe (2023). The rows must be non-dominated. ``thin(F, k)`` picks `k`
    rows of `F`: pass `prefcore.idss` if `k` is large.

    Examples
    --------
    >>> archive = np.array([[0.0, 1.0], [0.5, 0.5], [0.55, 0.45], [1.0, 0.0]])
    >>> select(archive, np.array([0.6, 0.4]), 3, 0.1)
    array([1, 2, 3])
    """
    center = archive[nearest(archive, z)]
    distance = norm(archive - center, axis=1)
    inside = np.flatnonzero(distance <= radius)
    if len(inside) <= k or k == 1:  # take the k nearest to the center
        return np.sort(distance.argsort(kind="stable")[:k])
    return inside[thin(archive[inside], k)]


# NSGA-II


def sort_into_fronts(beats: Array) -> list[Array]:
    """Peel off the rows that no remaining row beats, again and again.

    ``beats[a, b]`` says whether row a beats row b.

    Examples
    --------
    >>> F = np.array([[2, 2], [0, 1], [1, 0]])
    >>> sort_into_fronts(dominates(F[:, None], F))
    [array([1, 2]), array([0])]
    """
    waiting, fronts = np.arange(len(beats)), []
    while len(waiting):
        is_beaten = beats[np.ix_(waiting, waiting)].any(axis=0)
        if is_beaten.all():
            raise ValueError("The relation has a cycle. Use one_pass_fronts.")
        fronts.append(waiting[~is_beaten])
        waiting = waiting[is_beaten]
    return fronts


def crowding_distance(F: Array) -> Array:
    """Return the room between each row's two neighbors, summed over the objectives.

    Examples
    --------
    >>> crowding_distance(np.array([[0, 4], [1, 3], [2, 2], [4, 0]]))
    array([inf, 1. , 1.5, inf])
    """
    room = np.zeros(len(F))
    for f, span in zip(F.T, ranges(F), strict=True):
        order = f.argsort(kind="stable")
        room[order[1:-1]] += (f[order[2:]] - f[order[:-2]]) / span
        room[order[[0, -1]]] = np.inf
    return room


def fill(F: Array, fronts: list[Array], size: int, merit: Callable[[Array], Array]) -> Array:
    """Return the survivors: whole fronts while they fit, then the best of the next one.

    ``merit(F[front])`` rates the members of a front, and larger is better.

    Examples
    --------
    >>> F = np.array([[0, 4], [1, 3], [2, 2], [4, 0]])
    >>> fill(F, sort_into_fronts(dominates(F[:, None], F)), 3, crowding_distance)
    array([0, 2, 3])
    """
    best_first = [front[np.argsort(-merit(F[front]), kind="stable")] for front in fronts]
    return np.sort(np.concatenate(best_first)[:size])


# R-NSGA-II


def weighted_distance(F: Array, z: Array) -> Array:
    """Return each row's distance to z, in units of the ranges and with equal weights.

    Examples
    --------
    >>> weighted_distance(np.array([[0, 0], [2, 10]]), np.zeros(2))
    array([0., 1.])
    """
    return np.sqrt((((F - z) / ranges(F)) ** 2).mean(axis=1))


def cleared(F: Array, epsilon: float, random: Iterator[float]) -> Array:
    """Say which rows lie within epsilon of a row that was visited earlier, and kept.

    `F` is already divided by the parents' ranges.

    Examples
    --------
    >>> cleared(np.array([[0, 1], [0.01, 1], [1, 0]]), 0.1, iter([0, 0, 0]))
    array([False,  True, False])
    """
    kept: list[int] = []
    for row in shuffled(len(F), len(F), random):
        if (abs(F[kept] - F[row]).sum(axis=1) >= epsilon).all():
            kept.append(row)
    return ~np.isin(np.arange(len(F)), kept)


# r-NSGA-II


def r_dominance(F: Array, z: Array, delta: float = 0.2) -> Array:
    """Say who beats whom: by dominance, or else by being clearly nearer to z.

    Examples
    --------
    >>> r_dominance(np.array([[0, 1], [1, 0]]), np.array([0.1, 0.9])).tolist()
    [[False, True], [False, False]]
    """
    pareto, d = dominates(F[:, None], F), weighted_distance(F, z)
    is_clearly_nearer = d[:, None] - d < -delta * np.ptp(d)
    return pareto | (is_clearly_nearer & ~pareto.T)


def one_pass_fronts(beats: Array) -> list[Array]:
    """Sort into fronts in a way that ends even if the relation has cycles.

    Examples
    --------
    >>> one_pass_fronts(np.array([[0, 1, 0], [0, 0, 1], [1, 0, 0]], bool))
    [array([2]), array([0]), array([1])]
    """
    waiting, fronts = list(range(len(beats))), []
    while waiting:
        front: list[int] = []
        for candidate in waiting:
            for member in front[::-1]:
                if beats[member, candidate]:
                    break
                if beats[candidate, member]:
                    front.remove(member)
            else:  # no member turned it away
                front.append(candidate)
        fronts.append(np.array(front))
        waiting = [row for row in waiting if row not in front]
    return fronts


# g-NSGA-II


def flagged(F: Array, z: Array) -> Array:
    """Say which rows are nowhere worse than z, or nowhere better.

    Examples
    --------
    >>> flagged(np.array([[0, 0], [0, 2], [2, 2]]), np.ones(2))
    array([ True, False,  True])
    """
    return (F - z <= 0).all(axis=1) | (F - z >= 0).all(axis=1)


def g_dominance(F: Array, z: Array) -> Array:
    """Say who beats whom: by the flag, or by dominance if the flags are equal.

    Examples
    --------
    >>> g_dominance(np.array([[0, 2], [2, 2]]), np.ones(2)).tolist()
    [[False, False], [True, False]]
    """
    flag = flagged(F, z)
    return np.where(flag[:, None] == flag, dominates(F[:, None], F), flag[:, None])


# PBEA


def pbea_survivors(F: Array, z: Array, size: int, delta: float = 0.1, kappa: float = 0.05) -> Array:
    """Remove the least fit row until size rows are left, and return those.

    Examples
    --------
    >>> pbea_survivors(np.array([[0, 1], [0.5, 0.5], [1, 0]]), np.array([0.9, 0.1]), 1)
    array([2])
    """
    s = (F - z).max(axis=1) / F.shape[1] + 1e-5 * (F - z).sum(axis=1)
    epsilon = ((F[:, None] - F) / ranges(F)).max(axis=2)
    indicator = epsilon / (s + delta - s.min())
    pressure = np.exp(-indicator / (abs(indicator).max() * kappa))  # of row a on row b
    np.fill_diagonal(pressure, 0)
    alive = np.arange(len(F))
    while len(alive) > size:
        fitness = -pressure[np.ix_(alive, alive)].sum(axis=0)
        alive = np.delete(alive, fitness.argmin())
    return alive


# R-MEAD2


def draw_weights(center: Array, width: float, count: int, random: Iterator[float]) -> Array:
    """Draw weight vectors from a box around center, and divide each by its sum.

    Examples
    --------
    >>> draw_weights(np.array([0.5, 0.5]), 0.25, 1, iter([0.0, 1.0]))
    array([[0.25, 0.75]])
    """
    u = np.array([[next(random) for _ in center] for _ in range(count)])
    W = center + width * (2 * u - 1)
    return W / W.sum(axis=1, keepdims=True)


def rmead2_step(
    parents: Array, children: Array, W: Array, ideal: Array, z: Array
) -> tuple[Array, Array]:
    """Let child i challenge parent i. Return the winners, and the next box's center.

    `ideal` holds the best value of each objective so far.

    Examples
    --------
    >>> parents, W = np.array([[2, 2], [1, 3]]), np.array([[0.5, 0.5], [0.2, 0.8]])
    >>> rmead2_step(parents, np.array([[1, 1], [3, 1]]), W, np.zeros(2), np.ones(2))
    (array([[1, 1], [1, 3]]), array([0.5, 0.5]))
    """
    divisor = np.where(W < 1e-7, 1e-6, W)  # a negative weight counts as almost zero
    new, old = ((abs(F - ideal) / divisor).max(axis=1) for F in (children, parents))
    winners = np.where((new < old)[:, None], children, parents)
    return winners, W[nearest(winners, z)]


# MOEA/D-NUMS


def nums_weights(W: Array, pivot: Array, tau: float = 0.2) -> Array:
    """Pull each weight vector toward the pivot, along the line between the two.

    Examples
    --------
    >>> nums_weights(np.eye(2), np.array([0.6, 0.4]))
    array([[0.68, 0.32],
           [0.48, 0.52]])
    """
    count, m = W.shape
    H = next(h for h in range(m + 1, m + count + 2) if comb(h + m - 1, m - 1) >= count)
    eta = np.log(m / H) / np.log(1 - (1 - m / H) * tau) - 1
    moved = []
    for w in W:
        length, falls = norm(w - pivot), w < pivot
        if not falls.any():  # w is the pivot
            moved.append(w)
            continue
        edge = length * (pivot[falls] / (pivot - w)[falls]).min()  # where a weight reaches 0
        rho = tau * length
        if edge - length >= 1e-4:  # w is not on that edge
            rho = edge - edge * ((edge - length) / edge) ** (1 / (eta + 1))
        moved.append(pivot + rho * (w - pivot) / length)
    return np.array(moved)


def achievement(F: Array, W: Array, z: Array) -> Array:
    """Return what the subproblem of each weight vector minimizes.

    `F` is one solution, or one for each row of `W`.

    Examples
    --------
    >>> achievement(np.array([1, 1]), np.array([[0.8, 0.2], [0.5, 0.5]]), np.zeros(2)).round(3)
    array([0.8, 0.5])
    """
    shortfall = W * (F - z)
    return shortfall.max(axis=1) + 1e-6 * shortfall.sum(axis=1)
