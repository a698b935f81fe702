"""Ask and tell, for evaluations that happen outside Python's control."""

import os
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from prefcore._search import resume_file
from prefcore._search.batches import Batches, begin, own_options
from prefcore._search.defaults import POP_SIZE
from prefcore._search.result import Result
from prefcore.algorithms.algorithm import Algorithm


class Optimizer:
    """Run a search step by step: `ask` for candidates, evaluate them yourself, `tell` the values.

    The same seed gives the same search as `optimize`, whose parameters these are.
    `max_evals` may be None, for no limit.

    Examples
    --------
    >>> optimizer = Optimizer([(0, 1)], ref_point=[0.2, 0.6], pop_size=10, max_evals=95)
    >>> while not optimizer.done:
    ...     X = optimizer.ask()
    ...     optimizer.tell(np.column_stack([X[:, 0], 1 - X[:, 0]]))
    >>> optimizer.result.select(k=1).F.round(1)
    array([[0.3, 0.7]])
    """

    _is_asked = False
    # A steady-state algorithm's one candidate. As a batch it would cost eight times as much.
    _single: np.ndarray | None = None
    # The search just before a batch that the budget cut short, from where a larger one goes on.
    _before_cut: resume_file.Arrays | None = None

    def __init__(
        self,
        bounds: ArrayLike,
        ref_point: ArrayLike,
        algorithm: str | Algorithm = "R-NSGA-II",
        *,
        pop_size: int = POP_SIZE,
        max_evals: int | None = 50_000,
        seed: int = 0,
        preset: str = "standard",
        maximize: ArrayLike = False,
        normalize: bool = False,
        scale: ArrayLike | None = None,
        initial: Any = None,
        integer: ArrayLike | None = None,
        **options: Any,
    ) -> None:
        scale, initial, integer = own_options(
            algorithm, options, scale=scale, initial=initial, integer=integer
        )
        self._batches = begin(
            bounds,
            ref_point,
            algorithm,
            pop_size=pop_size,
            max_evals=max_evals,
            seed=seed,
            preset=preset,
            maximize=maximize,
            normalize=normalize,
            scale=scale,
            options=options,
            initial=resume_file.read_initial(initial),
            integer=integer,
        )
        self._close_if_complete()

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Take in a pickle from before there were `Batches`, too."""
        if "_search" in state:
            batches, asked = Batches(state["_search"]), state["_asked"]
            if asked is not None:
                batches.open(asked)
            state = {"_batches": batches, "_is_asked": asked is not None}
        vars(self).update(state)

    @property
    def done(self) -> bool:
        """Whether the budget is spent."""
        return self._batches.search.remaining == 0

    @property
    def result(self) -> Result:
        """What has been found so far."""
        return self._batches.search.result()

    def ask(self) -> np.ndarray:
        """Return the candidates to evaluate next, one per row.

        That is a population, or one row for the steady-state MOEA/D-NUMS after the first
        population. Until `tell` is called, asking again returns the same rows.
        """
        if self.done:
            raise RuntimeError(
                "The budget is spent: read .result, or start with a larger max_evals."
            )
        batches, self._is_asked = self._batches, True
        if self._single is None and batches.is_plain:
            if len(candidates := batches.search.breed()) == 1:
                self._single = candidates.copy()
            else:
                batches.open(candidates)
        if self._single is not None:
            return self._single.copy()
        rows = batches.unfinished()
        return batches.X[rows]

    def tell(self, F: ArrayLike, G: ArrayLike | None = None) -> None:
        """Report on the candidates of the last `ask`, in their order.

        Parameters
        ----------
        F : array_like of shape (n, n_obj)
            Objective values. Put NaN in the row of a failed evaluation.
        G : array_like of shape (n, n_constraints) or (n,), optional
            Constraint values. A candidate is feasible if all of its values are at most 0.
        """
        if not self._is_asked:
            raise RuntimeError("There are no candidates to report on. Call ask() first.")
        batches = self._batches
        if self._single is not None:
            batches.search.tell_values(self._single, F, G)
        else:
            rows = batches.unfinished()
            batches.note(rows, *batches.search.as_outcomes(F, G, len(rows)))
            self._close_if_complete()
        self._is_asked, self._single = False, None

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the search, atomically, to the kind of file that ``optimize(resume=...)`` keeps.

        You may save between `ask` and `tell`, and tell the loaded optimizer.

        Examples
        --------
        >>> import tempfile
        >>> optimizer = Optimizer([(0, 1)], ref_point=[0.2, 0.6], pop_size=10, max_evals=20)
        >>> X = optimizer.ask()
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     optimizer.save(f"{folder}/run.npz")
        ...     later = Optimizer.load(f"{folder}/run.npz")
        >>> later.tell(np.column_stack([X[:, 0], 1 - X[:, 0]]))
        >>> later.result.n_evals
        10
        """
        if not self._batches.settings:
            raise ValueError("This optimizer's pickle does not hold its settings. Pickle it again.")
        if self._single is not None:
            self._batches.open(self._single)
            self._single = None
        resume_file.FORMAT.write(path, self._before_cut or resume_file.as_arrays(self._batches))

    @classmethod
    def load(
        cls,
        path: str | os.PathLike[str],
        *,
        max_evals: int | None = None,
        algorithm: Algorithm | None = None,
    ) -> Self:
        """Go on with a search that `save` (see there for an example) or ``resume=`` wrote.

        Parameters
        ----------
        path : path
        max_evals : int, optional
            Another budget, such as a larger one for a search that is done.
        algorithm : Algorithm, optional
            The algorithm, if it is your own. The file holds only its name.
        """
        optimizer = cls.__new__(cls)
        optimizer._batches = resume_file.load(path, max_evals, algorithm)
        optimizer._close_if_complete()
        optimizer._is_asked = len(optimizer._batches.X) > 0
        return optimizer

    def _close_if_complete(self) -> None:
        batches = self._batches
        if len(batches.X) and not len(batches.unfinished()):
            if batches.n_due < len(batches.X):
                self._before_cut = resume_file.as_arrays(batches)
            batches.close()
