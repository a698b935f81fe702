"""Algorithm 2 of Tanabe (2023) on checked input: minimized, distinct, non-dominated rows."""

from collections.abc import Callable

import numpy as np

from prefcore._inputs.distances import Ruler
from prefcore.region import locate, normalized
from prefcore.subsets import SUBSET_METHODS

# Takes more than k rows of the front and k, and returns k of those rows.
Thinning = Callable[[np.ndarray, int], np.ndarray]


def thinning(ruler: Ruler, method: str, iterations: int, seed: int) -> Thinning:
    """Return `method`, as a function of row positions."""

    def thin(rows: np.ndarray, k: int) -> np.ndarray:
        pool = ruler.pool(rows, by_range=method != "greedy-igd+")
        return rows[SUBSET_METHODS[method](pool, k, iterations, seed)]

    return thin


def spread(ruler: Ruler, k: int, thin: Thinning) -> np.ndarray:
    """Return `k` rows that represent the whole front. A single one comes from its middle."""
    rows = ruler.rows
    if k >= len(rows):
        return rows
    if k > 1:
        return np.sort(thin(rows, k))
    shares, _ = normalized(pool := ruler.pool(rows, by_range=True), pool[:0])
    return rows[[np.square(shares - 0.5).sum(axis=1).argmin()]]


def pick(
    ruler: Ruler,
    wishes: np.ndarray,
    k: int,
    radius: float,
    thin: Thinning,
    region: str,
    keep_center: bool,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the chosen rows, the rows inside the regions, and the centers."""
    centers, reach, masks = zip(*(locate(ruler, z, radius, region) for z in wishes), strict=True)
    inside = masks[0] if len(masks) == 1 else np.any(masks, axis=0)
    in_roi = np.flatnonzero(inside)
    if len(centers) == 1 and region != "dominance" and len(in_roi) < k:
        # The usual case of what follows, in fewer passes over the rows.
        count, target = min(k, len(inside)), ruler.points[centers[0]]
        rows = ruler.least(reach[0], ruler.rows, count, target, False)
        return np.sort(rows), in_roi, np.array(centers)
    if keep_center:  # an empty region has a center too
        for center, mask in zip(centers, masks, strict=True):
            inside[center] = mask[center] = True

    def nearest(i: int, rows: np.ndarray, count: int) -> np.ndarray:
        return ruler.least(reach[i][rows], rows, count, ruler.points[centers[i]], False)

    owned = _owned(ruler, centers, reach, masks, inside)
    regions = [np.flatnonzero(inside & mine) for mine in owned]
    sizes, parts = [len(rows) for rows in regions], []
    if sum(sizes) < k:
        # Too few rows inside: grow the regions, as evenly as the rows allow, by their nearest ones.
        outside = [np.flatnonzero(~inside & mine) for mine in owned]
        most = [size + len(rows) for size, rows in zip(sizes, outside, strict=True)]
        for i, share in enumerate(_share(k, sizes, most)):
            parts += [regions[i], nearest(i, outside[i], share - sizes[i])]
    else:
        for i, share in enumerate(_share(k, [0] * len(sizes), sizes)):
            # One row has no spread to improve, and the center represents its region best.
            rows = (
                thin(regions[i], share) if 1 < share < sizes[i] else nearest(i, regions[i], share)
            )
            if keep_center and share and owned[i][centers[i]]:
                rows = np.where(rows == nearest(i, np.sort(rows), 1), centers[i], rows)
            parts.append(rows)
    return np.sort(np.concatenate(parts)), in_roi, np.array(centers)


def _owned(
    ruler: Ruler,
    centers: tuple[int, ...],
    reach: tuple[np.ndarray, ...],
    masks: tuple[np.ndarray, ...],
    inside: np.ndarray,
) -> list[np.ndarray]:
    """Mark the rows of each center: the nearest one, among those whose region holds the row."""
    if len(centers) == 1:
        return [np.ones(len(inside), bool)]
    may_own = np.array(masks) | ~inside
    least = np.where(may_own, reach, np.inf).min(axis=0)
    for i, center in enumerate(centers):
        may_own[i] &= reach[i] - ruler.margin(ruler.points[center], least) <= least
    owner = may_own.argmax(axis=0)
    return [owner == i for i in range(len(centers))]


def _share(k: int, least: list[int], most: list[int]) -> list[int]:
    """Split `k` as evenly as the limits on each share allow."""
    if len(least) == 1:
        return [min(k, most[0])]
    shares = list(least)
    for _ in range(min(k, sum(most)) - sum(least)):
        with_room = (i for i, share in enumerate(shares) if share < most[i])
        shares[min(with_room, key=shares.__getitem__)] += 1
    return shares
