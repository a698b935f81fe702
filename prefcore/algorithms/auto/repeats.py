"""How "auto" knows a point that it has bred before: a Bloom filter (Bloom, 1970) of fixed size.

A point sets a few bits in one word of the table. If they were all set already, it counts as a
repeat and is drawn again. So a new point is sometimes taken for a repeat, which costs only a draw.
"""

import math

import numpy as np

from prefcore._kernels.compile import kernel

_WORDS = 2**14  # 128 kB
MOST_DRAWS = 100  # of one child, since the bounds may leave no new point
# At this many points, one new point in seven passes for a repeat, and the table is emptied.
MOST_SEEN = 200_000
_BITS_PER_POINT = 4


def table_rows(columns: int) -> int:
    """Say how many rows the table takes in an array of this width."""
    return math.ceil(_WORDS / columns)


@kernel(_nrt=False)
def note(seen: np.ndarray, n_seen: np.ndarray, x: np.ndarray) -> bool:
    """Mark a decision vector, and say whether it is new."""
    code = np.uint64(0)
    for j in range(len(x)):
        code ^= np.float64(x[j] + 0.0).view(np.uint64)  # adding 0 turns -0 into 0
        code = (code ^ code >> np.uint64(32)) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(1)
    code = (code ^ code >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9)
    rest, marks = np.int64(code >> np.uint64(24)), np.int64(0)
    for _ in range(_BITS_PER_POINT):
        marks |= 1 << (rest & 63)
        rest >>= 6
    word = rest & (_WORDS - 1)
    if seen.flat[word] & marks == marks:
        return False
    if n_seen[0] == MOST_SEEN:
        n_seen[0] = 0
        for other in range(_WORDS):
            seen.flat[other] = 0
    seen.flat[word] |= marks
    n_seen[0] += 1
    return True
