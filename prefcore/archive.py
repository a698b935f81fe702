"""The unbounded archive: every non-dominated solution seen so far."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from prefcore._archive.file import ArchiveParts, read_archive, write_archive
from prefcore._archive.table import MemberTable
from prefcore._inputs.checks import as_count, as_points, as_signs, as_violations, require_finite
from prefcore._inputs.names import Labels, Names, PerObjective, in_order, matched
from prefcore._inputs.preference import as_table_and_preference, with_spare_units
from prefcore._storage import VersionedPickle
from prefcore.postprocessor import as_thinning
from prefcore.selection import select_among
from prefcore.solutions import Solutions

if TYPE_CHECKING:
    import pandas as pd


class Archive(VersionedPickle):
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
    With two objectives the members are kept sorted, and newcomers are merged in. With more, a
    sieve of bit masks compares a member with a thousand newcomers at once. Rows wait until a
    thousand have come or the archive is read, so reading it after every single row costs a pass
    over the members each time. Memory is linear in the archive and the largest batch.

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

    names = Names()  # of the objectives and the variables, where a search or a table gave them

    def __init__(self, n_obj: int, maximize: ArrayLike = False) -> None:
        n_obj = as_count(n_obj, "n_obj")
        self._signs = as_signs(maximize, n_obj)
        # Not for users: a search, whose rows need no checks, appends to it directly.
        self.table = MemberTable(n_obj)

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
        """Number of rows ever added, dominated and infeasible ones too. It is the next id."""
        return self.table.n_added

    @property
    def F(self) -> np.ndarray:
        """A copy of the members' objective values, one row a member."""
        return self._flip(self.table.minimized.compress(self.table.members(), axis=0))

    @property
    def X(self) -> np.ndarray | None:
        """A copy of the members' decision vectors, or None if none were given."""
        X = self.table.X
        return None if X is None else X.compress(self.table.members(), axis=0)

    @property
    def ids(self) -> np.ndarray:
        """Each member's position among all rows ever added, counting from 0."""
        return self.table.ids.compress(self.table.members())

    def __len__(self) -> int:
        return int(np.count_nonzero(self.table.members()))

    def __getstate__(self) -> dict[str, Any]:
        """Keep the members, and leave out the index and the spare room."""
        return super().__getstate__() | {"table": tuple(_parts_of(self))}

    def __setstate__(self, attributes: dict[str, Any]) -> None:
        super().__setstate__(attributes)
        self.table = archive_from(ArchiveParts(*vars(self)["table"])).table

    def __repr__(self) -> str:
        return f"<Archive: {len(self):,} of {self.n_added:,} solutions, {self.n_obj} objectives>"

    def add(self, F: ArrayLike, X: ArrayLike | None = None, CV: ArrayLike | None = None) -> None:
        """Offer one solution or many. If the input is refused, nothing changes.

        The first DataFrames say what the columns are called. Later ones are matched by name, and so
        is the archive when a search with names gets it as `initial`.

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
        F, X = matched(F, self.names.objectives, "F"), matched(X, self.names.variables, "X")
        points = as_points(F, "F", self.n_obj, finite=False)
        feasible = _feasible(CV, len(points))
        require_finite(points, "F", feasible)
        if len(points):
            self.table.append(self._flip(points), self._as_decisions(X, len(points)), feasible)
            if not any(self.names) and any(labels := _labels(F, X, len(points))):
                self.names = labels

    def select(
        self,
        ref_point: PerObjective | None = None,
        k: int = 100,
        radius: PerObjective = 0.1,
        *,
        scale: PerObjective | None = None,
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
        radius, scale = with_spare_units(ref_point, radius, scale)
        ref_point, radius, scale = in_order(
            self.names.objectives, ref_point=ref_point, radius=radius, scale=scale
        )
        table, preference = as_table_and_preference(
            F,
            ref_point=ref_point,
            radius=radius,
            maximize=self.maximize,
            scale=scale,
            normalize=normalize,
            region=region,
            keep_center=keep_center,
        )
        thinning = as_thinning(k=k, method=method, iterations=iterations, seed=seed)
        rows = select_among(np.arange(len(F)), table, preference, thinning).rows
        X = None if X is None else X[rows]
        return Solutions(F[rows], X, np.zeros(len(rows)), self.ids[rows], names=self.names)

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
        members = Solutions(self.F, self.X, np.zeros(len(self)), self.ids, names=self.names)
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
        write_archive(path, _parts_of(self))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read what `save` wrote (see there for an example). Adding can go on where it stopped."""
        parts = read_archive(path)
        archive = cls(len(parts.maximize), parts.maximize)
        archive.table, archive.names = archive_from(parts).table, parts.names
        if len(archive) != len(parts.F):
            raise ValueError(f"{path} is damaged: some members dominate others. Restore a copy.")
        return archive

    def _flip(self, points: np.ndarray) -> np.ndarray:
        return points * self._signs if self.maximize.any() else points

    def _as_decisions(self, X: ArrayLike | None, n_rows: int) -> np.ndarray | None:
        stored = self.table.X
        if self.n_added and (X is None) != (stored is None):
            earlier = "without" if stored is None else "with"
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
        n_var = None if stored is None else stored.shape[1]
        if decisions.ndim != 2 or decisions.shape != (n_rows, n_var or decisions.shape[1]):
            raise ValueError(
                f"X must have shape ({n_rows}, {n_var or 'n_var'}), one row for each row of F, "
                f"but has shape {decisions.shape}."
            )
        return decisions


def archive_from(parts: ArchiveParts) -> Archive:
    """Make an archive again from what was stored of it."""
    archive = Archive(len(parts.maximize), parts.maximize)
    archive.add(parts.F, parts.X)
    archive.names, table = parts.names, archive.table
    if parts.X is not None and len(parts.X) == 0:
        table.X = parts.X
    table.ids[: len(parts.ids)], table.n_added = parts.ids, parts.n_added
    return archive


def _parts_of(archive: Archive) -> ArchiveParts:
    return ArchiveParts(
        archive.F, archive.X, archive.ids, archive.maximize, archive.n_added, archive.names
    )


def _labels(F: Any, X: Any, n_rows: int) -> Labels:
    """A Series may be one row or one column, and only a row's labels are names."""
    named = (part if n_rows == 1 or hasattr(part, "columns") else None for part in (F, X))
    return Labels.of(*named)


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
