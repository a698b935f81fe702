"""Everything that a running search knows, in a form that kernels can share."""

from typing import Any, NamedTuple

import numpy as np

from prefcore._kernels.random import stream

# Entries of State.counts. The last three are for the algorithm's own use.
N_PARENTS, N_EVALS, N_SETTLED, TURN, SCOPE = range(5)


class State(NamedTuple):
    """The arrays of a search. All objectives are minimized here.

    Attributes
    ----------
    X, F, CV, ids
        Two populations' worth of rows: the parents, then their children.
    fitness
        What decides a tournament that dominance leaves open. Smaller is better.
    judged
        The objective values that tournaments compare.
    pop_size, lower, upper, ref_points
        As the user gave them. `ref_points` has one row a reference point.
    weights
        The importance of each objective.
    scale
        Each objective's unit: 1, or its range in the archive under ``normalize=True``.
    ideal
        The best feasible value of each objective so far.
    variation, options
        The values of the shared options and of the algorithm's own, in the order of declaration.
    tables, indices
        Room for an algorithm's own floats and integers, filled by its `prepare`.
    counts, random
        Counters, and the state of the random stream.
    """

    X: np.ndarray
    F: np.ndarray
    CV: np.ndarray
    ids: np.ndarray
    fitness: np.ndarray
    judged: np.ndarray
    pop_size: int
    lower: np.ndarray
    upper: np.ndarray
    ref_points: np.ndarray
    weights: np.ndarray
    scale: np.ndarray
    ideal: np.ndarray
    variation: np.ndarray
    options: np.ndarray
    tables: np.ndarray
    indices: np.ndarray
    counts: np.ndarray
    random: np.ndarray


def new_state(
    lower: np.ndarray,
    upper: np.ndarray,
    ref_points: np.ndarray,
    pop_size: int,
    settings: dict[str, Any],
    own_options: list[str],
    seed: int,
) -> State:
    """Return the state before the first evaluation."""
    n_rows, n_obj = 2 * pop_size, ref_points.shape[1]
    weights = np.array(settings.get("weights") or np.ones(n_obj), float)
    if len(weights) != n_obj:
        raise ValueError(
            f"weights has length {len(weights)}. Give one for each of {n_obj} objectives."
        )
    rate = settings.get("mutation_prob")
    variation = [
        settings.get("crossover_prob", 0.0),
        settings.get("crossover_eta", 0.0),
        1 / len(lower) if rate is None else rate,
        settings.get("mutation_eta", 0.0),
    ]
    return State(
        X=np.zeros((n_rows, len(lower))),
        F=np.zeros((n_rows, n_obj)),
        CV=np.zeros(n_rows),
        ids=np.zeros(n_rows, np.int64),
        fitness=np.zeros(n_rows),
        judged=np.zeros((n_rows, n_obj)),
        pop_size=pop_size,
        lower=lower,
        upper=upper,
        ref_points=ref_points,
        weights=weights / weights.sum(),
        scale=np.ones(n_obj),
        ideal=np.full(n_obj, np.inf),
        variation=np.array(variation, float),
        options=np.array([settings[name] for name in own_options], float),
        tables=np.zeros((0, 0, 0)),
        indices=np.zeros((0, 0), np.int64),
        counts=np.zeros(5, np.int64),
        random=stream(seed),
    )


def copied(state: State) -> State:
    """Return a state that shares nothing with `state`."""
    return State._make(np.copy(part) if isinstance(part, np.ndarray) else part for part in state)
