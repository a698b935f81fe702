"""The study folders that come inside the package."""

import os
import shutil
from functools import lru_cache
from pathlib import Path

import pyarrow as pa

from prefcore.study.storage.matching import PlanValues
from prefcore.study.storage.store import PLAN_FILE, Store

_PACKAGE = Path(__file__).parents[2]


def shipped_folders() -> dict[str, Path]:
    """Find the shipped studies: "paper" in paper/results, "beyond/x" in beyond/results/x."""
    folders = [path.parent for path in _PACKAGE.glob(f"*/results/**/{PLAN_FILE}")]
    found = {}
    for folder in sorted(folders, key=lambda folder: (len(folder.parts), folder)):
        package, _, *name = folder.relative_to(_PACKAGE).parts
        found["/".join([package, *name])] = folder
    return found


@lru_cache(maxsize=16)
def shipped_rows(folder: Path) -> pa.Table:
    """Read a shipped folder once a process."""
    return Store(folder).read()


def ship(folder: str | os.PathLike[str], destination: str | os.PathLike[str]) -> None:
    """Replace `destination` with exactly the values of the plan in `folder`, which is complete."""
    source = Store(folder)
    plan = source.read_plan()
    values = PlanValues(plan)
    rows = values.fill(source.read())
    values.require_complete(folder)
    Store(destination).replace(rows, plan)
    shutil.rmtree(Store(destination).fronts, ignore_errors=True)
    for run in {
        run.key: run for cell in plan.expansion.cells for run in cell.instance.long_runs
    }.values():
        if (F := run.read([source.fronts])) is not None:
            run.write(F, [Store(destination).fronts])
    shipped_rows.cache_clear()


def count_changes(folder: Path, shipped: Path) -> tuple[int, int]:
    """Count the values of the plan in `folder` that `shipped` lacks or differs in, and all."""
    plan = Store(folder).read_plan()
    new, old = PlanValues(plan), PlanValues(plan)
    new.fill(Store(folder).read())
    old.fill(Store(shipped).read())
    return int((new.all_values != old.all_values).sum()), new.all_values.size
