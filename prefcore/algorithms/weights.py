"""Evenly spread weight vectors: pymoo's Riesz s-energy points (Blank et al., 2021).

A set takes seconds, and its last digits depend on the machine. So the paper's sets ship with the
package, and any other is computed once and kept. ``python -m prefcore.algorithms.weights`` makes
the shipped ones again.
"""

import contextlib
import logging
from functools import cache
from pathlib import Path

import numpy as np

from prefcore._storage import atomic_write, cache_dir

_SHIPPED = Path(__file__).with_name("energy_weights_v1.npz")


def energy_weights(n_obj: int, pop_size: int) -> np.ndarray:
    """Return `pop_size` evenly spread weight vectors, one per row, each with sum 1.

    They are the Riesz energy points of Blank et al. (2021). A set that does not ship with
    prefcore takes some seconds to compute, and is then kept in the cache folder.

    Examples
    --------
    >>> energy_weights(3, 20).shape
    (20, 3)
    """
    return _fetch(n_obj, pop_size).copy()


@cache
def _fetch(n_obj: int, pop_size: int) -> np.ndarray:
    name = f"{n_obj}x{pop_size}"
    with np.load(_SHIPPED) as shipped:
        if name in shipped:
            return shipped[name]
    with contextlib.suppress(OSError, ValueError, EOFError):
        weights = np.load(_cache_file(name))
        if weights.shape == (pop_size, n_obj):
            return weights
    logging.getLogger("prefcore").warning(
        f"prefcore: spreading {pop_size} weight vectors over {n_obj} objectives. It can take "
        "half a minute, and the set is kept."
    )
    weights = _compute(n_obj, pop_size)
    # Without a writable cache, the next process computes the set again.
    with contextlib.suppress(OSError), atomic_write(_cache_file(name)) as file:
        np.save(file, weights)
    return weights


def _cache_file(name: str) -> Path:
    return cache_dir() / f"energy_weights_v1_{name}.npy"


def _compute(n_obj: int, pop_size: int) -> np.ndarray:
    if pop_size <= n_obj:
        # pymoo starts from the corners and needs more points than that. Share out the objectives.
        groups = np.arange(n_obj) % pop_size == np.arange(pop_size)[:, None]
        return groups / groups.sum(axis=1, keepdims=True)
    from pymoo.util.ref_dirs import get_reference_directions

    return np.ascontiguousarray(get_reference_directions("energy", n_obj, pop_size, seed=1))


if __name__ == "__main__":
    with np.load(_SHIPPED) as old:
        sets = {name: _compute(*map(int, name.split("x"))) for name in old}
    with atomic_write(_SHIPPED) as target:
        np.savez_compressed(target, allow_pickle=False, **sets)
