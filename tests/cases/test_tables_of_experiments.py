"""Sheets and earlier work that once went into a search wrongly, and in silence."""

import io

import numpy as np
import pandas as pd
import pytest

import prefcore as pc

pytestmark = pytest.mark.filterwarnings("error")
any_algorithm = pytest.mark.parametrize("algorithm", ["surrogate", "auto", "R-NSGA-II"])
BOUNDS, WISH = {"temp": (20, 100), "hours": (2, 12)}, {"loss": 0, "cost": 0}


def measured(sheet):
    return sheet.assign(loss=100 - sheet.temp, cost=sheet.temp)


def optimizer(algorithm="surrogate", **keys):
    size = {"pop_size": 8} if algorithm == "R-NSGA-II" else {}
    return pc.Optimizer(BOUNDS, WISH, algorithm, history=True, **size | keys)


def asked(search):
    return pd.DataFrame(search.ask(), columns=list(BOUNDS))


def earlier(temps):
    return measured(pd.DataFrame({"hours": 5.0, "temp": temps}))


def archive_of(sheet):
    archive = pc.Archive(2)
    archive.add(sheet[["cost", "loss"]], sheet[["hours", "temp"]])
    return archive


@any_algorithm
@pytest.mark.parametrize(
    "edit",
    [
        lambda sheet: sheet.sort_values("temp"),
        lambda sheet: sheet[::-1].drop(columns="hours").to_dict("list"),
        lambda sheet: sheet[::-1].to_dict("records"),
        lambda sheet: pd.read_csv(io.StringIO(sheet[::-1].to_csv(float_format="%.12g"))),
    ],
)
def test_rows_are_matched_by_their_variables(algorithm, edit):
    search = optimizer(algorithm)
    sheet = measured(asked(search))
    search.tell(edit(sheet))
    pd.testing.assert_frame_equal(search.result.history[list(sheet)], sheet)


def test_constraints_follow_the_rows():
    search = optimizer()
    sheet = measured(asked(search))
    search.tell(sheet[::-1], sheet.temp - 60)
    assert ((sheet.temp - 60).clip(lower=0) == search.result.history.CV).all()


@any_algorithm
def test_what_was_run_is_recorded(algorithm):
    search = optimizer(algorithm)
    sheet = measured(asked(search).round({"temp": -1, "hours": 0}))
    search.tell(sheet[::-1])
    for kept in (
        search.result.history,
        search.result.to_frame(),
        search.result.population.to_frame(),
    ):
        assert kept.temp.equals(kept.cost) and set(kept.temp) <= set(sheet.temp)


def test_a_sheet_that_cannot_be_matched_is_refused_or_warned_of():
    search = optimizer()
    sheet = measured(asked(search))
    for bad in (sheet.assign(hours=13), sheet.round(-1).drop(columns="hours")):
        with pytest.raises(ValueError, match=r"prefcore\.suggest"):
            search.tell(bad)
    with pytest.warns(match="seem to have been sorted"):
        search.tell(sheet[["loss", "cost"]][::-1])
    with pytest.warns(match="read by position"):
        search.tell(measured(asked(search))[["cost", "loss"]].rename(columns=str.title))


@any_algorithm
@pytest.mark.parametrize("way", ["archive", "file", "selection", "solutions"])
def test_earlier_work_goes_by_name_and_is_in_the_result_at_once(algorithm, way, tmp_path):
    sheet = earlier([30.0, 50, 90])
    archive = archive_of(sheet[:1])
    archive.add(sheet[1:][["loss", "cost"]], sheet[1:])
    archive.save(tmp_path / "past.npz")
    initial = {
        "archive": archive,
        "file": tmp_path / "past.npz",
        "selection": archive.select(k=3),
        "solutions": pc.Solutions(
            sheet[["cost", "loss"]], sheet[["hours", "temp"]], np.zeros(3), np.arange(3)
        ),
    }
    search = optimizer(algorithm, initial=initial[way])
    kept = search.result.to_frame()
    np.testing.assert_array_equal(kept[list(sheet)], sheet)
    search.tell(measured(asked(search)))
    assert search.result.to_frame().index.is_unique and search.result.to_frame()[:3].equals(kept)
    assert list(pc.Archive.load(tmp_path / "past.npz").to_frame()) == ["f1", "f2", "x1", "x2"]


def test_other_names_and_unused_values_are_warned_of():
    sheet = earlier([30.0, 50])
    with pytest.warns(match="matched by position"):
        pc.Optimizer({"h": (2, 12), "t": (20, 100)}, WISH, initial=archive_of(sheet))
    with pytest.warns(match="read by position"):
        archive_of(sheet).add(sheet[["cost", "temp"]], sheet)
    with pytest.warns(match=r"evaluated again.*prefcore\.suggest"):
        assert asked(optimizer(initial=sheet)).temp[:2].tolist() == [30, 50]
    assert list(optimizer().result.to_frame()) == [*WISH, *BOUNDS]


@any_algorithm
@pytest.mark.parametrize("temps", [[0.0, 10, 50, 120, 140], [0.0, 10, 120, 140]])
def test_earlier_work_outside_the_bounds_is_never_asked_for_or_picked(algorithm, temps):
    with pytest.warns(match="4 of the . solutions in initial are outside"):
        search = optimizer(algorithm, initial=archive_of(earlier(temps)))
    for _ in range(3):
        search.tell(measured(asked(search)))
    for kept in (search.result.history, search.result.to_frame()):
        assert kept.temp.between(20, 100).all()


def test_the_models_learn_from_work_outside_the_bounds():
    x = np.array([[0.0], [1], [2], [8], [9], [10]])
    past = pc.Solutions((x - [4.2, 4.4]) ** 2, x, np.zeros(6), np.arange(6))
    with pytest.warns(match="inform the models"):
        search = pc.Optimizer([(3, 7)], [0, 0], "surrogate", initial=past)
    assert abs(search.ask()[0, 0] - 4.3) < 0.2


@pytest.mark.parametrize("vectorized", [False, True])
def test_the_models_learn_a_constraint_that_earlier_work_has_always_kept(vectorized):
    def lab(x):
        a, b, c, d = x.T
        return np.transpose([1 - a * b + (c - 0.5) ** 2, (1 - b) ** 2 + d**2])

    X = np.random.default_rng(0).random((200, 4))
    X = X[X[:, 0] + X[:, 1] < 1.25][:40]
    result = pc.optimize(
        lab,
        [0.2, 0],
        "surrogate",
        bounds=[(0, 1)] * 4,
        constraints=lambda x: x.T[0] + x.T[1] - 1.25,
        vectorized=vectorized,
        initial=pc.Solutions(lab(X), X, np.zeros(40), np.arange(40)),
        max_evals=4,
        history=True,
    )
    assert result.history.CV.max() < 0.02


@pytest.mark.parametrize("algorithm", ["surrogate", "auto"])
def test_no_given_point_is_evaluated_twice(algorithm):
    first = asked(optimizer(algorithm))
    with pytest.warns(match="repeats 1 of its rows"):
        again = asked(optimizer(algorithm, initial=first.iloc[[3, 2, 3]]))
    assert len(again.drop_duplicates()) == len(first)
    np.testing.assert_array_equal(again[:2], first.iloc[[3, 2]])
