"""Two-objective pictures that explain dominance, the ROI, the indicators and the selections."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from numpy.typing import ArrayLike

from prefcore.indicators import igd, igd_plus
from prefcore.plots.style import (
    BLACK,
    BLUE,
    GRAY,
    LIGHT_GRAY,
    ORANGE,
    PALETTE,
    VERMILION,
    literal,
    mark_ref_point,
    mark_roi,
    styled,
)
from prefcore.region import around_center, roi
from prefcore.selection import explain_selection

__all__ = [
    "plot_cases",
    "plot_distances",
    "plot_dominance",
    "plot_fronts",
    "plot_idea",
    "plot_roi",
    "plot_subsets",
]


@styled()
def plot_idea(
    population: np.ndarray,
    archive: np.ndarray,
    ref_point: ArrayLike,
    k: int,
    radius: float,
    *,
    seed: int = 0,
) -> Figure:
    """Draw a run's archive and, enlarged, its final population and the postprocessor's choice.

    Examples
    --------
    >>> line = np.linspace([0, 1], [1, 0], 21)
    >>> plot_idea(line[11:14], line, [0.6, 0.4], k=3, radius=0.2).axes[1].get_title()
    'Close up'
    """
    steps = explain_selection(archive, ref_point, k, radius, seed=seed)
    center = archive[steps.centers[0]]
    figure, (whole, close) = _planes(2)
    for ax in (whole, close):
        ax.plot(*archive.T, ".", color=LIGHT_GRAY, label=f"archive ({len(archive):,})")
        mark_roi(ax, center, radius, "region of interest")
    mark_ref_point(whole, ref_point, "your reference point")
    whole.plot(*archive[steps.rows].T, ".", color=BLUE)
    # Many picks would hide the population behind them.
    square, dot = (6, 6) if len(steps.rows) <= 30 else (9, 2.5)
    final, selected = f"final population ({len(population)})", f"selected ({len(steps.rows)})"
    close.plot(*population.T, "s", color=ORANGE, markersize=square, label=final)
    close.plot(*archive[steps.rows].T, "o", color=BLUE, markersize=dot, label=selected)
    reach = 1.1 * np.clip(np.abs(population - center).max(), radius, 2 * radius)
    low, high = center - reach, center + reach
    close.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), title="Close up")
    close.locator_params(nbins=4)
    top = 1.1 * max(np.quantile(archive, 0.999), np.max(ref_point), high.max())
    whole.set(xlim=(0, top), ylim=(0, top), title="All the best trade-offs found")
    _legend(figure)
    return figure


@styled()
def plot_dominance(points: Mapping[str, ArrayLike], rows: ArrayLike) -> Figure:
    """Draw named points, shading what the non-dominated ones, at positions `rows`, dominate.

    Examples
    --------
    >>> len(plot_dominance({"A": [1, 2], "B": [2, 3]}, rows=[0]).axes[0].patches)
    1
    """
    F = np.array(list(points.values()), dtype=float)
    best = np.isin(np.arange(len(F)), rows)
    top = 1.15 * F.max()
    figure, (ax,) = _planes(1)
    for x, y in F[best]:
        ax.add_patch(Rectangle((x, y), top, top, color="#E8EEF3", zorder=0))
    ax.plot(*F[best].T, "o", color=BLUE, label="non-dominated")
    ax.plot(*F[~best].T, "x", color=VERMILION, label="dominated")
    for name, point in zip(points, F, strict=True):
        ax.annotate(literal(name), point, xytext=(5, 5), textcoords="offset points")
    ax.set(xlim=(0, top), ylim=(0, top))
    _legend(figure)
    return figure


@styled()
def plot_roi(front: np.ndarray, ref_point: ArrayLike, radius: float) -> Figure:
    """Draw a front, a reference point and its region of interest, as the paper's Figure 1 does.

    Examples
    --------
    >>> line = np.linspace([0, 1], [1, 0], 21)
    >>> plot_roi(line, [0.6, 0.4], 0.2).axes[0].patches[0].radius
    0.2
    """
    wish = np.asarray(ref_point, dtype=float)
    center = front[around_center(front, wish)[0]]
    figure, (ax,) = _planes(1)
    ax.plot(*front.T, ".", color=LIGHT_GRAY, label="Pareto front")
    ax.plot(*front[roi(front, wish, radius)].T, "o", markersize=4, color=BLUE, label="ROI")
    ax.plot(*np.column_stack([wish, center]), color=GRAY, linewidth=0.8)
    ax.plot(*center, "s", color=ORANGE, markeredgecolor=BLACK, label="center")
    mark_ref_point(ax, wish)
    mark_roi(ax, center, radius, f"radius {radius:g}")
    _legend(figure)
    return figure


@styled()
def plot_distances(sets: Mapping[str, np.ndarray], front: np.ndarray) -> Figure:
    """Draw the distances that IGD averages, one panel for each set, with its IGD and IGD+.

    Examples
    --------
    >>> print(plot_distances({"one": np.eye(2)[:1]}, np.eye(2)).axes[0].get_title())
    one
    IGD 0.707, IGD⁺ 0.500
    """
    figure, axes = _planes(len(sets), share=True)
    for ax, (name, F) in zip(axes, sets.items(), strict=True):
        for target in front:
            nearest = F[around_center(F, target)[0]]
            ax.plot(*np.column_stack([target, nearest]), color=LIGHT_GRAY, linewidth=1)
        ax.plot(*front.T, ".", color=GRAY, label="points of the front")
        ax.plot(*F.T, "o", color=BLUE, label="the set")
        scores = f"IGD {igd(F, front):.3f}, IGD⁺ {igd_plus(F, front):.3f}"
        ax.set_title(f"{literal(name)}\n{scores}")
    _legend(figure)
    return figure


@styled()
def plot_cases(
    archives: Mapping[str, np.ndarray], ref_point: ArrayLike, k: int, radius: float
) -> Figure:
    """Draw what the postprocessor picks from small archives, as the paper's Figure 2 does.

    Examples
    --------
    >>> line = np.linspace([0, 1], [1, 0], 21)
    >>> plot_cases({"Line": line}, [0.6, 0.4], k=2, radius=0.1).axes[0].get_title()
    'Line: 3 inside, k = 2'
    """
    figure, axes = _planes(len(archives), share=True)
    for ax, (name, archive) in zip(axes, archives.items(), strict=True):
        steps = explain_selection(archive, ref_point, k, radius)
        ax.plot(*archive.T, "o", color=GRAY, markerfacecolor="white", label="archive")
        ax.plot(*archive[steps.rows].T, "o", color=BLUE, label="selected")
        for number, point in enumerate(archive, start=1):
            ax.annotate(f"$x_{{{number}}}$", point, xytext=(3, 4), textcoords="offset points")
        mark_ref_point(ax, ref_point)
        mark_roi(ax, archive[steps.centers[0]], radius, "approximated ROI")
        ax.set_title(f"{literal(name)}: {len(steps.in_roi)} inside, k = {k}")
    _legend(figure)
    return figure


@styled()
def plot_fronts(F: np.ndarray, fronts: Sequence[np.ndarray], survivors: ArrayLike) -> Figure:
    """Join the members of each Pareto front by a line, and fill in the survivors.

    `fronts` and `survivors` hold row positions in `F`.

    Examples
    --------
    >>> F = np.array([[0, 1], [1, 0], [2, 2]])
    >>> [text.get_text() for text in plot_fronts(F, [np.arange(2)], [0, 1]).axes[0].texts]
    ['front 1']
    """
    figure, (ax,) = _planes(1)
    for number, front in enumerate(fronts):
        line, color = F[front[F[front, 0].argsort()]], PALETTE[number % len(PALETTE)]
        ax.plot(*line.T, color=color, linewidth=1)
        ax.annotate(f"front {number + 1}", line[-1], xytext=(6, -3), textcoords="offset points")
    ax.plot(*F.T, "o", color=GRAY, markerfacecolor="white", label="dropped")
    ax.plot(*F[np.asarray(survivors)].T, "o", color=BLACK, label="survives")
    ax.margins(0.12)
    _legend(figure)
    return figure


@styled()
def plot_subsets(
    pool: np.ndarray, subsets: Mapping[str, np.ndarray], ref_point: ArrayLike | None = None
) -> Figure:
    """Draw several choices from one pool of solutions, each in a panel of its own.

    Examples
    --------
    >>> line = np.linspace([0, 1], [1, 0], 21)
    >>> len(plot_subsets(line, {"ends": line[::20], "middle": line[9:12]}).axes)
    2
    """
    columns = len(subsets) if len(subsets) < 4 else (len(subsets) + 1) // 2
    rows = -(-len(subsets) // columns)
    figure = Figure(figsize=(0.8 + 2.2 * columns, 0.7 + 2.5 * rows), layout="compressed")
    axes = figure.subplots(rows, columns, squeeze=False, sharex=True, sharey=True)
    for ax, (name, chosen) in zip(axes.flat, subsets.items(), strict=False):
        ax.plot(*pool.T, "o", color=LIGHT_GRAY, markersize=4, label="not chosen")
        ax.plot(*chosen.T, "o", color=BLUE, markersize=4, label="chosen")
        if ref_point is not None:
            mark_ref_point(ax, ref_point)
        ax.set(title=literal(name), xlabel="$f_1$", ylabel="$f_2$", aspect="equal")
        ax.label_outer()
    for spare in axes.flat[len(subsets) :]:
        spare.remove()
    _legend(figure)
    return figure


def _planes(count: int, share: bool = False) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(1.2 + 2.9 * count, 4.0), layout="compressed")
    axes = list(figure.subplots(1, count, squeeze=False, sharex=share, sharey=share)[0])
    for ax in axes:
        ax.set(xlabel="$f_1$", ylabel="$f_2$", aspect="equal")
    return figure, axes


def _legend(figure: Figure) -> None:
    entries: dict[str, Artist] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    columns = len(entries) if len(entries) < 5 else 3
    figure.legend(handles=entries.values(), loc="outside lower center", ncols=columns)
