"""Redraw the README's picture."""

from pathlib import Path

import prefcore as pc
from prefcore.plots.concepts import plot_idea

ref_point = [0.6, 0.4]
result = pc.optimize(pc.dtlz(2, n_obj=2), ref_point, "R-NSGA-II")
figure = plot_idea(result.population.F, result.archive.F, ref_point, k=12, radius=0.1)
figure.savefig(Path(__file__).parents[1] / "book/_static/idea.png", dpi=120, bbox_inches="tight")
