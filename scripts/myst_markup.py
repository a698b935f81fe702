"""Turn a notebook as Jupyter shows it into a page of the book.

Notebooks hold only Markdown and HTML that Jupyter renders, so that a downloaded one reads well.
Sphinx wants MyST's roles and directives for the same things.
"""

import copy
import re

import nbformat

_CITATION = re.compile(r'<cite data-cite="([^"]+)">(.*?)</cite>')
_DROPDOWN = re.compile(r"^<details><summary>(.+?)</summary>\n\n(.*?)\n\n</details>$", re.M | re.S)
_LABEL = re.compile(r'^<a id="([\w-]+)"></a>\n\n', re.M)


def as_myst(markdown: str) -> str:
    """Rewrite citations, folded solutions and link targets."""
    markdown = _CITATION.sub(
        lambda found: f"{{cite:{'p' if found[2].startswith('(') else 't'}}}`{found[1]}`", markdown
    )
    markdown = _DROPDOWN.sub(r"````{admonition} \1\n:class: dropdown\n\2\n````", markdown)
    return _LABEL.sub(r"(\1)=\n", markdown)


def as_page(executed: nbformat.NotebookNode) -> nbformat.NotebookNode:
    """Return a copy in MyST, with what `prefcore.notebook.Opening` holds under its title."""
    page, opening = copy.deepcopy(executed), {}
    for cell in page.cells:
        if cell.cell_type == "markdown":
            cell.source = as_myst(cell.source)
        else:
            cell.source = cell.source.replace("  # fmt: skip", "")
        if "parameters" in cell.metadata.get("tags", []):
            cell.metadata["mystnb"] = {"code_prompt_show": "Show the parameters"}
        for output in cell.get("outputs", [])[:]:
            if output.get("metadata", {}).get("prefcore_opening"):
                cell.outputs.remove(output)
                opening |= output.data
    if opening:
        title, _, rest = page.cells[0].source.partition("\n")
        parts = [title, opening["text/markdown"], opening.get("text/html", ""), rest]
        page.cells[0].source = "\n\n".join(parts)
    return page
