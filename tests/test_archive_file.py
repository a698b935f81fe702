import numpy as np
import pytest

import prefcore as pc


@pytest.mark.parametrize("with_X", [True, False])
@pytest.mark.parametrize("violation", [0, 1])
def test_a_loaded_archive_goes_on_like_the_original(tmp_path, with_X, violation):
    F = np.random.default_rng(0).random((600, 3))
    original = pc.Archive(3, [True, False, False])
    original.add(F[:300], F[:300] if with_X else None, np.full(300, violation))
    original.save(tmp_path / "any name")
    loaded = pc.Archive.load(tmp_path / "any name")
    for archive in (original, loaded):
        archive.add(F[300:], F[300:] if with_X else None)
    for part in ("F", "X", "ids", "maximize", "n_added"):
        assert np.array_equal(getattr(loaded, part), getattr(original, part))


def write_version(path, version, **changes):
    parts = {"F": [[1.0, 2.0]], "X": [[5]], "ids": [3], "maximize": [False, True], "n_added": 9}
    np.savez(path, format="prefcore-archive", version=version, **parts | changes)


def test_format_version_1_opens(tmp_path):
    write_version(tmp_path / "a.npz", 1)
    archive = pc.Archive.load(tmp_path / "a.npz")
    assert (archive.F.tolist(), archive.X.tolist(), archive.ids.tolist()) == ([[1, 2]], [[5]], [3])
    assert (archive.maximize.tolist(), archive.n_added) == ([False, True], 9)


def test_a_newer_format_asks_for_an_upgrade(tmp_path):
    write_version(tmp_path / "a.npz", 2)
    with pytest.raises(ValueError, match="Upgrade"):
        pc.Archive.load(tmp_path / "a.npz")


def test_pickles_and_damaged_files_are_refused(tmp_path):
    write_version(tmp_path / "pickle.npz", 1, X=np.array([[{}]]))
    write_version(tmp_path / "cut.npz", 1)
    (tmp_path / "cut.npz").write_bytes((tmp_path / "cut.npz").read_bytes()[:200])
    (tmp_path / "empty.npz").touch()
    for path in tmp_path.iterdir():
        with pytest.raises(ValueError, match="not a prefcore archive"):
            pc.Archive.load(path)


def test_a_failed_save_keeps_the_old_file(tmp_path, monkeypatch):
    archive, path = pc.Archive(2), tmp_path / "a.npz"
    archive.save(path)
    archive.add([1, 2])

    def full_disk(file, **parts):
        file.write(b"half")
        raise OSError("No space left on device")

    monkeypatch.setattr(np, "savez", full_disk)
    with pytest.raises(OSError, match="No space"):
        archive.save(path)
    assert len(pc.Archive.load(path)) == 0
    assert list(tmp_path.iterdir()) == [path]


def test_objects_are_not_pickled(tmp_path):
    archive = pc.Archive(2)
    archive.add([1, 2], X=["steel", 3])
    with pytest.raises(ValueError, match="pickle"):
        archive.save(tmp_path / "a.npz")
