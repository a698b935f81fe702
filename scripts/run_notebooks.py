"""Run notebooks through papermill, and keep them as a reader would download them."""

import multiprocessing
import os
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import nbformat
import papermill
import zmq
from joblib import cpu_count
from traitlets.config import Config

# Unencrypted, each kernel prints a warning.
KERNEL_CONFIG = Config(
    {"KernelManager": {"transport_encryption": "auto"}} if zmq.has("curve") else {}
)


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
    # On first use matplotlib announces its font cache; let that happen here and not on a page.
    import matplotlib.font_manager  # noqa: F401

    # An edition's searches leave threads behind, which a forked process must not inherit.
    fresh = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(min(cpu_count(), len(runs)) or 1, fresh) as pool:
        list(pool.map(run_one, runs))


def run_one(run: Run) -> None:
    """Run a notebook. Standard error is news for a user with parameters, and else a fault."""
    started = time.perf_counter()
    set_up = ["import os, sys"]
    if not run.parameters:
        set_up.append("os.environ['TQDM_DISABLE'] = '1'")
    if run.module_folder:
        # Last on the path, so that no file of the user's hides a library.
        set_up.append(f"sys.path.append({str(run.module_folder)!r})")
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
