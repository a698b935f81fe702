import os
import signal
import subprocess
import sys
import textwrap
import time
from contextlib import suppress

import pytest

from prefcore._workers.failures import Failure
from prefcore.study import Plan, lookup
from prefcore.study.users_code import jobs, watching

# A solution set that logs each run, and stands still after a few while a file named `hold` exists.
# So a test can interrupt a study at a known point, however fast or busy the machine is.
GATE = """
import os, time
from pathlib import Path
from prefcore.study import solution_set

@solution_set(version=1)
def population(snapshot):
    folder = Path(os.environ["GATE_FOLDER"])
    with open(folder / "log", "a") as log:
        print(os.getpid(), file=log)
    while (folder / "hold").exists() and len((folder / "log").read_text().split()) > 12:
        (folder / f"held-{os.getpid()}").touch()
        time.sleep(0.02)
    return snapshot.population
"""
GATED_PLAN = """
algorithms = ["R-NSGA-II"]
problems = ["DTLZ2"]
pop_sizes = [20]
runs = 32
max_evals = 400
k = 5
solution_sets = ["UA-PP", {label = "gate", kind = "study_gate:population"}]
"""


class GatedStudy:
    """A small study of 32 runs, and the processes that a test starts for it."""

    def __init__(self, folder):
        self.folder, self.out, self.processes = folder, folder / "out", []
        (folder / "plan.toml").write_text(GATED_PLAN)
        self.plan = Plan.load(folder / "plan.toml")

    def hold(self):
        (self.folder / "hold").touch()

    def release(self):
        (self.folder / "hold").unlink()

    def held(self):
        return [int(path.name[5:]) for path in self.folder.glob("held-*")]

    def take_log(self):
        """Return the process of each run since the last call."""
        log = self.folder / "log"
        pids = log.read_text().split() if log.exists() else []
        log.unlink(missing_ok=True)
        return [int(pid) for pid in pids]

    def spawn(self, *arguments, **options):
        log = self.folder / f"output-{len(self.processes)}"
        with open(log, "w") as file:
            process = subprocess.Popen(
                [sys.executable, *map(str, arguments)],
                stdout=file,
                stderr=file,
                cwd=self.folder,
                start_new_session=True,
                **options,
            )
        process.output = log.read_text
        self.processes.append(process)
        return process

    def start(self, *flags, **options):
        command = ["-m", "prefcore", "study", "run", "plan.toml", "--out", self.out]
        return self.spawn(*command, *flags, **options)

    def wait_for(self, condition):
        deadline = time.monotonic() + 240
        while not condition():
            assert time.monotonic() < deadline, [process.output() for process in self.processes]
            time.sleep(0.05)


@pytest.fixture
def gated(tmp_path, monkeypatch):
    (tmp_path / "study_gate.py").write_text(GATE)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.setenv("GATE_FOLDER", str(tmp_path))
    pretend_processes(tmp_path, monkeypatch)  # the commands that it starts have real ones
    study = GatedStudy(tmp_path)
    yield study
    for process in study.processes:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@pytest.fixture
def small():
    """Make a plan that takes milliseconds, with any keys changed."""
    keys = {
        "algorithms": "R-NSGA-II",
        "problems": "DTLZ2",
        "pop_sizes": 20,
        "runs": 3,
        "max_evals": 600,
        "k": 5,
        "iterations": 200,
    }
    return lambda **changes: Plan(**keys | changes)


@pytest.fixture
def searches(monkeypatch):
    """Record the tasks that this process computes."""
    from prefcore.study.running import execution

    tasks, score = [], execution.score
    monkeypatch.setattr(execution, "score", lambda task: tasks.append(task) or score(task))
    return tasks


@pytest.fixture(autouse=True)
def no_outside_results(monkeypatch):
    monkeypatch.delenv("PREFCORE_RESULTS", raising=False)


def forget(folder):
    for name, module in list(sys.modules.items()):
        if str(getattr(module, "__dict__", {}).get("__file__")).startswith(str(folder)):
            del sys.modules[name]


class Pretended:
    """Stands in for new processes, which take a second each: it forgets a folder's modules."""

    def __init__(self, folder):
        self.folder = folder

    def __enter__(self):
        self.path, self.folders = list(sys.path), list(lookup._folders)
        forget(self.folder)
        return self

    def __exit__(self, *_):
        sys.path[:], lookup._folders[:] = self.path, self.folders
        forget(self.folder)
        vars(watching.watch).update(vars(watching.Watch()))

    def outcomes(self, sent):
        self.has_wound_down = False
        for number, job in enumerate(sent):
            try:
                outcome = job()
            except Exception as error:
                outcome = Failure("raised", error)
            watching.watch.is_on = False
            yield number, outcome
            if self.has_wound_down:
                return

    def wind_down(self):
        self.has_wound_down = True


def pretend_processes(folder, monkeypatch):
    monkeypatch.setattr(jobs, "Processes", lambda *_: Pretended(folder))
    monkeypatch.setattr(sys, "addaudithook", lambda hook: None)  # it could not be removed


@pytest.fixture
def write(tmp_path, monkeypatch, request):
    """Write a user's module into the current folder. Only a slow test gets real processes."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PREFCORE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(lookup, "_folders", [])
    monkeypatch.setattr(lookup, "_earlier", [])
    if not request.node.get_closest_marker("slow"):
        pretend_processes(tmp_path, monkeypatch)
    yield lambda name, source: (tmp_path / f"{name}.py").write_text(textwrap.dedent(source))
    forget(tmp_path)
