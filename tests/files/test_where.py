"""Limits on rows, and the warnings that suggest them."""

import io
import operator
import shlex

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prefcore.files import read_solutions

pytestmark = pytest.mark.filterwarnings("error")

TABLE = """\
name,cost,mass,Yield Strength,material,share,a<b
A,1,5,200,steel,93%,1
B,2,4,,Ｓteel. ,85%,0
C,3,3,350,cast iron,99.5%,1
D,4,2,n/a,,70%,0
"""


def read(text, where=None, objectives="cost,mass", **options):
    return read_solutions(io.BytesIO(text.encode()), objectives, where=where, **options)


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("cost<=2", "AB"),
        ("cost ≥ 3", "CD"),
        ("cost = 2.0", "B"),
        ("mass > -1e3", "ABCD"),
        ("3 < 4", "CD"),
        ("yield strength >= 200", "AC"),
        ("`Yield Strength` != 200", "C"),
        ("material == STEEL", "AB"),
        ("material == cast iron", "C"),
        ("material != 'steel'", "CD"),
        ('material == ""', "D"),
        ("share >= 93%", "AC"),
        ("share < 93", "BD"),
        ("'a<b' == 1", "AC"),
        (["cost > 1", "cost < 4", "material <> steel"], "C"),
    ],
)
def test_a_limit_keeps_the_rows_that_meet_it(where, kept):
    assert "".join(read(TABLE, where).to_frame().name) == kept


def test_every_row_is_counted_once_under_its_reason():
    solutions = read(TABLE, ["yield strength > 300", "cost < 4"])
    assert solutions.left_out == {
        'not meeting "yield strength > 300"': 1,
        'not meeting "cost < 4"': 1,
        "with no number in 'Yield Strength'": 1,
    }
    assert solutions.n_read == 4
    assert "the first is line 3" in solutions.notes[-1]


def test_a_row_that_is_left_out_need_not_have_objectives():
    assert read("cost,mass,status\n,,failed\n1,2,ok\n", "status == ok").F.tolist() == [[1, 2]]


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("cost", "not a column, a comparison"),
        ("cost >=", "not a column, a comparison"),
        ("cost => 2", "not a column, a comparison"),
        ("1 < cost < 3", "repeat the flag"),
        ("cost > 1 and mass > 2", "repeat the flag"),
        ("cost < mass", "needs a number"),
        ("cost < 1 + 1", "needs a number"),
        ("len(name) > 0", "'len.name.', which is not there"),
        ("material == stel", "no row holds 'stel'.*'steel', 'cast iron'"),
        ("cost > 9", 'no usable row is left: 4 rows not meeting "cost > 9"'),
        ("material > 1", "4 rows with no number in 'material'"),
        ("share > $5", "column is in %"),
        ("'a<b' <= 5%", "0.05 if it does, and 5 if not"),
    ],
)
def test_a_limit_that_makes_no_sense_is_refused(where, message):
    with pytest.raises(ValueError, match=message):
        read(TABLE, where)


@pytest.mark.parametrize(
    ("where", "message"), [("material != stel", "no row holds"), ("share >= 0.9", "mean 90%")]
)
def test_a_limit_that_looks_mistyped_gets_a_warning(where, message):
    with pytest.warns(UserWarning, match=message):
        assert len(read(TABLE, where)) == 4


def test_decimal_marks_in_limits():
    german = "cost;mass;grade\n1;2;1,5\n3;4;2,5\n5;6;1.300,0\n"
    assert len(read(german, "grade < 2,5")) == len(read(german, "grade < 2.5")) == 1
    with pytest.raises(ValueError, match="two ways"):
        read(german, "grade < 1.200")
    assert len(read('cost,mass\n"$1,200.50",1\n$900,2\n', "cost <= $1,200")) == 1


def test_infinite_and_narrow_numbers_are_compared_as_they_print():
    assert read("cost,mass,g\n1,2,-inf\n3,4,inf\n5,6,\n", "g <= 0").F.tolist() == [[1, 2]]
    file = io.BytesIO()
    np.save(file, np.float32([[0.1, 2], [0.2, 1]]))
    assert len(read_solutions(io.BytesIO(file.getvalue()), where="1 <= 0.1")) == 1


@given(
    st.lists(st.none() | st.integers(-3, 3), max_size=8),
    st.sampled_from(["< lt", "<= le", "> gt", ">= ge", "== eq", "!= ne"]).map(str.split),
    st.integers(-2, 2),
)
def test_limits_agree_with_python(cells, comparison, bound):
    cells = [-3, bound, 3, *cells]
    text = "cost,mass,z\n" + "".join(
        f"{i},1,{'' if cell is None else cell}\n" for i, cell in enumerate(cells)
    )
    sign, compare = comparison[0], getattr(operator, comparison[1])
    solutions = read(text, f"z {sign} {bound}")
    expected = [i for i, cell in enumerate(cells) if cell is not None and compare(cell, bound)]
    assert solutions.F[:, 0].tolist() == expected
    assert solutions.n_read == len(cells)


@pytest.mark.parametrize(
    ("name", "bad", "good"),
    [
        ("g1", "0.8", "-0.2"),
        ("G", "0.8", "-0.2"),
        ("CV", "0.8", "0"),
        ("Constraint Violation (sum)", "1", "0"),
        ("stress constraint <= 0", "1e-3", "-4"),
        ("constraint $x$", "2", "-1"),
        ("user_attrs_constraints", '"[-1.0, 2.0]"', '"[-1.0, 0.0]"'),
        ("isFeasible", "False", "True"),
        ("feasible", "0", "1"),
        ("infeasible", "yes", "no"),
        ("constraints_ok", "0", "1"),
        ("trial_status", "ABANDONED", "COMPLETED"),
        ("Run State", "timed out", "finished"),
        ("status", "solver failed", "nominal"),
        ("exit_code", "137", "0"),
    ],
)
def test_the_suggested_flag_leaves_out_the_bad_row_and_ends_the_warning(name, bad, good):
    # The bad row lies beyond the rows from which the layout is judged.
    text = f"cost,mass,{name}\n" + f"2,3,{good}\n" * 2100 + f"1,1,{bad}\n"
    with pytest.warns(UserWarning, match="add --where") as caught:
        assert len(read(text)) == 2101
    flag, where = shlex.split(str(caught[0].message).partition(", add ")[2])
    assert flag == "--where"
    assert read(text, where).F.tolist() == [[2, 3]] * 2100


def test_one_warning_names_all_columns_and_one_limit_may_settle_them():
    text = "cost,mass,g1,CV\n1,1,0.8,0.8\n2,3,-0.2,0\n"
    with pytest.warns(UserWarning, match='--where "g1 <= 0" --where "CV <= 0"$'):
        read(text)
    assert len(read(text, "CV <= 0")) == 1
    with pytest.warns(UserWarning, match='add --where "CV <= 0"$'):
        read(text, "g1 <= 1")


@pytest.mark.parametrize(
    ("name", "first", "second"),
    [
        ("g1", "-1", "0"),
        ("G", "79.3", "26"),
        ("state", "Ohio", "Texas"),
        ("status", "COMPLETED", "COMPLETED"),
        ("status", "ok", "done"),
        ("random_state", "1", "2"),
        ("cv_score", "0.9", "0.8"),
        ("construction", "1", "2"),
        ("result", "0.5", "0.7"),
    ],
)
def test_harmless_columns_get_no_warning(name, first, second):
    assert len(read(f"cost,mass,{name}\n1,2,{first}\n2,1,{second}\n")) == 2


def test_an_objective_is_not_suspected():
    assert len(read("cost,CV\n1,2\n2,0\n", objectives=None)) == 2


def test_the_hint_does_not_say_which_side_of_a_constraint_is_feasible():
    with pytest.warns(UserWarning, match="Programs differ.*negative.*>= 0 in place of <= 0"):
        read("cost,mass,constr_stress\n1,2,-3\n2,1,4\n")
