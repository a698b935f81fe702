"""What a search has found."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from prefcore._inputs.units import is_per_objective
from prefcore.archive import Archive
from prefcore.solutions import Solutions


class Result:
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

    _scale: np.ndarray | None = None  # for pickles that are older than this attribute

    def __init__(
        self,
        archive: Archive,
        population: Solutions | Callable[[], Solutions],
        ref_point: np.ndarray,
        algorithm: str,
        settings: dict[str, Any],
        normalize: bool,
        scale: np.ndarray | None = None,
    ) -> None:
        self.archive, self.n_evals = archive, archive.n_added
        self.ref_point, self.algorithm, self.settings = ref_point, algorithm, settings
        self._population, self._normalize, self._scale = population, normalize, scale

    @property
    def population(self) -> Solutions:
        """The algorithm's population, with true objective values. It may hold infeasible rows."""
        if callable(self._population):
            self._population = self._population()
        return self._population

    def __repr__(self) -> str:
        found = f"{len(self.archive):,} non-dominated" if len(self.archive) else "nothing feasible"
        return f"<Result of {self.algorithm}: {self.n_evals:,} evaluations, {found}>"

    def select(
        self,
        k: int = 100,
        radius: ArrayLike = 0.1,
        *,
        ref_point: ArrayLike | None = None,
        normalize: bool | None = None,
        method: str = "idss",
        iterations: int = 10_000,
        seed: int = 0,
        scale: ArrayLike | None = None,
        region: str = "closest",
        keep_center: bool = False,
    ) -> Solutions:
        """Pick `k` representatives from the archive, as `prefcore.select` does.

        `ref_point` defaults to that of the search. So do the units, unless you give a `scale`,
        ``normalize=True``, or a `radius` for each objective.

        Examples
        --------
        >>> import prefcore as pc
        >>> result = pc.optimize(pc.dtlz(2, n_obj=2), [0.6, 0.4], pop_size=20, max_evals=2000)
        >>> result.select(k=5).X.shape
        (5, 11)
        """
        if scale is None and not normalize and not is_per_objective(radius):
            scale, normalize = self._scale, self._normalize if normalize is None else normalize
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
