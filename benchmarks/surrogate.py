"""What "surrogate" itself costs per evaluation, on a problem that costs nothing."""

import time
import warnings

import optuna

import prefcore as pc
from benchmarks.timing import row

PROBLEM, WISH = pc.problems.get_problem("ZDT4"), [0.3, 0.3]  # ten variables, and rugged
STRETCH, BUDGET = 500, 3000


def tpe_seconds() -> float:
    def objective(trial: optuna.Trial) -> list[float]:
        box = enumerate(zip(PROBLEM.lower, PROBLEM.upper, strict=True))
        return PROBLEM.evaluate([[trial.suggest_float(f"x{j}", *ends) for j, ends in box]])[
            0
        ].tolist()

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler = optuna.samplers.TPESampler(seed=0)
    study, start = (
        optuna.create_study(directions=["minimize"] * 2, sampler=sampler),
        time.process_time(),
    )
    study.optimize(objective, n_trials=STRETCH)
    return (time.process_time() - start) / STRETCH


def measure() -> list[dict]:
    pc.optimize(PROBLEM, WISH, "surrogate", max_evals=20)  # compiles
    clock = [time.process_time()]
    pc.optimize(
        PROBLEM,
        WISH,
        "surrogate",
        max_evals=BUDGET,
        checkpoints=range(STRETCH, BUDGET + 1, STRETCH),
        callback=lambda _: clock.append(time.process_time()),
    )
    first, last = (clock[1] - clock[0]) / STRETCH, (clock[-1] - clock[-2]) / STRETCH
    with warnings.catch_warnings(action="ignore"):
        theirs = tpe_seconds()
    peer = f"Optuna's TPE in its first {STRETCH}"
    return [
        row(f"one of the first {STRETCH} evaluations", first, peer, theirs),
        row(f"one of the last {STRETCH} of {BUDGET:,}", last, peer, theirs),
    ]
