"""Ask and tell, for evaluations that happen outside Python's control."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from prefcore._inputs.checks import as_flag
from prefcore._inputs.names import PerObjective
from prefcore._inputs.warnings import warn
from prefcore._search import told
from prefcore._search.initial import earlier_work, start_from
from prefcore._search.recheck import warn_of_trust
from prefcore._search.result import Result
from prefcore._search.saving import resume_file
from prefcore._search.saving.lock import locked
from prefcore._search.search import Search
from prefcore._search.settings import NO_HISTORY, POP_SIZE, Default, SearchSettings, own_options
from prefcore._storage import VersionedPickle
from prefcore.algorithms import Algorithm, get_algorithm


class Optimizer(VersionedPickle):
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

    # The rows of the open batch that `ask` has handed out.
    _asked: Sequence[int] | None = None
    # The search just before a batch that the budget cut short, from where a larger one goes on.
    _before_cut: resume_file.Arrays | None = None
    _is_first_with_constraints = True

    def __init__(
        self,
        bounds: ArrayLike | Mapping[str, Any],
        ref_point: PerObjective,
        algorithm: str | Algorithm = "R-NSGA-II",
        *,
        pop_size: int | Default[int] = POP_SIZE,
        max_evals: int | None = 50_000,
        seed: int = 0,
        preset: str = "standard",
        maximize: PerObjective = False,
        normalize: bool = False,
        scale: PerObjective | None = None,
        initial: Any = None,
        integer: ArrayLike | None = None,
        history: bool | Default[bool] = NO_HISTORY,
        allowed: Any = None,
        **options: Any,
    ) -> None:
        algorithm = get_algorithm(algorithm)
        scale, initial, integer, history, allowed = own_options(
            algorithm,
            options,
            scale=scale,
            initial=initial,
            integer=integer,
            history=history,
            allowed=allowed,
        )
        settings = SearchSettings(
            algorithm=algorithm,
            bounds=bounds,
            ref_point=ref_point,
            pop_size=pop_size,
            seed=seed,
            preset=preset,
            maximize=maximize,
            normalize=normalize,
            scale=scale,
            integer=integer,
            options=options,
            allowed=allowed,
        )
        self._search = Search(settings.checked(), max_evals)
        if initial is not None:
            start_from(self._search, *earlier_work(self._search, initial))
        if history is not None and as_flag(history, "history"):
            self._search.keep_log(with_history=True)
        self._close_if_complete()

    @property
    def done(self) -> bool:
        """Whether the budget is spent."""
        return self._search.remaining == 0

    @property
    def result(self) -> Result:
        """What has been found so far."""
        return self._search.result()

    def ask(self) -> np.ndarray:
        """Return the candidates to evaluate next, one per row.

        That is a population, the `batch_size` of an algorithm that has that option, or one row for
        the steady-state MOEA/D and MOEA/D-NUMS after the first population. The columns are in the
        order of `bounds`. Until `tell` is called, asking again returns the same rows.
        """
        if self.done:
            raise RuntimeError(
                "The budget is spent: read .result, or start with a larger max_evals."
            )
        self._asked = self._search.unfinished()[: self._search.batch_size]
        return self._search.X.take(list(self._asked), axis=0)

    def tell(self, F: Any, G: Any = None) -> None:
        """Report on the candidates of the last `ask`.

        Parameters
        ----------
        F : array_like of shape (n, n_obj)
            Objective values. Put NaN in the row of a failed evaluation. If `ref_point` is a dict,
            a list of dicts or a DataFrame is read by name. If that has the variables of `bounds`
            too, its rows may be in any order, and its settings are recorded as what was run.
            Otherwise the rows are in the order of `ask`.
        G : array_like of shape (n, n_constraints) or (n,), optional
            Constraint values, in the order of `F`. A row is feasible if all are at most 0.
        """
        if self._asked is None:
            raise RuntimeError("There are no candidates to report on. Call ask() first.")
        if G is not None and self._is_first_with_constraints:
            self._doubt(self._asked, F)
        found = told.match(F, self._search.X, self._asked, self._search.settings)
        self._search.note_table(found[0] if found else self._asked, F, told.in_order_of(F, G))
        if found:
            self._search.correct(*found)
        if self._search.batch_size and self._search.unfinished():
            self._asked = None
        else:
            self._close()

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
        if self._search.settings.seed is None:
            raise ValueError("This optimizer's pickle does not hold its settings. Pickle it again.")
        with locked(path):
            resume_file.FORMAT.write(path, self._before_cut or resume_file.as_arrays(self._search))

    @classmethod
    def load(
        cls,
        path: str | os.PathLike[str],
        *,
        max_evals: int | None = None,
        algorithm: Algorithm | None = None,
        allowed: Any = None,
    ) -> Self:
        """Go on with a search that `save` (see there for an example) or ``resume=`` wrote.

        Parameters
        ----------
        path : path
        max_evals : int, optional
            Another budget, such as a larger one for a search that is done.
        algorithm : Algorithm, optional
            The algorithm, if it is your own. The file holds only its name.
        allowed : optional
            The rules, if a function is among them. The file holds only the texts.
        """
        optimizer = cls.__new__(cls)
        optimizer._search = resume_file.load(path, max_evals, algorithm, allowed)
        optimizer._close_if_complete()
        if optimizer._search.outcomes:
            optimizer.ask()
        return optimizer

    def _doubt(self, rows: Sequence[int], F: Any) -> None:
        """Look into the first `tell` with constraints. Other libraries have ``tell(X, F)``."""
        search, is_x = self._search, False
        X = search.X.take(list(rows), axis=0)
        with suppress(TypeError, ValueError):
            is_x = np.allclose(np.reshape(np.array(F, float), X.shape), X, rtol=1e-5, atol=0)
        mistake = (
            "tell got the candidates as their own objective values. It takes tell(F) or "
            "tell(F, G), with the constraints in G, and no X: call tell(F)"
        )
        if is_x and X.shape[1] != search.archive.n_obj:
            raise ValueError(f"{mistake}.")
        if is_x:  # which is right for a few problems, such as TNK
            warn(f"{mistake}, unless the objectives really are the variables.")
        if search.n_given and search.archive.n_added <= search.n_given:
            warn_of_trust()
        self._is_first_with_constraints = False

    def _close_if_complete(self) -> None:
        if self._search.outcomes and not self._search.unfinished():
            self._close()

    def _close(self) -> None:
        search, self._asked = self._search, None
        if search.remaining < len(search.outcomes):
            self._before_cut = resume_file.as_arrays(search)
        search.close()
        if search.settings.allowed and search.remaining:
            search.unfinished()  # `done` has to know if the rules leave no point
        if not search.remaining:
            search.warn_of_penalties()
