"""Figures and tables of the measurements that ``python -m benchmarks`` stored."""

import json
from importlib.resources import files
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from prefcore.plots.ratios import plot_ratios
from prefcore.plots.style import GRAY, styled
from prefcore.tables import Cell, Table

__all__ = ["measurements", "plot_speedups", "summary", "table"]


def stored() -> dict[str, Any]:
    """Return each benchmark's machine and rows."""
    return json.loads(files("prefcore").joinpath("benchmarks.json").read_text("utf-8"))["groups"]


def measurements(group: str) -> pd.DataFrame:
    """Return one benchmark, with a row for each measurement.

    Parameters
    ----------
    group : str
        The name that ``python -m benchmarks`` takes, such as "algorithms".

    Returns
    -------
    DataFrame
        ``case`` and ``detail`` are a measurement's name before and after its first comma. ``ours``
        and ``theirs`` are in ``unit``, and ``speedup`` is theirs divided by ours. ``peer`` says
        what was measured beside prefcore, and ``machine`` where.

    Examples
    --------
    >>> measurements("algorithms").loc[0, ["case", "detail", "unit"]].tolist()
    ['R-NSGA-II', 'population 20', 's']
    """
    groups = stored()
    if group not in groups:
        raise ValueError(f"There is no benchmark {group!r}. Choose from {', '.join(groups)}.")
    rows = pd.DataFrame(groups[group]["rows"])
    names = rows["name"].str.partition(", ")
    return rows[["ours", "theirs", "unit", "peer"]].assign(
        case=names[0],
        detail=names[2],
        speedup=rows["theirs"] / rows["ours"],
        machine=groups[group]["machine"],
    )


@styled()
def plot_speedups(measured: pd.DataFrame, peer: str, of: str | None = None) -> Figure:
    """Draw each speed-up as a dot, with a line for each case and our own times beside it.

    Parameters
    ----------
    measured : DataFrame
        Rows of `measurements`, all in one unit.
    peer : str
        The peer's name, for the axis label.
    of : str, optional
        A column that gets a color for each value.

    Examples
    --------
    >>> plot_speedups(measurements("workers").head(1), "one process").get_supxlabel()
    'times as fast as one process'
    """
    speedup = measured["speedup"]
    dots = measured.assign(ratio=speedup, low=speedup, high=speedup)
    figure = plot_ratios(dots, of, rows="case", label=f"times as fast as {peer}")
    unit = measured["unit"].iloc[0]
    times = [_span(ours, unit) for _, ours in measured.groupby("case", sort=False)["ours"]]
    margin = figure.axes[0].secondary_yaxis("right")
    margin.set_yticks(range(len(times)), times, fontsize=9, color=GRAY)
    margin.tick_params(length=0)
    margin.spines["right"].set_visible(False)
    return figure


def summary() -> str:
    """Sum up the measurements in Markdown, for the notebooks of earlier releases.

    Examples
    --------
    >>> "Measured on" in summary()
    True
    """
    groups = stored().values()
    used = {  # the share of its allowance that each target uses
        (position, row["name"]): row["ours"] / row["theirs"] / row["most"]
        for position, group in enumerate(groups)
        for row in group["rows"]
        if row["most"] is not None
    }
    missed = [name for (_, name), share in used.items() if share > 1]
    close = [name for (_, name), share in used.items() if 0.95 < share <= 1]
    return (
        f"**{len(used) - len(missed)} of {len(used)} targets are met.**"
        + (f" Missed: {'; '.join(missed)}." if missed else "")
        + (f" So narrowly that another run may miss it: {'; '.join(close)}." if close else "")
        + f" Measured on: {'; '.join(sorted({group['machine'] for group in groups}))}."
    )


def table(group: str, caption: str, *, speedup: bool = False) -> Table:
    """Tabulate a benchmark, for the notebooks of earlier releases.

    The ratio is ours over the peer's or, with `speedup`, the other way round.

    Examples
    --------
    >>> table("algorithms", "Time of one run.", speedup=True).header[:2]
    ['Case', 'Speed-up']
    """
    rows, lines = stored()[group]["rows"], []
    for row in rows:
        ratio = row["ours"] / row["theirs"]
        case, _, detail = row["name"].partition(", ")
        amounts = f"{_amount(row['ours'], row['unit'])} : {_amount(row['theirs'], row['unit'])}"
        line = {"Case": Cell(case, note=detail)}
        line["Speed-up" if speedup else "Ratio"] = Cell(
            _times(1 / ratio) if speedup else f"{ratio:.2f}", note=amounts
        )
        if row["most"] is not None:
            limit = f"≥ {_times(1 / row['most'])}" if speedup else f"≤ {row['most']:g}"
            verdict, shade = ("met", "good") if ratio <= row["most"] else ("missed", "bad")
            line["Target"] = Cell(verdict, shade=shade, note=limit)
        lines.append(line)
    note = f"Under each ratio: the case, then its peer ({rows[0]['peer']})."
    return Table.from_frame(pd.DataFrame(lines).fillna(""), caption, note)


def _times(factor: float) -> str:
    return f"{factor:.3g}×" if factor < 10 else f"{factor:.0f}×"


def _amount(value: float, unit: str) -> str:
    return f"{value * 1000:.3g} ms" if unit == "s" and value < 0.9995 else f"{value:.3g} {unit}"


def _span(values: pd.Series, unit: str) -> str:
    """Write the least and the greatest of some amounts, or one if they read the same."""
    if unit == "s" and values.max() < 0.9995:
        values, unit = values * 1000, "ms"
    ends = dict.fromkeys(
        f"{end:.0f}" if end >= 10 else f"{end:.2g}" for end in (values.min(), values.max())
    )
    return f"{' to '.join(ends)} {unit}"
