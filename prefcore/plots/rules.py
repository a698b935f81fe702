"""Pictures of the six algorithms' selection rules: who survives one generation, and why.

Each takes the two-objective values `F` of parents and children, and the values of the survivors.
It draws the rule's regions or directions behind them, and chooses no survivor itself.
"""

from collections.abc import Mapping

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Ellipse, Polygon, Rectangle

from prefcore import textbook
from prefcore.plots.style import (
    BLACK,
    BLUE,
    GRAY,
    GREEN,
    LIGHT_GRAY,
    ORANGE,
    VERMILION,
    literal,
    mark_ref_point,
    styled,
)

__all__ = [
    "plot_g_dominance",
    "plot_nums",
    "plot_pbea",
    "plot_r_dominance",
    "plot_r_nsga2",
    "plot_rmead2",
]

_FAVORED, _BEATEN, _DOMINATED = "#D9ECF7", "#FCEBC8", "#E2E2E2"


@styled()
def plot_r_nsga2(
    F: np.ndarray,
    z: np.ndarray,
    nearest: np.ndarray,
    spread: np.ndarray,
    is_cleared: np.ndarray,
    reach: np.ndarray,
) -> Figure:
    """Draw R-NSGA-II's survivors without clearing, `nearest`, and with it, `spread`.

    `is_cleared` has a flag for each row of `F`. `reach` is epsilon in each objective's own unit.

    Examples
    --------
    >>> F, is_cleared = np.array([[0, 1], [0.1, 0.9], [1, 0]]), np.array([False, True, False])
    >>> figure = plot_r_nsga2(F, np.array([0, 0.8]), F[:2], F[::2], is_cleared, np.full(2, 0.3))
    >>> [ax.get_title() for ax in figure.axes]
    ['Distance alone', 'With clearing']
    """
    figure, (plain, clearing) = _planes(F, z, ["Distance alone", "With clearing"])
    rows = textbook.non_dominated(F)
    front = F[rows]
    for ax, survivors in ((plain, nearest), (clearing, spread)):
        ax.plot(*front[front[:, 0].argsort()].T, color=LIGHT_GRAY, zorder=1, label="first front")
        _mark_survivors(ax, F, survivors, z)

    span = textbook.ranges(front)
    farthest = np.linalg.norm((front[_is_among(front, nearest)] - z) / span, axis=1).max()
    width, height = 2 * farthest * span
    plain.add_patch(Ellipse(tuple(z), width, height, color=_FAVORED, zorder=0, label="near z"))

    corners = reach * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
    for member in front[~is_cleared[rows]]:
        if not (abs((front[is_cleared[rows]] - member) / reach).sum(axis=1) < 1).any():
            continue  # It clears nobody, and its diamond would only crowd the picture.
        diamond = Polygon(member + corners, fc=_BEATEN, ec=ORANGE, lw=0.6, alpha=0.6, zorder=0)
        clearing.add_patch(diamond).set_label("within ε")
    clearing.plot(*F[is_cleared].T, "x", color=VERMILION, markersize=8, zorder=4, label="cleared")
    return _with_legend(figure)


@styled()
def plot_r_dominance(
    F: np.ndarray, z: np.ndarray, survivors: np.ndarray, delta: float = 0.2
) -> Figure:
    """Shade all that the solution nearest to `z` beats under r-dominance.

    Examples
    --------
    >>> F = np.array([[0, 1], [0.1, 0.9], [1, 0]])
    >>> plot_r_dominance(F, np.array([0, 0.8]), F[:2]).axes[0].texts[0].get_text()
    '$a$'
    """
    figure, (ax,) = _planes(F, z, [""])
    distance = textbook.weighted_distance(F, z)
    a = F[distance.argmin()]
    grid = _grid(ax)
    grid_distance = np.sqrt((((grid - z) / textbook.ranges(F)) ** 2).mean(axis=-1))
    clearly_farther = grid_distance - distance.min() - delta * np.ptp(distance)
    # Both are positive where a wins: the second where the other solution does not dominate a.
    lead = np.minimum(clearly_farther, (grid - a).max(axis=-1))
    ax.contourf(grid[..., 0], grid[..., 1], lead, [0, np.inf], colors=[_BEATEN], zorder=0)
    ax.fill([], [], color=_BEATEN, label="$a$ is clearly nearer")
    ax.add_patch(Rectangle(a, *2 * np.ptp(grid, axis=(0, 1)), color=_DOMINATED, zorder=0.5))
    ax.patches[-1].set_label("$a$ dominates")
    ax.annotate("$a$", a, xytext=(-13, -11), textcoords="offset points", fontsize=12)
    _mark_survivors(ax, F, survivors, z)
    return _with_legend(figure)


@styled()
def plot_g_dominance(F: np.ndarray, z: np.ndarray, survivors: np.ndarray) -> Figure:
    """Shade the two regions in which g-dominance flags a solution.

    Examples
    --------
    >>> F = np.array([[0, 1], [0.6, 0.6], [1, 0]])
    >>> len(plot_g_dominance(F, np.array([0.5, 0.5]), F[1:2]).axes[0].patches)
    2
    """
    figure, (ax,) = _planes(F, z, [""])
    for corner in ax.get_xlim():
        ax.add_patch(Rectangle(tuple(z), *(corner - z), color=_FAVORED, zorder=0, label="flagged"))
    ax.text(0.03, 0.03, "better than z\nin both", transform=ax.transAxes)
    ax.text(0.97, 0.97, "worse than z\nin both", transform=ax.transAxes, ha="right", va="top")
    _mark_survivors(ax, F, survivors, z)
    return _with_legend(figure)


@styled()
def plot_pbea(
    F: np.ndarray, z: np.ndarray, unweighted: np.ndarray, survivors: np.ndarray
) -> Figure:
    """Draw who survives by the indicator alone, and by PBEA over its achievement function.

    Examples
    --------
    >>> F = np.array([[0, 1], [0.1, 0.9], [1, 0]])
    >>> plot_pbea(F, np.array([0, 0.8]), F[::2], F[:2]).axes[1].get_title()
    'Weighted by achievement'
    """
    figure, (plain, weighted) = _planes(F, z, ["Indicator alone", "Weighted by achievement"])
    _mark_survivors(plain, F, unweighted, z)
    _mark_survivors(weighted, F, survivors, z)
    gainers = survivors[~_is_among(survivors, unweighted)]
    losers = unweighted[~_is_among(unweighted, survivors)]
    weighted.plot(*gainers.T, "o", ms=12, mfc="none", color=BLACK, label="gains a place")
    weighted.plot(*losers.T, "x", color=VERMILION, markersize=8, label="loses its place")
    shortfall = (F - z).max(axis=1)
    low = weighted.get_xlim()[0]
    # The achievement function is level along the upper and right sides of each box.
    for level in np.linspace(shortfall.min(), shortfall.max(), 6)[1:-1]:
        box = Rectangle((low, low), *(z + level - low), fc=BLUE, alpha=0.09, zorder=0)
        weighted.add_patch(box).set_label("darker: smaller $s$")
    return _with_legend(figure)


@styled()
def plot_rmead2(
    F: np.ndarray,
    z: np.ndarray,
    survivors: np.ndarray,
    center: np.ndarray,
    next_weights: Mapping[str, np.ndarray],
) -> Figure:
    """Draw the duel won by the survivor nearest to `z`, and the weights drawn around its vector.

    `F` holds the parents and then their children, and row i of `survivors` won duel i. `center`
    is the nearest survivor's weight vector. `next_weights` names one or two draws around it.

    Examples
    --------
    >>> F, w = np.array([[0, 1], [1, 0], [0.5, 0.5], [1, 1]]), np.array([0.5, 0.5])
    >>> plot_rmead2(F, np.zeros(2), F[[2, 1]], w, {"wide": np.eye(2)}).axes[1].get_title()
    'The next weight vectors'
    """
    figure, (duel, draws) = _planes(F, z, ["One duel", "The next weight vectors"])
    ideal, best = F.min(axis=0), textbook.nearest(survivors, z)
    _mark_survivors(duel, F, survivors, z)
    level = ((survivors[best] - ideal) / center).max()
    box = Rectangle(ideal, *(level * center), color=_FAVORED, zorder=0, label="beats the winner")
    duel.add_patch(box)
    rivals = F[[best, len(survivors) + best]]
    duel.plot(*rivals.T, "o", ms=12, mfc="none", color=BLACK, label="parent and child")
    _draw_rays(duel, ideal, center[None], BLACK, "their weight vector", 1.4)

    styles = zip(next_weights.items(), (GREEN, ORANGE), strict=False)
    for (name, W), color in styles:
        _draw_rays(draws, ideal, W, color, literal(name))
    _draw_rays(draws, ideal, center[None], BLACK, "their weight vector", 1.4)
    mark_ref_point(draws, z, "z")
    # Room for the vectors with a negative weight.
    low, high = draws.get_xlim()
    limits = (low - 0.3 * (high - low), high)
    draws.set(xlim=limits, ylim=limits)
    draws.tick_params(labelleft=True)
    draws.add_patch(Rectangle(ideal, 2 * high, 2 * high, fill=False, color=LIGHT_GRAY, ls=":"))
    return _with_legend(figure)


@styled()
def plot_nums(
    F: np.ndarray, z: np.ndarray, survivors: np.ndarray, even: np.ndarray, moved: np.ndarray
) -> Figure:
    """Draw how NUMS moves the `even` weight vectors, and where each `moved` one then aims.

    The aims are those of the paper's preset, which multiplies by the weights.

    Examples
    --------
    >>> F, z = np.array([[0, 1], [0.7, 0.7], [1, 0]]), np.array([0.6, 0.4])
    >>> moved = textbook.nums_weights(np.eye(2), z)
    >>> plot_nums(F, z, F[1:], np.eye(2), moved).axes[0].get_xlabel()
    '$w_1$'
    """
    figure, (mapping, plane) = _planes(F, z, ["The weights move", "Where they aim"])
    paths = [[(before, 1), (after, 0)] for before, after in np.c_[even[:, 0], moved[:, 0]]]
    mapping.add_collection(LineCollection(paths, colors=LIGHT_GRAY, zorder=1))
    mapping.plot(even[:, 0], np.ones(len(even)), "s", ms=4, color=GRAY)
    mapping.plot(moved[:, 0], np.zeros(len(moved)), "s", ms=4, color=GREEN)
    mapping.axvline(z[0] / z.sum(), color=BLACK, linestyle=":", label="pivot")
    mapping.set(xlim=(-0.1, 1.1), ylim=(-0.1, 1.1), xlabel="$w_1$", ylabel="")
    mapping.set_yticks([0, 1], ["after", "before"], rotation=90, va="center")
    # The largest of the terms w * (f - z) is least where they are equal.
    _draw_rays(plane, z, moved[:, ::-1], GREEN, "aim of a weight vector")
    _mark_survivors(plane, F, survivors, z)
    plane.set_ylabel("$f_2$")
    plane.tick_params(labelleft=True)
    return _with_legend(figure)


def _planes(F: np.ndarray, z: np.ndarray, titles: list[str]) -> tuple[Figure, list[Axes]]:
    """Return square panels that all show the same part of the objective space."""
    points = np.vstack([F, z])
    margin = 0.08 * np.ptp(points)
    limits = (points.min() - margin, points.max() + margin)
    figure = Figure(figsize=(5.6, 3.9) if len(titles) > 1 else (4.0, 4.2), layout="compressed")
    axes = list(figure.subplots(1, len(titles), squeeze=False)[0])
    for ax, title in zip(axes, titles, strict=True):
        ax.set(title=title, xlabel="$f_1$", xlim=limits, ylim=limits, aspect="equal")
        ax.locator_params(nbins=3, steps=[1, 5, 10])
        ax.tick_params(labelleft=ax is axes[0])
    axes[0].set_ylabel("$f_2$")
    return figure, axes


def _grid(ax: Axes) -> np.ndarray:
    steps = np.linspace(*ax.get_xlim(), 200)
    return np.stack(np.meshgrid(steps, steps), axis=-1)


def _is_among(F: np.ndarray, others: np.ndarray) -> np.ndarray:
    return np.asarray((F[:, None] == others).all(axis=2).any(axis=1))


def _mark_survivors(ax: Axes, F: np.ndarray, survivors: np.ndarray, z: np.ndarray) -> None:
    dropped = F[~_is_among(F, survivors)]
    ax.plot(*survivors.T, "o", color=BLUE, zorder=3, label="survives")
    ax.plot(*dropped.T, "o", color=GRAY, markerfacecolor="white", label="dropped")
    mark_ref_point(ax, z, "z")


def _draw_rays(
    ax: Axes, start: np.ndarray, directions: np.ndarray, color: str, label: str, width: float = 0.8
) -> None:
    length = 2 * np.ptp(ax.get_xlim())
    ends = start + length * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    rays = [[start, end] for end in ends]
    ax.add_collection(LineCollection(rays, colors=color, linewidths=width, zorder=1, label=label))


def _with_legend(figure: Figure) -> Figure:
    entries: dict[str, Artist] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    labels = list(dict.fromkeys(["survives", "dropped", "z", *entries]))
    columns = 2 if len(labels) == 4 or len(figure.axes) == 1 else 3
    handles = [entries[label] for label in labels]
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, columnspacing=1.2)
    return figure
