"""Pick k good solutions near a reference point, from any multi-objective search."""

from prefcore._version import __version__
from prefcore._warnings import ScaleWarning
from prefcore.archive import Archive
from prefcore.indicators import igd, igd_c, igd_plus, igd_plus_c
from prefcore.region import roi
from prefcore.selection import Selection, explain_selection, non_dominated, select
from prefcore.solutions import Solutions
from prefcore.subsets import idss

__all__ = [
    "Archive",
    "ScaleWarning",
    "Selection",
    "Solutions",
    "__version__",
    "explain_selection",
    "idss",
    "igd",
    "igd_c",
    "igd_plus",
    "igd_plus_c",
    "non_dominated",
    "roi",
    "select",
]
