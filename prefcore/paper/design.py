"""The design of the paper's experiments (Tanabe 2023, sections 4 and 5)."""

from collections.abc import Sequence

from prefcore.study import Plan, SolutionSet, paper_checkpoints
from prefcore.study import _checks as check
from prefcore.study.planning.ref_points import PAPER_PROBLEMS

PROBLEMS = PAPER_PROBLEMS
RUNS = 31
MAX_EVALS = 50_000
K = 100
RADIUS = 0.1
ITERATIONS = 10_000

RQ1_N_OBJ = (2, 3, 4, 5, 6)
RQ1_POP_SIZE = 100
RQ1_SETS = ("POP", "UA-IDSS", "UA-PP")

RQ2_N_OBJ = (2, 4, 6)
POP_SIZES = (8, 20, 40, 100, 200, 300, 400, 500)
CHECKPOINTS = tuple(paper_checkpoints(MAX_EVALS))

RADII = (0.01, 0.05, 0.1, 0.2, 0.3)
RADIUS_CHECKPOINTS = (1_000, 5_000, 10_000, 30_000, 50_000)


def plan() -> Plan:
    """Return the paper's plan, with one part for each of its three research questions.

    Returns
    -------
    Plan

    Examples
    --------
    >>> plan()
    <Plan of 19,344 runs and 1,419,552 values>
    """
    sizes = {"n_obj": RQ2_N_OBJ, "pop_sizes": POP_SIZES}
    return Plan(
        preset="paper",
        problems=PROBLEMS,
        runs=RUNS,
        max_evals=MAX_EVALS,
        k=K,
        radii=RADIUS,
        iterations=ITERATIONS,
        seed=0,
        parts=[
            {"n_obj": RQ1_N_OBJ, "pop_sizes": RQ1_POP_SIZE, "solution_sets": RQ1_SETS},
            {**sizes, "checkpoints": CHECKPOINTS},
            {**sizes, "checkpoints": RADIUS_CHECKPOINTS, "radii": RADII},
        ],
    )


def table_budgets(
    max_evals: int,
    budgets: int | Sequence[int] | None = None,
    *,
    among: Sequence[int] | None = None,
) -> list[int]:
    """Return the budgets that head the columns of Tables 3 and 4, the last being `max_evals`.

    Parameters
    ----------
    max_evals : int
        The evaluations in a run.
    budgets : list of int, optional
        The earlier budgets. By default the paper's that fit, or else a fifth of `max_evals`.
    among : list of int, optional
        The checkpoints of a study that has been run, to choose from instead: all if they are few,
        else the paper's if there are some, else five that are evenly spaced.

    Examples
    --------
    >>> table_budgets(20_000), table_budgets(500), table_budgets(500, [50])
    ([1000, 5000, 10000, 20000], [100, 500], [50, 500])
    >>> table_budgets(900, among=range(100, 901, 100))
    [100, 300, 500, 700, 900]
    """
    if among is not None and budgets is None:
        scored = sorted({max_evals, *(int(each) for each in among if each < max_evals)})
        papers = [each for each in scored if each in (*RADIUS_CHECKPOINTS, max_evals)]
        if len(scored) <= len(RADIUS_CHECKPOINTS) + 1:
            return scored
        return (
            papers if len(papers) >= 3 else [scored[(len(scored) - 1) * i // 4] for i in range(5)]
        )
    max_evals = paper_checkpoints(max_evals)[-1]
    if budgets is None:
        earlier = [budget for budget in RADIUS_CHECKPOINTS if budget < max_evals]
        return sorted({*(earlier or [max(1, max_evals // 5)]), max_evals})
    given = check.listed(budgets)
    if not all(type(budget) is int and 0 < budget <= max_evals for budget in given):
        raise ValueError(
            f"budgets: expected whole numbers from 1 to max_evals = {max_evals}, got {budgets!r}."
        )
    return sorted({*given, max_evals})


def three_sets(k: int, pop_sizes: int | Sequence[int]) -> list[SolutionSet]:
    """Return POP, UA-IDSS and UA-PP, with a population of more than `k` cut to `k` as well.

    A larger set scores better by its size alone. In the paper, k equals the population size.

    Examples
    --------
    >>> [entry.kind for entry in three_sets(k=100, pop_sizes=100)]
    ['POP', 'UA-IDSS', 'UA-PP']
    >>> three_sets(k=5, pop_sizes=100)[0]
    SolutionSet(label='POP', kind='POP-PP', options={})
    """
    with check.blame("pop_sizes"):
        largest = max(check.each(check.plain(pop_sizes), check.whole))
    with check.blame("k"):
        kinds = {"POP": "POP-PP"} if check.whole(check.plain(k)) < largest else {}
    return [SolutionSet(label, kinds.get(label, label)) for label in RQ1_SETS]
