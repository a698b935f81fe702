"""A progress bar that stays out of short runs and log files."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from prefcore._inputs.checks import as_flag

Report = Callable[[int], Any]
_PATIENCE_SECONDS = 2.0


@contextmanager
def progress_bar(name: str, total: int, show: bool | None) -> Iterator[Report]:
    """Yield a function that takes the number of evaluations just finished."""
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if not (watched if show is None else as_flag(show, "progress")):
        yield lambda count: None
        return
    from tqdm import tqdm  # the text bar works in Jupyter too, and needs no widgets there

    delay = 0.0 if show else _PATIENCE_SECONDS
    with tqdm(desc=name, total=total, unit=" evals", delay=delay, leave=bool(show)) as bar:
        yield bar.update
