"""Tell the user, on standard error, what a study is doing and how long it has to go."""

import sys

from tqdm import tqdm

from prefcore.study.running.estimates import duration

_LOG_INTERVAL_SECONDS = 30


def say(message: str) -> None:
    tqdm.write(message, file=sys.stderr)


def forecast(n_runs: int, seconds: float, workers: int | None, alone: float = 0.0) -> str:
    """Describe the work ahead; `workers` is None on a cluster, whose size can change.

    The seconds in `alone` cannot be shared.
    """
    runs = f"{n_runs:,} run{'s' * (n_runs != 1)} to compute"
    if workers is None:
        work = duration(seconds + alone)
        return f"{runs}: roughly {work}, to be shared among the cluster's workers."
    cores = f"{workers} core{'s' * (workers != 1)}"
    return f"{runs}: roughly {duration(seconds / workers + alone)} on {cores}."


class Progress:
    """A bar that advances by estimated cost, so that its time left allows for slow runs ahead."""

    def __init__(self, seconds: float, n_runs: int, shown: bool) -> None:
        self._n_runs, self._done = n_runs, 0
        live = sys.stderr.isatty() or "ipykernel" in sys.modules
        self._bar = tqdm(
            total=seconds,
            desc=self._count(),
            bar_format="{percentage:3.0f}%|{bar:24}| {desc}, {elapsed} spent, {remaining} left",
            mininterval=0.2 if live else _LOG_INTERVAL_SECONDS,
            maxinterval=_LOG_INTERVAL_SECONDS,
            miniters=0,
            smoothing=0,
            # Left out when shown, so that TQDM_DISABLE keeps its effect.
            **({} if shown else {"disable": True}),
        )

    def advance(self, n_runs: int, cost: float) -> None:
        self._done += n_runs
        self._bar.set_description_str(self._count(), refresh=False)
        self._bar.update(min(cost, self._bar.total - self._bar.n))

    def close(self) -> None:
        self._bar.close()

    def _count(self) -> str:
        return f"{self._done:,} of {self._n_runs:,} runs"
