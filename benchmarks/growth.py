"""`select` on a million mutually non-dominated rows, against a tenth of them."""

from benchmarks.timing import row
from benchmarks.workloads import front, select_seconds


def measure() -> list[dict]:
    rows = []
    for n_obj in (3, 4, 5, 6):
        for shape in ("spherical", "linear"):
            F = front(shape, n_obj, 1_000_000)
            large, small = select_seconds(F), select_seconds(F[:100_000])
            name = f"m = {n_obj}, {shape} front of a million"
            rows.append(row(name, large, "select on 100,000 rows", small, most=25))
    return rows
