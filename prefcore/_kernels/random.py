"""Random numbers inside kernels: SplitMix64 (Steele, Lea and Flood, 2014).

NumPy's generators cost an indirect call a draw in compiled code and do not promise the same
stream in every release, which stored results depend on.
"""

import numpy as np

from prefcore._inputs.checks import as_count
from prefcore._kernels.compile import kernel


def stream(seed: int) -> np.ndarray:
    """Return the state of a new stream."""
    return np.random.SeedSequence(as_count(seed, "seed", 0)).generate_state(1, np.uint64)


@kernel(_nrt=False)
def bits(state: np.ndarray) -> np.uint64:
    """Draw 64 random bits."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = state[0]
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))


@kernel(_nrt=False)
def uniform(state: np.ndarray) -> float:
    """Draw from [0, 1)."""
    return np.int64(bits(state) >> np.uint64(11)) * 2.0**-53


@kernel(_nrt=False)
def below(state: np.ndarray, count: int) -> int:
    """Draw from 0, 1, ..., count - 1."""
    return int(uniform(state) * count)


@kernel(_nrt=False)
def shuffle(state: np.ndarray, items: np.ndarray, count: int) -> None:
    """Move a random sample of `count` items, in random order, to the front of `items`."""
    for i in range(count):
        other = i + below(state, len(items) - i)
        items[i], items[other] = items[other], items[i]
