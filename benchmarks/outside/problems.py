"""The problems, each with its reference point, its units and the region that it is scored against.

COCO's bbob-biobj (Brockhoff et al., 2022) has 55 functions, each a pair of single-objective ones.
The odd ones may be used for tuning. The even ones pair the same ten base functions, and so are only
half new. `UNSEEN` shares nothing with them: functions of the extended suite that use none of those
ten, and the engineering problems.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import numpy as np

import prefcore as pc
from prefcore._storage import atomic_write
from prefcore.beyond import ref_point_on
from prefcore.problems import get_problem

FOLDER = Path(__file__).parents[2] / "_build" / "outside"
K, RADIUS = 10, 0.1
ENGINEERING = {
    "welded-beam": "multi.welded_beam:WeldedBeam",
    "car-side-impact": "multi.carside:Carside",
    "water-resource": "multi.wrm:WRM",
}
ALL_OF_COCO = [f"f{number}-10" for number in range(1, 56)]
# Every other odd and every other even function, with 5 and 10 variables in turn.
SOME_OF_COCO = [f"f{n}-{10 if n // 4 % 2 else 5}" for n in range(1, 56) if n % 4 in (1, 2)]
_OF_OTHER_PARTS = (62, 63, 64, 68, 70, 71, 74, 83, 90, 91, 92)
UNSEEN = [*(f"f{n}-{10 if i % 2 else 5}" for i, n in enumerate(_OF_OTHER_PARTS)), *ENGINEERING]

_LEAD = 0.05  # the reference point is this far ahead of the front, in each objective's range
_N_TARGETS = 200


@dataclass(frozen=True)
class Task:
    """`evaluate` returns the objective values, and the constraint values if there are any."""

    evaluate: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray | None]]
    bounds: np.ndarray
    ref_point: np.ndarray
    scale: np.ndarray
    region: np.ndarray
    n_constraints: int = 0

    def score(self, F: np.ndarray, seed: int) -> float:
        """Return the IGD+ of ten picks from the values of the feasible evaluations."""
        if not len(F):
            return np.inf
        rows = pc.select(F, self.ref_point, K, RADIUS, scale=self.scale, seed=seed)
        return pc.igd_plus(F[rows] / self.scale, self.region / self.scale)


def is_for_tuning(name: str) -> bool:
    return name not in UNSEEN and _number_and_size(name)[0] % 2 == 1


@cache
def task(name: str) -> Task:
    return _engineering(name) if name in ENGINEERING else _coco(name)


def _engineering(name: str) -> Task:
    """Take pymoo's version, which tells the constraints apart, and our front."""
    ours, theirs = get_problem(name), resolve_name(f"pymoo.problems.{ENGINEERING[name]}")()
    wish = np.array(ref_point_on(name))
    return Task(
        lambda x: theirs.evaluate(x, return_values_of=["F", "G"]),
        np.column_stack([ours.lower, ours.upper]),
        wish,
        ours.scale,
        ours.roi_points(wish, RADIUS),
        theirs.n_ieq_constr,
    )


def _number_and_size(name: str) -> tuple[int, int]:
    number, n_var = name.removeprefix("f").split("-")
    return int(number), int(n_var)


def _coco(name: str) -> Task:
    import cocoex

    number, n_var = _number_and_size(name)
    suite = cocoex.Suite("bbob-biobj-ext", "instances: 1", f"dimensions: {n_var}")
    function = suite.get_problem_by_function_dimension_instance(number, n_var, 1)
    parts = [(int(f), int(i)) for f, i in re.findall(r"bbob_f(\d+)_i(\d+)", function.name)]
    optima = np.array([cocoex.BareProblem("bbob", f, n_var, i).best_parameter() for f, i in parts])
    ends = np.array([function(x) for x in optima])
    ideal, scale = ends.min(axis=0), np.ptp(ends, axis=0)
    assert np.allclose(ends.max(axis=0), function.largest_fvalues_of_interest)
    bounds, file = np.tile([-5.0, 5.0], (n_var, 1)), FOLDER / f"{name}.npz"
    if not file.exists():
        share = 0.3 + 0.1 * (number % 5)  # where along the front the reference point lies
        wish, region = _pooled(lambda x: (function(x) - ideal) / scale, bounds, optima, share)
        FOLDER.mkdir(parents=True, exist_ok=True)
        with atomic_write(file) as stream:
            np.savez(stream, wish=wish, region=region)
    with np.load(file) as stored:
        wish, region = (ideal + scale * stored[part] for part in ("wish", "region"))
    return Task(lambda x: (function(x), None), bounds, wish, scale, region)


def _pooled(
    function: Callable[[np.ndarray], np.ndarray],
    bounds: np.ndarray,
    optima: np.ndarray,
    share: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Return a reference point and its region, from long runs that know both optima.

    Neither of our own searches takes part.
    """
    archive = pc.Archive(2)

    def improve(wish: np.ndarray, algorithm: str, max_evals: int, seed: int, **keys: Any) -> None:
        keys |= {"bounds": bounds, "max_evals": max_evals, "seed": seed, "progress": False}
        found = pc.optimize(function, wish, algorithm, **keys).archive
        archive.add(found.F, found.X)

    def ahead() -> np.ndarray:
        front = archive.F
        return front[(front / [share, 1 - share]).max(axis=1).argmin()] - _LEAD

    line = optima[0] + np.linspace(0, 1, 1000)[:, None] * (optima[1] - optima[0])
    archive.add([function(x) for x in line], line)
    improve(np.zeros(2), "NSGA-II", 30_000, 0, initial=archive)
    # The best basin may lie far from that line, so also start from nothing, many times.
    for seed in range(100, 130):
        improve(ahead(), "PBEA", 3000, seed, pop_size=20)
    for seed, start in enumerate(np.random.default_rng(0).uniform(-2, 2, (6, len(bounds)))):
        _polish(function, archive, ahead(), 100 + seed, start)
    for seed in range(2):
        wish = ahead()
        for number, target in enumerate(archive.select(wish, 6, 1.2 * RADIUS).F - 0.02):
            _polish(function, archive, target, 10 * seed + number)
        improve(wish, "R-NSGA-II", 50_000, seed, initial=archive)
    front = archive.F
    return wish, _evened(front[pc.roi(front, wish, RADIUS)])


def _polish(
    function: Callable, archive: pc.Archive, target: np.ndarray, seed: int, start: Any = None
) -> None:
    """Run CMA-ES towards a target, widely from a `start`, or else from the nearest member."""
    import cma

    def distance(F: np.ndarray) -> np.ndarray:
        return np.linalg.norm(np.maximum(F - target, 0), axis=1) + (F - target).max(axis=1)

    nearest = np.asarray(archive.X)[distance(archive.F).argmin()]
    start, step = (nearest, 0.2) if start is None else (start, 1.5)
    options = {"seed": seed + 1, "verbose": -9, "popsize": 20, "maxfevals": 2500}
    search = cma.CMAEvolutionStrategy(start, step, options)
    while not search.stop():
        asked = search.ask()
        X = np.clip(asked, -5, 5)
        F = np.array([function(x) for x in X])
        archive.add(F, X)
        search.tell(asked, (distance(F) + np.abs(asked - X).sum(axis=1)).tolist())


def _evened(region: np.ndarray) -> np.ndarray:
    """Keep one point for each short stretch of the region, so that none counts for more."""
    along = region[:, 0] - region[:, 1]
    stretches = np.round((along - along.min()) / (np.ptp(along) or 1) * _N_TARGETS)
    return region[np.unique(stretches, return_index=True)[1]]
