"""Numbers whose squares, sums or ranges leave floating point, against exact arithmetic."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import prefcore as pc
from prefcore.subsets import SUBSET_METHODS

pytestmark = pytest.mark.filterwarnings("error", "ignore::prefcore.ScaleWarning")
exact = np.frompyfunc(Fraction, 1, 1)
LINE = np.column_stack([np.arange(11.0), 10 - np.arange(11.0)])
SIZES = [1e-300, 1e-165, 1e-20, 1, 1e20, 1e165, 1.7e308]


def extreme_case(seed):
    """Return a front and a wish of any sizes, the units to pass, and the exact scale."""
    random = np.random.default_rng(seed)
    front = np.sort(random.uniform(-1, 1, (12, 2)), axis=0) * [1, -1]
    sizes = random.choice(SIZES, random.integers(1, 3))
    front *= sizes
    if random.random() < 0.4:  # far ends, beside which the other rows are one speck
        front[0, 0], front[-1, 1] = np.minimum(front.min(axis=0), -random.choice(SIZES, 2))
    wish = random.uniform(-1, 1, 2) * (random.choice(SIZES, 2) if seed % 2 else sizes)
    front, scale = front[random.permutation(12)], random.choice(SIZES, 2)
    ranges = exact(front.max(axis=0)) - exact(front.min(axis=0))
    ways = [({}, 1), ({"scale": scale}, exact(scale)), ({"normalize": True}, ranges)]
    return front, wish, *ways[random.integers(3)]


@settings(max_examples=200)
@given(st.integers(0, 2**32), st.sampled_from(["closest", "achievement"]))
def test_the_center_and_its_neighbors_are_the_exact_ones(seed, region):
    front, wish, units, scale = extreme_case(seed)
    gaps = (exact(front) - exact(wish)) / scale
    center = ((gaps**2).sum(axis=1) if region == "closest" else gaps.max(axis=1)).argmin()
    squares = (((exact(front) - exact(front[center])) / scale) ** 2).sum(axis=1)
    found = pc.explain_selection(front, wish, 4, 0, region=region, **units)
    assert found.centers.tolist() == [center]
    assert set(found.rows) == set(squares.argsort()[:4])
    radius = SIZES[seed % len(SIZES)] / 3
    inside = np.flatnonzero(squares < Fraction(radius) ** 2)
    assert np.array_equal(pc.roi(front, wish, radius, region=region, **units), inside)


@settings(max_examples=100)
@given(st.integers(0, 2**32), st.booleans())
def test_a_score_is_exact_or_too_large(seed, plus):
    front, _, units, scale = extreme_case(seed)
    F, indicator = front[seed % 4 :: 2], pc.igd_plus if plus else pc.igd
    gaps = (exact(F) - exact(front)[:, None]) / scale
    squares = ((np.maximum(gaps, 0) if plus else gaps) ** 2).sum(axis=2).min(axis=1)
    roots = [(Decimal(each.numerator) / each.denominator).sqrt() for each in squares]
    if float(max(roots)) == np.inf:
        with pytest.raises(ValueError, match="too large"):
            indicator(F, front, **units)
    else:
        expected = pytest.approx(float(sum(roots) / len(roots)), rel=1e-8, abs=1e-320)
        assert indicator(F, front, **units) == expected


@pytest.mark.parametrize("method", SUBSET_METHODS)
@pytest.mark.parametrize("power", [-1000, -548, 548, 1023])
@pytest.mark.parametrize("normalize", [False, True])
def test_a_power_of_two_changes_no_thinning(method, power, normalize):
    front = np.sort(np.random.default_rng(1).uniform(-1.9, 1.9, (40, 2)), axis=0) * [1, -1]
    options = {"method": method, "normalize": normalize, "iterations": 300}
    for wish in ([0, 0], None):
        expected = pc.select(front, wish, 5, np.inf, **options)
        assert np.array_equal(pc.select(front * 2.0**power, wish, 5, np.inf, **options), expected)


def test_far_reference_points_pick_the_right_part_of_a_line():
    assert pc.select(LINE, [1e20, 0], 2).tolist() == [9, 10]
    assert pc.select(LINE, [1e20, 1e20], 1).tolist() == [5]
    assert pc.select(LINE, [-1e300, 0], 1, region="achievement").tolist() == [0]
    assert pc.select(LINE + 1e15, [1e15 + 7, 1e15 + 3], 3, [1.5, 1.5]).tolist() == [6, 7, 8]


def test_too_many_rows_for_exact_arithmetic_are_refused():
    steps = np.arange(200_000.0)
    with pytest.raises(ValueError, match="Move the reference point nearer"):
        pc.select(np.column_stack([steps, -steps]), [1e40, 0])
