import json
import os

import pandas as pd
import pyarrow.parquet as pq
import pytest

import prefcore
from prefcore.study import read_results, run_study
from prefcore.study.storage import store
from prefcore.study.storage.shipped import ship
from prefcore.study.storage.store import Store


@pytest.fixture
def file(small, tmp_path):
    run_study(small(), tmp_path)
    (path,) = (tmp_path / "values").iterdir()
    return path


def test_a_file_describes_itself(small, file):
    about = json.loads(pq.read_metadata(file).metadata[b"prefcore"])
    assert about == {"format_version": 2, "plans": [small().to_dict()]}
    rows = pd.read_parquet(file.parent)
    assert sorted(rows.run) == [0, 1, 2]
    assert json.loads(rows.setup[0])["settings"]["epsilon"] == 0.001
    provenance = json.loads(rows.provenance[0])
    assert provenance["prefcore"] == prefcore.__version__
    assert {"system", "processor", "numpy", "numba"} <= set(provenance["platform"])


def test_a_cut_file_is_named(file, tmp_path):
    file.write_bytes(file.read_bytes()[:-20])
    with pytest.raises(ValueError, match=f"{file.name} is damaged"):
        read_results(tmp_path)


def test_a_changed_bit_in_a_value_is_noticed(file, tmp_path):
    column = pq.read_metadata(file).row_group(0).column(store.SCHEMA.names.index("value"))
    content = bytearray(file.read_bytes())
    content[column.data_page_offset + column.total_compressed_size - 2] ^= 1
    file.write_bytes(content)
    with pytest.raises(ValueError, match="is damaged"):
        read_results(tmp_path)


def test_another_format_version_is_refused(small, file, tmp_path, monkeypatch):
    monkeypatch.setattr(store, "FORMAT_VERSION", 1)
    with pytest.raises(ValueError, match="has format version 2"):
        run_study(small(), tmp_path)


def test_files_of_the_user_are_left_alone(small, tmp_path):
    (tmp_path / "plan.json").write_text('{"holiday": "June"}')
    with pytest.raises(FileExistsError, match="not a study's plan"):
        run_study(small(), tmp_path)
    with pytest.raises(NotADirectoryError, match="is a file"):
        run_study(small(), tmp_path / "plan.json")
    assert (tmp_path / "plan.json").read_text() == '{"holiday": "June"}'


def test_a_merge_that_was_cut_short_loses_and_doubles_nothing(small, file, tmp_path):
    before = read_results(tmp_path)
    file.with_name("copy.parquet").write_bytes(file.read_bytes())
    abandoned, in_progress = file.with_name(".old.tmp"), file.with_name(".new.tmp")
    for draft in (abandoned, in_progress):
        draft.write_bytes(b"PAR1")
    os.utime(abandoned, (0, 0))
    pd.testing.assert_frame_equal(read_results(tmp_path), before)
    pd.testing.assert_frame_equal(run_study(small(), tmp_path), before)
    assert Store(tmp_path).read().num_rows == 3
    assert (abandoned.exists(), in_progress.exists()) == (False, True)


def test_a_reader_survives_a_merge_by_another_process(small, file, tmp_path, monkeypatch):
    before, read = read_results(tmp_path), store._read_file

    def merged_meanwhile(path):
        if path == file:
            file.rename(file.with_name("merged.parquet"))
        return read(path)

    monkeypatch.setattr(store, "_read_file", merged_meanwhile)
    pd.testing.assert_frame_equal(read_results(tmp_path), before)


def test_shipping_takes_exactly_a_complete_plan(small, tmp_path):
    run_study(small(seed=1), tmp_path / "shipped")
    run_study(small(runs=5), tmp_path / "work")
    table = run_study(small(), tmp_path / "work")
    ship(tmp_path / "work", tmp_path / "shipped")
    pd.testing.assert_frame_equal(read_results(tmp_path / "shipped"), table)
    assert Store(tmp_path / "shipped").read().num_rows == 3
    Store(tmp_path / "work").write_plan(small(runs=6))
    with pytest.raises(ValueError, match="lacks 1 of"):
        ship(tmp_path / "work", tmp_path / "shipped")
