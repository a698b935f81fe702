"""Match stored rows with what a plan asks for."""

import json
from collections import defaultdict
from dataclasses import replace
from functools import cache, cached_property, lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from prefcore.study.identity import Setup, canonical
from prefcore.study.indicators import earlier_key, name_in
from prefcore.study.planning.cells import Task
from prefcore.study.planning.plan import Plan
from prefcore.study.storage.store import batch_table, coded

# The stored columns that tell one solution set from another.
_SET = ["setup", "run", "selection", "radius", "evaluations"]
# A line is one row of a cell. The table of results has it once for each of its runs.
_LINE = ["cell", "setup", "selection", "label", "evaluations", "radius", "measure", "runs"]
# The algorithms of which a release stored scores, and which have changed since.
_REVISED = ("auto", "prefcore.beyond.auto:_REDUCED")


class PlanValues:
    """One slot for each distinct value of a plan; a slot is NaN until its value is known.

    `all_values` has a row for each solution set, and a column for each indicator.
    """

    def __init__(self, plan: Plan) -> None:
        self._cells, self._indicators = plan.expansion.cells, pd.Index(plan.expansion.indicators)
        self._setups = {cell.setup.key: cell.setup for cell in self._cells}
        self._earlier: dict[str, str] = {}
        self._earlier_versions: dict[str, int] = {}
        # Earlier releases stored no hash of a user's solution set, and less of an indicator's.
        rules = {m.rule.key: m.rule for cell in self._cells for m, _ in cell.rows.values()}
        self._todays_names = {replace(rule, code=None).key: key for key, rule in rules.items()}
        self._todays_names |= {earlier_key(key): key for key in self._indicators}
        records = [
            (number, cell.setup.key, measure.rule.key, *name, measure, runs)
            for number, cell in enumerate(self._cells)
            for name, (measure, runs) in cell.rows.items()
        ]
        self._lines = lines = pd.DataFrame(records, columns=_LINE)
        for name in ("setup", "selection"):  # sorting then keeps the order of the plan
            lines[name] = pd.Categorical(lines[name], lines[name].unique())
        rows = lines.drop(columns=["label", "measure"]).take(lines.index.repeat(lines["runs"]))
        self._rows = rows.assign(run=rows.groupby(level=0).cumcount()).reset_index(names="line")
        sets = self._rows.groupby(_SET, observed=True)
        self._set_of_row, self._line_of_set = sets.ngroup().to_numpy(), sets["line"].first()
        self.all_values = np.full((sets.ngroups, len(self._indicators)), np.nan, np.float32)

    @property
    def n_missing(self) -> int:
        return int(np.isnan(self.all_values).sum())

    def require_complete(self, folder: object) -> None:
        if self.n_missing:
            raise ValueError(
                f"{folder} lacks {self.n_missing:,} of its plan's {self.all_values.size:,} values: "
                "the study is unfinished, or was run with another version of an algorithm or a "
                "problem. Run it again to compute them."
            )

    def accept_earlier_weights(self) -> None:
        """Also match runs from when large populations had pymoo's weights, to read a folder."""
        changed = {key: setup for key, setup in self._setups.items() if setup.weights}
        self._earlier = {replace(setup, weights=None).key: key for key, setup in changed.items()}

    def accept_earlier_versions(self, table: pa.Table) -> dict[str, int]:
        """Also match an earlier version of "auto", to read a folder. Return which.

        Only one version of an algorithm is ever matched: the latest that has values of this plan.
        """
        latest = self._todays_versions
        codes, keys = coded(table, "setup")
        setups = [json.loads(key) for key in keys]
        stored = [(setup["algorithm"], setup["algorithm_version"]) for setup in setups]
        for name, today in latest.items():
            for version in range(today, 0, -1):
                self._earlier_versions[name] = version
                rows = np.array([each == (name, version) for each in stored], bool)[codes]
                if (self.slots(table.filter(rows)) >= 0).any():
                    break
            else:
                self._earlier_versions[name] = today
        return {name: old for name, old in self._earlier_versions.items() if old < latest[name]}

    def slots(self, table: pa.Table) -> np.ndarray:
        """Return the slot of each stored row, or -1 where the plan does not ask for it."""
        codes, keys = coded(table, "setup")
        todays_keys = {key: self._todays_key(key) for key in keys}
        # Most rows of a shipped study are of other set-ups, and need not be looked up one by one.
        is_planned = np.array([todays_keys[key] in self._setups for key in keys], bool)[codes]
        slots = np.full(table.num_rows, -1)
        if is_planned.any():
            stored = table.filter(is_planned).to_pandas()
            stored["setup"] = stored["setup"].map(todays_keys)
            slots[is_planned] = self._slots_of(stored)
        return slots

    def _slots_of(self, stored: pd.DataFrame) -> np.ndarray:
        for column in ("selection", "indicator"):
            stored[column] = stored[column].map(lambda key: self._todays_names.get(key, key))
        # This is a merge that keeps its hash table, since a study calls it for every batch.
        sets = self._line_of_set.index.get_indexer(pd.MultiIndex.from_frame(stored[_SET]))
        columns = self._indicators.get_indexer(stored["indicator"])
        return np.where((sets < 0) | (columns < 0), -1, sets * len(self._indicators) + columns)

    def _todays_key(self, stored: str) -> str:
        """Recognize a set-up that was stored before it got another option, or a hash of code."""
        if self._earlier_versions:
            stored = self._with_todays_version(stored)
        if stored in self._setups or stored in self._earlier:
            return self._earlier.get(stored, stored)
        rest, parts = _apart(stored)
        matches = (key for key in self._by_rest[rest] if _fits(self._setups[key], **parts))
        return next(matches, stored)

    def _with_todays_version(self, stored: str) -> str:
        parts = json.loads(stored)
        if self._earlier_versions.get(parts["algorithm"]) != parts["algorithm_version"]:
            return stored
        return canonical(parts | {"algorithm_version": self._todays_versions[parts["algorithm"]]})

    @cached_property
    def _todays_versions(self) -> dict[str, int]:
        return {
            setup.algorithm: setup.algorithm_version
            for setup in self._setups.values()
            if setup.algorithm in _REVISED
        }

    @cached_property
    def _by_rest(self) -> dict[str, list[str]]:
        keys = defaultdict(list)
        for key in self._setups:
            keys[_apart(key)[0]].append(key)
        return keys

    def fill(self, table: pa.Table) -> pa.Table:
        """Fill empty slots from stored rows, and return the rows that were used."""
        slots = self.slots(table)
        rows = np.flatnonzero((slots >= 0) & np.isnan(self.all_values.flat[slots]))
        slots, first = np.unique(slots[rows], return_index=True)
        used = table.take(rows[first])
        self.all_values.flat[slots] = used["value"].to_numpy()
        return used

    def values(self, task: Task) -> np.ndarray:
        """Return the values of a task of this plan."""
        rows = batch_table([task], np.zeros(len(task.measures), np.float32), provenance="")
        return self.all_values.flat[self.slots(rows)]

    def missing_tasks(self) -> list[Task]:
        """Return one task for each run that lacks a value, in the order of the plan."""
        sets, columns = np.nonzero(np.isnan(self.all_values))
        missing = self._line_of_set.iloc[sets].reset_index()
        cells, measures = self._lines["cell"].tolist(), self._lines["measure"].tolist()
        with_indicator = cache(lambda line, key: measures[line]._replace(indicator=key))
        keys = self._indicators.to_numpy()[columns]
        wanted = list(map(with_indicator, missing["line"], keys))
        firsts = missing.drop_duplicates(["setup", "run"])
        spans = pairwise([*firsts.index, len(missing)])
        tasks = []
        for line, run, (start, stop) in zip(firsts["line"], firsts["run"], spans, strict=True):
            cell = self._cells[cells[line]]
            tasks.append(Task(cell.setup, cell.instance, run, tuple(wanted[start:stop])))
        return tasks

    def frame(self) -> pd.DataFrame:
        """Return the tidy table of the values that are known."""
        values = self.all_values[self._set_of_row].astype(float)
        known = ~np.isnan(values).any(axis=1)
        rows = self._rows[known].reset_index(drop=True)
        cells = pd.DataFrame(cell.columns for cell in self._cells)
        table = cells.take(rows["cell"]).reset_index(drop=True)
        table[["run", "evaluations", "radius"]] = rows[["run", "evaluations", "radius"]]
        table["solution_set"] = self._lines["label"].array.take(rows["line"])
        table[list(map(name_in, self._indicators))] = values[known]
        fronts = pd.Index(["pooled" if c.instance.long_runs else "known" for c in self._cells])
        return table.assign(front=fronts.take(rows["cell"])) if "pooled" in fronts else table


def _fits(
    setup: Setup, settings: dict[str, Any], algorithm_code: int | None, problem_code: int | None
) -> bool:
    # A new option is an edit too, but one that is promised to keep the stored runs.
    has_new_option = settings.keys() < setup.settings.keys()
    is_same_algorithm = has_new_option or algorithm_code in (None, setup.algorithm_code)
    is_same_problem = problem_code in (None, setup.problem_code)
    return setup.continues(settings) and is_same_algorithm and is_same_problem


@lru_cache(maxsize=20_000)
def _apart(key: str) -> tuple[str, dict[str, Any]]:
    """Split a set-up's key into what must be equal, and the parts that `_fits` judges."""
    rest = json.loads(key)
    parts = {name: rest.pop(name, None) for name in ("settings", "algorithm_code", "problem_code")}
    return canonical(rest), parts
