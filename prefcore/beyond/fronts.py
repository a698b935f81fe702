"""Pool the reference fronts of the engineering problems from long runs.

``python -m prefcore.beyond.fronts FILE`` writes them again, in the form in which they ship.
"""

import argparse
import os

import numpy as np

from prefcore import Archive, non_dominated, optimize
from prefcore._kernels.geometry import distances
from prefcore._storage import atomic_write
from prefcore.problems import BuiltinProblem, get_problem
from prefcore.problems.engineering import FRONTS_FORMAT

__all__ = ["MAX_EVALS", "POP_SIZE", "ROUNDS", "RUNS"]

# A curve needs fewer points than a surface to put some hundreds into a region of radius 0.1.
SIZES = {"welded-beam": 6000, "car-side-impact": 18_000, "water-resource": 30_000}
RUNS = 10
POP_SIZE = 200
MAX_EVALS = 200_000
ROUNDS = 300


def pool_front(
    problem: BuiltinProblem,
    size: int,
    *,
    runs: int = RUNS,
    max_evals: int = MAX_EVALS,
    rounds: int = ROUNDS,
    seed: int = 0,
) -> np.ndarray:
    """Return at most `size` feasible, non-dominated designs, each head of them evenly spread.

    The archives of `runs` runs of plain NSGA-II, which favors no region, are pooled and thinned.
    An archive holds many points that are non-dominated only for want of a close neighbor, so each
    design is then improved by `rounds` steps of a local search.
    """
    pool = Archive(problem.n_obj)
    for run in range(runs):
        found = optimize(
            problem,
            np.zeros(problem.n_obj),
            "NSGA-II",
            pop_size=POP_SIZE,
            max_evals=max_evals,
            seed=seed + run,
            progress=False,
        ).archive
        pool.add(found.F, found.X)
    X = np.asarray(pool.X)[_spread(pool.F, 3 * size // 2)]
    X = _improve(problem, X, rounds, np.random.default_rng(seed))
    X = X[problem.violation(X) == 0]
    X = X[non_dominated(problem.evaluate(X))]
    return X[_spread(problem.evaluate(X), size)]


def write_fronts(path: str | os.PathLike[str], **settings: int) -> None:
    """Pool all three fronts into one file. `settings` go to `pool_front`."""
    with atomic_write(path) as file:
        designs = {
            name: pool_front(get_problem(name), size, **settings).astype(np.float32)
            for name, size in SIZES.items()
        }
        np.savez_compressed(file, format=FRONTS_FORMAT, allow_pickle=False, **designs)


def _spread(F: np.ndarray, size: int) -> np.ndarray:
    """Order up to `size` rows: the extremes, then always the one farthest from those before."""
    unit = (F - F.min(axis=0)) / np.ptp(F, axis=0)
    rows = list(dict.fromkeys([*unit.argmin(axis=0), *unit.argmax(axis=0)]))
    # One row for each cell of a grid is enough to choose from, and far quicker.
    candidates, cells = np.arange(len(F)), 2**16
    while len(candidates) > 4 * size:
        candidates = np.unique((unit * cells).astype(int), axis=0, return_index=True)[1]
        cells = int(cells / 1.5)
    points = unit[candidates]
    gaps = np.min([distances(points, unit[row]) for row in rows], axis=0)
    while len(rows) < size and gaps[farthest := gaps.argmax()] > 0:
        rows.append(candidates[farthest])
        np.minimum(gaps, distances(points, points[farthest]), out=gaps)
    return np.array(rows[:size])


def _improve(
    problem: BuiltinProblem, X: np.ndarray, rounds: int, random: np.random.Generator
) -> np.ndarray:
    """Move some variables of each design at random, and keep the move if it dominates."""

    def storable(designs: np.ndarray) -> np.ndarray:
        return np.clip(designs.astype(np.float32).astype(float), problem.lower, problem.upper)

    X = storable(X)
    F, CV = problem.evaluate_with_violation(X)
    span, unit = problem.upper - problem.lower, np.ptp(F, axis=0)
    for step in range(rounds):
        if step % 20 == 0:
            nudged = [problem.evaluate(X + 1e-6 * move) for move in np.diag(span)]
            slopes = np.stack([(G - F) / unit / 1e-6 for G in nudged], axis=2)
        moved = random.random(X.shape) < 0.3
        stride = 10 ** random.uniform(-3, 0, (len(X), 1)) * span
        trial = storable(X + moved * stride * random.standard_normal(X.shape))
        # Near the front, almost any move trades one objective for another. So every other time
        # the remaining variables undo the trade, and what is left is a gain or a loss in all.
        if step % 2:
            free = ~moved & (problem.lower < X) & (problem.upper > X)
            change = (problem.evaluate(trial) - F) / unit
            trial = storable(trial + span * _evening_move(slopes * free[:, None], change))
        trial_F, trial_CV = problem.evaluate_with_violation(trial)
        better = (trial_CV == 0) & ((CV > 0) | (trial_F <= F).all(axis=1))
        X[better], F[better], CV[better] = trial[better], trial_F[better], 0
    return X


def _evening_move(slopes: np.ndarray, change: np.ndarray) -> np.ndarray:
    """Return for each Jacobian the shortest move that makes all objectives change alike."""
    uneven = slopes - slopes.mean(axis=1, keepdims=True)
    excess = change - change.mean(axis=1, keepdims=True)
    gram = uneven @ uneven.mT + 1e-6 * np.eye(change.shape[1])
    return -(uneven.mT @ np.linalg.solve(gram, excess[:, :, None]))[:, :, 0]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Pool the engineering problems' fronts.")
    parser.add_argument("file", help="the .npz file to write")
    write_fronts(parser.parse_args().file)
