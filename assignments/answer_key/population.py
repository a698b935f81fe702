"""The rules of assignment 4, and the cases that they are tested on."""

import itertools
import math
import statistics
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from numpy.random import Generator

from .marking import Question, Variant

Sample = Sequence[float]


def anytime(variant: Variant, evals: Sample, scores: Sample) -> float:
    spans = [end - start for start, end in itertools.pairwise(evals)]
    ends = list(itertools.pairwise(scores))
    match variant["anytime"]:
        case "held":
            return statistics.fmean(scores[:-1], spans)
        case "log time":
            ratios = [math.log(end / start) for start, end in itertools.pairwise(evals)]
            return statistics.fmean([(a + b) / 2 for a, b in ends], ratios)
        case "log score":
            return math.exp(statistics.fmean([math.log(a * b) / 2 for a, b in ends], spans))
    return max(score for t, score in zip(evals, scores, strict=True) if 2 * t >= evals[-1])


def random_runs(_: Variant, rng: Generator) -> Iterator[tuple]:
    for n in (5, 8, 12):
        evals = np.cumsum(rng.integers(50, 900, n))
        yield evals, rng.lognormal(0, 1, n) * 1000 / evals


def odd_runs(_: Variant, rng: Generator) -> Iterator[tuple]:
    yield np.array([100, 1000]), np.array([0.5, 0.2])
    yield np.array([100, 500, 700, 1000]), np.array([0.9, 0.4, 0.1, 0.3])
    yield np.array([100, 500, 700, 1000]), np.array([0.1, 0.2, 0.3, 0.4])


def effect(variant: Variant, a: Sample, b: Sample) -> float:
    differences = [float(x - y) for x in a for y in b]
    if variant["effect"] == "duels":
        return statistics.fmean((d > 0) - (d < 0) for d in differences)
    if variant["effect"] == "shift":
        return statistics.median(differences)

    def typical(sample: Sample) -> float:
        n = len(sample)
        kept = {"trimmed": slice(n // 5, n - n // 5), "bad runs": slice(n - math.ceil(n / 3), n)}
        return statistics.fmean(sorted(sample)[kept[variant["effect"]]])

    return typical(a) - typical(b)


def random_samples(_: Variant, rng: Generator) -> Iterator[tuple]:
    for n in (15, 30):
        yield rng.lognormal(0, 1, n), rng.lognormal(0.5, 1, n)


def odd_samples(_: Variant, rng: Generator) -> Iterator[tuple]:
    for n_a, n_b in [(1, 1), (4, 9), (13, 7)]:
        yield rng.random(n_a), rng.random(n_b)
        yield rng.integers(0, 3, n_a).astype(float), rng.integers(0, 3, n_b).astype(float)


def adjust(variant: Variant, p: Sample) -> list[float]:
    n, ranked = len(p), list(enumerate(sorted(p), start=1))
    adjusted = {
        "Hochberg": lambda own: min((n - j + 1) * q for j, q in ranked if q >= own),
        "Holland": lambda own: max(1 - (1 - q) ** (n - j + 1) for j, q in ranked if q <= own),
        "Finner": lambda own: max(1 - (1 - q) ** (n / j) for j, q in ranked if q <= own),
        "Li": lambda own: own / (own + 1 - max(p)),
    }[variant["correction"]]
    return [adjusted(own) for own in p]


def random_p_values(_: Variant, rng: Generator) -> Iterator[tuple]:
    for n in (5, 9, 18):
        yield (rng.uniform(0.1, 0.9, n) ** 3,)


def odd_p_values(_: Variant, rng: Generator) -> Iterator[tuple]:
    for p in ([0.03], [0.2, 0.01, 0.2, 0.01, 0.04], [0.02, 1.0, 0.6]):
        yield (np.array(p),)


def upper_quartile(runs: Sample) -> float:
    return statistics.quantiles(runs, method="inclusive")[2]


def overall(variant: Variant, table: pd.DataFrame) -> pd.Series:
    summary = {"quartile": upper_quartile, "geometric": statistics.geometric_mean, "worst": max}
    runs: dict[int, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for row in table.itertuples():
        runs[row.pop_size][row.problem].append(row.score)
    values = {
        size: [summary[variant["runs"]](by_problem[name]) for name in sorted(by_problem)]
        for size, by_problem in runs.items()
    }
    limits = [(min(problem), max(problem)) for problem in zip(*values.values(), strict=True)]

    def lead(own: Sample, other: Sample) -> int:
        return sum((x < y) - (x > y) for x, y in zip(own, other, strict=True))

    def combined(own: Sample) -> float:
        placed = list(zip(own, limits, strict=True))
        match variant["problems"]:
            case "regret":
                return max(x / low for x, (low, _) in placed)
            case "range":
                return statistics.fmean((x - low) / (high - low or 1) for x, (low, high) in placed)
        return sum(lead(own, other) < 0 for other in values.values())

    return pd.Series({size: combined(own) for size, own in values.items()})


def random_tables(_: Variant, rng: Generator) -> Iterator[tuple]:
    for problems in ("ABC", "ABCDE"):
        cells = itertools.product(problems, [8, 20, 40, 100, 200, 300, 500], range(6))
        table = pd.DataFrame(cells, columns=["problem", "pop_size", "seed"])
        yield (table.assign(score=rng.lognormal(0, 1, len(table))),)


def tied_tables(_: Variant, rng: Generator) -> Iterator[tuple]:
    scores = {"P": [2.0, 2.0, 2.0], "Q": [1.0, 4.0, 4.0], "R": [8.0, 0.5, 16.0]}
    rows = [
        (name, size, score)
        for name in scores
        for size, score in zip([100, 8, 20], scores[name], strict=True)
    ]
    table = pd.DataFrame(rows * 2, columns=["problem", "pop_size", "score"])
    yield (table.iloc[rng.permutation(len(table))],)
    yield (table[table["problem"] == "Q"],)


def by_size(result: pd.Series) -> list[tuple[int, float]]:
    return sorted(result.items())


QUESTIONS = {
    "q1": Question(
        {"anytime": ["held", "log time", "log score", "late"]}, anytime, random_runs, odd_runs
    ),
    "q2": Question(
        {"effect": ["duels", "shift", "trimmed", "bad runs"]}, effect, random_samples, odd_samples
    ),
    "q3": Question(
        {"correction": ["Hochberg", "Holland", "Finner", "Li"]},
        adjust,
        random_p_values,
        odd_p_values,
    ),
    "q4": Question(
        {"runs": ["quartile", "geometric", "worst"], "problems": ["regret", "range", "contests"]},
        overall,
        random_tables,
        tied_tables,
        read=by_size,
    ),
}
