import numba
import pytest

import prefcore as pc
from prefcore.algorithms import (
    ALGORITHM_NAMES,
    SHARED,
    Algorithm,
    Option,
    by_name,
    get_algorithm,
    kernel,
)

# "index" and "count" are also the names of a tuple's methods.
OPTIONS = {"index": Option(0.5, "A number."), "count": Option(3, "A whole number.")}
OPTION = by_name(OPTIONS)


def note_the_settings(state, n_children):
    """Leave what was read where the population will show it."""
    state.X[0, 0], state.X[0, 1] = state.options[OPTION.count], state.options[OPTION.index]
    state.X[1, 0], state.X[1, 1] = state.options[1], state.options[0]
    state.X[2, 0], state.X[2, 1] = state.variation[SHARED.mutation_prob], state.variation[2]
    state.X[3, 0], state.X[3, 1] = state.variation[SHARED.crossover_eta], state.variation[1]


@pytest.mark.parametrize("survive", [note_the_settings, numba.njit(note_the_settings)])
def test_names_and_positions_read_the_same_values_compiled_or_not(survive):
    algorithm = Algorithm("reader", survive, options=OPTIONS)
    result = pc.optimize(
        pc.dtlz(2, 2, n_var=4), [0, 0], algorithm, pop_size=4, max_evals=4, count=7, crossover_eta=9
    )
    assert result.population.X[:, :2].tolist() == [[7, 0.5], [7, 0.5], [0.25, 0.25], [9, 9]]


def test_a_misspelled_name_is_refused_when_the_step_is_compiled():
    with pytest.raises(numba.TypingError, match="cuont"):
        kernel(lambda: OPTION.cuont)()


def test_all_algorithms_share_one_type_of_state_and_so_their_compiled_kernels():
    searches = [pc.Optimizer([(0, 1)], [0, 0], get_algorithm(name)) for name in ALGORITHM_NAMES]
    assert len({numba.typeof(each._search.state) for each in searches}) == 1
