"""What every notebook of the book needs: a quiet set-up, and captioned figures, tables and prose.

All of it is ordinary notebook output, so a downloaded notebook looks the same in Jupyter as on
its page.
"""

import base64
import io
import logging
import os
import re
from html import escape
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from IPython.display import HTML, Markdown, display
from matplotlib.figure import Figure

from prefcore._parameters import refuse_unknown_parameters
from prefcore.plots.style import RC

_NUMBERED = re.compile(r"^((?:Figure|Table)s? [S\d][\w.]*?(?: \([^)]*\))?\.)(?= )")


def setup() -> None:
    """Apply the book's figure style, print numbers briefly, and refuse a misspelt parameter.

    While the book is being built, notices about compiling are kept off the page too.
    """
    refuse_unknown_parameters()
    plt.rcParams.update(RC)
    np.set_printoptions(precision=4, suppress=True, legacy="1.25")
    if os.environ.get("PREFCORE_BOOK_BUILD"):
        logging.getLogger("prefcore").setLevel(logging.ERROR)


def say(markdown: str) -> None:
    """Show Markdown prose, for sentences that hold computed numbers or verdicts."""
    display(Markdown(markdown))


def show_figure(figure: Figure, caption: str, alt: str) -> None:
    """Show a figure above its caption, and close it.

    Parameters
    ----------
    figure
        What to show.
    caption
        Plain text. A leading "Figure 3." or "Figure S.1." is set in bold.
    alt
        What a reader who cannot see the figure would learn from it.
    """
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=150, bbox_inches="tight", facecolor="white")
    plt.close(figure)
    data = base64.b64encode(png.getvalue()).decode("ascii")
    # A PNG's width in pixels is in bytes 16 to 19 of its header.
    width = int.from_bytes(png.getvalue()[16:20]) * 2 // 3
    # It takes the focus so that a tap can enlarge it on a phone.
    attributes = f'alt="{escape(alt)}" width="{width}" tabindex="-1"'
    image = f'<div class="pc-zoom"><img src="data:image/png;base64,{data}" {attributes}></div>'
    display(HTML(f'<figure class="pc-figure">{image}{_caption(caption)}</figure>'))


def show_table(table: Any, caption: str, *, index: bool = True) -> None:
    """Show a table under its caption. One wider than the page scrolls sideways.

    Parameters
    ----------
    table
        A DataFrame, whose text is escaped; or HTML, as a string or an object with
        ``_repr_html_`` such as a pandas Styler.
    caption
        Plain text. A leading "Table 2." or "Table S.1." is set in bold.
    index
        Whether to show a DataFrame's index.
    """
    if hasattr(table, "iloc"):
        body = table.to_html(index=index, border=0, na_rep="–")
    else:
        body = table if isinstance(table, str) else table._repr_html_()
    scroller = f'<div class="pc-scroll" tabindex="0" style="overflow-x: auto">{body}</div>'
    display(HTML(f'<figure class="pc-table">{_caption(caption)}{scroller}</figure>'))


def _caption(text: str) -> str:
    marked = _NUMBERED.sub(r"<strong>\1</strong>", escape(text))
    return f"<figcaption>{marked}</figcaption>"
