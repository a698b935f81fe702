"""Workbooks, Parquet, NumPy files and archives, in and out, and the limits on size."""

import datetime
import gzip
import io
import lzma

import numpy as np
import openpyxl
import pandas as pd
import pytest

import prefcore as pc
from prefcore.files import limits, read_solutions

FRAME = pd.DataFrame({"name": ["a", "007", "c"], "cost": [0.1, 2.5, 3.0], "mass": [9, 8, 7]})
F = FRAME[["cost", "mass"]].to_numpy()
SAVERS = {
    "xlsx": lambda file: FRAME.to_excel(file, index=False),
    "parquet": lambda file: FRAME.to_parquet(file),
    "npy": lambda file: np.save(file, FRAME.to_records(index=False, column_dtypes={"name": "U3"})),
}


def saved(save):
    file = io.BytesIO()
    save(file)
    return file.getvalue()


def read(data, *args, **options):
    return read_solutions(io.BytesIO(data), *args, **options)


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


@pytest.mark.parametrize("kind", SAVERS)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_content_decides_the_format(kind, pack, tmp_path):
    (tmp_path / "misnamed.csv").write_bytes(pack(saved(SAVERS[kind])))
    solutions = read_solutions(tmp_path / "misnamed.csv", "COST,3")
    np.testing.assert_array_equal(solutions.F, F)
    pd.testing.assert_frame_equal(
        solutions.to_frame([2, 1]), FRAME.iloc[[2, 1]].reset_index(drop=True)
    )


@pytest.mark.parametrize("kind", SAVERS)
def test_a_file_cut_short_is_called_damaged(kind):
    with pytest.raises(ValueError, match="damaged"):
        read(saved(SAVERS[kind])[:-20])


def test_an_array_has_no_header_and_keeps_its_digits():
    solutions = read(saved(lambda file: np.save(file, np.asfortranarray(F, np.float32))))
    assert saved(lambda file: solutions.write(file, [0])) == b"0.1,9.0\n"


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.array([{}, {}]), "pickled"),
        (np.zeros(3), r"shape \(3,\)"),
        (np.zeros((0, 2)), r"shape \(0, 2\)"),
        (np.array([[1, 2], [3, np.nan]]), "row 2.*--drop-invalid"),
    ],
)
def test_arrays_that_are_refused(array, message):
    with pytest.raises(ValueError, match=message):
        read(saved(lambda file: np.save(file, array)))


def test_parquet_rows_come_from_every_batch_and_nulls_are_invalid():
    frame = pd.DataFrame({"a": np.arange(20_000.0), "b": pd.array([1, None] * 10_000, "Int64")})
    with pytest.raises(ValueError, match="row 2:"):
        read(saved(frame.to_parquet))
    solutions = read(saved(frame.to_parquet), drop_invalid=True)
    assert solutions.to_frame([9999, 0, 5000]).a.tolist() == [19_998, 0, 10_000]


def test_a_sheet_with_a_title_gaps_and_numbers_as_text():
    rows = [["Study", 2024], [], [None, "cost", "mass"], [None, 1.5, "2,5"], [], [None, 3, 4]]
    solutions = read(workbook(Notes=[["Read me"]], Data=rows))
    assert solutions.F.tolist() == [[1.5, 2.5], [3, 4]]
    assert solutions.lines.tolist() == [4, 6]


def test_several_sheets_need_a_choice():
    data = workbook(First=[[1, 2]], Second=[[3, 4]])
    with pytest.raises(ValueError, match="--sheet: 'First', 'Second'"):
        read(data)
    assert read(data, sheet="second").F.tolist() == [[3, 4]]


def test_a_saved_archive_brings_its_variables_and_directions(tmp_path):
    archive = pc.Archive(2, maximize=[False, True])
    archive.add([[5, 0], [1, 2], [2, 3]], X=[[0.1], [0.2], [0.3]])
    archive.save(tmp_path / "run.npz")
    solutions = read_solutions(tmp_path / "run.npz")
    assert solutions.maximize == (False, True)
    assert saved(solutions.write) == b"id,x1,f1,f2\n1,0.2,1.0,2.0\n2,0.3,2.0,3.0\n"


def test_text_stays_text_in_a_workbook(tmp_path):
    text = "=A1,code,cost,mass\n=1+1,007,0.30000000000000004,2\n#N/A,12,1e-3,3\nbell\a,1,5,4\n"
    read(text.encode(), "cost,mass").write(tmp_path / "out.xlsx")
    cells = list(openpyxl.load_workbook(tmp_path / "out.xlsx").active.iter_rows())
    assert [cell.value for cell in cells[1]] == ["=1+1", "007", 0.1 + 0.2, 2]
    assert [(row[0].value, row[0].data_type) for row in cells[:3]] == [
        ("=A1", "s"),
        ("=1+1", "s"),
        ("#N/A", "s"),
    ]


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".XLSX", ".parquet"])
def test_what_is_written_can_be_read(suffix, tmp_path):
    day = datetime.datetime(2024, 2, 1)
    data = workbook(Data=[["note", "note", "a", "b"], ["x", day, 1.5, 2], [5, day, 3, 4]])
    read(data, "a,b").write(tmp_path / f"out{suffix}")
    assert read_solutions(tmp_path / f"out{suffix}", "a,b").F.tolist() == [[1.5, 2], [3, 4]]


def test_the_input_is_not_written_over(tmp_path):
    (tmp_path / "in.csv").write_text("1,2\n3,4\n")
    with pytest.raises(ValueError, match="is the input"):
        read_solutions(tmp_path / "in.csv").write(tmp_path / "in.csv", [0])


@pytest.mark.parametrize("limit", ["MAX_ROWS", "MAX_COLUMNS", "MAX_BYTES"])
@pytest.mark.parametrize("kind", [*SAVERS, "csv"])
def test_every_format_obeys_every_limit(limit, kind, monkeypatch):
    data = saved(SAVERS.get(kind, FRAME.to_csv))
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(ValueError, match="limit of 2 "):
        read(data, "cost,mass")


@pytest.mark.parametrize("pack", [gzip.compress, lzma.compress])
def test_decompression_stops_at_the_limit(pack, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 2**20)
    # The damaged end would be reported instead if the reader got that far.
    with pytest.raises(ValueError, match="once decompressed"):
        read(pack(b"1,2\n" * 2**20)[:-8])


def test_an_endless_line_is_refused():
    with pytest.raises(ValueError, match="in one line"):
        read(gzip.compress(b"1" * 2**23))
