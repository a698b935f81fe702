"""The search "surrogate": Gaussian processes near the best point, and targets across the region.

This file ties it to a search's state. Read `proposals.py` for the method, and `model.py` for the
processes. Both load SciPy, so they are imported only when the search runs.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from prefcore._inputs.warnings import warn
from prefcore.algorithms.algorithm import BATCH_SIZE, SELECTION, Algorithm
from prefcore.algorithms.evaluations import Evaluations
from prefcore.algorithms.state import FINDS_UNITS, N_PARENTS, SIZE, State, by_name, empty_rows
from prefcore.algorithms.surrogate.targets import distance

OPTIONS = {
    **SELECTION,
    "batch_size": replace(BATCH_SIZE, doc="How many candidates it asks for at once. None means 4."),
}
OPTION = by_name(OPTIONS)
MOST_VARIABLES = 30
_POPULATION = 100  # the best evaluations, which `initial=` hands on to another search


def prepare(state: State) -> State:
    """Make room for the population and a batch, and keep a seed that rounding does not use up."""
    warn_of_size(int((state.lower < state.upper).sum()))
    size = max(_POPULATION, _batch_size(state, is_first=True))
    state.counts[SIZE] = size
    seed = (state.random.view(np.uint64)[:1] >> np.uint64(1)).astype(np.int64)
    return state._replace(
        **empty_rows(size, len(state.lower), len(state.ideal)), indices=seed[None]
    )


def warn_of_size(n_var: int) -> None:
    if n_var > MOST_VARIABLES:
        warn(
            f'"surrogate" is made for up to {MOST_VARIABLES} variables, and here are {n_var}. '
            'Its models will learn little and cost much. Try "auto" too.'
        )


def _batch_size(state: State, is_first: bool) -> int:
    from prefcore.algorithms.surrogate.proposals import GROUP, sample_size

    size = int(np.nan_to_num(state.options[OPTION.batch_size], nan=GROUP))
    n_first = sample_size(int((state.lower < state.upper).sum()))
    return -(-n_first // size) * size if is_first else size


@np.errstate(over="ignore", invalid="ignore")
def propose(state: State, seen: Evaluations, whole: list[int]) -> tuple[Evaluations, np.ndarray]:
    """Put the free variables in the unit cube, and return what to keep and what to evaluate."""
    from prefcore.algorithms.surrogate import memory, proposals

    is_free, width = state.lower < state.upper, state.upper - state.lower
    is_whole = np.isin(np.arange(len(width)), whole)
    grain = is_whole[is_free] / width[is_free]
    goal = proposals.Goal(
        wishes=state.ref_points,
        radius=state.options[OPTION.radius],
        units=state.scale.copy(),
        finds_units=bool(state.counts[FINDS_UNITS]),
        seed=state.indices.item(0),
        grain=grain,
        snap=partial(on_grid, grain),
    )
    state.scale[:] = proposals.units_of(seen, goal)
    seen = memory.trimmed(seen, goal.wishes, state.scale)
    in_cube = seen._replace(X=(seen.X - state.lower)[:, is_free] / width[is_free])
    count = _batch_size(state, is_first=not state.counts[N_PARENTS])
    X = np.tile(state.lower, (count, 1))
    numbers = memory.n_evaluated(seen) + np.arange(count)
    X[:, is_free] += proposals.propose(in_cube, in_cube.X[:0], numbers, goal) * width[is_free]
    return seen, np.where(is_whole, X.round(), X.clip(state.lower, state.upper))


def on_grid(grain: np.ndarray, X: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Move each whole-number variable to the middle of one of the two nearest cells."""
    if not grain.any():
        return X
    n_cells = np.round(1 / np.where(grain > 0, grain, 1))
    cells = np.floor(X * n_cells + random.random(X.shape) - 0.5).clip(0, n_cells - 1)
    return np.where(grain > 0, (cells + 0.5) / n_cells, X)


@np.errstate(over="ignore", invalid="ignore")  # a penalty may be the largest number there is
def survive(state: State, n_children: int) -> None:
    """Keep the evaluations that are nearest to a reference point. The search does not need them."""
    count = state.counts[N_PARENTS] + n_children
    F, wishes = state.F[:count] / state.scale, state.ref_points / state.scale
    nearest = distance(F, state.CV[:count], wishes[:, None]).min(axis=0)
    rows = nearest.argsort(kind="stable")[: state.counts[SIZE]]
    for part in (state.X, state.F, state.CV, state.ids):
        part[: len(rows)] = part[rows]


ALGORITHM = Algorithm(
    "surrogate",
    survive,
    options=OPTIONS,
    shared_options={},
    prepare=prepare,
    slug="surrogate",
    several_ref_points=True,
    self_sizing=True,
    finds_units=True,
    propose=propose,
)
