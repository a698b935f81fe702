"""A set of solutions, as the archive and the optimizers hand it out."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from prefcore._inputs.names import Names

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Solutions:
    """Solutions, one a row.

    Attributes
    ----------
    F : ndarray of shape (n, n_obj)
        Objective values, in the problem's own units and directions.
    X : ndarray of shape (n, n_var) or None
        Decision vectors, if they are known.
    CV : ndarray of shape (n,)
        Total constraint violation: 0 if feasible, infinite if the evaluation failed.
    ids : ndarray of shape (n,)
        Each solution's position among all those evaluated or added, counting from 0.
    names : pair of lists or None
        The names of the objectives and of the variables, if a search was given them.

    Examples
    --------
    >>> import prefcore as pc
    >>> archive = pc.Archive(2)
    >>> archive.add([[0.0, 1.0], [1.0, 0.0]])
    >>> chosen = archive.select([0.9, 0.1], k=1)
    >>> len(chosen), chosen.F, chosen.ids
    (1, array([[1., 0.]]), array([1]))
    """

    F: np.ndarray
    X: np.ndarray | None
    CV: np.ndarray
    ids: np.ndarray
    names: Names = field(default=Names(), repr=False, kw_only=True)

    def __len__(self) -> int:
        return len(self.F)

    def to_frame(
        self, objectives: Sequence[str] | None = None, variables: Sequence[str] | None = None
    ) -> "pd.DataFrame":
        """Return a copy as a table, indexed by `ids`: the objectives, then the variables.

        A last column, CV, is added if any solution is infeasible.

        Parameters
        ----------
        objectives, variables : list of str, optional
            The columns' names. By default they are the search's, or f1, f2, ... and x1, x2, ...

        Examples
        --------
        >>> F, X = np.array([[1800.0, 18.0]]), np.array([[0.5]])
        >>> Solutions(F, X, CV=np.zeros(1), ids=np.array([7])).to_frame(["cost", "mass"])
              cost  mass   x1
        id
        7   1800.0  18.0  0.5
        """
        import pandas as pd

        n_named = 0 if len(self) else len(self.names.columns(self.F.shape[1], 0)[1])
        X = np.empty((len(self), n_named)) if self.X is None else self.X
        of_objectives, of_variables = self.names.columns(self.F.shape[1], X.shape[1])
        names = _names(objectives, "objectives", of_objectives)
        names += _names(variables, "variables", of_variables)
        columns = [*self.F.T, *X.T]
        if self.CV.any():
            names, columns = [*names, "CV"], [*columns, self.CV]
        if len(set(names)) < len(names):
            raise ValueError(f"Give each column its own name. They are now {names}.")
        index = pd.Index(self.ids, name="id", copy=True)
        return pd.DataFrame(dict(zip(names, columns, strict=True)), index).infer_objects()


def _names(given: Sequence[str] | None, noun: str, default: list[str]) -> list[str]:
    count = len(default)
    if given is None:
        return default
    if isinstance(given, str) or len(given) != count:
        raise ValueError(f"{noun} must be a list of {count} names, but is {given!r}.")
    return list(given)
