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
import pandas as pd
from IPython.display import HTML, DisplayHandle, Markdown, display
from matplotlib.figure import Figure

from prefcore._notebook_parameters import refuse_unknown_parameters
from prefcore._words import listing
from prefcore.plots.style import RC
from prefcore.study._checks import listed
from prefcore.study.statistics.samples import FEWEST_TO_RESAMPLE
from prefcore.tables.table import Table, caption_html, framed

__all__ = ["Opening", "as_list", "listing", "literal", "say", "setup", "show_figure", "show_table"]

# An underscore inside a word is no markup.
_MARKUP = re.compile(r"[\\`*\[\]<>$&|~]|(?<![^\W_])_|_(?![^\W_])")
# The book's build looks for this mark, and moves what has it up to the title.
_OPENING = {"prefcore_opening": True}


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


def literal(text: object) -> str:
    r"""Return Markdown that shows `text` as it stands, for a label in a sentence.

    Examples
    --------
    >>> print(literal("my_beam <b> in $"))
    my_beam \<b\> in \$
    """
    return _MARKUP.sub(r"\\\g<0>", str(text))


class Opening:
    """A place at the top of a notebook for its answer and its figure, which are known only later.

    Examples
    --------
    >>> opening = Opening()  # in the first cell
    <IPython.core.display.Markdown object>
    <IPython.core.display.HTML object>
    >>> opening.say("Yes, in 5 of 6 cases.")  # in the last
    <IPython.core.display.Markdown object>
    <IPython.core.display.Markdown object>
    """

    def __init__(self) -> None:
        self._place = DisplayHandle()
        self._show(self._place.display, "*The answer appears here once all cells have run.*")
        self._figure_place = DisplayHandle()
        self._figure_place.display(HTML(""), metadata=_OPENING)

    def say(self, markdown: str, *, runs: int | None = None, note: str = "") -> None:
        """Put the answer, in Markdown, in that place and here.

        A `note` in plain text gets a paragraph of its own, and so does a caution if `runs` are few.
        """
        if note.strip():
            markdown += f"\n\n{literal(note.strip())}"
        if runs is not None and runs < FEWEST_TO_RESAMPLE:
            markdown += (
                f"\n\n*This rests on only {runs} run{'s' * (runs > 1)} per setting. Other seeds may"
                " well give another answer, and the intervals on this page are too narrow.*"
            )
        self._show(self._place.update, markdown)
        say(markdown)

    def show_figure(self, figure: Figure, caption: str, alt: str | None = None) -> None:
        """Put a figure under the answer, and there alone. The arguments are `show_figure`'s."""
        self._figure_place.update(_as_html(figure, caption, alt), metadata=_OPENING)

    @staticmethod
    def _show(how: Any, markdown: str) -> None:
        how(Markdown(markdown), metadata=_OPENING)


def as_list(value: Any) -> list[Any]:
    """Let a parameter's bare value stand for a list of one, and None for an empty list.

    Examples
    --------
    >>> as_list("PBEA"), as_list((8, 20)), as_list(None)
    (['PBEA'], [8, 20], [])
    """
    return listed(value)


def show_figure(figure: Figure, caption: str, alt: str | None = None) -> None:
    """Show a figure above its caption, and close it.

    Parameters
    ----------
    figure
        What to show.
    caption
        Plain text. A leading "Figure 3." or "Figure S.1." is set in bold.
    alt
        What a reader who cannot see the figure would learn from it. By default it is the figure's
        label, in which plots such as `plot_ratios` describe themselves.

    Examples
    --------
    >>> figure, ax = plt.subplots()
    >>> show_figure(figure, "Figure 1. Two axes.", alt="An empty plot.")
    <IPython.core.display.HTML object>
    """
    display(_as_html(figure, caption, alt))


def _as_html(figure: Figure, caption: str, alt: str | None) -> HTML:
    if alt is None:
        alt = str(figure.get_label())
        if not alt:
            raise ValueError("This figure does not describe itself. Say what it shows with alt=.")
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=150, bbox_inches="tight", facecolor="white")
    plt.close(figure)
    data = base64.b64encode(png.getvalue()).decode("ascii")
    # A PNG's width in pixels is in bytes 16 to 19 of its header.
    width = int.from_bytes(png.getvalue()[16:20]) * 2 // 3
    # It takes the focus so that a tap can enlarge it on a phone.
    attributes = f'alt="{escape(alt)}" width="{width}" tabindex="-1"'
    image = f'<div class="pc-zoom"><img src="data:image/png;base64,{data}" {attributes}></div>'
    return HTML(f'<figure class="pc-figure">{image}{caption_html(caption)}</figure>')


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
    if not isinstance(table, pd.DataFrame):
        display(HTML(framed(table if isinstance(table, str) else table._repr_html_(), caption)))
        return
    titles = [", ".join(filter(None, map(str, np.atleast_1d(name)))) for name in table.columns]
    columns = [_texts(column) for _, column in table.items()]
    if index:
        corner = [str(name or "") for name in table.index.names]
        corner[-1] = " / ".join(filter(None, [corner[-1], str(table.columns.name or "")]))
        titles = corner + titles
        levels = map(table.index.get_level_values, range(table.index.nlevels))
        columns = [*(_texts(pd.Series(level)) for level in levels), *columns]
    rows = list(zip(*columns, strict=True))
    display(HTML(Table(caption, titles, {"": rows}, table).to_html()))


def _texts(column: pd.Series) -> list[str]:
    """Write a column as pandas does, with the same number of decimals throughout."""
    if column.dtype.kind == "f" and len(column):
        written = column.to_string(index=False, header=False, na_rep="–")
        return written.replace("inf", "∞").split()
    texts = ("–" if pd.isna(value) is True else str(value) for value in column)
    return [{"inf": "∞", "-inf": "−∞"}.get(text, text) for text in texts]
