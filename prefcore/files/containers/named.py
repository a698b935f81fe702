"""Files of named arrays, from `numpy.savez` and MATLAB, set side by side as one table."""

import io
import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from prefcore._storage import npz_members
from prefcore.files.arrays import ArrayTable, damaged, load_npy
from prefcore.files.limits import check_size
from prefcore.files.table import InputTable, choose, quote_some

OBJECTIVES = re.compile(r"(.*\.)?(f|fvals?|(pop)?objs?|objectives?|objv|pf|front|y)", re.I)
# These get the names that they have in a saved archive: f1, x1 and so on.
_LETTERS = ("F", "X", "G", "H")


def side_by_side(
    shapes: Mapping[str, tuple[int, ...]], wanted: str | None
) -> tuple[str | None, list[str]]:
    """Return the objectives' array, if that is known, and all arrays with a row per solution."""
    matrices = [name for name, shape in shapes.items() if shape[1:] > (1,)]
    known = [name for name in matrices if OBJECTIVES.fullmatch(name)]
    known = [name for name in known if name.upper() == "F"] or known
    if wanted is not None:
        main = choose(list(shapes), wanted, "array")
    elif len({shape[0] for shape in shapes.values()}) == 1 and len(known) != 1:
        return None, list(shapes)
    else:
        main = choose(known or matrices or list(shapes), None, "array")
    names = [name for name, shape in shapes.items() if shape[0] == shapes[main][0]]
    names.sort(key=lambda name: (name.upper() != "X", name != main))
    return main if main in matrices and (wanted or known) else None, names


def as_table(arrays: Mapping[str, Any], wanted: str | None, advice: str) -> InputTable:
    usable = {
        name: array
        for name, array in arrays.items()
        if isinstance(array, np.ndarray)
        and array.dtype.kind in "biufUST"
        and array.ndim in (1, 2)
        and array.size
    }
    lost = [name for name in arrays if name not in usable and name.upper() in ("F", "FVAL")]
    if not usable or (lost and wanted is None):
        raise ValueError(
            f"it holds no matrix of real numbers under {quote_some(lost or arrays) or 'any name'}. "
            + advice
        )
    main, names = side_by_side({name: array.shape for name, array in usable.items()}, wanted)
    check_size(
        rows=len(usable[names[0]]), columns=sum(math.prod(usable[n].shape[1:]) for n in names)
    )
    columns: list[np.ndarray] = []
    header: list[str] = []
    objectives = range(0)
    for name in names:
        block = usable[name].reshape(len(usable[name]), -1).T
        if name == main:
            objectives = range(len(columns), len(columns) + len(block))
        stem = name.lower() if name in _LETTERS else name + "_" * name[-1:].isdigit()
        is_bare = len(block) == 1 and name not in _LETTERS
        header += [name] if is_bare else [f"{stem}{j + 1}" for j in range(len(block))]
        columns += list(block)
    table = ArrayTable(columns, header)
    table.objectives = objectives
    if skipped := [name for name in arrays if name not in names]:
        table.notes.append(
            f"Skipped what has no plain row for each solution: {quote_some(skipped)}."
        )
    return table


def open_npz(data: bytes, wanted: str | None) -> InputTable:
    with damaged(".npz file"):
        members = dict(npz_members(io.BytesIO(data)))
    arrays: dict[str, Any] = {}
    for name in list(members):
        array = load_npy(members.pop(name))
        if array is not None and array.dtype.names:
            arrays |= {field: array[field] for field in array.dtype.names}
        else:
            arrays[name] = array
    advice = "Pickled objects are not loaded. Save floats with numpy.savez(file, F=F, X=X)."
    return as_table(arrays, wanted, advice)
