from pathlib import Path

import pytest

from prefcore.algorithms import ALGORITHM_NAMES, get_algorithm

PAGE = (Path(__file__).parents[2] / "book" / "options.md").read_text(encoding="utf-8")


def table_row(name, option):
    paper = "" if option.paper is None else f" (paper: `{option.paper}`)"
    return f"| `{name}` | `{option.default}`{paper} | {option.doc} |"


@pytest.mark.parametrize("name", ALGORITHM_NAMES)
def test_the_page_states_every_option_as_it_is_declared(name):
    algorithm = get_algorithm(name)
    for key, option in {**algorithm.options, **algorithm.shared_options}.items():
        assert table_row(key, option) in PAGE
