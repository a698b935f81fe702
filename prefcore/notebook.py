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
from IPython.display import HTML, DisplayHandle, Markdown, display
from matplotlib.figure import Figure

from prefcore._parameters import refuse_unknown_parameters
from prefcore._words import listing
from prefcore.plots.style import RC
from prefcore.study._checks import listed
from prefcore.study.samples import FEWEST_TO_RESAMPLE

__all__ = ["Opening", "as_list", "listing", "say", "setup", "show_figure", "show_table"]

_NUMBERED = re.compile(r"^((?:Figure|Table)s? [S\d][\w.]*?(?: \([^)]*\))?\.)(?= )")


def setup() -> None:
    """Apply the book's figure style, print numbers briefly, and refuse a misspelt parameter.

    While the book is being built, notices about compiling are kept off the page too.

    Examples
    --------
    >>> with plt.rc_context(), np.printoptions():
    ...     setup()
    ...     print(np.array([1 / 3]))
    [0.3333]
    """
    refuse_unknown_parameters()
    plt.rcParams.update(RC)
    np.set_printoptions(precision=4, suppress=True, legacy="1.25")
    if os.environ.get("PREFCORE_BOOK_BUILD"):
        logging.getLogger("prefcore").setLevel(logging.ERROR)


def say(markdown: str) -> None:
    """Show Markdown prose, for sentences that hold computed numbers or verdicts.

    Examples
    --------
    >>> say(f"The archive holds **{2 + 3}** solutions.")
    <IPython.core.display.Markdown object>
    """
    display(Markdown(markdown))


class Opening:
    """A place at the top of a notebook for its answer, which is only known at the end.

    Examples
    --------
    >>> opening = Opening()  # in the first cell
    <IPython.core.display.Markdown object>
    >>> opening.say("Yes, in 5 of 6 cases.")  # in the last
    <IPython.core.display.Markdown object>
    <IPython.core.display.Markdown object>
    """

    def __init__(self) -> None:
        self._place = DisplayHandle()
        self._show(self._place.display, "*The answer appears here once all cells have run.*")

    def say(self, markdown: str, *, runs: int | None = None) -> None:
        """Put the answer, in Markdown, in that place and here, with a caution if `runs` are few."""
        if runs is not None and runs < FEWEST_TO_RESAMPLE:
            markdown += (
                f"\n\n*This rests on only {runs} run{'s' * (runs > 1)} per setting. Other seeds may"
                " well give another answer, and the intervals on this page are too narrow.*"
            )
        self._show(self._place.update, markdown)
        say(markdown)

    @staticmethod
    def _show(how: Any, markdown: str) -> None:
        # The book's build looks for this mark, and moves the answer up to the title.
        how(Markdown(markdown), metadata={"prefcore_opening": True})


def as_list(value: Any) -> list[Any]:
    """Let a parameter's bare value stand for a list of one, and None for an empty list.

    Examples
    --------
    >>> as_list("PBEA"), as_list((8, 20)), as_list(None)
    (['PBEA'], [8, 20], [])
    """
    return listed(value)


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

    Examples
    --------
    >>> figure, ax = plt.subplots()
    >>> show_figure(figure, "Figure 1. Two axes.", alt="An empty plot.")
    <IPython.core.display.HTML object>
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

    Examples
    --------
    >>> import pandas as pd
    >>> show_table(pd.DataFrame({"size": [8, 20]}), "The population sizes.", index=False)
    <IPython.core.display.HTML object>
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
