"""What the commands tell on standard error: how the file was read, and why rows were chosen."""

import sys
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from prefcore._inputs.likely_mistakes import outliers
from prefcore._inputs.names import IDENTIFIER
from prefcore._inputs.ties import near_repeats

if TYPE_CHECKING:
    from prefcore import Selection
    from prefcore.files import SolutionFile

_LISTED = 3


class NamedRows:
    """A file's objective values, with the names by which the library's warnings refer to them."""

    def __init__(self, solutions: "SolutionFile") -> None:
        self._solutions, self.columns = solutions, solutions.objectives

    def __array__(self, dtype: Any = None, copy: Any = None) -> np.ndarray:
        return self._solutions.F

    def name_row(self, row: int) -> str:
        """Say where the row is, and what one of its first cells calls it."""
        from prefcore.files.numbers import is_missing, is_number

        place = f"{self._solutions._table.unit} {self._solutions.lines[row]}"
        excerpt = self._solutions._excerpt([row])
        for label, cell in zip(excerpt.labels[:2], excerpt.rows[0], strict=False):
            if label in self.columns or is_missing(cell):
                continue
            if not is_number(cell):
                return f"{place} ({_shown(cell)})"
            if IDENTIFIER.fullmatch(label):
                return f"{place} ({_shown(label)} {_shown(cell)})"
        return place


def _shown(cell: Any) -> str:
    text = str(cell).strip()
    text = text if len(text) <= 60 else text[:57] + "..."
    return text if text.isprintable() else repr(text)


def _values(solutions: "SolutionFile", values: Iterable[Any], digits: int = 6) -> str:
    """List the values by name, but not those of objectives that the wish leaves open."""
    named = zip(solutions.objectives, values, strict=True)
    pairs = [(name, value) for name, value in named if value is not None and np.isfinite(value)]
    return ", ".join(f"{_shown(name)}={value:.{digits}g}" for name, value in pairs)


def _pairs(table: NamedRows, pairs: np.ndarray, verb: str) -> str:
    named = [f"{table.name_row(a)} {verb} {table.name_row(b)}" for a, b in pairs[:_LISTED]]
    return ", ".join(named + ["..."] * (len(pairs) > _LISTED))


def tell(*lines: str) -> None:
    print(*lines, sep="\n", file=sys.stderr)


def describe_file(solutions: "SolutionFile") -> list[str]:
    objectives = ", ".join(
        f"{name if name.isprintable() else repr(name)} ({'max' if maximized else 'min'})"
        for name, maximized in zip(solutions.objectives, solutions.maximize, strict=True)
    )
    return [f"Rows read: {solutions.n_read}", *solutions.notes, f"Objectives: {objectives}"]


def describe_units(solutions: "SolutionFile", options: dict[str, Any], ranges: Any) -> str:
    if np.ndim(options["radius"]):
        return f"Units: your tolerances ({_values(solutions, options['radius'])})"
    if options["scale"] is not None:
        return f"Units: your scale ({_values(solutions, options['scale'])})"
    if options["normalize"]:
        return f"Units: the ranges of the front ({_values(solutions, ranges)})"
    return "Units: raw, as in the file"


def describe_selection(
    solutions: "SolutionFile", found: "Selection", options: dict[str, Any]
) -> Iterator[str]:
    """Yield the account of the file and of `explain_selection`, which was called with `options`."""
    yield from describe_file(solutions)
    table, has_wish = NamedRows(solutions), len(found.centers) > 0
    left_out = found.ties[~np.isin(found.ties[:, 0], found.rows)]
    shortfall = ""
    if len(found.rows) < options["k"]:
        shortfall = f" (all that are {'distinct and ' * bool(len(left_out))}non-dominated)"
    if not has_wish:
        origin = "spread over the whole front"
    elif outside := len(np.setdiff1d(found.rows, found.in_roi)):
        origin = f"with {outside} added from outside the ROI, the nearest to its center"
    else:
        origin = "none added from outside the ROI"
    yield f"Non-dominated: {len(found.non_dominated)}"
    if has_wish:
        yield f"Inside the ROI: {len(found.in_roi)}"
    yield f"Chosen: {len(found.rows)}{shortfall}, {origin}"

    by_range = not has_wish and options["method"] != "greedy-igd+"
    if by_range:
        yield f"Units: the ranges of the front, in which {options['method']} spreads rows"
    else:
        yield describe_units(solutions, options, found.scale)
    if has_wish:
        yield from _describe_wish(solutions, found, options)
    if len(left_out):
        pairs = _pairs(table, left_out, "ties with")
        hint = "; --keep-ties keeps them" if "keep_ties" in options else ""
        yield f"Ties left out: {len(left_out)}; {pairs}{hint}"
    elif len(found.ties):
        yield f"Ties kept: {len(found.ties)}; {_pairs(table, found.ties, 'ties with')}"
    front = found.non_dominated
    if len(near := near_repeats(solutions.F[front], front.searchsorted(found.rows))):
        pairs = _pairs(table, front[near], "and")
        yield f"Picks that are practically equal, differing only by rounding: {pairs}"
    if not (by_range or options["normalize"]):  # where the ranges matter, this is a warning
        yield from (f"Note: {finding}." for finding in outliers(table, solutions.F, front))


def _describe_wish(
    solutions: "SolutionFile", found: "Selection", options: dict[str, Any]
) -> Iterator[str]:
    region, radius = options.get("region", "closest"), options["radius"]
    if region == "dominance":
        yield "Region: dominance, which has no radius"
    else:
        reach = "the tolerances" if np.ndim(radius) else f"{radius:g} units"
        yield f"Region: {region}, within {reach} of the center"
    for center in dict.fromkeys(found.centers.tolist()):
        hint = "" if options.get("keep_center", True) else "; --keep-center includes it"
        yield (
            f"Center: {NamedRows(solutions).name_row(center)}, with "
            f"{_values(solutions, solutions.F[center], 10)}; "
            + ("chosen" if center in found.rows else f"not chosen{hint}")
        )
    meeting = found.meets_wish
    line = f"Meet the wish: {len(meeting)} {'row' if len(meeting) == 1 else 'rows'}"
    if n_chosen := np.isin(meeting, found.rows).sum():
        line += f", {n_chosen} chosen"
    elif len(meeting):
        line += ", not chosen" if len(meeting) == 1 else ", none chosen"
        if "region" in options and (flags := _flags_to_meet(found, options)):  # not in prefpp
            line += f"; {flags} includes one"
    yield line
    if not len(meeting) and "region" in options:
        yield from _what_to_give_up(solutions, found, options["ref_point"])


def _what_to_give_up(solutions: "SolutionFile", found: "Selection", wishes: Any) -> Iterator[str]:
    for wish, values, center in zip(wishes, found.concessions, found.centers, strict=True):
        which = f" for {_values(solutions, wish)}" * (len(wishes) > 1)
        offers = [
            f"{_shown(name)} can be {value:.10g}"
            for name, value in zip(solutions.objectives, values, strict=True)
            if not np.isnan(value)
        ]
        if offers:
            yield f"To give up{which}: keep the rest of the wish, and {', or '.join(offers)}"
            continue
        gaps = solutions.F[center] - np.array(wish, float)
        misses = np.where(np.where(solutions.maximize, -gaps, gaps) > 0, np.abs(gaps), np.nan)
        yield (
            f"To give up{which}: no one objective is enough; the center misses the wish by "
            f"{_values(solutions, misses)}"
        )


def _flags_to_meet(found: "Selection", options: dict[str, Any]) -> str:
    """Return what to add so that a row that meets the wish is chosen."""
    if options["k"] < len(found.centers):
        return ""
    flags = ["--region achievement"] * (not np.isin(found.centers, found.meets_wish).any())
    return " ".join(flags + ["--keep-center"] * (not options["keep_center"]))
