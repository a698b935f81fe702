"""The rules of assignment 2, and the cases that they are tested on."""

import itertools
import math
import statistics
from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from .marking import Point, Points, Question, Variant, dominates, draw

LINE = [(i / 100, 1 - i / 100) for i in range(101)]


def shortfalls(variant: Variant, F: Points, targets: Points) -> list[list[float]]:
    def one(solution: Point, target: Point) -> float:
        missed = [(f - s, s) for f, s in zip(solution, target, strict=True) if f > s]
        return {
            "total": sum(excess for excess, _ in missed),
            "worst": max((excess for excess, _ in missed), default=0),
            "relative": max((excess / s for excess, s in missed), default=0),
            "capped": sum(min(excess, 0.25) for excess, _ in missed),
        }[variant["shortfall"]]

    return [[one(solution, target) for solution in F] for target in targets]


def random_sets(_: Variant, rng: Generator) -> Iterator[tuple]:
    for n_obj in (2, 3, 6):
        yield 0.5 + rng.random((4, n_obj)), 0.1 + rng.random((7, n_obj))


def small_and_better_sets(_: Variant, rng: Generator) -> Iterator[tuple]:
    points = 0.1 + rng.random((4, 3))
    yield points[:1], points[1:]
    yield points[1:], points[:1]
    yield points, points
    yield points / 20, points


def summarize(variant: Variant, D: Points) -> float:
    served = []
    for row in D:
        best, second = sorted([*row, max(row)])[:2]
        served.append(
            {"best": best, "backup": second, "pair": (best + second) / 2}[variant["serve"]]
        )
    served.sort()
    match variant["pool"]:
        case "squares":
            return math.sqrt(statistics.fmean(value**2 for value in served))
        case "tail":
            return statistics.fmean(served[-math.ceil(len(served) / 4) :])
    return statistics.fmean(served, weights=range(1, len(served) + 1))


def random_tables(_: Variant, rng: Generator) -> Iterator[tuple]:
    for shape in [(8, 3), (12, 20)]:
        yield (rng.random(shape),)


def odd_tables(_: Variant, rng: Generator) -> Iterator[tuple]:
    for shape in [(9, 4), (1, 5), (6, 1), (1, 1), (14, 2)]:
        yield (rng.random(shape),)
    yield (rng.integers(0, 3, (13, 4)).astype(float),)


def soft_roi(variant: Variant, front: Points, ref_point: Point, radius: float) -> list[float]:
    center = min(front, key=lambda target: math.dist(target, ref_point))
    distances = [math.dist(target, center) for target in front]
    width = {
        "fixed": radius,
        "doubt": radius + math.dist(center, ref_point) / 2,
        "enough": max(radius, sorted(distances)[5]),
    }[variant["width"]]
    fade = {
        "linear": lambda t: max(1 - t, 0),
        "bell": lambda t: math.exp(-t * t),
        "slow": lambda t: 1 / (1 + t * t),
    }[variant["fade"]]
    weights = [fade(distance / width) for distance in distances]
    return [weight / sum(weights) for weight in weights]


def random_fronts(_: Variant, rng: Generator) -> Iterator[tuple]:
    for n_obj, radius in itertools.product((2, 4), (0.05, 0.5)):
        yield rng.dirichlet(np.ones(n_obj), 20), rng.random(n_obj) / 3, radius


def tied_fronts(_: Variant, rng: Generator) -> Iterator[tuple]:
    steps = np.array([[x, 9.0 - x] for x in (9, 7, 5, 4, 1, 0)])
    yield steps, np.array([1.0, 1.0]), 2.0
    yield steps, steps[1], 3.0
    yield steps, np.array([20.0, 14.0]), 0.5


def nearest(points: Points, others: Points) -> list[float]:
    return [min(math.dist(point, other) for other in others) for point in points]


def scores(F: Points) -> dict[str, float]:
    neighbors = [sorted(math.dist(row, other) for other in F)[1] for row in F]
    return {
        "distance": statistics.fmean(nearest(F, LINE)),
        "gap": max(nearest(LINE, F)),
        "spacing": statistics.pstdev(neighbors),
        "extent": -math.dist(map(min, *F), map(max, *F)),
    }


class Counterexample:
    """Two sets to find: one indicator must prefer the worse."""

    def __init__(self) -> None:
        self.choices = {"victim": ["distance", "gap", "spacing", "extent"]}

    def check_ordinary(self, sets: tuple[Points, Points], student_id: object) -> None:
        assert self._errors(sets)[draw(student_id, self.choices)["victim"]] >= 0.01 - 1e-9

    def check_special(self, sets: tuple[Points, Points], student_id: object) -> None:
        self.check_ordinary(sets, student_id)
        assert sum(error > 1e-9 for error in self._errors(sets).values()) == 1

    @staticmethod
    def _errors(sets: tuple[Points, Points]) -> dict[str, float]:
        """Return by how much each indicator prefers the worse set."""
        points = np.array(sets, dtype=float)
        assert points.shape == (2, 3, 2) and np.isfinite(points).all()
        assert points.min() >= 0 and points.sum(axis=2).min() >= 1 - 1e-9
        better, worse = points.tolist()
        for a, b in [*itertools.permutations(better, 2), *itertools.permutations(worse, 2)]:
            assert a != b and not dominates(a, b)
        assert all(any(dominates(a, b) for a in better) for b in worse)
        return {name: score - scores(worse)[name] for name, score in scores(better).items()}


QUESTIONS = {
    "q1": Question(
        {"shortfall": ["total", "worst", "relative", "capped"]},
        shortfalls,
        random_sets,
        small_and_better_sets,
    ),
    "q2": Question(
        {"serve": ["best", "backup", "pair"], "pool": ["squares", "tail", "ranked"]},
        summarize,
        random_tables,
        odd_tables,
    ),
    "q3": Question(
        {"width": ["fixed", "doubt", "enough"], "fade": ["linear", "bell", "slow"]},
        soft_roi,
        random_fronts,
        tied_fronts,
    ),
    "q4": Counterexample(),
}
