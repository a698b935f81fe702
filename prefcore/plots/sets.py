"""Where the solution sets of single runs lie, against the front and the region of interest."""

from collections.abc import Mapping
from textwrap import fill

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray

from prefcore.indicators import igd_plus
from prefcore.plots.panels import SCORE_LABEL, legend_above, panel_grid
from prefcore.plots.style import (
    BLACK,
    BLUE,
    LIGHT_GRAY,
    SET_COLORS,
    literal,
    mark_ref_point,
    mark_roi,
    styled,
)
from prefcore.problems import BuiltinProblem

__all__ = ["plot_sets"]

Floats = NDArray[np.float64]


@styled()
def plot_sets(
    runs: Mapping[str, Mapping[str, Floats]],
    problem: BuiltinProblem,
    ref_point: ArrayLike,
    radius: float = 0.1,
) -> Figure:
    """Draw solution sets side by side, as the paper's Figure 3 does.

    Two objectives give scatter plots, more give parallel coordinates. Objectives are divided by
    the problem's `scale`. Each panel states its IGD+-C, and how many points lie beyond its edge.

    Parameters
    ----------
    runs : dict
        For each row's name, the objective vectors of its sets, as `replay` returns them.
    problem : BuiltinProblem
        The problem that was solved.
    ref_point : array_like
        The reference point, or a list of them.
    radius : float
        The radius of the region of interest.

    Examples
    --------
    >>> from prefcore.problems import get_problem
    >>> problem = get_problem("DTLZ2", 2)
    >>> figure = plot_sets({"ideal": {"POP": problem.front(20)}}, problem, [0.6, 0.4])
    >>> figure.axes[0].get_title()
    'ideal: POP'
    """
    rescaled = bool((problem.scale != 1).any())
    origin = problem.front(400).min(axis=0) * rescaled

    def placed(F: ArrayLike) -> Floats:
        return (np.asarray(F, dtype=float) - origin) / problem.scale

    given = np.atleast_2d(np.asarray(ref_point, dtype=float))
    front, points = placed(problem.front(400)), placed(given)
    region = placed(problem.roi_points(given, radius))
    centers = placed([problem.roi_center(point) for point in given])
    columns = max(map(len, runs.values()))
    figure, axes = panel_grid(len(runs) * columns, columns, 2.45)
    for row, (name, sets) in enumerate(runs.items()):
        scaled = {label: placed(F) for label, F in sets.items()}
        low, high = _limits(np.vstack([front, points]), list(scaled.values()))
        for ax, (label, F) in zip(axes[row * columns :], scaled.items(), strict=False):
            color = SET_COLORS.get(label, BLUE)
            if problem.n_obj == 2:
                _scatter(ax, F, color, front, points, centers, radius)
                ax.set(xlim=(low, high), ylim=(low, high), aspect="equal")
            else:
                _parallel(ax, F, color, region, points)
                ax.set_ylim(low, high)
            ax.set_title(literal(fill(f"{name}: {label}", 30)), fontsize=10)
            ax.tick_params(labelsize=8.5)
            _annotate(ax, F, region, hidden=int(((low > F) | (high < F)).any(axis=1).sum()))
    if problem.n_obj == 2:
        figure.supxlabel("$f_1$", fontsize="large")
        figure.supylabel("$f_2$", fontsize="large")
    legend_above(figure, "objectives shifted and scaled to the front" if rescaled else None)
    return figure


def _limits(landmarks: Floats, sets: list[Floats]) -> tuple[float, float]:
    """Frame the front, and widen the frame only as far as it takes to show half of some set."""
    reach = min((np.median(F.max(axis=1)) for F in sets if len(F)), default=0.0)
    low, high = landmarks.min(), max(landmarks.max(), reach)
    return low - 0.04 * (high - low), high + 0.25 * (high - low)


def _scatter(
    ax: Axes, F: Floats, color: str, front: Floats, points: Floats, centers: Floats, radius: float
) -> None:
    ax.plot(*front.T, "o", color=LIGHT_GRAY, markersize=1, label="Pareto front")
    # A set that has collapsed to a spot would be easy to miss.
    collapsed = len(F) and np.ptp(F, axis=0).max() < 0.03 * np.ptp(front)
    ax.plot(*F.T, "o", color=color, markersize=6 if collapsed else 3.2, markeredgewidth=0)
    for point, center in zip(points, centers, strict=True):
        mark_ref_point(ax, point)
        mark_roi(ax, center, radius, "region of interest")


def _parallel(ax: Axes, F: Floats, color: str, region: Floats, points: Floats) -> None:
    x = np.arange(1, region.shape[1] + 1)
    low, high = region.min(axis=0), region.max(axis=0)
    ax.add_collection(LineCollection([np.c_[x, f] for f in F], color=color, lw=0.6, alpha=0.5))
    for edge in (low, high):
        ax.plot(x, edge, ":", color=BLACK, lw=1.2, label="extent of the region of interest")
    for point in points:
        ax.plot(x, point, "^", color=BLACK, markersize=5, label="reference point")
    ax.set_xticks(x, [f"$f_{{{i}}}$" for i in x])


def _annotate(ax: Axes, F: Floats, region: Floats, hidden: int) -> None:
    text = f"{SCORE_LABEL} {igd_plus(F, region):.2g}" if len(F) else "nothing feasible"
    if hidden:
        text += f"\n{hidden} beyond the edge"
    box = {"facecolor": "white", "alpha": 0.7, "edgecolor": "none", "pad": 1}
    ax.text(0.98, 0.98, text, ha="right", va="top", size=8.5, transform=ax.transAxes, bbox=box)
