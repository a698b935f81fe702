"""Solution sets for experiments only: most know something that a user does not."""

import numpy as np

from prefcore import Archive, optimize
from prefcore._inputs.distances import Ruler
from prefcore._inputs.preference import Preference
from prefcore._kernels.geometry import distances
from prefcore.beyond.centers import fitted_front, mean_of_nearest
from prefcore.postprocessor import Thinning, postprocess
from prefcore.study import Snapshot, solution_set
from prefcore.subsets import greedy_igd_plus

__all__ = ["in_true_units", "oracle", "select_rows", "separate_searches"]

CENTERS = ("nearest", "mean", "fit", "true")


@solution_set(version=1)
def in_true_units(
    snapshot: Snapshot, k: int, iterations: int, method: str = "idss", center: str = "nearest"
) -> np.ndarray:
    """The postprocessor, told the true scale of the objectives, around a choice of center.

    `method` and `center` are those of `select_rows`; the center may also be ``"true"``.

    Examples
    --------
    >>> from prefcore.study import Plan, SolutionSet, replay
    >>> entry = SolutionSet("set", "prefcore.beyond.sets:in_true_units", {"center": "true"})
    >>> replay(Plan(algorithms="PBEA", problems="DTLZ2", solution_sets=entry, k=3))["set"].shape
    (3, 2)
    """
    if center != "nearest" and len(snapshot.ref_points) > 1:
        raise ValueError(f"center={center!r} takes one reference point. Use 'nearest'.")
    scale, radius = snapshot.problem.scale, snapshot.radius
    front, ref_points = snapshot.archive / scale, snapshot.ref_points / scale
    if center == "true":
        point = snapshot.problem.roi_center(snapshot.ref_points[0]) / scale
        thinning = Thinning(k, method=method, iterations=iterations, seed=snapshot.seed)
        rows = _rows_around(front, point, radius, thinning)
    else:
        rows = select_rows(front, ref_points, k, radius, iterations, snapshot.seed, method, center)
    return snapshot.archive[rows]


def select_rows(
    front: np.ndarray,
    ref_points: np.ndarray,
    k: int,
    radius: float,
    iterations: int,
    seed: int,
    method: str = "idss",
    center: str = "nearest",
) -> np.ndarray:
    """Postprocess around an estimated center, and return row positions in `front`.

    `center` is ``"nearest"`` (the paper's), ``"mean"`` (`mean_of_nearest`) or ``"fit"``
    (`fitted_front`). The other arguments are those of `prefcore.select`, but `front` must be
    non-dominated already and `ref_points` has one row per point.

    Examples
    --------
    >>> front = np.array([[0.0, 1.0], [0.4, 0.6], [0.6, 0.4], [1.0, 0.0]])
    >>> select_rows(front, np.array([[0.3, 0.3]]), 2, 0.2, 100, 0, center="mean")
    array([1, 2])
    """
    thinning = Thinning(k, method=method, iterations=iterations, seed=seed)
    if center == "nearest":
        return postprocess(front, Preference(wishes=ref_points, radius=radius), thinning)
    if center == "mean":
        point = mean_of_nearest(front, ref_points[0])
    elif center == "fit":
        point = fitted_front(front, ref_points[0], radius)
    else:
        raise ValueError(f"center must be one of {', '.join(CENTERS)}, not {center!r}.")
    return _rows_around(front, point, radius, thinning)


def _rows_around(
    front: np.ndarray, center: np.ndarray, radius: float, thinning: Thinning
) -> np.ndarray:
    """Algorithm 2 from a center that need not be a member."""
    reach = distances(front, center)
    inside = np.flatnonzero(reach <= radius)
    if len(inside) <= thinning.k:
        return reach.argsort(kind="stable")[: thinning.k]
    return thinning.thin(Ruler(front), inside, thinning.k)


@solution_set(version=1)
def oracle(snapshot: Snapshot, k: int) -> np.ndarray:
    """Greedy selection from the whole archive, against the very points that will score it.

    Examples
    --------
    >>> from prefcore.study import Plan, SolutionSet, replay
    >>> entry = SolutionSet("set", "prefcore.beyond.sets:oracle")
    >>> replay(Plan(algorithms="PBEA", problems="DTLZ2", solution_sets=entry, k=3))["set"].shape
    (3, 2)
    """
    scale = snapshot.problem.scale
    return snapshot.archive[greedy_igd_plus(snapshot.archive / scale, k, snapshot.targets / scale)]


@solution_set(version=1)
def separate_searches(
    snapshot: Snapshot,
    k: int,
    iterations: int,
    algorithm: str,
    algorithm_version: int,
    pop_size: int,
) -> np.ndarray:
    """Split the budget over one new search for each reference point, and postprocess them as one.

    The snapshot's own search is not used. `algorithm_version` only keeps stored values apart.

    Examples
    --------
    >>> from prefcore.study import Plan, SolutionSet, replay
    >>> options = {"algorithm": "PBEA", "algorithm_version": 1, "pop_size": 20, "k": 4}
    >>> entry = SolutionSet("set", "prefcore.beyond.sets:separate_searches", options)
    >>> keys = {"problems": "DTLZ2", "ref_points": [[[0.2, 0.8], [0.8, 0.2]]], "max_evals": 2000}
    >>> replay(Plan(algorithms="R-NSGA-II", solution_sets=entry, **keys))["set"].shape
    (4, 2)
    """
    merged, count = Archive(snapshot.problem.n_obj), len(snapshot.ref_points)
    for i, ref_point in enumerate(snapshot.ref_points):
        if budget := (snapshot.evaluations + i) // count:
            found = optimize(
                snapshot.problem,
                ref_point,
                algorithm,
                pop_size=pop_size,
                max_evals=budget,
                seed=snapshot.seed // 2 + i,
                progress=False,
            )
            merged.add(found.archive.F)
    preference = Preference(wishes=snapshot.ref_points, radius=snapshot.radius)
    thinning = Thinning(k, iterations=iterations, seed=snapshot.seed)
    return merged.F[postprocess(merged.F, preference, thinning)]
