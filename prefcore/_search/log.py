"""What a search notes beyond outcomes: why evaluations failed and, on request, every evaluation."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from prefcore._inputs.names import Names, distinct

if TYPE_CHECKING:
    import pandas as pd

_NOT_FINITE = "returned NaN or infinity"
_MOST_KINDS, _LONGEST_EXAMPLE = 5, 300


@dataclass
class Log:
    """All of it is plain data, so that it is the same whether or not it went through a file."""

    first_id: int
    # A line of JSON per evaluation, if the history is kept.
    history: list[str] | None = None
    # By kind: how many evaluations failed so, and the id and message of the first.
    failures: dict[str, dict[str, Any]] = field(default_factory=dict)
    # By id: what is known of the evaluations of the open batch.
    pending: dict[int, dict[str, Any]] = field(default_factory=dict)

    def note_values(self, id: int, constraints: Any, extras: Mapping[Any, Any]) -> None:
        if constraints is not None and not isinstance(constraints, Mapping):
            constraints = {f"g{j + 1}": value for j, value in enumerate(np.ravel(constraints))}
        self.pending[id] = {"constraints": _plain(constraints or {}), "extras": _plain(extras)}

    def note_failure(self, id: int, kind: str, message: str) -> None:
        self.pending[id] = {"kind": kind, "error": message}

    def add(self, first_id: int, X: np.ndarray, F: np.ndarray, CV: np.ndarray) -> None:
        """Take in rows that the archive has just numbered. A violation of NaN marks a gap."""
        for row, violation in enumerate(CV.tolist()):
            id = first_id + row
            notes = self.pending.pop(id, {})
            if id < self.first_id or math.isnan(violation):
                continue
            if violation == math.inf:
                kind, error = notes.pop("kind", _NOT_FINITE), notes.setdefault("error", _NOT_FINITE)
                self.failures.setdefault(kind, {"count": 0, "id": id, "error": error})["count"] += 1
            if self.history is not None:
                values = {"id": id, "x": X[row].tolist(), "f": F[row].tolist(), "CV": violation}
                self.history.append(json.dumps(values | notes))

    @property
    def has_errors(self) -> bool:
        return bool(self.failures.keys() - {_NOT_FINITE})

    def summary(self, n_added: int) -> str:
        """Say how many evaluations failed, and why."""
        kinds = sorted(self.failures.items(), key=lambda item: -item[1]["count"])
        total = sum(first["count"] for _, first in kinds)
        lines = [
            f"{total:,} of {n_added - self.first_id:,} evaluations failed, and count as spent and "
            "infeasible:"
        ]
        for kind, first in kinds[:_MOST_KINDS]:
            example = f" (id {first['id']}: {first['error'][:_LONGEST_EXAMPLE]})"
            lines.append(f"- {first['count']:,} {kind}{example * (kind != _NOT_FINITE)}")
        if rare := sum(first["count"] for _, first in kinds[_MOST_KINDS:]):
            lines.append(f"- {rare:,} failed in other ways")
        where = "With history=True, result.history" if self.history is None else "result.history"
        return "\n".join([*lines, f"{where} lists each."])

    def as_bytes(self) -> np.ndarray:
        """Return lines of JSON: one with all but the history, and then those of the history."""
        head = vars(self) | {"history": self.history is not None, "pending": self.pending.copy()}
        return np.frombuffer("\n".join([json.dumps(head), *(self.history or ())]).encode(), "u1")

    @classmethod
    def from_bytes(cls, stored: np.ndarray) -> Self:
        first_line, *history = stored.tobytes().decode().split("\n")
        head = json.loads(first_line)
        pending = {int(id): notes for id, notes in head["pending"].items()}
        return cls(
            head["first_id"], history if head["history"] else None, head["failures"], pending
        )


def _plain(value: Any) -> Any:
    """Return what JSON can hold of a value, and otherwise its text."""
    if isinstance(value, Mapping):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return value if isinstance(value, int | float | str | None) else str(value)


def history_frame(history: Iterable[str], names: Names, n_var: int, n_obj: int) -> "pd.DataFrame":
    """Make a table of the lines of a history."""
    import pandas as pd

    rows = [json.loads(line) for line in history]
    objectives, variables = names.columns(n_obj, n_var)
    X = np.reshape([row["x"] for row in rows], (-1, n_var))
    F = np.reshape([row["f"] for row in rows], (-1, n_obj))
    constraints, extras = (
        pd.DataFrame([row.get(part, {}) for row in rows]) for part in ("constraints", "extras")
    )
    # Where names clash, the earlier of these keeps its name.
    *_, id, violation, error = taken = distinct([*objectives, *variables, "id", "CV", "error"])
    others = distinct([*taken, *constraints.columns, *extras.columns])[len(taken) :]
    n_constraints = len(constraints.columns)
    constraints.columns, extras.columns = others[:n_constraints], others[n_constraints:]
    return pd.DataFrame(
        {
            id: np.array([row["id"] for row in rows], np.int64),
            **dict(zip(variables, X.T, strict=True)),
            **dict(zip(objectives, F.T, strict=True)),
            **constraints,
            violation: np.array([row["CV"] for row in rows], float),
            error: pd.Series([row.get("error") for row in rows], dtype=object),
            **extras,
        }
    )
