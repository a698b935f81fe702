"""Cut long work into short calls, because Python sees Ctrl-C only between compiled calls."""

from collections.abc import Iterator

_NUMBERS_PER_CALL = 2**25  # some hundredths of a second


def steps_per_call(cost: int) -> int:
    """Return how many steps fit into one call, if each reads `cost` numbers."""
    return max(1, _NUMBERS_PER_CALL // max(cost, 64))


def spans(count: int, cost: int) -> Iterator[tuple[int, int]]:
    """Yield the start and stop of each call that `count` such steps need."""
    size = steps_per_call(cost)
    for start in range(0, count, size):
        yield start, min(start + size, count)
