"""Run a notebook's cells in this process, on real runs or on scores that are made up."""

import ast
import html
import re
import sys
import warnings
from pathlib import Path

import matplotlib as mpl
import nbformat
import numpy as np
import pytest
from IPython.core import display_functions
from matplotlib.figure import Figure

import prefcore.study
from prefcore import notebook
from prefcore.study.storage.matching import PlanValues

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"


class Page:
    """What a notebook left behind: its variables, and the text that it showed."""

    def __init__(self):
        self.names, self.shown, self.opening = {}, [], None

    def __getitem__(self, name):
        return self.names[name]

    def show(self, thing):
        markup = thing.to_html() if hasattr(thing, "to_html") else getattr(thing, "data", thing)
        markup = re.sub(r"<(script|style)\b.*?</\1>", "", str(markup), flags=re.DOTALL)
        self.shown.append(" ".join(html.unescape(re.sub(r"<[a-z/][^>]*>", " ", markup)).split()))

    def print(self, *values, **options):
        print(*values, **options)
        self.shown.append(" ".join(" ".join(map(str, values)).split()))

    @property
    def text(self):
        return "\n".join(self.shown)

    @property
    def verdicts(self):
        return self["verdicts"].set_index("claim")["verdict"].to_dict()


def made_up(score):
    """Stand in for `get_results`. Each value is `score(table)`, with 1% of noise for each run."""

    def get_results(plan, **_):
        values = PlanValues(plan)
        values.all_values[:] = 1
        table = values.frame()
        table.attrs["plan"] = plan.to_dict()["parts"][0]
        noise = np.random.default_rng(0).lognormal(sigma=0.01, size=table["run"].max() + 1)
        # The score is that of the plan's own indicator. A page that reads another finds no signal.
        column = table.attrs["plan"].get("indicators") or "igd_plus_c"
        column = column if isinstance(column, str) else "igd_plus_c"
        return values.frame().assign(
            **{column: np.asarray(score(table), float) * noise[table["run"]]}
        )

    return get_results


def execute(source, page):
    """Run a cell, and show its last expression as Jupyter does."""
    if source.startswith("%%writefile"):
        first, text = source.split("\n", 1)
        Path(first.split()[1]).write_text(text + "\n", encoding="utf-8")
        return
    tree = ast.parse(source)
    last = tree.body.pop() if tree.body and isinstance(tree.body[-1], ast.Expr) else None
    exec(compile(tree, "<cell>", "exec"), page.names)
    value = (
        eval(compile(ast.Expression(last.value), "<cell>", "eval"), page.names) if last else None
    )
    if value is not None:
        page.show(value)


@pytest.fixture
def run(monkeypatch, tmp_path):
    """Run a notebook with other parameters, made-up scores, or one edit (old, new) to its code."""

    def run_notebook(name, score=None, edit=None, draw=False, **parameters):
        page = Page()
        page.names |= {"display": page.show, "print": page.print}
        cells = nbformat.read(NOTEBOOKS / f"{name}.ipynb", 4).cells
        sources = [
            (cell.source, "parameters" in cell.metadata.get("tags", []))
            for cell in cells
            if cell.cell_type == "code"
        ]
        assert edit is None or sum(source.count(edit[0]) for source, _ in sources) == 1
        with (
            monkeypatch.context() as patch,
            mpl.rc_context(),
            np.printoptions(),
            warnings.catch_warnings(),
        ):
            if any(source.startswith("%%writefile") for source, _ in sources):
                patch.chdir(tmp_path)
                patch.setattr(sys, "path", [str(tmp_path), *sys.path])
            warnings.simplefilter("error")
            # An odd reference point deserves this one.
            warnings.simplefilter("ignore", prefcore.ScaleWarning)
            # Outside a kernel, IPython's display prints.
            patch.setattr(display_functions, "print", page.show, raising=False)
            patch.setattr(
                notebook.Opening, "_show", lambda _, __, text: setattr(page, "opening", text)
            )
            if not draw:
                patch.setattr(Figure, "savefig", lambda *_, **__: None)
            if score:
                patch.setattr(prefcore.study, "get_results", made_up(score))
            for source, has_parameters in sources:
                execute(source.replace(*edit) if edit else source, page)
                if has_parameters:
                    assert parameters.keys() <= page.names.keys()
                    page.names.update(parameters)
        page.shown.append(page.opening or "")
        return page

    return run_notebook
