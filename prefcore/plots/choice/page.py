"""Put the non-dominated rows, a start and the scripts into one HTML file."""

import html
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

import numpy as np

from prefcore._inputs.checks import as_count, as_points, as_signs
from prefcore._inputs.names import IDENTIFIER, PerObjective, by_position, in_order
from prefcore._inputs.preference import as_partial_wishes, as_wished_units, with_spare_units
from prefcore._inputs.ties import repeats
from prefcore._kernels.geometry import extent
from prefcore._kernels.random import stream
from prefcore.selection import non_dominated, select

MOST_ROWS, MOST_PICKS, _MOST_OBJECTIVES, _MOST_ITERATIONS = 50_000, 100, 10, 100_000
FIRST_K = 5
_LARGEST = 1e60  # beyond it, a value over a tiny tolerance could overflow when it is squared
_OWN_SCRIPTS = ("words", "decide", "chart", "tables", "leaving", "view")
_SCRIPTS = ("saving", "explorer/selection", *(f"choice/{name}" for name in _OWN_SCRIPTS))


@dataclass(frozen=True, kw_only=True)
class Designs:
    """The rows that a page holds, and how its command refers to their table."""

    title: str
    columns: Sequence[str]
    cells: Sequence[Sequence[Any]]
    places: Sequence[str]  # the rows' names, if no column has any
    F: np.ndarray
    objectives: Sequence[int]  # among the columns
    units: Sequence[str]
    keys: Sequence[str]  # of the objectives, as the command writes them
    command: str  # up to the wish
    is_python: bool


def choice_html(
    table: Any,
    ref_point: PerObjective | None = None,
    k: int = FIRST_K,
    radius: PerObjective | None = None,
    *,
    maximize: PerObjective = False,
    scale: PerObjective | None = None,
    normalize: bool = False,
    region: str = "closest",
    keep_center: bool = False,
    keep_ties: bool = False,
    method: str = "idss",
    iterations: int = 10_000,
    seed: int = 0,
) -> str:
    """Return a page on which a person changes the wish, sees the picks, and keeps a shortlist.

    Show it with ``IPython.display.HTML``, or write it to a file in UTF-8. It needs no network, and
    holds **every column of the non-dominated rows**. Its picks are those of `prefcore.select`.

    Parameters
    ----------
    table : DataFrame or array_like of shape (n, n_obj)
        Two to ten objectives, and at most 50,000 non-dominated rows. The first column of distinct
        texts names the rows, or else the index does.
    ref_point : array_like or dict, optional
        One wish to start from. Its keys say which columns are the objectives. Without one, all
        columns of numbers are. Then, or if all its values are None, the page starts at a design
        that is balanced among them.
    k : int, default 5
        At most 100.
    radius : float or one tolerance per objective, optional
        If no units are given, the tolerances are about a tenth of the front's ranges.
    maximize, scale, normalize, region, keep_center, keep_ties, method, iterations, seed
        As in `prefcore.select`. The only `method` is "idss".

    Examples
    --------
    >>> import pandas as pd
    >>> pumps = pd.DataFrame({"name": ["A", "B"], "cost": [1200, 1500], "flow": [61, 70]})
    >>> choice_html(pumps, {"cost": 1300, "flow": 70}, maximize="flow")[:15]
    '<!doctype html>'
    """
    import pandas as pd

    command = ""
    if not isinstance(table, pd.DataFrame):
        points = as_points(table)
        table = pd.DataFrame(points, columns=[f"f{j + 1}" for j in range(points.shape[1])])
        command = f"table = pd.DataFrame(table, columns={list(table)})\n"
    if not table.columns.is_unique:
        raise ValueError(f"Some of the columns {list(table)} have the same name. Rename them.")
    radius, scale = (
        with_spare_units(ref_point, radius, scale) if _has_values(ref_point) else (radius, scale)
    )
    numbers = table.select_dtypes("number") if ref_point is None else table
    F, ref_point = by_position(numbers, ref_point=ref_point)
    radius, scale, maximize = in_order(list(F), radius=radius, scale=scale, maximize=maximize)
    options: dict[str, Any] = {"k": k, "method": method, "iterations": iterations, "seed": seed}
    options |= {"region": region, "keep_center": keep_center, "keep_ties": keep_ties}
    options |= {"radius": radius, "scale": scale, "normalize": normalize, "maximize": maximize}
    points = as_points(F)
    options = starting_options(points, ref_point=ref_point, **options)
    select(F, **options)  # for its checks and warnings
    rows = held_rows(points, options)
    held, unit = table.iloc[rows], table.index.name or "row"
    designs = Designs(
        title="Choose a design",
        columns=list(map(str, table)),
        cells=held.astype(object).where(held.notna(), None).to_numpy().tolist(),
        places=[each if isinstance(each, str) else f"{unit} {each}" for each in held.index],
        F=points[rows],
        objectives=[list(table).index(name) for name in F],
        units=[""] * F.shape[1],
        keys=[repr(name) for name in F],
        command=command,
        is_python=True,
    )
    return page(designs, options)


def _has_values(ref_point: Any) -> bool:
    entries = list(ref_point.values()) if isinstance(ref_point, Mapping) else ref_point
    return not np.equal(np.array(entries, object), np.array(None)).all()


def starting_options(F: np.ndarray, **options: Any) -> dict[str, Any]:
    """Refuse what a page cannot follow, and fill in a wish and units where there are none."""
    signs = as_signs(options["maximize"], F.shape[1])
    has_wish = _has_values(options["ref_point"])
    n_wishes = len(as_partial_wishes(options["ref_point"], len(signs))) if has_wish else 1
    front = F[non_dominated(F, maximize=signs < 0)] * signs
    n_iterations = as_count(options.get("iterations", 0), "iterations", 0)
    refusals = {
        f"2 to {_MOST_OBJECTIVES} objectives": not 2 <= len(signs) <= _MOST_OBJECTIVES,
        "one reference point": n_wishes > 1,
        'the method "idss"': options["method"] != "idss",
        f"a k of at most {MOST_PICKS}": as_count(options["k"], "k") > MOST_PICKS,
        f"at most {_MOST_ITERATIONS:,} iterations": n_iterations > _MOST_ITERATIONS,
        f"values below {_LARGEST:g}": np.abs(front).max(initial=0) > _LARGEST,
        "at least one row": not len(F),
    }
    if needs := [need for need, is_unmet in refusals.items() if is_unmet]:
        raise ValueError(f"A page needs {' and '.join(needs)}. Change that, or select without one.")
    low, span = extent(front)
    if not has_wish:
        balanced = front[((front - low) / span).max(axis=1).argmin()]
        # Rounded for the worse, so that it is met.
        steps = 10.0 ** (np.floor(np.log10(span)) - 2)
        rounded = np.array([float(f"{each:.12g}") for each in np.ceil(balanced / steps) * steps])
        wish = np.maximum(rounded, balanced) * signs + 0.0
        options |= {"ref_point": [wish.tolist()], "keep_center": True}
    if options["radius"] is None:
        has_units = options["scale"] is not None or options["normalize"]
        options["radius"] = 0.1 if has_units else [float(f"{each / 10:.1g}") for each in span]
    return options


def held_rows(F: np.ndarray, options: dict[str, Any]) -> np.ndarray:
    """Return the rows that some wish could pick. A limit on an objective cannot add any."""
    rows = non_dominated(F, maximize=options["maximize"])
    if options["keep_ties"]:
        rows = np.union1d(rows, repeats(F, rows)[:, 0])
    if len(rows) > MOST_ROWS:
        raise ValueError(
            f"A page holds at most {MOST_ROWS:,} non-dominated rows, and here are {len(rows):,}. "
            "Set limits, or first select 20,000 of them and make the page from those."
        )
    return rows


def page(designs: Designs, options: dict[str, Any]) -> str:
    signs = as_signs(options["maximize"], designs.F.shape[1])
    [wish] = as_partial_wishes(options["ref_point"], len(signs))
    is_open = np.isnan(wish)
    radius, scale = as_wished_units(
        options["radius"], options["scale"], options["normalize"], is_open
    )
    if not math.isfinite(radius):
        raise ValueError("A page needs a finite radius. A large one takes in the whole front.")
    if scale is not None:  # in case the reader gives an open objective a wish
        units = [float(f"{each / 10 / (radius or 1):.1g}") for each in extent(designs.F)[1]]
        scale = np.where(is_open, units, scale)
    state = {
        "wish": np.where(is_open, np.array(None), wish).tolist(),
        "limits": [None] * len(signs),
        "k": int(options["k"]),
        "radius": radius,
        "scale": None if scale is None else scale.tolist(),
        "normalize": bool(options["normalize"]),
        "region": options["region"],
        "keepCenter": bool(options["keep_center"]),
        "pinned": [],
    }
    cells = [
        [None if j in designs.objectives else _plain(cell) for j, cell in enumerate(row)]
        for row in designs.cells
    ]
    naming = _naming_column(cells, designs.columns)
    data = vars(designs) | {
        "F": designs.F.tolist(),
        "cells": cells,
        "naming": naming,
        "places": designs.places if naming is None else None,
        "signs": signs.tolist(),
        "ties": repeats(designs.F, non_dominated(designs.F, maximize=signs < 0)).tolist(),
        "keepTies": bool(options["keep_ties"]),
        "seed": int(options["seed"]),
        "iterations": int(options.get("iterations", 10_000)),
        "randomState": str(stream(options["seed"])[0]),
    }
    folder = files("prefcore.plots")
    markup, style, *scripts = (
        folder.joinpath(*name.split("/")).read_text(encoding="utf-8")
        for name in ("choice/page.html", "choice/page.css", *(f"{each}.js" for each in _SCRIPTS))
    )
    script = "\n".join(scripts)
    # With no <html> and no <body>, the same text is a whole file and a part of a notebook.
    return (
        '<!doctype html><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{html.escape(designs.title)}</title>"
        f'<div class="pc-choice tex2jax_ignore mathjax_ignore" lang="en"><style>{style}</style>'
        f"{markup}{_json('data', data)}{_json('state', state)}"
        f"<script>(() => {{\n{script}\n}})();</script></div>\n"
    )


def _plain(cell: Any) -> Any:
    cell = cell.item() if isinstance(cell, np.number) else cell
    is_number = isinstance(cell, int | float) and not isinstance(cell, bool)
    is_exact = is_number and (math.isfinite(cell) if isinstance(cell, float) else abs(cell) < 2**53)
    return cell if cell is None or is_exact else str(cell)


def _naming_column(cells: list[list[Any]], columns: Sequence[str]) -> int | None:
    """Find the first column that tells all rows apart, by a text or by a number called an id."""
    for j, column in enumerate(zip(*cells, strict=True)):
        kinds = (str, int) if IDENTIFIER.fullmatch(columns[j]) else (str,)
        are_names = all(type(cell) in kinds and cell != "" for cell in column)
        if are_names and len(set(column)) == len(cells):
            return j
    return None


def _json(name: str, value: Any) -> str:
    text = json.dumps(value, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    return f'<script type="application/json" data-{name}>{text}</script>'
