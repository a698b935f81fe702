"""Turn a table and a wish into what the surrogate's `propose` takes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from prefcore._domain.domain import Domain
from prefcore._domain.rules import as_rule_list, as_rules, described
from prefcore._experiments.sheet import read_columns
from prefcore._experiments.smoothing import smoothed
from prefcore._inputs.checks import as_count, as_number
from prefcore._inputs.warnings import ScaleWarning, warn
from prefcore._search.settings import SearchSettings
from prefcore.algorithms import surrogate
from prefcore.algorithms.evaluations import Evaluations
from prefcore.algorithms.surrogate.proposals import Goal, propose
from prefcore.files.table import InputTable
from prefcore.files.where import Limit

# Rounds are few, so a variable that has sat at a bound must be able to leave it in one of them.
_LEAST_BOX = 0.2
_UNEQUAL = 100  # beyond this ratio of two ranges, the smaller objective is as good as ignored


class Task:
    """The experiments so far and the goal. `columns` has the number of each name's column."""

    def __init__(
        self,
        table: InputTable,
        mark: str,
        columns: Mapping[str, int],
        limits: Sequence[Limit],
        *,
        radius: Any,
        step: Mapping[str, float],
        allowed: Any,
        normalize: bool = False,
        **arguments: Any,
    ) -> None:
        self._settings = settings = SearchSettings(
            algorithm=surrogate.ALGORITHM,
            pop_size=None,
            preset="standard",
            normalize=normalize,
            options={"radius": radius},
            **arguments,
        ).checked()
        self._variables, objectives = list(settings.variables or ()), settings.objectives or []
        self.whole, self._step = settings.integer, _steps(step, settings)
        # What is known beforehand need not be learned: a limit on a variable is a rule.
        named = {columns[name]: name for name in self._variables}
        rules = [f"`{named[x.column]}` {x.sign} {x.value}" for x in limits if x.column in named]
        self._allowed = as_rule_list(allowed) + rules
        limits = sorted((x for x in limits if x.column not in named), key=lambda x: x.text)
        measured = [*(columns[name] for name in objectives), *(limit.column for limit in limits)]
        self.columns = read_columns(table, [*named, *measured], mark)
        results = [self.columns[j] for j in measured if j not in named]
        self.variable_columns = list(named)
        worded = {limit.column for limit in limits if not limit.is_numeric}
        self.measured_columns = [j for j in dict.fromkeys(measured) if j not in {*named, *worded}]
        if not results:
            raise ValueError("All objectives are variables. Name a measured column in the wish.")
        self.is_spare = np.all([column.is_empty for column in self.columns.values()], axis=0)
        self.is_running = np.all([column.is_empty for column in results], axis=0) & ~self.is_spare
        self.has_failed = np.any([column.has_failed for column in results], axis=0)
        self.X = np.column_stack([self.columns[j].settings(self.is_spare) for j in named])
        self.F = np.column_stack([self.columns[columns[name]].results() for name in objectives])
        excess = [self.columns[limit.column].excess(limit) for limit in limits]
        self.G = np.column_stack([self.X[:, :0], *excess])

    @np.errstate(over="ignore", invalid="ignore")
    def next_designs(self, n: int) -> np.ndarray:
        """Propose designs. Rows and columns are sorted first, so that their order cannot matter."""
        n, settings = as_count(n, "n"), self._settings
        by_variable, by_objective = (np.argsort(names or []) for names in settings.names[::-1])
        X = self.X[:, by_variable]
        domain = self._domain(by_variable, X[~self.is_spare])
        surrogate.warn_of_size(len(domain.grain))
        seen = self._evaluations(domain.points(X), by_objective)
        pending = np.unique(domain.points(X[self.is_running]), axis=0)
        wishes = (np.atleast_2d(settings.ref_point) * settings.signs)[:, by_objective]
        radius, scale = settings.units
        goal = Goal(
            wishes=wishes,
            radius=radius,
            units=np.ones(len(by_objective)) if scale is None else scale[by_objective],
            finds_units=settings.normalize,
            seed=settings.seed,
            grain=domain.grain,
            snap=domain.snap,
            allows=domain.allows,
            reserve=domain.reserve,
            least_box=_LEAST_BOX,
        )
        if scale is None and not settings.normalize:
            self._warn_of_units()
        numbers = np.count_nonzero(~self.is_spare) + np.arange(n)
        designs = domain.designs(propose(seen, pending, numbers, goal))
        if len(designs) < n:
            warn(
                f"Only {len(designs)} of {n} designs were found that are allowed and not in the "
                "table yet. Widen the bounds, or take smaller steps."
            )
        return designs[:, by_variable.argsort()]

    def expected(self, designs: np.ndarray, column: int) -> tuple[np.ndarray, np.ndarray]:
        """Estimate a measured column at these designs, with standard deviations."""
        rows = ~(self.is_spare | self.has_failed)
        X = np.vstack([self.X[rows], designs])
        y = np.append(self.columns[column].results()[rows], np.full(len(designs), np.nan))
        is_wanted = np.arange(len(X)) >= rows.sum()
        mean, deviation = smoothed(X, np.zeros(len(X)), y, is_wanted)
        return mean[is_wanted], deviation[is_wanted]

    def _domain(self, order: np.ndarray, earlier: np.ndarray) -> Domain:
        lower, upper = np.transpose(self._settings.bounds)
        lower[self.whole] = np.ceil(lower[self.whole])
        rules = as_rules(self._allowed, self._variables, len(order), self.whole).reordered(order)
        domain = Domain(lower[order], upper[order], self._step[order], rules, earlier)
        if self._allowed:
            domain.require_room(described(self._allowed))
        return domain

    def _evaluations(self, points: np.ndarray, by_objective: np.ndarray) -> Evaluations:
        F = (self.F * self._settings.signs)[:, by_objective]
        CV = np.where(self.has_failed, np.inf, np.nansum(np.maximum(self.G, 0), axis=1))
        rows = np.lexsort(np.column_stack([points, F, self.G, CV]).T)
        rows = rows[~(self.is_running | self.is_spare)[rows]]
        # Like earlier work, they have negative numbers: a table does not say what came first.
        return Evaluations(points[rows], F[rows], self.G[rows], CV[rows], np.arange(-len(rows), 0))

    def _warn_of_units(self) -> None:
        complete = self.F[~np.isnan(self.F).any(axis=1)]
        ranges = np.ptp(complete, axis=0) if len(complete) > 2 else np.zeros(1)
        if ranges.max() > _UNEQUAL * ranges.min() > 0:
            warn(
                f"The ranges of the objectives differ {ranges.max() / ranges.min():,.0f}-fold, so "
                "the largest will decide alone. Give scale= or a radius for each objective.",
                ScaleWarning,
            )


def _steps(step: Mapping[str, float], settings: SearchSettings) -> np.ndarray:
    """Return each variable's step, which is 0 if it is real."""
    variables = list(settings.variables or ())
    if not isinstance(step, Mapping) or not set(step) <= set(variables):
        raise ValueError(f"step must give a number for some of {variables}, but is {step!r}.")
    steps = 1.0 * np.isin(np.arange(len(variables)), settings.integer)
    for name, size in step.items():
        j, size = variables.index(name), as_number(size, f"The step of {name!r}")
        lower, upper = settings.bounds[j]
        if size <= 0 or (steps[j] and size % 1) or 0 < upper - lower < size * (1 - 1e-9):
            raise ValueError(
                f"The step of {name!r} is {size:g}. It must be above 0, within the range of "
                f"{upper - lower:g}, and whole if the variable is."
            )
        steps[j] = size
    return steps
