"""Where a problem is evaluated and what a failure means. None of it is part of a resume file."""

import signal
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from prefcore._inputs.checks import as_count, as_number

if TYPE_CHECKING:
    from prefcore._workers.backends import Workers


@dataclass(frozen=True)
class Policy:
    """The arguments `workers`, `timeout` and `on_error` of `optimize`."""

    n_workers: int = 1
    timeout: float | None = None
    skips: bool = False

    @property
    def is_local(self) -> bool:
        """Whether this process evaluates. It could not stop itself at a time limit."""
        return self.n_workers == 1 and self.timeout is None

    @property
    def skipped(self) -> tuple[type[BaseException], ...]:
        """The exceptions that count as failed evaluations."""
        if not self.skips:
            return ()
        # A solver's script may call sys.exit, but so do handlers that are meant to end the run.
        may_be_signal = self.is_local and callable(signal.getsignal(signal.SIGTERM))
        return (Exception,) if may_be_signal else (Exception, SystemExit)

    def workers(self, function: Callable[[Any], Any]) -> "Workers":
        from prefcore._workers.backends import choose_workers

        return choose_workers(function, self.n_workers, self.timeout)


def as_policy(workers: Any, timeout: Any, on_error: Any) -> Policy:
    if not isinstance(on_error, str | None) or on_error not in ("raise", "skip", None):
        raise ValueError(f'on_error must be "raise" or "skip", but is {on_error!r}.')
    if timeout is not None and (timeout := as_number(timeout, "timeout")) == 0:
        raise ValueError("timeout must be above 0 seconds. For no limit, leave it out.")
    if workers == -1:
        from joblib import cpu_count

        workers = cpu_count()
    n_workers = 1 if workers is None else as_count(workers, "workers")
    return Policy(n_workers, timeout, on_error == "skip")
