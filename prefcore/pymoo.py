"""Give any pymoo algorithm an unbounded archive."""

import copy
import weakref
from functools import cache, partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.algorithm import Algorithm
from pymoo.core.individual import Individual
from pymoo.core.result import Result
from pymoo.problems.dyn import DynamicProblem

from prefcore._inputs.warnings import warn
from prefcore.archive import Archive
from prefcore.solutions import Solutions

__all__ = ["ArchivedResult", "with_archive"]

_AnyAlgorithm = TypeVar("_AnyAlgorithm", bound=Algorithm)


class ArchivedResult(Result):
    """pymoo's result, with the archive of the whole run. See `with_archive` for an example.

    Attributes
    ----------
    archive : prefcore.Archive
        Every feasible, non-dominated solution that was evaluated. An archive that the algorithm
        keeps for itself is still at ``result.algorithm.archive``.
    """

    archive: Any

    def select(
        self,
        ref_point: ArrayLike | None = None,
        k: int = 100,
        radius: ArrayLike = 0.1,
        **options: Any,
    ) -> Solutions:
        """Pick `k` solutions of the archive. The arguments are those of `Archive.select`."""
        return self.archive.select(ref_point, k, radius, **options)


def with_archive(algorithm: _AnyAlgorithm) -> _AnyAlgorithm:
    """Return a copy of a pymoo algorithm that archives every solution that it evaluates.

    Solutions are recorded when they are evaluated, so offspring that never enter the population
    count. The search is unchanged: the same seed gives the same run with and without the archive.

    Parameters
    ----------
    algorithm : pymoo.core.algorithm.Algorithm
        Any algorithm, generational or steady-state. It is not modified. pymoo's wrappers, such as
        ``AdaptiveEpsilonConstraintHandling``, can go inside or outside this one.

    Returns
    -------
    pymoo.core.algorithm.Algorithm
        For ``minimize``, or for ``ask`` and ``tell``. Its result is an `ArchivedResult`.

    Warns
    -----
    RuntimeWarning
        If the problem changes over time, because the archive never evaluates a member again.

    Examples
    --------
    >>> from pymoo.algorithms.moo.nsga2 import NSGA2
    >>> from pymoo.optimize import minimize
    >>> from pymoo.problems import get_problem
    >>> algorithm = with_archive(NSGA2(pop_size=20))
    >>> result = minimize(get_problem("bnh"), algorithm, ("n_eval", 200), seed=1)
    >>> result.archive.n_added
    200
    >>> result.select([40, 20], k=3, normalize=True).X.shape
    (3, 2)
    """
    if not isinstance(algorithm, Algorithm):
        raise TypeError(
            f"with_archive takes a pymoo algorithm, as in with_archive(NSGA2()), not {algorithm!r}."
        )
    archived: Any = copy.deepcopy(algorithm)
    if "_recorder" not in vars(archived):
        # A subclass, since pymoo's wrappers inherit from the class of what they wrap.
        archived.__class__ = _archiving(archived.__class__)
        archived._recorder = recorder = _Recorder()
        evaluator = archived.evaluator
        while hasattr(evaluator, "wrapped"):
            evaluator = evaluator.wrapped
        evaluator._eval = partial(recorder.evaluate, evaluator)
        if archived.problem is not None:
            recorder.start(archived, archived.problem)
    return archived


class _Archiving:
    """What `with_archive` adds to an algorithm's class."""

    _recorder: "_Recorder"
    problem: Any

    def setup(self, problem: Any, *args: Any, **kwargs: Any) -> Any:
        self._recorder.start(self, problem)
        return super().setup(problem, *args, **kwargs)  # type: ignore[misc]

    def advance(self, infills: Any = None, **kwargs: Any) -> Any:
        self._recorder.tell(self.problem, infills)
        return super().advance(infills, **kwargs)  # type: ignore[misc]

    def result(self) -> ArchivedResult:
        return self._recorder.added_to(super().result(), self)  # type: ignore[misc]

    def __reduce_ex__(self, protocol: Any) -> Any:
        # A pickle cannot name a made-up class, so it names the class that this one was made from.
        parts, bases = super().__reduce_ex__(protocol), type(self).__bases__
        return (_blank, bases[1:], *parts[2:]) if bases[0] is _Archiving else parts


@cache
def _archiving(base: type) -> type:
    return type(base.__name__, (_Archiving, base), {})


def _blank(base: type) -> Any:
    return object.__new__(_archiving(base))


class _Recorder:
    def __init__(self) -> None:
        self.archive: Archive | None = None
        self.seen: weakref.WeakSet[Individual] = weakref.WeakSet()
        self.problem: Any = None
        self._warned = False

    # A weak set cannot be pickled.
    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "seen": list(self.seen)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, seen=weakref.WeakSet(state["seen"]))

    def start(self, algorithm: Any, problem: Any) -> None:
        self.problem = problem
        # pymoo's algorithms for dynamic problems have no class in common, but this option.
        if isinstance(problem, DynamicProblem) or hasattr(algorithm, "perc_detect_change"):
            warn(
                "This run is dynamic, but the archive keeps each solution's values as they were "
                "when it was evaluated. Once the problem changes they are stale, and can push out "
                "current solutions. Select from result.F, or evaluate result.archive.X again."
            )

    def evaluate(self, evaluator: Any, /, problem: Any, pop: Any, *args: Any, **kw: Any) -> Any:
        outcome = type(evaluator)._eval(evaluator, problem, pop, *args, **kw)
        self.record(self.problem or problem, pop)
        return outcome

    def tell(self, problem: Any, infills: Any) -> None:
        # With ask and tell, or a first population evaluated beforehand, the evaluator saw nothing.
        if infills is not None:
            told = [infills] if isinstance(infills, Individual) else infills
            self.record(problem, [one for one in told if one not in self.seen])

    def added_to(self, plain: Result, algorithm: Any) -> ArchivedResult:
        result = ArchivedResult()
        result.__dict__.update(vars(plain))
        result.archive, result.algorithm = self.archive_for(algorithm.problem), algorithm
        return result

    def archive_for(self, problem: Any) -> Archive:
        if self.archive is None:
            self.archive = Archive(problem.n_obj)
        return self.archive

    def record(self, problem: Any, individuals: Any) -> None:
        # pymoo also evaluates constraints or gradients on their own.
        scored = [one for one in individuals if one.F is not None and np.size(one.F)]
        if not scored:
            return
        F = np.array([one.F for one in scored], dtype=float).reshape(len(scored), -1)
        CV = np.array([_violation(one) for one in scored])
        failed = ~np.isfinite(F).all(axis=1) | np.isnan(CV)
        if failed.any() and not self._warned:
            self._warned = True
            warn("An evaluation gave NaN or infinity. Such solutions stay out of the archive.")
        X = _decisions(problem, scored)
        self.archive_for(problem).add(F, X, np.where(failed, np.inf, CV))
        self.seen.update(scored)


def _violation(individual: Individual) -> float:
    # Not individual.CV: reading it fills a cache, and some algorithms relax it as they search.
    tolerance = Individual.default_config()["cv_eq"]["eps"]
    G, H = (np.ravel([] if part is None else part) for part in (individual.G, individual.H))
    return float(np.maximum(G, 0).sum() + np.maximum(np.abs(H) - tolerance, 0).sum())


def _decisions(problem: Any, individuals: list[Individual]) -> np.ndarray:
    if isinstance(individuals[0].X, dict):
        return np.array([[one.X[name] for name in problem.vars] for one in individuals], object)
    return np.array([one.X for one in individuals]).reshape(len(individuals), -1)


# Pickles of the first release name the next three functions, as attributes of their algorithm.
def _evaluate(algorithm: Any, /, *args: Any, **kwargs: Any) -> Any:
    algorithm._recorder.problem = algorithm.problem
    return algorithm._recorder.evaluate(*args, **kwargs)


def _advance(algorithm: Any, /, infills: Any = None, **kwargs: Any) -> Any:
    algorithm._recorder.tell(algorithm.problem, infills)
    return type(algorithm).advance(algorithm, infills, **kwargs)


def _result(algorithm: Any) -> ArchivedResult:
    return algorithm._recorder.added_to(type(algorithm).result(algorithm), algorithm)
