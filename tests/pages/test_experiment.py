import pytest

from prefcore import igd_plus
from prefcore.pages.experiment import Experiment, ref_points_of
from prefcore.problems import get_problem

pytestmark = pytest.mark.slow

PAPER = {
    "algorithms": ["R-NSGA-II"],
    "problems": ["DTLZ2"],
    "n_obj": [2],
    "runs": 1,
    "max_evals": 50_000,
    "k": 100,
    "iterations": 10_000,
    "preset": "paper",
    "workers": 1,
}
WIDE = {"algorithm": "R-NSGA-II", "options": {"epsilon": 0.01}}


def test_printed_means_go_with_the_papers_settings():
    experiment = Experiment("sets", **PAPER)
    assert experiment.printed_means(100, 0.1)["pop"].tolist() == [0.0411]
    assert experiment.printed_means(20, 0.1) is None
    assert experiment.printed_means(100, 0.2) is None
    assert experiment.printed_rankings(0.1) is None


@pytest.mark.parametrize(
    "change",
    [{"k": 10}, {"ref_points": [0.2, 0.8]}, {"max_evals": 500}, {"algorithms": [WIDE]}],
    ids=lambda change: next(iter(change)),
)
def test_printed_means_are_withheld_for_other_settings(change):
    assert Experiment("sets", **PAPER | change).printed_means(100, 0.1) is None


def test_the_sets_drawn_are_the_sets_scored():
    changes = {"algorithms": [WIDE | {"label": "wide"}], "ref_points": [1 / 3, 0.9], "runs": 2}
    experiment = Experiment("sets", **PAPER | changes | {"max_evals": 700, "k": 7, "seed": 3})
    for _, row in experiment.results.iterrows():
        targets = get_problem("DTLZ2", 2).roi_points(ref_points_of(row["ref_point"])[0], 0.1)
        F = experiment.replay(row)[row["solution_set"]]
        assert igd_plus(F, targets) == pytest.approx(row["igd_plus_c"], rel=1e-6)


def test_a_budget_beyond_the_run_is_refused():
    with pytest.raises(ValueError, match="budgets: expected"):
        Experiment("budgets", budgets=[60_000], **PAPER)
