import numpy as np
import pytest

import prefcore as pc
from prefcore.problems import get_problem
from prefcore.study import Plan, SolutionSet, Variant, get_results, read_results, replay, run_study

SMALL = {"algorithms": "PBEA", "pop_sizes": 20, "max_evals": 1500, "runs": 1, "k": 1}
BEAM = SMALL | {"problems": "welded-beam", "ref_points": [8, 0.001]}


@pytest.mark.parametrize(
    ("scale", "radius"), [("problem", 0.1), ([10, 0.002], 0.1), ([1, 2e-4], 1)]
)
def test_the_selection_and_the_score_use_one_scale(scale, radius, tmp_path):
    plan = Plan(**BEAM, scale=scale, radii=radius, solution_sets=["UA", "UA-PP"])
    problem, z, sets = get_problem("welded-beam"), [8, 0.001], replay(plan)
    units = problem.scale if scale == "problem" else scale
    np.testing.assert_array_equal(
        sets["UA-PP"], sets["UA"][pc.select(sets["UA"], z, 1, scale=units)]
    )
    expected = pc.igd_plus_c(sets["UA-PP"], problem.front(10**6), z, radius, scale=units)
    stored = run_study(plan, tmp_path, workers=1, progress=False)
    assert stored["igd_plus_c"].iloc[-1] == pytest.approx(expected, rel=0.02)
    assert read_results(tmp_path).equals(stored)


def test_a_scale_of_ones_reuses_the_stored_runs_and_another_does_not():
    keys = {"algorithms": "PBEA", "problems": "DTLZ2", "runs": 2}
    for scale, stored in [("problem", 2), ([1, 1], 2), ({"DTLZ1": [1, 3]}, 2), ({2: [1, 3]}, 0)]:
        assert len(get_results(Plan(**keys, scale=scale), compute=False)) == stored


def test_a_variant_scales_only_its_search_and_a_set_only_its_selection():
    wide = SolutionSet("wide", "UA-PP", {"scale": [100, 1e-4], "region": "achievement"})
    own = Variant("own", "PBEA", scale="problem")
    both = replay(Plan(**BEAM, scale="problem", solution_sets=["UA", wide]))
    search = replay(Plan(**BEAM | {"algorithms": own}, solution_sets=["UA", "UA-PP"]))
    archive, z = both["UA"], [8, 0.001]
    np.testing.assert_array_equal(search["UA"], archive)
    np.testing.assert_array_equal(search["UA-PP"], archive[pc.select(archive, z, 1, scale=[1, 1])])
    rows = pc.select(archive, z, 1, scale=[100, 1e-4], region="achievement")
    np.testing.assert_array_equal(both["wide"], archive[rows])


@pytest.mark.parametrize("scale", [[2, 2, 2], [1, 2, 0.5]])
def test_a_region_in_other_units_lies_around_the_center_in_those_units(scale):
    z, front = np.array([0.5, 0.3, 0.2]), pc.dtlz(2, 3).front(100_000)
    region = get_problem("DTLZ2", 3, scale=scale).roi_points(z, 0.1)
    expected = front[pc.roi(front, z, 0.1, scale=scale)]
    np.testing.assert_allclose(region.mean(axis=0), expected.mean(axis=0), atol=0.02)
    np.testing.assert_allclose(region.std(axis=0), expected.std(axis=0), rtol=0.1)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"scale": [1, 2, 3]}, "^scale: .* 2 objectives of welded-beam"),
        ({"scale": [1, -2]}, "^scale: "),
        ({"scale": "front"}, "^scale: "),
        ({"scale": {"beam": [1, 2]}}, "^scale: "),
        ({"algorithms": Variant("v", "PBEA", normalize=True, scale=[1, 2])}, "^algorithms: scale"),
        ({"solution_sets": SolutionSet("s", "UA-PP", {"scale": [1]})}, "^solution_sets: s: "),
        ({"solution_sets": SolutionSet("s", "UA-PP", {"region": "near"})}, "^solution_sets: "),
    ],
)
def test_a_bad_scale_stops_the_plan(keys, message):
    with pytest.raises(ValueError, match=message):
        Plan(**BEAM | keys)
