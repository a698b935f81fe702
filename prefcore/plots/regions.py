"""The figures that only these questions need."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from prefcore.plots.panels import (
    SCORE_LABEL,
    instance_names,
    legend_above,
    panel_grid,
    plain_log_ticks,
    series_styles,
)
from prefcore.plots.style import BLACK, BLUE, LIGHT_GRAY, ORANGE, literal, mark_ref_point, styled
from prefcore.problems import BuiltinProblem
from prefcore.study.statistics import mean_bands

_POINT: dict[str, Any] = {"ls": "", "marker": "o", "mew": 0}


@styled()
def plot_response(results: pd.DataFrame, x: str, hue: str, label: str) -> Figure:
    """Draw the mean score and its 95% band against the column `x`, a panel for each instance."""
    bands = pd.concat(mean_bands(rows).assign(**{x: value}) for value, rows in results.groupby(x))
    bands = bands.reset_index(drop=True).replace(np.inf, np.nan)
    styles = series_styles(list(results[hue].unique()))
    panels = bands.groupby(instance_names(bands), sort=False)
    figure, axes = panel_grid(len(panels), 3, 2.9 if len(panels) < 7 else 2.1)
    for ax, (name, panel) in zip(axes, panels, strict=True):
        for value, line in panel.groupby(hue, sort=False):
            style = styles[value]
            ax.fill_between(
                line[x], line["low"], line["high"], color=style["color"], alpha=0.16, lw=0
            )
            ax.plot(line[x], line["mean"], lw=1.2, markersize=4, **style)
        ax.set(title=literal(name), xscale="log")
        ticks = panel[x].unique()
        ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks], fontsize=9)
        ax.set_xticks([], minor=True)
        if (panel["mean"] > 0).any():
            ax.set_yscale("log")
            plain_log_ticks(ax.yaxis)
        ax.grid()
    figure.supxlabel(label, fontsize="medium")
    figure.supylabel(f"mean {SCORE_LABEL}", fontsize="medium")
    legend_above(figure)
    return figure


@styled()
def plot_regions(instances: Sequence[tuple[BuiltinProblem, Any]], radius: float) -> Figure:
    """Draw each problem's front, with its reference point and region of interest."""
    figure, axes = panel_grid(len(instances), 3, 2.7)
    for ax, (problem, ref_point) in zip(axes, instances, strict=True):
        front, region = problem.front(3000), problem.roi_points(ref_point, radius)
        layers = [("front", front, LIGHT_GRAY), ("ROI", region, ORANGE)]
        if problem.n_obj == 3:
            place = ax.get_subplotspec()
            ax.remove()
            ax = figure.add_subplot(place, projection="3d", azim=20, elev=25)
            ax.set_box_aspect(None, zoom=0.85)
            ax.tick_params(labelsize=7, pad=-2)
        if problem.n_obj <= 3:
            for label, points, color in layers:
                ax.plot(*points.T, color=color, ms=2, label=label, **_POINT)
            ax.plot(*np.transpose([ref_point]), "^", c=BLACK, zorder=9, label="reference point")
            for i, name in enumerate("xyz"[: problem.n_obj]):
                axis = getattr(ax, f"{name}axis")
                axis.set_major_locator(MaxNLocator(3))
                axis.set_label_text(f"$f_{i + 1}$")
                if problem.n_obj == 3:
                    axis.labelpad = -4
                    axis.set_rotate_label(False)
        else:
            low, span, at = front.min(axis=0), np.ptp(front, axis=0), np.arange(problem.n_obj)
            for _, points, color in layers:
                ax.plot(at, ((points[:150] - low) / span).T, color=color, lw=0.4)
            ax.plot(at, (ref_point - low) / span, "^", color=BLACK)
            ax.set_xticks(at, [f"$f_{{{i + 1}}}$" for i in at])
            ax.set_ylabel("share of the range")
        ax.set_title(f"{problem.name}, m = {problem.n_obj}")
    if any(problem.n_obj <= 3 for problem, _ in instances):
        legend_above(figure)
        for handle in figure.legends[0].legend_handles:
            handle.set_markersize(6)  # type: ignore[union-attr]
    return figure


@styled()
def plot_selections(
    problem: BuiltinProblem, ref_point: Any, radius: float, sets: Mapping[str, np.ndarray]
) -> Figure:
    """Draw solution sets over the true region: the first two objectives, in their true units."""
    scale = problem.scale[:2]
    figure, axes = panel_grid(len(sets), 3, 3.4 if len(sets) < 3 else 2.5, sharex=True, sharey=True)
    for ax, (name, chosen) in zip(axes, sets.items(), strict=True):
        if problem.n_obj == 2:
            ax.plot(*(problem.front() / scale).T, color=LIGHT_GRAY, ms=1.5, **_POINT)
        region = problem.roi_points(ref_point, radius)[:, :2] / scale
        ax.plot(
            *region.T, color=ORANGE, ms=8 if problem.n_obj == 2 else 4, label="true ROI", **_POINT
        )
        ax.plot(*(chosen[:, :2] / scale).T, color=BLUE, ms=3.5, label="solutions", **_POINT)
        for point in np.atleast_2d(ref_point):
            mark_ref_point(ax, point[:2] / scale)
        ax.set(title=literal(name), aspect="equal")
    names = [
        f"$f_{i}$" + (f" / {unit:.3g}" if unit != 1 else "") for i, unit in enumerate(scale, 1)
    ]
    figure.supxlabel(names[0], fontsize="medium")
    figure.supylabel(names[1], fontsize="medium")
    legend_above(figure)
    return figure
