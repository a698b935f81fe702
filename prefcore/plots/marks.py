"""Counts of significant wins and losses."""

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from prefcore.plots.panels import legend_above, titles_of
from prefcore.plots.style import BLUE, GRAY, VERMILION, literal, styled

__all__ = ["plot_marks"]


@styled()
def plot_marks(cases: pd.DataFrame, rows: str, mark: str = "mark", *, label: str = "") -> Figure:
    """Draw the significant wins as bars to the right, and the losses as bars to the left.

    A bar's length is its share of the line's cases, and the count stands at its end.

    Parameters
    ----------
    cases : DataFrame
        One row for each case, as from `compare` or `compare_sets`.
    rows : str
        The column that gets a line for each value.
    mark : str
        The column of marks: ``"+"`` is a win, ``"-"`` a loss, and anything else neither.
    label : str
        The axis label, which says what was compared with what.

    Examples
    --------
    >>> cases = pd.DataFrame({"n_obj": 2, "mark": list("++~-")})
    >>> [text.get_text() for text in plot_marks(cases, "n_obj").axes[0].texts]
    ['1', '2 of 4']
    """
    lines = titles_of(cases, rows).to_numpy()
    outcomes = pd.DataFrame({"losses": cases[mark] == "-", "wins": cases[mark] == "+"})
    by_line = outcomes.groupby(lines, sort=False)
    counts, shares, totals = by_line.sum(), by_line.mean(), by_line.size()
    sides = {
        "significantly worse": (-shares["losses"], counts["losses"].astype(str), VERMILION),
        "significantly better": (
            shares["wins"],
            counts["wins"].astype(str) + " of " + totals.astype(str),
            BLUE,
        ),
    }

    figure = Figure(figsize=(5.5, 0.9 + 0.3 * len(counts)))
    ax = figure.subplots()
    for name, (lengths, texts, color) in sides.items():
        sns.barplot(
            x=lengths.to_numpy(),
            y=lengths.index.map(literal),
            color=color,
            saturation=1,
            errorbar=None,
            label=name,
            legend=False,
            ax=ax,
        )
        for line, (length, text) in enumerate(zip(lengths, texts, strict=True)):
            gap, anchor = (0.02, "left") if color == BLUE else (-0.02, "right")
            ax.text(length + gap, line, text, ha=anchor, va="center")
    ax.axvline(0, color=GRAY, lw=1)
    ax.set(xlim=(-shares["losses"].max() - 0.15, 1.35), xticks=[], ylabel="")
    ax.set_xlabel(literal(label))
    ax.tick_params(length=0)
    ax.spines[["left", "bottom"]].set_visible(False)
    legend_above(figure)
    tallies = (f"{row.Index}: {row.wins} won, {row.losses} lost" for row in counts.itertuples())
    figure.set_label(f"Bars of significant wins and losses. {'; '.join(tallies)}.")
    return figure
