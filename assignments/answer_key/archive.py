"""The rules of assignment 1, and the cases that they are tested on."""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.random import Generator

from .marking import Point, Points, Question, Variant, dominates

BOX_SIZE = 0.3


def beats(variant: Variant, a: Point, b: Point) -> bool:
    if variant["relation"] == "bargain":
        gain = sum(y - x for x, y in zip(a, b, strict=True) if x < y)
        loss = sum(x - y for x, y in zip(a, b, strict=True) if x > y)
        return gain > 3 * loss
    view = {
        "trade-off": lambda f: [x + (sum(f) - x) / 4 for x in f],
        "fair": lambda f: list(itertools.accumulate(sorted(f, reverse=True))),
        "priority": lambda f: list(itertools.accumulate(f)),
    }[variant["relation"]]
    return dominates(view(a), view(b))


def random_pairs(_: Variant, rng: Generator) -> Iterator[tuple]:
    for n_obj in (2, 3, 5) * 50:
        a = rng.random(n_obj)
        yield a, a + rng.normal(0.1, 0.3, n_obj)


def tied_pairs(_: Variant, rng: Generator) -> Iterator[tuple]:
    for b in itertools.product([-3.0, -1.0, 0.0, 1.0, 2.0, 5.0], repeat=3):
        yield np.array([0.0, 1.0, -1.0]), np.array(b)


def fitness(variant: Variant, F: Points, relation: Callable[[Point, Point], bool]) -> list[float]:
    rows = range(len(F))
    victims = [[j for j in rows if relation(F[i], F[j])] for i in rows]
    victors = [[j for j in rows if i in victims[j]] for i in rows]
    of_row = {
        "count": lambda i: len(victors[i]),
        "strength": lambda i: sum(len(victims[j]) for j in victors[i]),
        "balance": lambda i: len(victors[i]) - len(victims[i]),
        "credit": lambda i: -sum(1 / len(victors[j]) for j in victims[i]),
    }[variant["fitness"]]
    return [of_row(i) for i in rows]


def wins_most_objectives(a: Point, b: Point) -> bool:
    return 2 * sum(x < y for x, y in zip(a, b, strict=True)) > len(a)


def random_contests(_: Variant, rng: Generator) -> Iterator[tuple]:
    yield rng.random((14, 2)), dominates
    yield rng.random((11, 3)), wins_most_objectives


def tied_contests(_: Variant, rng: Generator) -> Iterator[tuple]:
    yield rng.integers(0, 3, (14, 2)).astype(float), dominates
    yield np.array([[1.0, 2.0]]), dominates
    yield np.eye(3), dominates


def update(variant: Variant, archive: Points, point: Point, size: float) -> Points:
    place = {
        "even": lambda x: x / size,
        "percent": lambda x: math.log(x, 1 + size),
        "root": lambda x: math.sqrt(x) / size,
    }[variant["grid"]]
    wins_duel = {
        "seniority": lambda member: dominates(point, member),
        "sum": lambda member: sum(point) < sum(member),
        "length": lambda member: sum(x * x for x in point) < sum(x * x for x in member),
    }[variant["duel"]]
    own = [math.floor(place(x)) for x in point]
    staying = []
    for member in archive:
        box = [math.floor(place(x)) for x in member]
        if dominates(box, own) or (box == own and not wins_duel(member)):
            return archive
        if box != own and not dominates(own, box):
            staying.append(member)
    return [*staying, point]


def arrivals(variant: Variant, archive: np.ndarray, stream: np.ndarray) -> Iterator[tuple]:
    for point in stream:
        yield archive, point, BOX_SIZE
        archive = np.array(update(variant, archive, point, BOX_SIZE))


def random_arrivals(variant: Variant, rng: Generator) -> Iterator[tuple]:
    # Short streams near one plane: most duels are close, and the archive has no time to settle.
    for n_obj in (2, 2, 3) * 4:
        stream = 0.2 + 2 * rng.dirichlet([3] * n_obj, 20) + 0.2 * rng.random((20, n_obj))
        yield from arrivals(variant, stream[:1], stream[1:])
    for member, point in 1 + rng.random((20, 2, 2)):
        yield member[None], point, 2.5


def tied_arrivals(variant: Variant, rng: Generator) -> Iterator[tuple]:
    # Odd sixteenths add up exactly, and lie on the edge of no box. The first two share a box.
    sixteenths = [[49, 51], [51, 49], [9, 99], [49, 51], [99, 9], [29, 71], [11, 11], [11, 11]]
    yield from arrivals(variant, np.empty((0, 2)), np.array(sixteenths) / 16)
    yield np.empty((0, 3)), np.array([0.7, 1.1, 1.3]), BOX_SIZE


def angle(a: Point, b: Point) -> float:
    return 2 * math.asin(math.dist(*([x / math.hypot(*f) for x in f] for f in (a, b))) / 2)


def room(variant: Variant, F: Points) -> list[float]:
    def around(row: Point, others: Points) -> float:
        gaps = sorted(math.dist(row, other) for other in others)
        match variant["room"]:
            case "vicinity":
                return gaps[0] * gaps[1]
            case "energy":
                return 1 / sum(gap**-2 for gap in gaps) if gaps[0] else 0.0
            case "shifted":
                return min(math.dist(row, list(map(max, row, other))) for other in others)
        return min(angle(row, other) for other in others)

    return [around(row, [*F[:i], *F[i + 1 :]]) for i, row in enumerate(F)]


def random_sets(_: Variant, rng: Generator) -> Iterator[tuple]:
    for shape in [(9, 2), (12, 4)]:
        yield (0.1 + rng.random(shape),)


def sets_with_twins(_: Variant, rng: Generator) -> Iterator[tuple]:
    points = 0.1 + rng.random((8, 3))
    yield (points[:3],)
    yield (np.vstack([points, points[2:]]),)


QUESTIONS = {
    "q1": Question(
        {"relation": ["trade-off", "fair", "priority", "bargain"]}, beats, random_pairs, tied_pairs
    ),
    "q2": Question(
        {"fitness": ["count", "strength", "balance", "credit"]},
        fitness,
        random_contests,
        tied_contests,
    ),
    "q3": Question(
        {"grid": ["even", "percent", "root"], "duel": ["seniority", "sum", "length"]},
        update,
        random_arrivals,
        tied_arrivals,
    ),
    "q4": Question(
        {"room": ["vicinity", "energy", "shifted", "angle"]}, room, random_sets, sets_with_twins
    ),
}
