"""A set of solutions, as the archive and the optimizers hand it out."""

from dataclasses import dataclass

import numpy as np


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

    def __len__(self) -> int:
        return len(self.F)
