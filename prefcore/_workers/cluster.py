"""Workers on a Dask cluster, through its client: joblib waits for ever for a worker that dies."""

import uuid
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Self

from prefcore._workers import failures, remote
from prefcore._workers.processes import Outcomes
from prefcore._workers.sending import pickled

_LOST = object()


class Cluster:
    """The cluster of joblib's Dask `backend`, with the interface of `Processes`."""

    def __init__(self, function: Callable[[Any], Any], count: int, backend: Any) -> None:
        self._client, self._count = backend.client, count
        self._submit = partial(self._client.submit, **{"pure": False} | backend.submit_kwargs)
        self._key, self._waiting = uuid.uuid4().hex, deque[tuple[int, Any]]()
        # As a task's result, it travels once to each worker, and survives the loss of them all.
        self._function = self._submit(bytes, pickled(function))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._function.cancel()

    def outcomes(self, arguments: Sequence[Any]) -> Outcomes:
        """Yield outcomes as they finish.

        Dask blames a death on all calls that the worker had, so those are tried again one by one.
        """
        self._waiting, suspects = deque(enumerate(arguments)), []
        room = max(self._count, sum(self._client.nthreads().values()))
        for number, outcome in self._shared(room):
            if outcome is _LOST:
                suspects.append(number)
            else:
                yield number, outcome
        self._waiting.extend((number, arguments[number]) for number in suspects)
        for number, outcome in self._shared(1):
            death = failures.died("on the cluster, each time that Dask tried the call")
            yield number, death if outcome is _LOST else outcome

    def _shared(self, room: int) -> Outcomes:
        import distributed

        numbers: dict[Any, int] = {}
        running = distributed.as_completed(loop=self._client.loop)
        while self._waiting or numbers:
            while self._waiting and len(numbers) < room:
                number, argument = self._waiting.popleft()
                future = self._submit(remote.on_backend(self._key), self._function, argument)
                numbers[future] = number
                running.add(future)
            future = next(running)
            try:
                outcome = failures.unpacked(future.result())
            except distributed.KilledWorker:
                outcome = _LOST
            yield numbers.pop(future), outcome

    def wind_down(self) -> None:
        """Start no further call. The outcomes of those in flight still come."""
        self._waiting.clear()
