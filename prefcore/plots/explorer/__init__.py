"""The postprocessor in a web page, to try or to decide with. It needs no server or network."""

import json
from collections.abc import Sequence
from importlib.resources import files

import numpy as np

from prefcore._kernels.random import stream
from prefcore._search.optimize import optimize
from prefcore.plots.choice.page import choice_html
from prefcore.problems import dtlz
from prefcore.selection import non_dominated, select

__all__ = ["choice_html", "explorer_html"]

# Enough to leave no two distances equal, and few enough for a light page.
_DECIMALS = 6


def explorer_html(
    ref_points: Sequence[Sequence[float]],
    pop_size: int,
    max_evals: int,
    seed: int = 0,
    *,
    k: int = 8,
    radius: float = 0.15,
) -> str:
    """Run R-NSGA-II on two-objective DTLZ2 towards each point, and return HTML to explore the runs.

    The explorer compares three sets of k solutions: the final population and the archive, each
    cut to k by the postprocessor, and the archive thinned by IDSS alone.

    Parameters
    ----------
    ref_points : list of pairs of float
        One run is made for each. The explorer starts at the first.
    pop_size, max_evals, seed
        As in `prefcore.optimize`.
    k, radius
        Where their sliders start.

    Examples
    --------
    >>> explorer_html([[0.6, 0.4]], pop_size=8, max_evals=80)[:25]
    '<div class="pc-explorer">'
    """
    select([[0, 0]], [0, 0], k, radius)  # refuses a bad k or radius before the runs
    problem = dtlz(2, n_obj=2)
    runs = []
    for ref_point in ref_points:
        result = optimize(
            problem, ref_point, pop_size=pop_size, max_evals=max_evals, seed=seed, progress=False
        )
        runs.append(
            {
                "refPoint": np.asarray(ref_point, dtype=float).tolist(),
                "population": _front_of(result.population.F),
                "archive": _front_of(result.archive.F),
            }
        )
    data = {
        "front": sorted(problem.front(600).round(_DECIMALS).tolist()),
        "runs": runs,
        "start": {"k": int(k), "radius": float(radius)},
        # As text, because a JavaScript number cannot hold 64 bits.
        "randomState": str(stream(0)[0]),
    }
    folder = files(__name__)
    markup, style, selection, view = (
        (folder / name).read_text(encoding="utf-8")
        for name in ("explorer.html", "explorer.css", "selection.js", "view.js")
    )
    return (
        f'<div class="pc-explorer"><style>{style}</style>{markup}'
        f'<script type="application/json">{json.dumps(data, separators=(",", ":"))}</script></div>'
        f"<script>(() => {{\n{selection}\n{view}\n}})();</script>"
    )


def _front_of(F: np.ndarray) -> list[list[float]]:
    rounded = F.round(_DECIMALS)
    return rounded[non_dominated(rounded)].tolist()
