"""Wishes that leave objectives open, what to give up, and what a page refuses."""

import shlex

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import prefcore as pc
from prefcore.cli import main
from prefcore.plots.choice import page
from prefcore.plots.explorer import choice_html
from prefcore.plots.solutions import plot_selection
from prefcore.subsets import SUBSET_METHODS

TABLE = pd.DataFrame(
    {
        "name": [*"ABCDE"],
        "cost": [1, 2, 2, 3, 4],
        "mass": [9, 5, 5, 4, 1],
        "life": [5, 1, 2, 900, 3],
    }
)


@pytest.fixture
def select(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    TABLE.to_csv("in.csv", index=False)

    def select(flags, status=0):
        assert main(["select", "in.csv", *shlex.split(flags)]) == status
        out, err = capsys.readouterr()
        return [line[0] for line in out.splitlines()[1:]], err

    return select


@pytest.mark.filterwarnings("ignore")
@given(st.integers(0, 999), st.sampled_from(list(SUBSET_METHODS)), st.integers(1, 3))
def test_an_open_objective_counts_for_dominance_alone(seed, method, n_wished):
    random = np.random.default_rng(seed)
    F, wish = random.random((60, 4)), [*random.random(n_wished), *[None] * (4 - n_wished)]
    rows = pc.select(F, wish, 4, 0.4, method=method)
    assert len(rows) == 4 and set(rows) <= set(pc.non_dominated(F))
    F[:, n_wished:] = np.exp(30 * F[:, n_wished:])  # the same order, and other distances
    np.testing.assert_array_equal(pc.select(F, wish, 4, 0.4, method=method), rows)
    front = pc.non_dominated(F)
    nearest = front[np.linalg.norm(F[front, :n_wished] - wish[:n_wished], axis=1).argmin()]
    assert pc.select(F, wish, 1) == [nearest]


@pytest.mark.filterwarnings("error")
def test_an_open_objective_needs_no_unit():
    wish, units = {"life": None, "mass": 5, "cost": 2}, {"cost": 1, "mass": 2}
    found = pc.explain_selection(TABLE, wish, 1, units, maximize="life")
    assert (found.rows.tolist(), found.meets_wish.tolist()) == ([2], [1, 2])
    assert found.scale.tolist() == [1, 2, np.inf]
    archive = pc.Archive(3, [False, False, True])
    archive.add(TABLE[["cost", "mass", "life"]])
    assert (
        archive.select([2, 5, None], 1, [1, 2, None]).ids == archive.select(wish, 1, units).ids == 2
    )


@pytest.mark.parametrize("wish", [[None, None], [[1, None], [None, 1]], [np.nan, 1]])
def test_wishes_that_say_nothing_or_disagree_are_refused(wish):
    with pytest.raises(ValueError, match=r"reference point needs|NaN"):
        pc.select([[1, 2], [2, 1]], wish)


@pytest.mark.filterwarnings("ignore")
@given(st.integers(0, 999))
def test_a_concession_is_the_best_value_that_keeps_the_rest(seed):
    random = np.random.default_rng(seed)
    F, wishes, signs = (
        random.integers(0, 9, (20, 3)),
        random.integers(0, 9, (2, 3)),
        np.array([1, -1, 1]),
    )
    found = pc.explain_selection(F, wishes, maximize=signs < 0).concessions
    for (i, j), value in np.ndenumerate(found):
        keeping = [f[j] for f in F if np.delete(f * signs <= wishes[i] * signs, j).all()]
        np.testing.assert_equal(value, (min, max)[j == 1](keeping, default=np.nan))


def test_the_command_takes_a_wish_for_some_objectives_and_says_what_to_give_up(select):
    flags = "--objectives cost,mass,life --maximize life --radius cost=1,mass=2 -k 1"
    rows, told = select(f"{flags} --ref mass=4.5,cost=2 --plot out.png")
    assert (
        rows == ["C"] and "keep the rest of the wish, and cost can be 3, or mass can be 5" in told
    )
    assert "misses the wish by cost=2, mass=5" in select(f"{flags} --ref mass=0,cost=0")[1]
    assert "give up" not in select(f"{flags} --ref mass=5,cost=2")[1]
    assert "one value for each" in select(f"{flags} --ref mass=5,life=2", status=2)[1]


@pytest.mark.filterwarnings("always")
def test_the_command_says_what_the_page_holds(select, tmp_path):
    rows, told = select("--objectives 2,3 --page out.html")
    assert "4 non-dominated rows, with all 4 columns: 'name', 'cost', 'mass' and 'life'" in told
    text = (tmp_path / "out.html").read_text(encoding="utf-8")
    assert len(rows) == 4 and '"B"' in text and '"C"' not in text and len(text.encode()) < 150_000
    assert "--page" in select("--objectives 2,3 -o rows.html")[1]
    assert (tmp_path / "rows.html").read_text(encoding="utf-8").startswith("name,cost")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--method farthest", '"idss"'),
        ("--ref 1,1 --ref 2,2", "one reference point"),
        ("-k 101", "at most 100"),
        ("--estimate-from life", "safe side"),
        ("-o out.html", "the same file"),
        ("--page out.txt", "ends in .html"),
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_what_a_page_cannot_follow_is_refused(select, flags, message, tmp_path):
    assert message in select(f"--objectives 2,3 --page out.html {flags}", status=2)[1]
    assert not list(tmp_path.glob("out*"))


def test_a_page_refuses_too_many_rows_or_objectives(monkeypatch):
    with pytest.raises(ValueError, match="2 to 10 objectives"):
        choice_html(np.eye(11))
    monkeypatch.setattr(page, "MOST_ROWS", 2)
    with pytest.raises(ValueError, match="at most 2 non-dominated rows, and here are 3"):
        choice_html(np.eye(3))


@pytest.mark.parametrize("n_obj", [2, 3, 4])
def test_a_plot_marks_the_directions_and_tells_ten_picks_apart(n_obj):
    F = np.random.default_rng(0).dirichlet(np.ones(n_obj), 30) * [-1, *[1] * (n_obj - 1)]
    maximize, wish = np.arange(n_obj) == 0, [None, *[0.2] * (n_obj - 1)]
    figure = plot_selection(F, range(10), wish, maximize=maximize, names=[*"_bcdefghij"])
    ax, [legend] = figure.axes[0], figure.legends
    words = [text.get_text() for text in (*ax.texts, ax.title) if "better" in text.get_text()]
    wanted = {2: ["better →", "← better"], 3: ["f1: higher is better"], 4: ["better ↑", "better ↓"]}
    assert "".join(words).startswith("".join(wanted[n_obj]))
    assert len({handle.get_color() for handle in legend.legend_handles[1:11]}) == 10
    assert [text.get_text()[-1] for text in legend.get_texts()[1:11]] == [*"_bcdefghij"]
    plt.close(figure)
