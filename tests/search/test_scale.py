"""A search with a scale is the search on the scaled objectives, in whatever units they come."""

import numpy as np
import pytest

import prefcore as pc
from prefcore.algorithms import ALGORITHM_NAMES, Algorithm, Option, contenders, keep_fittest

PLAIN = pc.dtlz(2, n_obj=3)
Z = np.array([0.5, 0.3, 0.2])
# Powers of two, so that converting rounds nothing.
UNITS = np.array([1024, 1, 1 / 64])


def search(units, algorithm="PBEA", **keys):
    bounds = np.column_stack([PLAIN.lower, PLAIN.upper])
    return pc.optimize(
        lambda X: PLAIN.evaluate(X) * units,
        Z * units,
        algorithm,
        bounds=bounds,
        vectorized=True,
        pop_size=12,
        max_evals=60 if algorithm == "surrogate" else 360,
        **keys,
    )


@pytest.mark.parametrize("preset", ["standard", "paper"])
@pytest.mark.parametrize("algorithm", ALGORITHM_NAMES)
@pytest.mark.filterwarnings("ignore:auto sizes")
def test_converting_the_units_changes_no_step_and_no_pick(algorithm, preset):
    plain = search(1, algorithm, preset=preset)
    scaled = search(UNITS, algorithm, preset=preset, scale=UNITS)
    np.testing.assert_array_equal(scaled.archive.X, plain.archive.X)
    np.testing.assert_array_equal(scaled.select(5, 0.3).X, plain.select(5, 0.3).X)


def test_a_selection_takes_the_units_of_the_search_unless_it_is_given_others():
    for keys in ({"scale": UNITS}, {"normalize": True}):
        result = search(UNITS, **keys)
        for given in ({}, {"scale": UNITS * [1, 9, 1]}, {"normalize": True}, {"radius": UNITS / 3}):
            expected = result.archive.select(result.ref_point, 4, **given or keys)
            np.testing.assert_array_equal(result.select(4, **given).ids, expected.ids)


def test_ask_and_tell_takes_a_scale():
    bounds = np.column_stack([PLAIN.lower, PLAIN.upper])
    optimizer = pc.Optimizer(bounds, Z * UNITS, "PBEA", pop_size=12, max_evals=360, scale=UNITS)
    while not optimizer.done:
        optimizer.tell(PLAIN.evaluate(optimizer.ask()) * UNITS)
    np.testing.assert_array_equal(optimizer.result.archive.X, search(1).archive.X)


@pytest.mark.parametrize(
    "keys", [{"scale": [1, 2]}, {"scale": [1, 0, 1]}, {"scale": UNITS, "normalize": True}]
)
def test_a_bad_scale_is_refused_by_name(keys):
    with pytest.raises(ValueError, match=r"^scale"):
        search(1, **keys)


def test_an_algorithms_own_option_named_scale_still_reaches_it():
    def survive(state, n_children):
        rows, F = contenders(state, n_children)
        keep_fittest(state, n_children, rows, F.sum(axis=1))

    own = Algorithm("own", survive, options={"scale": Option(1.0, "A step size.")})
    assert search(1, own, scale=0.5).settings["scale"] == 0.5
