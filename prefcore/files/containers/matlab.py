"""MATLAB's .mat files, up to version 7."""

import io
import warnings
from collections.abc import Iterator, Mapping
from itertools import accumulate
from typing import Any

import numpy as np

from prefcore._storage import check_growth
from prefcore.files.arrays import damaged, undamaged
from prefcore.files.containers.mat_sizes import sizes_in_memory
from prefcore.files.containers.named import OBJECTIVES, as_table
from prefcore.files.limits import check_size
from prefcore.files.table import InputTable, quote_some

_ADVICE = "In MATLAB, save a matrix with save('front.mat', 'F', '-v7'), or use writetable."
_PLATEMO = (
    "it has PlatEMO's layout: the solutions are objects in 'result', which only MATLAB can read, "
    "and 'metric' holds scores of the whole run. Load it in MATLAB, with PlatEMO on the path, and "
    "export the last population: P = result{end}; F = P.objs; X = P.decs; G = P.cons; "
    "save('front.mat', 'F', 'X', 'G', '-v7')"
)


def open_mat(data: bytes, wanted: str | None, packed: int) -> InputTable:
    from scipy.io import loadmat

    for size in accumulate(undamaged(sizes_in_memory(data), ".mat file")):
        check_size(size=size)
        check_growth(size, packed)
    with damaged(".mat file"), warnings.catch_warnings(action="ignore"):
        variables = {k: v for k, v in loadmat(io.BytesIO(data)).items() if not k.startswith("__")}
        arrays = dict(_flattened(variables))
    if _is_platemo(variables):
        arrays = {name: a for name, a in arrays.items() if name.partition(".")[0] != "metric"}
        if not any(np.ndim(a) == 2 and a.size > 1 and not _is_nested(a) for a in arrays.values()):
            raise ValueError(_PLATEMO)
    nested = [name for name, array in arrays.items() if _is_nested(array)]
    only_scalars = all(array.size <= 1 for name, array in arrays.items() if name not in nested)
    if nested and only_scalars:
        # Side by side, a run's settings and scores would pass for one solution.
        raise ValueError(
            f"it holds no matrix of real numbers. Cells, arrays of structs and objects "
            f"({quote_some(nested)}) are not read. {_ADVICE}"
        )
    return as_table(_upright(arrays), wanted, _ADVICE)


def _is_nested(array: np.ndarray | None) -> bool:
    return array is None or array.dtype.kind in "OV"


def _is_platemo(variables: Mapping[str, Any]) -> bool:
    """Its cell array `result` has a row per saved population: the evaluations, and the objects."""
    result = variables.get("result")
    if not isinstance(result, np.ndarray) or result.dtype != object:
        return False
    has_populations = result.shape[1:] == (2,) and any(map(_is_nested, result[:, 1]))
    return has_populations or ("metric" in variables and _is_nested(variables["metric"]))


def _upright(arrays: dict[str, Any]) -> dict[str, Any]:
    """A row vector is a column laid flat, unless nothing has more than that one row."""
    flat = {name for name, a in arrays.items() if np.ndim(a) == 2 and len(a) == 1}
    if len(flat) == len(arrays) and any(OBJECTIVES.fullmatch(name) for name in flat - {"y"}):
        return arrays
    return {name: array.T if name in flat else array for name, array in arrays.items()}


def _flattened(variables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield each variable, with a single struct as its fields and a cell array of text as text."""
    for name, value in variables.items():
        if type(value) is not np.ndarray:
            yield prefix + name, None
        elif value.dtype.names and value.size == 1:
            fields = {field: value[field].item() for field in value.dtype.names}
            yield from _flattened(fields, f"{prefix}{name}.")
        elif value.dtype == object and all(np.asarray(c).dtype.kind == "U" for c in value.flat):
            # With a fixed width, one long text would make all the others as long.
            texts = ["".join(cell) for cell in value.flat]
            yield prefix + name, np.array(texts, np.dtypes.StringDType())
        else:
            yield prefix + name, np.char.rstrip(value) if value.dtype.kind == "U" else value
