import io

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from prefcore.plots.solutions import plot_selection


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def simplex(n_obj):
    return np.random.default_rng(0).dirichlet(np.ones(n_obj), 50)


@pytest.mark.parametrize("n_obj", [2, 3])
def test_a_scatter_shows_the_front_the_choice_and_the_wish(n_obj):
    front = simplex(n_obj)
    ax = plot_selection(np.vstack([front, front + 1]), [3, 7], np.zeros(n_obj)).axes[0]
    drawn = [
        np.transpose(line.get_data_3d() if n_obj == 3 else line.get_data()) for line in ax.lines
    ]
    wanted = [front, front[[3]], front[[7]], np.zeros((1, n_obj))]
    for actual, expected in zip(drawn, wanted, strict=True):
        np.testing.assert_array_equal(actual, expected)


def test_a_small_choice_gets_a_close_up():
    F = np.column_stack([np.arange(100), -np.arange(100)])
    assert len(plot_selection(F, [0, 99]).axes) == 1
    low, high = plot_selection(F, F[40:45]).axes[1].get_xlim()
    assert 39 < low < 40 and 44 < high < 45


def test_parallel_coordinates_scale_each_objective_by_its_range():
    F = [[0, 30, 5, 1], [1, 20, 5, 2], [4, 10, 5, 3]]
    [line] = plot_selection(F, [1]).axes[0].lines
    assert line.get_xydata().tolist() == [[0, 0.25], [1, 0.5], [2, 0.5], [3, 0.5]]


@pytest.mark.parametrize("n_obj", [2, 3, 5])
def test_labels_are_never_mathematics(n_obj):
    name = r"$\frac$ per $"
    frame = pd.DataFrame(simplex(n_obj), columns=[name, *range(1, n_obj)])
    image = io.StringIO()
    with plt.rc_context({"svg.fonttype": "none"}):
        plot_selection(frame, [0]).savefig(image, format="svg")
    assert f">{name}<" in image.getvalue()


@pytest.mark.parametrize("chosen", [[50], [], [0.5, 0.5], [[1, 2, 3]]])
def test_a_choice_that_does_not_fit(chosen):
    with pytest.raises(ValueError, match="chosen"):
        plot_selection(simplex(2), chosen)
