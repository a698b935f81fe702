"""JSON, named arrays, zip files, the formats that are refused by name, and safe CSV output."""

import bz2
import csv
import gzip
import io
import json
import pickle
import re
import tarfile
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat

from prefcore.files import limits, read_solutions

FRAME = pd.DataFrame({"name": ["a", "b", "c"], "cost": [0.1, 2.5, 3.0], "mass": [9, 8, 7]})
F = FRAME[["cost", "mass"]].to_numpy()
X = np.array([[0.1], [0.5], [0.9]])
CSV = FRAME.to_csv(index=False)


def read(content, *args, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_solutions(io.BytesIO(data), *args, **options)


def saved(save, *args, **options):
    file = io.BytesIO()
    save(file, *args, **options)
    return file.getvalue()


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as package:
        for name, content in members.items():
            package.writestr(name, content)
    return file.getvalue()


FORMS = {
    **{
        f"pandas {orient}": FRAME.to_json(orient=orient)
        for orient in ("columns", "records", "index", "split", "table", "values")
    },
    "json lines": FRAME.to_json(orient="records", lines=True),
    "json lines of lists": "".join(f"{row}\n" for row in F.tolist()),
    "named rows": FRAME.set_index("name").to_json(),
    "named rows, by row": FRAME.set_index("name").to_json(orient="index"),
    "bare frame": pd.DataFrame(F).to_json(),
    "json columns": json.dumps(FRAME.to_dict("list") | {"seed": 1}),
    "json arrays": json.dumps({"X": X.tolist(), "F": F.tolist(), "ref": [1, 2]}),
    "wrapped records": json.dumps({"seed": 1, "front": FRAME.to_dict("records")}, indent=2),
    "json in utf-16": FRAME.to_json(orient="records").encode("utf-16"),
    "fenced json": f"// run 7\n```json\n{FRAME.to_json()}\n```\n",
    "joined json": FRAME[:1].to_json(orient="records") + FRAME[1:].to_json(orient="records"),
    "npz": saved(np.savez, F=F, X=X, G=None, seed=1),
    "npz compressed": saved(np.savez_compressed, X=np.c_[X, X], F=F, history=np.ones((5, 2))),
    "npz unnamed": saved(np.savez, F),
    "npz columns": saved(np.savez, cost=F[:, 0], mass=F[:, 1]),
    "mat": saved(savemat, {"x": np.c_[X, X], "fval": F, "exitflag": 1, "message": "done"}),
    "mat compressed": saved(savemat, {"results": F}, do_compression=True),
    "mat row vectors": saved(savemat, {"cost": F[:, 0], "mass": F[:, 1]}),
    "mat struct": saved(savemat, {"res": {"F": F, "X": X, "name": FRAME.name.to_numpy(object)}}),
    "zip": zipped({"out/": "", "out/a.csv": CSV, "__MACOSX/._a.csv": "x", "README.md": "1,2"}),
    "zipped workbook": zipped({"a.xlsx": saved(FRAME.to_excel, index=False)}),
    "bzip2": bz2.compress(FRAME.to_json().encode()),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_values_and_can_be_written(form, tmp_path):
    solutions = read(FORMS[form], n_obj=2) if form != "pandas values" else read(FORMS[form], "2,3")
    np.testing.assert_array_equal(solutions.F, F)
    for suffix in (".csv", ".parquet"):
        solutions.write(tmp_path / f"out{suffix}", [2])
    assert re.search(r"\b3(\.0)?,7", (tmp_path / "out.csv").read_text())


@pytest.mark.parametrize("limit", ["MAX_ROWS", "MAX_COLUMNS", "MAX_BYTES"])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_obeys_every_limit(form, limit, monkeypatch):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(ValueError, match="limit of 1 "):
        read(FORMS[form], n_obj=2)


@pytest.mark.parametrize(
    "pack",
    [
        lambda zeros: saved(savemat, {"res": {"F": zeros}}, do_compression=True),
        lambda zeros: saved(np.savez_compressed, F=zeros),
        lambda zeros: zipped({"a.csv": b"0,0\n" * zeros.size}),
        lambda zeros: bz2.compress(b"[" + b"[0,0]," * zeros.size),
        lambda zeros: json.dumps([{f"k{i}": 1} for i in range(400)]),
    ],
)
def test_a_small_file_that_unfolds_past_the_limit_is_refused(pack, monkeypatch):
    data = pack(np.zeros((2**14, 2)))
    monkeypatch.setattr(limits, "MAX_BYTES", 2**16)
    assert len(data) < limits.MAX_BYTES
    with pytest.raises(ValueError, match="once decompressed"):
        read(data)


def test_json_may_be_one_long_line(monkeypatch):
    monkeypatch.setattr(limits, "MAX_LINE_BYTES", 20)
    assert len(read(FORMS["pandas records"])) == 3


@pytest.mark.parametrize("form", ["pandas records", "npz", "mat", "mat compressed", "zip", "bzip2"])
def test_a_file_cut_short_is_called_damaged(form):
    with pytest.raises(ValueError, match="damaged"):
        read(FORMS[form][:-20])


def test_arrays_come_with_their_variables_and_say_what_was_skipped():
    solutions = read(FORMS["npz"])
    assert saved(solutions.write, [1]) == b"x1,f1,f2\n0.5,2.5,8.0\n"
    assert "'G', 'seed'" in solutions.notes[0]
    with pytest.warns(UserWarning, match='--where "g1 <= 0"'):
        read(saved(np.savez, F=F, G=X - 0.5))


def test_a_single_solution_in_a_mat_file_is_a_row():
    assert read(saved(savemat, {"x": [1.0, 2, 3], "fval": [4.0, 5]})).F.tolist() == [[4, 5]]


@pytest.mark.parametrize(
    "data",
    [
        zipped({"first": "1,2\n", "second": CSV}),
        saved(np.savez, first=np.ones((5, 2)), second=F),
        saved(savemat, {"first": np.ones((5, 2)), "second": F}),
        json.dumps({"first": [{"a": 1, "b": 2}], "second": FRAME.to_dict("records")}),
    ],
    ids=["zip", "npz", "mat", "json"],
)
def test_several_tables_need_a_choice(data):
    with pytest.raises(ValueError, match="--sheet: 'first', 'second'"):
        read(data)
    np.testing.assert_array_equal(read(data, sheet="second").F, F)


def tarred(file):
    with tarfile.open(fileobj=file, mode="w") as package:
        package.addfile(tarfile.TarInfo("a.csv"))


REFUSED = {
    "record 2: the objective 'b' is blank": '[{"a": 1, "b": 2}, {"a": 3}]',
    "record 2: the objective 'a' is 'nan'": '[{"a": 1, "b": 2}, {"a": NaN, "b": 1}]',
    "record 2: the objective 'a' is 'True'": '[{"a": 1, "b": 2}, {"a": true, "b": 1}]',
    "record 1: the objective 'a' is '999": '[{"a": ' + "9" * 400 + ', "b": 2}]',
    "record 2 has 1 values": "[[1, 2], [3]]",
    "record 2 is 'null'": '[{"a": 1, "b": 2}, null]',
    "key 'a' twice": '{"a": 1, "b": 2, "a": 3}',
    "damaged on line 2": '{"a": 1, "b": 2}\n{"a": 1, "b": }\n',
    "nested too deeply": "[" * 10**5,
    "no rows": "[]",
    "Pickled objects are not loaded": saved(np.savez, F=np.array([{}, {}]), X=F),
    "no matrix of real numbers.*writetable": saved(savemat, {"F": F * 1j}),
    "inside a zip file": zipped({"a.zip": zipped({"a.csv": CSV})}),
    "pickle.*numpy.savez": pickle.dumps(F),
    "Feather.*to_parquet": saved(FRAME.to_feather),
    "tar archive.*tar -xf": gzip.compress(saved(tarred), mtime=0),
    "HTML.*read_html": FRAME.to_html(),
    "MATLAB 7.3.*-v7": b"MATLAB 7.3 MAT-file".ljust(512) + b"\x89HDF\r\n",
    "HDF5.*h5py": b"\x89HDF\r\n\x1a\n",
    "SQLite.*trials_dataframe": b"SQLite format 3\0",
    r"\.ods.*\.xlsx": zipped({"mimetype": ""})[:38] + b"application/vnd.oasis.opendocument",
    "YAML.*JSON": "- cost: 1\n  mass: 2\n- cost: 3\n  mass: 4\n",
    "Markdown": "|a|b|\n|---|---|\n|1|2|\n",
    "Octave.*-v7": "# Created by Octave 9\n# name: X\n 1 2\n\n# name: F\n 3 4\n",
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_refusal_names_the_cause_and_the_remedy(message):
    with pytest.raises(ValueError, match=message):
        read(REFUSED[message], n_obj=2)


def test_a_header_in_brackets_is_not_json():
    assert read("[kg],[m]\n1,2\n").F.tolist() == [[1, 2]]


@given(
    st.recursive(
        st.none() | st.booleans() | st.integers(-2, 2) | st.floats() | st.text("a1%", max_size=2),
        lambda inner: (
            st.lists(inner, max_size=3)
            | st.dictionaries(st.sampled_from(["F", "data", "columns", "0", "a", ""]), inner)
        ),
        max_leaves=12,
    )
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_any_json_is_read_or_refused_cleanly(value):
    try:
        solutions = read(json.dumps(value), drop_invalid=True)
    except ValueError as error:
        assert str(error).startswith("The input: ") and str(error).endswith(".")
    else:
        assert np.isfinite(solutions.F).all() and len(solutions.to_frame()) == len(solutions)


@pytest.mark.parametrize(("suffix", "delimiter"), [(".csv", ","), (".tsv", "\t")])
def test_formulas_stay_text_in_a_file_and_numbers_stay_numbers(suffix, delimiter, tmp_path):
    formulas = ["=1+1", "@SUM(A1)", "-2+3", "+A1", "-1 #x"]
    harmless = ["-2.5", "+3", "-1e-3", "-$5", "-4%", "-inf", "-", "a=b"]
    text = "=name,a,b\n" + "".join(f"{cell},-1,2\n" for cell in formulas + harmless)
    solutions, path = read(text, "a,b"), tmp_path / f"out{suffix}"
    assert solutions.write(path) == 6
    rows = list(csv.reader(io.StringIO(path.read_text()), delimiter=delimiter))
    assert [row[0] for row in rows] == [f"'{cell}" for cell in ["=name", *formulas]] + harmless
    assert {row[1] for row in rows[1:]} == {"-1"}
    assert solutions.write(path, verbatim=True) == 0
    assert path.read_text() == text.replace(",", delimiter)
    assert saved(solutions.write).decode() == text


def test_extra_columns_follow_the_inputs_in_every_format(tmp_path):
    solutions = read(CSV)
    extra = {"cost": [0.5, 0.25], "inside": np.array([True, False])}
    expected = FRAME.iloc[[2, 0]].assign(cost_=extra["cost"], inside=extra["inside"])
    for suffix, load in {
        "csv": pd.read_csv,
        "xlsx": pd.read_excel,
        "parquet": pd.read_parquet,
    }.items():
        solutions.write(tmp_path / f"out.{suffix}", [2, 0], extra=extra)
        assert load(tmp_path / f"out.{suffix}").to_dict("list") == expected.to_dict("list")
    assert saved(read("1 2\n").write, extra={"d": [3]}) == b"column 1,column 2,d\n1,2,3\n"
    with pytest.raises(ValueError, match="each of the 3 rows"):
        solutions.write(io.BytesIO(), extra=extra)


def test_a_runs_settings_beside_an_array_of_structs_are_no_solution():
    population = np.zeros(5, [("Cost", "f8", 2)])
    with pytest.raises(ValueError, match=r"\('pop'\) are not read"):
        read(saved(savemat, {"pop": population, "nPop": 5, "MaxIt": 100}))
