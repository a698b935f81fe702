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


def test_rq1_on_the_welded_beam_selects_in_the_scale_that_scores(run):
    z, beam = [22.8, 0.00647], get_problem("welded-beam")
    keys = {"problems": beam.name, "ref_points": z, "algorithms": "PBEA", "max_evals": 10_000}
    chosen = replay(run("rq1", **keys, runs=1, k=10, workers=1)["plan"])["UA-PP"]
    # In raw units a radius of 0.1 would be ten cents wide.
    reach = np.linalg.norm((chosen - beam.roi_center(z)) / beam.scale, axis=1).max()
    assert 0.09 < reach < 0.12
