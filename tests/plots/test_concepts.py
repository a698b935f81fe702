import io

import matplotlib as mpl
import numpy as np
import pytest

import prefcore as pc
from prefcore.plots import concepts
from prefcore.plots.style import literal

F1 = np.linspace(0, 0.5, 51)
FRONT = np.column_stack([F1, 0.5 - F1])
WISH = [0.6, 0.4]


def points(ax, label):
    return next(line for line in ax.lines if line.get_label().startswith(label)).get_xydata()


def test_roi_is_drawn_around_the_nearest_point_of_the_front():
    (ax,) = concepts.plot_roi(FRONT, WISH, 0.05).axes
    assert ax.patches[0].center == pytest.approx([0.35, 0.15])
    assert points(ax, "ROI")[:, 0] == pytest.approx(np.arange(32, 39) / 100)


def test_pictures_show_what_select_returns():
    chosen = FRONT[pc.select(FRONT, WISH, 4, 0.1)]
    cases = concepts.plot_cases({"a": FRONT}, WISH, 4, 0.1)
    idea = concepts.plot_idea(FRONT[:3], FRONT, WISH, 4, 0.1)
    assert np.array_equal(points(cases.axes[0], "selected"), chosen)
    assert np.array_equal(points(idea.axes[1], "selected"), chosen)


def test_lines_drawn_average_to_the_igd():
    (ax,) = concepts.plot_distances({"a": FRONT[::20]}, FRONT).axes
    lengths = [np.linalg.norm(np.diff(line.get_xydata(), axis=0)) for line in ax.lines[:-2]]
    assert np.mean(lengths) == pytest.approx(pc.igd(FRONT[::20], FRONT))


def test_names_are_not_read_as_mathematics_and_the_users_style_is_kept():
    before = mpl.rcParams.copy()
    figure = concepts.plot_dominance({r"$\nope{$": [1, 2], "b": [2, 3]}, [0])
    figure.savefig(io.BytesIO())
    assert points(figure.axes[0], "dominated").tolist() == [[2, 3]]
    assert mpl.rcParams["axes.spines.top"] == before["axes.spines.top"]


def test_a_leading_underscore_does_not_hide_a_legend_entry():
    ax = mpl.figure.Figure().subplots()
    ax.plot([0], label=literal("_mine"))
    assert len(ax.get_legend_handles_labels()[1]) == 1
