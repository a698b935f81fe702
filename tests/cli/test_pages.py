"""What the how-to pages show as true must be true."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
from pymoo.problems import get_problem

from prefcore import _storage
from prefcore.cli import main
from prefcore.files import limits

ROOT = Path(__file__).parents[2]


def test_the_first_example_prints_what_the_page_shows(tmp_path, monkeypatch, capsys):
    page = (ROOT / "book" / "select-from-file.md").read_text(encoding="utf-8")
    file, command, rows, account = re.findall(r"```\w+\n(.*?)```", page, re.DOTALL)[:4]
    monkeypatch.chdir(tmp_path)
    Path("pumps.csv").write_text(file)
    assert main(shlex.split(command.replace("\\\n", ""))[1:]) == 0
    printed = capsys.readouterr()
    assert printed.out == rows and printed.err.endswith(account)


def test_the_stated_limits_are_the_readers():
    page = (ROOT / "book" / "file-formats.md").read_text(encoding="utf-8")
    assert f"| Rows | {limits.MAX_ROWS:,} |" in page
    assert f"| Columns | {limits.MAX_COLUMNS:,} |" in page
    assert f"| {limits.MAX_BYTES / 2**30:g} GiB |" in page
    assert f"| {limits.MAX_LINE_BYTES / 2**20:g} MiB |" in page
    assert f"{_storage.FREE_BYTES / 2**20:g} MiB | {limits.MAX_PACKING} times |" in page
    assert f"| {_storage.MAX_GROWTH:,} times |" in page


def test_the_walkthroughs_welded_beam_is_pymoos():
    notebook = json.loads((ROOT / "notebooks" / "design_walkthrough.ipynb").read_bytes())
    beam = {"np": np}
    for source in ("".join(cell["source"]) for cell in notebook["cells"]):
        if "def objectives" in source or "def constraints" in source:
            exec(source, beam)
    problem = get_problem("welded_beam")
    np.testing.assert_array_equal(np.transpose(beam["bounds"]), problem.bounds())
    X = np.random.default_rng(0).uniform(*problem.bounds(), (200, 4))
    F, G = problem.evaluate(X)
    np.testing.assert_allclose([beam["objectives"](x) for x in X], F)
    np.testing.assert_array_equal(np.sign([beam["constraints"](x) for x in X]), np.sign(G))
