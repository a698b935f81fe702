import numpy as np
import pytest

import prefcore.paper
from prefcore.algorithms import PAPER_ALGORITHMS
from prefcore.paper import agreement, differences, printed
from prefcore.paper.reproduction import Reproduction


@pytest.fixture(scope="module")
def shipped():
    return Reproduction(prefcore.paper.results())


@pytest.mark.parametrize("algorithm", [*PAPER_ALGORITHMS, "all"])
@pytest.mark.parametrize("target", agreement.Rq1Target._fields)
def test_shipped_results_meet_the_rq1_targets(shipped, algorithm, target):
    row = shipped.rq1_agreement.set_index("algorithm", drop=False).loc[algorithm]
    assert row["cases"] == (360 if algorithm == "all" else 60)
    assert agreement.rq1_targets_met(row)[target], row.to_dict()


@pytest.mark.parametrize("target", ["tau", "top_three"])
def test_shipped_results_meet_the_rq2_targets(shipped, target):
    row = shipped.rq2_agreement.iloc[-1]
    assert row["cases"] == 90
    assert agreement.rq2_targets_met(row)[target], row.to_dict()


def test_means_are_off_by_the_same_factor_in_either_direction():
    theirs = printed.means()
    ours = theirs.assign(pop=theirs["pop"] * 2, ua_pp=theirs["ua_pp"] / 2, pp_vs_pop="-")
    total = agreement.rq1_agreement(ours).iloc[-1]
    assert total.tolist() == ["all", 360, 120, 2, 240]
    assert not any(agreement.rq1_targets_met(total).values())


@pytest.mark.parametrize(
    ("order", "tau", "top_three", "same"),
    [
        ([0, 1, 2, 3, 4, 5, 6, 7], 1, 90, 90),
        ([1, 2, 0, 3, 4, 5, 6, 7], 24 / 28, 90, 0),
        ([1, 2, 3, 0, 4, 5, 6, 7], 22 / 28, 0, 0),
        ([7, 6, 5, 4, 3, 2, 1, 0], -1, 0, 0),
    ],
)
def test_agreement_of_reordered_rankings(order, tau, top_three, same):
    ours = printed.rankings()
    ours["ranking"] = [tuple(ranking[i] for i in order) for ranking in ours["ranking"]]
    ours = ours.assign(best=ours["ranking"].str[0], contenders=ours["ranking"].str[:1])
    total = agreement.rq2_agreement(ours).iloc[-1]
    assert total.tolist() == ["all", 90, pytest.approx(tau), top_three, same, same]


def test_the_range_of_a_rerun_covers_most_reruns():
    samples = np.random.default_rng(0).lognormal(sigma=0.5, size=(400, 2, 31))
    ranges = np.array([differences.replication_range(first) for first in samples[:, 0]])
    reruns = samples[:, 1].mean(axis=1)
    assert 0.9 < ((ranges[:, 0] <= reruns) & (reruns <= ranges[:, 1])).mean() < 0.98


@pytest.mark.parametrize(
    ("printed_mean", "gaps", "cause"),
    [
        (1.05, (9, 9, 9), differences.NOISE),
        (3, (2, 2.1, 1.9), differences.SEARCH),
        (3, (2, 0.1, 0.1), differences.UNKNOWN),
        (3, (2, -2, 2), differences.UNKNOWN),
    ],
)
def test_causes_of_a_difference(printed_mean, gaps, cause):
    assert differences.diagnose(np.linspace(0.5, 1.5, 31), printed_mean, gaps) == cause


def test_the_shift_is_blamed_only_if_about_as_many_runs_were_ruined():
    sample, shifted = np.zeros(31), np.r_[15.5, np.zeros(30)]
    assert differences.shift_evidence(sample, shifted, 1.5)["implied"] == pytest.approx(3)
    assert differences.shift_evidence(sample, shifted, 6) == {}
    assert differences.shift_evidence(sample, shifted, 0.1) == {}
    assert differences.shift_evidence(sample, sample, 1.5) == {}


def test_only_points_incomparable_to_the_reference_point_are_shifted():
    F = np.array([[0.0, 0], [2, 2], [0, 2]])
    assert differences.shift_unflagged(F, np.ones(2), 5).tolist() == [[0, 0], [2, 2], [5, 7]]
