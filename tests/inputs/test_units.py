"""Scales, tolerances and names: the user's way of writing a table must not change the picks."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import prefcore as pc
from prefcore._inputs.preference import REGIONS
from prefcore.subsets import SUBSET_METHODS

seeds = st.integers(0, 2**32)
pytestmark = pytest.mark.filterwarnings("ignore::prefcore.ScaleWarning", "ignore:No row dominates")
PUMPS = pd.DataFrame(
    {
        "design": list("ABCDEF"),
        "cost": [1200, 1500, 1650, 1800, 1950, 2600],
        "diameter": [180, 200, 210, 220, 230, 260],
        "efficiency": [61, 70, 74, 77, 79, 83],
    },
    index=range(10, 16),
)
WISH = {"efficiency": 78, "cost": 1600}


@pytest.mark.parametrize("region", REGIONS)
@pytest.mark.parametrize("method", SUBSET_METHODS)
@settings(max_examples=30)
@given(seeds)
def test_converting_units_changes_no_pick(method, region, seed):
    # On a lattice, nearly every comparison is a tie, and rows lie exactly on the boundary.
    random = np.random.default_rng(seed)
    n_obj = random.integers(2, 5)
    steps = random.multinomial(24, random.dirichlet(np.ones(n_obj), 80))
    wishes = random.integers(0, 32, (random.integers(1, 4), n_obj)) / 2
    scale, maximize = random.choice([1, 2, 5], n_obj), random.random(n_obj) < 0.3
    options = {"k": random.integers(1, 20), "method": method, "region": region, "iterations": 300}
    options |= {"maximize": maximize, "keep_center": seed % 2 == 0}
    radius, signs = random.choice([1, 2, 5, 10]), np.where(maximize, -1, 1)

    def picks(factors, shifts):
        F, z = ((values * signs + shifts) * factors for values in (steps, wishes))
        found = pc.explain_selection(F, z, radius=radius, scale=scale * factors, **options)
        inside = pc.roi(F, z, radius * scale * factors, maximize=maximize, region=region)
        spread = pc.select(
            F,
            None,
            options["k"],
            maximize=maximize,
            scale=scale * factors,
            method=method,
            iterations=300,
        )
        parts = found.rows, found.centers, found.in_roi, found.meets_wish, inside, spread
        return [part.tolist() for part in parts]

    factors = random.choice([100, 0.01, 2.54, 1 / 3, 0.45359237, 1e-170, 1e170], n_obj)
    assert picks(factors, random.choice([0, 273, 1800], n_obj)) == picks(1, 0)


@given(seeds, st.sampled_from(list(SUBSET_METHODS)), st.sampled_from(REGIONS))
def test_a_scale_divides_and_a_tolerance_is_a_scale(seed, method, region):
    random = np.random.default_rng(seed)
    F, z, scale = random.dirichlet([1, 1, 1], 80), random.random(3) / 2, random.uniform(0.1, 0.6, 3)
    options = {"method": method, "region": region, "iterations": 200}
    expected = pc.select(F / scale, z / scale, 6, 1, **options)
    assert np.array_equal(pc.select(F, z, 6, 1, scale=scale, **options), expected)
    assert np.array_equal(pc.select(F, z, 6, scale, **options), expected)
    archive = pc.Archive(3)
    archive.add(F)
    assert np.array_equal(archive.select(z, 6, scale, **options).ids, expected)
    some = F[:5] + 0.01
    assert pc.igd(some, F, scale=scale) == pytest.approx(pc.igd(some / scale, F / scale))
    score = pc.igd_plus_c(some / scale, F / scale, z / scale, 1)
    assert pc.igd_plus_c(some, F, z, scale) == pytest.approx(score)


def test_a_row_exactly_at_the_tolerance_is_inside():
    assert 0.4 - 0.1 > 0.3
    F = [[0.1, 1 + 1e-12], [0.4, 1], [0.4001, 1 - 1e-12]]
    assert pc.explain_selection(F, [0.1, 1], 1, [0.3, 2]).in_roi.tolist() == [0, 1]


def test_names_stand_for_positions():
    table, tolerance = PUMPS[["cost", "efficiency"]], {"efficiency": 4, "cost": 400}
    F, maximize = table.to_numpy(), [False, True]
    expected = pc.select(F, [1600, 78], 2, [400, 4], maximize=maximize)
    for wish in (WISH, pd.Series(WISH), [WISH], pd.DataFrame([WISH])):
        for up in ("efficiency", ["efficiency"], {"efficiency": True}):
            assert np.array_equal(pc.select(PUMPS, wish, 2, tolerance, maximize=up), expected)
    found = pc.select(table, [1600, 78], 2, 1, scale=pd.Series(tolerance), maximize=maximize)
    assert np.array_equal(found, expected)
    assert len(pc.non_dominated(table, maximize="efficiency")) == 6
    score = pc.igd_plus_c(F[:2], F, [1600, 78], [400, 4], maximize=maximize)
    assert pc.igd_plus_c(PUMPS[:2], PUMPS, WISH, tolerance, maximize="efficiency") == score
    assert pc.igd(table.iloc[:2, ::-1], table) == pc.igd(F[:2], F)


def test_labels_that_contradict_no_position_are_ignored():
    table = PUMPS[["cost", "efficiency"]] * [1, -1]
    for labels in ([0, 1], ["z1", "z2"]):
        assert pc.select(table, pd.Series([1650, -74], labels), 1).tolist() == [2]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"scale": [1, 2, 3]}, "scale must be one number per objective, 2 in all"),
        ({"scale": 2}, "one number per objective"),
        ({"scale": [True, True]}, "one number per objective"),
        ({"scale": [1, -1]}, "scale must be positive"),
        ({"scale": [1, np.nan]}, "positive and finite"),
        ({"radius": [1, 0]}, "radius must be positive"),
        ({"scale": [1, 1], "normalize": True}, "scale= and normalize=True"),
        ({"radius": [1, 1], "normalize": True}, "radius per objective and normalize=True"),
        ({"radius": [1, 1], "scale": [1, 1]}, "radius per objective and scale="),
        ({"ref_point": {"cost": 1, "eff": 2}}, r"ref_point names \['eff'\]"),
        ({"ref_point": pd.Series({"efficiency": 1, "cots": 2})}, "cots"),
        ({"ref_point": [WISH, {"cost": 1}]}, r"no value for \['efficiency'\]"),
        ({"scale": {"cost": 1}}, r"scale has no value for \['efficiency'\]"),
        ({"maximize": "diameter"}, "maximize names"),
        ({"F": np.eye(2)}, "DataFrame"),
        ({"F": PUMPS[["cost", "cost", "efficiency"]]}, "Rename"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(ValueError, match=message):
        pc.select(**{"F": PUMPS, "ref_point": WISH} | changes)
