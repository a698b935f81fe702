"""The longest that Ctrl-C would have to wait during a long call, against one second."""

import signal
import time
from collections.abc import Callable

import numpy as np

import prefcore as pc
from benchmarks.timing import row
from benchmarks.workloads import front


def longest_wait(call: Callable[[], object]) -> float:
    """Send a signal every 10 ms, and return the most CPU time between two that Python handles."""
    times = [time.process_time()]
    handler = signal.signal(signal.SIGALRM, lambda *_: times.append(time.process_time()))
    signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
    try:
        call()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, handler)
    return float(np.diff([*times, time.process_time()]).max())


def measure() -> list[dict]:
    F, large = front("spherical", 4, 100_000), front("spherical", 6, 3_000_000)

    def thin(method: str, k: int, iterations: int = 10_000) -> None:
        pc.select(F, [0.5] * 4, k, radius=2, method=method, iterations=iterations)

    for method in ("idss", "farthest", "greedy-igd+"):  # compile first
        thin(method, 2)
    pc.igd(F[:2], F[:2] + 1)
    calls = {
        "greedy-igd+, 5,000 of 100,000 rows": lambda: thin("greedy-igd+", 5000),
        "farthest, 5,000 of 100,000 rows": lambda: thin("farthest", 5000),
        "idss, 90,000 of 100,000 rows": lambda: thin("idss", 90_000),
        "idss, 50 million iterations": lambda: thin("idss", 100, 50_000_000),
        "select, 3 million rows with m = 6": lambda: pc.select(large, [0.4] * 6),
        "igd, 100,000 rows against as many": lambda: pc.igd(F + 1, F),
    }
    return [row(name, longest_wait(call), "one second", 1, most=1) for name, call in calls.items()]
