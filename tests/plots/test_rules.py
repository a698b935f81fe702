"""The regions and rays in the pictures of the selection rules are the rules' own."""

import numpy as np
import pytest

import prefcore as pc
from prefcore import textbook
from prefcore.algorithms import energy_weights
from prefcore.plots import rules
from prefcore.plots.algorithms import plot_populations

Z, SIZE = np.array([0.6, 0.4]), 20


@pytest.fixture(params=range(3))
def F(request):
    X = np.random.default_rng(request.param).random((2 * SIZE, 2))
    return pc.dtlz(2, n_obj=2, n_var=2).evaluate(X)


def labelled(ax, label):
    return [artist for artist in ax.get_children() if artist.get_label() == label]


def covered(ax, label, F):
    """Count, for each row, the patches of that label that it lies in."""
    pixels = ax.transData.transform(F)
    return sum(patch.contains_points(pixels, radius=0) * 1 for patch in labelled(ax, label))


def test_the_ellipse_holds_the_nearest_and_the_diamonds_the_cleared(F):
    F = F[textbook.non_dominated(F)]
    span, order = textbook.ranges(F), textbook.weighted_distance(F, Z).argsort()
    is_cleared = textbook.cleared(F / span, 0.2, textbook.random_numbers(0))
    figure = rules.plot_r_nsga2(F, Z, F[order[:5]], F[~is_cleared], is_cleared, 0.2 * span)
    plain, clearing = figure.axes
    inside = covered(plain, "near z", F[order])
    assert inside[:4].all() and not inside[5:].any()  # the fifth is on the edge
    diamonds = covered(clearing, "within ε", F)
    assert diamonds[is_cleared].all() and (diamonds[~is_cleared] <= 1).all()
    assert np.array_equal(labelled(plain, "survives")[0].get_xydata(), F[order[:5]])
    assert len(labelled(plain, "dropped")[0].get_xydata()) == len(F) - 5


def test_the_shade_is_what_the_nearest_solution_r_dominates(F):
    (ax,) = rules.plot_r_dominance(F, Z, F[:SIZE]).axes
    a = textbook.weighted_distance(F, Z).argmin()
    others = np.delete(F, a, axis=0)
    is_dominated = covered(ax, "$a$ dominates", others) > 0
    (path,) = ax.collections[0].get_paths()
    assert np.array_equal(is_dominated, textbook.dominates(F[a], others))
    beaten = np.delete(textbook.r_dominance(F, Z)[a], a)
    assert np.array_equal(is_dominated | path.contains_points(others), beaten)


def test_the_shade_is_what_g_dominance_flags(F):
    F = np.vstack([F, 0.5 * F])
    (ax,) = rules.plot_g_dominance(F, Z, F[:SIZE]).axes
    assert np.array_equal(covered(ax, "flagged", F), textbook.flagged(F, Z))


def test_a_darker_band_has_a_smaller_achievement(F):
    ax = rules.plot_pbea(F, Z, F[:SIZE], F[SIZE:]).axes[1]
    order = textbook.achievement(F, np.array([[0.5, 0.5]]), Z).argsort()
    darkness = covered(ax, "darker: smaller $s$", F[order])
    assert (np.diff(darkness) <= 0).all() and darkness[0] > darkness[-1]


def test_the_box_holds_what_would_win_the_duel(F):
    W = textbook.draw_weights(np.full(2, 0.5), 0.5, SIZE, textbook.random_numbers(0))
    ideal = F.min(axis=0)
    winners, center = textbook.rmead2_step(*np.split(F, 2), W, ideal, Z)
    duel = rules.plot_rmead2(F, Z, winners, center, {"next": W}).axes[0]
    rivals = ideal + np.random.default_rng(0).random((200, 2))
    holder = np.tile(winners[textbook.nearest(winners, Z)], (200, 1))
    after, _ = textbook.rmead2_step(holder, rivals, np.tile(center, (200, 1)), ideal, Z)
    assert np.array_equal(covered(duel, "beats the winner", rivals), (after == rivals).all(axis=1))


def test_each_ray_meets_the_front_where_the_librarys_member_ends():
    even = energy_weights(2, 8)
    moved = textbook.nums_weights(even, Z / Z.sum())
    result = pc.optimize(pc.dtlz(2, 2), Z, "MOEA/D-NUMS", pop_size=8, preset="paper")
    F = result.population.F
    (rays,) = labelled(rules.plot_nums(F, Z, F, even, moved).axes[1], "aim of a weight vector")
    drawn = [np.arctan2(*(end - start)) for start, end in rays.get_segments()]
    assert drawn == pytest.approx(np.arctan2(*(F - Z).T), abs=0.01)


def test_members_beyond_a_panel_are_counted():
    F = np.array([[1, 0], [9, 0], [0, -9]])
    axes = plot_populations(dict.fromkeys("abcd", F), pc.dtlz(2, 2), [0.6, 0.4]).axes
    assert [ax.texts[0].get_text() for ax in axes] == ["2 outside"] * 4
