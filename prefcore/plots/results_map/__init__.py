"""A study's scores as a map to explore in a web page, with no server, kernel or network."""

import base64
import gzip
import json
from collections.abc import Mapping, Sequence
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import pandas as pd

from prefcore.algorithms import ALGORITHM_NAMES, get_algorithm
from prefcore.plots.results_map.packing import pack

__all__ = ["results_map_html"]

_SCRIPTS = (
    "../saving.js",
    "choices.js",
    "charts.js",
    "words.js",
    "address.js",
    "csv.js",
    "view.js",
)


def results_map_html(
    summary: pd.DataFrame,
    *,
    start: Mapping[str, Any] | None = None,
    interval: str = "interval",
    self_sizing: Sequence[str] = ("auto",),
) -> str:
    """Return HTML in which a reader picks a case, and sees its curves and best population sizes.

    One chart has the score against the population size, and the other the score against the
    budget. The HTML holds the data and Bokeh's script, which the `notebooks` extra installs.
    It offers only the combinations that `summary` has, and saves the numbers on show as CSV. In a
    page of its own, though not in Jupyter, it keeps the view in the page's address.

    Parameters
    ----------
    summary : DataFrame
        One row for each point. The columns ``problem``, ``settings``, ``n_obj``, ``indicator``,
        ``radius``, ``evaluations``, ``algorithm`` and ``pop_size`` say which point it is, where
        ``settings`` names what else the runs share. ``mean``, ``low`` and ``high`` are its score
        and the ends of its interval. ``best`` marks the best sizes, and ``close`` those whose
        interval overlaps a best one's. Names are offered in the order of a categorical column, or
        else as they first appear.
    start : dict, optional
        What is chosen at first, by column, with a list for ``algorithm``. By default the first
        value of each column, and all algorithms.
    interval : str
        What to call the interval, such as "95% bootstrap interval".
    self_sizing : list of str
        The algorithms that ignore ``pop_size``, and so have no best size. The built-in ones that
        size themselves need not be named.

    Raises
    ------
    ValueError
        If a column or a value is missing, or two rows are for the same point.
    ModuleNotFoundError
        If Bokeh is not installed.

    Examples
    --------
    >>> summary = pd.DataFrame(
    ...     {"problem": "DTLZ2", "settings": "standard", "n_obj": 2, "indicator": "igd_plus_c",
    ...      "radius": 0.1, "evaluations": 1000, "algorithm": "PBEA", "pop_size": [8, 20],
    ...      "mean": [0.2, 0.5], "low": [0.1, 0.4], "high": [0.3, 0.6],
    ...      "best": [True, False], "close": [True, False]}
    ... )
    >>> results_map_html(summary)[:18]
    '<div class="pc-map'
    """
    header, columns = pack(summary, start or {})
    built_in = [name for name in ALGORITHM_NAMES if get_algorithm(name).self_sizing]
    header |= {"interval": interval, "selfSizing": list(dict.fromkeys([*self_sizing, *built_in]))}
    # With no "<" in it, no label can end the script element.
    described = json.dumps(header, separators=(",", ":")).replace("<", "\\u003c")
    folder = files(__name__)
    markup, style, *scripts = (
        (folder / name).read_text(encoding="utf-8") for name in ("map.html", "map.css", *_SCRIPTS)
    )
    code = "\n".join(scripts)
    return (
        f'<div class="pc-map mathjax_ignore tex2jax_ignore" data-lm-suppress-shortcuts="true">'
        f"<style>{style}</style>{markup}"
        f'<script type="application/json" data-part="header">{described}</script>'
        f'<script type="text/plain" data-part="columns">{_zipped(columns)}</script>'
        f'<script type="text/plain" data-part="bokeh">{_zipped(_bokeh())}</script></div>'
        f"<script>(() => {{\n{code}\n}})();</script>"
    )


def _bokeh() -> bytes:
    """Read Bokeh's scripts, with their license, from its package, which is slow to import."""
    package = find_spec("bokeh")
    if package is None or package.origin is None:
        raise ModuleNotFoundError(
            "The map of the results is drawn by Bokeh, which is not installed. Run"
            ' `python -m pip install "bokeh>=3.9,<4"`, or install prefcore\'s `notebooks` extra.',
            name="bokeh",
        )
    folder = Path(package.origin).parent / "server" / "static" / "js"
    return b"\n;".join((folder / f"{name}.min.js").read_bytes() for name in ("bokeh", "bokeh-api"))


def _zipped(data: bytes) -> str:
    return base64.b64encode(gzip.compress(data, compresslevel=6, mtime=0)).decode("ascii")
