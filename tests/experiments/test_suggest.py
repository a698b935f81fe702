import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import prefcore as pc

pytestmark = pytest.mark.filterwarnings("error")
BOUNDS = {"temp": (40, 140), "hours": (1, 9)}
WISH = {"gain": 100, "cost": 0}
TASK = {"ref_point": WISH, "bounds": BOUNDS, "maximize": "gain", "scale": {"gain": 50, "cost": 1}}


def lab(designs):
    """The best designs take 3 hours, at 80 to 100 degrees."""
    detour = ((designs.hours - 3) / 4) ** 2
    return designs.assign(
        gain=100 - 50 * (((designs.temp - 100) / 40) ** 2 + detour),
        cost=((designs.temp - 80) / 40) ** 2 + detour,
        fumes=designs.temp / 10,
    )


def random_table(count=20, seed=0, bounds=BOUNDS):
    random = np.random.default_rng(seed)
    return lab(pd.DataFrame({name: random.uniform(*ends, count) for name, ends in bounds.items()}))


def suggest(table, **changes):
    return pc.suggest(table, **TASK | changes)


def test_it_closes_in_from_an_empty_table():
    table = pd.DataFrame()
    for _ in range(6):
        table = pd.concat([table, lab(suggest(table))], ignore_index=True)
    assert not table.duplicated(list(BOUNDS)).any()
    assert table.tail(4).temp.between(80, 100).all() and table.tail(4).hours.between(2.7, 3.3).all()


@pytest.mark.parametrize("empty", [None, [], pd.DataFrame(), pd.DataFrame(columns=["temp", "x"])])
def test_a_first_design_fills_the_bounds(empty):
    designs = suggest(empty, n=12, where=["fumes <= 9", "smell == no"])
    assert list(designs) == list(BOUNDS) and len(designs.drop_duplicates()) == 12
    assert np.ptp(designs.temp) > 70 and designs.temp.between(40, 140).all()


@settings(max_examples=8)
@given(st.integers(0, 99), st.integers(0, 25))
def test_no_order_matters_and_the_table_stays_as_it_is(seed, count):
    table = random_table(count, seed).round()  # with ties
    table = pd.concat([table, table[:3].assign(gain=5.0), table[3:5].assign(cost=np.nan)])
    shuffled, limits = (
        table.sample(frac=1, random_state=seed).iloc[:, ::-1],
        ["fumes<=12", "gain>0"],
    )
    before = table.copy()
    designs = suggest(table, where=limits, seed=seed)
    backwards = {
        "ref_point": dict(reversed(WISH.items())),
        "bounds": dict(reversed(BOUNDS.items())),
    }
    others = suggest(shuffled, where=limits[::-1], seed=seed, **backwards)
    pd.testing.assert_frame_equal(others[list(BOUNDS)], designs, check_exact=True)
    pd.testing.assert_frame_equal(table, before)
    assert not suggest(table, where=limits, seed=seed + 1).equals(designs)


def test_rows_outside_the_bounds_inform_the_models():
    table = pd.concat(
        [random_table(bounds=BOUNDS | {"temp": ends}) for ends in [(40, 70), (110, 140)]]
    )
    designs = suggest(table, bounds=BOUNDS | {"temp": (75, 105)})
    assert designs.temp.between(75, 105).all() and abs(designs.hours - 3).median() < 0.3


def test_the_best_of_what_is_still_allowed_is_the_center():
    temp = np.arange(40, 140, 0.25)
    valleys = np.minimum(abs(temp - 50), 5 + abs(temp - 130))
    table = pd.DataFrame({"temp": temp, "gain": 100 - valleys, "cost": valleys})
    assert suggest(table, bounds={"temp": (70, 140)}).temp.between(120, 140).all()


def test_a_variable_that_is_now_fixed_still_explains_the_old_rows():
    table = random_table(30)
    table[["gain", "cost"]] += np.outer(np.sin(table.hours), [200, 4])
    table = lab(table.assign(temp=table.temp - 8 * (table.hours - 3))).assign(temp=table.temp)
    designs = suggest(table, bounds=BOUNDS | {"hours": (6, 6)})  # the best temp is now 104 to 124
    assert (designs.hours == 6).all() and designs.temp[:2].between(104, 124).all()


@pytest.mark.parametrize("count", [0, 20])
def test_a_running_row_is_not_proposed_again(count):
    table, grid = random_table(count), {"temp": 10, "hours": 1}
    running = suggest(table, step=grid)
    more = suggest(pd.concat([table, running]) if count else running, step=grid, n=8)
    assert len(pd.concat([running, more]).drop_duplicates()) == 12


@pytest.mark.parametrize("mark", ["failed", " Failed", np.inf, "inf"])
def test_it_keeps_away_from_rows_that_are_marked_as_failed(mark):
    table = random_table(60)
    table["gain"] = table.gain.astype(object).mask(table.hours < 4.5, mark)
    table["cost"] = table.cost.mask(table.hours < 4.5)
    assert (suggest(table).hours > 4).all()


def test_a_row_with_some_results_informs_their_models():
    table = random_table(40)
    table.loc[::2, "gain"] = table.loc[1::2, "cost"] = np.nan
    designs = suggest(table)
    assert designs.temp.between(70, 110).all() and abs(designs.hours - 3).max() < 0.6


@pytest.mark.parametrize(
    "limit", ["fumes <= 7", "fumes < 7", "smell == no", "smell != yes", "temp <= 70"]
)
def test_a_limit_is_learned(limit):
    table = random_table(60)
    table["smell"] = np.where(table.fumes > 7, "yes", "No")
    assert suggest(table, where=limit).temp.between(55, 74).all()


def test_grids_give_tidy_numbers_and_may_run_out():
    designs = suggest(random_table(), step={"hours": 0.1}, integer=["temp"], n=8)
    assert designs.temp.dtype == np.int64 and (designs.hours == designs.hours.round(1)).all()
    with pytest.warns(match="Only 6 of 7"):
        designs = suggest([], step={"temp": 45, "hours": 8}, n=7)
    assert (set(designs.temp), set(designs.hours)) == ({40, 85, 130}, {1, 9})


def test_unequal_units_are_warned_of_and_a_wide_table_is_not():
    table = random_table()
    with pytest.warns(pc.ScaleWarning, match="scale="):
        suggest(table.assign(gain=table.gain * 1e3), scale=None)
    with warnings.catch_warnings(action="error"):
        suggest(table.assign(note="=1", when=pd.Timestamp(0)).convert_dtypes())


@pytest.mark.parametrize(
    ("edit", "changes", "message"),
    [
        (lambda t: t.drop(columns="cost"), {}, "no columns named 'cost'"),
        (lambda t: pd.concat([t, t.temp], axis=1), {}, "2 columns named 'temp'"),
        (lambda t: t.assign(temp=t.temp.mask(t.index == 7)), {}, "row 7, 'temp' is blank"),
        (lambda t: t.assign(cost="<0.1"), {}, "'cost' is '<0.1'.*failed"),
        (None, {"where": "smoke <= 1"}, "^where asks for column 'smoke'"),
        (None, {"step": {"heat": 1}}, "step must"),
        (None, {"step": {"temp": 0}}, "above 0"),
        (None, {"step": {"temp": 2.5}, "integer": "temp"}, "whole"),
        (lambda t: "results.csv", {}, "with pandas first"),
        (None, {"n": 0}, "n must"),
        (None, {"ref_point": [1, 2]}, "must be dicts"),
        (None, {"allowed": ["temp <= 50", "temp - hours >= 60"]}, "hold together"),
    ],
)
def test_mistakes_are_named(edit, changes, message):
    table = random_table()
    with pytest.raises((ValueError, TypeError), match=message):
        suggest(edit(table) if edit else table, **changes)


def test_a_variable_leaves_a_bound_that_has_been_widened():
    pressed = random_table(30, 0, {"temp": (85, 95), "hours": (7, 7)})
    table = pd.concat([random_table(8, 1, BOUNDS | {"hours": (8, 9)}), pressed])
    assert suggest(table).hours.min() < 6
