"""Read the paper's numbered figures and tables out of a built book's executed notebooks."""

import re

import nbformat
from bs4 import BeautifulSoup

NUMBER = re.compile(r"(?:Figure|Table) (?:S\.)?\d(?: \([a-z]\))?")


def numbered_items(folder):
    """Map each item's number to its table's rows, without the small print; a figure has none."""
    items = {}
    for path in sorted(folder.glob("*.ipynb")):
        outputs = [o for cell in nbformat.read(path, 4).cells for o in cell.get("outputs", [])]
        for output in outputs:
            markup = BeautifulSoup(output.get("data", {}).get("text/html", ""), "html.parser")
            if markup.figcaption and (number := NUMBER.match(markup.figcaption.get_text())):
                for note in markup.select("td div"):
                    note.decompose()
                rows = markup.select("tr")
                items[number[0]] = [" | ".join(c.get_text() for c in r(["th", "td"])) for r in rows]
    return dict(sorted(items.items()))
