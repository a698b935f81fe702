"""The search "surrogate": Gaussian processes near the best point, and targets across the region.

This file ties it to a search's state. Read `proposals.py` for the method, then `acquisition.py`
and `model.py`. They load SciPy, so they are imported only when the search runs.
"""

from dataclasses import replace

import numpy as np

from prefcore._domain.rules import Rules, as_rules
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
def propose(
    state: State, seen: Evaluations, whole: list[int], rules: Rules | None = None
) -> tuple[Evaluations, np.ndarray]:
    """Put the free variables in the unit cube, and return what to keep and what to evaluate."""
    from prefcore._domain.domain import Domain
    from prefcore.algorithms.surrogate import memory, proposals

    n_var = len(state.lower)
    step = 1.0 * (np.isin(np.arange(n_var), whole) & (state.lower < state.upper))
    lower, upper = state.lower + step / 2, state.upper - step / 2  # the state has the cells' edges
    domain = Domain(lower, upper, step, rules or as_rules([], None, n_var, whole), seen.X)
    goal = proposals.Goal(
        wishes=state.ref_points,
        radius=state.options[OPTION.radius],
        units=state.scale.copy(),
        finds_units=bool(state.counts[FINDS_UNITS]),
        seed=state.indices.item(0),
        grain=domain.grain,
        snap=domain.snap,
        allows=domain.allows,
        reserve=domain.reserve if rules else None,
    )
    state.scale[:] = proposals.units_of(seen, goal)
    if not (rules and whole):  # only its memory then keeps it from repeating a point
        seen = memory.trimmed(seen, goal.wishes, state.scale)
    in_cube = seen._replace(X=domain.points(seen.X))
    count = _batch_size(state, is_first=not state.counts[N_PARENTS])
    numbers = memory.n_evaluated(seen) + np.arange(count)
    return seen, domain.designs(proposals.propose(in_cube, in_cube.X[:0], numbers, goal))


def unchanged(old: State, fresh: State) -> State:
    """Go on from a state of version 1, whose layout is today's."""
    return old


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
    keeps_rules=True,
    version=2,
    upgrades={1: unchanged},
)
