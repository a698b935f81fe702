"""What `prefcore select` does about noise: pick by estimates, or warn that it would be wise."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from prefcore._experiments.estimates import estimates
from prefcore._experiments.sheet import read_columns, side_of
from prefcore._inputs.warnings import warn
from prefcore.files import SolutionFile
from prefcore.files.columns import resolve
from prefcore.files.numbers import to_numbers
from prefcore.files.table import count, fold
from prefcore.files.where import COMPARISONS, parse_limit, split_limit, word
from prefcore.files.writing import Excerpt

_SAFE_SIDE = 1.645  # in standard deviations: the end of a 90% interval
# Columns in which replicates differ, though they are the same design.
_BOOKKEEPING = re.compile(
    r"(run|sample|trial|test|exp(eriment)?|rep(licate|eat|etition)?|batch|fold|row)?(id|no\.?|#)?"
    r"|(random)?seed|index|unnamed:0|date|day|week|timestamp|operator|notes?|comments?|remarks?"
)
_MOST_ROWS, _MOST_REPLICATES = 20_000, 30  # beyond these, it is the log of a search


def is_inequality(limit: str) -> bool:
    return split_limit(limit)[2] not in ("==", "!=")


class Estimated:
    """`solutions` has estimates for objective values, and only rows that are safely in the limits.

    The rows that break a limit inform the models too.
    """

    def __init__(self, measured: SolutionFile, variables: Any, limits: list[str]) -> None:
        table, mark = measured._table, measured._mark
        variables = resolve(table, variables, "--estimate-from")
        inequalities = [parse_limit(text, table) for text in limits if is_inequality(text)]
        limited = [limit.column for limit in inequalities if limit.column not in variables]
        results = list(dict.fromkeys([*measured._columns, *limited]))
        results = [j for j in results if j not in variables]  # a variable is known exactly
        columns = read_columns(table, [*variables, *results], mark, measured.lines)
        found = estimates([columns[j] for j in variables], [columns[j] for j in results])
        by_column = dict(zip(results, found, strict=True))

        def value(column: int, deviations: float = 0.0) -> np.ndarray:
            if column not in by_column:
                return columns[column].results()
            mean, deviation = by_column[column]
            return mean + deviations * np.nan_to_num(deviation)

        F = np.column_stack([value(j) for j in measured._columns])
        verdicts = {"marked as failed": ~np.isnan(F).any(axis=1)}
        for limit in inequalities:
            doubted = value(limit.column, _SAFE_SIDE * side_of(limit))
            holds = COMPARISONS[limit.sign](doubted, float(limit.bound(table, mark)))
            verdicts[f'not safely meeting "{limit.text}"'] = holds
        is_kept, reasons = np.ones(len(F), bool), []
        for reason, holds in verdicts.items():
            if number := int((is_kept & ~holds).sum()):
                reasons.append(f"{count(number, 'row')} {reason}")
            is_kept &= holds
        if not is_kept.any():
            raise ValueError(
                f"no usable row is left: {', '.join(reasons)}. A limit must hold by {_SAFE_SIDE} "
                "standard deviations of its estimate. Measure more, or loosen it."
            )
        names = ", ".join(repr(table.label(j)) for j in results)
        notes = [f"Estimated from {count(len(F), 'row')}: {names}."]
        notes += [f"Left out: {reason}." for reason in reasons]
        lines = measured.lines[is_kept]
        self.solutions = replace(
            measured, F=F[is_kept], lines=lines, notes=(*measured.notes, *notes)
        )
        self._found = {
            j: np.vstack([both, columns[j].results()])[:, is_kept] for j, both in by_column.items()
        }

    def put_into(self, excerpt: Excerpt, rows: np.ndarray) -> None:
        """Write the estimates in the measured columns, and move the measurements beside them."""
        for column, (mean, deviation, measured) in self._found.items():
            j = excerpt.place_of(self.solutions._table, column, measured[rows])
            measurements = np.array([row[j] for row in excerpt.rows], object)
            for row, value in zip(excerpt.rows, rounded(mean[rows], deviation[rows]), strict=True):
                row[j] = value
            excerpt.append(f"{excerpt.labels[j]}_sd", rounded(deviation[rows], deviation[rows]))
            excerpt.append(f"{excerpt.labels[j]}_measured", measurements)


def rounded(values: np.ndarray, deviations: np.ndarray) -> np.ndarray:
    """Keep as many decimals as three digits of the deviation take, and leave NaN blank."""
    cells: list[float | None] = []
    for value, deviation in zip(values.tolist(), deviations.tolist(), strict=True):
        decimals = 2 - int(np.floor(np.log10(deviation))) if deviation > 0 else None
        cells.append(
            None if np.isnan(value) else value if decimals is None else round(value, decimals)
        )
    return np.array(cells, object)


def warn_of_replicates(solutions: SolutionFile, picks: np.ndarray, limits: list[str]) -> None:
    """Say if a pick's row differs from others only in what was measured."""
    table = solutions._table
    if len(solutions) > _MOST_ROWS or not table.header:
        return
    limited = [parse_limit(text, table).column for text in limits if is_inequality(text)]
    measured = {table.origin(j) for j in (*solutions._columns, *limited)}
    others = [j for j, name in enumerate(table.names) if not _BOOKKEEPING.fullmatch(fold(name))]
    others = [j for j in others if j not in measured and table.origin(j) == j]
    if not others:
        return
    design_of, names = np.zeros(len(solutions), int), []
    for column in read_columns(table, others, solutions._mark, solutions.lines).values():
        settings = to_numbers(column.cells, column.mark)
        if np.isnan(settings).any():
            settings = np.array(list(map(word, column.cells)))
        codes = np.unique(settings, return_inverse=True)[1]
        design_of = np.unique(design_of * len(codes) + codes, return_inverse=True)[1]
        names += [table.label(column.number)] * bool(codes.any())
        if np.bincount(design_of)[design_of[picks]].max() == 1:
            return
    for pick in picks if names else ():
        twins = solutions.F[design_of == design_of[pick]]
        if len(twins) <= _MOST_REPLICATES and np.ptp(twins, axis=0).any():
            warn(
                f"{table.unit} {solutions.lines[pick]} is one of {len(twins)} rows with the same "
                "settings and other results. If they repeat one experiment, it may have been "
                f'picked for its luck. Against noise, add --estimate-from "{",".join(names)}".',
                UserWarning,
            )
            return
