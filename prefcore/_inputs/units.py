"""The three ways to give the objectives units: a scale, tolerances, or their ranges."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from prefcore._inputs.checks import as_flag, as_floats, as_number


def as_scale(scale: Any, n_obj: int, name: str = "scale") -> np.ndarray:
    """Return a copy of one positive, finite number per objective."""
    values = np.atleast_1d(as_floats(scale, name)).copy()
    if values.shape != (n_obj,) or np.asarray(scale).dtype == bool:
        raise ValueError(
            f"{name} must be one number per objective, {n_obj} in all, but is "
            f"{np.asarray(scale).tolist()}."
        )
    if not ((values > 0) & (values < np.inf)).all():
        raise ValueError(
            f"{name} must be positive and finite, also for a maximized objective, but is "
            f"{values.tolist()}. Give each objective a difference that matters, in its own unit."
        )
    return values


def is_per_objective(radius: Any) -> bool:
    """Tell a tolerance for each objective, in order or by name, from a single radius."""
    return isinstance(radius, list | tuple | Mapping) or np.ndim(radius) > 0


def as_units(
    radius: Any, scale: Any, normalize: Any, n_obj: int
) -> tuple[float, np.ndarray | None]:
    """Return the radius as one number, and the scale if one is given or tolerances set it."""
    is_tolerance = is_per_objective(radius)
    ways = {
        "a radius per objective": is_tolerance,
        "scale=": scale is not None,
        "normalize=True": as_flag(normalize, "normalize"),
    }
    if len(given := [way for way, is_given in ways.items() if is_given]) > 1:
        raise ValueError(f"{' and '.join(given)} each set the units. Give only one of them.")
    if is_tolerance:
        return 1.0, as_scale(radius, n_obj, "radius")
    return as_number(radius, "radius"), None if scale is None else as_scale(scale, n_obj)
