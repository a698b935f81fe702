from dataclasses import replace

import pytest

from prefcore.study import Plan

SETUP = Plan(algorithms="PBEA", problems="DTLZ2", pop_sizes=20).expansion.cells[0].setup


def test_a_run_has_the_seed_that_stored_results_were_computed_with():
    assert SETUP.run_seed(3) == 2258941517630878898


@pytest.mark.parametrize(
    "change",
    [
        {"pop_size": 40},
        {"seed": 1},
        {"algorithm": "R-MEAD2"},
        {"problem": "DTLZ3"},
        {"ref_points": ((0.4, 0.6),)},
    ],
    ids=str,
)
def test_another_cell_has_other_random_numbers(change):
    assert replace(SETUP, **change).run_seed(3) != SETUP.run_seed(3)


def test_variants_of_an_algorithm_share_their_random_numbers():
    variant = replace(SETUP, settings=SETUP.settings | {"delta": 0.5}, normalize=True)
    assert variant.run_seed(3) == SETUP.run_seed(3) and variant.key != SETUP.key
