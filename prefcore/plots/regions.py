"""Fronts with their regions of interest, and selections drawn over them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from prefcore._words import listing
from prefcore.plots.panels import legend_above, panel_grid
from prefcore.plots.style import BLACK, BLUE, LIGHT_GRAY, ORANGE, literal, mark_ref_point, styled
from prefcore.problems import BuiltinProblem

__all__ = ["plot_centers", "plot_regions", "plot_selections"]

_POINT: dict[str, Any] = {"ls": "", "marker": "o", "mew": 0}


@styled()
def plot_regions(instances: Sequence[tuple[BuiltinProblem, Any]], radius: float) -> Figure:
    """Draw each problem's front, with its reference point and region of interest.

    Parameters
    ----------
    instances : list of (BuiltinProblem, reference point)
        Each gets a panel: a scatter plot up to three objectives, parallel coordinates beyond.
    radius : float
        The radius of the regions.

    Examples
    --------
    >>> from prefcore import dtlz
    >>> plot_regions([(dtlz(2, n_obj=2), [0.6, 0.4])], 0.1).axes[0].get_title()
    'DTLZ2, m = 2'
    """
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
    names = listing(dict.fromkeys(problem.name for problem, _ in instances))
    figure.set_label(f"The front in gray and the region of interest in orange, for {names}.")
    return figure


@styled()
def plot_selections(
    problem: BuiltinProblem, ref_point: Any, radius: float, sets: Mapping[str, np.ndarray]
) -> Figure:
    """Draw solution sets over the true region: the first two objectives, in their true units.

    Parameters
    ----------
    problem : BuiltinProblem
    ref_point : array_like
        The reference point, or a list of them.
    radius : float
        The radius of the region.
    sets : dict
        For each panel's title, its objective vectors, as `replay` returns them.

    Examples
    --------
    >>> from prefcore import dtlz
    >>> problem = dtlz(2, n_obj=2)
    >>> plot_selections(problem, [0.6, 0.4], 0.1, {"ideal": problem.front(9)}).axes[0].get_title()
    'ideal'
    """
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
    figure.set_label(f"The true region in orange and the solutions in blue, for {listing(sets)}.")
    return figure


@styled()
def plot_centers(archive: np.ndarray, sets: Mapping[str, np.ndarray], front: np.ndarray) -> Figure:
    """Draw selections from one two-objective archive, a panel for each, with the true front.

    Examples
    --------
    >>> F = np.array([[0.0, 1.0], [0.5, 0.5], [1.0, 0.0]])
    >>> plot_centers(F, {"middle": F[1:2]}, F).axes[0].get_title()
    'middle'
    """
    figure, axes = panel_grid(len(sets), 3, 2.5, sharex=True, sharey=True)
    for ax, (name, chosen) in zip(axes, sets.items(), strict=True):
        ax.plot(*front[front[:, 0].argsort()].T, color=BLACK, lw=0.6, label="Pareto front")
        ax.plot(*archive.T, color=LIGHT_GRAY, ms=4, label="archive", zorder=1, **_POINT)
        ax.plot(*chosen.T, color=BLUE, ms=5, label="selected", **_POINT)
        ax.set(title=literal(name), aspect="equal", xlabel="$f_1$")
    axes[0].set_ylabel("$f_2$")
    legend_above(figure)
    return figure
