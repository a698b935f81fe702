"""What a search has found."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from prefcore._inputs.names import PerObjective, in_order
from prefcore._inputs.units import is_per_objective
from prefcore._search.log import history_frame
from prefcore._search.settings import Default
from prefcore._storage import VersionedPickle
from prefcore.archive import Archive
from prefcore.solutions import Solutions

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_K, _RADIUS = Default(100), Default(0.1)


class Result(VersionedPickle):
    """The outcome of `optimize`, or of an `Optimizer` so far.

    Attributes
    ----------
    archive : Archive
        Every feasible non-dominated solution evaluated. While the search goes on, it grows.
    n_evals : int
        Number of evaluations spent.
    ref_point : ndarray
        The reference point, or one per row, as given.
    algorithm : str
        The algorithm's name.
    settings : dict
        The value of each of its options.

    Examples
    --------
    >>> import prefcore as pc
    >>> result = pc.optimize(pc.dtlz(2, n_obj=2), [0.6, 0.4], pop_size=20, max_evals=2000)
    >>> result.n_evals, result.population.F.shape
    (2000, (20, 2))
    """

    _history: "list[str] | pd.DataFrame | None" = None
    # Not for users: the problem, by which `initial=` knows that the constraints are the same.
    found_for: Any = None

    def __init__(
        self,
        archive: Archive,
        population: Solutions | Callable[[], Solutions],
        ref_point: np.ndarray,
        algorithm: str,
        settings: dict[str, Any],
        normalize: bool,
        scale: np.ndarray | None = None,
        self_sizing: bool = False,
        history: list[str] | None = None,
    ) -> None:
        self.archive, self.n_evals = archive, archive.n_added
        self.ref_point, self.algorithm, self.settings = ref_point, algorithm, settings
        self._population, self._normalize, self._scale = population, normalize, scale
        self._self_sizing = self_sizing
        self._history = None if history is None else history.copy()

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"found_for": None}

    @property
    def scale(self) -> np.ndarray | None:
        """The units of the search, if they were given or if the algorithm has found them."""
        return None if self._scale is None else self._scale.copy()

    @property
    def population(self) -> Solutions:
        """The algorithm's population, with true objective values. It may hold infeasible rows."""
        if callable(self._population):
            self._population = self._population()
        return self._population

    @property
    def history(self) -> "pd.DataFrame":
        """Every evaluation of a search with ``history=True``, one a row.

        The columns are ``id``, the variables, the objectives, the constraints, their total
        violation ``CV``, the ``error`` if the evaluation failed, and whatever else it returned.

        Examples
        --------
        >>> import prefcore as pc
        >>> def beam(x):
        ...     return {"mass": x["h"], "sag": 1 / x["h"], "note": "fine"}
        >>> wish, bounds = {"mass": 1, "sag": 1}, {"h": (0.5, 2)}
        >>> result = pc.optimize(beam, wish, "auto", bounds=bounds, max_evals=20, history=True)
        >>> len(result.history), list(result.history)
        (20, ['id', 'h', 'mass', 'sag', 'CV', 'error', 'note'])
        """
        if self._history is None:
            raise AttributeError("This search kept no history. Start one with history=True.")
        if isinstance(self._history, list):
            archive, n_var = self.archive, np.asarray(self.population.X).shape[1]
            self._history = history_frame(self._history, archive.names, n_var, archive.n_obj)
        return self._history

    def to_frame(self) -> "pd.DataFrame":
        """Return the archive as a table with the search's names, indexed by id.

        For a few of its rows, use ``result.select(k).to_frame()``.

        Examples
        --------
        >>> import prefcore as pc
        >>> result = pc.optimize(pc.dtlz(2, n_obj=2), {"cost": 0.6, "mass": 0.4}, max_evals=200)
        >>> list(result.to_frame())[:3]
        ['cost', 'mass', 'x1']
        """
        return self.archive.to_frame()

    def plot(self, *arguments: Any, **keywords: Any) -> "Figure":
        """Draw what `select` picks with these arguments, over the archive.

        The figure has the search's names, directions and reference point.

        Examples
        --------
        >>> import prefcore as pc
        >>> result = pc.optimize(pc.dtlz(2, n_obj=2), {"cost": 0.6, "mass": 0.4}, max_evals=200)
        >>> result.plot(k=5).axes[0].get_xlabel()
        'cost'
        """
        from prefcore.plots.solutions import plot_selection

        archive, chosen = self.archive, self.select(*arguments, **keywords)
        wish = self.ref_point if keywords.get("ref_point") is None else keywords["ref_point"]
        labels = archive.names.objectives
        [wish] = in_order(labels, ref_point=wish)
        names = [f"id {each}" for each in chosen.ids]
        return plot_selection(
            archive.F, chosen.F, wish, labels=labels, maximize=archive.maximize, names=names
        )

    def __repr__(self) -> str:
        found = f"{len(self.archive):,} non-dominated" if len(self.archive) else "nothing feasible"
        return f"<Result of {self.algorithm}: {self.n_evals:,} evaluations, {found}>"

    def select(
        self,
        k: int | Default[int] = _K,
        radius: PerObjective | Default[float] = _RADIUS,
        *,
        ref_point: PerObjective | None = None,
        normalize: bool | None = None,
        method: str = "idss",
        iterations: int = 10_000,
        seed: int = 0,
        scale: PerObjective | None = None,
        region: str = "closest",
        keep_center: bool = False,
    ) -> Solutions:
        """Pick `k` representatives from the archive, as `prefcore.select` does.

        `ref_point` defaults to that of the search. So do the units, unless you give a `scale`,
        ``normalize=True``, or a `radius` for each objective. After an algorithm that sizes itself,
        such as "auto" or "surrogate", `k` and `radius` default to those of the search too, and
        ``normalize=True`` means the ranges that it found, if it looked for them. If the search's
        `ref_point` was a dict, values may go by name.

        Examples
        --------
        >>> import prefcore as pc
        >>> result = pc.optimize(pc.dtlz(2, n_obj=2), [0.6, 0.4], pop_size=20, max_evals=2000)
        >>> result.select(k=5).X.shape
        (5, 11)
        """
        of_search = self.settings if self._self_sizing else {}
        k = of_search.get("k", k.value) if isinstance(k, Default) else k
        radius = of_search.get("radius", radius.value) if isinstance(radius, Default) else radius
        if normalize and self._normalize and self._scale is not None and scale is None:
            normalize = normalize if is_per_objective(radius) else None
        if scale is None and not normalize and not is_per_objective(radius):
            normalize = self._normalize if normalize is None else normalize
            scale = self._scale if normalize or not self._normalize else None
            normalize = normalize and scale is None
        return self.archive.select(
            self.ref_point if ref_point is None else ref_point,
            k,
            radius,
            normalize=False if normalize is None else normalize,
            method=method,
            iterations=iterations,
            seed=seed,
            scale=scale,
            region=region,
            keep_center=keep_center,
        )
