"""The parts that decide where "surrogate" looks next, each by itself."""

import numpy as np
import pytest

from prefcore.algorithms.evaluations import Evaluations
from prefcore.algorithms.surrogate import memory, proposals
from prefcore.algorithms.surrogate.acquisition import Acquisition
from prefcore.algorithms.surrogate.model import factorized
from prefcore.algorithms.surrogate.targets import distance, ends

TARGETS = np.zeros((2, 2))


class Known:
    """A model whose mean and standard deviation are two columns of the point."""

    def __init__(self, first):
        self.first = first

    def bound(self, X, deviations):
        return X[:, self.first] + deviations * X[:, self.first + 1]


def goal(**changes):
    units = {"units": np.ones(2), "finds_units": False, "grain": np.zeros(1)}
    keys = {"wishes": np.full((1, 2), 0.2), "radius": 0.05, "seed": 0, "snap": lambda X, _: X}
    return proposals.Goal(**keys | units | changes)


def on_a_line(x):
    F = np.column_stack([x**2, (1 - x) ** 2])
    return Evaluations(x[:, None], F, F[:, :0], np.zeros(len(x)), np.arange(-len(x), 0))


def test_doubt_in_the_objectives_counts_for_a_point_as_far_as_it_is_optimistic():
    acquisition, X = Acquisition([Known(0), Known(0)], []), np.array([[1.0, 0.0], [1.2, 0.3]])
    assert acquisition(X, TARGETS, np.zeros(2)).argmin() == 0
    assert acquisition(X, TARGETS, np.ones(2)).argmin() == 1


def test_doubt_in_a_limit_counts_against_a_point():
    acquisition = Acquisition([Known(0), Known(0)], [Known(2)])
    X = np.array([[9.0, 0, -0.1, 0.0], [1.0, 0, -0.1, 1.0]])
    assert acquisition(X, TARGETS, np.ones(2)).argmin() == 0


def test_a_group_has_members_that_trust_the_models_and_members_that_explore(monkeypatch):
    asked = []

    def spy(self, X, targets, optimism):
        asked.append(optimism)
        return np.zeros(len(X))

    monkeypatch.setattr(Acquisition, "__call__", spy)
    proposals.propose(on_a_line(np.linspace(0, 1, 6)), np.empty((0, 1)), np.arange(4), goal())
    assert asked[0].min() == 0 < asked[0].max()


def test_it_seeks_each_end_of_the_front_only_if_it_has_to_find_the_units():
    seen, numbers = on_a_line(np.linspace(0.3, 0.7, 8)), np.arange(24)
    places = proposals.propose(seen, seen.X[:0], numbers, goal(finds_units=True))
    assert places[8:12].max() < 0.2 and places[20:24].min() > 0.8
    places = proposals.propose(seen, seen.X[:0], numbers, goal())
    assert abs(places - 0.5).max() < 0.25


def test_the_ends_of_the_front_are_remembered():
    seen = on_a_line(np.linspace(0, 1, 500))
    kept = memory.trimmed(seen, np.full((1, 2), 0.2), np.ones(2)).X
    assert len(kept) < 500 and kept.min() < 0.01 and kept.max() > 0.99


def test_the_ends_are_best_in_one_objective_or_in_all_but_one():
    F = np.vstack([1 - np.eye(3), 0.1 + 3 * np.eye(3), np.full(3, 0.6)])
    nearest = distance(F, np.zeros(7), ends(F)[:, None]).argmin(axis=1)
    assert nearest.tolist() == [0, 1, 2, 3, 4, 5]


@pytest.mark.parametrize("unit", [1e-30, 1, 1e30])
def test_distances_keep_their_order_in_any_unit(unit):
    F, violations = np.array([[1, 1], [2, 2], [0, 0], [0, 0]]), np.array([0, 0, 1, 2])
    assert (np.diff(distance(F * unit, violations * unit, np.zeros(2))) > 0).all()


def test_a_failed_factorization_is_mended_or_reported():
    K = np.ones((3, 3)) - 1e-7 * np.eye(3)  # as after rounding: not quite positive definite
    root = factorized(K)
    np.testing.assert_allclose(root @ root.T, K, atol=1e-5)
    assert root.diagonal().min() > 0
    with pytest.raises(np.linalg.LinAlgError, match="extreme values"):
        factorized(np.full((2, 2), np.nan))
