"""What the decision maker asks for, as one checked value."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from prefcore._inputs.checks import as_flag, as_points, as_ref_points, as_signs
from prefcore._inputs.names import by_position
from prefcore._inputs.units import as_units

REGIONS = ("closest", "achievement", "dominance")


@dataclass(frozen=True, kw_only=True, eq=False)
class Preference:
    """The regions of interest. `wishes` has a minimized row each, or none for a whole front."""

    wishes: np.ndarray
    radius: float
    region: str = "closest"
    keep_center: bool = False


@dataclass(frozen=True, kw_only=True, eq=False)
class ObjectiveTable:
    """A user's objective values, with their directions and units."""

    source: Any  # as it was given, for the names of its rows and columns
    points: np.ndarray
    signs: np.ndarray
    scale: np.ndarray | None
    normalize: bool

    def minimized(self, rows: np.ndarray | None = None) -> np.ndarray:
        """Return all rows, or these distinct, ascending ones. A million are not copied in vain."""
        points = self.points
        if rows is not None and len(rows) < len(points):
            points = points.take(rows, axis=0)
        return points * self.signs if (self.signs < 0).any() else points


def as_table_and_preference(
    F: Any,
    *,
    ref_point: Any,
    radius: Any,
    maximize: Any,
    scale: Any,
    normalize: bool,
    region: str,
    keep_center: bool,
) -> tuple[ObjectiveTable, Preference]:
    """Check these arguments of `select`."""
    F, ref_point, radius, maximize, scale = by_position(
        F, ref_point=ref_point, radius=radius, maximize=maximize, scale=scale
    )
    points = as_points(F)
    signs = as_signs(maximize, points.shape[1])
    wishes = points[:0] if ref_point is None else as_ref_points(ref_point, len(signs)) * signs
    radius, scale = as_units(radius, scale, normalize, len(signs))
    region, keep_center = as_region(region), as_flag(keep_center, "keep_center")
    if (region != "closest" or keep_center) and ref_point is None:
        raise ValueError("region= and keep_center=True need a reference point. Give ref_point=.")
    if len(points) == 0:
        raise ValueError("There is nothing to select from: no rows. Give at least one solution.")
    return (
        ObjectiveTable(source=F, points=points, signs=signs, scale=scale, normalize=normalize),
        Preference(wishes=wishes, radius=radius, region=region, keep_center=keep_center),
    )


def as_region(region: Any) -> str:
    """Return the name of a region."""
    if not isinstance(region, str) or region not in REGIONS:
        raise ValueError(f"region must be one of {list(REGIONS)}, but is {region!r}.")
    return region
