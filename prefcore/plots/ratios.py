"""Ratios of mean scores: to a baseline, and to the paper's printed values."""

from textwrap import fill

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from prefcore.plots.panels import (
    instance_names,
    legend_above,
    panel_grid,
    plain_log_ticks,
    require_one_row,
    score_label,
    series_styles,
)
from prefcore.plots.style import GRAY, LIGHT_GRAY, literal, styled
from prefcore.study.statistics.samples import orientation
from prefcore.study.statistics.tidy import SCORE, indicator_of

__all__ = ["plot_agreement", "plot_ratios"]


@styled()
def plot_ratios(
    comparison: pd.DataFrame,
    of: str,
    panels: str | None = None,
    baseline: str = "the baseline",
    *,
    indicator: str = SCORE,
) -> Figure:
    """Draw each ratio to the baseline with its 95% interval, a line for each instance.

    A ratio of zero or infinity is written out at the side, since the axis is logarithmic. If a
    mean is negative, and so has no ratio, the figure shows differences instead.

    Parameters
    ----------
    comparison : DataFrame
        What `compare` returned. It may vary in `of`, `panels` and the instance.
    of : str
        The column that was compared.
    panels : str, optional
        A column that gets a panel for each value.
    baseline : str
        The baseline's name, for the axis label.
    indicator : str
        The indicator behind the values, unless their column ``indicator`` names it.

    Examples
    --------
    >>> comparison = pd.DataFrame(
    ...     {"problem": ["DTLZ2"], "n_obj": 2, "algorithm": "PBEA",
    ...      "ratio": 0.5, "low": 0.4, "high": 0.7}
    ... )
    >>> plot_ratios(comparison, "algorithm").axes[0].get_xscale()
    'log'
    """
    table = comparison.assign(
        instance=instance_names(comparison), panel=comparison[panels] if panels else ""
    )
    require_one_row(table, ["panel", "instance", of])
    indicator = indicator_of(comparison, indicator)
    by_difference = "difference" in table and table["ratio"].isna().any()
    shown, level, scale = ["ratio", "low", "high"], 1, "log"
    ends: dict[float, tuple[float, str]] = {0: (0.02, "0"), np.inf: (0.95, "∞")}
    if by_difference:
        shown, level, scale = ["difference", "difference_low", "difference_high"], 0, "linear"
        ends = {-np.inf: (0.02, "−∞"), np.inf: (0.95, "∞")}
    lines = {name: i for i, name in enumerate(table["instance"].unique())}
    styles = series_styles(list(table[of].unique()))
    offsets = dict(zip(styles, np.linspace(-0.4, 0.4, len(styles) + 2)[1:-1], strict=True))
    groups = table.groupby("panel", sort=False)
    pitch = max(
        0.07 * len(styles) + 0.05, 0.36 if table["instance"].str.contains("\n").any() else 0
    )
    figure, axes = panel_grid(len(groups), 3, 0.8 + pitch * len(lines), sharey=True)
    for ax, (name, panel) in zip(axes, groups, strict=True):
        ax.set(title=literal(fill(str(name), 24)), xscale=scale)
        ax.axvline(level, color=GRAY, lw=1)
        for value, rows in panel.groupby(of, sort=False):
            style, y = styles[value], rows["instance"].map(lines) + offsets[value]
            middle, low, high = rows[shown].replace(list(ends), np.nan).to_numpy().T
            ax.hlines(y, low, high, color=style["color"], lw=1.2)
            ax.plot(middle, y, ls="", markersize=4, **style)
            for height, outcome in zip(y, rows[shown[0]], strict=True):
                if outcome in ends:
                    side, text = ends[outcome]
                    where = ax.get_yaxis_transform()
                    ax.text(side, height, text, c=style["color"], va="center", transform=where)
        ax.set_yticks(range(len(lines)), map(literal, lines), fontsize=9)
        ax.set_ylim(len(lines) - 0.5, -0.5)
        if not by_difference:
            plain_log_ticks(ax.xaxis)
        ax.grid(axis="y")
    relation = "minus that of" if by_difference else "relative to"
    better = f"{'left' if orientation(indicator) > 0 else 'right'} of {level} is better"
    label = f"{score_label(indicator)} {relation} {literal(baseline)} ({better})"
    figure.supxlabel(label, fontsize="medium")
    legend_above(figure)
    return figure


@styled()
def plot_agreement(pairs: pd.DataFrame, factor: float) -> Figure:
    """Draw the computed means against the printed ones, with a band of `factor` around equality.

    `pairs` has the columns ``algorithm``, ``ours`` and ``printed``.

    Examples
    --------
    >>> pairs = pd.DataFrame({"algorithm": "PBEA", "ours": [0.1, 2], "printed": [0.2, 2]})
    >>> plot_agreement(pairs, 1.5).axes[0].get_yscale()
    'log'
    """
    figure = Figure(figsize=(6.6, 7))
    ax = figure.subplots()
    values = pairs[["ours", "printed"]].to_numpy()
    ends = np.array([values.min() / 2, values.max() * 2])
    band = f"within a factor of {factor:g}"
    ax.fill_between(ends, ends / factor, ends * factor, color=LIGHT_GRAY, alpha=0.5, label=band)
    ax.plot(ends, ends, color=GRAY, lw=0.8)
    for name, style in series_styles(list(pairs["algorithm"].unique())).items():
        rows = pairs[pairs["algorithm"] == name]
        ax.plot(rows["printed"], rows["ours"], ls="", markersize=4.5, mfc="none", **style)
    ax.set(xscale="log", yscale="log", xlim=ends, ylim=ends, aspect="equal")
    ax.set(xlabel=f"mean {score_label()} printed in the paper", ylabel=f"mean {score_label()} here")
    plain_log_ticks(ax.xaxis)
    plain_log_ticks(ax.yaxis)
    ax.grid()
    legend_above(figure)
    return figure
