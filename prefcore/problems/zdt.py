"""ZDT1 to ZDT4 and ZDT6 (Zitzler, Deb and Thiele, 2000). ZDT5 has bits for variables."""

import math
from functools import partial

import numpy as np

from prefcore._kernels.compile import kernel
from prefcore.problems.shaped import ShapedProblem
from prefcore.problems.swept import Curve, Swept

# ZDT6's first objective is lowest at the first peak of exp(-4 x) sin(6 pi x) ** 6.
_PEAK = math.atan(9 * math.pi) / (6 * math.pi)
_LOWEST = 1 - math.exp(-4 * _PEAK) * math.sin(6 * math.pi * _PEAK) ** 6


def _front(number: int, t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Trace a front. One that starts vertically goes by the square root of its first objective."""
    if number in (2, 6):
        first = t if number == 2 else _LOWEST + (1 - _LOWEST) * t
        return first, 1 - first**2
    ripple = t**2 * np.sin(10 * np.pi * t**2) if number == 3 else 0
    return t**2, 1 - t - ripple


class ZDT(ShapedProblem):
    """Two objectives, with 30 variables up to ZDT3 and 10 after it."""

    def __init__(self, number: int) -> None:
        n_var = 30 if number <= 3 else 10
        lower, upper = np.zeros(n_var), np.ones(n_var)
        if number == 4:
            lower[1:], upper[1:] = -5, 5
        super().__init__(f"ZDT{number}", 2, lower, upper, zdt, [number])
        self._shape = Swept([Curve(partial(_front, number))])


@kernel(_nrt=False)
def zdt(x: np.ndarray, f: np.ndarray, parameters: np.ndarray) -> float:
    """The problem of the number in `parameters`. Its front is where g is 1."""
    number, first, total = parameters[0], x[0], 0.0
    for value in x[1:]:
        total += value * value + 10 - 10 * math.cos(4 * math.pi * value) if number == 4 else value
    if number == 4:
        g = 1 + total
    elif number == 6:
        g = 1 + 9 * (total / (len(x) - 1)) ** 0.25
        first = 1 - math.exp(-4 * first) * math.sin(6 * math.pi * first) ** 6.0
    else:
        g = 1 + 9 * total / (len(x) - 1)
    f[0] = first
    f[1] = g - (first * first / g if number in (2, 6) else math.sqrt(first * g))
    if number == 3:
        f[1] -= first * math.sin(10 * math.pi * first)
    return 0.0
