"""Pool a reference front from long runs, for a problem that has none."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from prefcore import non_dominated, optimize
from prefcore._inputs.warnings import OutcomeWarning
from prefcore._storage import NpzFormat
from prefcore.algorithms import get_algorithm
from prefcore.study.identity import Points, digest
from prefcore.study.problems.probing import OwnProblem

_FORMAT = NpzFormat("prefcore-long-run", 1)
# Runs that favor no region find the whole front, and steered ones crowd the region that scores.
_WHOLE_FRONT: list[tuple[str, dict[str, Any]]] = [("NSGA-II", {})] * 3
_PER_POINT: list[tuple[str, dict[str, Any]]] = [
    ("R-NSGA-II", {}),
    ("R-NSGA-II", {"epsilon": 0.01}),
    ("r-NSGA-II", {}),
    ("PBEA", {}),
    ("PBEA", {}),
]


def pool_budget(max_evals: int) -> int:
    """Return at least four times a study's budget, in steps, so that similar studies share runs.

    Examples
    --------
    >>> pool_budget(1000), pool_budget(12_500), pool_budget(50_000)
    (50000, 50000, 200000)
    """
    budget = 50_000
    while budget < 4 * max_evals:
        budget *= 4
    return budget


@dataclass(frozen=True)
class LongRun:
    """One of the runs behind a pooled front. No run of a study has its seed."""

    problem: OwnProblem
    scale: tuple[float, ...]
    max_evals: int
    algorithm: str
    options: dict[str, Any]
    ref_point: tuple[float, ...]
    number: int

    @property
    def key(self) -> int:
        search = (self.algorithm, get_algorithm(self.algorithm).version, self.options)
        return digest(self.problem.version, self.scale, self.max_evals, search, self._seed)

    @property
    def _seed(self) -> int:
        return digest("pool", self.ref_point, self.number)

    @property
    def _file_names(self) -> list[str]:
        """Today's, and that of the releases which did not hash the code near a problem."""
        plain, nearby = f"{self.key:x}.npz", self.problem.nearby_code
        return [plain] if nearby is None else [f"{self.key:x}-{nearby:x}.npz", plain]

    def __call__(self) -> np.ndarray:
        with warnings.catch_warnings(action="ignore", category=OutcomeWarning):
            return optimize(
                **self.problem.arguments(),
                ref_point=self.ref_point,
                algorithm=self.algorithm,
                max_evals=self.max_evals,
                seed=self._seed,
                scale=self.scale,
                progress=False,
                **self.options,
            ).archive.F

    def __str__(self) -> str:
        return f"A long run of {self.algorithm} for the front of {self.problem.name}"

    def read(self, folders: Iterable[Path]) -> np.ndarray | None:
        """Return its archive from the first folder that has it whole."""
        for folder, name in product(folders, self._file_names):
            with suppress(OSError, ValueError):
                return _FORMAT.read(folder / name, required=["F"])["F"]
        return None

    def write(self, F: np.ndarray, folders: Iterable[Path]) -> None:
        """Keep its archive where that is possible. It can be computed again."""
        for folder in folders:
            if self.read([folder]) is None:
                with suppress(OSError):
                    folder.mkdir(parents=True, exist_ok=True)
                    _FORMAT.write(folder / self._file_names[0], {"F": F})


def long_runs(
    problem: OwnProblem, ref_points: Points, scale: tuple[float, ...], max_evals: int
) -> list[LongRun]:
    """List the runs that are pooled for these reference points."""
    anywhere = (0.0,) * problem.n_obj
    aims = [(_WHOLE_FRONT, anywhere), *((_PER_POINT, point) for point in ref_points)]
    return [
        LongRun(problem, scale, max_evals, *search, point, number)
        for searches, point in aims
        for number, search in enumerate(searches)
    ]


def pooled(
    runs: Sequence[LongRun],
    sources: Sequence[Path],
    folders: Sequence[Path],
    compute: Callable[[list[LongRun]], Iterable[tuple[int, np.ndarray]]],
) -> np.ndarray:
    """Return the non-dominated points of the runs. Those in `sources` are not computed again.

    All are kept in `folders`, and each as soon as it is done.
    """
    archives = [run.read(sources) for run in runs]
    missing = [run for run, F in zip(runs, archives, strict=True) if F is None]
    for number, F in compute(missing) if missing else ():
        missing[number].write(F, folders)
        archives[runs.index(missing[number])] = F
    found = [F for F in archives if F is not None]
    for run, F in zip(runs, found, strict=True):
        run.write(F, folders)
    points, problem = np.vstack(found), runs[0].problem
    if not len(points):
        raise ValueError(
            f"{len(runs)} runs of {runs[0].max_evals:,} evaluations found no feasible solution of "
            f"{problem.name}, so it has no front. Check its constraints (at most 0 is feasible), "
            "raise its pool_evals, or give it a front."
        )
    return points[non_dominated(points, maximize=problem.maximize)]
