"""The unbounded archive: every non-dominated solution seen so far."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from prefcore._archive.file import read_archive, write_archive
from prefcore._inputs.checks import as_count, as_points, as_signs, as_violations, require_finite
from prefcore._kernels.ndtree import NDTree
from prefcore._kernels.sieve import BATCH, Sieve
from prefcore.selection import choose
from prefcore.solutions import Solutions

if TYPE_CHECKING:
    import pandas as pd


class Archive:
    """Keep all non-dominated solutions of a stream, however many there are.

    Of equal objective vectors the first is kept. Members stay in the order of their arrival.

    Parameters
    ----------
    n_obj : int
        Number of objectives.
    maximize : bool or list of bool, default False
        Which objectives are maximized.

    Notes
    -----
    With two objectives the members are held in an ND-Tree (Jaszkiewicz and Lust, 2018). With more,
    a sieve of bit masks, which compares a member with a thousand newcomers at once, is faster.
    Rows wait until a thousand have come or the archive is read, so reading it after every single
    row costs a pass over the members each time. Memory is linear in the archive and the largest
    batch.

    Examples
    --------
    >>> archive = Archive(2)
    >>> archive.add([[1, 4], [3, 3], [4, 1]])
    >>> archive.add([2, 2])
    >>> archive.F
    array([[1., 4.],
           [4., 1.],
           [2., 2.]])
    >>> archive.ids
    array([0, 2, 3])
    """

    def __init__(self, n_obj: int, maximize: ArrayLike = False) -> None:
        n_obj = as_count(n_obj, "n_obj")
        self._signs = as_signs(maximize, n_obj)
        self._index = NDTree(n_obj) if n_obj <= 2 else Sieve(n_obj)
        # Rows are appended to these four, and dominated ones are cleared out when they fill up.
        self._minimized = np.empty((0, n_obj))
        self._X: np.ndarray | None = None
        self._ids = np.empty(0, np.int64)
        self._alive = np.empty(0, bool)
        # Rows past _n_indexed wait for a full batch, or for somebody to look.
        self._n_indexed = self._n_stored = self._n_added = 0

    @property
    def n_obj(self) -> int:
        """Number of objectives."""
        return len(self._signs)

    @property
    def maximize(self) -> np.ndarray:
        """For each objective, whether it is maximized."""
        return self._signs < 0

    @property
    def n_added(self) -> int:
        """Number of rows ever added, dominated and infeasible ones included."""
        return self._n_added

    @property
    def F(self) -> np.ndarray:
        """A copy of the members' objective values, one row a member."""
        return self._flip(self._minimized.compress(self._members(), axis=0))

    @property
    def X(self) -> np.ndarray | None:
        """A copy of the members' decision vectors, or None if none were given."""
        return None if self._X is None else self._X.compress(self._members(), axis=0)

    @property
    def ids(self) -> np.ndarray:
        """Each member's position among all rows ever added, counting from 0."""
        return self._ids.compress(self._members())

    def __len__(self) -> int:
        return int(np.count_nonzero(self._members()))

    def __getstate__(self) -> dict[str, Any]:
        """Leave the spare room out of copies and pickles."""
        tables = {name: vars(self)[name] for name in ("_minimized", "_X", "_ids", "_alive")}
        used = {name: rows[: self._n_stored] for name, rows in tables.items() if rows is not None}
        return vars(self) | used

    def __repr__(self) -> str:
        return f"<Archive: {len(self):,} of {self.n_added:,} solutions, {self.n_obj} objectives>"

    def add(self, F: ArrayLike, X: ArrayLike | None = None, CV: ArrayLike | None = None) -> None:
        """Offer one solution or many. If the input is refused, nothing changes.

        Parameters
        ----------
        F : array_like of shape (n, n_obj) or (n_obj,)
            Objective values. They must be finite, except in infeasible rows.
        X : array_like of shape (n, n_var) or (n_var,), optional
            Decision vectors. Give them in every call or in none.
        CV : array_like of shape (n,) or (n, n_constraints), optional
            Constraint violations. A row with a value above 0 is infeasible and stays out.

        Examples
        --------
        >>> archive = Archive(2, maximize=[True, False])
        >>> archive.add([[9, 1], [5, 2], [4, 3]], X=[[10], [20], [30]], CV=[0.5, 0, 0])
        >>> archive.X
        array([[20]])
        """
        points = as_points(F, "F", self.n_obj, finite=False)
        feasible = _feasible(CV, len(points))
        require_finite(points, "F", feasible)
        if len(points):
            self._append(points, self._as_decisions(X, len(points)), feasible)

    def select(
        self,
        ref_point: ArrayLike | None = None,
        k: int = 100,
        radius: ArrayLike = 0.1,
        *,
        scale: ArrayLike | None = None,
        normalize: bool = False,
        region: str = "closest",
        keep_center: bool = False,
        method: str = "idss",
        iterations: int = 10_000,
        seed: int = 0,
    ) -> Solutions:
        """Pick `k` members near the reference point. The arguments are those of `prefcore.select`.

        There are no ties to keep, since the archive holds only the first of equal rows.

        Examples
        --------
        >>> archive = Archive(2)
        >>> archive.add([[0.0, 1.0], [0.5, 0.5], [0.6, 0.4], [1.0, 0.0]])
        >>> archive.select([0.6, 0.4], k=2).ids
        array([1, 2])
        """
        if self.n_added and not len(self):
            raise ValueError(
                f"There is nothing to select: none of the {self.n_added:,} solutions was "
                "feasible. Search for longer, or check the constraints (at most 0 is feasible)."
            )
        F, X = self.F, self.X
        options = (radius, scale, normalize, region, keep_center, False, method, iterations, seed)
        rows = choose(F, ref_point, k, self.maximize, *options, is_front=True).rows
        X = None if X is None else X[rows]
        return Solutions(F[rows], X, np.zeros(len(rows)), self.ids[rows])

    def to_frame(
        self, objectives: Sequence[str] | None = None, variables: Sequence[str] | None = None
    ) -> "pd.DataFrame":
        """Return the members as a table, as `Solutions.to_frame` does.

        Examples
        --------
        >>> archive = Archive(2)
        >>> archive.add([[1, 4], [5, 5], [4, 1]])
        >>> archive.to_frame(["cost", "mass"])
            cost  mass
        id
        0    1.0   4.0
        2    4.0   1.0
        """
        members = Solutions(self.F, self.X, np.zeros(len(self)), self.ids)
        return members.to_frame(objectives, variables)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the archive, atomically, as a versioned NumPy ``.npz`` file with no pickle.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> archive = Archive(2)
        >>> archive.add([[1, 2], [2, 3]])
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     archive.save(pathlib.Path(folder, "run.npz"))
        ...     Archive.load(pathlib.Path(folder, "run.npz"))
        <Archive: 1 of 2 solutions, 2 objectives>
        """
        write_archive(path, self.F, self.X, self.ids, self.maximize, self.n_added)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read what `save` wrote (see there for an example). Adding can go on where it stopped."""
        parts = read_archive(path)
        if len(archive := cls._from_parts(*parts)) != len(parts[0]):
            raise ValueError(f"{path} is damaged: some members dominate others. Restore a copy.")
        return archive

    @classmethod
    def _from_parts(
        cls, F: np.ndarray, X: np.ndarray | None, ids: np.ndarray, maximize: Any, n_added: int
    ) -> Self:
        archive = cls(len(maximize), maximize)
        archive.add(F, X)
        if X is not None and len(X) == 0:
            archive._X = X
        archive._ids[: len(ids)], archive._n_added = ids, n_added
        return archive

    def _append(
        self, points: np.ndarray, decisions: np.ndarray | None, feasible: np.ndarray
    ) -> None:
        batch = self._reserve(len(points))
        self._minimized[batch] = self._flip(points)
        self._ids[batch] = np.arange(self._n_added, self._n_added + len(points))
        if decisions is not None:
            if self._X is None:
                self._X = np.zeros((len(self._alive), decisions.shape[1]), decisions.dtype)
            self._X = self._X.astype(_common_type(self._X, decisions), copy=False)
            self._X[batch] = decisions
        self._alive[batch] = feasible
        self._n_stored, self._n_added = batch.stop, self._n_added + len(points)
        self._index_up_to(self._n_stored - (self._n_stored - self._n_indexed) % BATCH)

    def _append_one(self, minimized: np.ndarray, x: np.ndarray, feasible: bool) -> None:
        """Do what `_append` does, more cheaply, for one row of floats with the signs applied."""
        row = self._n_stored
        if row == len(self._alive) or self._X is None:
            self._next_rows(1, len(x))
            row = self._n_stored
        self._minimized[row], self._ids[row] = minimized, self._n_added
        self._X[row], self._alive[row] = x, feasible  # type: ignore[index]
        self._n_stored, self._n_added = row + 1, self._n_added + 1
        if row + 1 - self._n_indexed >= BATCH:
            self._index_up_to(row + 1)

    def _next_rows(self, count: int, n_var: int) -> np.ndarray:
        """Lend the place where the next decision vectors will go. `add` then has none to copy."""
        rows = self._reserve(count)
        if self._X is None:
            self._X = np.zeros((len(self._alive), n_var))
        return self._X[rows]

    def _reserve(self, count: int) -> slice:
        if self._n_stored + count > len(self._alive):
            self._make_room(count)
        return slice(self._n_stored, self._n_stored + count)

    def _members(self) -> np.ndarray:
        self._index_up_to(self._n_stored)
        return self._alive[: self._n_stored]

    def _index_up_to(self, stop: int) -> None:
        if stop > self._n_indexed:
            rows = self._n_indexed + np.flatnonzero(self._alive[self._n_indexed : stop])
            try:
                self._alive[rows], self._n_indexed = False, stop
                self._index.update(self._minimized, self._alive, rows)
            except BaseException:
                # After Ctrl-C, some rows were never offered. The next call starts the index afresh.
                self._alive[rows], self._n_indexed = True, 0
                self._index = type(self._index)(self.n_obj)
                raise

    def _flip(self, points: np.ndarray) -> np.ndarray:
        return points * self._signs if self.maximize.any() else points

    def _as_decisions(self, X: ArrayLike | None, n_rows: int) -> np.ndarray | None:
        if self._n_added and (X is None) != (self._X is None):
            earlier = "without" if self._X is None else "with"
            raise ValueError(f"Earlier rows came {earlier} X. Give X in every call or in none.")
        if X is None:
            return None
        try:
            decisions = np.asarray(X)
        except ValueError:
            raise ValueError("X must have rows of equal length, one row per solution.") from None
        if decisions.dtype.kind in "US":
            decisions = np.asarray(X, dtype=object)  # or numbers beside text would become text
        if decisions.ndim < 2 and n_rows in (1, decisions.size):
            decisions = decisions.reshape(n_rows, -1)
        n_var = None if self._X is None else self._X.shape[1]
        if decisions.ndim != 2 or decisions.shape != (n_rows, n_var or decisions.shape[1]):
            raise ValueError(
                f"X must have shape ({n_rows}, {n_var or 'n_var'}), one row for each row of F, "
                f"but has shape {decisions.shape}."
            )
        return decisions

    def _make_room(self, n_new: int) -> None:
        kept = np.flatnonzero(self._alive)
        capacity = 3 * len(kept) + n_new + BATCH

        def compacted(rows: np.ndarray, allocate: Any = np.zeros) -> np.ndarray:
            roomy = allocate((capacity, *rows.shape[1:]), rows.dtype)
            rows.take(kept, axis=0, out=roomy[: len(kept)], mode="clip")
            return roomy

        counts = int(kept.searchsorted(self._n_indexed)), len(kept)
        # No call comes between these assignments, so Ctrl-C cannot leave the parts out of step.
        self._index, self._minimized, self._X, self._ids, self._alive = (
            self._index.renumbered(self._alive.cumsum() - 1) if len(kept) else self._index,
            compacted(self._minimized, np.empty),
            None if self._X is None else compacted(self._X),
            compacted(self._ids, np.empty),
            compacted(self._alive),
        )
        self._n_indexed, self._n_stored = counts


def _feasible(CV: ArrayLike | None, n_rows: int) -> np.ndarray:
    if CV is None or n_rows == 0:
        return np.ones(n_rows, bool)
    violations = as_violations(CV, "CV", n_rows)
    if violations.ndim != 2 or len(violations) != n_rows:
        raise ValueError(
            f"CV must have one value or one row for each of the {n_rows} rows of F, but has "
            f"shape {violations.shape}."
        )
    if np.isnan(violations).any():
        raise ValueError(
            f"CV has NaN in row {np.argwhere(np.isnan(violations))[0, 0]} (counting from 0). "
            "Give a failed evaluation an infinite violation."
        )
    return violations[:, 0] <= 0 if violations.shape[1] == 1 else np.all(violations <= 0, axis=1)


def _common_type(stored: np.ndarray, new: np.ndarray) -> np.dtype:
    if stored.dtype == new.dtype or {stored.dtype.kind, new.dtype.kind} <= set("biuf"):
        return np.promote_types(stored.dtype, new.dtype)
    return np.dtype(object)
