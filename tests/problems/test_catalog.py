import pickle

import numpy as np
import pytest

from prefcore.problems import PROBLEM_NAMES, get_problem
from prefcore.problems.catalog import takes_n_obj


@pytest.mark.parametrize("name", PROBLEM_NAMES)
def test_a_problem_can_be_pickled(name):
    problem = get_problem(name, 2 if takes_n_obj(name) else None)
    copy = pickle.loads(pickle.dumps(problem))
    assert copy.kernel is problem.kernel
    np.testing.assert_array_equal(copy.front(20), problem.front(20))
