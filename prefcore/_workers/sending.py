"""Pickle a user's function, with its code if a worker cannot import it."""

import io
import marshal
import pickle
from collections.abc import Callable
from types import CodeType
from typing import Any

import cloudpickle


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):  # cloudpickle drops the file name, which tracebacks need
            return marshal.loads, (marshal.dumps(value),)
        return super().reducer_override(value)


def pickled(function: Callable[[Any], Any]) -> bytes:
    content = io.BytesIO()
    try:
        _Pickler(content).dump(function)
    except Exception as error:
        raise TypeError(
            f"The function cannot be sent to a worker process ({error}). Open files, locks and "
            'connections inside it, or use threads: joblib.parallel_config(backend="threading").'
        ) from error
    return content.getvalue()


class AsCode:
    """Is unpickled as its function, whichever pickler sends it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def __reduce__(self) -> tuple[Any, ...]:
        return pickle.loads, (pickled(self._function),)
