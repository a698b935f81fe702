"""What each question runs. The notebooks' default parameters are the constants here."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from prefcore._inputs.checks import as_finite, as_positive
from prefcore.algorithms import PAPER_ALGORITHMS, get_algorithm
from prefcore.beyond import REAL_PROBLEMS, instances, ref_point_on, require_one_unit
from prefcore.paper import design as paper
from prefcore.study import Plan, SolutionSet, Variant, default_ref_point
from prefcore.study import _checks as check
from prefcore.study._checks import listed

CONTROL = "NSGA-II"
# The algorithms in which the standard preset differs from the paper's.
REVISED = ("g-NSGA-II", "R-MEAD2", "MOEA/D-NUMS")
POP_SIZES = (8, 20, 40, 100, 300)
EPSILONS = (0.0001, 0.01, 0.1)
# R-NSGA-II's default in the code that the paper ran, and so the one value tried at every size.
CODE_EPSILON = 0.01


_IN_TRUE_UNITS = "prefcore.beyond.sets:in_true_units"
DIVIDING = Variant("NUMS, dividing", "MOEA/D-NUMS", "paper", {"divide_by_weights": True})
NORMALIZED = SolutionSet("UA-PP", "UA-PP", {"normalize": True})
RAW_UNITS = SolutionSet("UA-PP, raw units", "UA-PP")
TRUE_UNITS = SolutionSet("UA-PP, true scale", _IN_TRUE_UNITS)
SELECTIONS = (
    SolutionSet("IDSS", _IN_TRUE_UNITS),
    SolutionSet("farthest point", _IN_TRUE_UNITS, {"method": "farthest"}),
    SolutionSet("greedy IGD+", _IN_TRUE_UNITS, {"method": "greedy-igd+"}),
    SolutionSet("mean center", _IN_TRUE_UNITS, {"center": "mean"}),
    SolutionSet("fitted center", _IN_TRUE_UNITS, {"center": "fit"}),
    SolutionSet("true center", _IN_TRUE_UNITS, {"center": "true"}),
    SolutionSet("oracle", "prefcore.beyond.sets:oracle"),
    SolutionSet("whole archive", "UA"),
)


@dataclass(frozen=True)
class Scope:
    """The parameters that all the pages share. Their defaults are the paper's."""

    runs: int = paper.RUNS
    max_evals: int = paper.MAX_EVALS
    pop_size: int = paper.RQ1_POP_SIZE
    k: int = paper.K
    radius: float = paper.RADIUS
    seed: int = 0

    def __post_init__(self) -> None:
        for name, least in [("runs", 1), ("max_evals", 10), ("pop_size", 4), ("k", 1)]:
            with check.blame(name):
                check.whole(getattr(self, name), least)
        with check.blame("radius"):
            as_positive(self.radius)

    @property
    def budgets(self) -> list[int]:
        """The paper's five budgets as far as they fit, and always at least two."""
        earlier = [budget for budget in paper.RADIUS_CHECKPOINTS if budget < self.max_evals]
        return [*(earlier or [self.max_evals // 5]), self.max_evals]

    @property
    def early_and_late(self) -> list[int]:
        """A fifth of the budget, and all of it."""
        return [self.max_evals // 5, self.max_evals]

    def plan(self, **keys: Any) -> Plan:
        """Return a plan with these parameters, unless `keys` says otherwise."""
        shared = {"runs": self.runs, "max_evals": self.max_evals, "pop_sizes": self.pop_size}
        keys = shared | {"k": self.k, "radii": self.radius, "seed": self.seed} | keys
        return Plan(**keys)


def standard(algorithm: str) -> Variant:
    """Return an algorithm with the standard preset, labeled as such if that changes it."""
    return Variant(algorithm + ", standard" * (algorithm in REVISED), algorithm, "standard")


def with_epsilon(epsilon: float) -> Variant:
    """Return R-NSGA-II with another clearing distance."""
    with check.blame("epsilons"):
        label = f"R-NSGA-II, ε = {as_finite(epsilon):g}"
    return Variant(label, "R-NSGA-II", options={"epsilon": epsilon})


def candidates_plan(
    scope: Scope,
    problems: Sequence[str] = paper.PROBLEMS,
    n_obj: Sequence[int] = paper.RQ2_N_OBJ,
    pop_sizes: Sequence[int] = POP_SIZES,
) -> Plan:
    """Every algorithm in both presets, and the control, at each size and budget."""
    require_one_unit(problems)
    return scope.plan(
        algorithms=_candidates(),
        preset="paper",
        pop_sizes=pop_sizes,
        checkpoints=scope.budgets,
        parts=instances(problems, n_obj),
    )


def settings_plan(
    scope: Scope,
    problems: Sequence[str] = paper.PROBLEMS,
    n_obj: Sequence[int] = paper.RQ2_N_OBJ,
    pop_sizes: Sequence[int] = POP_SIZES,
    epsilons: Sequence[float] = EPSILONS,
) -> Plan:
    """Question 1."""
    parts = instances(problems, n_obj)
    variants = [*_candidates(), DIVIDING, *map(with_epsilon, listed(epsilons))]
    at_one_size = scope.plan(
        algorithms=variants, preset="paper", solution_sets=paper.RQ1_SETS, parts=parts
    )
    return at_one_size + candidates_plan(scope, problems, n_obj, pop_sizes)


def real_problems_plan(
    scope: Scope,
    algorithms: Sequence[str] = PAPER_ALGORITHMS,
    problems: Sequence[str] = REAL_PROBLEMS,
    pop_sizes: Sequence[int] = POP_SIZES,
    ref_points: dict[str, Any] | None = None,
) -> Plan:
    """Question 2."""
    shared = {
        "algorithms": [*listed(algorithms), CONTROL],
        "parts": instances(problems, ref_points=ref_points),
    }
    sets = [NORMALIZED, TRUE_UNITS]
    return scope.plan(**shared, solution_sets=["POP", "UA-IDSS", *sets]) + scope.plan(
        **shared, solution_sets=sets, pop_sizes=pop_sizes, checkpoints=scope.budgets
    )


def demanding_plan(
    scope: Scope,
    algorithms: Sequence[str] = PAPER_ALGORITHMS,
    problems: Sequence[str] = REAL_PROBLEMS,
) -> Plan:
    """Question 2 again, for reference points three quarters of the way to the best values."""
    points = {name: ref_point_on(name, share=0.25) for name in listed(problems)}
    return scope.plan(
        algorithms=algorithms,
        solution_sets=["POP", NORMALIZED, TRUE_UNITS],
        parts=instances(problems, ref_points=points),
    )


def irregular_plan(
    scope: Scope,
    algorithms: Sequence[str] = PAPER_ALGORITHMS,
    n_obj: Sequence[int] = (2, 3),
    pop_sizes: Sequence[int] = POP_SIZES,
) -> Plan:
    """Question 3: the irregular fronts, and DTLZ2 to hold them against."""
    # With two objectives DTLZ5 is DTLZ2, and with more than three its front is unknown.
    curve = instances(["DTLZ5"], [3]) if 3 in listed(n_obj) else []
    return scope.plan(
        algorithms=algorithms,
        pop_sizes=pop_sizes,
        checkpoints=scope.budgets,
        parts=[*instances(["DTLZ2"], n_obj), *curve, *instances(["DTLZ7"], n_obj)],
    )


def scaled_plan(
    scope: Scope, algorithms: Sequence[str] = PAPER_ALGORITHMS, n_obj: Sequence[int] = (2, 3)
) -> Plan:
    """Question 3: the scaled problems with and without `normalize`, and the unscaled ones."""
    names = listed(algorithms)
    return scope.plan(algorithms=names, problems=["DTLZ1", "DTLZ2"], n_obj=n_obj) + scope.plan(
        algorithms=[*names, *(Variant(f"{n}, normalized", n, normalize=True) for n in names)],
        solution_sets=[RAW_UNITS, NORMALIZED, TRUE_UNITS],
        parts=instances(["SDTLZ1", "SDTLZ2"], n_obj),
    )


def layouts(n_obj: int) -> dict[str, list[list[float]]]:
    """Return three lists of reference points, made from the paper's and its mirror image.

    Examples
    --------
    >>> layouts(2)["two apart"], layouts(2)["two overlapping"]
    ([[0.6, 0.4], [0.4, 0.6]], [[0.6, 0.4], [0.56, 0.44]])
    """
    point = np.array(default_ref_point(n_obj))
    stops = {"two apart": (0, 1), "two overlapping": (0, 0.2), "three": (0, 0.5, 1)}
    return {
        name: [(point + way * (point[::-1] - point)).round(6).tolist() for way in ways]
        for name, ways in stops.items()
    }


def several_points_plan(
    scope: Scope,
    problems: Sequence[str] = ("DTLZ1", "DTLZ2"),
    n_obj: Sequence[int] = (2, 4),
    separate: Sequence[str] = ("R-NSGA-II", "MOEA/D-NUMS"),
    ref_points: Sequence[Sequence[float]] | None = None,
) -> Plan:
    """Question 4. `ref_points`, one list of points, takes the place of `layouts` and `n_obj`."""
    require_one_unit(problems)
    entries = (
        [ref_points] if ref_points else [p for m in listed(n_obj) for p in layouts(m).values()]
    )
    shared = {"problems": problems, "ref_points": entries, "checkpoints": scope.early_and_late}
    searches = [
        SolutionSet(
            f"{name}, separately",
            "prefcore.beyond.sets:separate_searches",
            {
                "algorithm": name,
                "algorithm_version": get_algorithm(name).version,
                "pop_size": scope.pop_size,
            },
        )
        for name in listed(separate)
    ]
    together = scope.plan(
        **shared, algorithms="R-NSGA-II", solution_sets=[*paper.RQ1_SETS, *searches]
    )
    return together + scope.plan(**shared, algorithms=CONTROL)


def selection_plan(
    scope: Scope,
    algorithms: Sequence[str] = PAPER_ALGORITHMS,
    problems: Sequence[str] = ("DTLZ1", "DTLZ2"),
    n_obj: Sequence[int] = paper.RQ2_N_OBJ,
    other_problems: Sequence[str] = ("DTLZ7", "car-side-impact", "water-resource"),
) -> Plan:
    """Question 5: every selection at two budgets. In `other_problems`, DTLZ has m = 3."""
    return scope.plan(
        algorithms=algorithms,
        solution_sets=SELECTIONS,
        checkpoints=scope.early_and_late,
        parts=instances(problems, n_obj) + instances(other_problems, [3]),
    )


def curves_plan(
    scope: Scope,
    algorithm: str = "R-NSGA-II",
    problems: Sequence[str] = ("DTLZ1", "DTLZ2"),
    n_obj: Sequence[int] = paper.RQ2_N_OBJ,
) -> Plan:
    """Question 5: every selection at each tenth of the budget, for one algorithm."""
    return scope.plan(
        algorithms=algorithm,
        solution_sets=SELECTIONS,
        checkpoints=[scope.max_evals * tenth // 10 for tenth in range(1, 11)],
        parts=instances(problems, n_obj),
    )


def other_problems_plan(
    scope: Scope, problems: dict[str, Any], pop_sizes: Sequence[int] = POP_SIZES
) -> Plan:
    """The standard preset as questions 2 and 3 run it. `problems` maps names to n_obj (or 3)."""
    if not isinstance(problems, dict):
        raise ValueError(f"other_problems: expected a dict from name to n_obj, got {problems!r}.")
    in_true_units = SolutionSet("UA-PP", _IN_TRUE_UNITS)
    return scope.plan(
        algorithms=[standard(name) for name in PAPER_ALGORITHMS],
        pop_sizes=pop_sizes,
        checkpoints=scope.budgets,
        parts=[
            part | ({"solution_sets": in_true_units} if name in REAL_PROBLEMS else {})
            for name, n_obj in problems.items()
            for part in instances([name], n_obj or [3])
        ],
    )


def _candidates() -> list[str | Variant]:
    return [*PAPER_ALGORITHMS, *map(standard, REVISED), with_epsilon(CODE_EPSILON), CONTROL]
