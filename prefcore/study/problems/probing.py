"""What a plan knows of a user's problem, and how it notices that the problem has changed."""

import hashlib
import time
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from prefcore._inputs import likely_mistakes
from prefcore._inputs.checks import as_flag, as_floats, as_signs, as_violations
from prefcore._inputs.units import as_scale
from prefcore._inputs.warnings import ScaleWarning, warn
from prefcore._kernels.random import stream, uniform
from prefcore._search.integers import WholeNumbers
from prefcore.problems import BuiltinProblem
from prefcore.problems.user import as_bounds, as_task
from prefcore.study import _checks as check
from prefcore.study.identity import digest
from prefcore.study.lookup import described
from prefcore.study.problems.entries import code_names, load
from prefcore.study.problems.fronts import POOLED, given_front, own_front
from prefcore.study.users_code.questions import ask
from prefcore.study.users_code.versions import CodeVersion, code_version

_N_PROBES = 16
# By version. Loading may compile and a front may take seconds, so each is done once a process.
_arguments: dict[int, dict[str, Any]] = {}
_own_fronts: dict[int, np.ndarray | None] = {}


@dataclass(frozen=True)
class OwnProblem:
    """A user's problem as plain data, so that it can be sent to a worker and stored in a plan.

    `version` stands for what it computes, and `front_version` for its front, unless that is pooled.
    `code` and `nearby_code` are the `CodeVersion` of its modules.
    """

    entry: dict[str, Any]
    n_obj: int
    version: int
    front_version: int | None
    units: list[float]
    maximize: list[bool]
    seconds_per_call: float = field(default=0.0, compare=False)
    vectorized: bool = False
    code: list[int] | None = None
    nearby_code: int | None = None

    @property
    def name(self) -> str:
        return str(self.entry["problem"])

    @property
    def scale(self) -> np.ndarray:
        return np.array(self.units)

    def arguments(self) -> dict[str, Any]:
        """Return the problem as arguments of `optimize`, if this process has the same one."""
        if self.version not in _arguments:
            # Its sources are checked after each job. What has run here may be other problems' too.
            trial = _Trial(self.entry, self.n_obj, self.code)
            if trial.version != self.version:
                raise ValueError(
                    f"{self.name} is not the problem that the plan was made with: its code or its "
                    "values differ in this process. Make the plan again after an edit, and give "
                    "every worker the same files."
                )
        return _arguments[self.version]


class _Findings(NamedTuple):
    problem: OwnProblem
    feasible: np.ndarray
    # As `study_problem` gives it, and as the problem computes it.
    marked_front: Any
    own_front: np.ndarray | None


def examine(entry: dict[str, Any], n_obj: int) -> tuple[OwnProblem, np.ndarray | None]:
    """Load a problem and try it out. Return it with its front, or None if that must be pooled."""
    without_front = {key: value for key, value in entry.items() if key != "front"}
    question = (without_front, n_obj, "front" not in entry)
    found = ask(code_names(entry), _try_out, *question, evaluates=True)
    given, front = entry.get("front", found.marked_front), found.own_front
    if given is not None and not (isinstance(given, str) and given == POOLED):
        with check.blame("front"):
            front = given_front(given, found.problem.n_obj)
        signs = as_signs(found.problem.maximize, found.problem.n_obj)
        _doubt_front(entry["label"], front * signs, found.feasible * signs)
    front_version = None if front is None else digest(_hash(front))
    return replace(found.problem, front_version=front_version), front


def _try_out(entry: dict[str, Any], n_obj: int, needs_front: bool) -> _Findings:
    trial = _Trial(entry, n_obj)
    problem, keys, n_obj = trial.arguments["problem"], trial.keys, len(trial.signs)
    with check.blame("scale"):
        own_scale = problem.scale if isinstance(problem, BuiltinProblem) else np.ones(n_obj)
        scale = as_scale(keys.get("scale", own_scale), n_obj)
    front = None
    if needs_front and "front" not in keys and (trial.signs > 0).all():
        if trial.version not in _own_fronts:
            with check.blame("front"):
                _own_fronts[trial.version] = own_front(problem)
        front = _own_fronts[trial.version]
    known = OwnProblem(
        entry,
        n_obj,
        trial.version,
        None,
        scale.tolist(),
        (trial.signs < 0).tolist(),
        trial.seconds_per_call,
        trial.vectorized,
        *trial.code,
    )
    return _Findings(known, trial.feasible, keys.get("front") if needs_front else None, front)


class _Trial:
    """A loaded problem, and its values at a few fixed points, from which its version follows."""

    def __init__(self, entry: dict[str, Any], n_obj: int, code: list[int] | None = None) -> None:
        try:
            self.arguments, self.keys, modules = load(entry, n_obj)
        except ValueError:
            raise
        except Exception as error:
            raise ValueError(f"making it raised {described(error)}") from error
        problem, bounds, constraints, vectorized, maximize, integer = self.arguments.values()
        if bounds is None and not hasattr(problem, "evaluate") and callable(problem):
            raise ValueError(
                "a function needs bounds. Put @study_problem(bounds=[(low, high), ...]) above it, "
                'or name it in a table with the key "bounds".'
            )
        self._objectives = as_task(problem, bounds, as_flag(vectorized, "vectorized"), constraints)
        self.vectorized = self._objectives.vectorized
        lower, upper = as_bounds(self._objectives.bounds)
        random = stream(0)
        shares = np.array([[uniform(random) for _ in lower] for _ in range(_N_PROBES)])
        X = lower + shares * (upper - lower)
        integer = self._objectives.integer if integer is None else integer
        whole = WholeNumbers(integer, lower, upper)
        X[:, whole.columns] = X[:, whole.columns].round().clip(whole.least, whole.most)
        F, G = self._evaluate(X)
        start = time.perf_counter()
        again = self._evaluate(X[:2])
        self.seconds_per_call = (time.perf_counter() - start) / (1 if self.vectorized else 2)
        _require_sound(F, G, again)
        self.signs = as_signs(maximize, F.shape[1])
        self.feasible = F[np.isfinite(F).all(axis=1) & (G <= 0).all(axis=1)]
        # Only now, since an evaluation may import further modules.
        self.code = CodeVersion(code, None) if code else code_version(modules)
        self.version = digest(
            entry["problem"],
            self.code.used,
            _hash(np.hstack([F, G])),
            [lower.tolist(), upper.tolist(), self.signs.tolist(), *whole.columns.tolist()],
            [entry.get("constraints"), check.plain(self.keys.get("version"))],
        )
        _arguments[self.version] = self.arguments

    def _evaluate(self, X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the objective and constraint values, with a row for each row of `X`."""
        outcomes = []
        for given in [X] if self.vectorized else X:
            try:
                with np.errstate(all="ignore"):
                    F, G = self._objectives.evaluate(given.copy())
            except Exception as error:
                place = f"{len(X)} rows" if self.vectorized else f"x = {given.round(4).tolist()}"
                raise ValueError(
                    f"it raised {described(error)}, for {place} within its bounds. Mend that, or "
                    "return NaN where it has no value."
                ) from error
            count = len(given) if self.vectorized else 1
            F = np.atleast_2d(as_floats(F, "Its objective values")).copy()
            G = np.zeros((count, 0)) if G is None else as_violations(G, "Its constraints", count)
            if F.ndim != 2 or len(F) != count or len(G) != count:
                raise ValueError(
                    f"it returns values of shape {F.shape} for {count} of its decision vectors. "
                    "Return one row for each, and one column per objective."
                )
            outcomes.append((F, G.copy()))
        # One NaN stands for a whole failed evaluation.
        width = max(F.shape[1] for F, _ in outcomes)
        rows = [
            F if np.isfinite(F).any() else np.full((len(F), width), np.nan) for F, _ in outcomes
        ]
        if len({F.shape[1] for F in rows}) > 1:
            raise ValueError("it returns now more and now fewer values. Return one per objective.")
        return np.vstack(rows), _stacked_constraints(outcomes)


def _stacked_constraints(outcomes: list[tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
    """A failed evaluation need not have given any."""
    width = max(G.shape[1] for _, G in outcomes)
    rows = []
    for F, G in outcomes:
        is_missing = G.shape[1] < width and not np.isfinite(F).any()
        rows.append(np.full((len(F), width), np.nan) if is_missing else G)
    return np.vstack(rows)


def _require_sound(F: np.ndarray, G: np.ndarray, again: tuple[np.ndarray, np.ndarray]) -> None:
    if not np.isfinite(F).all(axis=1).any():
        raise ValueError(
            f"it returns NaN or infinity at all of {len(F)} points within its bounds. Check the "
            "function and the bounds."
        )
    if F.shape[1] < 2:
        raise ValueError("it has one objective, and a study needs at least two.")
    for first, second in zip((F[:2], G[:2]), again, strict=True):
        if not second.size:  # both evaluations failed, and gave no constraints
            continue
        if not np.allclose(first, second, rtol=1e-9, atol=1e-300, equal_nan=True):
            raise ValueError(
                "it gives other values when it is asked the same again, so no run could be "
                "repeated. Seed its random numbers inside the function."
            )


def _hash(values: np.ndarray) -> str:
    """Hash 24 bits of each value, so that another processor's rounding hardly ever shows."""
    fractions, exponents = np.frexp(np.where(np.isfinite(values), values, 0.0))
    rounded = np.ldexp(fractions.astype(np.float32).astype(float), exponents) + 0.0
    return hashlib.sha256(rounded.astype("<f8").tobytes()).hexdigest()


def _doubt_front(label: str, front: np.ndarray, solutions: np.ndarray) -> None:
    beaten = (solutions[:, None] < front[:: 1 + len(front) // 1000]).all(axis=2).any(axis=0)
    if beaten.mean() > 0.1:
        warn(
            f"Random solutions of {label} dominate {beaten.mean():.0%} of its front. Check that "
            "the front is this problem's, with its signs and its order of objectives."
        )


def doubt_units(label: str, front: np.ndarray) -> None:
    """Warn of a front, in the units of the score, on which one objective decides everything."""
    if any(likely_mistakes.unequal_ranges(front)):
        ranges = ", ".join(f"{each:.3g}" for each in np.ptp(front, axis=0))
        warn(
            f"On the front of {label} the objectives' ranges are {ranges}, so the widest one "
            "decides every distance. Give the problem a scale, such as these ranges.",
            ScaleWarning,
        )
