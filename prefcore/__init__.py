"""Pick k good solutions near a reference point, from any multi-objective search."""

from prefcore._experiments.estimates import estimate
from prefcore._experiments.suggestions import suggest
from prefcore._inputs.warnings import ScaleWarning
from prefcore._retired import keep_old_paths as _keep_old_paths
from prefcore._search.optimize import optimize
from prefcore._search.optimizer import Optimizer
from prefcore._search.result import Result
from prefcore._version import __version__
from prefcore.archive import Archive
from prefcore.indicators import igd, igd_c, igd_plus, igd_plus_c
from prefcore.problems import dtlz
from prefcore.region import roi
from prefcore.selection import Selection, explain_selection, non_dominated, select
from prefcore.solutions import Solutions
from prefcore.subsets import idss

__all__ = [
    "Archive",
    "Optimizer",
    "Result",
    "ScaleWarning",
    "Selection",
    "Solutions",
    "__version__",
    "dtlz",
    "estimate",
    "explain_selection",
    "idss",
    "igd",
    "igd_c",
    "igd_plus",
    "igd_plus_c",
    "non_dominated",
    "optimize",
    "roi",
    "select",
    "suggest",
]

_keep_old_paths()
