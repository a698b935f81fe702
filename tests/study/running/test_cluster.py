"""A real Dask scheduler and real workers, all on loopback."""

import json
import os
import re
import socket
import sys
from pathlib import Path

import pandas as pd
import psutil
import pytest

from prefcore.study import read_results, run_study

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")
pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name != "posix", reason="sends signals")]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(gated):
    """Start a scheduler and two workers, and hold a study on them midway."""
    file = gated.folder / "scheduler.json"
    scheduler = gated.spawn(
        "-m", "dask", "scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", file
    )
    gated.wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
    address = json.loads(file.read_text())["address"]
    workers = [
        gated.spawn("-m", "dask", "worker", address, *LOOPBACK, "--nthreads", 1, "--no-nanny")
        for _ in range(2)
    ]
    gated.wait_for(lambda: all("Registered to" in worker.output() for worker in workers))
    gated.hold()
    study = gated.start("--scheduler", address)
    gated.wait_for(lambda: len(gated.held()) == 2)
    return scheduler, workers, study


def test_a_worker_is_killed_midway(gated, cluster):
    _, workers, study = cluster
    assert {psutil.Process(pid).ppid() for pid in gated.held()} == {each.pid for each in workers}
    workers[0].kill()
    workers[0].wait()
    gated.release()
    assert study.wait(240) == 0, study.output()
    local = run_study(gated.plan, gated.folder / "local", workers=1)
    pd.testing.assert_frame_equal(read_results(gated.out), local)


def test_nobody_answers(small, tmp_path):
    # Bound but not listening, so that the port is surely ours and refuses.
    with socket.socket() as silent, dask.config.set({"distributed.comm.timeouts.connect": "1s"}):
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(ConnectionError, match="No Dask scheduler answers"):
            run_study(small(), tmp_path, scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")


def test_the_slurm_recipe(gated, monkeypatch):
    """Run the book's job script, with a stand-in for `srun` that starts two tasks here."""
    page = (Path(__file__).parents[3] / "book" / "studies.md").read_text(encoding="utf-8")
    (script,) = re.findall(r"```bash\n(#!/bin/bash\n#SBATCH.*?)```", page, re.DOTALL)
    srun = gated.folder / "srun"
    srun.write_text('#!/bin/bash\n"$@" --host 127.0.0.1 &\nexec "$@" --host 127.0.0.1\n')
    srun.chmod(0o755)
    monkeypatch.setenv("PATH", f"{gated.folder}:{Path(sys.executable).parent}", prepend=":")
    monkeypatch.setenv("SLURMD_NODENAME", "127.0.0.1")
    monkeypatch.setenv("SLURM_JOB_ID", "7")
    job = gated.spawn("-c", f"import os; os.execvp('bash', ['bash', '-c', {script!r}])")
    assert job.wait(240) == 0, job.output()
    assert len(read_results(gated.folder / "my-study")) == gated.plan.n_values


def test_the_scheduler_is_lost(gated, cluster):
    scheduler, _, study = cluster
    scheduler.kill()
    assert study.wait(240) == 2
    assert "lost its scheduler" in study.output()
    gated.release()
    gated.take_log()
    assert len(run_study(gated.plan, gated.out, workers=1)) == gated.plan.n_values
    assert len(gated.take_log()) < 32


def test_a_problem_and_an_indicator_of_your_own_with_a_pooled_front(write, small):
    """The worker was started elsewhere, before the module existed."""
    quiet = {"host": "127.0.0.1", "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **quiet) as cluster:
        Path("elsewhere").mkdir()
        os.chdir("elsewhere")
        source = "def f(x):\n    return x[0], 1 - x[0] + x[1]\ndef size(F):\n    return len(F)"
        problem = {"problem": "remote:f", "bounds": [[0, 1]] * 2, "pool_evals": 2000}
        for text in (source, source.replace("+ x[1]", "+ x[1] ** 2")):
            write("elsewhere/remote", text)
            plan = small(problems=problem, ref_points=[0.3, 0.5], indicators="remote:size")
            table = run_study(plan, "out", scheduler=cluster.scheduler_address)
            with pytest.MonkeyPatch.context() as patch:
                patch.setenv("PREFCORE_CACHE", "local cache")
                pd.testing.assert_frame_equal(table, run_study(plan, "local", workers=1))
