"""The search "auto" in plain NumPy. For the same seed, it evaluates what the compiled one does.

It covers one reference point, no constraints, objectives in their units and variables in [0, 1].
The two part ways where rounding alone decides between two solutions.
"""

from collections import deque
from collections.abc import Callable, Iterator

import numpy as np
from numpy import ndarray as Array
from numpy.linalg import norm

from prefcore.textbook import nearest, non_dominated, random_numbers

__all__ = ["Breeder", "BroadSearch", "aim", "auto", "claim", "spread_in_ball", "turned"]


def spread_in_ball(dimensions: int, count: int) -> Array:
    """Return points of the unit ball, each the farthest from its center and the earlier points.

    Examples
    --------
    >>> np.sort(spread_in_ball(1, 50)[:4, 0]).round(1)
    array([-1. , -0.5,  0.5,  1. ])
    """
    sphere = np.random.RandomState(0).standard_normal((10 * count, dimensions + 2))
    ball = (sphere / norm(sphere, axis=1)[:, None])[:, :-2]
    points = np.zeros((1, dimensions))
    while len(points) <= count:
        points = np.vstack([points, ball[norm(ball[:, None] - points, axis=2).min(1).argmax()]])
    return points[1:]


def aim(
    F: Array, z: Array, normal: Array, radius: float, offsets: Array, size: int
) -> tuple[Array, float]:
    """Return `size` targets for members with the values `F`, and how far the region reaches.

    Examples
    --------
    >>> F, up = np.array([[0.5, 1.0], [0.9, 1.0]]), np.array([0.0, 1.0])
    >>> aim(F, np.array([0.4, 0.0]), up, 0.1, np.array([[1.0], [-1.0]]), 4)[0]
    array([[0.4  , 0.   ],
           [0.4  , 0.875],
           [0.41 , 0.875],
           [0.59 , 0.875]])
    """
    front = F[non_dominated(F)]
    center = front[nearest(front, z)]
    reach = min(radius, norm(F - center, axis=1).max())
    ahead = center - 1.25 * reach * normal
    mirror = normal + np.eye(len(z))[0]
    plane = (np.eye(len(z)) - np.outer(mirror, mirror) / mirror[0])[1:]  # at right angles to it
    near = iter(ahead + 0.9 * reach * offsets @ plane)
    wide = iter(ahead + (3 * reach + 1.25 * norm(center - z)) * offsets @ plane)
    others = [next(wide if i % 5 == 4 else near) for i in range(2, size)]
    return np.array([z, z + (ahead - z) @ normal * normal, *others]), reach


def claim(F: Array, targets: Array) -> tuple[list[int], Array]:
    """Let each target take the nearest row that is left. Return those rows, and all distances.

    Examples
    --------
    >>> claim(np.array([[1.0, 4.0], [2.0, 2.0], [3.0, 3.0]]), np.array([[1.0, 1.0], [2.0, 1.0]]))[0]
    [1, 2]
    """
    gaps = F - targets[:, None]
    distances = norm(np.maximum(gaps, 0), axis=2) + np.minimum(gaps.max(axis=2), 0)
    distances += 0.001 * (F - targets[0]).sum(axis=1)
    is_repeated = np.triu((F[:, None] == F).all(axis=2), 1).any(axis=1)
    rows: list[int] = []
    for distance in np.where(is_repeated, 1e300, distances):
        distance[rows] = np.inf
        rows.append(int(np.flatnonzero(distance == distance.min())[-1]))  # the youngest wins a tie
    return rows, distances


def turned(normal: Array, F: Array) -> Array:
    """Turn the normal toward the direction in which the rows of `F` are spread the least.

    Examples
    --------
    >>> turned(np.array([0.6, 0.8]), np.array([[0.0, 1.0], [1.0, 1.0], [2.0, 1.0]])).round(2)
    array([0.55, 0.84])
    """
    m = len(normal)
    if len(F) <= m or not np.ptp(F, axis=0).any():
        return normal
    scatter, flattest = np.cov(F.T) / np.cov(F.T).trace(), normal
    for _ in range(3 * m):
        thickness = flattest @ scatter @ flattest
        flattest = np.maximum(flattest - scatter @ flattest, 0) + 1e-9
        flattest /= norm(flattest)
    normal = normal + 0.1 / (1 + (thickness * (m - 1) / 0.03) ** 2) * (flattest - normal)
    return normal / norm(normal)


class Breeder:
    """The three moves, and what they remember.

    Examples
    --------
    >>> breeder = Breeder(2, random_numbers(0))
    >>> breeder.child(np.array([[0.2, 0.4], [0.6, 0.8]]), np.zeros(2))[0].shape
    (2,)
    """

    def __init__(self, n_var: int, random: Iterator[float]) -> None:
        self.u, self.shape = random.__next__, 0.1 * np.eye(n_var)
        self.past: deque[Array] = deque(maxlen=100)  # members that have left, the latest first
        self.lengths: dict[int, float] = {}  # of the last 100 one-variable steps that gained much
        self.n_lengths, self.progress = 0, 0.0  # the recent gain per child
        self.seen: set[tuple[float, ...]] = set()

    def below(self, count: int) -> int:
        """Draw from 0, 1, ..., count - 1."""
        return int(self.u() * count)

    def bell(self) -> float:
        """Draw from nearly a standard normal distribution."""
        return 2 * (self.u() + self.u() + self.u()) - 3

    def better(self, fitness: Array) -> int:
        """Draw the better of two members."""
        return min(self.below(len(fitness)), self.below(len(fitness)), key=lambda i: fitness[i])

    def is_new(self, x: Array) -> bool:
        """Remember a child, and say whether it is the first of its kind."""
        before = len(self.seen)
        self.seen.add(tuple(x))
        return len(self.seen) > before

    def child(self, X: Array, fitness: Array) -> tuple[Array, str, Array]:
        """Return a new child, the name of its move, and what was drawn for that."""
        while True:
            x, move, draw = self._moved(X, fitness)
            if self.is_new(x):
                return x, move, draw

    def _moved(self, X: Array, fitness: Array) -> tuple[Array, str, Array]:
        u, (size, n) = self.u, X.shape
        u()  # would choose among several reference points
        parent = X[self.better(fitness)]
        parent = X[0] if u() < 0.12 else parent
        x, draw = parent.copy(), np.zeros(n)
        if u() < 0.7:
            move = "single"
            if u() < 0.5:
                mate = X[self.below(size)]
                x = np.where([u() < 0.5 for _ in x], mate, x)
            j = self.below(n)
            if u() < 0.4 and self.lengths:
                draw[j] = self.lengths[self.below(len(self.lengths))] * (1 + 0.02 * self.bell())
                draw[j] *= 1 if u() < 0.5 else -1
            else:
                draw[j] = u() - x[j] if u() < 0.35 else self.bell() * 0.3 * np.exp(-3 * u())
            x += draw
        elif u() < 0.4 or not self.past:
            move, draw = "shaped", np.array([self.bell() for _ in x])
            x += self.shape @ draw
        else:
            move, good, other = "differential", X[self.better(fitness)], X[self.below(size)]
            past = self.past[self.below(len(self.past))]
            x += (0.4 + 0.6 * u()) * (good - x + other - past)
        for j in np.flatnonzero((x < 0) | (x > 1)).tolist():
            bound = x[j].clip(0, 1)
            x[j] = bound if u() < 0.3 else bound + u() * (parent[j] - bound)
        return x, move, draw

    def learn(self, move: str, draw: Array, gain: float) -> None:
        """Learn from a child that beat all parents at its target by `gain` times the reach."""
        n = len(draw)
        self.progress += (min(gain, 1) - self.progress) / 300
        if move == "single" and gain > 0.3:
            self.lengths[self.n_lengths % 100] = abs(draw.sum())
            self.n_lengths += 1
        if move == "shaped":
            rate = min(4 / (n * n + 6), 0.3) * (gain > 0)
            stretch = (np.sqrt(1 + rate * draw @ draw / (1 - rate)) - 1) / (draw @ draw)
            self.shape += stretch * np.outer(self.shape @ draw, draw)
            self.shape *= np.sqrt(1 - rate) * np.exp(((gain > 0) - 0.1) * 2 / n)
            if not 1e-7 < abs(self.shape.diagonal()).mean() < 1:
                self.shape = 0.1 * np.eye(n)


class BroadSearch:
    """The evolution strategy that starts from a random point whenever the members have stalled.

    Examples
    --------
    >>> broad = BroadSearch(Breeder(2, random_numbers(0)))
    >>> for _ in range(15):
    ...     X = broad.children()
    ...     broad.learn(X, norm(X - [0.3, 0.8], axis=1))
    >>> broad.mean.round(1)
    array([0.3, 0.8])
    """

    def __init__(self, breeder: Breeder) -> None:
        self.breeder, self.n = breeder, len(breeder.shape)
        self.pause = 600  # ordinary children that must come first
        self.n_spent = self.n_searches = 0

    def is_due(self) -> bool:
        """Say whether the next generation is this search's."""
        has_stalled = self.breeder.progress < 0.0003
        return self.pause <= 0 and (has_stalled or self.n_spent > 0)

    def children(self) -> Array:
        """Draw 20 new points around the mean."""
        if not self.n_spent:
            self.mean = np.array([0.1 + 0.8 * self.breeder.u() for _ in range(self.n)])
            self.step, self.spread, self.path = 0.2, np.eye(self.n), np.zeros(self.n)
            self.record, self.n_idle, self.pause = np.inf, 0, 0
        X, self.draws = np.empty((2, 20, self.n))
        for x, draw in zip(X, self.draws, strict=True):
            while True:
                draw[:] = [self.breeder.bell() for _ in draw]
                x[:] = (self.mean + self.step * self.spread @ draw).clip(0, 1)
                if self.breeder.is_new(x):
                    break
        return X

    def learn(self, X: Array, distances: Array) -> None:
        """Follow the better half of the children, and end once the steps are short or useless."""
        better = distances.argsort(kind="stable")[:10]
        weights, draws = np.log(10.5 / np.arange(1, 11)), self.draws[better]
        weights /= weights.sum()
        n, n_counted = self.n, 1 / (weights @ weights)
        self.mean = weights @ X[better]

        rate = (n_counted + 2) / (n_counted + n + 5)
        drift = np.sqrt(n_counted * rate * (2 - rate)) * weights @ draws
        self.path = (1 - rate) * self.path + drift
        growth = min(rate / 2 * (self.path @ self.path / n - 1), 0.3)
        self.step = min(self.step * np.exp(growth), 0.4)
        rate = min((n_counted - 2 + 1 / n_counted) / ((n + 2) ** 2 + n_counted), 0.5)
        self.spread = self.spread @ ((1 - rate) * np.eye(n) + rate * (draws.T * weights) @ draws)

        median = distances[better[-1]]
        self.n_idle = 0 if median < self.record else self.n_idle + 1
        self.record = min(self.record, median)
        self.n_spent += 20
        self.pause += 10
        if self.step * norm(self.spread) / np.sqrt(n) < 0.003 or self.n_idle > 25:
            self.n_searches += 1
            self.pause, self.n_spent = self.n_spent * self.n_searches, 0


def auto(
    evaluate: Callable[[Array], Array],
    n_var: int,
    z: Array,
    k: int,
    radius: float,
    max_evals: int,
    seed: int,
) -> Array:
    """Search near `z`, and return every decision vector that was evaluated.

    Examples
    --------
    >>> def line(X):
    ...     return np.column_stack([X[:, 0], 1 - X[:, 0] + X[:, 1]])
    >>> X = auto(line, 2, np.array([0.2, 0.4]), k=10, radius=0.1, max_evals=400, seed=0)
    >>> np.median(X[200:], axis=0).round(1)
    array([0.4, 0. ])
    """
    most = np.clip(k, 32, 400) * 5 // 4
    offsets, normal = spread_in_ball(len(z) - 1, most), np.full(len(z), len(z) ** -0.5)
    breeder, first = Breeder(n_var, random_numbers(seed)), min((n_var + 13) // 4 * 4, 100)
    X = seen = np.array([[breeder.u() for _ in range(n_var)] for _ in range(first)])
    F, n_parents, brood = evaluate(X), first, []  # type: ignore[var-annotated]
    broad, is_broad = BroadSearch(breeder), False
    while len(seen) < max_evals:
        size = min(4 + len(seen) // 300, most)
        targets, reach = aim(F[:n_parents], z, normal, radius, offsets, size)
        rows, distances = claim(F, targets)
        own, is_wide = distances[range(size), rows], np.arange(size) % 5 == 4
        gains = np.zeros(len(F))
        gains[rows] = np.maximum(distances[:, :n_parents].min(axis=1) - own, 0)
        if is_broad:
            broad.learn(X[n_parents:], distances[0, n_parents:])
        else:
            for (_, move, draw), gain in zip(brood, gains[n_parents:], strict=True):
                breeder.learn(move, draw, gain / reach if gain else 0)
        breeder.past.extendleft(np.delete(X, rows + list(range(n_parents, len(X))), axis=0))
        X, F, n_parents = X[rows], F[rows], size
        normal = turned(normal, F[~is_wide][2:])
        fitness = np.where(is_wide, np.inf, [-np.inf, *own[1:]])
        if is_broad := broad.is_due():
            children = broad.children()
        else:
            brood = [breeder.child(X, fitness) for _ in range((size + 3) // 4 * 4)]
            children = np.array([x for x, _, _ in brood])
            broad.pause -= len(children)
        X, F = np.vstack([X, children]), np.vstack([F, evaluate(children)])
        seen = np.vstack([seen, children])
    return seen[:max_evals]
