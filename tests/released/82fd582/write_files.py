"""Wrote `files/`, `hashes.json` and `interface.json`, with prefcore 82fd582.

Kept to show what they hold. Its argument was a checkout of that release.
"""

import contextlib
import json
import os
import pickle
import runpy
import sys
from itertools import count, product
from pathlib import Path
from types import SimpleNamespace

import numpy as np

import prefcore as pc
from prefcore.algorithms import get_algorithm
from prefcore.study import Plan, SolutionSet, Variant, run_study

HERE = Path(__file__).absolute().parent
FILES = HERE / "files"
searches = SimpleNamespace(**runpy.run_path(HERE.parent / "searches.py"))
describe = runpy.run_path(HERE.parent / "interface.py")["describe"]
(HERE / "interface.json").write_text(json.dumps(describe(Path(sys.argv[1])), indent=1) + "\n")


def write(name, thing):
    (FILES / f"{name}.pickle").write_bytes(pickle.dumps(thing))


def stopping_halfway():
    calls = count()

    def problem(x):
        if next(calls) == searches.HALFWAY:
            raise KeyboardInterrupt
        return searches.design(x)

    return problem


hashes = {
    name: {"version": get_algorithm(name).version, **searches.short_runs(name)}
    for name in searches.NUMBERED.values()
}
for folder in ("optimizers", "resume"):
    (FILES / folder).mkdir()
for (number, algorithm), variant in product(searches.NUMBERED.items(), searches.VARIANTS):
    hashes[algorithm][variant] = searches.fingerprint(searches.solve(algorithm, variant))
    optimizer = pc.Optimizer(**searches.keys(algorithm, variant))
    searches.advance(optimizer, searches.HALFWAY)
    if variant == "plain":  # between ask and tell
        optimizer.ask()
    write(f"optimizers/{variant}_{number}", optimizer)
    with contextlib.suppress(KeyboardInterrupt):
        path = FILES / "resume" / f"{variant}_{number}.npz"
        searches.solve(algorithm, variant, stopping_halfway(), resume=path)
(HERE / "hashes.json").write_text(json.dumps(hashes, indent=1) + "\n")

# Its budget ended within a batch, which it remembers for a larger one.
spent = pc.Optimizer(**searches.keys("R-NSGA-II") | {"max_evals": searches.HALFWAY})
write("spent_optimizer", searches.advance(spent, searches.HALFWAY))
spent.save(FILES / "spent_optimizer.npz")

contents = {}
for n_obj in (2, 4):
    rng = np.random.default_rng(n_obj)
    F = rng.dirichlet(np.ones(n_obj), 300) + rng.uniform(0, 0.05, (300, 1))
    F[:, 0] *= -1
    X = rng.random((300, 3))
    archive = pc.Archive(n_obj, maximize=np.arange(n_obj) == 0)
    archive.add(F[:200], X[:200])
    len(archive)
    archive.add(F[200:], X[200:])  # these rows are pickled before anything has looked at them
    write(f"archive_m{n_obj}", archive)
    archive.save(FILES / f"archive_m{n_obj}.npz")
    contents |= {f"archive_m{n_obj}.{part}": getattr(archive, part) for part in ("F", "X", "ids")}
result = pc.optimize(pc.dtlz(2, 3), [0.5, 0.3, 0.2], "auto", k=3, max_evals=126)
write("result", result)
contents |= {f"result.{part}": getattr(result.archive, part) for part in ("F", "X", "ids")}
np.savez_compressed(FILES / "contents.npz", **contents)

# A callback's result has not worked out its population yet, and so holds the whole search.
seen = []
searches.solve("R-NSGA-II", checkpoints=[searches.BUDGET], callback=seen.append)
write("checkpoint", seen[0])

os.chdir(FILES / "study")
own = {"problem": "released_bracket:bracket", "pool_evals": 3000}
plan = Plan(
    algorithms=["auto", Variant("wide", "R-NSGA-II", options={"epsilon": 0.01})],
    problems=["ZDT1", own],
    ref_points={"ZDT1": [0.3, 0.3], "released_bracket:bracket": [0.3, 1.2]},
    pop_sizes=[8, 20],
    runs=2,
    checkpoints=[100, 300],
    solution_sets=["POP", SolutionSet("three", "UA-PP", {"k": 3})],
    indicators=["hv_z", "released_bracket:meets_wish"],
)
run_study(plan, ".", workers=1).to_csv(FILES / "study.csv", index=False)
Path(".lock").unlink(missing_ok=True)
write("plan", plan)
