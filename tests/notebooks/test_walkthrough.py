"""The tutorial's designs are ones that an engineer would accept, whatever the seed."""

import numpy as np
import pytest

import prefcore as pc
from prefcore.problems import get_problem
from prefcore.study import replay

pytestmark = pytest.mark.notebooks


@pytest.mark.parametrize("seed", range(5))
def test_the_designs_hold_cost_no_more_than_they_must_and_lie_where_they_were_asked(run, seed):
    page, beam = run("design_walkthrough", seed=seed), get_problem("welded-beam")
    front, scale = beam.front(10**6), np.array(page["scale"])
    cost, deflection = front[front[:, 1].argsort()].T
    for designs, wish in [("chosen", "ref_point"), ("final", "cheaper_point")]:
        F, X = page[designs].F, page[designs].X
        assert len(F) == 10 and np.max([page["constraints"](x) for x in X]) <= 0
        assert (F[:, 0] <= 1.02 * np.interp(F[:, 1], deflection, cost)).all()
        center = front[pc.select(front, page[wish], k=1, scale=scale)]
        assert np.linalg.norm((F - center) / scale, axis=1).max() < 1.25 * page["radius"]
        assert np.linalg.norm(np.ptp(F, axis=0) / scale) > 1.5 * page["radius"]


@pytest.mark.parametrize(
    ("change", "algorithm", "pop_size"),
    [
        ({}, "auto", None),
        ({"algorithm": "R-NSGA-II"}, "R-NSGA-II", 100),
        ({"algorithm": "PBEA", "pop_size": 40}, "PBEA", 40),
        ({"algorithm": "auto", "use_auto": False}, "auto", None),
        ({"use_auto": False}, "R-NSGA-II", 100),
        ({"pop_size": 40}, "R-NSGA-II", 40),
    ],
)
def test_the_tutorial_uses_auto_unless_it_is_told_otherwise(run, change, algorithm, pop_size):
    page = run("design_walkthrough", max_evals=1000, **change)
    assert page["result"].algorithm == page["again"].algorithm == algorithm
    assert f"{algorithm}: " in page.text and "no effect" not in page.text
    assert pop_size in (None, len(page["result"].population))


@pytest.mark.parametrize("algorithm", ["auto", "surrogate"])
def test_a_search_that_sizes_itself_gets_k_and_the_radius_and_says_so(run, algorithm):
    wanted = {"k": 4, "radius": 0.3}
    page = run("design_walkthrough", algorithm=algorithm, pop_size=40, max_evals=60, **wanted)
    assert page["result"].algorithm == algorithm and page["settings"] == wanted
    assert "`pop_size` has no effect" in page.text


def test_rq1_on_the_welded_beam_selects_in_the_scale_that_scores(run):
    z, beam = [22.8, 0.00647], get_problem("welded-beam")
    keys = {"problems": beam.name, "ref_points": z, "algorithms": "PBEA", "max_evals": 10_000}
    chosen = replay(run("rq1", **keys, runs=1, k=10, workers=1)["plan"])["UA-PP"]
    # In raw units a radius of 0.1 would be ten cents wide.
    reach = np.linalg.norm((chosen - beam.roi_center(z)) / beam.scale, axis=1).max()
    assert 0.09 < reach < 0.12
