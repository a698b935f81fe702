"""Real processes, stopped midway. The same command must then finish with the same values."""

import errno
import os
import signal

import pandas as pd
import psutil
import pytest

from prefcore.study import read_results, run_study

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name != "posix", reason="sends signals")]


@pytest.fixture
def expected(gated):
    table = run_study(gated.plan, gated.folder / "undisturbed", workers=1)
    gated.take_log()
    return table


def stored_runs(gated):
    return read_results(gated.out, partial=True).run.nunique()


def start_and_hold(gated, workers):
    gated.hold()
    process = gated.start("--workers", workers)
    gated.wait_for(lambda: len(gated.held()) == workers)
    # Twelve runs are done, and each worker has at most one of them in its unfinished batch.
    gated.wait_for(lambda: stored_runs(gated) >= 11 - workers)
    return process


def assert_resumes(gated, expected):
    kept = stored_runs(gated)
    assert 0 < kept < 32
    gated.take_log()
    pd.testing.assert_frame_equal(run_study(gated.plan, gated.out, workers=1), expected)
    assert len(gated.take_log()) == 32 - kept


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c(gated, expected, workers):
    # A test run that was started in the background would pass on its deafness to Ctrl-C.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        process = start_and_hold(gated, workers)
    finally:
        signal.signal(signal.SIGINT, previous)
    os.killpg(process.pid, signal.SIGINT)
    assert process.wait(120) == 130
    assert "The same command resumes" in process.output()
    assert "Traceback" not in process.output()
    gated.release()
    assert_resumes(gated, expected)


def test_kill_9_leaves_no_worker_and_no_lock(gated, expected):
    process = start_and_hold(gated, workers=2)
    process.kill()
    gated.wait_for(lambda: all(map(has_ended, gated.held())))
    gated.release()
    assert_resumes(gated, expected)


def test_a_killed_worker_is_reported(gated, expected):
    process = start_and_hold(gated, workers=2)
    victim = gated.held()[0]
    os.kill(victim, signal.SIGKILL)
    gated.wait_for(lambda: not psutil.pid_exists(victim))
    before = stored_runs(gated)
    gated.release()
    assert process.wait(120) == 2
    assert "of R-NSGA-II on DTLZ2" in process.output()
    assert "A worker process died" in process.output()
    assert stored_runs(gated) > before, "the other worker's batch was lost"
    assert_resumes(gated, expected)


def test_two_processes_share_the_work_of_one_folder(gated, expected):
    first = start_and_hold(gated, workers=1)
    second = gated.start("--workers", 1)
    gated.wait_for(lambda: "Waiting" in second.output())
    gated.release()
    assert (first.wait(120), second.wait(120)) == (0, 0)
    assert len(gated.take_log()) == 32
    pd.testing.assert_frame_equal(read_results(gated.out), expected)


@pytest.mark.skipif(not hasattr(psutil.Process, "rlimit"), reason="needs Linux")
def test_the_system_cuts_a_write_short(gated, expected):
    process = start_and_hold(gated, workers=1)
    psutil.Process(process.pid).rlimit(psutil.RLIMIT_FSIZE, (1500, 1500))
    gated.release()
    assert process.wait(120) == 2
    assert "Cannot write to" in process.output()
    assert not list(gated.out.glob("values/.*"))
    assert_resumes(gated, expected)


@pytest.mark.parametrize("room_for", [3, "all but the merge"])
def test_a_full_disk(gated, expected, monkeypatch, room_for):
    fsync = os.fsync

    def fill_up(descriptor):
        files = len(list(gated.out.glob("values/*.parquet")))
        if files == room_for or (files and stored_runs(gated) == 32):
            raise OSError(errno.ENOSPC, "No space left on device")
        fsync(descriptor)

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fill_up)
        if room_for == 3:
            with pytest.raises(OSError, match=r"No space left on device.*intact"):
                run_study(gated.plan, gated.out, workers=1)
        else:
            run_study(gated.plan, gated.out, workers=1)
    if room_for == 3:
        assert_resumes(gated, expected)
    pd.testing.assert_frame_equal(read_results(gated.out), expected)
