"""Tables of the measurements that ``python -m benchmarks`` stored."""

import json
from importlib.resources import files
from typing import Any

import pandas as pd

from prefcore.tables import Cell, Table


def stored() -> dict[str, Any]:
    """Return each benchmark's machine and rows."""
    return json.loads(files("prefcore").joinpath("benchmarks.json").read_text("utf-8"))["groups"]


def is_met(row: dict[str, Any]) -> bool:
    """Say whether a row that has a target meets it."""
    return row["ours"] / row["theirs"] <= row["most"]


def table(group: str, caption: str, *, speedup: bool = False) -> Table:
    """Show a benchmark as ours over the peer's or, with `speedup`, the other way round."""
    lines = []
    for row in stored()[group]["rows"]:
        ratio = row["ours"] / row["theirs"]
        line: dict[str, Any] = {"case": row["name"], "prefcore": _amount(row["ours"], row["unit"])}
        line[row["peer"]] = _amount(row["theirs"], row["unit"])
        line |= {"speed-up": f"{1 / ratio:.0f}×"} if speedup else {"ratio": f"{ratio:.2f}"}
        if row["most"] is not None:
            limit = f"≥ {1 / row['most']:.0f}×" if speedup else f"≤ {row['most']:g}"
            verdict, shade = ("met", "good") if is_met(row) else ("missed", "bad")
            line["target"] = Cell(f"{limit}: {verdict}", shade=shade)
        lines.append(line)
    return Table.from_frame(pd.DataFrame(lines).fillna(""), caption)


def _amount(value: float, unit: str) -> str:
    return f"{value * 1000:.3g} ms" if unit == "s" and value < 0.9995 else f"{value:.3g} {unit}"
