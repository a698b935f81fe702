"""Pictures of what makes a built-in problem hard."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from prefcore.plots.style import BLACK, BLUE, LIGHT_GRAY, literal, styled
from prefcore.problems import BuiltinProblem

__all__ = ["plot_pareto_fronts", "plot_samples", "plot_slices"]


@styled()
def plot_pareto_fronts(problems: Mapping[str, BuiltinProblem]) -> Figure:
    """Draw the Pareto fronts of three-objective problems, each under its title.

    Examples
    --------
    >>> from prefcore import dtlz
    >>> plot_pareto_fronts({"flat": dtlz(1, 3)}).axes[0].get_title()
    'flat'
    """
    figure = Figure(figsize=(3.3 * len(problems), 3.3))
    for place, (title, problem) in enumerate(problems.items(), start=1):
        ax: Any = figure.add_subplot(1, len(problems), place, projection="3d")
        ax.plot(*problem.front(600).T, ".", color=BLUE, markersize=3)
        ax.set(title=literal(title), xlabel="$f_1$", ylabel="$f_2$", zlabel="$f_3$")
        ax.zaxis.labelpad = 10
        ax.view_init(elev=22, azim=30)
        ax.set_box_aspect((1, 1, 1), zoom=0.8)
        ax.locator_params(nbins=2)
    return figure


@styled()
def plot_samples(problems: Sequence[BuiltinProblem], samples: Sequence[np.ndarray]) -> Figure:
    """Draw objective vectors of two-objective problems beside the Pareto fronts.

    Examples
    --------
    >>> from prefcore import dtlz
    >>> plot_samples([dtlz(2, 2)], [np.ones((1, 2))]).axes[0].get_title()
    'DTLZ2'
    """
    rows = (len(problems) + 1) // 2
    figure = Figure(figsize=(5.6, 0.4 + 3.0 * rows))
    for place, (problem, F) in enumerate(zip(problems, samples, strict=True), start=1):
        ax, front = figure.add_subplot(rows, 2, place), problem.front(200)
        ax.plot(*F.T, ".", color=LIGHT_GRAY, markersize=4, label="solution")
        ax.plot(*front[front[:, 0].argsort()].T, color=BLUE, linewidth=2.5, label="Pareto front")
        top = 1.05 * max(F.max(), front.max())
        limits = (-0.04 * top, top)
        ax.set(title=problem.name, xlabel="$f_1$", ylabel="$f_2$", xlim=limits, ylim=limits)
        ax.set_aspect("equal")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure


@styled()
def plot_slices(x: np.ndarray, slices: Mapping[str, np.ndarray]) -> Figure:
    """Draw DTLZ's distance function g along one variable, and mark its lowest point.

    Examples
    --------
    >>> x = np.linspace(0, 1, 11)
    >>> plot_slices(x, {"bowl": (x - 0.5) ** 2}).axes[0].lines[1].get_xydata()
    array([[0.5, 0. ]])
    """
    figure = Figure(figsize=(3.3 * len(slices), 2.7))
    axes = figure.subplots(1, len(slices), squeeze=False)[0]
    for ax, (title, g) in zip(axes, slices.items(), strict=True):
        ax.plot(x, g, color=BLUE, linewidth=1.2)
        ax.plot(x[g.argmin()], g.min(), "o", color=BLACK)
        ax.set(title=literal(title), xlabel="one distance variable", ylabel="$g$")
    return figure
