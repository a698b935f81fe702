"""The built-in problems by name."""

from dataclasses import dataclass
from functools import lru_cache
from importlib import import_module

import numpy as np
from numpy.typing import ArrayLike

from prefcore._inputs.checks import as_count
from prefcore._inputs.units import as_scale
from prefcore.problems.builtin import BuiltinProblem
from prefcore.problems.regular import RegularDTLZ
from prefcore.problems.sampled import Rescaled


@dataclass(frozen=True)
class Entry:
    """Where a problem is made: a "module:callable" in this package, imported on first use.

    The callable gets `arguments`, and then the number of objectives if that is free.
    """

    maker: str
    arguments: tuple[object, ...] = ()
    takes_n_obj: bool = True
    # Whether the paper's reference points suit it as they are, in units of its `scale`.
    fits_paper_points: bool = True


ENGINEERING = ("welded-beam", "car-side-impact", "water-resource")
_OWN_RANGE = {"takes_n_obj": False, "fits_paper_points": False}
CATALOG = {
    **{f"DTLZ{i}": Entry("regular:RegularDTLZ", (i,)) for i in (1, 2, 3, 4)},
    **{f"DTLZ{i}": Entry(f"irregular:DTLZ{i}", fits_paper_points=False) for i in (5, 7)},
    **{f"SDTLZ{i}": Entry("irregular:ScaledDTLZ", (i,)) for i in (1, 2)},
    **{name: Entry("engineering:make", (name,), **_OWN_RANGE) for name in ENGINEERING},
    **{f"ZDT{i}": Entry("zdt:ZDT", (i,), **_OWN_RANGE) for i in (1, 2, 3, 4, 6)},
    **{f"WFG{i}": Entry("wfg:WFG", (i,)) for i in range(1, 10)},
    "convex-DTLZ2": Entry("variants:ConvexDTLZ2"),
    **{
        name: Entry("variants:Relandscaped", (name,))
        for name in [f"{kind}-DTLZ2" for kind in ("long", "rotated", "linked", "valley", "fenced")]
        + ["shifted-DTLZ3", "short-DTLZ3"]
    },
}
PROBLEM_NAMES = tuple(CATALOG)


def takes_n_obj(name: str) -> bool:
    """Say whether a built-in problem leaves its number of objectives free."""
    return _entry(name).takes_n_obj


def dtlz(number: int, n_obj: int = 3, *, n_var: int | None = None) -> BuiltinProblem:
    """Make a DTLZ problem (Deb, Thiele, Laumanns and Zitzler, 2005).

    Parameters
    ----------
    number : {1, 2, 3, 4, 5, 7}
        Which one. The paper uses 1 to 4.
    n_obj : int, default 3
        Number of objectives, at least 2.
    n_var : int, optional
        Number of variables of DTLZ1 to DTLZ4. The default is ``n_obj + 4`` for DTLZ1 and
        ``n_obj + 9`` for the others.

    Returns
    -------
    BuiltinProblem

    Examples
    --------
    >>> dtlz(2, n_obj=4)
    <DTLZ2: 4 objectives, 13 variables>
    """
    name = f"DTLZ{as_count(number, 'number')}"
    if name in CATALOG and CATALOG[name].maker == "regular:RegularDTLZ":
        return RegularDTLZ(int(number), n_obj, n_var)
    if name in CATALOG and n_var is not None:
        raise ValueError(f"{name} has a fixed number of variables. Leave n_var out.")
    return get_problem(name, n_obj)


def get_problem(
    name: str, n_obj: int | None = None, *, scale: ArrayLike | None = None
) -> BuiltinProblem:
    """Return the built-in problem of this name.

    Parameters
    ----------
    name : str
        One of `PROBLEM_NAMES`.
    n_obj : int, optional
        Number of objectives. The ZDT and the engineering problems have their own.
    scale : array_like of shape (n_obj,), optional
        The units in which its regions are measured, in place of the problem's own. Unless they are
        a multiple of those, a region is cut from a sample of 200,000 points of the front.

    Returns
    -------
    BuiltinProblem

    Examples
    --------
    >>> get_problem("DTLZ1", 2)
    <DTLZ1: 2 objectives, 6 variables>
    >>> get_problem("ZDT1"), get_problem("WFG4", 3).scale
    (<ZDT1: 2 objectives, 30 variables>, array([2., 4., 6.]))
    """
    problem = _make(name, n_obj)
    if scale is None:
        return problem
    return _rescaled(name, n_obj, tuple(as_scale(scale, problem.n_obj)))


# A problem remembers its regions, and a study asks once per run.
@lru_cache(maxsize=16)
def _rescaled(name: str, n_obj: int | None, scale: tuple[float, ...]) -> BuiltinProblem:
    problem = _make(name, n_obj)
    return problem if scale == tuple(problem.scale) else Rescaled(problem, np.array(scale))


@lru_cache(maxsize=128)
def _make(name: str, n_obj: int | None) -> BuiltinProblem:
    entry = _entry(name)
    module, maker = entry.maker.split(":")
    make = getattr(import_module(f"prefcore.problems.{module}"), maker)
    if entry.takes_n_obj:
        if n_obj is None:
            raise ValueError(f"{name} takes any number of objectives. Give n_obj.")
        return make(*entry.arguments, as_count(n_obj, "n_obj", 2))
    problem = make(*entry.arguments)
    if n_obj not in (None, problem.n_obj):
        raise ValueError(f"{name} has {problem.n_obj} objectives, not {n_obj}. Leave n_obj out.")
    return problem


def _entry(name: str) -> Entry:
    if name not in PROBLEM_NAMES:
        raise ValueError(f"There is no problem {name!r}. Choose from {', '.join(PROBLEM_NAMES)}.")
    return CATALOG[name]
