"""The small experiment on R-MEAD2's box that the chapter on the algorithms shows."""

import numpy as np
import pandas as pd

from prefcore import dtlz, igd_plus, optimize
from prefcore._inputs.preference import Preference
from prefcore.postprocessor import Thinning, postprocess
from prefcore.study.planning.ref_points import default_ref_point


def width_scores(widths: list[float], runs: int, max_evals: int, seed: int) -> pd.DataFrame:
    """Return R-MEAD2's IGD+-C by width and n_obj: a geometric mean over DTLZ1 to 4 and the runs."""
    table = pd.DataFrame(index=pd.Index(widths, name="width"))
    for n_obj in (2, 4, 6):
        z, logs = default_ref_point(n_obj), np.zeros((len(widths), 4, runs))
        problems = [dtlz(number, n_obj) for number in (1, 2, 3, 4)]
        for i, p, run in np.ndindex(logs.shape):
            result = optimize(
                problems[p],
                z,
                "R-MEAD2",
                max_evals=max_evals,
                seed=seed + run,
                progress=False,
                width=widths[i],
            )
            archive = result.archive.F
            preference = Preference(wishes=np.array([z]), radius=0.1)
            chosen = archive[postprocess(archive, preference, Thinning(100))]
            logs[i, p, run] = np.log(igd_plus(chosen, problems[p].roi_points(z)))
        table[f"m = {n_obj}"] = np.exp(logs.mean(axis=(1, 2)))
    return table.assign(all=np.exp(np.log(table).mean(axis=1)))
