"""DTLZ1 to DTLZ4 (Deb, Thiele, Laumanns and Zitzler, 2005)."""

import math

import numpy as np

from prefcore._inputs.checks import as_count
from prefcore._kernels.compile import kernel
from prefcore.problems.shaped import ShapedProblem
from prefcore.problems.shapes import Simplex, Sphere


class RegularDTLZ(ShapedProblem):
    """One of DTLZ1 to DTLZ4, whose fronts and regions are known exactly."""

    def __init__(self, number: int, n_obj: int, n_var: int | None = None) -> None:
        n_obj = as_count(n_obj, "n_obj", 2)
        if n_var is None:
            n_var = n_obj + (4 if number == 1 else 9)
        n_var = as_count(n_var, "n_var", n_obj)
        evaluate = (dtlz1, dtlz2, dtlz3, dtlz4)[number - 1]
        super().__init__(f"DTLZ{number}", n_obj, np.zeros(n_var), np.ones(n_var), evaluate)
        self._shape = Simplex(n_obj) if number == 1 else Sphere(n_obj)


@kernel(_nrt=False)
def bowl(tail: np.ndarray) -> float:
    """The distance function g of DTLZ2, with one minimum."""
    g = 0.0
    for value in tail:
        g += (value - 0.5) * (value - 0.5)
    return g


@kernel(_nrt=False)
def rippled_bowl(tail: np.ndarray) -> float:
    """The distance function g of DTLZ1 and DTLZ3, with 11 minima a variable."""
    g = float(len(tail))
    for value in tail:
        g += (value - 0.5) * (value - 0.5) - math.cos(20 * math.pi * (value - 0.5))
    return 100 * g


@kernel(_nrt=False)
def on_sphere(x: np.ndarray, f: np.ndarray, length: float, exponent: float) -> None:
    for j in range(len(f) - 1):
        angle = (x[j] if exponent == 1 else x[j] ** exponent) * math.pi / 2
        f[len(f) - 1 - j] = length * math.sin(angle)
        length *= math.cos(angle)
    f[0] = length


@kernel(_nrt=False)
def dtlz1(x: np.ndarray, f: np.ndarray, parameters: np.ndarray) -> float:
    """A flat front behind many local ones."""
    rest = 0.5 * (1 + rippled_bowl(x[len(f) - 1 :]))
    for j in range(len(f) - 1):
        f[len(f) - 1 - j] = rest * (1 - x[j])
        rest *= x[j]
    f[0] = rest
    return 0.0


@kernel(_nrt=False)
def dtlz2(x: np.ndarray, f: np.ndarray, parameters: np.ndarray) -> float:
    """A spherical front."""
    on_sphere(x, f, 1 + bowl(x[len(f) - 1 :]), 1.0)
    return 0.0


@kernel(_nrt=False)
def dtlz3(x: np.ndarray, f: np.ndarray, parameters: np.ndarray) -> float:
    """A spherical front behind many local ones."""
    on_sphere(x, f, 1 + rippled_bowl(x[len(f) - 1 :]), 1.0)
    return 0.0


@kernel(_nrt=False)
def dtlz4(x: np.ndarray, f: np.ndarray, parameters: np.ndarray) -> float:
    """A spherical front that most decision vectors meet near one corner."""
    on_sphere(x, f, 1 + bowl(x[len(f) - 1 :]), 100.0)
    return 0.0
