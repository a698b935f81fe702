import csv
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import prefcore as pc
from prefcore import textbook
from prefcore._inputs.preference import REGIONS, Preference
from prefcore.postprocessor import Thinning, postprocess
from prefcore.subsets import SUBSET_METHODS

seeds = st.integers(0, 2**32)
pytestmark = pytest.mark.filterwarnings("ignore::prefcore.ScaleWarning", "ignore:No row dominates")


def front_and_wishes(seed):
    random = np.random.default_rng(seed)
    front = np.unique(random.multinomial(16, random.dirichlet([1, 1, 1], 60)), axis=0)
    return front.astype(float), random.integers(0, 12, (seed % 3 + 1, 3)).astype(float)


@given(seeds, st.integers(0, 8))
def test_the_regions_follow_their_definitions(seed, radius):
    (front, wishes), signs = front_and_wishes(seed), np.array([1, -1, 1])
    for region, rows in {
        "achievement": [textbook.roi_achievement(front, z, radius) for z in wishes],
        "dominance": [textbook.roi_dominance(front, z) for z in wishes],
    }.items():
        expected, options = (
            np.unique(np.concatenate(rows)),
            {"maximize": signs < 0, "region": region},
        )
        assert np.array_equal(pc.roi(front * signs, wishes * signs, radius, **options), expected)
        found = pc.explain_selection(front * signs, wishes * signs, 1, radius, **options)
        assert np.array_equal(found.in_roi, expected)


def test_known_answers_of_the_regions_authors(samples):
    def lattice(m, h):
        return np.array([row for row in product(range(h + 1), repeat=m) if sum(row) == h]) / h

    def on_front(directions, q):
        return directions / np.linalg.norm(directions, q, axis=1, keepdims=True)

    with open(samples.parent / "indicator_answers.csv", encoding="utf-8") as file:
        cases = list(csv.DictReader(file))[::5]
    assert cases
    for case in cases:
        m, q, a = int(case["m"]), float(case["q"]), float(case["a"])
        z, c = (np.array(case[name].split(), float) for name in "zc")
        front = on_front(lattice(m, int(case["H"])), q)
        F = float(case["s"]) * on_front((1 - a) * c + a * lattice(m, int(case["h"])), q)
        for region, letter in zip(REGIONS, "cap", strict=True):
            assert len(pc.roi(front, z, region=region)) == int(case[f"n_roi_{letter}"])
            score = pc.igd_c(F, front, z, region=region)
            assert score == pytest.approx(float(case[f"igd_{letter}"]), abs=1e-9)


@given(seeds, st.integers(1, 30), st.sampled_from(REGIONS), st.sampled_from(list(SUBSET_METHODS)))
def test_k_rows_come_from_the_regions_first_and_centers_can_be_kept(seed, k, region, method):
    front, wishes = front_and_wishes(seed)
    for keep_center in (False, True):
        options = {"method": method, "iterations": 50, "region": region, "keep_center": keep_center}
        found = pc.explain_selection(front, wishes, k, 5, **options)
        preference = Preference(wishes=wishes, radius=5, region=region, keep_center=keep_center)
        thinning = Thinning(k, method=method, iterations=50)
        assert np.array_equal(postprocess(front, preference, thinning), found.rows)
        assert len(set(found.rows)) == len(found.rows) == min(k, len(front))
        centers = set(found.centers) if keep_center else set()
        smaller, larger = sorted([set(found.rows), set(found.in_roi) | centers], key=len)
        assert smaller <= larger
        assert len(centers & set(found.rows)) == min(k, len(centers))


@given(seeds, st.sampled_from([{}, {"normalize": True}, {"scale": [1, 70, 0.3]}]))
def test_the_achievement_center_meets_the_wish_whenever_a_row_does(seed, units):
    front, _ = front_and_wishes(seed)
    # The first row misses the wish by the least amount that there is.
    front = np.vstack([front[9] + [0, 0, -0.5], front]) + 1
    front[0, 0] = np.nextafter(front[0, 0], 99)
    assert pc.select(front, front[10], 1, region="achievement", **units).tolist() == [10]


def test_an_empty_dominance_region():
    front, wish = [[0, 4], [1, 2], [4, 0]], [2, 1.5]
    assert len(pc.roi(front, wish, region="dominance")) == 0
    with pytest.warns(RuntimeWarning, match="region is empty"):
        assert pc.select(front, wish, 2, region="dominance").tolist() == [0, 1]
    with pytest.raises(ValueError, match="region is empty"):
        pc.igd_c(front, front, wish, region="dominance")
