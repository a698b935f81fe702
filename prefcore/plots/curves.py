"""Mean score against the budget, with confidence bands."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from prefcore.plots.panels import (
    SCORE_LABEL,
    instance_names,
    legend_above,
    panel_grid,
    plain_log_ticks,
    require_one_row,
    series_styles,
)
from prefcore.plots.style import literal, styled
from prefcore.study.statistics import mean_bands

__all__ = ["plot_curves"]


@styled()
def plot_curves(
    results: pd.DataFrame, hue: str = "pop_size", panels: Sequence[tuple[str, int]] | None = None
) -> Figure:
    """Draw the mean IGD+-C against evaluations, as the paper's Figure 4 does.

    Each line has its 95% bootstrap band. It has a gap where a run found nothing feasible.

    Parameters
    ----------
    results : DataFrame
        Rows of a study's table that vary only in `hue`, the instance, the budget and the run.
    hue : str
        The column that gets a line for each value.
    panels : list of (problem, n_obj), optional
        The instances to draw. By default, all.

    Examples
    --------
    >>> results = pd.DataFrame(
    ...     {"problem": "DTLZ2", "n_obj": 2, "pop_size": 8, "run": 0,
    ...      "evaluations": [100, 1000], "igd_plus_c": [0.5, 0.1]}
    ... )
    >>> plot_curves(results).axes[0].get_title()
    'DTLZ2, m = 2'
    """
    if panels is not None:
        results = pd.concat(
            results[(results["problem"] == problem) & (results["n_obj"] == n_obj)]
            for problem, n_obj in panels
        )
    bands = mean_bands(results).replace(np.inf, np.nan)
    bands["instance"] = instance_names(bands)
    require_one_row(bands, [hue, "instance", "evaluations"])
    styles = series_styles(list(bands[hue].unique()))
    instances = bands.groupby("instance", sort=False)
    columns = 2 if len(instances) in (2, 4) or bands["n_obj"].nunique() == 2 else 3
    figure, axes = panel_grid(len(instances), columns, 2.6 if len(instances) > 3 else 3.2)
    for ax, (name, panel) in zip(axes, instances, strict=True):
        for i, (value, line) in enumerate(panel.groupby(hue, sort=False)):
            budget, style = line["evaluations"], styles[value]
            ax.fill_between(
                budget, line["low"], line["high"], color=style["color"], alpha=0.16, lw=0
            )
            # Markers are staggered, so that those of lines that coincide can all be seen.
            every = (0.03 * i, 0.25) if line["mean"].count() > 12 else 1
            ax.plot(budget, line["mean"], lw=1.2, markersize=4, markevery=every, **style)
        ax.set(title=literal(name), xscale="log")
        if (panel["mean"] > 0).any():
            ax.set_yscale("log")
            plain_log_ticks(ax.yaxis)
        plain_log_ticks(ax.xaxis)
        ax.xaxis.set_major_formatter("{x:,.0f}")
        ax.grid()
    figure.supxlabel("evaluations", fontsize="medium")
    figure.supylabel(f"mean {SCORE_LABEL}", fontsize="medium")
    names = bands["algorithm"].unique() if "algorithm" in bands else []
    title = f"population size of {literal(names[0])}" if len(names) == 1 else "population size"
    legend_above(figure, title if hue == "pop_size" else None)
    return figure
