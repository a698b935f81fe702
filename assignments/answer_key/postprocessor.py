"""The rules of assignment 3, and the cases that they are tested on."""

import itertools
import math
import statistics
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.random import Generator

from .marking import Point, Points, Question, Variant

Step = Callable[[np.ndarray, list[int], int], list[int]]


def evenness(variant: Variant, F: Points) -> float:
    def distance(i: int, j: int) -> float:
        sides = [abs(x - y) for x, y in zip(F[i], F[j], strict=True)]
        lengths = {"straight": math.hypot(*sides), "blocks": sum(sides), "largest": max(sides)}
        return lengths[variant["distance"]]

    rows = range(len(F))
    gaps = sorted(distance(i, j) for i, j in itertools.combinations(rows, 2))
    match variant["evenness"]:
        case "neighbors":
            return statistics.fmean(min(distance(i, j) for j in rows if j != i) for i in rows)
        case "harmonic":
            return len(gaps) / sum(1 / gap for gap in gaps) if gaps[0] else 0.0
    return statistics.fmean(gaps[:3])


def random_sets(_: Variant, rng: Generator) -> Iterator[tuple]:
    for shape in [(7, 2), (10, 4)]:
        yield (rng.normal(size=shape),)


def sets_with_twins(_: Variant, rng: Generator) -> Iterator[tuple]:
    points = rng.normal(size=(6, 3))
    for rows in ([0, 1, 2], [0, 1, 2, 3, 4, 1], [5, 5, 5]):
        yield (points[rows],)


def swap(
    variant: Variant, F: np.ndarray, subset: list[int], newcomer: int, merit: Callable[..., float]
) -> list[int]:
    by_distance = sorted(subset, key=lambda row: math.dist(F[row], F[newcomer]))
    closest = min(itertools.combinations(subset, 2), key=lambda pair: math.dist(*F[list(pair)]))
    rivals = {"nearest": by_distance[:1], "flanks": by_distance[:2], "pair": closest}
    factor = {"strict": 1, "tolerant": 0.98, "demanding": 1.02}[variant["bar"]]
    best, to_beat = subset, factor * merit(F[subset])
    for member in subset:
        if member in rivals[variant["rivals"]]:
            trial = [row for row in subset if row != member] + [newcomer]
            if (value := merit(F[trial])) > to_beat:
                best, to_beat = trial, value
    return best


def pair_distances(F: Points) -> Iterator[float]:
    return itertools.starmap(math.dist, itertools.combinations(np.asarray(F).tolist(), 2))


def mean_gap(F: Points) -> float:
    return statistics.fmean(pair_distances(F))


def smallest_gap(F: Points) -> float:
    return min(pair_distances(F))


def offers(rng: Generator, merit: Callable[[Points], float]) -> Iterator[tuple]:
    for k, n_obj in [(3, 2), (5, 2), (6, 3)] * 20:
        *subset, newcomer = rng.permutation(9)[: k + 1].tolist()
        yield rng.random((9, n_obj)), subset, newcomer, merit


def random_offers(_: Variant, rng: Generator) -> Iterator[tuple]:
    return offers(rng, mean_gap)


def tied_offers(_: Variant, rng: Generator) -> Iterator[tuple]:
    # Most swaps leave the smallest gap as it is, and all trials end in the same row.
    yield from offers(rng, smallest_gap)
    yield from itertools.islice(offers(rng, lambda F: F[-1][0]), 30)


def search(variant: Variant, F: np.ndarray, k: int, order: Sequence[int], step: Step) -> list[int]:
    rows = range(len(F))
    if len(F) <= k:
        return list(rows)
    candidates = {
        "random": order,
        "extremes": [*(min(rows, key=values.__getitem__) for values in F.T), *order],
        "sorted": sorted(rows, key=lambda row: F[row][0])[:: len(F) // k],
    }[variant["start"]]
    subset, idle = list(dict.fromkeys(candidates))[:k], 0
    for _ in range(2 if variant["stop"] == "twice" else 5):
        changed = False
        for newcomer in order:
            if newcomer not in subset:
                before, subset = subset, step(F, subset, newcomer)
                changed |= subset != before
                idle = idle + 1 if subset == before else 0
                if variant["stop"] == "patience" and idle == 2 * k:
                    return subset
        if variant["stop"] == "settled" and not changed:
            break
    return subset


def scramble(F: np.ndarray, subset: list[int], newcomer: int) -> list[int]:
    """Swap by a rule that remembers the start, and that no other method imitates."""
    code = 31 * int(newcomer) + sum(int(row) ** 2 for row in subset)
    if code % 7 > 1:
        return list(subset)
    leaver = sorted(subset)[code % len(subset)]
    return [row for row in subset if row != leaver] + [newcomer]


class SwapsOnCue:
    """Swap at certain calls only, so that one call too many or too few changes the result."""

    def __init__(self, *cues: int) -> None:
        self.cues, self.calls = cues, 0

    def __call__(self, F: np.ndarray, subset: list[int], newcomer: int) -> list[int]:
        self.calls += 1
        return [*subset[1:], newcomer] if self.calls in self.cues else list(subset)


def random_searches(_: Variant, rng: Generator) -> Iterator[tuple]:
    for n, k, n_obj in [(12, 3, 2), (23, 4, 2), (30, 7, 3)] * 4:
        F = rng.dirichlet(np.ones(n_obj), n)
        yield F, k, rng.permutation(n).tolist(), scramble


def odd_searches(_: Variant, rng: Generator) -> Iterator[tuple]:
    for n in (2, 4, 5):
        yield rng.random((n, 2)), 4, rng.permutation(n).tolist(), scramble
    for first, pause in itertools.product((1, 4), range(1, 16)):
        F = rng.integers(0, 3, (11, 3)).astype(float)
        yield F, 3, rng.permutation(11).tolist(), SwapsOnCue(*range(first, 99, pause))
    yield rng.integers(0, 3, (60, 2)).astype(float), 6, rng.permutation(60).tolist(), SwapsOnCue()


def postprocess(
    variant: Variant,
    archive: np.ndarray,
    ref_point: Point,
    k: int,
    radius: float,
    thin: Callable[[np.ndarray, int], Sequence[int]],
) -> list[int]:
    rows = list(range(len(archive)))
    if len(rows) <= k:
        return rows
    points = archive.tolist()

    def between(i: int, j: int) -> float:
        return math.dist(points[i], points[j])

    def to_wish(i: int) -> float:
        return math.dist(points[i], ref_point)

    five = sorted(rows, key=to_wish)[:5]
    medoid = min(five, key=lambda i: sum(between(i, j) for j in five))
    reach = {
        "box": lambda i: max(abs(x - y) for x, y in zip(points[i], points[five[0]], strict=True)),
        "slack": lambda i: to_wish(i) - to_wish(five[0]),
        "medoid": lambda i: between(i, medoid),
    }[variant["region"]]
    while variant["shortage"] == "double" and sum(reach(i) <= radius for i in rows) < k:
        radius *= 2
    inside = [i for i in rows if reach(i) <= radius]
    if len(inside) > k:
        return [inside[i] for i in thin(archive[inside], k)]
    cost = {"wish": to_wish, "chain": lambda i: min(between(i, j) for j in inside)}
    while len(inside) < k:
        inside.append(min(set(rows) - set(inside), key=cost[variant["shortage"]]))
    return inside


def by_lot(F: np.ndarray, k: int) -> list[int]:
    """Choose by the rows' values, so that the order of the candidates does not matter."""
    return np.argsort(np.sin(1000 * np.sum(F, axis=1)))[:k].tolist()


def random_archives(_: Variant, rng: Generator) -> Iterator[tuple]:
    for n_obj, radius in itertools.product((2, 3), (0.02, 0.06, 0.3) * 2):
        yield rng.dirichlet(np.ones(n_obj), 30), rng.random(n_obj) / 2, 6, radius, by_lot


def odd_archives(_: Variant, rng: Generator) -> Iterator[tuple]:
    # Marks of a Golomb ruler: whole distances that can equal the radius, but not each other.
    ref_point, *marks = np.array([[x, 0.0] for x in (26, 55, 0, 34, 6, 53, 23, 1, 41, 10)])
    for radius in range(1, 32):
        yield np.array(marks), ref_point, 3, float(radius), by_lot
    for n in (1, 3, 4):
        yield rng.random((n, 2)), np.zeros(2), 4, 0.01, by_lot
    yield rng.random((4, 2)), np.zeros(2), 3, 0.01, by_lot


QUESTIONS = {
    "q1": Question(
        {
            "distance": ["straight", "blocks", "largest"],
            "evenness": ["neighbors", "harmonic", "three gaps"],
        },
        evenness,
        random_sets,
        sets_with_twins,
    ),
    "q2": Question(
        {"rivals": ["nearest", "flanks", "pair"], "bar": ["strict", "tolerant", "demanding"]},
        swap,
        random_offers,
        tied_offers,
    ),
    "q3": Question(
        {"start": ["random", "extremes", "sorted"], "stop": ["twice", "settled", "patience"]},
        search,
        random_searches,
        odd_searches,
        read=sorted,
    ),
    "q4": Question(
        {"region": ["box", "slack", "medoid"], "shortage": ["double", "wish", "chain"]},
        postprocess,
        random_archives,
        odd_archives,
        read=sorted,
    ),
}
