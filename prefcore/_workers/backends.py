"""Choose the workers, and use threads or a cluster where ``joblib.parallel_config`` names them."""

import uuid
from collections.abc import Callable, Sequence
from contextlib import closing
from typing import Any, Self

import joblib
from joblib import parallel

from prefcore._workers import failures, remote
from prefcore._workers.cluster import Cluster
from prefcore._workers.processes import Outcomes, Processes
from prefcore._workers.sending import pickled


class Backend:
    """The workers of joblib's active backend, with the interface of `Processes`."""

    def __init__(self, function: Callable[[Any], Any], count: int, shares_memory: bool) -> None:
        self._parallel = joblib.Parallel(
            count, batch_size=1, pre_dispatch="n_jobs", return_as="generator_unordered"
        )
        self._shares_memory, self._has_stopped = shares_memory, False
        self._call: tuple[Any, ...] = (
            (failures.attempt, function)
            if shares_memory
            else (remote.on_backend(uuid.uuid4().hex), pickled(function))
        )

    def __enter__(self) -> Self:
        self._parallel.__enter__()
        return self

    def __exit__(self, *error: Any) -> None:
        self._parallel.__exit__(*error)

    def outcomes(self, arguments: Sequence[Any]) -> Outcomes:
        """Yield outcomes as they finish."""
        self._has_stopped = False
        calls = (
            joblib.delayed(_numbered(number))(*self._call, argument)
            for number, argument in enumerate(arguments)
            if not self._has_stopped
        )
        with closing(self._parallel(calls)) as replies:
            for number, reply in replies:
                yield number, reply if self._shares_memory else failures.unpacked(reply)

    def wind_down(self) -> None:
        """Start no call but the few that joblib has queued. Their outcomes still come."""
        self._has_stopped = True


Workers = Processes | Backend | Cluster


def choose_workers(function: Callable[[Any], Any], count: int, timeout: float | None) -> Workers:
    """Return new processes, unless ``joblib.parallel_config`` asks for something else."""
    backend, _ = parallel.get_active_backend()
    is_local = isinstance(backend, parallel.LokyBackend | parallel.MultiprocessingBackend)
    # Within a task of its own, joblib turns to threads without being asked.
    if is_local or (timeout and backend.nesting_level):
        return Processes(function, count, timeout)
    if timeout:
        raise ValueError(
            f"timeout needs workers that can be stopped, and joblib's {type(backend).__name__} "
            "has none. Make the call outside joblib.parallel_config, or leave timeout out and "
            "limit the time inside the function, as subprocess.run(..., timeout=60) does."
        )
    if type(backend).__name__ == "DaskDistributedBackend":
        return Cluster(function, count, backend)
    return Backend(function, count, getattr(backend, "supports_sharedmem", False))


def _numbered(number: int) -> Callable[..., tuple[int, Any]]:
    # Nested, so that it is sent as code and a cluster need not have prefcore.
    return lambda call, *arguments: (number, call(*arguments))
