import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import prefcore as pc
from prefcore import textbook
from prefcore._kernels import filtering
from prefcore._kernels.kdtree import non_dominated_among


def front(random, count, n_obj):
    return random.dirichlet(np.ones(n_obj), count)


def extreme(random, count, n_obj):
    huge = np.finfo(float).max
    return random.choice([-huge, -1.0, -5e-324, -0.0, 0.0, 5e-324, huge], (count, n_obj))


SHAPES = {
    "front": front,
    "cloud": lambda random, *size: random.random(size),
    "shell": lambda random, *size: front(random, *size) + random.random(size) / 50,
    "ties": lambda random, *size: front(random, *size).round(1),
    "copies": lambda random, n, m: front(random, n // 3 + 1, m)[random.integers(0, n // 3 + 1, n)],
    "one point": lambda random, *size: np.ones(size),
    "constant": lambda random, n, m: front(random, n, m) * (np.arange(m) > 0),
    "sorted": lambda random, *size: np.array(sorted(front(random, *size).round(2).tolist())),
    "extreme": extreme,
}


@pytest.mark.parametrize("shape", SHAPES)
@given(
    seed=st.integers(0, 2**32),
    count=st.integers(1, 70) | st.sampled_from([255, 256, 257, 300]),
    n_obj=st.integers(1, 9),
)
def test_the_tree_keeps_the_rows_that_the_definition_keeps(shape, seed, count, n_obj):
    random = np.random.default_rng(seed)
    F = SHAPES[shape](random, count + 5, n_obj)
    rows = np.sort(random.choice(len(F), count, replace=False))
    expected = rows[textbook.non_dominated(F[rows])]
    assert sorted(non_dominated_among(F, rows)) == expected.tolist()


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("count", [4096, 4097, 9000])
def test_a_deep_tree_agrees_with_moocore(shape, count):
    F = SHAPES[shape](np.random.default_rng(count), count, 4)
    expected = np.flatnonzero(moocore.is_nondominated(F))
    assert np.array_equal(np.sort(non_dominated_among(F, np.arange(count))), expected)


@pytest.mark.parametrize(
    ("shape", "count", "n_obj", "uses_tree"),
    [
        ("copies", 70_000, 3, True),
        ("copies", 70_000, 4, True),
        ("shell", 70_000, 5, True),
        ("cloud", 70_000, 4, False),
        ("front", 20_000, 4, False),
        ("front", 20_000, 3, False),
    ],
)
def test_only_a_large_front_goes_to_the_tree(monkeypatch, shape, count, n_obj, uses_tree):
    calls = []

    def spy(points, rows):
        calls.append(rows)
        return non_dominated_among(points, rows)

    monkeypatch.setattr(filtering, "non_dominated_among", spy)
    F = SHAPES[shape](np.random.default_rng(0), count, n_obj)
    original = F.copy()
    assert np.array_equal(pc.non_dominated(F), np.flatnonzero(moocore.is_nondominated(F)))
    assert bool(calls) == uses_tree
    assert np.array_equal(F, original)


@pytest.mark.parametrize("n_obj", [1, 2, 3, 4])
def test_no_rows_give_no_marks(n_obj):
    assert filtering.is_non_dominated(np.empty((0, n_obj))).shape == (0,)
