"""How an algorithm and its options are declared."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from prefcore._inputs.checks import as_count, as_flag, as_floats, as_number
from prefcore._inputs.units import is_per_objective
from prefcore.algorithms.evaluations import Evaluations
from prefcore.algorithms.operators.variation import breed_by_tournament
from prefcore.algorithms.state import State

Propose = Callable[..., tuple[Evaluations, np.ndarray]]
PRESETS = ("standard", "paper")
_PROPOSED_BATCH = 4


@dataclass(frozen=True)
class Option:
    """One setting of an algorithm.

    Parameters
    ----------
    default : bool, int, float or None
        Its value under ``preset="standard"``. The type of the default is the option's type.
    doc : str
        What it does.
    least, most : float
        The allowed range of a number.
    paper : optional
        Its value under ``preset="paper"``, where that differs.
    before : optional
        The value at which the algorithm behaves as it did before it had this option, where that
        is not `default`. At this value, a study reuses the runs that were stored without it.

    Examples
    --------
    >>> Option(0.5, "Share of the population to keep.", most=1).check("share", 0.25)
    0.25
    """

    default: Any
    doc: str
    least: float = 0.0
    most: float = math.inf
    paper: Any = None
    before: Any = None

    @property
    def neutral(self) -> Any:
        """The value that stands for the option in what was stored without it."""
        return self.default if self.before is None else self.before

    def check(self, name: str, value: Any) -> Any:
        """Return `value` as the option's type, or raise an error that names the option."""
        if value is None and self.default is None:
            return None
        if isinstance(self.default, bool):
            return as_flag(value, name)
        if isinstance(self.default, int):
            return as_count(value, name, int(self.least), self.most)
        if math.isinf(number := as_number(value, name, self.least, self.most)):
            raise ValueError(f"{name} must be finite, but is {value!r}.")
        return number


class _Weights(Option):
    def check(self, name: str, value: Any) -> Any:
        if value is None:
            return None
        weights = as_floats(value, name)
        if weights.ndim != 1 or not len(weights) or not ((weights > 0) & (weights < np.inf)).all():
            raise ValueError(f"{name} must be one positive number per objective, but is {value!r}.")
        return weights.tolist()


class _Radius(_Weights):
    def check(self, name: str, value: Any) -> Any:
        return super().check(name, value) if is_per_objective(value) else as_number(value, name)


class _Count(Option):
    def check(self, name: str, value: Any) -> Any:
        return None if value is None else as_count(value, name, int(self.least), self.most)


BATCH_SIZE = _Count(
    None, "How many candidates it asks for at once. None means 4, and later more.", 1, 10_000
)
SELECTION = {
    "k": Option(100, "How many solutions will be selected.", least=1),
    "radius": _Radius(0.1, "The radius of the region of interest, or a tolerance per objective."),
}
MUTATION = {
    "mutation_prob": Option(None, "Chance that a variable mutates. None means 1 / n_var.", most=1),
    "mutation_eta": Option(20.0, "The larger this is, the smaller the steps of mutation."),
}
VARIATION = {
    "crossover_prob": Option(0.9, "Chance that two parents are crossed.", most=1),
    "crossover_eta": Option(20.0, "The larger this is, the nearer SBX keeps children to parents."),
    **MUTATION,
}
WEIGHTED = {
    **VARIATION,
    "weights": _Weights(None, "How much each objective counts. None means equally."),
}


@dataclass(frozen=True)
class Algorithm:
    """An algorithm is two steps that the shared loop calls in turn.

    If both are compiled with `kernel`, a built-in problem is solved without leaving machine code.
    Plain Python functions work too, more slowly.

    Parameters
    ----------
    name : str
        As it is printed.
    survive : callable
        ``survive(state, n_children)`` decides who the next parents are, once the children have
        been evaluated. The first population arrives as children without parents.
    breed : callable, optional
        ``breed(state)`` writes children to ``state.X``, after the parents, and returns how many.
        The default is tournaments, SBX and polynomial mutation.
    options : mapping of str to Option
        The algorithm's own settings. The steps read them from ``state.options``: see `by_name`.
    shared_options : mapping of str to Option
        The settings of variation and weighting that apply.
    prepare : callable, optional
        ``prepare(state)`` returns the state with `tables` and `indices` filled in.
    slug : str
        A name that stays distinct where letter case is ignored, as in file names.
    several_ref_points : bool
        Whether it can search near more than one reference point.
    version : int
        Rises when results would change, so that a study does not reuse older ones.
    self_sizing : bool
        Whether it sizes its own population from the options `k` and `radius` of the selection
        that follows. It then ignores `pop_size`, and a plan hands it its own `k` and radius.
    finds_units : bool
        Whether it keeps ``state.scale`` up to date itself under ``normalize=True``.
    propose : callable, optional
        Takes the place of `breed` in "surrogate". It gets the state, the evaluations so far and the
        whole-number variables, and returns the evaluations to keep and the next candidates. It
        implies `never_repeats`, and a `default_batch` of 4 unless that is given.
    default_batch : int
        If above 0, its option `batch_size` says how many candidates are handed out at once, and
        this is the fewest that it makes without that option.
    never_repeats : bool
        Whether rounding to whole numbers must give new points, so that a full grid ends the search.
    worst_seen : callable, optional
        ``worst_seen(state)`` returns the worst values that have shaped the units which it finds.
        The user is warned if one of them looks like a penalty for a failure.
    upgrades : mapping of int to callable, optional
        For each earlier `version` whose resume files can go on, ``upgrade(old, fresh)`` returns
        that version's state in the layout of a freshly prepared one.
    keeps_rules : bool
        Whether it takes ``allowed=``. If a search has such rules, `propose` gets them as a fourth
        argument, and returns fewer candidates than before once no new one keeps them.

    Examples
    --------
    >>> from prefcore.algorithms import get_algorithm
    >>> get_algorithm("r-NSGA-II").settings("paper", {"delta": 0.3})["delta"]
    0.3
    """

    name: str
    survive: Callable[[State, int], None]
    breed: Callable[[State], int] = field(default_factory=lambda: breed_by_tournament)
    options: Mapping[str, Option] = field(default_factory=dict)
    shared_options: Mapping[str, Option] = field(default_factory=lambda: VARIATION)
    prepare: Callable[[State], State] | None = None
    slug: str = ""
    several_ref_points: bool = False
    version: int = 1
    self_sizing: bool = False
    finds_units: bool = False
    propose: Propose | None = None
    default_batch: int = 0
    never_repeats: bool = False
    worst_seen: Callable[[State], np.ndarray] | None = None
    upgrades: Mapping[int, Callable[[State, State], State]] | None = None
    keeps_rules: bool = False

    def __post_init__(self) -> None:
        if self.propose:
            object.__setattr__(self, "never_repeats", True)
            object.__setattr__(self, "default_batch", self.default_batch or _PROPOSED_BATCH)

    def settings(
        self, preset: str = "standard", options: Mapping[str, Any] | None = None
    ) -> dict[str, Any]:
        """Return the value of every option: the preset's, unless `options` gives another."""
        if preset not in PRESETS:
            raise ValueError(f"preset must be 'standard' or 'paper', but is {preset!r}.")
        declared = {**self.options, **self.shared_options}
        values = {
            name: option.paper if preset == "paper" and option.paper is not None else option.default
            for name, option in declared.items()
        }
        for name, value in (options or {}).items():
            if name not in declared:
                raise ValueError(
                    f"{self.name} has no option {name!r}. Its options are {', '.join(declared)}. "
                    "The population size is pop_size, and the budget max_evals."
                )
            values[name] = declared[name].check(name, value)
        return values
