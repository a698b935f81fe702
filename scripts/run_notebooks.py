"""Run notebooks through papermill, and keep them as a reader would download them."""

import multiprocessing
import os
import re
import sys
import tempfile
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from pathlib import Path

import nbformat
import papermill
import zmq
from forked_kernel import KernelManager
from joblib import cpu_count
from traitlets.config import Config

# Unencrypted, each kernel prints a warning.
KERNEL_CONFIG = Config(
    {"KernelManager": {"transport_encryption": "auto"}} if zmq.has("curve") else {}
)
SEARCHES = re.compile(r"\b(optimize|replay|explorer_html|show_solution_sets)\(")


@dataclass
class Run:
    """A notebook to run. With parameters, it runs where the user is, to find their files."""

    source: Path
    target: Path
    parameters: dict[str, object]
    module_folder: Path | None = None


def run_all(runs: list[Run]) -> None:
    """Run the notebooks, one on each core."""
    # This environment's kernel, even if the user has installed another named "python3".
    os.environ["JUPYTER_PATH"] = str(Path(sys.prefix, "share", "jupyter"))
    os.environ["PREFCORE_BOOK_BUILD"] = "1"
    if not any(run.parameters for run in runs):
        # Every core has a notebook already, and nobody waits for a single one.
        os.environ.update(OPENBLAS_NUM_THREADS="1", TQDM_DISABLE="1")
    # On first use matplotlib announces its font cache; let that happen here and not on a page.
    import matplotlib.font_manager  # noqa: F401

    # Searches compile on first use. One core starts with the notebooks that search and the others
    # with those that only read stored scores, so that two seldom compile the same code at once.
    searching = [run for run in runs if SEARCHES.search(run.source.read_text(encoding="utf-8"))]
    waiting = deque(searching + [run for run in runs if run not in searching])
    ends = [waiting.popleft] + [waiting.pop] * (min(cpu_count(), len(runs)) - 1)
    with ThreadPoolExecutor(len(ends)) as threads:
        try:
            for lane in as_completed(threads.submit(run_from, end) for end in ends):
                lane.result()
        finally:
            waiting.clear()


def run_from(next_run: Callable[[], Run]) -> None:
    """Run notebooks until none is left, in a process of their own: papermill changes its folder."""
    # An edition's searches leave threads behind, which a forked process must not inherit.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        while True:
            try:
                run = next_run()
            except IndexError:
                return
            process.submit(run_one, run).result()


def run_one(run: Run) -> None:
    """Run a notebook. Standard error is news for a user with parameters, and else a fault."""
    started = time.perf_counter()
    # Last on the path, so that no file of the user's hides a library.
    set_up = (
        [f"import sys; sys.path.append({str(run.module_folder)!r})"] if run.module_folder else []
    )
    with tempfile.TemporaryDirectory() as empty_folder:
        try:
            notebook = papermill.execute_notebook(
                run.source,
                None,
                run.parameters,
                kernel_name="python3",
                cwd=None if run.parameters else empty_folder,
                progress_bar=False,
                stderr_file=sys.stderr if run.parameters else None,
                config=KERNEL_CONFIG,
                kernel_manager_class=KernelManager,
                extra_arguments=[f"--IPKernelApp.exec_lines={line}" for line in set_up],
                shutdown_kernel="immediate",
            )
        except papermill.PapermillExecutionError as error:
            is_bad_value = run.parameters and error.ename in ("ValueError", "TypeError")
            sys.exit(f"{run.source.name} stopped: {error.evalue if is_bad_value else error}")
    # Readers download this file, so drop the builder's paths and clock times.
    notebook.metadata.pop("papermill", None)
    for cell in notebook.cells:
        cell.metadata.pop("papermill", None)
        cell.metadata.pop("execution", None)
        for output in cell.get("outputs", [])[:]:
            if output.get("name") == "stderr":
                if not run.parameters:
                    sys.exit(f"{run.source.name} would show this on its page:\n{output.text}")
                cell.outputs.remove(output)
    nbformat.write(notebook, run.target)
    print(f"Ran {run.source.name} in {time.perf_counter() - started:.0f} s", flush=True)
