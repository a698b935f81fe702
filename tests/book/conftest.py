import importlib
import itertools
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BROWSERS = ("chromium", "chromium-browser", "google-chrome")


def lacking(reason):
    (pytest.fail if os.environ.get("PREFCORE_REQUIRE_BOOK") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def script():
    """Run one of scripts/ as a user would."""

    def run(name, *arguments):
        command = [sys.executable, ROOT / "scripts" / name, *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True)

    return run


@pytest.fixture(scope="session")
def book():
    """The built book's folder. PREFCORE_BOOK names another than `make book` writes."""
    folder = Path(os.environ.get("PREFCORE_BOOK", ROOT / "_build" / "html"))
    if not (folder / "index.html").exists():
        lacking("there is no built book: run `make book` first")
    return folder


# One for each module, because Playwright's event loop gets in the way of later notebook runs.
@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        lacking("Chromium is not on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(scope="session")
def load():
    """Import a module from a folder of the repository that is not a package."""

    def from_folder(folder, name):
        with pytest.MonkeyPatch.context() as patch:
            patch.syspath_prepend(ROOT / folder)
            return importlib.import_module(name)

    return from_folder


@pytest.fixture(scope="session")
def handouts(load, tmp_path_factory):
    """What `make assignments` writes."""
    folder = tmp_path_factory.mktemp("assignments")
    for master in ROOT.glob("assignments/*.ipynb"):
        load("scripts", "build_assignments").build(master, folder)
    return folder


@pytest.fixture(scope="session")
def secrets():
    """Everything in the master notebooks that students must not see, without white space."""
    import nbformat

    found = []
    for master in sorted(ROOT.glob("assignments/*.ipynb")):
        cells = nbformat.read(master, 4).cells
        for before, cell in itertools.pairwise(cells):
            if cell.source.startswith("# HIDDEN"):
                found.append(cell.source.partition("def ")[2].partition("(")[0])
            elif before.source == "# BEGIN SOLUTION" and cell.cell_type == "markdown":
                found.append(cell.source[:60])
            elif before.source == "# BEGIN SOLUTION":
                blocks = re.split("# BEGIN SOLUTION.*", cell.source)[1:]
                found += [block.partition("# END SOLUTION")[0] for block in blocks]
                marked = [line for line in cell.source.splitlines() if "# SOLUTION" in line]
                found += [line.partition("# SOLUTION")[0] for line in marked]
    return ["".join(secret.split()) for secret in found]
