import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import prefcore as pc
from prefcore import textbook


@given(st.integers(0, 2**32), st.integers(1, 40), st.integers(1, 70), st.integers(2, 7))
def test_all_four_agree_with_moocore(seed, n_rows, n_front, n_obj):
    random = np.random.default_rng(seed)
    F, front = random.random((n_rows, n_obj)), random.random((n_front, n_obj))
    wishes, maximize = random.random((seed % 2 + 1, n_obj)), random.random(n_obj) < 0.5
    rows = np.unique(np.concatenate([textbook.roi(front, z, 0.5) for z in wishes]))
    assert np.array_equal(pc.roi(front, wishes, 0.5), rows)
    region = front[rows]
    for whole, near, oracle in (
        (pc.igd, pc.igd_c, moocore.igd),
        (pc.igd_plus, pc.igd_plus_c, moocore.igd_plus),
    ):
        expected = oracle(F, front, maximise=maximize)
        assert whole(F, front, maximize=maximize) == pytest.approx(expected)
        expected = oracle(F, region, maximise=maximize)
        assert near(F, front, wishes, 0.5, maximize=maximize) == pytest.approx(expected)


@given(st.integers(0, 2**32), st.integers(2, 7), st.sampled_from([0, 0.3, 0.8, 9]))
def test_they_follow_their_formulas(seed, n_obj, radius):
    random = np.random.default_rng(seed)
    F, front, z = random.random((20, n_obj)), random.random((50, n_obj)), random.random(n_obj)
    assert pc.igd(F, front) == pytest.approx(textbook.igd(F, front))
    assert pc.igd_plus(F, front) == pytest.approx(textbook.igd_plus(F, front))
    expected = textbook.igd_plus_c(F, front, z, radius)
    assert pc.igd_plus_c(F, front, z, radius) == pytest.approx(expected)


def test_normalize_uses_the_range_of_the_whole_front():
    front, units = np.array([[0, 1], [0.5, 0.5], [0.55, 0.45], [1, 0]]), np.array([3, 1000])
    F, z = np.array([[0.7, 0.6]]), np.array([0.4, 0.4])
    scaled = pc.igd_plus_c(F * units, front * units, z * units, normalize=True)
    assert scaled == pytest.approx(pc.igd_plus(F, front[1:3]))


@pytest.mark.parametrize(
    ("F", "front", "message"),
    [
        ([], [[0, 1]], "F has no rows"),
        ([[0, 1]], np.empty((0, 2)), "front has no rows"),
        ([[0, 1, 2]], [[0, 1]], r"shape \(n, 2\)"),
        ([[0, 1]], [[0, 1], [np.nan, 0]], "front has NaN or infinity in row 1"),
    ],
)
def test_bad_input_is_named(F, front, message):
    with pytest.raises(ValueError, match=message):
        pc.igd_plus(F, front)
