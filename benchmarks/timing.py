"""Timing, and the form of a benchmark's rows."""

import time
from collections.abc import Callable
from typing import Any


def best_of(call: Callable[[], object], repeats: int = 7) -> float:
    """Return the least CPU time of some calls, in seconds. The first call warms the others."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        call()
        times.append(time.process_time() - start)
    return min(times)


def row(
    name: str, ours: float, peer: str, theirs: float, most: float | None = None, unit: str = "s"
) -> dict[str, Any]:
    """Record one comparison. `most` is the target for ours / theirs, if there is one."""
    return {"name": name, "ours": ours, "peer": peer, "theirs": theirs, "most": most, "unit": unit}
