import numpy as np
import pytest
from scipy.spatial.distance import pdist

from prefcore.algorithms import weights


@pytest.mark.parametrize(("n_obj", "pop_size"), [(4, 100), (4, 5), (4, 4), (7, 4)])
def test_weights_are_distinct_points_of_the_simplex(n_obj, pop_size):
    points = weights.energy_weights(n_obj, pop_size)
    assert points.shape == (pop_size, n_obj)
    assert points.min() >= 0
    np.testing.assert_allclose(points.sum(axis=1), 1)
    assert pdist(points).min() > 0.1


def test_a_shipped_set_is_as_even_as_a_new_one():
    shipped, new = weights.energy_weights(4, 20), weights._compute(4, 20)
    assert pdist(shipped).min() == pytest.approx(pdist(new).min(), rel=0.05)


def test_a_set_is_computed_once_and_again_if_its_file_is_damaged(tmp_path, monkeypatch):
    monkeypatch.setenv("PREFCORE_CACHE", str(tmp_path))
    calls, fetch = [], weights._fetch.__wrapped__
    monkeypatch.setattr(weights, "_compute", lambda m, n: calls.append(n) or np.eye(n, m))
    fetch(2, 11), fetch(2, 11), fetch(2, 100)
    assert calls == [11]
    next(tmp_path.iterdir()).write_text("damaged")
    assert fetch(2, 11).shape == (11, 2)
    assert calls == [11, 11]
