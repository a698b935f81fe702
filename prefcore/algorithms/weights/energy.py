"""Evenly spread weight vectors: pymoo's Riesz s-energy points (Blank et al., 2021).

A set takes seconds, and its last digits depend on the machine. So the paper's sets ship with the
package, and any other is computed once and kept. To make the shipped ones again, run
``python -m prefcore.algorithms.weights.energy``.
"""

import logging
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path

import numpy as np

from prefcore._storage import NpzFormat, atomic_write, cache_dir

_SHIPPED = Path(__file__).with_name("energy_weights_v1.npz")
_FORMAT = NpzFormat("prefcore-weights", 1)
# The energy of all pairs takes ten seconds here, and grows with the square of the size.
_MOST_FOR_ALL_PAIRS = 1000


def energy_weights(n_obj: int, pop_size: int) -> np.ndarray:
    """Return `pop_size` evenly spread weight vectors, one per row, each with sum 1.

    They are the Riesz energy points of Blank et al. (2021). Above 1,000 vectors, only near
    neighbors count towards the energy. A set that does not ship with prefcore takes some seconds
    to compute, and is then kept in the cache folder.

    Examples
    --------
    >>> energy_weights(3, 20).shape
    (20, 3)
    """
    return _fetch(n_obj, pop_size).copy()


def construction(size: int) -> str | None:
    """Name the way in which a set is made, unless it is pymoo's. Stored runs are told apart by it.

    Examples
    --------
    >>> construction(1000), construction(1001)
    (None, 'neighbors-1')
    """
    return None if size <= _MOST_FOR_ALL_PAIRS else "neighbors-1"


def estimated_seconds(n_obj: int, size: int) -> float:
    """Guess how long `energy_weights` will take, which is 0 for a shipped or cached set.

    Examples
    --------
    >>> estimated_seconds(3, 100)
    0.0
    """
    if size <= n_obj or _stored(n_obj, size) is not None:
        return 0.0
    if construction(size):
        return 0.5 + 1e-5 * size * n_obj * min(n_obj, 10)
    return 1 + size / 400 + 2e-6 * size**2 * n_obj


@cache
def _fetch(n_obj: int, size: int) -> np.ndarray:
    if size <= n_obj:
        # pymoo starts from the corners and needs more points than that. Share out the objectives.
        groups = np.arange(n_obj) % size == np.arange(size)[:, None]
        return groups / groups.sum(axis=1, keepdims=True)
    if (weights := _stored(n_obj, size)) is not None:
        return weights
    from filelock import FileLock

    path = _cache_file(n_obj, size)
    with ExitStack() as held:
        # One process computes and the others wait. Without a usable cache, each computes its own.
        with suppress(OSError, NotImplementedError):
            patience = 60 + 10 * estimated_seconds(n_obj, size)
            held.enter_context(FileLock(path.with_suffix(".lock"), timeout=patience))
        if (weights := _stored(n_obj, size)) is None:
            logging.getLogger("prefcore").warning(
                f"prefcore: spreading {size:,} weight vectors over {n_obj} objectives. It takes "
                f"roughly {estimated_seconds(n_obj, size):.0f} s, and the set is kept."
            )
            weights = _compute(n_obj, size)
            with suppress(OSError):
                _FORMAT.write(path, {"weights": weights})
    return weights


def _stored(n_obj: int, size: int) -> np.ndarray | None:
    with np.load(_SHIPPED) as shipped:
        if (name := f"{n_obj}x{size}") in shipped:
            return shipped[name]
    with suppress(OSError, ValueError):
        weights = _FORMAT.read(_cache_file(n_obj, size), ["weights"])["weights"]
        if weights.shape == (size, n_obj):
            return weights
    return None


def _cache_file(n_obj: int, size: int) -> Path:
    return cache_dir() / f"energy_weights_{construction(size) or 'v1'}_{n_obj}x{size}.npz"


def _compute(n_obj: int, size: int) -> np.ndarray:
    from prefcore.algorithms.weights import riesz

    return (riesz.over_neighbors if construction(size) else riesz.over_all_pairs)(n_obj, size)


if __name__ == "__main__":
    with np.load(_SHIPPED) as old:
        sets = {name: _compute(*map(int, name.split("x"))) for name in old}
    with atomic_write(_SHIPPED) as target:
        np.savez_compressed(target, allow_pickle=False, **sets)
