"""Match stored rows with what a plan asks for."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from prefcore.study.identity import Task, canonical
from prefcore.study.indicators import name_in
from prefcore.study.planning.plan import Plan
from prefcore.study.storage.store import batch_table, coded


class Ledger:
    """One slot for each distinct value of a plan; a slot is NaN until its value is known.

    A slot's key is one integer that numbers its set-up, run, rule, radius, checkpoint and
    indicator, so matching a million rows is a binary search and not a join on text.
    """

    def __init__(self, plan: Plan) -> None:
        self._cells = plan._cells
        measures = [measure for cell in self._cells for measure, _ in cell.rows.values()]
        self._setups = {cell.setup.key: cell.setup for cell in self._cells}
        self._earlier: dict[str, str] = {}
        self._axes = {
            "setup": pd.Index(list(self._setups)),
            "run": pd.RangeIndex(max(cell.runs for cell in self._cells)),
            "selection": pd.Index([measure.rule.key for measure in measures]).unique(),
            "radius": pd.Index([measure.radius for measure in measures]).unique(),
            "evaluations": pd.Index([measure.evaluations for measure in measures]).unique(),
            "indicator": pd.Index(plan._indicators),
        }
        self._shape = tuple(len(axis) for axis in self._axes.values())
        self._keys_per_run = int(np.prod(self._shape[2:]))
        measure_keys = np.ravel_multi_index(
            (
                self._axes["selection"].get_indexer([measure.rule.key for measure in measures]),
                self._axes["radius"].get_indexer([measure.radius for measure in measures]),
                self._axes["evaluations"].get_indexer(
                    [measure.evaluations for measure in measures]
                ),
            ),
            self._shape[2:5],
        )
        self._measures = {
            key * self._shape[5] + i: measure._replace(indicator=indicator)
            for key, measure in dict(zip(measure_keys.tolist(), measures, strict=True)).items()
            for i, indicator in enumerate(plan._indicators)
        }

        # A line is one row of a cell; the table has it once for each of its runs.
        runs = np.array([runs for cell in self._cells for _, runs in cell.rows.values()])
        self._cell_of_line = np.repeat(
            np.arange(len(self._cells)), [len(cell.rows) for cell in self._cells]
        )
        self._line = np.repeat(np.arange(len(runs)), runs)
        self._run = np.arange(runs.sum()) - np.repeat(runs.cumsum() - runs, runs)
        setups = self._axes["setup"].get_indexer([cell.setup.key for cell in self._cells])
        searches = setups[self._cell_of_line][self._line] * self._shape[1] + self._run
        sets, self._set_of_row = np.unique(
            searches * self._keys_per_run + measure_keys[self._line] * self._shape[5],
            return_inverse=True,
        )
        self._keys = (sets[:, None] + np.arange(self._shape[5])).ravel()
        self.all_values = np.full(len(self._keys), np.nan, dtype=np.float32)

    @property
    def n_missing(self) -> int:
        return int(np.isnan(self.all_values).sum())

    def require_complete(self, folder: object) -> None:
        if self.n_missing:
            raise ValueError(
                f"{folder} lacks {self.n_missing:,} of its plan's {len(self._keys):,} values: the "
                "study is unfinished, or was run with another version of an algorithm or a "
                "problem. Run it again to compute them."
            )

    def accept_earlier_weights(self) -> None:
        """Also match runs from when large populations had pymoo's weights, to read a folder."""
        changed = {key: setup for key, setup in self._setups.items() if setup.weights}
        self._earlier = {replace(setup, weights=None).key: key for key, setup in changed.items()}

    def slots(self, table: pa.Table) -> np.ndarray:
        """Return the slot of each stored row, or -1 where the plan does not ask for it."""
        positions = []
        for name, axis in self._axes.items():
            if pa.types.is_dictionary(table[name].type):
                codes, texts = coded(table, name)
                texts = list(map(self._todays_key, texts)) if name == "setup" else texts
                positions.append(axis.get_indexer(texts)[codes])
            else:
                positions.append(axis.get_indexer(table[name].to_numpy()))
        rows = np.flatnonzero(np.logical_and.reduce([position >= 0 for position in positions]))
        keys = np.ravel_multi_index([position[rows] for position in positions], self._shape)
        nearest = np.searchsorted(self._keys, keys).clip(max=len(self._keys) - 1)
        slots = np.full(table.num_rows, -1)
        slots[rows] = np.where(self._keys[nearest] == keys, nearest, -1)
        return slots

    def _todays_key(self, stored: str) -> str:
        """Recognize a set-up that was stored before its algorithm got another option."""
        if stored in self._setups or stored in self._earlier:
            return self._earlier.get(stored, stored)
        rest, settings = _apart(stored)
        matches = (key for key in self._by_rest[rest] if self._setups[key].continues(settings))
        return next(matches, stored)

    @cached_property
    def _by_rest(self) -> dict[str, list[str]]:
        keys = defaultdict(list)
        for key in self._setups:
            keys[_apart(key)[0]].append(key)
        return keys

    def fill(self, table: pa.Table) -> pa.Table:
        """Fill empty slots from stored rows, and return the rows that were used."""
        slots = self.slots(table)
        rows = np.flatnonzero((slots >= 0) & np.isnan(self.all_values[slots]))
        slots, first = np.unique(slots[rows], return_index=True)
        used = table.take(rows[first])
        self.all_values[slots] = used["value"].to_numpy()
        return used

    def values(self, task: Task) -> np.ndarray:
        """Return the values of a task of this plan."""
        rows = batch_table([task], np.zeros(len(task.measures), np.float32), provenance="")
        return self.all_values[self.slots(rows)]

    def missing_tasks(self) -> list[Task]:
        """Return one task for each run that lacks a value, in the order of the plan."""
        return list(self._tasks(self._keys[np.isnan(self.all_values)]))

    def _tasks(self, keys: np.ndarray) -> Iterator[Task]:
        searches, measure_keys = np.divmod(keys, self._keys_per_run)
        searches, starts = np.unique(searches, return_index=True)
        setups = list(self._setups.values())
        for search, wanted in zip(
            searches.tolist(), np.split(measure_keys, starts)[1:], strict=True
        ):
            setup, run = divmod(search, self._shape[1])
            yield Task(setups[setup], run, tuple(self._measures[key] for key in wanted.tolist()))

    def frame(self) -> pd.DataFrame:
        """Return the tidy table of the values that are known."""
        values = self.all_values.reshape(-1, self._shape[5])[self._set_of_row]
        known = ~np.isnan(values).any(axis=1)
        line = self._line[known]
        cell = self._cell_of_line[line]
        names = pd.DataFrame(each.columns for each in self._cells)
        labels, checkpoints, radii = zip(
            *(name for each in self._cells for name in each.rows), strict=True
        )
        scores = zip(self._axes["indicator"], values[known].T, strict=True)
        fronts = ["pooled" if each.setup.instance.long_runs else "known" for each in self._cells]
        return pd.DataFrame(
            {
                **{key: _spread(names[key].tolist(), cell) for key in names},
                "run": self._run[known],
                "evaluations": _spread(checkpoints, line),
                "radius": _spread(radii, line),
                "solution_set": _spread(labels, line),
                **{name_in(key): column.astype(np.float64) for key, column in scores},
                **({"front": _spread(fronts, cell)} if "pooled" in fronts else {}),
            },
            copy=False,
        )


@lru_cache(maxsize=20_000)
def _apart(key: str) -> tuple[str, dict[str, Any]]:
    """Split a set-up's key into its settings and all the rest."""
    rest = json.loads(key)
    settings = rest.pop("settings")
    return canonical(rest), settings


def _spread(values: Sequence[Any], positions: np.ndarray) -> pd.Series:
    return pd.Series(pd.Index(values).take(positions))
