import os
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pymoo.util.ref_dirs import get_reference_directions
from pymoo.util.ref_dirs.energy import calc_potential_energy_with_grad
from scipy.spatial.distance import cdist, pdist

from prefcore.algorithms.weights import energy, riesz
from prefcore.algorithms.weights.nums_mapping import neighborhoods


@pytest.mark.parametrize(("n_obj", "pop_size"), [(4, 100), (4, 5), (4, 4), (7, 4)])
def test_weights_are_distinct_points_of_the_simplex(n_obj, pop_size):
    points = energy.energy_weights(n_obj, pop_size)
    assert points.shape == (pop_size, n_obj)
    assert points.min() >= 0
    np.testing.assert_allclose(points.sum(axis=1), 1)
    assert pdist(points).min() > 0.1


def test_a_shipped_set_is_as_even_as_a_new_one():
    shipped, new = energy.energy_weights(4, 20), energy._compute(4, 20)
    assert pdist(shipped).min() == pytest.approx(pdist(new).min(), rel=0.05)


@pytest.mark.parametrize("n_obj", [2, 3, 7, 8, 13])
def test_the_energy_has_the_bits_of_pymoos(n_obj):
    X = np.random.default_rng(0).dirichlet(np.ones(n_obj), 50)
    X[1] = X[0]
    ours, theirs = riesz._energy(X, 2 * n_obj), calc_potential_energy_with_grad(X, 2 * n_obj)
    np.testing.assert_equal(ours, theirs)


@pytest.mark.notebooks  # pymoo takes a gigabyte.
@pytest.mark.parametrize(("n_obj", "size"), [(3, 37), (9, 30)])
def test_a_small_set_has_the_bits_of_pymoos(n_obj, size):
    theirs = get_reference_directions("energy", n_obj, size, seed=1)
    assert np.array_equal(energy._compute(n_obj, size), theirs)


@pytest.mark.parametrize("n_obj", [2, 3, 6])
def test_neighbors_alone_spread_points_nearly_as_well(n_obj):
    ours, theirs = riesz.over_neighbors(n_obj, 300), energy.energy_weights(n_obj, 300)
    assert ours.min() >= 0
    np.testing.assert_allclose(ours.sum(axis=1), 1)
    assert pdist(ours).min() > 0.9 * pdist(theirs).min()
    probes = np.random.default_rng(0).dirichlet(np.ones(n_obj), 2000)
    assert cdist(probes, ours).min(axis=1).mean() < 1.05 * cdist(probes, theirs).min(axis=1).mean()


@pytest.mark.parametrize("size", [2, 20, 500])
def test_neighborhoods_break_ties_by_position(size):
    points = np.random.default_rng(0).integers(6, size=(400, 3)).astype(float)
    expected = np.argsort(cdist(points, points), axis=1, kind="stable")[:, :size]
    assert np.array_equal(neighborhoods(points, size), expected)


@pytest.fixture
def computed(tmp_path, monkeypatch):
    """List the sizes that are computed, with an empty cache."""
    sizes = []

    def compute(n_obj, size):
        sizes.append(size)
        time.sleep(0.05)
        return np.eye(size, n_obj)

    monkeypatch.setenv("PREFCORE_CACHE", str(tmp_path))
    monkeypatch.setattr(energy, "_compute", compute)
    monkeypatch.setattr(energy, "_fetch", energy._fetch.__wrapped__)
    return sizes


def test_a_set_is_computed_once_and_again_if_its_file_is_damaged(tmp_path, computed):
    assert energy.estimated_seconds(2, 11) > energy.estimated_seconds(2, 100) == 0
    with ThreadPoolExecutor(3) as workers:
        list(workers.map(energy.energy_weights, [2] * 4, [11, 11, 11, 100]))
    assert (computed, energy.estimated_seconds(2, 11)) == ([11], 0)
    [path] = tmp_path.glob("*.npz")
    path.write_bytes(path.read_bytes().replace(np.float64(1).tobytes(), np.float64(2).tobytes()))
    assert np.array_equal(energy.energy_weights(2, 11), np.eye(11, 2))
    assert computed == [11, 11]


def test_a_cache_that_cannot_be_written_costs_only_time(monkeypatch, computed):
    def refuse(*_, **__):
        raise OSError(30, "Read-only file system")

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", refuse)
        found = [energy.energy_weights(2, 11) for _ in range(2)]
    assert np.array_equal(found, [np.eye(11, 2)] * 2)
    assert computed == [11, 11]
