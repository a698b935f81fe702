"""The design of the paper's experiments (Tanabe 2023, sections 4 and 5)."""

from prefcore.study import Plan, paper_checkpoints
from prefcore.study.ref_points import PAPER_PROBLEMS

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
