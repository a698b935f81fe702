"""Turn a notebook as Jupyter shows it into a page of the book.

Notebooks hold only Markdown and HTML that Jupyter renders, so that a downloaded one reads well.
Sphinx wants MyST's roles and directives for the same things.
"""

import copy
import re
from collections.abc import Collection
from pathlib import Path

import nbformat

_CITATION = re.compile(r'<cite data-cite="([^"]+)">(.*?)</cite>')
_DROPDOWN = re.compile(r"^<details><summary>(.+?)</summary>\n\n(.*?)\n\n</details>$", re.M | re.S)
_LABEL = re.compile(r'^<a id="([\w-]+)"></a>\n\n', re.M)
_LINK = re.compile(r"(?<![\\!])\[([^\[\]]+)\]\(([^()\s]+)\)")


def as_myst(markdown: str) -> str:
    """Rewrite citations, folded solutions and link targets."""
    markdown = _CITATION.sub(
        lambda found: f"{{cite:{'p' if found[2].startswith('(') else 't'}}}`{found[1]}`", markdown
    )
    markdown = _DROPDOWN.sub(r"````{admonition} \1\n:class: dropdown\n\2\n````", markdown)
    return _LABEL.sub(r"(\1)=\n", markdown)


def targets_in(source: Path) -> set[str]:
    """Return what links to a page are written with: its file's name, and its labels."""
    if source.suffix == ".ipynb":
        cells = nbformat.read(source, 4).cells
        text = "\n".join(as_myst(cell.source) for cell in cells if cell.cell_type == "markdown")
    else:
        text = source.read_text(encoding="utf-8")
    labels = re.findall(r"^\(([\w-]+)\)=$", text, re.M)
    names_of_code = ["#prefcore"] if "automodule::" in text else []
    return {source.name, *(f"#{label}" for label in labels), *names_of_code}


def unlinked(markdown: str, absent: Collection[str]) -> str:
    """Turn links to the targets of pages that are left out into plain text."""

    def rewrite(link: re.Match[str]) -> str:
        words, address = link.groups()
        is_label = address.startswith("#")
        target = address.partition(".")[0] if is_label else Path(address.partition("#")[0]).name
        return words if target in absent and "://" not in address else link[0]

    return _LINK.sub(rewrite, markdown)


def as_page(executed: nbformat.NotebookNode, absent: Collection[str] = ()) -> nbformat.NotebookNode:
    """Return a copy in MyST, with what `prefcore.notebook.Opening` holds under its title."""
    page, opening = copy.deepcopy(executed), {}
    for cell in page.cells:
        if cell.cell_type == "markdown":
            cell.source = unlinked(as_myst(cell.source), absent)
        else:
            cell.source = cell.source.replace("  # fmt: skip", "")
        for output in cell.get("outputs", [])[:]:
            if "text/markdown" in output.get("data", {}):
                output.data["text/markdown"] = unlinked(output.data["text/markdown"], absent)
            if output.get("metadata", {}).get("prefcore_opening"):
                cell.outputs.remove(output)
                opening |= output.data
    if opening:
        title, _, rest = page.cells[0].source.partition("\n")
        parts = [title, opening["text/markdown"], opening.get("text/html", ""), rest]
        page.cells[0].source = "\n\n".join(parts)
    _fold_parameters(page)
    return page


def _fold_parameters(page: nbformat.NotebookNode) -> None:
    """If parameters were given, show them in place of the defaults, which would mislead."""
    tagged = {tag: cell for cell in page.cells for tag in cell.metadata.get("tags", [])}
    defaults, given = tagged.get("parameters"), tagged.get("injected-parameters")
    if defaults:
        prompt = "Show the defaults" if given else "Show the parameters"
        defaults.metadata["mystnb"] = {"code_prompt_show": prompt}
    if defaults and given:
        hiding = [tag for tag in defaults.metadata.tags if tag != "parameters"]
        given.metadata.tags += hiding
        defaults.metadata.tags = ["parameters", *(hiding or ["hide-input"])]
