"""The surrogate's proposals, as a function of a table."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from prefcore._inputs.names import PerObjective, names_in

if TYPE_CHECKING:
    import pandas as pd


def suggest(
    table: Any,
    ref_point: Mapping[str, float] | Sequence[Mapping[str, float]],
    bounds: Mapping[str, Any],
    n: int = 4,
    *,
    maximize: Any = False,
    scale: PerObjective | None = None,
    radius: PerObjective = 0.1,
    integer: Any = None,
    step: Mapping[str, float] | None = None,
    where: str | Sequence[str] | None = None,
    allowed: Any = None,
    seed: int = 0,
) -> "pd.DataFrame":
    """Return the next `n` designs to try, from a table of the experiments so far.

    The table is the only state, and the order of its rows and columns changes nothing. The method
    is that of ``"surrogate"``.

    Parameters
    ----------
    table : DataFrame
        A row for each experiment, or no rows at first. Replicates and rows outside today's bounds
        count too. A row with no results is still running, and is not proposed again. A row with
        some results informs the models of those. If a design does not work at all, write "failed"
        or infinity in place of a result.
    ref_point : dict, or list of dicts
        The value that you wish for in each objective's column.
    bounds : dict of (low, high)
        The range of each variable's column.
    n : int, default 4
    maximize, scale, radius, integer, allowed, seed
        As in `optimize`. No proposal breaks a rule in `allowed`, such as ``"a + b + c == 100"``.
    step : dict, optional
        Keeps a variable on a grid of this spacing, counted from its lower bound.
    where : str or list of str, optional
        Limits on measured columns, such as ``"impurity <= 3"`` or ``"gelled == no"``. The models
        learn them, so a proposal may still break one.

    Returns
    -------
    DataFrame
        A column for each variable. If fewer than `n` new designs are left, a warning says so.

    Examples
    --------
    >>> import pandas as pd
    >>> table = pd.DataFrame({"a": [10, 50, 90], "b": [90, 50, 10]})
    >>> table = table.assign(cost=[1, 5, 9], wear=[9, 5, 1])
    >>> wish, bounds = {"cost": 2, "wear": 6}, {"a": (0, 100), "b": (0, 100)}
    >>> designs = suggest(table, wish, bounds, 3, step={"a": 5}, allowed="a + b == 100")
    >>> (designs.a + designs.b).round(9).tolist(), (designs.a % 5).tolist()
    ([100.0, 100.0, 100.0], [0.0, 0.0, 0.0])
    """
    import pandas as pd

    from prefcore._experiments.sheet import as_frame, column_named, from_frame
    from prefcore._experiments.task import Task
    from prefcore.files.where import limited_name, parse_limit

    objectives = names_in(ref_point, "ref_point")
    if not (objectives and isinstance(bounds, Mapping)):
        raise TypeError(
            "ref_point and bounds must be dicts whose keys name the table's columns, as in "
            '{"cost": 10, "mass": 2} and {"width": (1, 5)}.'
        )
    limits = [where] if isinstance(where, str) else list(where or ())
    frame = as_frame(table)
    if not len(frame) or set(frame) <= set(bounds):  # there are no results yet, nor their columns
        needed = [*objectives, *map(limited_name, limits), *(() if len(frame) else bounds)]
        frame = frame.assign(**{name: np.nan for name in needed if name not in frame})
    sheet = from_frame(frame)
    try:
        task = Task(
            sheet,
            ".",
            {name: column_named(sheet, name) for name in (*bounds, *objectives)},
            [parse_limit(text, sheet) for text in limits],
            ref_point=ref_point,
            bounds=bounds,
            maximize=maximize,
            scale=scale,
            radius=radius,
            integer=integer,
            step=step or {},
            allowed=allowed,
            seed=seed,
        )
    except ValueError as error:
        raise ValueError(str(error).replace("--where", "where")) from None
    designs = pd.DataFrame(task.next_designs(n), columns=list(bounds))
    return designs.astype({name: np.int64 for j, name in enumerate(bounds) if j in task.whole})
