"""All that decides the course of a search, but for its problem and any earlier work."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Generic, Self, TypeVar

import numpy as np

from prefcore._domain.rules import Rules, as_rule_list, as_rules, described
from prefcore._inputs.checks import as_count, as_flag, as_ref_points, as_signs
from prefcore._inputs.names import Names, in_order, names_in
from prefcore._inputs.units import as_units
from prefcore._inputs.warnings import warn
from prefcore._kernels.random import stream
from prefcore._search.integers import WholeNumbers, positions
from prefcore._words import listing
from prefcore.algorithms import ALGORITHM_NAMES, Algorithm, get_algorithm
from prefcore.algorithms.state import FINDS_UNITS, SHARED, SIZE, State, empty_rows
from prefcore.problems.user import as_bounds

Value = TypeVar("Value")
_TAKE_SEVERAL = [name for name in ALGORITHM_NAMES if get_algorithm(name).several_ref_points]
_KEEP_RULES = [f'"{name}"' for name in ALGORITHM_NAMES if get_algorithm(name).keeps_rules]


@dataclass(frozen=True)
class Default(Generic[Value]):
    """Stands for an argument that was left out, where giving the same value would mean more."""

    value: Value

    def __repr__(self) -> str:
        return repr(self.value)


POP_SIZE, NO_HISTORY = Default(100), Default(False)


@dataclass(frozen=True, kw_only=True)
class SearchSettings:
    """The arguments of `optimize`. Once `checked`, JSON can hold all but what is code."""

    algorithm: Algorithm
    bounds: Any
    ref_point: Any
    pop_size: Any
    seed: Any
    preset: str
    maximize: Any
    normalize: bool
    scale: Any
    integer: Any
    options: dict[str, Any]
    objectives: list[str] | None = None
    variables: list[str] | None = None
    allowed: Any = ()

    def checked(self, n_obj: int | None = None) -> Self:
        """Return a copy that has every option, and shares nothing with the user's arguments."""
        checked = self._by_position()._checked(n_obj)
        if checked.allowed:
            checked._require_room()
        return checked

    def _require_room(self) -> None:
        from prefcore._domain.domain import Domain

        if not self.algorithm.keeps_rules:
            raise ValueError(
                f"{self.algorithm.name} cannot keep to allowed=. Use {listing(_KEEP_RULES)}, or "
                "give the rules as constraints=, which does not keep a point from being evaluated."
            )
        lower, upper = as_bounds(self.bounds)
        is_whole = np.isin(np.arange(len(lower)), self.integer)
        domain = Domain(
            np.where(is_whole, np.ceil(lower), lower), upper, 1.0 * is_whole, self.rules
        )
        domain.require_room(described(self.allowed))

    @property
    def rules(self) -> Rules:
        return as_rules(self.allowed, self.variables, len(self.bounds), self.integer)

    def _by_position(self) -> Self:
        """Take the names from `ref_point` and `bounds`, and order what goes by name."""
        objectives = self.objectives or names_in(self.ref_point, "ref_point")
        variables = self.variables
        if isinstance(self.bounds, Mapping):
            variables = names_in(self.bounds, "bounds")
        ref_point, maximize, scale = in_order(
            objectives, ref_point=self.ref_point, maximize=self.maximize, scale=self.scale
        )
        named = {name: self.options[name] for name in ("radius", "weights") if name in self.options}
        return replace(
            self,
            objectives=objectives,
            variables=variables,
            ref_point=ref_point,
            maximize=maximize,
            scale=scale,
            options=self.options | dict(zip(named, in_order(objectives, **named), strict=True)),
        )

    def _checked(self, n_obj: int | None) -> Self:
        algorithm, (lower, upper) = self.algorithm, as_bounds(self.bounds)
        options = algorithm.settings(self.preset, self.options)
        n_points, n_obj = as_ref_points(self.ref_point, n_obj).shape
        if n_obj < 2:
            raise ValueError("ref_point must have one value per objective, and at least two.")
        if n_points > 1 and not algorithm.several_ref_points:
            raise ValueError(
                f"{algorithm.name} takes one reference point, but got {n_points}. "
                f"Run once for each point, or use {listing(_TAKE_SEVERAL, last=' or ')}."
            )
        scale = as_units(0.0, self.scale, self.normalize, n_obj)[1]
        return replace(
            self,
            bounds=np.column_stack([lower, upper]).tolist(),
            ref_point=np.array(self.ref_point, float).tolist(),
            pop_size=self._checked_pop_size(),
            seed=as_count(self.seed, "seed", 0),
            maximize=(as_signs(self.maximize, n_obj) < 0).tolist(),
            normalize=as_flag(self.normalize, "normalize"),
            scale=None if scale is None else scale.tolist(),
            integer=WholeNumbers(
                positions(self.integer, self.variables), lower, upper
            ).columns.tolist(),
            options=options,
            allowed=as_rule_list(self.allowed),
        )

    def _checked_pop_size(self) -> int | None:
        is_left_out = isinstance(self.pop_size, Default)
        if not self.algorithm.self_sizing:
            return POP_SIZE.value if is_left_out else as_count(self.pop_size, "pop_size", 4)
        if not is_left_out and self.pop_size is not None:
            warn(f"{self.algorithm.name} sizes its own population, so pop_size has no effect.")
        return None

    @property
    def names(self) -> Names:
        return Names(self.objectives, self.variables)

    @property
    def signs(self) -> np.ndarray:
        return np.where(self.maximize, -1.0, 1.0)

    @property
    def units(self) -> tuple[float, np.ndarray | None]:
        """The radius of a self-sizing algorithm, and the scale if it is given or implied."""
        radius = self.options["radius"] if self.algorithm.self_sizing else 0.0
        return as_units(radius, self.scale, self.normalize, len(self.maximize))

    def first_state(self, box: np.ndarray) -> State:
        """Return the state before the first evaluation, for breeding within `box`."""
        algorithm, ref_points = self.algorithm, np.atleast_2d(self.ref_point)
        (lower, upper), (radius, scale) = as_bounds(box), self.units
        n_obj, pop_size = len(self.maximize), self.pop_size or POP_SIZE.value
        options = self.options | ({"radius": radius} if algorithm.self_sizing else {})
        weights = np.array(options.get("weights") or np.ones(n_obj), float)
        if len(weights) != n_obj:
            raise ValueError(
                f"weights has length {len(weights)}. Give one for each of {n_obj} objectives."
            )
        variation = [options.get(name, 0.0) for name in SHARED._fields]
        if options.get("mutation_prob") is None:
            variation[SHARED.mutation_prob] = 1 / len(lower)
        state = State(
            **empty_rows(pop_size, len(lower), n_obj),
            lower=lower,
            upper=upper,
            ref_points=ref_points * self.signs,
            weights=weights / weights.sum(),
            scale=np.ones(n_obj),
            ideal=np.full(n_obj, np.inf),
            variation=np.array(variation, float),
            options=np.array([options[name] for name in algorithm.options], float),
            tables=np.zeros((0, 0, 0)),
            indices=np.zeros((0, 0), np.int64),
            counts=np.zeros(FINDS_UNITS + 1, np.int64),
            random=stream(self.seed),
        )
        state.counts[SIZE] = pop_size
        if scale is not None:
            state.scale[:] = scale
        elif self.normalize:  # until there are ranges, the wish is all that is known of the units
            np.copyto(state.scale, abs(ref_points[0]), where=ref_points[0] != 0)
        state.counts[FINDS_UNITS] = self.normalize and algorithm.finds_units
        return algorithm.prepare(state) if algorithm.prepare else state


def own_options(algorithm: Algorithm, options: dict[str, Any], **arguments: Any) -> list[Any]:
    """Return the arguments, but move to `options` those that are the algorithm's options too.

    A user's algorithm may have had an option of such a name before `optimize` had the argument.
    """
    for name in arguments.keys() & algorithm.options.keys():
        if arguments[name] is not None and not isinstance(arguments[name], Default):
            options[name], arguments[name] = arguments[name], None
    return [each.value if isinstance(each, Default) else each for each in arguments.values()]
