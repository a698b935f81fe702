"""What a selection tells beside its rows: the steps, the ties, the warnings and the tables."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import prefcore as pc
from prefcore._inputs.ties import near_repeats

pytestmark = pytest.mark.filterwarnings("error")
COST = [1000, 1400, 1700, 1800, 1900, 2600, 3400, 4000, 4400, 5000]
MASS = [30, 22, 19, 18, 17.5, 16.8, 16.5, 14, 12, 10]
DESIGNS = pd.DataFrame({"cost": COST, "mass": MASS}, dtype=float)


@given(st.integers(0, 2**32), st.integers(1, 12))
def test_ties_distances_and_the_wish(seed, k):
    random = np.random.default_rng(seed)
    F = random.multinomial(5, [1 / 3] * 3, 40) + random.integers(0, 2, (40, 1))
    F, wishes, scale = F * [1.0, -1, 1], np.array([[2, -3, 2], [3, -2, 1]]), np.array([1, 2, 4])
    options = {"scale": scale, "maximize": [False, True, False]}
    plain = pc.explain_selection(F, wishes, k, 1, **options)
    ties = [[i, j] for i in range(40) for j in plain.rows if i != j and (F[i] == F[j]).all()]
    assert plain.ties.tolist() == ties
    found = pc.explain_selection(F, wishes, k, 1, keep_ties=True, **options)
    assert found.rows.tolist() == sorted([*plain.rows, *plain.ties[:, 0]])
    assert np.array_equal(pc.select(F, wishes, k, 1, keep_ties=True, **options), found.rows)
    meets = ((F[:, None] - wishes) * [1, -1, 1] <= 0).all(axis=2).any(axis=1)
    assert np.array_equal(found.meets_wish, np.flatnonzero(meets))
    for told, targets in (
        (found.distance_to_ref, wishes),
        (found.distance_to_center, F[found.centers]),
    ):
        distances = np.linalg.norm((F[found.rows, None] - targets) / scale, axis=2)
        assert told == pytest.approx(distances.min(axis=1))
    assert np.array_equal(np.isin(found.rows, found.in_roi), found.distance_to_center <= 1)


def test_without_a_reference_point_the_rows_span_the_front():
    line = [[t, 10 - t] for t in range(11)]
    assert pc.select([*line, [9, 9]], k=3).tolist() == [0, 5, 10]
    assert pc.select(line, k=1).tolist() == [5]
    assert len(pc.select(DESIGNS)) == len(DESIGNS)


def test_practically_equal_rows():
    F = np.array([[0.3, 0.6], [5, 0], [0.1 + 0.2, np.float32(0.6)], [0.3001, 0.5999], [5, 1e-17]])
    assert sorted(near_repeats(F, np.arange(5)).tolist()) == [[0, 2], [1, 4]]
    assert len(near_repeats(np.array([[1e9, 1e9 + 1], [1e9 + 1, 1e9]]), np.arange(2))) == 0


@pytest.mark.parametrize(
    ("typos", "message"),
    [
        ({(9, 0): 50_000}, r"50000 in row 9 \(counting from 0\) makes 93% of the range of 'cost'"),
        ({(0, 1): 300}, "300 in row 0 .* 'mass'"),
        ({(8, 0): 440_000, (9, 0): 500_000}, "row 8 .* and 500000 in row 9 .* make 87%"),
        ({(1, 1): -220}, "-220 in row 1"),
    ],
)
def test_a_mistyped_row_is_named_where_ranges_matter(typos, message):
    table = DESIGNS.copy()
    for place, value in typos.items():
        table.iloc[place] = value
    with pytest.warns(pc.ScaleWarning, match=message):
        pc.select(table, [1800, 17], 1, normalize=True)
    with pytest.warns(pc.ScaleWarning, match=message):
        pc.select(table, k=1)
    assert len(pc.select(table, [1800, 17], 1, [200, 2])) == 1


@pytest.mark.parametrize(
    "wish", [[1.8, 17], [1800, 17_000], [17, 1800], [18_000, 17], [-1e9, -1e9]]
)
def test_a_reference_value_in_another_unit_is_named(wish):
    with pytest.warns(pc.ScaleWarning, match="far outside"):
        pc.select(DESIGNS, wish, 3, [200, 2])


@pytest.mark.parametrize("wish", [[0, 0], [1000, 10], [500, 5], [6000, 40], [1, 0.1], [0, 17]])
def test_an_ambitious_or_modest_wish_is_no_alarm(wish):
    assert len(pc.select(DESIGNS, wish, 3, normalize=True)) == 3


def test_an_older_pickle_of_a_selection_has_every_attribute():
    old = pc.explain_selection([[0, 1], [1, 0]], [0, 1], 1)
    for name in list(vars(old))[4:]:
        del vars(old)[name]
    opened = pickle.loads(pickle.dumps(old))
    assert opened.rows.tolist() == [0] and opened.ties.shape == (0, 2)


def test_to_frame():
    archive = pc.Archive(2, maximize=[False, True])
    assert archive.to_frame().shape == (0, 2)
    archive.add([[5, 1], [1, 2], [3, 4]], X=[["iron", 1], ["=steel", 2], ["alu", 3]])
    expected = {"f1": [1.0, 3.0], "f2": [2.0, 4.0], "x1": ["=steel", "alu"], "x2": [2, 3]}
    assert archive.to_frame().equals(pd.DataFrame(expected, [1, 2]))
    chosen = archive.select([3, 4], 1)
    frame = chosen.to_frame(["cost", "gain"], ["material", "n"])
    assert frame.to_dict("index") == {2: {"cost": 3, "gain": 4, "material": "alu", "n": 3}}
    frame.iloc[0, 0] = 9
    assert chosen.F[0, 0] == 3
    assert list(pc.Solutions(chosen.F, None, np.ones(1), chosen.ids).to_frame()) == [
        "f1",
        "f2",
        "CV",
    ]
    for names in (["cost"], "ab", ["x1", "gain"]):
        with pytest.raises(ValueError, match="name"):
            chosen.to_frame(names)


@pytest.mark.parametrize("number", [1, 2, 3])
def test_the_archive_of_a_search_is_no_alarm(number):
    wish = [0.5, 0.3, 0.2, 0.1]
    result = pc.optimize(pc.dtlz(number, 4), wish, pop_size=20, max_evals=400, seed=1)
    for point in (wish, [0] * 4, result.archive.F.min(axis=0)):
        assert len(result.archive.select(point, 3, scale=[1] * 4)) == 3
