import numpy as np
import pytest
from pymoo.operators.crossover.sbx import cross_sbx
from pymoo.operators.mutation.pm import mut_pm
from scipy.stats import ks_2samp

import prefcore as pc
from prefcore._kernels.random import stream
from prefcore.algorithms.operators.variation import cross, mutate

LOWER, UPPER, COUNT = np.full(40, -1.0), np.full(40, 3.0), 1000


def column(value):
    return np.full((COUNT, 1), value)


@pytest.mark.parametrize("eta", [2.0, 20.0])
@pytest.mark.parametrize("parents", [(0.9, 1.1), (-0.99, 2.0)])
def test_sbx_has_the_distribution_of_pymoos(eta, parents):
    X, random = np.array(parents)[:, None, None] * np.ones((COUNT, 40)), stream(0)
    half = column(0.5)
    expected = cross_sbx(
        X, LOWER, UPPER, column(eta), half, half, random_state=np.random.default_rng(0)
    )
    for first, second in zip(*X, strict=True):
        cross(first, second, LOWER, UPPER, eta, random)
    for child in (0, 1):
        assert ks_2samp(X[child].ravel(), expected[child].ravel()).statistic < 0.015


@pytest.mark.parametrize("eta", [2.0, 20.0])
@pytest.mark.parametrize("start", [-0.95, 1.0, 3.0])
def test_mutation_has_the_distribution_of_pymoos(eta, start):
    X, random = np.full((COUNT, 40), start), stream(0)
    settings = column(eta).ravel(), column(0.7).ravel()
    expected = mut_pm(X, LOWER, UPPER, *settings, False, random_state=np.random.default_rng(0))
    for x in X:
        mutate(x, LOWER, UPPER, 0.7, eta, random)
    assert ks_2samp(X.round(12).ravel(), expected.round(12).ravel()).statistic < 0.015


@pytest.mark.parametrize("by_violation", [False, True])
def test_the_best_parent_wins_its_two_tournaments_and_the_worst_none(by_violation):
    optimizer = pc.Optimizer([(0, 1)], [0, 0], pop_size=20, crossover_prob=0, mutation_prob=0)
    X = optimizer.ask()
    optimizer.tell(np.hstack([X, X]) * (-1 if by_violation else 1), X if by_violation else None)
    children = optimizer.ask()
    assert ((children == X.min()).sum(), (children == X.max()).sum()) == (2, 0)
