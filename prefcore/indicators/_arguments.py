"""The arguments that the preference indicators share: checked, minimized and divided by a scale."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from prefcore._inputs.checks import as_floats, as_points, as_ref_points, as_signs
from prefcore._inputs.distances import CarefulRuler
from prefcore._inputs.names import by_position, same_columns
from prefcore._inputs.units import as_scale, as_units
from prefcore.region import as_front, locate

NO_FRONT: Any = object()


class UndefinedScore(ValueError):
    """The arguments are valid, but the indicator's formula has no value for them."""


def named_sets(sets: Any) -> dict[str, Any]:
    """Return a list or dict of sets as a dict, keyed by what a message calls each."""
    if isinstance(sets, Mapping):
        named = {f"set {key!r}": F for key, F in sets.items()}
    elif np.iterable(sets) and not isinstance(sets, str) and not hasattr(sets, "columns"):
        named = {f"sets[{i}]": F for i, F in enumerate(sets)}
    else:
        named = {}
    # The rows of a single set would otherwise pass for sets of one point each.
    if not named or all(_is_flat(F) for F in named.values()):
        raise ValueError(
            "sets must be a list or dict of one or more sets, each of shape (n, n_obj). "
            "To score the single set F, give [F]."
        )
    return named


def _is_flat(F: Any) -> bool:
    if hasattr(F, "ndim"):
        return F.ndim < 2 and F.size > 0
    return not np.iterable(F) or (isinstance(F, list | tuple) and any(map(np.isscalar, F)))


class Arguments:
    """Sets, a reference point and what else is needed to score them, all in the same units."""

    def __init__(
        self,
        sets: dict[str, Any],
        ref_point: Any,
        maximize: Any,
        scale: Any,
        *,
        front: Any = NO_FRONT,
        radius: Any = 0.1,
        weights: Any = None,
        hv_point: Any = None,
        normalize: bool = False,
    ) -> None:
        tables = [*([] if front is NO_FRONT else [front]), *sets.values()]
        model, ref_point, radius, maximize, scale, weights, hv_point = by_position(
            next((table for table in tables if hasattr(table, "columns")), None),
            ref_point=ref_point,
            radius=radius,
            maximize=maximize,
            scale=scale,
            weights=weights,
            hv_point=hv_point,
        )
        first = as_floats(
            same_columns(tables[0], model), next(iter(sets)) if front is NO_FRONT else "front"
        )
        wishes = as_ref_points(
            ref_point, first.shape[1] if first.ndim == 2 and first.size else None
        )
        if len(wishes) > 1:
            raise ValueError(
                f"This indicator takes one reference point, but ref_point holds {len(wishes)}. "
                "Score for each in turn, or call the function igd_plus_c, which takes several."
            )
        n_obj = wishes.shape[1]
        self._signs = as_signs(maximize, n_obj)
        self.radius, self._scale = as_units(radius, scale, normalize, n_obj)
        points = np.empty((0, n_obj)) if front is NO_FRONT else as_front(same_columns(front, model))
        if normalize:
            if front is NO_FRONT:
                raise ValueError("normalize=True takes the front's ranges. Give front= or scale=.")
            self._scale = CarefulRuler(points, None, True).scale
        # Ones in place of None tell a ruler that units were converted, and so rounded.
        self.units = None if self._scale is None else np.ones(n_obj)
        self.z, self.front = self._convert(wishes[0]), self._convert(points)
        self.sets = [
            self._convert(as_points(same_columns(F, model), name, n_obj))
            for name, F in sets.items()
        ]
        self.weights = (
            np.full(n_obj, 1 / n_obj) if weights is None else as_scale(weights, n_obj, "weights")
        )
        self.hv_point = None if hv_point is None else self._convert(_as_corner(hv_point, n_obj))

    @np.errstate(over="ignore")
    def _convert(self, values: np.ndarray) -> np.ndarray:
        values = values * self._signs / (1.0 if self._scale is None else self._scale)
        if not np.isfinite(values).all():
            raise ValueError("A value is too large for floating point. Give a larger scale=.")
        return values

    def nearest(self, points: np.ndarray) -> np.ndarray:
        """Return the first of the rows that are nearest to the reference point."""
        return points[locate(CarefulRuler(points, self.units, False), self.z, 0.0, "closest")[0]]

    def ball(self, points: np.ndarray, center: np.ndarray) -> np.ndarray:
        """Return the rows within the radius of `center`, the boundary included."""
        ruler = CarefulRuler(points, self.units, False)
        return points[ruler.distances(center) <= self.radius + ruler.margin(center, self.radius)]


def _as_corner(hv_point: Any, n_obj: int) -> np.ndarray:
    corner = as_floats(hv_point, "hv_point")
    if corner.shape not in ((), (n_obj,)) or not np.isfinite(corner).all():
        raise ValueError(
            f"hv_point must be one finite number, or {n_obj} of them, but is {corner.tolist()}."
        )
    return np.broadcast_to(corner, n_obj)
