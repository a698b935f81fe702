"""What every notebook's source must be like, for a reader who downloads it."""

import ast
import importlib
import re
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).parents[2]
API = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("book/api*.md"))
MODULES = set(re.findall(r"automodule:: (\S+)", API)) | set(
    re.findall(r"In `(prefcore\.\S+)`", API)
)


@pytest.fixture(
    params=sorted(ROOT.glob("notebooks/*.ipynb")) + sorted(ROOT.glob("notebooks/edition/*.ipynb")),
    ids=lambda path: path.stem,
)
def cells(request):
    return nbformat.read(request.param, 4).cells


def undocumented(code):
    """List the names of prefcore that `code` uses, and that the API pages do not list."""
    nodes, modules, used = list(ast.walk(ast.parse(code.replace("%%writefile", "#")))), {}, []
    for node in nodes:
        if isinstance(node, ast.Import):
            modules |= {a.asname or a.name: a.name for a in node.names}
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                if f"{node.module}.{alias.name}" in MODULES:
                    modules[alias.asname or alias.name] = f"{node.module}.{alias.name}"
                else:
                    used.append((node.module, alias.name))
    for node in nodes:
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in modules:
            used.append((modules[node.value.id], node.attr))
    return [
        f"{module}.{name}"
        for module, name in used
        if module.startswith("prefcore")
        and f"{module}.{name}" not in MODULES
        and not (module in MODULES and name in importlib.import_module(module).__all__)
    ]


def test_it_uses_only_documented_names(cells):
    assert undocumented("\n".join(cell.source for cell in cells if cell.cell_type == "code")) == []


def test_a_private_name_is_noticed():
    code = "import prefcore as pc\nfrom prefcore.pages import sets\npc.select, pc.region"
    assert undocumented(code) == ["prefcore.pages.sets", "prefcore.region"]


def test_it_says_how_to_install_and_has_no_markup_that_jupyter_cannot_show(cells):
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert 'pip install ".[notebooks]"' in cells[1].source
    assert re.findall(r"\{[a-z:-]+\}`|(?:```|:::)\{|^\([\w-]+\)=$", prose, re.MULTILINE) == []
