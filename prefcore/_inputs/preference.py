"""What the decision maker asks for, as one checked value."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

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
    # The objectives that the wish has values for, if that is not all. The others have no distance.
    wished: np.ndarray | None = None

    def measured(self) -> Self:
        """Return the part of the table in which distances are measured."""
        if (kept := self.wished) is None:
            return self
        return replace(
            self,
            source=_SomeColumns(self.source, kept),
            points=self.points.take(kept, axis=1),
            signs=self.signs[kept],
            scale=None if self.scale is None else self.scale[kept],
            wished=None,
        )

    def widened(self, values: np.ndarray, filler: float) -> np.ndarray:
        """Turn values for the measured objectives, in the last axis, into values for all."""
        wide = np.full((*values.shape[:-1], len(self.signs)), filler)
        wide[..., slice(None) if self.wished is None else self.wished] = values
        return wide

    def minimized(self, rows: np.ndarray | None = None) -> np.ndarray:
        """Return all rows, or these distinct, ascending ones. A million are not copied in vain."""
        points = self.points
        if rows is not None and len(rows) < len(points):
            points = points.take(rows, axis=0)
        return points * self.signs if (self.signs < 0).any() else points


class _SomeColumns:
    """Lets a warning about some objectives call them, and the rows, what the user does."""

    def __init__(self, source: Any, kept: np.ndarray) -> None:
        names = getattr(source, "columns", None)
        self.columns = [f"objective {j + 1}" if names is None else names[j] for j in kept]
        if hasattr(source, "name_row"):
            self.name_row = source.name_row


def with_spare_units(ref_point: Any, *units: Any) -> list[Any]:
    """Let an objective that the wish leaves open do without a tolerance or a scale."""
    first = ref_point[0] if isinstance(ref_point, list | tuple) and ref_point else None
    wish = first if isinstance(first, Mapping) else ref_point
    spare = {name: 1 for name in wish if wish[name] is None} if isinstance(wish, Mapping) else {}
    return [{**each, **spare} if isinstance(each, Mapping) else each for each in units]


def as_partial_wishes(ref_point: Any, n_obj: int) -> np.ndarray:
    """Return reference points as a table, with NaN in the objectives that are left open."""
    entries = np.array(ref_point, object)
    if not (is_open := np.equal(entries, np.array(None))).any():
        return as_ref_points(ref_point, n_obj)
    wishes, is_open = as_ref_points(np.where(is_open, 0, entries), n_obj), np.atleast_2d(is_open)
    if is_open.all() or (is_open != is_open[0]).any():
        raise ValueError(
            "A reference point needs a value for at least one objective, and several must leave "
            "the same ones open. To use the whole front, give none."
        )
    return np.where(is_open, np.nan, wishes)


def as_wished_units(
    radius: Any, scale: Any, normalize: bool, is_open: np.ndarray
) -> tuple[float, np.ndarray | None]:
    """Do what `as_units` does, and accept None as the unit of an objective that is left open."""
    radius, scale = (
        [1 if is_spare else unit for unit, is_spare in zip(units, is_open, strict=True)]
        if isinstance(units, list | tuple) and len(units) == len(is_open)
        else units
        for units in (radius, scale)
    )
    return as_units(radius, scale, normalize, len(is_open))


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
    radius, scale = with_spare_units(ref_point, radius, scale)
    F, ref_point, radius, maximize, scale = by_position(
        F, ref_point=ref_point, radius=radius, maximize=maximize, scale=scale
    )
    points = as_points(F)
    signs = as_signs(maximize, points.shape[1])
    wishes = points[:0] if ref_point is None else as_partial_wishes(ref_point, len(signs)) * signs
    is_open = np.isnan(wishes).any(axis=0)
    wished = np.flatnonzero(~is_open) if is_open.any() else None
    radius, scale = as_wished_units(radius, scale, normalize, is_open)
    region, keep_center = as_region(region), as_flag(keep_center, "keep_center")
    if (region != "closest" or keep_center) and ref_point is None:
        raise ValueError("region= and keep_center=True need a reference point. Give ref_point=.")
    if len(points) == 0:
        raise ValueError("There is nothing to select from: no rows. Give at least one solution.")
    return (
        ObjectiveTable(
            source=F, points=points, signs=signs, scale=scale, normalize=normalize, wished=wished
        ),
        Preference(
            wishes=wishes.compress(~is_open, axis=1),
            radius=radius,
            region=region,
            keep_center=keep_center,
        ),
    )


def as_region(region: Any) -> str:
    """Return the name of a region."""
    if not isinstance(region, str) or region not in REGIONS:
        raise ValueError(f"region must be one of {list(REGIONS)}, but is {region!r}.")
    return region
