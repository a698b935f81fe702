"""The chosen solutions among all the others."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from numpy.typing import ArrayLike

from prefcore._inputs.checks import as_points, as_signs
from prefcore._inputs.names import PerObjective, by_position
from prefcore._inputs.preference import as_partial_wishes
from prefcore._inputs.warnings import warn
from prefcore.plots.style import (
    BLACK,
    BLUE,
    GRAY,
    LIGHT_GRAY,
    MARKERS,
    PICK_COLORS,
    literal,
    styled,
)
from prefcore.selection import non_dominated

__all__ = ["plot_selection"]

# More than these would only slow the drawing.
_MOST_POINTS, _MOST_LINES = 10_000, 1_000
_LONGEST_LABEL, _LETTERS_PER_INCH = 40, 13
# The chosen solutions in groups, each with its look.
Series = list[tuple[np.ndarray, dict[str, Any]]]


@styled()
def plot_selection(
    F: ArrayLike,
    chosen: ArrayLike,
    ref_point: PerObjective | None = None,
    *,
    labels: Sequence[str] | None = None,
    maximize: PerObjective = False,
    names: Sequence[str] | None = None,
) -> Figure:
    """Draw chosen solutions over the non-dominated ones.

    Two or three objectives give a scatter plot, with a close-up if the choice covers little of a
    two-objective front. Any other number gives parallel coordinates. Each axis says which way is
    better, and up to ten chosen solutions get their own color and marker.

    Parameters
    ----------
    F : array_like of shape (n, n_obj)
        All objective values. Dominated rows are not drawn.
    chosen : array_like of shape (k,) or (k, n_obj)
        Row positions in `F`, as `prefcore.select` returns them, or objective values.
    ref_point : array_like of shape (n_obj,) or (n_ref_points, n_obj), optional
        The reference point or points. With a DataFrame, names work as in `prefcore.select`.
    labels : list of str, optional
        The objectives' names, printed as they stand. By default the columns of a DataFrame, or
        f1, f2 and so on.
    maximize : bool or list of bool, default False
        Which objectives are maximized.
    names : list of str, optional
        What the legend calls each chosen solution. By default, its row or its number.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> F = [[0.0, 1.0], [0.5, 0.5], [0.6, 0.4], [1.0, 0.0]]
    >>> figure = plot_selection(F, [1, 2], [0.5, 0.4], labels=["cost", "mass"])
    >>> figure.axes[0].get_xlabel()
    'cost'
    """
    F, ref_point, maximize = by_position(F, ref_point=ref_point, maximize=maximize)
    points = as_points(F)
    n_obj = points.shape[1]
    picked = _picked(points, chosen)
    wishes = np.empty((0, n_obj)) if ref_point is None else as_partial_wishes(ref_point, n_obj)
    if labels is None:
        labels = list(getattr(F, "columns", [f"f{j + 1}" for j in range(n_obj)]))
    if len(labels) != n_obj:
        raise ValueError(f"labels must name each of the {n_obj} objectives, but has {len(labels)}.")
    series, signs = (
        _series(picked, _default_names(F, chosen) if names is None else names),
        as_signs(maximize, n_obj),
    )
    labels = [literal(_shortened(str(label))) for label in labels]
    front = points[non_dominated(points, maximize=maximize)]
    _warn_of_dominated(picked, front, signs)
    draw = {2: _plane, 3: _space}.get(n_obj, _parallel)
    figure = draw(front, series, wishes, labels, signs)
    handles, texts = figure.axes[0].get_legend_handles_labels()
    n_columns = max(1, int(_LETTERS_PER_INCH * figure.get_figwidth() / (max(map(len, texts)) + 6)))
    figure.legend(handles, texts, loc="outside lower center", ncols=n_columns)
    return figure


def _default_names(F: Any, chosen: ArrayLike) -> list[str]:
    rows = np.asarray(chosen)
    if rows.ndim == 2:
        return [f"chosen {i + 1}" for i in range(len(rows))]
    labels = F.index[rows.ravel()] if hasattr(F, "iloc") else rows.ravel()
    return [label if isinstance(label, str) else f"row {label}" for label in labels]


def _series(picked: np.ndarray, names: Sequence[str]) -> Series:
    if len(names) != len(picked):
        raise ValueError(f"names has {len(names)} entries. Give one for each of {len(picked)}.")
    if len(picked) > len(PICK_COLORS):
        return [(picked, {"color": BLUE, "marker": "o", "label": f"chosen ({len(picked):,})"})]
    looks = zip(picked, PICK_COLORS, cycle(MARKERS), names, strict=False)
    return [
        (point[None], {"color": color, "marker": marker, "label": literal(_shortened(str(name)))})
        for point, color, marker, name in looks
    ]


def _picked(points: np.ndarray, chosen: ArrayLike) -> np.ndarray:
    rows = np.asarray(chosen)
    if rows.ndim == 2 and rows.size:
        return as_points(chosen, "chosen", points.shape[1])
    if not rows.size or rows.dtype.kind not in "iu" or rows.min() < 0 or rows.max() >= len(points):
        raise ValueError(
            f"chosen must be row positions in F, from 0 to {len(points) - 1}, or objective values "
            "with one row for each solution."
        )
    return points[rows.reshape(-1)]


def _warn_of_dominated(picked: np.ndarray, front: np.ndarray, signs: np.ndarray) -> None:
    """A selection holds no dominated row, so one that does was made with other directions."""
    both, places = np.unique(np.vstack([front, picked]) * signs, axis=0, return_inverse=True)
    is_dominated = np.ones(len(both), bool)
    is_dominated[non_dominated(both)] = False
    if count := int(is_dominated[places[len(front) :]].sum()):
        warn(
            f"Of the {len(picked):,} chosen solutions, {count:,} are dominated, and the plot shows "
            f"{len(front):,} as non-dominated. If an objective is maximized, give maximize= too."
        )


def _shortened(label: str) -> str:
    label = "".join(letter if letter.isprintable() else " " for letter in label)
    return label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"


def _thinned(front: np.ndarray, most: int) -> tuple[np.ndarray, str]:
    if len(front) <= most:
        return front, f"non-dominated ({len(front):,})"
    rows = np.random.default_rng(0).choice(len(front), most, replace=False)
    return front[rows], f"non-dominated ({most:,} of {len(front):,})"


def _scatter(
    ax: Any, front: np.ndarray, series: Series, wishes: np.ndarray, names: list[str]
) -> None:
    shown, label = _thinned(front, _MOST_POINTS)
    ax.plot(*shown.T, ".", color=LIGHT_GRAY, markersize=5, label=label, rasterized=True)
    for points, look in series:
        ax.plot(*points.T, linestyle="", mec="white", mew=0.5, markersize=7, **look)
    for i, wish in enumerate(wishes):
        look = {"color": BLACK, "label": None if i else "reference point"}
        if np.isnan(wish).any():  # a line along what is left open
            ends = np.where(np.isnan(wish), [front.min(axis=0), front.max(axis=0)], wish)
            ax.plot(*ends.T, "--", linewidth=1, **look)
        else:
            ax.plot(*wish[:, None], "^", markersize=8, **look)
    ax.set(**dict(zip(("xlabel", "ylabel", "zlabel"), names, strict=False)))


def _plane(
    front: np.ndarray, series: Series, wishes: np.ndarray, names: list[str], signs: np.ndarray
) -> Figure:
    picked = np.vstack([points for points, _ in series])
    everything = np.vstack([front, wishes])
    low, span = picked.min(axis=0), np.ptp(picked, axis=0)
    ranges = np.nanmax(everything, axis=0) - np.nanmin(everything, axis=0)
    is_speck = ((span > 0) & (span < 0.35 * ranges)).all()
    size = (7.6 if is_speck else 5.6, 4 + 0.05 * len(series))
    figure, axes = plt.subplots(1, 1 + is_speck, figsize=size, squeeze=False)
    _scatter(axes[0, 0], front, series, wishes, names)
    if is_speck:
        low, high = low - 0.12 * span, low + 1.12 * span
        axes[0, 0].add_patch(Rectangle(tuple(low), *(high - low), fill=False, color=GRAY, zorder=3))
        near = front[((front >= low) & (front <= high)).all(axis=1)]
        _scatter(axes[0, 1], near if len(near) else picked, series, wishes, names)
        axes[0, 1].set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), title="Close-up")
        axes[0, 1].locator_params(nbins=5)
        axes[0, 0].set_title("Overview")
    # Beside the labels and not in them, since programs read those.
    for ax in axes[0]:
        x_words, y_words = np.where(signs > 0, "← better", "better →")
        look: dict[str, Any] = {"color": GRAY, "fontsize": 9}
        ax.annotate(x_words, (0.5, -0.2), xycoords=ax.xaxis.label, ha="center", va="top", **look)
        ax.annotate(
            y_words,
            (-0.2, 0.5),
            xycoords=ax.yaxis.label,
            ha="right",
            va="center",
            rotation=90,
            **look,
        )
    return figure


def _space(
    front: np.ndarray, series: Series, wishes: np.ndarray, names: list[str], signs: np.ndarray
) -> Figure:
    figure = plt.figure(figsize=(6.4, 5.4))
    ax = figure.add_subplot(projection="3d")
    _scatter(ax, front, series, wishes, names)
    ways = zip(names, np.where(signs > 0, "lower", "higher"), strict=True)
    ax.set_title("\n".join(f"{name}: {way} is better" for name, way in ways), color=GRAY, size=9)
    ax.view_init(elev=22, azim=40)
    ax.set_box_aspect(None, zoom=0.88)
    ax.locator_params(nbins=5)
    return figure


def _parallel(
    front: np.ndarray, series: Series, wishes: np.ndarray, names: list[str], signs: np.ndarray
) -> Figure:
    everything = np.vstack([front, *(points for points, _ in series), wishes])
    low, high = np.nanmin(everything, axis=0), np.nanmax(everything, axis=0)
    x = np.arange(len(names))

    def heights(points: np.ndarray) -> np.ndarray:
        return np.where(high > low, (points - low) / np.where(high > low, high - low, 1), 0.5)

    def add_lines(points: np.ndarray, **style: Any) -> None:
        lines = np.stack(np.broadcast_arrays(x, heights(points)), axis=-1)
        ax.add_collection(LineCollection(list(lines), **style))

    figure, ax = plt.subplots(figsize=(min(24, max(7.6, 0.7 * len(x))), 4.6))
    shown, label = _thinned(front, _MOST_LINES)
    add_lines(shown, color=LIGHT_GRAY, linewidth=0.5, alpha=0.6, label=label)
    for points, look in series:
        if len(points) == 1:
            ax.plot(x, heights(points)[0], markersize=5, **look)
        else:
            add_lines(points, color=look["color"], linewidth=1.1, label=look["label"])
    for i, wish in enumerate(heights(wishes)):
        ax.plot(x, wish, "^--", color=BLACK, label=None if i else "reference point")
    ax.vlines(x, 0, 1, color=GRAY, linewidth=0.8)
    for j in range(len(x)):
        ax.text(j, -0.03, f"{low[j]:.4g}", ha="center", va="top", fontsize=9)
        ax.text(j, 1.03, f"{high[j]:.4g}", ha="center", va="bottom", fontsize=9)
        ax.text(j, 1.1, f"better {'↓' if signs[j] > 0 else '↑'}", ha="center", size=9, c=GRAY)
    is_crowded = len(x) * max(map(len, names)) > 80
    ax.set_xticks(x, names, rotation=30 * is_crowded, ha="right" if is_crowded else "center")
    ax.set(xlim=(-0.3, len(x) - 0.7), ylim=(-0.1, 1.15), yticks=[], frame_on=False)
    ax.tick_params(length=0)
    return figure
